"""The test for a break at an unknown date."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from statsmodels.datasets import nile

from skfima import ARFIMA, ARTFIMA, BayesianARFIMA, FractionalGaussianNoise, LocalWhittle, simulate
from skfima.diagnostics import break_test
from skfima.exceptions import HeteroskedasticityWarning
from skfima.plotting import plot_break
from tests.caught import caught, noise
from tests.trends.dense import regression

FLOW = nile.load_pandas().data.astype({"year": int}).set_index("year")["volume"]
TIME = np.arange(60.0)


def column(kind, position):
    return 1.0 * (position <= TIME) if kind == "level" else np.maximum(TIME - position + 1, 0)


def test_the_nile_fell_in_1899():
    """The date is Cobb's (1978)."""
    result = break_test(ARFIMA().fit(FLOW))
    assert (result.label, round(result.statistic, 1)) == (1899, 18.8)
    assert result.pvalue < 0.02
    assert list(result.ratios.index[[0, -1]]) == [1881, 1961]
    step = pd.DataFrame({"step": FLOW.index >= 1899}, FLOW.index)
    broken, whole = ARFIMA(d_max=1.5).fit(step, FLOW), ARFIMA(d_max=1.5).fit(FLOW)
    expected = [broken.d_, whole.d_, broken.params_["step"], 2 * (broken.loglik_ - whole.loglik_)]
    assert_allclose([result.d, result.d_without, result.size, result.statistic], expected, 2e-3)
    assert_allclose(result.means["with"].diff().loc[1899], result.size)


@settings(max_examples=25)
@given(
    st.sampled_from(["level", "slope"]),
    st.floats(-0.4, 2.3),
    st.sampled_from([(), (-0.6,)]),
    st.sampled_from([(), (0.5,)]),
    st.booleans(),
    st.integers(0, 6),
)
def test_the_ratio_at_each_date_is_that_of_dense_algebra(kind, d, ar, ma, seasonal, n_gaps):
    order = (0, 1, 0, 4) if seasonal else None
    y, x = simulate(60, d, ar=ar, ma=ma, seasonal_order=order, random_state=1), noise(60)
    y[np.random.default_rng(0).choice(np.arange(7, 59), n_gaps, replace=False)] = np.nan
    model = ARFIMA(len(ar), len(ma), d=d, ar=ar, ma=ma, seasonal_order=order).fit(x[:, None], y)
    ratios = break_test(model, kind, n_boot=1).ratios
    lags = (4,) * seasonal + (1,) * max(int(d + 0.5), not seasonal)
    design = [x, *[TIME] * (kind == "slope" and len(lags) == 1)]
    dense = {"d": d, "lags": lags, "ar": [1, *np.negative(ar)], "ma": [1, *ma]}
    broken = [regression(y, [*design, column(kind, at)], **dense)[0] for at in ratios.index]
    assert_allclose(ratios, 2 * (broken - regression(y, design, **dense)[0]), atol=1e-6)
    assert not np.isnan(y[ratios.index]).any()


@pytest.mark.parametrize("kind", ["level", "slope"])
def test_d_is_estimated_afresh_at_each_date(kind):
    y, line = simulate(60, 0.4, random_state=0), [TIME] * (kind == "slope")

    def highest(design):
        return -minimize_scalar(lambda d: -regression(y, design, d)[0], bounds=(-0.5, 1.49)).fun

    result = break_test(ARFIMA().fit(y), kind, n_boot=1)
    ratios = [2 * (highest([*line, column(kind, t)]) - highest(line)) for t in result.ratios.index]
    assert result.label == result.ratios.index[np.argmax(ratios)]
    assert result.statistic == pytest.approx(max(ratios), abs=0.01)
    assert_allclose(result.ratios, ratios, atol=0.5)


def test_the_null_is_that_of_the_statistic():
    """With the noise known, the largest ratio of each of many series gives the null law."""
    series, dates = simulate(60, 0, size=2_000, random_state=1), np.arange(6, 55)
    centred = series - series.mean(axis=1, keepdims=True)
    gains = centred.cumsum(axis=1)[:, dates - 1] ** 2 * 60 / (dates * (60 - dates))
    null = -59 * np.log(1 - gains.max(axis=1) / (centred**2).sum(axis=1))
    for level in (0.5, 0.1):
        row = np.argsort(-null)[int(level * 2_000)]
        result = break_test(ARFIMA(d=0).fit(series[row]), n_boot=1_999)
        assert result.statistic == pytest.approx(null[row])
        assert result.pvalue == pytest.approx(level, abs=3 * (level * (1 - level) / 1_000) ** 0.5)


def test_long_memory_is_not_taken_for_a_break():
    series = simulate(100, 0.7, size=60, random_state=0)
    pvalues = np.array([break_test(ARFIMA().fit(y), n_boot=39).pvalue for y in series])
    assert np.sum(pvalues <= 0.05) <= 8
    assert 0.38 < pvalues.mean() < 0.62


@pytest.mark.parametrize(
    "model",
    [
        ARFIMA(1),
        ARFIMA(trend="n", d=0.2),
        ARFIMA(boxcox=0, seasons=12),
        ARFIMA(seasonal_order=(0, 1, 1, 12)),
        ARTFIMA(),
        FractionalGaussianNoise(),
        LocalWhittle(),
    ],
    ids=repr,
)
def test_a_plain_step_is_found_by_its_label(model):
    y = 30 + simulate(120, 0.1, random_state=0) + 6 * (np.arange(120) >= 70)
    y = pd.Series(y, pd.period_range("2000-01", periods=120, freq="M"))
    result = break_test(model.fit(y), n_boot=39)
    assert (result.label, result.pvalue) == (y.index[70], 0.025)
    assert (result.means["with"] - y).std() < 1.2


def test_a_break_that_the_model_has_is_not_found_again():
    step = pd.DataFrame({"step": FLOW.index >= 1899}, FLOW.index)
    result = break_test(ARFIMA().fit(step, FLOW), n_boot=99)
    assert result.ratios[1899] == 0
    assert result.pvalue > 0.1


def test_the_answer_is_the_same_each_time_and_in_any_unit():
    y = simulate(80, 0.3, random_state=0)
    first, other = (break_test(ARFIMA().fit(x), n_boot=199) for x in (y, 1e9 - 1e3 * y))
    assert (first.pvalue, first.label) == (other.pvalue, other.label)
    assert_allclose([other.statistic, other.size], [first.statistic, -1e3 * first.size], 1e-3)
    assert break_test(ARFIMA().fit(y), n_boot=199, random_state=1).pvalue != first.pvalue


@pytest.mark.parametrize(
    ("model", "n", "arguments", "message"),
    [
        (ARFIMA(), 100, {"trim": 0}, "trim must be strictly between 0 and 0.5"),
        (ARFIMA(), 100, {"trim": 0.5}, "trim must be strictly between 0 and 0.5"),
        (ARFIMA(), 100, {"kind": "step"}, "kind must be"),
        (ARFIMA(), 100, {"n_boot": 0}, "n_boot must be"),
        (ARFIMA(), 12, {}, "too short.*needs at least 17"),
        (BayesianARFIMA([(0, 0)]), 100, {}, "Fit ARFIMA"),
    ],
)
def test_bad_requests(model, n, arguments, message):
    model.fit(noise(n))
    with pytest.raises(ValueError, match=message):
        break_test(model, **arguments)


def test_the_picture_has_both_means_and_the_ratios():
    model = ARFIMA().fit(FLOW)
    result = break_test(model, n_boot=19)
    upper, lower = plot_break(model, result)
    drawn = [line.get_ydata() for line in upper.lines]
    assert_allclose(drawn, [FLOW, result.means["without"], result.means["with"]])
    assert_allclose(lower.lines[0].get_xydata(), result.ratios.reset_index())
    assert list(lower.lines[1].get_xdata()) == [1899, 1899]
    with pytest.raises(ValueError, match="another series"):
        plot_break(ARFIMA().fit(FLOW[:50]), result)
    pyplot.close("all")


def test_a_huge_bend_does_not_leave_d_on_the_edge_of_the_range():
    bend = column("slope", 30)
    y = noise(60) + 30 * bend
    result = break_test(ARFIMA(trend="ct").fit(y), "slope", n_boot=19)
    assert (result.label, round(result.d_without)) == (30, 2)
    assert result.d == pytest.approx(
        ARFIMA(trend="ct", d_max=1.5).fit(bend[:, None], y).d_, abs=0.2
    )


@pytest.mark.parametrize("arguments", [{}, {"variance": "garch"}, {"dist": "t"}])
def test_each_test_says_when_the_fit_contradicts_its_errors(arguments):
    y = noise(300) * np.repeat([1, 4], [240, 60])
    model = ARFIMA(trend="ct", **arguments).fit(y)
    found = caught(break_test, model, "level", 0.1, 9, category=HeteroskedasticityWarning)
    for warning in found:
        model = model.set_params(**warning.remedies[0].arguments).fit(y)
    assert model.variance_ == ("garch",)
    assert not caught(break_test, model, "level", 0.1, 9, category=HeteroskedasticityWarning)
    model = ARFIMA(trend="ct", **arguments).fit(y)
    assert caught(model.test_coef, "trend", category=HeteroskedasticityWarning)
    for method in ("wald", "integrated"):
        assert "takes the errors as normal" in model.summary(method=method).notes[-1]
    assert not caught(break_test, ARFIMA().fit(noise(300)), "level", 0.1, 9)


def test_a_fitted_variance_keeps_a_turbulent_spell_from_passing_for_a_step():
    series = [np.cumsum(noise(200, seed) * np.repeat([1, 4], [150, 50])) for seed in range(12)]

    def pvalues(model):
        return np.array([break_test(model.fit(y), n_boot=39).pvalue for y in series])

    assert np.mean(pvalues(ARFIMA()) <= 0.05) > 0.5
    assert np.mean(pvalues(ARFIMA(variance="garch")) <= 0.05) < 0.25


def test_heavy_tails_are_warned_of_although_the_fit_warns_of_outliers_first():
    y = np.random.default_rng(1).standard_t(2.5, 400).cumsum()
    y[-1] += 40
    model = ARFIMA()
    assert [type(each).__name__ for each in caught(model.fit, y)] == ["OutlierWarning"]
    assert caught(break_test, model, "level", 0.1, 9, category=HeteroskedasticityWarning)

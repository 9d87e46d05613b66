"""Tests and intervals for the mean, with the noise integrated out."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import softmax
from statsmodels.datasets import nile

from skfima import (
    ARFIMA,
    ARTFIMA,
    GPH,
    AutoARFIMA,
    BayesianARFIMA,
    FractionalGaussianNoise,
    LocalWhittle,
    Whittle,
    fit_many,
    simulate,
)
from skfima._fitted import summary, tests_of_mean
from skfima.estimators._unwrap import result_of
from skfima.exceptions import EffectiveSampleWarning
from tests import data
from tests.caught import caught, noise
from tests.trends.dense import integrated_cdf, midpoints, regression

TIME = np.arange(1.0, 81)
Y = simulate(80, 0.3, random_state=0) + 0.02 * TIME
COLUMNS = ["trend_pvalue", "trend_lower", "trend_upper"]


def results(model, name="trend"):
    return [model.test_coef(name).pvalue, *model.conf_int(method="integrated").loc[name]]


def assert_has_law(model, name, cdf, rtol):
    lower, upper = model.conf_int(0.9, method="integrated").loc[name]
    assert_allclose([cdf(lower), 1 - cdf(upper)], 0.05, rtol=rtol)
    for value in (lower - 0.2 * (upper - lower), (lower + upper) / 2):
        assert_allclose(model.test_coef(name, value, "greater").pvalue, cdf(value), rtol=2 * rtol)


@pytest.mark.parametrize(
    ("load", "pvalue", "lower", "upper"),
    [
        (lambda: nile.load_pandas().data["volume"], 0.0680, -6.238, 0.283),
        (lambda: data.series("england_temperature"), 0.0254, 0.00028, 0.00374),
        (lambda: data.series("global_temperature"), 0.0030, 0.00320, 0.01208),
    ],
)
def test_real_trends_have_their_reference_values(load, pvalue, lower, upper):
    found = results(ARFIMA(trend="ct").fit(load()))
    assert found[0] == pytest.approx(pvalue, abs=6e-5)
    assert_allclose(found[1:], [lower, upper], atol=0.002 * (upper - lower))


@settings(max_examples=15)
@given(st.floats(-0.2, 1.1), st.integers(0, 12), st.integers(0, 1_000))
def test_the_integral_over_d_is_that_of_dense_algebra(d, n_gaps, seed):
    rng = np.random.default_rng(seed)
    y, x = simulate(80, d, random_state=rng), simulate(80, 0.6, random_state=rng)
    y[rng.choice(np.arange(1, 79), n_gaps, replace=False)] = np.nan
    model = ARFIMA(trend="ct", d_max=1.5).fit(x[:, None], y)
    cdf = integrated_cdf([regression(y, [TIME, x], d) for d in midpoints(-0.5, 1.5, 100)])
    assert_has_law(model, "x0", cdf, 0.005)


@pytest.mark.parametrize(
    ("arguments", "polynomials"),
    [
        ({"p": 1}, lambda c: {"ar": [1, -c]}),
        ({"q": 1}, lambda c: {"ma": [1, c]}),
        ({"q": 2, "ma": [np.nan, 0.3]}, lambda c: {"ma": [1, 1.3 * c, 0.3]}),
    ],
)
def test_the_integral_over_two_parameters_is_that_of_a_dense_grid(arguments, polynomials):
    grid = [(d, c) for d in midpoints(-0.5, 1.5, 24) for c in midpoints(-1, 1, 40)]
    cdf = integrated_cdf([regression(Y, [TIME], d, **polynomials(c)) for d, c in grid])
    assert_has_law(ARFIMA(trend="ct", d_max=1.5, **arguments).fit(Y), "trend", cdf, 0.08)


def test_a_seasonal_difference_stands_for_the_first():
    y = simulate(80, -0.1, seasonal_order=(0, 1, 0, 4), random_state=0) + 0.1 * TIME
    cdf = integrated_cdf([regression(y, [TIME], d, (4,)) for d in midpoints(-1.5, 0.5, 100)])
    assert_has_law(ARFIMA(trend="ct", seasonal_order=(0, 1, 0, 4)).fit(y), "trend", cdf, 0.005)


def test_a_regressor_outlasts_a_second_difference_whatever_the_bound():
    y, x = simulate(80, 2.1, size=2, random_state=0)
    cdf = integrated_cdf([regression(y, [x], d, (1, 1)) for d in midpoints(0.5, 2.5, 200)])
    for d_max in ("auto", 0.5):
        assert_has_law(ARFIMA(d_max=d_max).fit(x[:, None], y), "x0", cdf, 0.005)


def test_tempering_is_flat_in_its_logarithm():
    """With d held at 1 the noise is AR(1), with the coefficient ``exp(-tempering)``."""
    y = simulate(80, 0, ar=[0.5], random_state=0) + 0.02 * TIME
    temperings = np.exp(midpoints(np.log(1e-6), np.log(3), 300))
    # The first difference of such a noise is white noise filtered by (1 - B) / (1 - r B).
    fits = [regression(y, [TIME], 1, ar=[1, -np.exp(-t)], ma=[1, -1]) for t in temperings]
    assert_has_law(ARTFIMA(d=1, trend="ct").fit(y), "trend", integrated_cdf(fits), 0.08)


def test_with_white_noise_held_it_is_the_t_test_of_least_squares():
    line = sm.OLS(Y, sm.add_constant(TIME)).fit()
    assert_allclose(results(ARFIMA(d=0, trend="ct").fit(Y)), [line.pvalues[1], *line.conf_int()[1]])


def test_the_draws_follow_the_flat_prior_on_partial_autocorrelations():
    noises = result_of(ARFIMA(2, d=0, trend="ct").fit(Y[:30])).noises
    grid = [(a * (1 - b), b) for a in midpoints(-1, 1, 30) for b in midpoints(-1, 1, 30)]
    fits = [regression(Y[:30], [TIME[:30]], 1, ar=[1, -a, -b], ma=[1, -1]) for a, b in grid]
    expected = softmax([fit[1] for fit in fits]) @ grid
    assert_allclose(noises.weights @ noises.vectors[:, 1:], expected, atol=0.015)


@pytest.mark.parametrize(
    "model",
    [
        ARFIMA(d_max=0.5),
        ARFIMA(d_max=1.5, method="reml"),
        ARFIMA(cov_type="robust"),
        ARFIMA(dist="t"),
        AutoARFIMA(0, 0),
        Whittle(),
        LocalWhittle(),
        GPH(),
    ],
    ids=repr,
)
def test_the_answer_does_not_depend_on_the_method_or_the_bound(model):
    expected = results(ARFIMA(trend="ct").fit(Y))
    assert_allclose(results(model.set_params(trend="ct").fit(Y)), expected, rtol=1e-4)


@pytest.mark.parametrize("model", [ARFIMA(1, 1), ARTFIMA(), FractionalGaussianNoise()], ids=repr)
def test_the_answer_is_the_same_each_time_and_in_any_unit(model):
    found = np.array(results(model.set_params(trend="ct").fit(Y)))
    assert found[1] < model.params_["trend"] < found[2]
    assert results(pickle.loads(pickle.dumps(model))) == list(found)
    assert_allclose(results(model.fit(1e6 - 1e3 * Y)), found[[0, 2, 1]] * [1, -1e3, -1e3], 0.01)


def test_the_test_is_on_the_scale_of_the_model_and_follows_an_update():
    expected = results(ARFIMA(trend="ct").fit(Y))
    assert_allclose(results(ARFIMA(trend="ct", boxcox=0).fit(np.exp(Y))), expected, rtol=1e-6)
    model = ARFIMA(trend="ct").fit(Y[:60])
    assert results(model) != pytest.approx(expected)
    assert_allclose(results(model.update(Y[60:])), expected, rtol=1e-4)


def test_the_sides_and_the_statistic():
    model = ARFIMA(trend="ct").fit(Y)
    both, less, greater = (model.test_coef("trend", 0, s) for s in ("two-sided", "less", "greater"))
    assert both.statistic > 0
    assert_allclose([less.pvalue, 2 * greater.pvalue], [1 - greater.pvalue, both.pvalue])
    wald = model.test_coef("trend", method="wald")
    assert_allclose(wald, model.summary().table.loc["trend", ["z", "p"]])
    assert wald.pvalue < both.pvalue


def test_only_the_terms_of_the_mean_but_the_constant_change():
    y = pd.Series(Y, pd.date_range("2024", periods=80))
    model = ARFIMA(trend="ct", seasons={8: 1}, events={"first": "MS"}).fit(y)
    wald, integrated = model.conf_int(), model.conf_int(method="integrated")
    changed = ["trend", "sin(1/8)", "cos(1/8)", "event.first"]
    assert list(wald.index[(wald != integrated).any(axis=1)]) == changed
    table = model.summary(method="integrated").table
    assert_allclose(table[["lower 95%", "upper 95%"]], integrated)
    assert_allclose(table.loc[changed, ["z", "p"]], [model.test_coef(name) for name in changed])
    plain = ARFIMA().fit(Y)
    assert plain.conf_int(method="integrated").equals(plain.conf_int())
    assert plain.summary(method="integrated").table.equals(plain.summary().table)


def test_a_summary_gives_the_trend_its_integrated_test(monkeypatch):
    model = ARFIMA(trend="ct").fit(Y)
    pvalue, lower, upper = results(model)
    note = f"p = {pvalue:.3f} and the 95% interval is {lower:.4g} to {upper:.4g}"
    assert note in model.summary().notes[-1]
    for other in (ARFIMA(d=0.3, trend="ct"), BayesianARFIMA([(0, 0)], trend="ct")):
        assert "test_coef" not in " ".join(other.fit(Y).summary().notes)
    monkeypatch.setattr(summary, "_LONGEST_TESTED", 79)
    assert model.summary().notes[-1].endswith("test_coef('trend') allows for the doubt about d.")


def test_a_trend_that_the_differences_remove_has_no_test_and_no_note():
    y = simulate(200, 2, random_state=0)
    for model in (ARFIMA(trend="ct"), ARFIMA(trend="ct", d_max=1.5)):
        with pytest.raises(ValueError, match=r"needs 2 difference.*hold it"):
            model.fit(y).test_coef("trend")
        assert "test_coef" not in " ".join(model.summary().notes)


def test_beside_a_seasonal_difference_both_remedies_give_a_test():
    y = simulate(120, 1, seasonal_order=(0, 1, 1, 12), seasonal_ma=[-0.8], random_state=0)
    model = ARFIMA(trend="ct", seasonal_order=(0, 1, 1, 12))
    with pytest.raises(ValueError, match=r"seasons=12.*hold d=0"):
        model.fit(y).test_coef("trend")
    for mended in (model.set_params(d=0), ARFIMA(trend="ct", seasons=12)):
        assert 0 <= mended.fit(y).test_coef("trend").pvalue < 1


def test_few_effective_draws_give_a_warning(monkeypatch):
    model = ARFIMA(1, trend="ct").fit(Y)
    assert not caught(model.test_coef, "trend")
    monkeypatch.setattr(tests_of_mean, "_FEWEST_EFFECTIVE", 10_000)
    assert caught(model.test_coef, "trend", category=EffectiveSampleWarning)


@pytest.mark.parametrize(
    ("model", "X", "y", "name", "message"),
    [
        (ARFIMA(), None, noise(80), "trend", "no trend to test.*trend='ct'"),
        (ARFIMA(trend="ct"), None, Y, "slope", "'slope' is not a coefficient.*'trend'"),
        (ARFIMA(trend="ct"), None, Y, "d", "use test_d"),
        (ARFIMA(trend="ct"), None, Y, "const", "removes the constant.*wald"),
        (ARFIMA(trend="n"), np.eye(2)[np.arange(80) % 2], noise(80), "x0", "remove x1.*trend='c'"),
        (ARFIMA(), np.zeros((80, 1)), Y, "x0", "x0 cannot be told"),
        (ARFIMA(trend="ct"), None, TIME**2 + noise(80), "trend", "parabola.*d_max=1.5"),
        (ARFIMA(2, trend="ct"), None, Y[:8], "trend", "too short"),
        (BayesianARFIMA([(0, 0)], trend="ct"), None, Y, "trend", "Fit ARFIMA"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_coefficient_that_has_no_test(model, X, y, name, message):
    model.fit(X, y)
    with pytest.raises(ValueError, match=message):
        model.test_coef(name)


@pytest.mark.parametrize(
    "model", [ARFIMA(), ARFIMA(d_max=0.5), LocalWhittle(), FractionalGaussianNoise()], ids=repr
)
def test_many_series_get_the_tests_of_single_fits(model):
    model.set_params(trend="ct")
    series = np.vstack([simulate(90, d, size=5, random_state=1) for d in (-0.2, 0.3, 0.6, 1.2, 2)])
    series[3, 40] = np.nan if isinstance(model, ARFIMA) else 0
    table, count = fit_many(model, series.T, test="trend", check=False), 0
    assert_allclose(table["d"], fit_many(model, series.T, check=False)["d"], atol=1e-4)
    for y, (_, row) in zip(series, table.iterrows(), strict=True):
        try:
            expected = results(model.fit(y))
        except ValueError as error:
            assert row[COLUMNS].isna().all()
            assert row["error"].startswith("ValueError") and "trend" in str(error)
        else:
            assert_allclose(row[COLUMNS].astype(float), expected, rtol=1e-4, atol=1e-7)
            count += 1
    assert count >= 18


@pytest.mark.parametrize("is_lazy", [False, True])
def test_a_grid_gets_a_map_of_significance(is_lazy):
    values = simulate(60, 0.2, size=6, random_state=0)
    grid = xr.DataArray(values.reshape(2, 3, 60), dims=("lat", "lon", "time"))
    found = fit_many(ARFIMA(trend="ct"), grid.chunk(lat=1) if is_lazy else grid, test="trend")
    expected = fit_many(ARFIMA(trend="ct"), values.T, test="trend")
    for name in COLUMNS:
        assert_allclose(found[name].to_numpy().ravel(), expected[name], rtol=1e-4)


@pytest.mark.parametrize(
    ("model", "test", "message"),
    [
        (ARFIMA(), "trend", "needs a trend"),
        (ARFIMA(trend="ct"), "break", "test must be"),
        (BayesianARFIMA(trend="ct"), "trend", "Fit ARFIMA"),
    ],
)
def test_a_bad_request_for_many_tests_is_one_error(model, test, message):
    with pytest.raises(ValueError, match=message):
        fit_many(model, np.column_stack([Y, Y]), test=test)

"""A forecast never contradicts its series, however short it is or however many differences."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, stats
from sklearn.base import clone

from skfima import (
    ARFIMA,
    AutoARFIMA,
    AveragedPeriodogram,
    FractionalGaussianNoise,
    LocalWhittle,
    Whittle,
    compare,
    simulate,
)
from skfima.exceptions import BoundaryWarning, TrendWarning
from tests.catalogue import each
from tests.caught import caught, noise

RISING = np.array([0.4, 31, 28, 19, 190, 540, 810, 860, 1200, 2100, 2000, 2500])
LINE = 200 + np.arange(90) + noise(90)
ON_DIFFERENCES = [
    ARFIMA(),
    ARFIMA(d_max=3.5),
    ARFIMA(d_max="cv"),
    ARFIMA(method="reml"),
    AutoARFIMA(1, 1),
    Whittle(),
    Whittle(d_max=2.5),
    LocalWhittle(),
    LocalWhittle(p=1),
    AveragedPeriodogram(),
    FractionalGaussianNoise(n_diffs=1, method="whittle"),
]


@each([ARFIMA(), AutoARFIMA(), ARFIMA(look_ahead=False), ARFIMA(d_max=3.5), Whittle(d_max=1.5)])
def test_twelve_rising_values(estimator):
    assert 2_000 < clone(estimator).fit(RISING).forecast(1)[0] < 3_500


def test_the_cap_is_for_the_automatic_bound_of_a_short_series():
    y = simulate(30, 1, random_state=0)
    short = ARFIMA().fit(y[:29])
    assert list(short.d_max_path_["d_max"]) == [0.5, 1.5]
    assert "fewer than 30 values" in " ".join(short.summary().notes)
    for model in (ARFIMA().fit(y), ARFIMA(look_ahead=False).fit(y[:29])):
        assert model.d_max_ > 1.5
        assert "fewer than" not in " ".join(model.summary().notes)
    assert ARFIMA(d_max=2.5).fit(y[:29]).n_diffs_ == 2


@pytest.mark.parametrize(
    ("y", "asked", "first"),
    [
        (5 * np.arange(1.0, 21) + noise(20), {}, {"trend": "ct"}),
        (np.exp(np.arange(20) / 5 + noise(20) / 50), {"trend": "ct"}, {"boxcox": 0}),
    ],
)
def test_a_capped_fit_that_presses_on_its_bound(y, asked, first):
    (warning,) = caught(ARFIMA(**asked).fit, y, category=BoundaryWarning)
    assert warning.remedies[0].arguments == first
    assert not caught(ARFIMA(**asked, **first).fit, y, category=BoundaryWarning)


def test_the_cap_counts_the_values_that_a_seasonal_difference_leaves():
    y, model = (
        simulate(42, 1, seasonal_order=(0, 1, 0, 12), random_state=0),
        ARFIMA(seasonal_order=(0, 1, 0, 12)),
    )
    assert model.fit(y[:41]).d_max_ == 1.5
    assert model.fit(y).d_max_ > 1.5


def test_d_presses_on_the_cap_from_one_standard_error_below():
    outcomes = set()
    for y in simulate(25, 1.45, size=40, random_state=0):
        model = ARFIMA()
        found = caught(model.fit, y, category=BoundaryWarning)
        if model.d_ < 1.47:  # any nearer, it counts as on the bound, which is told anyway
            is_near = model.d_ + model.stderr_["d"] >= 1.5
            assert ["presses on" in str(warning) for warning in found] == [True] * int(is_near)
            outcomes.add(is_near)
    assert outcomes == {False, True}


@each(ON_DIFFERENCES)
def test_a_noisy_line_is_kept_in_forecasts_residuals_and_scores(estimator):
    model = clone(estimator)
    (warning,) = caught(model.fit, LINE[:80], category=TrendWarning)
    assert warning.remedies[0].arguments == {"trend": "ct"}
    assert_allclose(model.forecast(10), 280 + np.arange(10), atol=3)
    assert np.nanstd(model.resid_) < 1.3
    assert model.score(LINE[80:]) > -2
    assert "hid a straight line" in " ".join(model.summary().notes)
    for other in (model.apply(LINE), pickle.loads(pickle.dumps(model)).update(LINE[80:])):
        assert other.forecast(1)[0] == pytest.approx(290, abs=3)


@settings(max_examples=15)
@given(st.integers(0, 1_000), st.sampled_from([1, 2]))
def test_the_forecast_is_dense_gls_on_the_polynomial(seed, degree):
    time = np.arange(1.0, 64)
    y = 10 * (time[:60] / 3) ** degree + simulate(60, 0.1, random_state=seed)
    model = ARFIMA(d_max=3.5, d_min=-0.4).fit(y)
    powers = model.params_.index.str.match("const|trend").sum()
    if model.d_ >= 0.5:  # such a fit has no autocovariance, and differences replace its constant
        assert model.forecast(1)[0] == pytest.approx(10 * (61 / 3) ** degree, abs=6)
        return
    assert powers > degree
    design, covariance = np.vander(time, powers), linalg.toeplitz(model.autocovariance(62))
    past, across = covariance[:60, :60], covariance[60:, :60]
    weighted = np.linalg.solve(past, design[:60])
    beta = np.linalg.solve(design[:60].T @ weighted, weighted.T @ y)
    expected = design[60:] @ beta + across @ np.linalg.solve(past, y - design[:60] @ beta)
    assert_allclose(model.forecast(3), expected, rtol=1e-7)


def test_the_polynomial_leaves_the_estimate_and_its_likelihood_alone():
    model, plain = ARFIMA(d_max=2.5).fit(LINE), ARFIMA(d_max=2.5).fit(LINE - np.arange(90))
    assert "trend" in model.params_
    assert "trend" not in plain.params_
    assert_allclose([model.d_, model.loglik_, model.bic_], [plain.d_, plain.loglik_, plain.bic_])


@pytest.mark.parametrize("slope", [0.0, 0.01, 0.02, 0.03, 0.05])
def test_a_line_is_kept_just_where_a_dense_likelihood_ratio_demands_it(slope):
    y = noise(80) + slope * np.arange(80)
    model = ARFIMA(d_max=2.5).fit(y)
    root = np.linalg.cholesky(linalg.toeplitz(model.autocovariance(79)))
    design, white = (np.linalg.solve(root, x) for x in (np.vander(np.arange(80.0), 2), y))
    level, line = (np.linalg.lstsq(design[:, k:], white)[1][0] for k in (1, 0))
    assert ("trend" in model.params_) == (80 * np.log(level / line) > stats.chi2.isf(0.001, 1))


def test_the_ratio_has_a_degree_of_freedom_for_each_power_that_was_hidden():
    design, between = np.vander(np.arange(80.0), 3), 0
    one, two = stats.chi2.isf(0.001, [1, 2])
    for slope in np.arange(0, 0.04, 0.001):
        y = noise(80) + slope * np.arange(80)
        model = ARFIMA(d_max=3.5).fit(y)
        root = np.linalg.cholesky(linalg.toeplitz(model.autocovariance(79)))
        columns, white = np.linalg.solve(root, design), np.linalg.solve(root, y)
        level, parabola = (np.linalg.lstsq(columns[:, k:], white)[1][0] for k in (2, 0))
        ratio = 80 * np.log(level / parabola)
        assert ("trend" in model.params_) == (ratio > two)
        between += one < ratio < two
    assert between


def test_a_level_that_one_difference_hid_from_a_model_with_no_constant():
    model = ARFIMA(trend="n", d_max=1.5)
    (warning,) = caught(model.fit, 1_000 + noise(60), category=TrendWarning)
    assert warning.remedies[0].arguments == {"trend": "c"}
    assert_allclose(model.forecast(20), 1_000, atol=1)


def test_a_drift_beside_a_seasonal_difference():
    y = np.tile([5.0, 0, -8, 3], 30) + np.arange(120) + noise(120)
    model = ARFIMA(seasonal_order=(0, 1, 1, 4), d_max=1.5).fit(y[:-8])
    assert_allclose(model.forecast(8), y[-8:], atol=4)


def test_regressors_and_gaps_beside_the_polynomial():
    X = pd.DataFrame({"x": noise(90, 1)})
    y = pd.Series(LINE + 3 * X["x"]).mask(X.index % 9 == 4)
    model = ARFIMA().fit(X[:80], y[:80])
    assert model.coef_ == pytest.approx([3], abs=0.4)
    assert_allclose(model.forecast(10, X[80:]), 280 + np.arange(10) + 3 * X["x"][80:], atol=2)
    gaps = model.interpolate()["mean"]
    assert_allclose(gaps, 200 + gaps.index + 3 * X["x"][gaps.index], atol=2)


def test_a_held_d_is_taken_at_its_word():
    assert "trend" not in ARFIMA(d=0.2, d_max=2.5).fit(LINE).params_


def test_a_kept_line_ranks_below_one_that_was_asked_for_and_above_none():
    models = {"asked": ARFIMA(trend="ct"), "kept": ARFIMA(), "none": ARFIMA(d=0.4)}
    assert list(compare({k: m.fit(LINE) for k, m in models.items()}).index) == list(models)


@pytest.mark.parametrize(("n", "most_terms"), [(12, 0), (29, 1), (36, 2), (60, 4)])
def test_a_short_series_bears_few_terms(n, most_terms):
    table = AutoARFIMA().fit(simulate(n, 0.3, random_state=0)).results_
    is_large = table["p"] + table["q"] > most_terms
    assert table["error"][is_large].str.contains("too short").all()
    assert table["error"][~is_large].isna().all()

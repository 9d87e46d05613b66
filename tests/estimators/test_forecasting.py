import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.base import clone

from skfima import ARFIMA, simulate
from skfima.datasets import load_nile_minima
from tests.catalogue import REGRESSORS, each

X = np.random.default_rng(0).standard_normal((350, 1))
Y = 2 + 3 * X[:, 0] + simulate(350, 0.3, random_state=1)


def walk(model, X, y):
    """The log density of each value's one-step forecast, as update takes them in."""
    densities = []
    for x, value in zip(X[:, None], y[:, None], strict=True):
        densities += [*norm.logpdf(value, model.forecast(1, x), np.sqrt(model.forecast_var(1, x)))]
        model.update(x, value)
    return densities


@each(REGRESSORS)
def test_regressors(estimator):
    model = clone(estimator).fit(X[:340], Y[:340])
    assert model.coef_ == pytest.approx([3], abs=0.2)
    assert_allclose(model.forecast(10, X[340:] + 1) - model.predict(X[340:]), model.coef_[0])
    with pytest.raises(ValueError, match="regressors"):
        model.forecast(10)
    with pytest.raises(ValueError, match="a row for each"):
        model.forecast(9, X[340:])


@pytest.mark.parametrize("table", [np.asarray, pd.DataFrame])
@pytest.mark.parametrize("method", ["forecast", "forecast_var", "forecast_interval"])
def test_regressors_in_the_place_of_steps_are_pointed_to_their_own(method, table):
    model = ARFIMA().fit(X[:340], Y[:340])
    with pytest.raises(TypeError, match="future regressors go in X"):
        getattr(model, method)(table(X[340:]))


@each(REGRESSORS)
def test_score_is_what_update_walks_through(estimator):
    model = clone(estimator).fit(X[:340], Y[:340])
    weights = np.arange(10.0)
    plain, weighted = model.score(X[340:], Y[340:]), model.score(X[340:], Y[340:], weights)
    densities = walk(model, X[340:], Y[340:])
    assert plain == pytest.approx(np.mean(densities), abs=1e-9)
    assert weighted == pytest.approx(np.average(densities, weights=weights), abs=1e-9)


def test_update_keeps_the_noise_model_and_refreshes_the_mean():
    y = 5 + simulate(350, 0.3, ar=[-0.4], ma=[-0.3], random_state=0)
    model = ARFIMA(1, 1).fit(y[:300])
    before = model.params_
    assert model.update(y[300:]) is model
    pd.testing.assert_series_equal(model.params_.drop("const"), before.drop("const"))
    fixed = ARFIMA(1, 1, d=model.d_, ar=model.ar_, ma=model.ma_).fit(y)
    assert_allclose(model.forecast(5), fixed.forecast(5))
    assert model.intercept_ == pytest.approx(fixed.intercept_)


@pytest.mark.parametrize("bad", [[1, np.inf], ["a"], [], np.ones((3, 2))])
def test_a_failed_update_changes_nothing(bad):
    model = ARFIMA().fit(Y)
    before = pickle.dumps(model)
    with pytest.raises(ValueError):
        model.update(bad)
    assert pickle.dumps(model) == before


def test_random_walk():
    y = simulate(200, 1, random_state=0)
    model = ARFIMA(d=1).fit(y)
    assert_allclose(model.forecast(5), y[-1])
    assert_allclose(model.forecast_var(5), model.sigma2_ * np.arange(1, 6))
    assert np.isnan(model.intercept_)
    assert list(model.params_.index) == ["d", "sigma2"]
    assert_allclose(model.resid_, [np.nan, *np.diff(y)], atol=1e-12)


def test_finite_sample_forecast_variance():
    model = ARFIMA(d=0.4, trend="n").fit(simulate(50, 0.4, random_state=0))
    deviations = np.sqrt(model.forecast_var(10) / model.sigma2_)
    assert_allclose(deviations[[0, 9]], [1.00160, 1.20322], atol=1e-5)


def test_forecasts_are_continuous_across_one_half():
    below, above = (ARFIMA(d=d, d_max=1.5).fit(Y) for d in (0.5 - 1e-6, 0.5))
    assert_allclose(below.forecast_interval(50), above.forecast_interval(50), rtol=1e-4)


def test_the_bound_does_not_shape_the_nile_forecast():
    y = load_nile_minima()
    models = [ARFIMA(d_max=bound).fit(y.iloc[:500]) for bound in (0.5, 1.5, 2.5)]
    assert np.ptp([model.score(y.iloc[500:]) for model in models]) < 0.01
    for model in models:
        assert model.forecast(5_000).iloc[-1] == pytest.approx(y.iloc[:500].mean(), abs=15)


def test_interval_is_the_normal_one():
    model = ARFIMA().fit(load_nile_minima())
    interval = model.forecast_interval(3, coverage=0.8)
    expected = norm.interval(0.8, model.forecast(3), np.sqrt(model.forecast_var(3)))
    assert_allclose(interval[["lower", "upper"]].T, expected)
    assert list(interval.index) == [1285, 1286, 1287]


def test_trend_counts_from_one():
    time = np.arange(1.0, 351)[:, None]
    trend, explicit = ARFIMA(trend="ct").fit(Y), ARFIMA().fit(time, Y)
    assert_allclose(trend.params_, explicit.params_, rtol=1e-6)


def test_missing_ends_are_trimmed_but_still_take_time():
    padded = ARFIMA().fit([np.nan, *Y, np.nan, np.nan])
    plain = ARFIMA().fit(Y)
    assert padded.d_ == pytest.approx(plain.d_, abs=1e-9)
    assert_allclose(padded.forecast_interval(2), plain.forecast_interval(4)[2:])


@pytest.mark.parametrize("d", [0.3, 1.2])
def test_score_learns_interventions_that_start_in_the_new_rows(d):
    steps = 1.0 * (np.arange(350)[:, None] >= [340, 344])
    y = Y + 9 * steps.sum(axis=1)
    model = ARFIMA(d=d).fit(steps[:340], y[:340])
    score = model.score(steps[340:], y[340:])
    assert score == pytest.approx(np.mean(walk(model, steps[340:], y[340:])))

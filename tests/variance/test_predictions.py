"""Forecasts, scores, updates and records under a law of the errors."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, stats
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

from skfima import ARFIMA, ARTFIMA, AutoARFIMA, BayesianARFIMA, fit_many, forecast_many
from skfima.sktime import LongMemoryForecaster
from tests.oracle import autocovariance
from tests.variance.series import garch_noise, monthly, with_memory

Y = 50 + with_memory(garch_noise(700, 0, nu=5), 0.3)


@pytest.fixture(scope="module")
def model():
    return ARFIMA(variance="garch", dist="t").fit(Y[:600])


def test_forecasts_are_the_dense_ones():
    y, steps = Y[:300] - 50, 12
    model = ARFIMA(1, trend="n", d_max=0.5, variance="garch").fit(y)
    gamma = np.array(autocovariance(300 + steps, model.d_, model.ar_), float)
    lower = linalg.cholesky(linalg.toeplitz(gamma), lower=True)
    e = linalg.solve_triangular(lower[:300, :300], y, lower=True)
    omega, alpha, beta = model.params_[["omega", "alpha[1]", "beta[1]"]]
    h = [np.mean(e**2)]
    for t in range(299 + steps):
        h.append(omega + alpha * (e[t] ** 2 if t < 300 else h[-1]) + beta * h[-1])
    assert_allclose(model.forecast(steps), lower[300:, :300] @ e, atol=1e-9)
    assert_allclose(model.conditional_volatility_, (lower.diagonal() * np.sqrt(h))[:300], 1e-9)
    covariance = lower[300:, 300:] * h[300:] @ lower[300:, 300:].T
    assert model.forecast_var(1)[0] == pytest.approx(covariance[0, 0], rel=1e-9)
    # Later steps weigh the variances by the impulse response, which is right to order 1 / n.
    assert_allclose(model.forecast_var(steps), covariance.diagonal(), rtol=1e-3)
    forecaster = LongMemoryForecaster(model).fit(pd.Series(y))
    assert_allclose(forecaster.predict_var(np.arange(1, 13), cov=True), covariance, rtol=5e-3)


def test_quantiles_are_those_of_the_paths_and_the_same_on_every_call(model):
    levels = [0.005, 0.025, 0.25, 0.75, 0.975, 0.995]
    quantiles, centre = model.forecast_quantiles(30, levels), model.forecast(30)[:, None]
    paths = model.sample_paths(30, 60_000, random_state=0)
    shares = (paths[:, :, None] < quantiles.to_numpy()).mean(axis=0)
    assert_allclose(shares[:, [1, 4]], [[0.025, 0.975]] * 30, atol=0.003)
    assert_allclose(np.quantile(paths, levels, axis=0).T - centre, quantiles - centre, rtol=0.08)
    assert_array_equal(model.forecast_quantiles(30, levels), quantiles)
    assert_allclose(model.forecast_quantiles(4, levels), quantiles[:4], rtol=1e-12)
    nu, sd = model.params_["nu"], np.sqrt(model.forecast_var(1)[0])
    first = stats.t.ppf(levels, nu, centre[0], sd * np.sqrt(1 - 2 / nu))
    assert_allclose(quantiles.iloc[0], first, rtol=1e-9)


def test_update_carries_the_variance_forward_and_score_agrees(model):
    later = copy.deepcopy(model).update(Y[600:650]).update(Y[650:])
    assert_allclose(later.params_, model.params_, rtol=1e-12)
    assert_allclose(later.conditional_volatility_[:600], model.conditional_volatility_, 1e-10)
    sd, nu = later.conditional_volatility_[600:], model.params_["nu"]
    densities = stats.t.logpdf(later.resid_[600:], nu, scale=sd * np.sqrt(1 - 2 / nu))
    assert model.score(Y[600:]) == pytest.approx(densities.mean(), rel=1e-9)
    assert model.forecast(1)[0] == pytest.approx(later.fittedvalues_[600], rel=1e-12)
    assert model.forecast_var(1)[0] == pytest.approx(sd[0] ** 2, rel=0.01)
    assert_allclose(later.std_resid_, later.resid_ / later.conditional_volatility_)


def test_missing_last_values_are_forecast_across(model):
    later = copy.deepcopy(model).update([np.nan] * 3)
    assert_allclose(later.forecast_interval(2), model.forecast_interval(5)[3:], rtol=1e-9)


def test_an_intervention_that_an_update_first_shows_gets_a_coefficient():
    X = (np.arange(700) >= 650)[:, None] * 1.0
    y = Y + 30 * X[:, 0]
    model = ARFIMA(variance="garch").fit(X[:600], y[:600])
    assert np.isnan(model.coef_[0])
    assert model.update(X[600:], y[600:]).coef_[0] == pytest.approx(30, abs=3)


def test_apply_estimates_the_mean_afresh(model):
    other = model.apply(Y[:600] + 100)
    assert other.intercept_ == pytest.approx(model.intercept_ + 100, abs=1e-3)
    assert_allclose(other.conditional_volatility_, model.conditional_volatility_, rtol=1e-3)


@pytest.mark.parametrize("is_dated", [True, False])
@pytest.mark.parametrize("start", ["1971-05", "2031-10"])
def test_apply_finds_the_seasons_of_another_series(is_dated, start):
    model, y = ARFIMA(variance="seasonal").fit(monthly()), monthly(240, 1, start)
    for _ in range(2):
        model = model.apply(y if is_dated else y.to_numpy())
        by_month = (
            pd.Series(np.asarray(model.conditional_volatility_)).groupby(y.index.month).mean()
        )
        assert (by_month.idxmax(), by_month.idxmin()) == (1, 7)


def test_a_gap_is_interpolated_with_the_variance_of_its_season():
    y = monthly()
    y[["2000-01", "2000-07"]] = np.nan
    january, july = ARFIMA(variance="seasonal").fit(y).interpolate()["variance"]
    assert 10 < january / july < 25


@pytest.mark.parametrize(
    "estimator",
    [ARFIMA(1, 1, variance="auto"), ARTFIMA(variance="seasonal", boxcox=0, dist="t")],
    ids=repr,
)
def test_records_have_the_seasons_of_the_series(estimator):
    y = monthly(start="1980-04")
    records = estimator.fit(y).simulate(240, 400, random_state=0)
    assert records.shape == (400, 240)
    observed = y.groupby(np.arange(480) % 12).std()
    assert_allclose(records.reshape(-1, 12).std(axis=0), observed, rtol=0.3)
    assert records.reshape(-1, 12).std(axis=0).argmax() == 9
    assert records.mean() == pytest.approx(y.mean(), abs=0.3)


def test_records_follow_the_model_and_not_the_last_values():
    X = np.cos(np.arange(300.0))[:, None]
    model = ARFIMA(1, d=0.2, ar=[0.5], trend="ct").fit(X, Y[:300] + 4 * X[:, 0])
    records = model.simulate(6, 40_000, X[:6], random_state=0)
    mean = model.intercept_ + model.params_["trend"] * np.arange(1, 7) + model.coef_[0] * X[:6, 0]
    assert_allclose(records.mean(axis=0), mean, atol=0.03)
    gamma = model.sigma2_ * np.array(autocovariance(6, 0.2, [0.5]), float)
    assert_allclose(np.cov(records.T), linalg.toeplitz(gamma), rtol=0.06)
    with pytest.raises(ValueError, match="a row for each of the 7 values"):
        model.simulate(7, X=X[:6])


def test_the_variance_of_a_record_starts_at_sigma2():
    model = ARFIMA(d=0, variance="garch").fit(garch_noise(500))
    records = model.simulate(2, 40_000, random_state=0) - model.intercept_
    assert records[:, 0].var() == pytest.approx(model.sigma2_, rel=0.03)
    slope = np.polyfit(records[:, 0] ** 2, records[:, 1] ** 2, 1)[0]
    assert slope == pytest.approx(model.params_["alpha[1]"], rel=0.15)


@pytest.mark.parametrize("arguments", [{"d": 0.62}, {"seasonal_order": (0, 1, 1, 12), "d": 0}])
def test_a_model_that_wanders_gives_no_records(arguments):
    with pytest.raises(ValueError, match=r"not stationary.*ARTFIMA.*d_max=0\.5"):
        ARFIMA(**arguments).fit(Y[:100]).simulate(10)


@pytest.mark.parametrize(
    "estimator",
    [
        AutoARFIMA(1, 0, variance="auto", dist="auto", boxcox=0.5),
        BayesianARFIMA([(0, 0)], n_draws=256),
        ARFIMA(variance=("figarch", "seasonal"), dist="t", seasonal_order=(0, 1, 1, 12)),
    ],
    ids=repr,
)
def test_intervals_follow_the_season_through_gaps_updates_and_pickles(estimator):
    y = monthly(300)
    y.iloc[[3, 100, 101]] = np.nan
    model = estimator.fit(y[:264]).update(y[264:288])
    assert "seasonal" in model.variance_
    intervals = model.forecast_interval(12)
    widths = intervals["upper"] - intervals["lower"]
    assert 2.5 < widths.iloc[0] / widths.iloc[6] < 5
    loaded = pickle.loads(pickle.dumps(model))
    assert_allclose(loaded.forecast_interval(12), intervals, rtol=1e-12)
    assert_allclose(loaded.cov_params_, model.cov_params_, rtol=1e-12)
    assert loaded.score(y[288:]) == model.score(y[288:])


def test_a_posterior_chooses_a_law_only_from_200_values():
    short, long = (BayesianARFIMA([(0, 0)], n_draws=256).fit(Y[:n]) for n in (199, 600))
    assert (short.variance_, short.dist_, long.variance_, long.dist_) == (
        (),
        "normal",
        ("garch",),
        "t",
    )
    plain = BayesianARFIMA([(0, 0)], n_draws=256, variance=None, dist="normal").fit(Y[:600])
    assert long.d_ == plain.d_
    assert long.score(Y[600:]) > plain.score(Y[600:])
    assert short.set_params(variance="garch").fit(Y[:199]).variance_ == ("garch",)


def test_sktime_gives_the_same_laws_in_sample_and_ahead(model):
    forecaster = LongMemoryForecaster(model).fit(pd.Series(Y[:600]))
    law, nu = forecaster.predict_proba([0, 1, 5]), model.params_["nu"]
    last = stats.t.ppf(0.99, nu) * np.sqrt(1 - 2 / nu) * model.conditional_volatility_[-1]
    expected = [model.fittedvalues_[-1] + last, *model.forecast_quantiles(5, 0.99).iloc[[0, 4], 0]]
    assert_allclose(np.ravel(law.ppf(0.99)), expected, rtol=1e-9)
    assert_allclose(np.ravel(forecaster.predict_quantiles([0, 1, 5], alpha=0.99)), expected, 1e-9)
    assert_allclose(np.ravel(law.var())[1:], model.forecast_var(5)[[0, 4]], rtol=1e-9)


def test_a_grid_search_and_many_series_take_a_variance(model):
    grid = {"variance": [None, "garch"]}
    search = GridSearchCV(ARFIMA(), grid, cv=TimeSeriesSplit(2)).fit(pd.Series(Y))
    assert search.best_params_ == {"variance": "garch"}
    table = pd.DataFrame({"a": Y[:600], "b": Y[100:]})
    assert fit_many(model, table).loc["a", "nu"] == pytest.approx(model.params_["nu"])
    lower = forecast_many(model, table, 2).loc["a", "lower_95"]
    assert_allclose(lower, model.forecast_interval(2)["lower"])

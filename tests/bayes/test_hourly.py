"""The default forms for a day and a week, and the steps of a live service."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from skfima import ARFIMA, AutoARFIMA, BayesianARFIMA, simulate
from skfima._inference.bayes.lagged import _Surface
from skfima._inference.bayes.models import LaggedStructure
from skfima._inference.bayes.proposals import Mixture, effective_size
from skfima._inference.bayes.sampler import sobol_uniforms
from skfima._inference.data import RegressionData
from skfima._inference.selection import forms
from skfima._solvers.conditional import Conditional
from tests.caught import caught, noise
from tests.variance.series import garch_noise

ORDERS = [(1, 1, 1, 24), (1, 0, 1, 168)]


def evolving(n, orders=ORDERS, seed=0):
    """A strong pattern for the day, and one for the week that persists."""
    t = np.arange(n)
    seasonal = {"seasonal_order": orders, "seasonal_ar": [0, 0.9], "seasonal_ma": [-0.9, -0.4]}
    return (
        50
        + 8 * np.sin(2 * np.pi * t / orders[0][3])
        + simulate(n, 0.3, random_state=seed, **seasonal)
    )


def hourly(y):
    return pd.Series(y, pd.date_range("2024-01-01", periods=len(y), freq="h"))


SMALL = [(1, 1, 1, 6), (1, 0, 1, 30)]


@pytest.mark.parametrize("estimator", [BayesianARFIMA(boxcox=None), AutoARFIMA(1, 0)], ids=repr)
def test_an_hourly_index_gets_lags_for_the_day_and_the_week(estimator):
    y = hourly(evolving(720))
    model = estimator.fit(y[:672])
    truth = ARFIMA(d=0.3, seasonal_order=ORDERS, seasonal_ar=[0, 0.9], seasonal_ma=[-0.9, -0.4])
    assert {"ma.S.L24", "ar.S.L168"} <= set(model.params_.index)
    assert np.abs(model.forecast(48) - truth.fit(y[:672]).forecast(48)).mean() < 0.4
    assert model.score(y[672:]) > truth.score(y[672:]) - 0.1
    loaded = pickle.loads(pickle.dumps(model))
    assert_allclose(loaded.forecast_interval(3), model.forecast_interval(3), rtol=1e-10)


def test_the_draws_about_a_mode_are_near_the_exact_posterior():
    structure = LaggedStructure.of(1, 0, tuple(SMALL))
    data = RegressionData.of(evolving(400, SMALL))
    surface = _Surface(structure, data.with_terms(data.mean, (6,)), (0.75, 0.4))
    mode = surface.mode(np.zeros(6))
    z, log_weights = surface.sample(mode, sobol_uniforms(6, 1_024, np.random.default_rng(0)))
    proposal = Mixture.fitted(z, log_weights)
    new = proposal.draw(sobol_uniforms(6, 512, np.random.default_rng(1)))
    exact = softmax(
        surface.exact(new)[0] + Mixture.prior(6).log_density(new) - proposal.log_density(new)
    )
    assert effective_size(exact) > 100

    def moments(weights, points):
        values = surface.parameters(points)
        return weights @ values, np.sqrt(weights @ (values - weights @ values) ** 2)

    (mean, spread), (true_mean, true_spread) = moments(softmax(log_weights), z), moments(exact, new)
    assert (np.abs(mean - true_mean) < 0.5 * true_spread).all()
    assert spread[0] == pytest.approx(true_spread[0], rel=0.2)
    assert_allclose(spread, true_spread, rtol=0.5)


@pytest.mark.parametrize("estimator", [BayesianARFIMA([(0, 0)]), AutoARFIMA(0, 0)], ids=repr)
def test_a_long_series_is_estimated_from_its_latest_rows_beside_a_slow_cycle(
    estimator, monkeypatch
):
    monkeypatch.setattr(forms, "LATEST", 300)
    slow = 30 * np.sin(2 * np.pi * np.arange(960) / 200.5)
    y = evolving(960, SMALL) + slow
    y[[5, 800]] = np.nan
    model = estimator.set_params(seasons=[6, 30, 200.5], boxcox=None).fit(y[:900])
    assert "from the latest 299 observations" in str(model.summary())
    assert model.params_["sin(1/200.5)"] == pytest.approx(30, abs=2)
    assert np.abs(model.forecast(60) - y[900:]).mean() < 3


def test_harmonics_stay_where_they_are_counted_or_nothing_repeats():
    counted = BayesianARFIMA([(0, 0)], seasons={6: 1, 30: 2}, n_draws=64).fit(evolving(200, SMALL))
    assert (counted.seasons_, len(counted.seasonal_ma_)) == ({6: 1, 30: 2}, 0)
    white = BayesianARFIMA([(0, 0)], n_draws=64).fit(hourly(noise(400)))
    assert set(white.models_["season"]) == {"none"}


def test_a_series_of_under_two_weeks_gets_the_day_alone():
    y = 50 + 8 * np.sin(2 * np.pi * np.arange(400) / 48) + noise(400)
    model = BayesianARFIMA([(0, 0)], seasons=[48, 336], boxcox=None).fit(y)
    assert set(model.models_["season"]) == {"(1, 1, 1, 48)"}


def test_daily_data_get_a_week_that_evolves_beside_the_year():
    days = pd.date_range("2020", periods=800)
    weekly = simulate(800, seasonal_order=(0, 1, 1, 7), seasonal_ma=[-0.6], random_state=0)
    y = pd.Series(weekly + 10 * np.cos(2 * np.pi * np.arange(800) / 365.25), days)
    model = BayesianARFIMA([(0, 0)], n_draws=512, trend="c").fit(y)
    assert (model.models_.loc[0, "season"], model.seasons_) == ("evolving", {365.25: 1})


@pytest.mark.parametrize(
    "estimator", [BayesianARFIMA([(0, 0)], n_draws=1_024), AutoARFIMA(0, 0)], ids=repr
)
@pytest.mark.parametrize("period", [16, 12.42])
def test_a_strong_cycle_that_the_index_does_not_imply_is_used(estimator, period):
    cycle = 10 * np.sin(2 * np.pi * np.arange(448) / period)
    y = hourly(cycle + noise(448))
    assert not caught(estimator.fit, y[:400])
    assert np.abs(estimator.forecast(48) - cycle[400:]).mean() < 1


@pytest.mark.parametrize("arguments", [{}, {"events": {"first": "MS"}, "variance": None}])
def test_a_live_service_forecasts_what_a_fresh_load_does(arguments):
    y = pd.Series(50 + garch_noise(420), pd.date_range("2024", periods=420))
    y.iloc[330] = np.nan
    model = BayesianARFIMA([(1, 0)], n_draws=128, **arguments).fit(y[:300])
    for start, stop in [(300, 301), (301, 302), (302, 320), (320, 331), (331, 332), (332, 420)]:
        intervals = model.update(y[start:stop]).forecast_interval(12)
        assert_allclose(intervals, copy.deepcopy(model).forecast_interval(12), rtol=1e-8)


def test_a_live_step_makes_no_pass_over_the_series_for_each_draw(monkeypatch):
    y = simulate(300, 0.3, random_state=0)
    model = BayesianARFIMA([(1, 0)], n_draws=128).fit(y[:290])
    model.update(y[290:291]).forecast_interval(1)
    passes, forecast = [], Conditional.forecast
    monkeypatch.setattr(
        Conditional, "forecast", lambda *given: passes.append(1) or forecast(*given)
    )
    for row in range(291, 300):
        model.update(y[row : row + 1]).forecast_interval(1)
    assert not passes
    copy.deepcopy(model).forecast_interval(1)
    assert passes

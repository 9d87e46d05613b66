"""Seasonal orders, lists of lags, and coefficients that are held one by one."""

import warnings

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from sklearn.base import clone

from skfima import ARFIMA, ARTFIMA, GPH, memory, simulate
from skfima.exceptions import BoundaryWarning, CollinearityWarning
from tests.real import real

Y = simulate(120, 0.3, random_state=0)


def test_the_names_and_the_attributes():
    model = ARFIMA([12, 1], 2, ar=[0.2, nan], seasonal_order=(1, 1, [2], 4)).fit(Y)
    names = ["d", "ar.L1", "ar.L12", "ma.L1", "ma.L2", "ar.S.L4", "ma.S.L8", "sigma2"]
    assert list(model.params_.index) == names
    assert_allclose(model.ar_, [model.params_["ar.L1"], *[0] * 10, 0.2])
    assert_allclose(model.seasonal_ma_, [0, model.params_["ma.S.L8"]])
    assert_allclose(model.seasonal_ar_, [model.params_["ar.S.L4"]])
    assert np.isnan(model.stderr_["ar.L12"])
    assert model.summary().title == f"ARFIMA([1, 12], {model.d_:.3f}, 2)(1, 1, [2], 4)"
    assert "With a seasonal difference" in model.summary().notes[-1]


@pytest.mark.parametrize("model", [ARFIMA(), ARTFIMA(), ARTFIMA(method="whittle")], ids=repr)
def test_a_lag_left_out_is_a_lag_held_at_zero(model):
    y = real("inflation")
    listed = clone(model).set_params(q=[1, 3]).fit(y)
    held = clone(model).set_params(q=3, ma=[nan, 0, nan]).fit(y)
    assert_allclose(listed.params_, held.params_.drop("ma.L2"), atol=2e-3)
    assert listed.aic_ == pytest.approx(held.aic_, abs=1e-3)


def test_a_single_lag_is_a_seasonal_term():
    y = real("sea temperature")
    listed, seasonal = ARFIMA([12]).fit(y), ARFIMA(seasonal_order=(1, 0, 0, 12)).fit(y)
    assert_allclose(listed.params_, seasonal.params_, rtol=1e-3)


def test_a_seasonal_ma_root_on_the_circle_is_reached_and_reported():
    y = real("sea temperature")[:240]
    with pytest.warns(BoundaryWarning, match=r"seasonal MA part.*seasons={12: 6}"):
        model = ARFIMA(seasonal_order=(0, 1, 1, 12)).fit(y)
    at_one = clone(model).set_params(seasonal_ma=[-1], d_max=model.d_max_).fit(y)
    assert model.loglik_ == pytest.approx(at_one.loglik_, abs=1e-5)
    assert np.isnan(model.stderr_["ma.S.L12"])
    assert model.stderr_["d"] == pytest.approx(at_one.stderr_["d"], rel=1e-2)


def test_a_subset_reaches_its_maximum_on_the_unit_circle():
    on_circle = 0
    for x in simulate(101, ma=[0.5, 0.5], size=6, random_state=0):
        y = np.diff(x)  # (1 - B) (1 + B / 2 + B^2 / 2) has no second lag

        def loss(first, y=y):
            return -ARFIMA(q=[1, 3], d=0, ma=[first, -1 - first]).fit(y).loglik_

        model, best = ARFIMA(q=[1, 3], d=0).fit(y), minimize_scalar(loss, bounds=(-0.9, -0.1))
        assert model.loglik_ > -best.fun - 1e-3
        if model.loglik_ < -best.fun + 1e-6:
            on_circle += 1
            assert model.ma_[0] == pytest.approx(best.x, abs=2e-3)
            assert "MA part has a root on the unit circle" in model.summary().notes[0]
            assert np.isfinite(model.stderr_["sigma2"])
    assert on_circle >= 3


def test_a_period_of_52():
    y = simulate(520, 0.3, seasonal_order=(1, 0, 0, 52), seasonal_ar=[0.5], random_state=0)
    model = ARFIMA(seasonal_order=(1, 0, 0, 52)).fit(y)
    assert np.all(np.abs(model.params_[:2] - [0.3, 0.5]) < 3 * model.stderr_[:2])
    model = ARFIMA(q=1, seasonal_order=(0, 1, 1, 52)).fit(real("weekly co2")["1990":])
    assert model.forecast(52).idxmax().month == 5


def test_the_constant_drops_out_in_silence_and_the_trend_is_a_drift():
    y = 100 + 0.5 * np.arange(120) + simulate(120, seasonal_order=(0, 1, 0, 4), random_state=0)
    with warnings.catch_warnings(action="error"):
        model = ARFIMA(d=0, trend="ct", seasons=4, seasonal_order=(0, 1, 0, 4)).fit(y)
    assert np.isnan(model.intercept_)
    assert model.seasons_ == {}
    assert model.params_["trend"] == pytest.approx(np.mean(y[4:] - y[:-4]) / 4)


def test_a_regressor_that_the_seasonal_difference_removes():
    X = np.column_stack([np.sin(2 * np.pi * np.arange(1_000, 1_120) / 12), np.cos(Y)])
    with pytest.warns(CollinearityWarning, match="x0.*seasonal difference"):
        model = ARFIMA(seasonal_order=(0, 1, 0, 12)).fit(X, Y)
    assert list(np.isnan(model.coef_)) == [True, False]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (ARFIMA(seasons=1), "shortest cycle.*such as 12"),
        (GPH(seasons=[12, 1.5]), "period 1.5"),
        (ARFIMA(seasons="monthly"), "must be one of 'auto'"),
        (ARFIMA(seasons=True), "must be a number"),
        (ARFIMA(seasons={12: 7}), r"has only 6. Pass at most \{12: 6\}"),
        (ARFIMA(seasons=365.25), "too short for a period of 365.25"),
        (ARFIMA(seasons={118: 59}), "too short.*fewer harmonics"),
        (ARFIMA(seasonal_order=(0, 1, 1, 60)), "at least 122.*seasons=60"),
        (ARFIMA(seasonal_order=(0, 1, 1, 150)), "too short"),
        (ARFIMA(seasonal_order=(0, 1, 1, 730)), "limit of 700.*seasons=730"),
        (ARFIMA(seasonal_order=(0, 1, 1, 52.18)), "whole number.*seasons=52.18"),
        (ARFIMA(seasonal_order=(0, 1, 1, 1)), "s in seasonal_order.*at least 2"),
        (ARFIMA(seasonal_order=(0, 2, 1, 12)), "D in seasonal_order"),
        (ARFIMA(seasonal_order=(0, 1, 1)), r"must be \(P, D, Q, s\)"),
        (ARFIMA(seasonal_ar=[0.5]), "Pass seasonal_order"),
        (ARFIMA(seasonal_order=(1, 0, 0, 4), seasonal_ar=[1]), "not stationary.*into D"),
        (ARFIMA(seasonal_order=(0, 0, 1, 4), seasonal_ma=[0.1, 0.2]), "does not match Q=1"),
        (ARTFIMA(seasonal_order=(0, 1, 1, 4), method="whittle"), "method='ml'"),
        (ARFIMA([0, 1]), "lags from 1 up, each once"),
        (ARFIMA(q=[2, 2]), "lags from 1 up, each once"),
        (ARFIMA([1, 2.5]), "Each lag in p must be an integer"),
        (ARFIMA([1, 1_000]), "limit is 400"),
        (ARFIMA([1, 119]), "too short"),
        (ARFIMA(2, ar=[nan, 1.2]), "not stationary with any values.*Hold smaller"),
        (ARFIMA(2, ar=[2.5, nan]), "not stationary with any values"),
        (ARFIMA(q=2, ma=[nan, -1.5]), "not invertible with any values"),
    ],
    ids=repr,
)
def test_bad_arguments(model, message):
    with pytest.raises((ValueError, TypeError), match=message):
        model.fit(Y)


def test_bad_arguments_of_functions():
    with pytest.raises(ValueError, match="shortest cycle"):
        memory.gph(Y, seasons=0)
    with pytest.raises(ValueError, match="does not match Q=1"):
        simulate(10, seasonal_order=(0, 1, 1, 4))
    for name in ("ar", "ma"):
        with pytest.raises(ValueError, match="finite number"):
            simulate(10, **{name: [nan]})

"""Several seasonal periods, and long lags, against dense algebra and statsmodels."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg
from statsmodels.tsa.statespace.sarimax import SARIMAX

from skfima import ARFIMA, ARTFIMA, compare, simulate
from skfima._model.cepstrum import cepstra
from skfima._model.factors import Factors
from skfima._model.specification import Specification
from skfima._solvers import choice
from skfima._solvers.toeplitz.moments import quick_autocovariance
from skfima._solvers.toeplitz.schur import innovations, precision_times
from skfima.metrics import bic_scorer
from tests.caught import caught, noise
from tests.oracle import Dense, autocovariance


def multiplied(sign, **by_lag):
    """The coefficients of a product of factors, of which ``b3=0.5`` is ``1 + sign 0.5 B^3``."""
    product = np.ones(1)
    for name, value in by_lag.items():
        product = np.convolve(product, [1, *[0] * (int(name[1:]) - 1), sign * value])
    return tuple(sign * product[1:])


@pytest.mark.parametrize("gaps", [[], [2, 20, 21, 33]])
@pytest.mark.parametrize("diffs", [(0, 0, 0), (0, 1, 0), (1, 1, 0), (1, 0, 1)])
@pytest.mark.parametrize("d", [0.3, 0.8])
def test_three_periods_against_the_oracle(d, diffs, gaps):
    orders = [(1, diffs[0], 1, 3), (0, diffs[1], 1, 6), (1, diffs[2], 0, 4)]
    held = {"d": d, "ar": [0.4], "seasonal_ar": [0.5, -0.3], "seasonal_ma": [-0.6, 0.2]}
    X, n_diffs = noise(48, 1)[:, None], round(d)
    y = X[:, 0] + simulate(48, seasonal_order=orders, random_state=0, **held)
    y[gaps] = y[44:] = np.nan
    model = ARFIMA(1, seasonal_order=orders, trend="n", **held).fit(X[:44], y[:44])
    lags = [order[3] for order in orders if order[1]]
    noise_ = multiplied(-1, b1=0.4, b3=0.5, b4=-0.3), multiplied(1, b3=-0.6, b6=0.2)
    dense = Dense(48, n_diffs, d, *noise_, lag=lags)
    assert model.loglik_ == pytest.approx(dense.loglik(y, X)[0], abs=1e-7)
    mean, covariance = dense.krige(y, np.arange(44, 48), X)
    assert_allclose(model.forecast(4, X[44:]), mean, atol=1e-7)
    assert_allclose(model.forecast_var(4, X[44:]), model.sigma2_ * covariance.diagonal(), 1e-7)
    assert_allclose([*model.seasonal_ar_, *model.seasonal_ma_], [0.5, -0.3, -0.6, 0.2])


def test_two_differences_remove_a_line_and_a_growing_pattern():
    t = np.arange(90.0)
    X = np.column_stack([t * (t % 3 == 1), noise(90, 1)])
    y = np.where(t == 40, np.nan, X[:, 1] + noise(90))
    model = ARFIMA(d=0, trend="ct", seasonal_order=[(0, 1, 0, 3), (0, 1, 0, 6)]).fit(X, y)
    assert model.params_.index.tolist() == ["d", "x1", "sigma2"]


@pytest.mark.parametrize("gaps", [[], [80, 81, 200], list(range(100, 300, 9))])
def test_long_lags_are_sarimax_multiplied_out(gaps):
    orders = [(1, 1, 1, 6), (1, 0, 1, 30)]
    y = simulate(
        400,
        ar=[0.5],
        seasonal_order=orders,
        seasonal_ar=[0.2, 0.6],
        seasonal_ma=[-0.7, -0.3],
        random_state=0,
    )
    y[gaps] = np.nan
    model = ARFIMA(1, d=0, seasonal_order=orders).fit(y)
    (first, second), (third, fourth) = model.seasonal_ar_, model.seasonal_ma_
    ar = multiplied(-1, b1=model.ar_[0], b6=first, b30=second)
    ma = multiplied(1, b6=third, b30=fourth)
    kept = [*np.flatnonzero(ar) + 1], [*np.flatnonzero(ma) + 1]
    # The seasonal difference is 1 - B^6, which statsmodels takes apart from the other terms.
    peer = SARIMAX(
        y, None, (kept[0], 0, kept[1]), (0, 1, 0, 6), use_exact_diffuse=True, tolerance=0
    )
    peer = peer.filter([*filter(None, ar), *filter(None, ma), model.sigma2_])
    assert model.loglik_ == pytest.approx(peer.llf_obs[6:].sum(), abs=1e-6)
    assert_allclose(model.fittedvalues_[6:], peer.fittedvalues[6:], atol=1e-6)
    assert_allclose(model.forecast(70), peer.forecast(70), atol=1e-6)
    assert_allclose(model.forecast_var(70), peer.get_forecast(70).var_pred_mean, rtol=1e-6)
    assert abs(model.seasonal_ar_[1] - 0.6) < 3 * model.stderr_["ar.S.L30"]


@settings(max_examples=15, deadline=None)
@given(st.integers(1, 700), st.floats(-0.7, 0.45), st.floats(-0.95, 0.95))
def test_the_schur_algorithm_is_a_cholesky_factor(n, d, ma):
    spec = Specification.of(ar=1).with_season(1, 0, 1, 9)
    gamma = quick_autocovariance(Factors.of(spec.process(np.array([d, 0.5, 0.3, ma])), 0), n - 1)
    x, lower = noise(2 * n).reshape(2, n), linalg.cholesky(linalg.toeplitz(gamma), lower=True)
    found = innovations(gamma, x)
    assert_allclose(found.scale, lower.diagonal(), rtol=1e-8)
    assert_allclose(found.white.T, linalg.solve_triangular(lower, x.T, lower=True), atol=1e-7)
    assert_allclose(precision_times(found, x) @ linalg.toeplitz(gamma), x, atol=1e-6)


@pytest.mark.parametrize("tempering", [None, 0.1])
def test_long_lags_against_dense_algebra(tempering):
    model = ARTFIMA(tempering=tempering) if tempering else ARFIMA()
    held = {"d": 0.3, "ma": [-0.5], "ar": [0.6], "seasonal_ma": [-0.8], "trend": "n"}
    y = simulate(160, 0.3, ar=[0.6], random_state=0)
    model.set_params(p=1, q=1, seasonal_order=(0, 0, 1, 70), **held).fit(y)
    gamma = autocovariance(170, 0.3, [0.6], multiplied(1, b1=-0.5, b70=-0.8), tempering or 0)
    covariance = linalg.toeplitz(np.array(gamma, float))
    expected = covariance[160:, :160] @ np.linalg.solve(covariance[:160, :160], y)
    assert_allclose(model.forecast(10), expected, atol=1e-8)
    paths = model.sample_paths(10, 20_000, random_state=0)
    assert_allclose(paths.var(axis=0), model.forecast_var(10), rtol=0.05)


def test_long_lags_keep_their_digits_with_roots_at_the_circle(monkeypatch):
    held = {"d": 0.45, "ar": [1.9998, -0.99980001], "seasonal_ma": [-0.8]}
    model = ARFIMA(2, seasonal_order=(0, 0, 1, 70), **held)
    y = simulate(160, 0.45, ar=held["ar"], random_state=0)
    found = [model.fit(y).conditional_volatility_[5:] / model.sigma2_**0.5, model.forecast(5)]
    monkeypatch.setattr(choice, "_LONG_LAGS", 1_000)
    assert_allclose(found[0], model.fit(y).conditional_volatility_[5:] / model.sigma2_**0.5, 1e-7)
    assert_allclose(found[1], model.forecast(5), rtol=1e-7)
    sigma2 = model.sigma2_
    monkeypatch.undo()
    assert model.fit(y).sigma2_ == pytest.approx(sigma2, rel=1e-7)


def test_the_cepstrum_is_that_of_the_spectrum():
    spec = Specification.of(ar=2, ma=1).with_seasons([(1, 0, 1, 4), (1, 0, 0, 12)])
    vector = np.array([0.0, 0.5, -0.6, 0.3, -0.4, 0.7, 0.5])
    log_spectrum = np.log(spec.process(vector).spectrum(2 * np.pi * np.fft.rfftfreq(4_096)))
    expected = np.fft.irfft(log_spectrum)[1:41] + 0.3 / np.arange(1, 41)
    assert_allclose(cepstra(spec, vector[None] + 0.3 * np.eye(1, 7), 40)[0], expected, atol=1e-12)


def test_a_list_has_all_that_one_period_has():
    orders = [(0, 1, 1, 6), (1, 0, 0, 66)]
    z = simulate(
        420, 0.2, seasonal_order=orders, seasonal_ar=[0.5], seasonal_ma=[-0.6], random_state=0
    )
    X = noise(420, 1)[:, None]
    y = np.exp((z + X[:, 0]) / 10)
    y[[3, 150]] = np.nan
    model = ARFIMA(d_max=0.5, seasonal_order=orders, boxcox=0, variance="seasonal", dist="t")
    score = model.fit(X[:400], y[:400]).score(X[400:], y[400:])
    single = ARFIMA(d_max=0.5, seasonal_order=orders[0], boxcox=0).fit(X[:400], y[:400])
    assert compare({"one": single, "two": model}).index[0] == "two"
    assert bic_scorer(model) > bic_scorer(single)
    loaded = pickle.loads(pickle.dumps(model))
    assert loaded.score(X[400:], y[400:]) == score
    assert "[(0, 1, 1, 6), (1, 0, 0, 66)]" in str(loaded.summary())
    assert_allclose(
        loaded.forecast(1, X[400:401]), model.update(X[400:], y[400:]).fittedvalues_[400]
    )


def test_a_second_period_that_is_left_out_is_added_by_the_remedy():
    orders, held = [(0, 1, 1, 6), (1, 0, 0, 42)], {"seasonal_ar": [0.3], "seasonal_ma": [-0.6]}
    y = simulate(600, seasonal_order=orders, random_state=0, **held)
    y = pd.Series(y, pd.date_range("2024", periods=600, freq="4h"))
    first = caught(ARFIMA(seasonal_order=orders[0]).fit, y)[0].remedies[0]
    assert first.arguments == {"seasonal_order": [orders[0], (1, 0, 1, 42)]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"seasonal_order": [(1, 0, 0, s) for s in (2, 3, 5, 7)]},
            "4 periods.*limit is 3.*seasons",
        ),
        ({"seasonal_order": [(1, 0, 0, 24), (1, 0, 0, 701)]}, "limit of 700.*seasons=701"),
        ({"seasonal_order": [(1, 0, 0, 24), (1, 0, 0, 168)]}, "fewer than two cycles of 168"),
        ({"seasonal_order": [(1, 0, 0, 12), (0, 1, 0, 12)]}, "same period"),
        ({"seasonal_order": [(1, 0, 0, 4), (1, 0, 12)]}, "or a list of those"),
        ({"seasonal_order": [(1, 0, 0, 4), (1, 0, 0, 9)], "seasonal_ar": [0.5]}, "has 2 such"),
    ],
)
def test_what_cannot_be_fitted_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        ARFIMA(**arguments).fit(noise(300))

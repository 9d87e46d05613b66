"""Seasonal terms and harmonics at a fractional d, against dense algebra in 120 digits."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skfima import ARFIMA, ARTFIMA, simulate
from tests.oracle import DIGITS, Dense, autocovariance
from tests.solving import solved_by, stable_fits
from tests.strategies import memory, rounded, seeds

N, STEPS = 36, 7
gaps = st.just([]) | st.lists(st.integers(0, N - 1), max_size=11, unique=True)
coefficients = st.lists(rounded(-0.8, 0.8), max_size=1)
moving = st.lists(st.sampled_from([-1.0, -0.999]) | rounded(-0.9, 0.9), max_size=1)


def product(ordinary, seasonal, period, sign):
    spread = np.zeros(period * len(seasonal))
    spread[period - 1 :: period] = seasonal
    return tuple(sign * np.convolve([1, *sign * np.array(ordinary)], [1, *sign * spread])[1:])


@st.composite
def models(draw):
    """An estimator with every parameter held, and the oracle's arguments for it."""
    period, seasonal_diffs = draw(st.integers(2, 5)), draw(st.integers(0, 1))
    ar, seasonal_ar, ma, seasonal_ma = map(draw, (coefficients, coefficients, coefficients, moving))
    n_diffs, tempering = draw(st.integers(0, 2)), draw(st.sampled_from([0, 0, 0.05]))
    d = draw(memory(-1.0, n_diffs + 0.4999))
    model = ARTFIMA(tempering=tempering) if tempering else ARFIMA(d_max=n_diffs + 0.5)
    model.set_params(
        p=len(ar),
        q=len(ma),
        seasonal_order=(len(seasonal_ar), seasonal_diffs, len(seasonal_ma), period),
        **{"d": d, "ar": ar, "ma": ma, "seasonal_ar": seasonal_ar, "seasonal_ma": seasonal_ma},
    )
    polynomials = product(ar, seasonal_ar, period, -1), product(ma, seasonal_ma, period, 1)
    return model, (d, *polynomials, tempering, period * seasonal_diffs)


def series(seed, noise, missing):
    d, lag = noise[0], noise[-1]
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((N + STEPS, 1))
    y = 3 + X[:, 0] + simulate(N + STEPS, min(d, 2.0), random_state=rng)
    y[missing] = y[N:] = np.nan
    assume(all(np.isfinite(y[season::lag]).sum() > 2 for season in range(lag)))
    return X, y


def fewest_diffs(noise):
    d, _, _, tempering, _ = noise
    return 0 if tempering else max(0, math.floor(d + 0.5))


def design(X, n_diffs, lag):
    """The trend that the differences leave, one harmonic of the period 7.5, and X."""
    t = np.arange(len(X))
    trend = [(t + 1.0) ** power for power in range(n_diffs + bool(lag), 2)]
    return np.column_stack([*trend, np.sin(2 * np.pi * t / 7.5), np.cos(2 * np.pi * t / 7.5), X])


@settings(max_examples=80)
@given(models(), gaps, seeds)
def test_likelihood_and_predictions(drawn, missing, seed):
    model, noise = drawn
    (X, y), lag = series(seed, noise, missing), noise[-1]
    fits = stable_fits(model.set_params(trend="ct", seasons={7.5: 1}), X[:N], y[:N])
    taken = fits["fft"].n_diffs_
    loglik, sigma2 = Dense(len(y), taken, *noise).loglik(y, design(X, taken, lag))

    fewest = fewest_diffs(noise)
    dense, targets = Dense(len(y), fewest, *noise), np.flatnonzero(np.isnan(y))
    mean, covariance = dense.krige(y, targets, design(X, fewest, lag))
    for solver, fit in fits.items():
        with solved_by(solver):
            assert fit.loglik_ == pytest.approx(loglik, abs=1e-6)
            assert fit.sigma2_ == pytest.approx(sigma2, rel=1e-6)
            filled = fit.interpolate()
            means = np.concatenate([filled["mean"], fit.forecast(STEPS, X[N:])])
            variances = np.concatenate([filled["variance"], fit.forecast_var(STEPS, X[N:])])
            assert_allclose(means, mean, rtol=1e-6, atol=1e-6)
            assert_allclose(variances, sigma2 * covariance.diagonal(), rtol=1e-6)


@settings(max_examples=20)
@given(models(), gaps, seeds)
def test_restricted_likelihood(drawn, missing, seed):
    model, noise = drawn
    X, y = series(seed, noise, missing)
    model.set_params(trend="ct", seasons={7.5: 1}, method="reml").fit(X[:N], y[:N])
    dense, columns = Dense(len(y), model.n_diffs_, *noise), design(X, model.n_diffs_, noise[-1])
    assert model.modes_["loglik"][0] == pytest.approx(dense.loglik(y, columns, True)[0], abs=1e-6)


@settings(max_examples=40)
@given(models(), st.lists(st.integers(0, 14), max_size=6, unique=True), seeds)
def test_one_step_predictions_with_gaps_among_the_first_values(drawn, missing, seed):
    model, noise = drawn
    y = series(seed, noise, missing)[1][:N]
    dense, observed = Dense(N, fewest_diffs(noise), *noise), np.flatnonzero(~np.isnan(y))
    rows = np.pad(dense.flat[observed], ((0, 0), (0, 1)))  # NumPy 2.0 needs a column
    ranks = [np.linalg.matrix_rank(rows[: i + 1]) for i in range(len(observed))]
    is_used_up = np.diff(ranks, prepend=0) > 0

    # A huge variance stands in for the flat prior, which the first rows cannot identify.
    flat = dense.flat.astype(int).astype(object)
    with localcontext(prec=DIGITS):
        dense.covariance = dense.covariance + flat @ flat.T * Decimal(10) ** 40
    dense.flat, dense.n_diffs = np.empty((N, 0)), 0
    times = observed[1:][~is_used_up[1:]][[0, 1, 3, 6, -1]]
    laws = {t: dense.krige(np.where(np.arange(N) < t, y, np.nan), [t]) for t in times}
    for solver, fit in stable_fits(model.set_params(trend="n"), y).items():
        with solved_by(solver):
            assert list(np.isnan(fit.resid_[observed])) == list(is_used_up)
            for t, (mean, variance) in laws.items():
                assert fit.fittedvalues_[t] == pytest.approx(mean[0], rel=1e-6, abs=1e-6)
                expected = (y[t] - mean[0]) / np.sqrt(fit.sigma2_ * variance[0, 0])
                assert fit.std_resid_[t] == pytest.approx(expected, rel=1e-5, abs=1e-6)


HELD = {"ar": [0.4], "seasonal_ar": [0.5], "seasonal_ma": [-0.3]}
NOISE = 0.3, product([0.4], [0.5], 4, -1), product([], [-0.3], 4, 1)


def test_the_autocovariance_and_the_spectrum():
    model = ARFIMA(1, d=0.3, seasonal_order=(1, 0, 1, 4), **HELD).fit(simulate(60, random_state=0))
    expected = np.array(autocovariance(30, *NOISE), float)
    assert_allclose(model.autocovariance(29), model.sigma2_ * expected, rtol=1e-9)
    z = np.exp(-1j * np.array([0.3, np.pi / 2, 2.0]))
    transfer = (1 - 0.3 * z**4) / (1 - 0.4 * z) / (1 - 0.5 * z**4) / (1 - z) ** 0.3
    density = model.sigma2_ / (2 * np.pi) * np.abs(transfer) ** 2
    assert_allclose(model.spectral_density(-np.angle(z)), density)

    model.set_params(seasonal_order=(1, 1, 1, 4)).fit(simulate(60, random_state=0))
    density = model.sigma2_ / (2 * np.pi) * np.abs(transfer / (1 - z**4))[::2] ** 2
    assert_allclose(model.spectral_density([0.3, 2.0]), density)
    with pytest.raises(ValueError, match="seasonal difference the model is not stationary"):
        model.autocovariance(3)


@pytest.mark.parametrize("seasonal_diffs", [0, 1])
def test_simulations_have_the_covariance(seasonal_diffs):
    order = (1, seasonal_diffs, 1, 4)
    draws = simulate(14, 0.3, seasonal_order=order, **HELD, size=200_000, random_state=0)
    covariance = Dense(14, 0, *NOISE, lag=4 * seasonal_diffs).covariance.astype(float)
    white = np.linalg.solve(np.linalg.cholesky(covariance), draws.T)
    assert_allclose(np.cov(white), np.eye(14), atol=0.015)  # 4.7 standard errors or more


def test_paths_have_the_joint_law():
    y = np.append(simulate(N, 0.3, random_state=0), np.full(STEPS, np.nan))
    y[[2, 30]] = np.nan
    model = ARFIMA(1, d=0.3, seasonal_order=(1, 1, 1, 4), **HELD).fit(y[:N])
    mean, covariance = Dense(len(y), 0, *NOISE, lag=4).krige(y, np.arange(N, len(y)))
    paths = model.sample_paths(STEPS, 200_000, random_state=0)
    white = np.linalg.solve(np.linalg.cholesky(model.sigma2_ * covariance), (paths - mean).T)
    assert_allclose(white.mean(axis=1), 0, atol=0.01)
    assert_allclose(np.cov(white), np.eye(STEPS), atol=0.015)

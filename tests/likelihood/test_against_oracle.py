"""The fast likelihood and predictions, against dense algebra in 120 digits."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skfima import ARFIMA, ARTFIMA, simulate
from tests.oracle import Dense
from tests.solving import solved_by, stable_fits
from tests.strategies import ar_parts, memory, polynomial, rounded, seeds

N, STEPS = 26, 4
gaps = st.lists(st.integers(0, N - 1), max_size=11, unique=True)
trends = st.sampled_from(["n", "c", "ct"])


def series(seed, d, missing):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((N + STEPS, 1))
    y = 3 + X[:, 0] + simulate(N + STEPS, min(d, 2.0), random_state=rng)
    y[missing] = np.nan
    return X, y


def dense_design(X, trend, n_diffs):
    """The terms that the differences leave."""
    powers = range(n_diffs, {"n": 0, "c": 1, "ct": 2}[trend])
    return np.column_stack([*(np.arange(1.0, len(X) + 1) ** k for k in powers), X])


def check(model, X, y, trend, noise, tolerance):
    fits = stable_fits(model, X[:N], y[:N])
    past = np.concatenate([y[:N], np.full(STEPS, np.nan)])
    taken = fits["fft"].n_diffs_
    loglik, sigma2 = Dense(len(y), taken, *noise).loglik(past, dense_design(X, trend, taken))

    fewest = 0 if fits["fft"].tempering_ else max(0, math.floor(noise[0] + 0.5))
    targets = np.flatnonzero(np.isnan(past))
    dense = Dense(len(y), fewest, *noise)
    mean, covariance = dense.krige(past, targets, dense_design(X, trend, fewest))
    for solver, fit in fits.items():
        with solved_by(solver):
            assert fit.loglik_ == pytest.approx(loglik, abs=tolerance)
            assert fit.sigma2_ == pytest.approx(sigma2, rel=tolerance)
            filled = fit.interpolate()
            means = np.concatenate([filled["mean"], fit.forecast(STEPS, X[N:])])
            variances = np.concatenate([filled["variance"], fit.forecast_var(STEPS, X[N:])])
            assert_allclose(means, mean, rtol=1e-5, atol=1e-5)
            assert_allclose(variances, sigma2 * covariance.diagonal(), rtol=1e-5)


@settings(max_examples=100)
@given(st.data(), st.integers(0, 3), ar_parts(), polynomial(), trends, st.just([]) | gaps, seeds)
def test_arfima(data, n_diffs, ar, ma, trend, missing, seed):
    d = data.draw(memory(-1.0, n_diffs + 0.4999))
    model = ARFIMA(len(ar), len(ma), trend=trend, d=d, ar=ar, ma=ma, d_max=n_diffs + 0.5)
    check(model, *series(seed, d, missing), trend, (d, ar, ma), 1e-7)


@settings(max_examples=60)
@given(memory(-1, 3), rounded(-6, 0.47), ar_parts(0.9), polynomial(), trends, gaps, seeds)
def test_artfima(d, log_tempering, ar, ma, trend, missing, seed):
    tempering = 10**log_tempering
    model = ARTFIMA(len(ar), len(ma), trend=trend, d=d, tempering=tempering, ar=ar, ma=ma)
    check(model, *series(seed, d, missing), trend, (d, ar, ma, tempering), 1e-5)


@settings(max_examples=25)
@given(memory(-1, 1.4999), ar_parts(0.9), polynomial(0.9), gaps, seeds)
def test_restricted_likelihood(d, ar, ma, missing, seed):
    X, y = series(seed, d, missing)
    model = ARFIMA(len(ar), len(ma), d=d, ar=ar, ma=ma, d_max=1.5, method="reml")
    loglik, sigma2 = Dense(len(y), 1, d, ar, ma).loglik(y, X, restricted=True)
    for solver, fit in stable_fits(model, X, y).items():
        with solved_by(solver):
            assert fit.modes_["loglik"][0] == pytest.approx(loglik, abs=1e-7)
            assert fit.sigma2_ == pytest.approx(sigma2, rel=1e-7)


@settings(max_examples=25)
@given(memory(-1, 2.4), st.sampled_from([0, 0.05]), ar_parts(0.9), polynomial(0.9), gaps, seeds)
def test_one_step_predictions(d, tempering, ar, ma, missing, seed):
    y = series(seed, d, missing)[1][:N]
    held = {"trend": "n", "d": d, "ar": ar, "ma": ma}
    family = ARTFIMA(tempering=tempering) if tempering else ARFIMA()
    fits = stable_fits(family.set_params(p=len(ar), q=len(ma), **held), y)
    taken, observed = fits["fft"].n_diffs_, np.flatnonzero(~np.isnan(y))
    dense, rows = Dense(N, taken, d, ar, ma, tempering), observed[[max(taken, 1), 5, -1]]
    laws = {t: dense.krige(np.where(np.arange(N) < t, y, np.nan), [t]) for t in rows}
    for solver, fit in fits.items():
        with solved_by(solver):
            assert np.isnan(fit.resid_[observed[:taken]]).all()
            for t, (mean, variance) in laws.items():
                assert fit.fittedvalues_[t] == pytest.approx(mean[0], rel=1e-6, abs=1e-6)
                expected = (y[t] - mean[0]) / np.sqrt(fit.sigma2_ * variance[0, 0])
                assert fit.std_resid_[t] == pytest.approx(expected, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("d", [0.3, 1.2])
def test_sample_paths_have_the_joint_law(d):
    X, y = series(0, d, [3, 20])
    model = ARFIMA(1, 1, d=d, ar=[0.5], ma=[0.4]).fit(X[:N], y[:N])
    y[N:] = np.nan
    dense = Dense(len(y), model.n_diffs_, d, (0.5,), (0.4,))
    mean, covariance = dense.krige(y, np.arange(N, len(y)), dense_design(X, "c", model.n_diffs_))
    paths = model.sample_paths(STEPS, 200_000, X[N:], random_state=0)
    white = np.linalg.solve(np.linalg.cholesky(model.sigma2_ * covariance), (paths - mean).T)
    assert_allclose(white.mean(axis=1), 0, atol=0.01)  # 4.5 standard errors
    assert_allclose(np.cov(white), np.eye(STEPS), atol=0.015)

"""Fractional Gaussian noise, against dense algebra on its textbook autocovariance."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, linalg
from sklearn.base import clone

from skfima import ARFIMA, FractionalGaussianNoise, compare, simulate, simulate_fgn
from skfima.datasets import load_nile_minima
from skfima.exceptions import BoundaryWarning
from tests.solving import SOLVERS, solved_by
from tests.strategies import rounded, seeds

NILE = load_nile_minima()
hursts = st.sampled_from([0.02, 0.5, 0.98]) | rounded(0.02, 0.98)


def correlations(hurst, n):
    with localcontext(prec=40):
        powers = [Decimal(lag) ** Decimal(2 * hurst) for lag in range(n + 1)]
        return np.array(
            [(powers[h + 1] + powers[abs(h - 1)]) / 2 - powers[h] for h in range(n)], float
        )


def dense(hurst, n_diffs, y, X):
    """The log-likelihood, and the mean and variance at each NaN. The first value is observed."""
    n, seen = len(y), ~np.isnan(y)
    loadings = linalg.cholesky(linalg.toeplitz(correlations(hurst, n)))
    loadings = loadings.cumsum(axis=1) if n_diffs else loadings  # squaring them would cost digits
    upper, k = (
        np.linalg.qr(np.hstack([loadings[:, seen], loadings[:, ~seen]]), mode="r"),
        seen.sum(),
    )
    design, root, cross = np.column_stack([np.ones(n), X]), upper[:k, :k].T, upper[:k, k:]
    white = linalg.solve_triangular(root, np.column_stack([design, y])[seen], lower=True)
    triangle, count = np.linalg.qr(white, mode="r"), seen.sum() - n_diffs
    scale = triangle[-1, -1] ** 2 / count
    total = np.log(root.diagonal() ** 2).sum() + n_diffs * np.log(triangle[0, 0] ** 2)
    left = np.linalg.solve(triangle[:-1, :-1].T, design[~seen].T - white[:, :-1].T @ cross)
    mean = cross.T @ white[:, -1] + left.T @ triangle[:-1, -1]
    variance = (upper[k:, k:] ** 2).sum(axis=0) + (left**2).sum(axis=0)
    return -(total + count * (np.log(2 * np.pi * scale) + 1)) / 2, mean, scale * variance


@settings(max_examples=40)
@given(
    hursts,
    st.integers(0, 1),
    st.sampled_from([12, 90, 700]),
    st.integers(0, 12),
    st.sampled_from(list(SOLVERS)),
    seeds,
)
def test_the_likelihood_and_the_predictions(hurst, n_diffs, n, n_gaps, solver, seed):
    rng = np.random.default_rng(seed)
    X, y = rng.standard_normal((n + 5, 1)), simulate_fgn(n + 5, hurst, random_state=rng)
    y = 3 + X[:, 0] + (y.cumsum() if n_diffs else y)
    y[rng.integers(1, n, n_gaps * (n > 12))] = y[n:] = np.nan
    loglik, mean, variance = dense(hurst, n_diffs, y, X)
    with solved_by(solver):
        model = FractionalGaussianNoise(hurst, n_diffs=n_diffs).fit(X[:n], y[:n])
        filled = model.interpolate()
        assert model.loglik_ == pytest.approx(loglik, abs=1e-6)
        assert_allclose([*filled["mean"], *model.forecast(5, X[n:])], mean, rtol=1e-6, atol=1e-6)
        assert_allclose([*filled["variance"], *model.forecast_var(5, X[n:])], variance, rtol=1e-6)


@pytest.mark.parametrize("hurst", [0.05, 0.3, 0.9])
def test_the_moments_agree_with_each_other(hurst):
    model = FractionalGaussianNoise(hurst, trend="n").fit(
        simulate_fgn(3_000, hurst, random_state=0)
    )
    gamma = model.autocovariance(300)
    assert_allclose(gamma / gamma[0], correlations(hurst, 301), rtol=1e-7)
    total = integrate.quad(lambda t: 2 * model.spectral_density(t**5) * 5 * t**4, 0, np.pi**0.2)[0]
    assert total == pytest.approx(gamma[0], rel=1e-6)
    far_from_start = model.sigma2_ * np.cumsum(model.impulse_response(2) ** 2)
    assert_allclose(model.forecast_var(3), far_from_start, rtol=1e-3)


@pytest.mark.parametrize("hurst", [0.1, 0.8])
def test_draws_have_the_covariance(hurst):
    draws = simulate_fgn(11, hurst, size=200_000, random_state=0)
    white = np.linalg.solve(np.linalg.cholesky(linalg.toeplitz(correlations(hurst, 11))), draws.T)
    assert_allclose(np.cov(white), np.eye(11), atol=0.015)
    assert simulate_fgn(1, hurst).shape == (1,)


def test_the_nile_as_in_r():
    model = FractionalGaussianNoise().fit(NILE)
    assert (model.hurst_, model.stderr_["d"]) == pytest.approx((0.83148, 0.0246), abs=2e-4)
    assert -3757.464 <= model.loglik_ < -3757.462
    assert_allclose(model.forecast(3), [1134.1, 1146.4, 1151.3], atol=0.5)
    whittle = FractionalGaussianNoise(method="whittle").fit(NILE)
    assert (whittle.hurst_, whittle.stderr_["d"]) == pytest.approx((0.8374, 0.0260), abs=0.003)
    assert FractionalGaussianNoise(method="reml").fit(NILE).hurst_ > model.hurst_
    for end in model.conf_int(method="profile").loc["d"]:
        drop = model.loglik_ - FractionalGaussianNoise(end + 0.5).fit(NILE).loglik_
        assert drop == pytest.approx(1.9207, abs=5e-3)


@pytest.mark.parametrize("hurst", [0.2, 0.9])
def test_it_is_unbiased_where_arfima_is_not(hurst):
    series = simulate_fgn(1_000, hurst, size=20, random_state=0)
    ours, arfima = (
        np.mean([clone(model).fit(y).hurst_ for y in series])
        for model in (FractionalGaussianNoise(), ARFIMA())
    )
    assert abs(ours - hurst) < 0.015 < 0.05 < abs(arfima - hurst)
    if hurst < 0.5:
        y = series.ravel()[:1_000]
        table = compare([ARFIMA().fit(y), FractionalGaussianNoise().fit(y)])
        assert table.index[0] == "FractionalGaussianNoise()"


@pytest.mark.parametrize("method", ["ml", "reml", "whittle"])
def test_a_path(method):
    walk = simulate(1_000, 1, random_state=0)
    with pytest.warns(BoundaryWarning, match="Pass n_diffs=1") as caught:
        FractionalGaussianNoise(method=method).fit(walk)
    assert "n_diffs=1" in str(caught[0].message)
    model = FractionalGaussianNoise(n_diffs=1, method=method).fit(walk)
    assert (model.hurst_, model.d_) == pytest.approx((0.5, 1), abs=0.05)
    assert model.summary().title == f"fGn(H = {model.hurst_:.3f})"


@pytest.mark.parametrize("hurst", [0, 1, 1.5, -0.2])
def test_h_is_between_0_and_1(hurst):
    for call in (lambda: simulate_fgn(9, hurst), lambda: FractionalGaussianNoise(hurst).fit(NILE)):
        with pytest.raises(ValueError, match="between 0 and 1"):
            call()

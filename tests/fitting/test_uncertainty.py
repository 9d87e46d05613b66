"""Covariances, profiles and criteria, against dense algebra and textbook formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal
from statsmodels.tools import eval_measures
from statsmodels.tools.numdiff import approx_hess3

from skfima import ARFIMA, ARTFIMA, Whittle, simulate
from tests.oracle import Dense


def tempered_density(y, d, tempering, sigma2):
    """The log density of a series with no mean, from the Fourier coefficients of its spectrum."""
    z = np.exp(2j * np.pi * np.arange(4_096) / 4_096)
    gamma = np.fft.ifft(abs(1 - np.exp(-tempering) * z) ** (-2 * d)).real[: len(y)]
    return multivariate_normal.logpdf(y, cov=sigma2 * toeplitz(gamma))


def test_the_tempered_covariance_is_the_inverse_of_the_dense_information():
    y = 3 * simulate(150, 1.2, tempering=0.2, random_state=0)
    model = ARTFIMA(trend="n").fit(y)
    hessian = approx_hess3(model.params_.to_numpy(), lambda x: tempered_density(y, *x))
    expected = np.linalg.inv(-hessian)
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))  # some entries are near 0
    assert_allclose(model.cov_params_ / scale, expected / scale, atol=0.01)


@pytest.mark.parametrize(("method", "count"), [("ml", 30), ("reml", 26)])
def test_the_variance_of_white_noise_has_a_chi_squared_error(method, count):
    y, *columns = 3 * simulate(30, size=4, random_state=0)
    model = ARFIMA(d=0, method=method).fit(np.transpose(columns), y)
    squares = np.linalg.lstsq(np.column_stack([np.ones(30), *columns]), y)[1].item()
    assert model.sigma2_ == pytest.approx(squares / count)
    assert model.stderr_["sigma2"] == pytest.approx(squares / count * np.sqrt(2 / count))


@pytest.mark.parametrize(("taper", "factor"), [(0, 1), (1, 3 / 2), (2, 35 / 18), (3, 231 / 100)])
def test_whittles_standard_error_is_hurvich_and_chens(taper, factor):
    model = Whittle(d_max=taper + 0.5).fit(simulate(200, 0.1, random_state=0))
    assert model.stderr_["d"] ** 2 == pytest.approx(factor * 6 / np.pi**2 / (200 - taper), rel=1e-5)


@pytest.mark.parametrize("d_max", [0.5, 1.5, 2.5])
def test_whittles_objective_curves_as_its_standard_error_says(d_max):
    # Rival modes are judged by differences in the objective, so its scale matters.
    y = simulate(20_000, 0.2, random_state=0)
    model = Whittle(d_max=d_max).fit(y)
    sides = [
        Whittle(d=model.d_ + side * model.stderr_["d"], d_max=d_max).fit(y).modes_["loglik"][0]
        for side in (-1, 1)
    ]
    assert model.modes_["loglik"][0] - np.mean(sides) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("method", ["ml", "reml"])
def test_the_profile_is_of_the_likelihood_that_was_maximised(method):
    y, grid = simulate(40, 0.2, random_state=0), [-0.3, 0.1, 0.4]
    profile = ARFIMA(d_max=0.5, method=method).fit(y).profile_loglik(grid)
    dense = [Dense(40, 0, d).loglik(y, np.ones(40), method == "reml")[0] for d in grid]
    assert_allclose(np.diff(profile), np.diff(dense), atol=1e-7)


def test_the_likelihood_after_an_update_keeps_the_fitted_variance():
    y = simulate(100, 0.8, tempering=0.2, random_state=0) * np.repeat([1, 2], 50)
    model = ARTFIMA(d=0.8, tempering=0.2, trend="n").fit(y[:50]).update(y[50:])
    assert model.loglik_ == pytest.approx(tempered_density(y, 0.8, 0.2, model.sigma2_))


@pytest.mark.parametrize("missing", [[], [5, 6, 20]])
@pytest.mark.parametrize(("d_max", "n_diffs", "count"), [(0.5, 0, 4), (1.5, 1, 3)])
def test_the_criteria_are_statsmodels(d_max, n_diffs, count, missing):
    y = simulate(40, 0.2, ar=[-0.5], random_state=0)
    y[missing] = np.nan
    model = ARFIMA(1, d_max=d_max).fit(y)  # d, ar, sigma2, and a constant unless differenced away
    for name in ("aic", "aicc", "bic"):
        expected = getattr(eval_measures, name)(model.loglik_, 40 - len(missing) - n_diffs, count)
        assert getattr(model, f"{name}_") == pytest.approx(expected)

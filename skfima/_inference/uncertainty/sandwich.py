"""Covariances that stay valid when the variance of the innovations changes.

They are sandwiches (White 1980), with the scores of Cavaliere, Nielsen and Taylor (2017). Each is
found as the factor by which the squared residuals inflate the information, so a model's own
covariance is scaled, whichever likelihood it came from.
"""

import numpy as np
from scipy import fft

from skfima._inference.estimate import Estimate
from skfima._inference.whittle_surface import LogSpectrum
from skfima._model.filters import Convolution
from skfima._solvers.conditional import Conditional
from skfima._typing import Array

# The slopes of d beyond this many lags hold a 30,000th of its information.
_MAX_LAGS = 20_000


def cepstral_slopes(estimate: Estimate, n_lags: int) -> Array:
    """The derivatives of the log spectrum's cosine coefficients, as ``[parameter, lag - 1]``.

    For d they are ``1 / lag``.
    """
    spec, size = estimate.spec, fft.next_fast_len(max(2 * n_lags, 512), real=True)
    slopes = np.empty((1, len(spec.held), size))
    frequencies = np.pi * (np.arange(size) + 0.5) / size
    LogSpectrum(spec, frequencies)(spec.vector(estimate.process)[None], slopes)
    return fft.dct(slopes[0])[:, 1 : n_lags + 1] / (2 * size)


def robust_covariance(estimate: Estimate, residuals: Array) -> Array:
    """Return the sandwich form of `Estimate.covariance`.

    For sigma2 it allows for heavy tails alone.
    """
    covariance, seen = estimate.covariance.copy(), ~np.isnan(residuals)
    e = np.where(seen, residuals, 0.0) / np.sqrt(np.mean(residuals[seen] ** 2))
    known = np.flatnonzero(np.isfinite(covariance.diagonal()[:-1]))
    block, sigma2 = np.ix_(known, known), estimate.sigma2
    lent, slopes = 0.0, np.empty(0)
    if len(known):
        kernels = cepstral_slopes(estimate, min(len(e), _MAX_LAGS))[known]
        scores = np.array([Convolution(np.append(0.0, b), len(e))(e) for b in kernels])
        robust = _inflated(covariance[block], scores[:, seen], e[seen] ** 2)
        slopes = np.linalg.lstsq(covariance[block], covariance[known, -1] / sigma2)[0]
        covariance[block], lent = robust, slopes @ robust @ slopes
        covariance[known, -1] = covariance[-1, known] = sigma2 * robust @ slopes
    with np.errstate(over="ignore"):
        covariance[-1, -1] = np.square(sigma2) * (lent + np.var(e[seen] ** 2) / seen.sum())
    return covariance


def robust_coefficient_covariance(model: Conditional) -> Array:
    """Return the sandwich form of `Conditional.coefficient_covariance`."""
    covariance, e = model.coefficient_covariance(), model.quick_residuals
    if not len(covariance):
        return covariance
    columns = model.whitened(model.sample.design)
    seen = ~np.isnan(e + columns[0])
    return inflated_by_residuals(covariance, columns[:, seen], e[seen] ** 2 / np.mean(e[seen] ** 2))


def inflated_by_residuals(covariance: Array, columns: Array, squares: Array) -> Array:
    """The sandwich of a regression on whitened columns, whose residuals have these squares."""
    # A row's squared residual falls by its leverage. With that added back, a dummy for one row,
    # whose residual is zero, keeps its usual error.
    leverage = (np.linalg.qr(columns.T)[0] ** 2).sum(axis=1)
    return _inflated(covariance, columns, squares * (1 - leverage.mean()) + leverage)


def _inflated(covariance: Array, columns: Array, squares: Array) -> Array:
    """Inflate a covariance to its sandwich form.

    The scores of its coefficients are the ``columns`` times errors that have these ``squares``.
    """
    basis, triangle = np.linalg.qr(columns.T)
    basis *= np.where(triangle.diagonal() < 0, -1, 1)
    scale = np.sqrt(covariance.diagonal())
    correlation = covariance / np.outer(scale, scale) + 1e-12 * np.eye(len(scale))
    # Reversing the order makes the Cholesky factor upper triangular.
    root = scale[:, None] * np.linalg.cholesky(correlation[::-1, ::-1])[::-1, ::-1]
    return root @ (basis.T * squares) @ basis @ root.T

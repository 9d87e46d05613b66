"""The one-step errors of a short series under many draws at once, in O(n^2)."""

import numpy as np

from skfima._model.fractional import FractionalCore
from skfima._model.polynomials import multiply
from skfima._solvers.fft.batch import autocovariances
from skfima._typing import Array


def arfima_autocovariances(delta: Array, phi: Array, theta: Array, length: int) -> Array:
    """``[lag, draw]``, for memory from -2 to 0.5 and a row of each polynomial."""
    while (is_low := delta < -0.75).any():  # as in `FractionalNoise.factorise`
        theta = multiply(theta, np.column_stack([np.ones(len(delta)), -1.0 * is_low]))
        delta = delta + is_low
    q = theta.shape[1] - 1
    gamma = autocovariances(FractionalCore(delta[:, None], 2), phi, length + q)
    both_sides, result = np.vstack([gamma[q:0:-1], gamma]), np.zeros((length, len(delta)))
    for lag in range(q + 1):
        weight = (theta[:, lag:] * theta[:, : q + 1 - lag]).sum(axis=1) / (1 if lag else 2)
        result += weight * (both_sides[q - lag :][:length] + both_sides[q + lag :][:length])
    return result


def whiten(gamma: Array, columns: Array) -> tuple[Array, Array]:
    """Standardised errors ``[draw, column, time]`` and their log variances ``[draw, time]``.

    The recursion is Levinson's (1947) and Durbin's (1960). A draw whose covariance is singular to
    working precision gets NaN.
    """
    length, count = columns.shape[1], gamma.shape[1]
    errors, variances = np.empty((length, len(columns), count)), np.empty((length, count))
    weights, backwards = np.zeros((length, count)), np.ascontiguousarray(columns[:, ::-1])
    weights[0], variances[0], errors[0] = 1.0, gamma[0], columns[:, :1]
    with np.errstate(all="ignore"):
        for t in range(1, length):
            partial = np.einsum("ij,ij->j", weights[:t], gamma[t:0:-1]) / variances[t - 1]
            weights[1 : t + 1] -= partial * weights[t - 1 :: -1]
            variances[t] = variances[t - 1] * (1 - partial * partial)
            errors[t] = backwards[:, length - 1 - t :] @ weights[: t + 1]
        errors /= np.sqrt(variances)[:, None]
        return np.ascontiguousarray(errors.transpose(2, 1, 0)), np.log(variances).T

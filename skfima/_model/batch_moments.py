"""Autocovariances for a batch of parameters at once, from the noise's mixture of exponentials.

They are quick, but lose digits as an AR root nears the unit circle. `ARInitialState` does not.
"""

import functools
import math

import numpy as np

from skfima._model.filters import decay_powers
from skfima._model.fractional import FractionalCore
from skfima._model.noise import Core
from skfima._model.polynomials import multiply
from skfima._typing import Array


def mixture_over(core: Core, phi: Array) -> tuple[Array, Array]:
    """Return ``w / phi(x)`` and the powers of x, for the weights w and decays x of the mixture.

    Their products sum to the covariance of the AR process with its noise h steps later.
    """
    log_decays, weights = core.mixture()
    powers = _powers(log_decays.tobytes(), 1 << math.ceil(math.log2(core.length + phi.shape[1])))
    return weights / (phi @ powers[: phi.shape[1]]), powers


def arfima_autocovariances(delta: Array, phi: Array, theta: Array, length: int) -> Array:
    """Return the autocovariances as ``[lag, draw]``, for memory from -2 to 0.5."""
    # Whole differences move into the MA part, as in `FractionalNoise.factorise`.
    while (is_low := delta < -0.75).any():
        theta = multiply(theta, np.column_stack([np.ones(len(delta)), -1.0 * is_low]))
        delta = delta + is_low
    q = theta.shape[1] - 1
    gamma = _ar_autocovariances(FractionalCore(delta[:, None], 2), phi, length + q)
    both_sides, result = np.vstack([gamma[q:0:-1], gamma]), np.zeros((length, len(delta)))
    for lag in range(q + 1):
        weight = (theta[:, lag:] * theta[:, : q + 1 - lag]).sum(axis=1) / (1 if lag else 2)
        result += weight * (both_sides[q - lag :][:length] + both_sides[q + lag :][:length])
    return result


def _ar_autocovariances(core: Core, phi: Array, length: int) -> Array:
    """Return the autocovariances of x with ``phi(B) x = u``, as ``[lag, vector]``."""
    p, (log_decays, weights) = phi.shape[1] - 1, core.mixture()
    powers = _powers(log_decays.tobytes(), 1 << math.ceil(math.log2(length + p + 1)))
    lagged = powers[: length + p] @ (weights / (phi @ powers[: p + 1])).T
    gamma = np.vstack([yule_walker(core, phi, lagged[:p].T).T, lagged[p:]])
    lags = np.flatnonzero(phi.any(axis=0))[1:]
    coefficients = np.ascontiguousarray(phi.T[lags])
    for h in range(p + 1, length if p else 0):
        gamma[h] -= (coefficients * gamma[h - lags]).sum(axis=0)
    return gamma[:length]


def yule_walker(core: Core, phi: Array, lagged: Array) -> Array:
    """Return the autocovariance of x up to lag p, given ``Cov(x[t], u[t + h])`` for h from 1 to p.

    It solves the Yule-Walker equations with these covariances on the right side, as Brockwell and
    Davis (1991) do for an ARMA process.
    """
    p = phi.shape[1] - 1
    if not p:
        return np.reshape(core.variance, (-1, 1))
    at_zero = core.variance - (phi[:, 1:] * lagged).sum(axis=1, keepdims=True)
    return solve_yule_walker(phi, np.concatenate([at_zero, lagged], axis=1))


def solve_yule_walker(phi: Array, right: Array) -> Array:
    """For each row, the even sequence g with ``phi(B) g = right`` at the lags from 0 to p."""
    p = phi.shape[1] - 1
    _, behind, ahead = lag_tables(p)
    padded = np.concatenate([phi, np.zeros((len(phi), max(p, 1)))], axis=1)
    return np.linalg.solve(padded[:, behind] + padded[:, ahead], right[:, :, None])[:, :, 0]


@functools.lru_cache(maxsize=16)
def lag_tables(p: int) -> tuple[Array, Array, Array]:
    """Return the tables ``|i - j|`` below p, and ``i - j`` and ``i + j`` up to p.

    The last has -1 where j is 0, so that the first lag is not counted twice.
    """
    lags = np.arange(p + 1)
    behind = lags[:, None] - lags
    return np.abs(behind[:p, :p]), behind, np.where(lags > 0, lags[:, None] + lags, -1)


@functools.lru_cache(maxsize=4)
def _powers(log_decays: bytes, length: int) -> Array:
    return decay_powers(np.arange(length), np.frombuffer(log_decays))

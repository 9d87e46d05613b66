"""The autocovariances of a process with long lags, in about linear time."""

import functools
import math

import numpy as np
from scipy.signal import lfilter

from skfima._model.batch_moments import solve_yule_walker
from skfima._model.factors import TINY, Factors
from skfima._model.filters import decay_powers, exponential_sums
from skfima._model.moments import through_ma
from skfima._model.polynomials import multiply
from skfima._typing import Array


def quick_autocovariance(factors: Factors, n_lags: int) -> Array:
    """Return what `autocovariance_of_differences` does, by the Yule-Walker equations.

    That function's time grows as 200 times the cube of the AR order. This one loses digits as the
    variance grows. The MA part goes in first, so AR and MA roots that nearly cancel do no harm.
    """
    p, q = factors.ar_order, factors.ma_order
    length = max(n_lags, p, 2 * q) + 1
    core = factors.noise.core(2 if factors.noise.has_batch_core else length)
    log_decays, own = core.mixture()

    def at_decays(polynomial: Array) -> Array:
        lags = np.flatnonzero(polynomial)
        return polynomial[lags] @ decay_powers(lags, log_decays)

    # With phi(B) x = v and v = theta(B) u, the equations are phi(B) gamma(h) = cov(x[t], v[t + h]).
    # For h > q that covariance, `later`, is the core's mixture with each weight times the filters'
    # gain. For h <= q it follows backwards from the autocovariance of v.
    gains = [at_decays(factor) * at_decays(factor[::-1]) for factor in factors.ma]
    gains += [1 / at_decays(factor) for factor in factors.ar]
    of_noise, later = exponential_sums(np.array([own, math.prod(gains) * own]), log_decays, length)
    of_v = np.concatenate([of_noise[:q][::-1], [core.variance], of_noise[: 2 * q]])
    of_v = through_ma(factors, of_v)
    phi = functools.reduce(multiply, factors.ar, np.ones(1))
    nearer = _continued(factors, phi, later[:p][::-1], of_v[::-1])[p:]
    cross = np.concatenate([nearer[::-1], later])
    head = solve_yule_walker(phi[None], cross[None, : p + 1])[0]
    return _continued(factors, phi, head, cross[p + 1 : n_lags + 1])[: n_lags + 1]


def _continued(factors: Factors, phi: Array, head: Array, forcing: Array) -> Array:
    """The sequence x that starts with ``head``, and after it has ``phi(B) x = forcing``."""
    x = np.concatenate([np.convolve(phi, np.append(head, 0.0))[: len(head)], forcing + TINY])
    return functools.reduce(_divided, factors.ar, x)


def _divided(x: Array, factor: Array) -> Array:
    """``x / factor(B)``. A polynomial in ``B^s`` runs down the columns of a table of s seasons."""
    step = int(np.gcd.reduce(np.flatnonzero(factor))) or 1
    table = np.append(x, np.zeros(-len(x) % step)).reshape(-1, step)
    return lfilter([1.0], factor[::step], table, axis=0).ravel()[: len(x)]

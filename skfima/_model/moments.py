"""The autocovariance of a process, and exact draws from it."""

import numpy as np

from skfima._model.factors import Factors
from skfima._model.filters import apply_polynomial, exponential_sums
from skfima._model.process import Process
from skfima._typing import Array


def autocovariance(process: Process, n_lags: int) -> Array:
    """The autocovariance of a stationary process, at lags 0 to ``n_lags``."""
    return autocovariance_of_differences(Factors.of(process, 0), n_lags)


def autocovariance_of_differences(factors: Factors, n_lags: int) -> Array:
    """The autocovariance of the stationary differences of a process, at lags 0 to ``n_lags``.

    It follows from the core's mixture and the AR initial state, as ``docs/method.md`` derives.
    """
    q = factors.ma_order
    core, ar_state = factors.stationary_parts(n_lags + q + factors.ar_order + 2)
    if ar_state.order:
        first = np.linalg.inv(ar_state.basis)[:1]  # the first value of x, from the state
        gamma = ar_state.join(first @ ar_state.covariance, first @ ar_state.cross)[0]
    else:
        log_decays, weights = core.mixture()
        later = exponential_sums(weights[None], log_decays, core.length)[0]
        gamma = np.concatenate([[core.variance], later])
    return through_ma(factors, np.concatenate([gamma[q:0:-1], gamma[: n_lags + q + 1]]))


def through_ma(factors: Factors, gamma: Array) -> Array:
    """The autocovariances after the MA part, from earlier ones that reach q lags more each way."""
    for factor in factors.ma:
        gamma = apply_polynomial(factor, apply_polynomial(factor, gamma)[::-1])[::-1]
    return gamma


def draw(
    process: Process, length: int, size: int, rng: np.random.Generator, errors: Array | None = None
) -> Array:
    """``size`` exact draws, as sums of the stationary differences where there are any.

    Rows of ``errors`` take the place of the standard normal ones, after a Gaussian past.
    """
    factors = Factors.of(process, process.n_diffs)
    lead = 0 if errors is None else factors.ar_order  # these first values have no error to replace
    length += lead
    core, ar_state = factors.stationary_parts(max(length + factors.ma_order, factors.ar_order + 1))
    presample, reach = core.presample, core.presample.shape[1]
    e = rng.standard_normal((size, core.length))
    if errors is not None:
        e[:, -errors.shape[1] :] = errors
    e[:, :reach] += rng.standard_normal((size, len(presample))) @ presample

    # The AR state, given u: a regression on e, whose covariance is I + presample' presample.
    cross = core.filter(ar_state.cross)
    weights = cross.copy()
    inner = np.eye(len(presample)) + presample @ presample.T
    weights[:, :reach] -= np.linalg.solve(inner, presample @ cross[:, :reach].T).T @ presample
    spread = np.linalg.cholesky(ar_state.covariance - weights @ cross.T)
    state = e @ weights.T + rng.standard_normal((size, ar_state.order)) @ spread.T

    x = ar_state.join(state, core.colour(e))
    for factor in factors.ma:
        x = apply_polynomial(factor, x)
    return np.ascontiguousarray(factors.differences.integrate(x[:, :length])[:, lead:])

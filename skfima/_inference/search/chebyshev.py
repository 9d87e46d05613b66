"""The maximum over d alone, from one batch of evaluations.

Less its fall at `Noise.d_limit`, the log-likelihood is analytic in d. So the polynomial through its
values at a few Chebyshev points has it to rounding, and the last coefficients measure the error
(Trefethen 2013). That polynomial gives the maximum and the observed information.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq

from skfima._model.terms import DRange
from skfima._typing import Array

_COUNT = 20  # points, which is enough to reach the tolerance over one window
_REACH = 0.25  # a window of d extends this far to either side of its centre
_STRIDE = 1.6  # a window moves by this many reaches, so that it overlaps the last one
_MAX_WINDOWS = 4  # after so many, a climb would have been quicker
_TOLERANCE = 1e-8  # the error that the polynomial may have, in the log-likelihood
_OFF_LIMIT = 1e-7  # the slope is taken this far below the limit of d, where it is still finite
_STATIONARY = 0.6  # a first autocorrelation below this shows that d is well below 0.5

_NODES, _DEGREES = chebyshev.chebpts1(_COUNT), np.arange(_COUNT)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _COUNT - 1))
_DERIVATIVE = np.vstack([chebyshev.chebder(np.eye(_COUNT)), np.zeros(_COUNT)])


class Peak(NamedTuple):
    d: float
    loglik: float
    information: float
    sigma2: float
    sigma2_slope: float


def lag_one_d(x: Array, most_diffs: int) -> Array:
    """A rough d for each series, from its first autocorrelation ``d / (1 - d)`` (Hosking 1981)."""
    correlation = np.vecdot(x[..., 1:], x[..., :-1]) / np.vecdot(x, x)
    d, is_stationary = correlation / (1 + correlation), correlation < _STATIONARY
    if not most_diffs or is_stationary.all():
        return d
    return np.where(is_stationary, d, 1 + lag_one_d(np.diff(x), most_diffs - 1))


def interpolated_peak(
    evaluate: Callable[[Array], Array], guess: float, d_range: DRange
) -> Peak | None:
    """The maximum over d, or None if it is on an end of the range or the polynomial is inaccurate.

    ``evaluate`` gives a row of log-likelihoods and one of variances, at values of d. The window
    moves uphill from the guess until it holds the peak.
    """
    low, high, limit = d_range
    assert limit is not None
    reach = min(_REACH, (high - low) / 2)
    for _ in range(_MAX_WINDOWS):
        centre = min(max(guess, low + reach), high - reach)
        window = _Window(evaluate, centre, reach, limit)
        if not window.error < _TOLERANCE:
            return None
        left, right = centre - reach, min(centre + reach, limit - _OFF_LIMIT)
        if window.slope(left) <= 0:
            guess = centre - _STRIDE * reach
        elif window.slope(right) >= 0:
            guess = centre + _STRIDE * reach
        else:
            peak = window.at(brentq(window.slope, left, right))
            return peak if peak.information > 0 else None
        if centre == min(max(guess, low + reach), high - reach):
            break
    return None


class _Window:
    """Chebyshev series of the log-likelihood less its fall, and of the variance."""

    def __init__(
        self, evaluate: Callable[[Array], Array], centre: float, reach: float, limit: float
    ) -> None:
        self._centre, self._reach, self._limit = centre, reach, limit
        d = centre + reach * _NODES
        loglik, sigma2 = evaluate(d)
        with np.errstate(invalid="ignore"):  # where there is no likelihood, the error is NaN
            series = _TO_SERIES @ np.array([loglik - np.log(limit - d) / 2, sigma2]).T
            slopes = _DERIVATIVE @ series / reach
            self._series = np.column_stack([series, slopes, _DERIVATIVE @ slopes[:, 0] / reach])
        self.error = abs(series[-1, 0]) + abs(series[-2, 0])

    def _sums(self, d: float) -> list[float]:
        angle = math.acos(min(max((d - self._centre) / self._reach, -1.0), 1.0))
        return (np.cos(angle * _DEGREES) @ self._series).tolist()

    def slope(self, d: float) -> float:
        """The slope of the log-likelihood in ``-log(limit - d)``, which is finite at the limit."""
        return self._sums(d)[2] * (self._limit - d) - 0.5

    def at(self, d: float) -> Peak:
        smooth, sigma2, _, sigma2_slope, second = self._sums(d)
        gap = self._limit - d
        return Peak(d, smooth + math.log(gap) / 2, 0.5 / gap**2 - second, sigma2, sigma2_slope)

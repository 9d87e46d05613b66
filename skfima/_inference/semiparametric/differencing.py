"""Difference a series until a stationary method applies, and add the differences back.

Local Whittle has its normal limit for d below 0.75 (Velasco 1999), which is the threshold here.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

from skfima._inference.data import RegressionData
from skfima._inference.degenerate import MIN_LENGTH
from skfima._inference.periodogram import Residuals
from skfima._inference.semiparametric import spectral
from skfima._inference.semiparametric.kernels import plug_in_bandwidth
from skfima._inference.semiparametric.spectral import LOCAL_WHITTLE_BANDWIDTH, count_frequencies
from skfima._inference.semiparametric.two_step import MemoryFit, outside
from skfima._inference.whittle import NORMAL_BELOW
from skfima._input.parameters import check_choice, check_integer, check_real
from skfima._warnings import PendingWarning, raising, using
from skfima.exceptions import ValidRangeWarning

_MAX_DIFFS = 5

_Method = Callable[[Residuals], tuple[int, tuple[float, float]]]
"""A function from a stationary series to the bandwidth, and d with its standard error."""


def pilot(x: Residuals) -> float:
    return spectral.local_whittle(x, count_frequencies(LOCAL_WHITTLE_BANDWIDTH, len(x)))[0]


def choose_diffs(data: RegressionData, n_diffs: Any, threshold: float = NORMAL_BELOW) -> int:
    """Return the number of differences to take.

    For "auto", they are as many as bring the pilot estimate of d below the threshold.
    """
    if not isinstance(n_diffs, str):
        return check_integer("n_diffs, if it is not 'auto',", n_diffs, 0, _MAX_DIFFS)
    check_choice("n_diffs, if it is not an integer,", n_diffs, ("auto",))
    most = min(_MAX_DIFFS, data.n_observed - MIN_LENGTH, data.most_diffs(2))
    taken = 0
    while taken < most and pilot(data.residuals(taken)) >= threshold:
        taken += 1
    return taken


def _differenced(
    data: RegressionData, n_diffs: Any, method: _Method, high: float = NORMAL_BELOW
) -> MemoryFit:
    taken = choose_diffs(data, n_diffs, high)
    m, (d, stderr) = method(data.residuals(taken))
    higher = (raising(n_diffs=taken + 1),) if taken < _MAX_DIFFS else ()
    warnings = outside(d + taken, taken - 0.5, taken + high, *higher, using("ARFIMA"))
    return MemoryFit(d + taken, stderr, taken, m, warnings)


def _with_bandwidth(bandwidth: Any, formula: Any, *arguments: Any, fewest: int = 2) -> _Method:
    def method(x: Residuals) -> tuple[int, tuple[float, float]]:
        m = count_frequencies(bandwidth, len(x), fewest)
        return m, formula(x, m, *arguments)

    return method


def gph(data: RegressionData, bandwidth: Any, n_diffs: Any) -> MemoryFit:
    return _differenced(data, n_diffs, _with_bandwidth(bandwidth, spectral.log_periodogram))


def local_whittle(data: RegressionData, bandwidth: Any, n_diffs: Any) -> MemoryFit:
    return _differenced(data, n_diffs, _with_bandwidth(bandwidth, spectral.local_whittle))


def smoothed_periodogram(
    data: RegressionData, bandwidth: Any, truncation: Any, n_diffs: Any
) -> MemoryFit:
    truncation = check_real("truncation, an exponent of n,", truncation, 0, 1, strict=True)
    method = _with_bandwidth(bandwidth, spectral.smoothed_periodogram, truncation)
    return _differenced(data, n_diffs, method)


def trimmed_log_periodogram(
    data: RegressionData, bandwidth: Any, trim: Any, n_diffs: Any
) -> MemoryFit:
    trim = check_integer("trim", trim, 0)

    def method(x: Residuals) -> tuple[int, tuple[float, float]]:
        wanted = bandwidth
        if wanted is None:
            d = spectral.smoothed_periodogram(x, count_frequencies(0.5, len(x)), 0.9)[0]
            wanted = plug_in_bandwidth(d, len(x), trim)
        return _with_bandwidth(wanted, spectral.log_periodogram, trim, fewest=trim + 2)(x)

    return _differenced(data, n_diffs, method)


def averaged_periodogram(
    data: RegressionData, bandwidth: Any, ratio: Any, n_diffs: Any
) -> MemoryFit:
    ratio = check_real("ratio", ratio, 0, 1, strict=True)
    fewest = max(2, -int(-1 // ratio))
    method = _with_bandwidth(bandwidth, spectral.averaged_periodogram, ratio, fewest=fewest)
    result = _differenced(data, n_diffs, method, high=0.5)
    if result.d - result.n_diffs >= 0.25:
        message = (
            f"The averaged periodogram has no normal limit for d of {result.n_diffs + 0.25:g} or "
            f"more, so d = {result.d:.3f} has no standard error; nor can it exceed "
            f"{result.n_diffs + 0.5:g}."
        )
        remedies = (using("LocalWhittle", "which has neither limit"),)
        warning = PendingWarning(ValidRangeWarning, message, remedies)
        return dataclasses.replace(result, warnings=(warning,))
    return result

"""Difference a series until a stationary method applies, and add the differences back.

Local Whittle has its normal limit for d below 0.75 (Velasco 1999), which is the threshold here.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from skfima._inference.batch.block import Block, MemoryFits, groups_of
from skfima._inference.degenerate import MIN_LENGTH
from skfima._inference.periodogram import Residuals
from skfima._inference.semiparametric import spectral
from skfima._inference.semiparametric.kernels import plug_in_bandwidth
from skfima._inference.semiparametric.spectral import LOCAL_WHITTLE_BANDWIDTH, count_frequencies
from skfima._inference.semiparametric.two_step import outside
from skfima._inference.whittle import NORMAL_BELOW
from skfima._input.parameters import check_choice, check_integer, check_real
from skfima._typing import Array
from skfima._warnings import PendingWarning, raising, using
from skfima.exceptions import ValidRangeWarning

_MAX_DIFFS = 5

_Method = Callable[[Residuals], tuple[Any, tuple[Array, Array]]]
"""A function from stationary series to their bandwidths, and d with its standard error."""


def pilot(x: Residuals) -> Array:
    return spectral.local_whittle(x, count_frequencies(LOCAL_WHITTLE_BANDWIDTH, len(x)))[0]


def choose_diffs(block: Block, n_diffs: Any, threshold: float = NORMAL_BELOW) -> Array:
    """Return the number of differences to take of each series.

    For "auto", they are as many as bring the pilot estimate of d below the threshold.
    """
    if not isinstance(n_diffs, str):
        given = check_integer("n_diffs, if it is not 'auto',", n_diffs, 0, _MAX_DIFFS)
        return np.full(len(block), given)
    check_choice("n_diffs, if it is not an integer,", n_diffs, ("auto",))
    taken, rows, data = np.zeros(len(block), int), np.arange(len(block)), block.data
    for count in range(min(_MAX_DIFFS, data.n_observed - MIN_LENGTH, data.most_diffs(2))):
        if not len(rows := rows[pilot(block.take(rows).residuals(count)) >= threshold]):
            break
        taken[rows] += 1
    return taken


def _differenced(
    block: Block, n_diffs: Any, method: _Method, high: float = NORMAL_BELOW
) -> MemoryFits:
    fits = MemoryFits.blank(len(block))
    fits.n_diffs = choose_diffs(block, n_diffs, high)
    for taken, rows in groups_of(fits.n_diffs):
        fits.bandwidth[rows], (d, fits.stderr[rows]) = method(block.take(rows).residuals(taken))
        fits.d[rows] = d + taken
        remedies = (*[raising(n_diffs=taken + 1)] * (taken < _MAX_DIFFS), using("ARFIMA"))
        for row in rows[(d <= -0.5) | (d >= high)].tolist():
            fits.warnings[row] = outside(fits.d[row], taken - 0.5, taken + high, *remedies)
    return fits


def _with_bandwidth(bandwidth: Any, formula: Any, *arguments: Any, fewest: int = 2) -> _Method:
    def method(x: Residuals) -> tuple[int, tuple[Array, Array]]:
        m = count_frequencies(bandwidth, len(x), fewest)
        return m, formula(x, m, *arguments)

    return method


def _each_with_own(x: Residuals, counts: Array, formula: Any) -> tuple[Array, tuple[Array, Array]]:
    """Apply the formula to each series with its own number of frequencies."""
    d, stderr = np.empty((2, len(counts)))
    for m, rows in groups_of(counts):
        d[rows], stderr[rows] = formula(Residuals(x.values[rows], x.cycles), m)
    return counts, (d, stderr)


def _given_or_automatic(bandwidth: Any, formula: Any, variance: float) -> _Method:
    if spectral.is_automatic(bandwidth):
        return lambda x: _each_with_own(x, spectral.automatic_counts(x, variance), formula)
    return _with_bandwidth(bandwidth, formula)


def gph(block: Block, bandwidth: Any, n_diffs: Any) -> MemoryFits:
    method = _given_or_automatic(bandwidth, spectral.log_periodogram, spectral.GPH_VARIANCE)
    return _differenced(block, n_diffs, method)


def local_whittle(block: Block, bandwidth: Any, n_diffs: Any) -> MemoryFits:
    method = _given_or_automatic(bandwidth, spectral.local_whittle, spectral.LOCAL_WHITTLE_VARIANCE)
    return _differenced(block, n_diffs, method)


def smoothed_periodogram(block: Block, bandwidth: Any, truncation: Any, n_diffs: Any) -> MemoryFits:
    truncation = check_real("truncation, an exponent of n,", truncation, 0, 1, strict=True)
    method = _with_bandwidth(bandwidth, spectral.smoothed_periodogram, truncation)
    return _differenced(block, n_diffs, method)


def trimmed_log_periodogram(block: Block, bandwidth: Any, trim: Any, n_diffs: Any) -> MemoryFits:
    trim = check_integer("trim", trim, 0)

    def regression(wanted: Any) -> _Method:
        return _with_bandwidth(wanted, spectral.log_periodogram, trim, fewest=trim + 2)

    def plugged_in(x: Residuals) -> tuple[Array, tuple[Array, Array]]:
        d = spectral.smoothed_periodogram(x, count_frequencies(0.5, len(x)), 0.9)[0]
        counts = np.array([plug_in_bandwidth(each, len(x), trim) for each in d.tolist()])
        return _each_with_own(x, counts, lambda own, m: regression(m)(own)[1])

    return _differenced(block, n_diffs, plugged_in if bandwidth is None else regression(bandwidth))


def averaged_periodogram(block: Block, bandwidth: Any, ratio: Any, n_diffs: Any) -> MemoryFits:
    ratio = check_real("ratio", ratio, 0, 1, strict=True)
    fewest = max(2, -int(-1 // ratio))
    method = _with_bandwidth(bandwidth, spectral.averaged_periodogram, ratio, fewest=fewest)
    fits = _differenced(block, n_diffs, method, high=0.5)
    remedies = (using("LocalWhittle", "which has neither limit"),)
    for row in np.flatnonzero(fits.d - fits.n_diffs >= 0.25).tolist():
        taken = fits.n_diffs[row]
        message = (
            f"The averaged periodogram has no normal limit for d of {taken + 0.25:g} or more, so "
            f"d = {fits.d[row]:.3f} has no standard error; nor can it exceed {taken + 0.5:g}."
        )
        fits.warnings[row] = (PendingWarning(ValidRangeWarning, message, remedies),)
    return fits

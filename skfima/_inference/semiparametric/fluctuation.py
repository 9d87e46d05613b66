"""Detrended fluctuation analysis (Peng and others 1994)."""

import functools
from typing import Any

import numpy as np

from skfima._inference.batch.block import Block, MemoryFits
from skfima._inference.periodogram import Residuals, periodogram
from skfima._inference.semiparametric.rescaled import check_largest
from skfima._input.parameters import check_integer
from skfima._typing import Array
from skfima._warnings import PendingWarning, passing, raising, using
from skfima.exceptions import Remedy, ShortSeriesWarning, ValidRangeWarning

_N_WINDOWS, _MAX_ORDER = 20, 7
# With fewer values than this, the RMSE of alpha for white noise is over 0.12.
_FEWEST = 100
# The spectrum at a cycle is averaged over this many ordinates on each side.
_NEIGHBOURS = 5
# A difference of two sums of squares that is a smaller share of them has under ten digits left.
_CANCELLATION = 1e-6


def check_order(order: Any) -> int:
    return check_integer("order", order, 0, _MAX_ORDER)


def windows(n: int, order: Any, min_window: Any, max_window: Any) -> Array:
    """Geometrically spaced window sizes, by default from 8 to a quarter of the series."""
    order = check_order(order)
    largest = max(n // 4, order + 4) if max_window is None else max_window
    largest = check_largest(largest, n)
    smallest = max(order + 2, min(max(8, 2 * order + 4), largest // 2))
    if min_window is not None:
        smallest = check_integer(f"With order={order}, min_window", min_window, order + 2)
    if largest - smallest < 2:
        raise ValueError(
            f"Windows from {smallest:,} to {largest:,} are too few for a slope, which needs three "
            "sizes. Lower min_window, raise max_window, or use a longer series."
        )
    return np.unique(np.rint(np.geomspace(smallest, largest, _N_WINDOWS)).astype(int))


def fluctuations(x: Residuals, sizes: Array, order: int) -> Array:
    """The root mean square of the cumulated series about a polynomial in each whole block.

    Removing a cycle took noise with it, which is put back at the level of the spectrum beside it.
    """
    profile = profile_of(x.values)
    squares = _mean_squares(profile, sizes, order)
    if (is_empty := squares <= 1e-28 * np.abs(profile).max(axis=-1, keepdims=True) ** 2).any():
        raise ValueError(
            f"Nothing is left of y in windows of {sizes[is_empty.nonzero()[-1][0]]:,} once a "
            f"polynomial of order {order} is removed. Raise min_window, or check that y is the "
            "measured series."
        )
    if len(x.cycles):
        power = x.periodogram(fill=True)[1]
        for cycle in x.cycles:
            peak = int(periodogram(cycle)[1].argmax())
            reach = min(peak, _NEIGHBOURS)
            level = power[..., peak - reach : peak + reach + 1].mean(axis=-1, keepdims=True)
            squares += level * _mean_squares(profile_of(cycle), sizes, order)
    return np.sqrt(squares)


def profile_of(x: Array) -> Array:
    """The running sum of the centred series."""
    return np.cumsum(x - x.mean(axis=-1, keepdims=True), axis=-1)


def _blocks(profile: Array, size: int) -> Array:
    n = profile.shape[-1]
    return profile[..., : n - n % size].reshape(*profile.shape[:-1], -1, size)


def block_residuals(profile: Array, size: int, order: int) -> Array:
    """What a polynomial leaves of each whole block from the start, as ``[..., block, time]``."""
    basis, blocks = _polynomials(size, order), _blocks(profile, size)
    fitted = blocks @ basis @ basis.T
    return np.subtract(blocks, fitted, out=fitted)


def log_slope(logs: Array, sizes: Array) -> Array:
    """The least-squares slope of these logarithms, along their last axis, on those of the sizes."""
    scales = np.log(sizes) - np.log(sizes).mean()
    return np.vecdot(logs, scales) / (scales @ scales)


def _mean_squares(profile: Array, sizes: Array, order: int) -> Array:
    """The mean square about the polynomials, with a last axis for the sizes.

    It is the sum of squares less that of the projections. Where that difference has lost too many
    digits, the residuals are formed and squared.
    """
    rows = profile.reshape(-1, n := profile.shape[-1])
    found = np.empty((len(rows), len(sizes)))
    for i, size in enumerate(sizes.tolist()):
        used = rows[:, : n - n % size]
        effects, total = _blocks(rows, size) @ _polynomials(size, order), np.vecdot(used, used)
        flat = effects.reshape(len(rows), -1)
        squares = total - np.vecdot(flat, flat)
        if len(rough := np.flatnonzero(squares < _CANCELLATION * total)):
            errors = block_residuals(rows[rough], size, order).reshape(len(rough), -1)
            squares[rough] = np.vecdot(errors, errors)
        found[:, i] = squares / used.shape[1]
    return found.reshape(*profile.shape[:-1], -1)


@functools.lru_cache(maxsize=2 * _N_WINDOWS)
def _polynomials(size: int, order: int) -> Array:
    """Orthonormal columns that span the polynomials on a window."""
    return np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, size), order))[0]


def detrended_fluctuation(block: Block, order: Any, min_window: Any, max_window: Any) -> MemoryFits:
    x, fits = block.residuals(0), MemoryFits.blank(len(block))
    sizes = windows(len(x), order, min_window, max_window)
    alpha = log_slope(np.log(fluctuations(x, sizes, order)), sizes)
    fits.d, fits.windows = alpha - 0.5, tuple(sizes.tolist())
    for row, value in enumerate(alpha.tolist()):
        if warnings := _outside_range(value, x.values[row], order) + _too_short(value, len(x)):
            fits.warnings[row] = warnings
    return fits


def _too_short(alpha: float, n: int) -> tuple[PendingWarning, ...]:
    if n >= _FEWEST:
        return ()
    fact = (
        f"With {n} values, alpha = {alpha:.2f} means little: DFA needs {_FEWEST} for windows of "
        "sizes that differ enough to give a slope."
    )
    remedies = (using("ARFIMA", "whose d + 0.5 has a standard error"),)
    return (PendingWarning(ShortSeriesWarning, fact, remedies),)


def _outside_range(alpha: float, x: Array, order: int) -> tuple[PendingWarning, ...]:
    """A warning if alpha is not in the range where DFA of this order works."""
    highest = order + 0.9  # the exponent levels off at one more than the order
    if 0 < alpha < highest:
        return ()
    fact = f"alpha = {alpha:.3f} is outside (0, {highest:g}), where DFA of order {order} is valid."
    if alpha > 0:
        cause, remedies = "", (*[raising(order=order + 1)] * (order < _MAX_ORDER), using("ARFIMA"))
    elif x[1:] @ x[:-1] < 0:
        cause = "The series may be overdifferenced."
        remedies = (Remedy("apply DFA to its cumulative sum, and subtract 1 from alpha"),)
    else:
        cause = "A short stretch holds most of the variation, as in a growth that explodes."
        remedies = passing(boxcox=0), Remedy("take logarithms of y if it is positive")
    return (PendingWarning(ValidRangeWarning, fact, remedies, cause),)

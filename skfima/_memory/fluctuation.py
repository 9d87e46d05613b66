"""Detrended fluctuation analysis (Peng and others 1994)."""

import math
from typing import Any

import numpy as np

from skfima._input.parameters import check_integer
from skfima._likelihood.data import RegressionData
from skfima._memory.rescaled import check_largest
from skfima._memory.result import MemoryFit, outside
from skfima._typing import Array

_N_WINDOWS, _MAX_ORDER = 20, 7


def windows(n: int, order: Any, min_window: Any, max_window: Any) -> Array:
    """Geometrically spaced sizes, by default from 8 to a quarter of the series."""
    order = check_integer("order", order, 0, _MAX_ORDER)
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


def fluctuations(x: Array, sizes: Array, order: int) -> Array:
    """The root mean square of the cumulated series about a polynomial in each whole block."""
    profile, found = np.cumsum(x - x.mean()), np.empty(len(sizes))
    for i, size in enumerate(sizes):
        basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, size), order))[0]
        blocks = profile[: len(x) - len(x) % size].reshape(-1, size)
        errors = blocks - (blocks @ basis) @ basis.T
        found[i] = math.sqrt(np.vdot(errors, errors) / errors.size)
    if found.min() <= 1e-14 * np.abs(profile).max():
        raise ValueError(
            f"Nothing is left of y in windows of {sizes[found.argmin()]:,} once a polynomial of "
            f"order {order} is removed. Raise min_window, or check that y is the measured series."
        )
    return found


def detrended_fluctuation(
    data: RegressionData, order: Any, min_window: Any, max_window: Any
) -> MemoryFit:
    x = data.differenced(0).residuals
    sizes = windows(len(x), order, min_window, max_window)
    d = float(np.polyfit(np.log(sizes), np.log(fluctuations(x, sizes, order)), 1)[0]) - 0.5
    # The exponent levels off at one more than the order.
    return MemoryFit(
        d, math.nan, 0, None, outside(d, -0.5, order + 0.4, "raise {order}"), tuple(sizes.tolist())
    )

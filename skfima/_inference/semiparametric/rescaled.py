"""The rescaled range: by asymptotic quasi-likelihood (Biondini and Lin), or by least squares."""

import math
from typing import Any

import numpy as np
from scipy.special import gammaln

from skfima._inference.batch.block import Block, MemoryFit, MemoryFits, one_by_one
from skfima._inference.data import RegressionData
from skfima._inference.semiparametric.differencing import pilot
from skfima._inference.semiparametric.two_step import outside
from skfima._inference.whittle import NORMAL_BELOW
from skfima._input.parameters import check_choice, check_integer
from skfima._typing import Array
from skfima._warnings import PendingWarning, lowering, passing, using
from skfima.exceptions import Remedy, ShortSeriesWarning, ValidRangeWarning

_SMALLEST_WINDOW = 3
# The regression for the second moment must keep this many degrees of freedom.
_SPARE = 3


def adjusted_range(x: Array) -> Array:
    """Hurst's (1951) R: the range of the cumulated deviations from the mean, on the last axis."""
    return np.ptp(np.cumsum(x - x.mean(axis=-1, keepdims=True), axis=-1), axis=-1)


def check_largest(max_window: Any, n: int) -> int:
    if (largest := check_integer("max_window", max_window, _SMALLEST_WINDOW)) > n:
        raise ValueError(
            f"The series is too short for a window of {largest:,}: it has {n:,} sample(s). Lower "
            "max_window, or use a longer series."
        )
    return largest


def curve(x: Array, windows: str, min_window: int, max_window: Any = None) -> tuple[Array, Array]:
    """Window sizes, geometric at the ratio nearest 2, and R/S at each.

    A window in which the series does not move has no R/S, and is left out.
    """
    n = len(x)
    largest = n if max_window is None else check_largest(max_window, n)
    if min_window >= largest and max_window is not None:
        raise ValueError(f"min_window={min_window:,} must be below max_window={largest:,}.")
    if min_window >= n:
        raise ValueError(
            f"min_window={min_window:,} leaves no second window: the series is too short, with "
            f"{n:,} sample(s). Use a min_window of at most {max(n // 2, 3):,}, or a longer series."
        )
    count = max(2, round(math.log2(largest / min_window)) + 1)
    sizes = np.unique(np.rint(np.geomspace(min_window, largest, count)).astype(int))
    ratios = np.full(len(sizes), np.nan)
    for i, size in enumerate(sizes):
        blocks = x[: size if windows == "expanding" else n - n % size].reshape(-1, size)
        blocks = blocks[np.ptp(blocks, axis=1) > 1e-12 * np.ptp(x)]
        if len(blocks):
            ratios[i] = np.mean(adjusted_range(blocks) / blocks.std(axis=1))
    kept = ~np.isnan(ratios)
    if kept.sum() < 2:
        raise ValueError(
            "y is constant in all but its largest window, so R/S has no slope. Drop the constant "
            "stretch at its start, or use windows='blocks'."
        )
    return sizes[kept], ratios[kept]


def white_noise_ratio(size: int) -> float:
    """Anis and Lloyd's (1976) exact mean of R/S for independent normal values."""
    i = np.arange(1, size)
    scale = math.exp(gammaln((size - 1) / 2) - gammaln(size / 2)) / math.sqrt(math.pi)
    return scale * float(np.sqrt((size - i) / i).sum())


def rescaled_range(block: Block, **arguments: Any) -> MemoryFits:
    return one_by_one(_estimate, block, **arguments)


def _estimate(
    data: RegressionData, method: Any, windows: Any, min_window: Any, n_lags: Any, max_window: Any
) -> MemoryFit:
    check_choice("method", method, ("aql", "ls"))
    check_choice("windows", windows, ("expanding", "blocks"))
    min_window = check_integer("min_window", min_window, _SMALLEST_WINDOW)
    n_lags = check_integer("n_lags", n_lags, 0)
    x = data.differenced(0).residuals
    sizes, ratios = curve(x, windows, min_window, max_window)
    log_size, log_ratio = np.log10(sizes), np.log10(ratios)
    n_lags = min(n_lags, (len(sizes) - 2 - _SPARE) // 2)

    warnings: tuple[PendingWarning, ...] = ()
    if windows == "blocks":
        expected = np.log10([white_noise_ratio(size) for size in sizes])
        hurst = 0.5 + np.polyfit(log_size, log_ratio - expected, 1)[0]
    elif method == "aql" and n_lags >= 0:
        hurst = _quasi_likelihood_slope(log_size, log_ratio, n_lags)
    else:
        hurst = np.polyfit(log_size, log_ratio, 1)[0]
        if method == "aql":
            message = (
                f"The series gives {len(sizes)} windows, and quasi-likelihood needs {_SPARE + 2}, "
                "so least squares was used."
            )
            can_lower = len(curve(x, windows, _SMALLEST_WINDOW, max_window)[0]) >= _SPARE + 2
            remedies = (*[lowering(min_window=_SMALLEST_WINDOW)] * can_lower, passing(method="ls"))
            warnings = (PendingWarning(ShortSeriesWarning, message, remedies),)

    d = float(hurst) - 0.5
    if d >= 0.5 or pilot(data.residuals(0)) >= NORMAL_BELOW:
        message = (
            f"The series looks non-stationary, and R/S, which gives H = {hurst:.3f}, levels off "
            "near 1 whatever d is."
        )
        others = using("LocalWhittle"), using("ARFIMA"), Remedy("apply R/S to the differences")
        warnings += (PendingWarning(ValidRangeWarning, message, others),)
    else:
        warnings += outside(d, -0.5, 0.5)
    return MemoryFit(d, math.nan, 0, None, warnings)


def _quasi_likelihood_slope(log_size: Array, log_ratio: Array, n_lags: int) -> float:
    """H in equation (1) of Biondini and Lin, as the root of their quasi-score (4).

    In *Estimating the Hurst Parameter in Fractional ARIMA(p, d, q) Models via the
    Quasi-likelihood Method*, the unnumbered equation after (4) puts ``g - f^2`` for the variance
    of each error in model (2), so the root is a weighted least-squares slope. f is the unweighted
    line, and g predicts the squared point from the squares before it, as in their Example 3.

    The difference is negative at about half of the points, which the paper does not provide for.
    Its absolute value is taken: a floor would give all of those points the largest weight.
    """
    f = np.polyval(np.polyfit(log_size, log_ratio, 1), log_size)
    squares, later = log_ratio**2, slice(n_lags, None)
    lagged = [squares[n_lags - lag : -lag] for lag in range(1, n_lags + 1)]
    design = np.column_stack([np.ones(len(f) - n_lags), *lagged, log_size[later] ** 2])
    g = design @ np.linalg.lstsq(design, squares[later])[0]
    variance = np.abs(g - f[later] ** 2) + np.finfo(float).eps  # g may equal f^2 to the last bit
    return float(np.polyfit(log_size[later], log_ratio[later], 1, w=variance**-0.5)[0])

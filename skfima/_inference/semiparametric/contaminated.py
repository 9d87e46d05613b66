"""Local Whittle for long memory with level shifts or white noise added to it.

The spectrum near zero is taken as ``w^(-2 d) + a / (n w^2) + b``. The second term is Hou and
Perron's (2014), and the third Hurvich, Moulines and Soulier's (2005).
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize

from skfima._inference.batch.block import Block, MemoryFit, MemoryFits, one_by_one
from skfima._inference.data import RegressionData
from skfima._inference.semiparametric import differencing
from skfima._inference.semiparametric.kernels import local_whittle_stderr
from skfima._inference.semiparametric.spectral import (
    count_frequencies,
    is_automatic,
    low_frequencies,
)
from skfima._inference.semiparametric.two_step import outside
from skfima._input.parameters import check_choices
from skfima._typing import Array
from skfima._warnings import PendingWarning, using
from skfima.exceptions import BoundaryWarning, Remedy, ValidRangeWarning

_RANGE, _RANGE_IN_NOISE = (-1.0, 2.2), (0.01, 1.0)
# The grid tries these logarithms of the size of each added term.
_SIZES = np.array([-30.0, -4.0, -2.0, 0.0, 2.0, 4.0, 7.0, 10.0])
_MAX_SIZE, _BINS, _STARTS = 25.0, 60, 3


def local_whittle(block: Block, bandwidth: Any, n_diffs: Any, robust_to: Any) -> MemoryFits:
    """The local Whittle estimate, made robust to any contaminations named in ``robust_to``."""
    if robust_to is None:
        return differencing.local_whittle(block, bandwidth, n_diffs)
    kinds = check_choices("robust_to", robust_to, ("level_shifts", "noise"))
    if is_automatic(bandwidth):
        raise ValueError(
            "bandwidth='auto' takes the spectrum near zero for memory alone, so it does not suit "
            "robust_to. Pass a number, such as bandwidth=0.8."
        )
    taken = 0 if n_diffs == "auto" else int(differencing.choose_diffs(block, n_diffs)[0])
    return one_by_one(_robust, block, bandwidth=bandwidth, taken=taken, kinds=kinds)


def _robust(data: RegressionData, bandwidth: Any, taken: int, kinds: list[str]) -> MemoryFit:
    x = data.residuals(taken)
    m = count_frequencies(bandwidth, len(x), fewest=2 + len(kinds))
    frequencies, power = low_frequencies(x, m)
    low, high = _RANGE_IN_NOISE if "noise" in kinds else _RANGE
    slopes = [2.0 * (kind == "level_shifts") for kind in kinds]
    d, shares = _minimise(np.log(frequencies), power / power.mean(), slopes, low, high)

    stderr, warnings = (
        local_whittle_stderr(len(power)),
        outside(d + taken, taken - 0.5, taken + 0.75, using("ARFIMA")),
    )
    if "noise" in kinds:  # Hurvich, Moulines and Soulier's variance is (1 + 2 d)^2 / (16 d^2 m)
        stderr *= (1 + 2 * d) / (2 * d)
    plain = (Remedy("leave robust_to out", {"robust_to": None}),)
    if min(d - low, high - d) < 1e-6:
        message = f"d sits on its bound of {d + taken:g}, and has no standard error."
        if "noise" in kinds and d < 0.5:
            message += " No long memory can be told from the noise."
        stderr, warnings = math.nan, (PendingWarning(BoundaryWarning, message, plain),)
    elif "level_shifts" in kinds and (d >= 0.5 or shares[kinds.index("level_shifts")] > 0.5):
        cause = (
            f"is not below {taken + 0.5:g}" if d >= 0.5 else "leaves most of the spectrum to shifts"
        )
        message = f"d = {d + taken:.3f} {cause}, and level shifts cannot be told from a unit root."
        warnings = (PendingWarning(ValidRangeWarning, message, plain),)
    return MemoryFit(d + taken, stderr, taken, m, warnings)


def _minimise(
    log_w: Array, power: Array, slopes: Sequence[float], low: float, high: float
) -> tuple[float, Array]:
    """The d of the lowest minimum, and each added term's share of the middle frequency there.

    The search starts from the best few points of a grid, on binned ordinates.

    Each added term is ``exp(size) w^-slope``, with w measured from where that term counts most.
    """
    logs = [-slope * (log_w - log_w[0]) for slope in slopes]
    centred = log_w - log_w.mean()
    terms = np.exp(logs)

    def objective(point: Array) -> tuple[float, Array]:
        parts = np.vstack([np.exp(-2 * point[0] * centred), np.exp(point[1:, None]) * terms])
        g = parts.sum(axis=0)
        ratios = power / g
        scale = ratios.sum()
        parts[0] *= -2 * centred
        value = len(g) * math.log(scale) + float(np.log(g).sum())
        return value, parts @ ((1 - len(g) * ratios / scale) / g)

    edges = np.unique(np.geomspace(1, len(power), _BINS).astype(int)) - 1
    counts = np.diff(edges, append=len(power))
    binned, mean_logs, *added = (
        np.add.reduceat(x, edges) / counts for x in (power, centred, *terms)
    )
    ds, sizes = (
        np.linspace(low, high, 33),
        np.array([*itertools.product(_SIZES, repeat=len(slopes))]),
    )
    g = np.exp(-2 * ds[:, None, None] * mean_logs) + np.exp(sizes) @ added
    grid = len(power) * np.log((binned / g) @ counts) + np.log(g) @ counts
    profile = np.pad(grid.min(axis=1), 1, constant_values=np.inf)
    dips = np.flatnonzero((profile[1:-1] <= profile[:-2]) & (profile[1:-1] <= profile[2:]))
    dips = dips[np.argsort(profile[1 + dips])][:_STARTS]
    bounds = [(low, high)] + [(_SIZES[0], _MAX_SIZE)] * len(slopes)
    # A small term has hardly a slope in its logarithm, so the best large one is tried as well.
    large = np.where(sizes.max(axis=1) >= 0, grid, np.inf)
    cells = [(i, grid[i].argmin()) for i in dips] + [np.unravel_index(large.argmin(), grid.shape)]
    found = [
        minimize(
            objective,
            np.append(ds[i], np.maximum(sizes[j], _SIZES[1])),
            jac=True,
            bounds=bounds,
            method="L-BFGS-B",
            options={"ftol": 1e-12, "gtol": 1e-4},
        )
        for i, j in dict.fromkeys(cells)
        if grid[i, j] < profile.min() + 3
    ]
    best, middle = min(found, key=lambda result: result.fun).x, len(power) // 2
    parts = np.exp(best[1:]) * terms[:, middle]
    return float(best[0]), parts / (parts.sum() + math.exp(-2 * best[0] * centred[middle]))

"""The lowest frequencies of a stationary series: their number, and the estimates from them.

Each estimate takes one series or many, and m frequencies, and returns d and its standard error.
"""

import math
from typing import Any

import numpy as np

from skfima._inference.periodogram import Residuals, require_power
from skfima._inference.semiparametric import kernels
from skfima._input.parameters import check_choice, check_real, is_integer
from skfima._typing import Array

LOCAL_WHITTLE_BANDWIDTH = 0.65
GPH_VARIANCE, LOCAL_WHITTLE_VARIANCE = math.pi**2 / 24, 1 / 4
"""The asymptotic variance of each estimate, times its number of frequencies."""

# The pilot regression of the automatic bandwidth needs this many values for six frequencies.
_SHORTEST_FOR_PILOT = 30


def count_frequencies(bandwidth: Any, n: int, fewest: int = 2) -> int:
    """The number of frequencies that a bandwidth means. It is a count, or an exponent of n."""
    if is_integer(bandwidth):
        count = int(bandwidth)
    elif is_automatic(bandwidth):
        raise ValueError(
            "bandwidth='auto' is for GPH and the two local Whittles. Pass an exponent of n, such "
            "as 0.65, or a count of frequencies."
        )
    else:
        name = "bandwidth, if it is an exponent of n and not an integer count,"
        count = math.floor(n ** check_real(name, bandwidth, 0, 1, strict=True) + 1e-9)
        if n < 50:  # the default exponents pass n / 2 in a very short series
            count = min(count, n // 2)
    if fewest > n // 2:
        raise ValueError(
            f"The series is too short: this method needs {fewest} frequencies, and so "
            f"{2 * fewest} values after differencing, but it has {n} sample(s). Use ARFIMA."
        )
    if not fewest <= count <= n // 2:
        low, high = (math.log(edge) / math.log(n) for edge in (fewest, n // 2))
        raise ValueError(
            f"bandwidth={bandwidth!r} is {count:,} frequencies, but {n:,} values support from "
            f"{fewest} to {n // 2:,}. Use a count in that range, or an exponent from "
            f"{math.ceil(100 * low) / 100} to {math.floor(100 * high) / 100}."
        )
    return count


def is_automatic(bandwidth: Any) -> bool:
    name = "bandwidth, if it is not a number,"
    return isinstance(bandwidth, str) and bool(check_choice(name, bandwidth, ("auto",)))


def automatic_counts(x: Residuals, variance: float) -> Array:
    """Hurvich and Deo's (1999) bandwidth for each series, and an estimate of this variance.

    It balances the variance against the bias from the curvature of the log spectrum, which a
    regression measures. That can be near zero, so the count is capped at ``n ** 0.8``.
    """
    if (n := len(x)) < _SHORTEST_FOR_PILOT:
        raise ValueError(
            f"The series is too short: bandwidth='auto' needs {_SHORTEST_FOR_PILOT} values after "
            f"differencing, but it has {n} sample(s). Leave bandwidth out, or use ARFIMA."
        )
    frequencies, power = low_frequencies(x, round(0.3 * n ** (6 / 7)), fill=True)
    design = [np.ones(len(frequencies)), np.log(2 * np.sin(frequencies / 2)), frequencies**2 / 2]
    logs = np.log(np.maximum(power, 1e-20 * power.mean(axis=-1, keepdims=True)))
    curvature = np.abs(np.vecdot(logs, np.linalg.pinv(np.transpose(design))[-1]))
    constant = (27 / (128 * math.pi**2) * variance / GPH_VARIANCE) ** 0.2
    counts = np.rint(n**0.8 * constant / np.maximum(curvature**0.4, constant))
    return np.clip(counts, 4, n // 2).astype(int)


def low_frequencies(x: Residuals, m: int, fill: bool = False) -> tuple[Array, Array]:
    frequencies, power = x.periodogram(m, fill=fill)
    require_power(power, x.values)
    return frequencies, power


def log_periodogram(x: Residuals, m: int, trim: int = 0) -> tuple[Array, Array]:
    frequencies, power = low_frequencies(x, m)
    kept = frequencies > 2 * np.pi * (trim + 0.5) / len(x)
    return kernels.log_periodogram(frequencies[kept], power.compress(kept, axis=-1))


def smoothed_periodogram(x: Residuals, m: int, truncation: float) -> tuple[Array, Array]:
    frequencies = low_frequencies(x, m, fill=True)[0]
    return kernels.smoothed_periodogram(x.values, x.cycles, frequencies, truncation)


def averaged_periodogram(x: Residuals, m: int, ratio: float) -> tuple[Array, Array]:
    return kernels.averaged_periodogram(low_frequencies(x, m, fill=True)[1], ratio)


def local_whittle(x: Residuals, m: int) -> tuple[Array, Array]:
    return kernels.local_whittle(*low_frequencies(x, m))

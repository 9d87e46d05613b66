"""The formulas of the spectral estimates, as plain functions of arrays.

Each takes one series or a row for each of many, and returns d and its standard error for each.
None reads an argument of the user's, or checks the fit.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from skfima._model.filters import difference_gain, lagged_products
from skfima._typing import Array

_WIDEST_D = 10.0  # the local Whittle estimate is sought this far to either side of zero
# Newton's method has converged after a step this small, since the next would be its square.
_LAST_STEP, _MAX_STEPS = 1e-7, 60


def _log_regression(frequencies: Array, power: Array, variance: float) -> tuple[Array, Array]:
    """Minus the slope of log power on log gain, whose errors have this variance."""
    # Seasonal dummies leave exact zeros.
    kept = power > 1e-20 * np.median(power, axis=-1, keepdims=True)
    if ((count := kept.sum(axis=-1, keepdims=True)) < 2).any():
        raise ValueError("The periodogram is zero at all but one frequency. Raise the bandwidth.")
    gain = np.log(difference_gain(np.sin(frequencies / 2) ** 2)) * kept
    gain = (gain - gain.sum(axis=-1, keepdims=True) / count) * kept
    squares = np.vecdot(gain, gain)
    slope = np.vecdot(gain, np.log(np.where(kept, power, 1.0))) / squares
    return -slope, np.sqrt(variance / squares)


def log_periodogram(frequencies: Array, power: Array) -> tuple[Array, Array]:
    """Geweke and Porter-Hudak's (1983) regression, or without the lowest ordinates Robinson's.

    Its errors are logarithms of exponential variables, whose variance is ``pi^2 / 6``.
    """
    return _log_regression(frequencies, power, math.pi**2 / 6)


def smoothed_periodogram(
    x: Array, cycles: Sequence[Array], frequencies: Array, truncation: float
) -> tuple[Array, Array]:
    """Reisen's (1994) regression on a smoothed spectrum, and its standard error.

    The window is Parzen's, over ``n ** truncation`` lags. ``cycles`` span what was removed from x.
    """
    n, m = x.shape[-1], len(frequencies)
    width = min(max(2, math.floor(n**truncation)), n - 1)
    u = np.arange(width + 1) / width
    window = np.where(u <= 0.5, 1 - 6 * u**2 * (1 - u), 2 * (1 - u) ** 3)

    def smoothed(values: Array) -> Array:
        weighted = window * lagged_products(values - values.mean(axis=-1, keepdims=True), width) / n
        return 2 * fft.rfft(weighted, n).real[..., 1 : m + 1] - weighted[..., :1]

    leverage = sum(map(smoothed, cycles))  # see `Residuals`
    spectrum = smoothed(x) / np.maximum(1 - leverage, 1e-3)
    # 151 / 280 is the integral of the square of Parzen's window.
    return _log_regression(frequencies, spectrum, 151 / 280 * width / n)


def plug_in_bandwidth(pilot: float, n: int, trim: int) -> int:
    """The rule of Reisen, Abraham and Toscano for Robinson's estimator.

    It is the unnumbered formula for m in their section 2.1, with their tau = 0.5 and A = 1.
    """
    size = min(max(abs(pilot), 0.25), 0.5)
    return min(max(math.floor(n ** (0.5 / (1.5 - 2 * size)) + 1e-9), trim + 3), n // 2)


def averaged_periodogram(power: Array, ratio: float) -> tuple[Array, Array]:
    """Lobato and Robinson's (1996) ratio of cumulated power; normal only for d below 0.25."""
    m = power.shape[-1]
    share = power[..., : math.floor(ratio * m + 1e-9)].sum(axis=-1) / power.sum(axis=-1)
    d = 0.5 - np.log(np.maximum(share, 1e-30)) / (2 * math.log(ratio))
    normal = np.where(d < 0.25, d, np.nan)
    variance = (1 + 1 / ratio - 2 * ratio ** (-2 * normal)) * (0.5 - normal) ** 2 / (1 - 4 * normal)
    return d, np.sqrt(variance / m) / -math.log(ratio)


def local_whittle(frequencies: Array, power: Array) -> tuple[Array, Array]:
    """Robinson's (1995b) Gaussian semiparametric estimate.

    Its objective is convex. Newton's method starts from the log-periodogram regression, and a step
    that leaves the bracket of the minimum gives way to bisection.
    """
    shape, m = power.shape[:-1], power.shape[-1]
    x = 2 * (np.log(frequencies) - np.log(frequencies).mean())
    power = np.maximum(power / power.sum(axis=-1, keepdims=True), 1e-30).reshape(-1, m)
    d = np.clip(np.vecdot(np.log(power), x) / -(x @ x), -_WIDEST_D, _WIDEST_D)
    low, high = np.full_like(d, -_WIDEST_D), np.full_like(d, _WIDEST_D)
    rows, moments = np.arange(len(d)), x ** [[2], [1], [0]]
    for _ in range(_MAX_STEPS):
        here = d[rows]
        second, first, total = np.vecdot(power * np.exp(np.outer(here, x)), moments[:, None])
        slope = first / total
        low, high = np.where(slope < 0, here, low), np.where(slope < 0, high, here)
        newton = here - slope / np.maximum(second / total - slope**2, 1e-12)
        d[rows] = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        if not (moves := abs(d[rows] - here) > _LAST_STEP).any():
            break
        if not moves.all():
            rows, power, low, high = rows[moves], power[moves], low[moves], high[moves]
    return d.reshape(shape), np.full(shape, local_whittle_stderr(m))


def local_whittle_stderr(m: int) -> float:
    """The standard error of local Whittle on m frequencies (Robinson 1995b).

    The exact form has the same one (Shimotsu and Phillips 2005).
    """
    return 1 / (2 * math.sqrt(m))

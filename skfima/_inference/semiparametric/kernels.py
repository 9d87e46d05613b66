"""The formulas of the spectral estimates, as plain functions of arrays.

Each returns d and its standard error. None reads an argument of the user's, or checks the fit.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.optimize import brentq
from scipy.special import softmax

from skfima._model.filters import difference_gain, lagged_products
from skfima._typing import Array

_WIDEST_D = 10.0  # the local Whittle estimate is sought this far to either side of zero


def _log_regression(frequencies: Array, power: Array, variance: float) -> tuple[float, float]:
    """Minus the slope of log power on log gain, whose errors have this variance."""
    kept = power > 1e-20 * np.median(power)  # seasonal dummies leave exact zeros
    gain = np.log(difference_gain(np.sin(frequencies[kept] / 2) ** 2))
    if len(gain) < 2:
        raise ValueError("The periodogram is zero at all but one frequency. Raise the bandwidth.")
    gain -= gain.mean()
    return float(-gain @ np.log(power[kept]) / (gain @ gain)), math.sqrt(variance / (gain @ gain))


def log_periodogram(frequencies: Array, power: Array) -> tuple[float, float]:
    """Geweke and Porter-Hudak's (1983) regression, or without the lowest ordinates Robinson's.

    Its errors are logarithms of exponential variables, whose variance is ``pi^2 / 6``.
    """
    return _log_regression(frequencies, power, math.pi**2 / 6)


def smoothed_periodogram(
    x: Array, cycles: Sequence[Array], frequencies: Array, truncation: float
) -> tuple[float, float]:
    """Reisen's (1994) regression on a smoothed spectrum, and its standard error.

    The window is Parzen's, over ``n ** truncation`` lags. ``cycles`` span what was removed from x.
    """
    n, m = len(x), len(frequencies)
    width = min(max(2, math.floor(n**truncation)), n - 1)
    u = np.arange(width + 1) / width
    window = np.where(u <= 0.5, 1 - 6 * u**2 * (1 - u), 2 * (1 - u) ** 3)

    def smoothed(values: Array) -> Array:
        weighted = window * lagged_products(values - values.mean(), width) / n
        return 2 * fft.rfft(weighted, n).real[1 : m + 1] - weighted[0]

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


def averaged_periodogram(power: Array, ratio: float) -> tuple[float, float]:
    """Lobato and Robinson's (1996) ratio of cumulated power; normal only for d below 0.25."""
    m = len(power)
    share = max(power[: math.floor(ratio * m + 1e-9)].sum() / power.sum(), 1e-30)
    d = 0.5 - math.log(share) / (2 * math.log(ratio))
    if d >= 0.25:
        return d, math.nan
    variance = (1 + 1 / ratio - 2 * ratio ** (-2 * d)) * (0.5 - d) ** 2 / (1 - 4 * d)
    return d, math.sqrt(variance / m) / -math.log(ratio)


def local_whittle(frequencies: Array, power: Array) -> tuple[float, float]:
    """Robinson's (1995b) Gaussian semiparametric estimate: the root of its objective's slope."""
    centred = np.log(frequencies) - np.log(frequencies).mean()
    log_power = np.log(np.maximum(power, 1e-30 * power.max()))

    def slope(d: float) -> float:
        return float(centred @ softmax(log_power + 2 * d * centred))

    if slope(-_WIDEST_D) * slope(_WIDEST_D) < 0:
        d = brentq(slope, -_WIDEST_D, _WIDEST_D, xtol=1e-12)
    else:
        d = -math.copysign(_WIDEST_D, slope(0.0))
    return float(d), local_whittle_stderr(len(power))


def local_whittle_stderr(m: int) -> float:
    """The standard error of local Whittle on m frequencies (Robinson 1995b).

    The exact form has the same one (Shimotsu and Phillips 2005).
    """
    return 1 / (2 * math.sqrt(m))

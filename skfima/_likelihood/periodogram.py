"""The periodogram, raw or tapered."""

import math

import numpy as np
from scipy import fft

from skfima._typing import Array


def periodogram(x: Array, count: int | None = None, taper: int = 0) -> tuple[Array, Array]:
    """The first ``count`` positive Fourier frequencies, and 2 pi times the periodogram there.

    By default they are all the frequencies below pi. ``taper`` is the order of Hurvich and
    Chen's (2000) complex taper, which stops the leakage of that many needless differences. It
    mixes ordinates j to ``j + taper``, and so moves each frequency to their middle. With no
    taper, the periodogram is Sabzikar, McLeod and Meerschaert (3.2).
    """
    n = len(x)
    count = (n - 1) // 2 - taper if count is None else count
    frequencies = 2 * np.pi / n * (np.arange(1, count + 1) + taper / 2)
    transform = fft.rfft(x)[1 : count + taper + 1]
    for _ in range(taper):
        transform = transform[:-1] - np.exp(-1j * np.pi / n) * transform[1:]
    return frequencies, (transform.real**2 + transform.imag**2) / (n * math.comb(2 * taper, taper))


def taper_variance(taper: int) -> float:
    """The factor by which the taper widens the variance of an estimate (Hurvich and Chen 2000)."""
    return math.comb(4 * taper, 2 * taper) / math.comb(2 * taper, taper) ** 2


def require_power(power: Array, x: Array) -> None:
    """Refuse a periodogram that is zero to rounding at most of its frequencies."""
    if np.median(power[:: 1 + len(power) // 1_000]) <= 1e-26 * np.mean(x * x):
        raise ValueError(
            "The periodogram of y is zero at the frequencies used: y is exactly periodic or a "
            "polynomial trend, with no noise to estimate d from. Check that y is the measured "
            "series."
        )

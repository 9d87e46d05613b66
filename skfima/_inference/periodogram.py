"""The periodogram, raw or tapered."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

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
    n = x.shape[-1]
    count = (n - 1) // 2 - taper if count is None else count
    frequencies = 2 * np.pi / n * (np.arange(1, count + 1) + taper / 2)
    transform = fft.rfft(x)[..., 1 : count + taper + 1]
    for _ in range(taper):
        transform = transform[..., :-1] - np.exp(-1j * np.pi / n) * transform[..., 1:]
    return frequencies, (transform.real**2 + transform.imag**2) / (n * math.comb(2 * taper, taper))


@dataclass(frozen=True)
class Residuals:
    """What a least-squares fit leaves, and orthonormal rows that span the cycles in that fit.

    The fit takes noise with it. Where the spectrum is locally flat, the mean of an ordinate falls
    by its *leverage*: the sum of the cycles' own periodograms there. That is all of one ordinate
    for a cycle at a Fourier frequency, and part of a few for any other.
    """

    values: Array
    """One series, or a row for each of many that had the same fit."""
    cycles: Sequence[Array] = ()

    def __len__(self) -> int:
        return self.values.shape[-1]

    def periodogram(
        self, count: int | None = None, taper: int = 0, fill: bool = False
    ) -> tuple[Array, Array]:
        """The `periodogram`, scaled back up by the leverage.

        An ordinate that lost over half is left out, or with ``fill`` set between its neighbours.
        """
        frequencies, power = periodogram(self.values, count, taper)
        if not len(self.cycles):
            return frequencies, power
        left = 1 - np.sum([periodogram(cycle, count, taper)[1] for cycle in self.cycles], axis=0)
        if (kept := left > 0.5).sum() < 2:
            if fill:
                return frequencies, power
            raise ValueError(
                "The harmonics take up all but one of the frequencies that are used. Use fewer "
                "harmonics in seasons, or a wider bandwidth."
            )
        power = power.compress(kept, axis=-1) / left[kept]
        if fill:
            filled = functools.partial(np.interp, frequencies, frequencies[kept])
            return frequencies, np.apply_along_axis(filled, -1, power)
        return frequencies[kept], power

    def centred(self, length: int) -> "Residuals":
        """Return the residuals less their mean, and padded with zeros to this length."""
        rows = np.zeros((1 + len(self.cycles), length))
        rows[:, : len(self)] = [self.values - self.values.mean(), *self.cycles]
        return Residuals(rows[0], list(rows[1:]))


def taper_variance(taper: int) -> float:
    """The factor by which the taper widens the variance of an estimate (Hurvich and Chen 2000)."""
    return math.comb(4 * taper, 2 * taper) / math.comb(2 * taper, taper) ** 2


def leakage(power: Array, x: Array) -> float:
    """The power that the jump from the last value back to the first adds at high frequencies.

    The jump adds the spectrum of a random walk. The result is relative to the mean of the highest
    quarter of the ordinates.
    """
    return float((x[-1] - x[0]) ** 2 / (4 * len(x)) / power[len(power) * 3 // 4 :].mean())


def require_power(power: Array, x: Array) -> None:
    """Refuse a periodogram that is zero to rounding at most of its frequencies."""
    is_zero = power <= 1e-26 / x.shape[-1] * np.vecdot(x, x)[..., None]
    if is_zero.any() and (is_zero.mean(axis=-1) > 0.5).any():
        raise ValueError(
            "The periodogram of y is zero at the frequencies used: y is exactly periodic or a "
            "polynomial trend, with no noise to estimate d from. Check that y is the measured "
            "series."
        )

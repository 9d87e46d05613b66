"""Ordinates of a periodogram that stand far above their neighbours (Fisher 1929).

The neighbours' median is the measure, so that a broad peak of short memory does not count.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar

from skfima._typing import Array

# An ordinate is compared with this many neighbours on each side.
_NEIGHBOURS = 20
_CANDIDATES = 6
# A period that the index does not suggest has to show this many cycles, or in a short series fewer.
_LOWEST, _LOWEST_IF_SHORT, _SHORT = 5, 2.9, 200

# The neighbours are the Fourier frequencies on each side, from the second nearest on.
_RANKS = np.arange(_NEIGHBOURS)
_OFFSETS = np.concatenate([-4 - 2 * _RANKS, 4 + 2 * _RANKS])


class Peak(NamedTuple):
    pvalue: float
    ratio: float
    cycles: float
    """The frequency of the peak, in cycles over the length of the series."""


class Spectrum:
    """The periodogram of each row, at the Fourier frequencies and about midway between them.

    The tests return an array of the fields of `Peak`, as ``[field, row, peak]``.
    """

    def __init__(self, residuals: Array) -> None:
        residuals = np.atleast_2d(residuals)
        self.n, seen = residuals.shape[1], ~np.isnan(residuals[0])
        self._x = np.where(seen, residuals, 0.0)
        self._x -= self._x.sum(axis=1, keepdims=True) / np.count_nonzero(seen) * seen
        size = 2 * fft.next_fast_len(self.n, real=True)
        transform = fft.rfft(self._x, size)
        self._power, self._step = transform.real**2 + transform.imag**2, self.n / size
        self._rows = np.arange(len(residuals))[:, None]

    def peaks(self, periods: Sequence[float]) -> Array:
        """Test the highest ordinates, and those at the first harmonics of these periods."""
        indexes = self._highest()
        reach = np.minimum(_NEIGHBOURS, indexes // 2 - 1) if self.n >= _SHORT else _NEIGHBOURS
        found = self._tested(indexes, self.n * (2 if periods else 1), reach * (indexes > 0))
        return np.concatenate([found, self.harmonics(periods)], axis=-1) if periods else found

    def harmonics(self, periods: Sequence[float]) -> Array:
        """Test the ordinates at the first three harmonics of each period."""
        counts = {period: min(int(period // 2), 3) for period in periods}
        cycles = [k * self.n / period for period in periods for k in range(1, counts[period] + 1)]
        n_tests = [4 * len(periods) * count for count in counts.values() for _ in range(count)]
        indexes = np.minimum(np.rint(np.divide(cycles, self._step)), self._power.shape[1] - 1)
        indexes = np.tile(indexes.astype(int), (len(self._rows), 1))
        return self._tested(indexes, np.array(n_tests), np.full(indexes.shape, _NEIGHBOURS))

    def _tested(self, indexes: Array, n_tests: Array | int, reach: Array) -> Array:
        """Test each ordinate against the median of up to ``reach`` neighbours on each side.

        The chance of so high a ratio to that median is a product over the ranks (Rényi 1953).
        """
        size, places = self._power.shape[1], indexes[..., None] + _OFFSETS
        # The lowest frequencies are left out.
        is_used = (places >= 2) & (places < size) & (abs(_OFFSETS) < 4 + 2 * reach[..., None])
        around = np.where(is_used, self._power[self._rows[..., None], places * is_used], np.inf)
        around.sort()
        count = is_used.sum(axis=-1, keepdims=True)
        rank = (count + 1) // 2
        median = around[self._rows, np.arange(indexes.shape[1]), rank[..., 0] - 1]
        ratio = self._power[self._rows, indexes] / (median + 1e-300)
        # At half a cycle a step, the ordinate has one degree of freedom and not two.
        scaled = ratio / (1 + (size - indexes <= 2))
        odds = scaled[..., None] / np.where(rank > _RANKS, count - _RANKS, np.inf)
        chance = (1 / (1 + odds)).prod(axis=-1)
        return np.array([np.minimum(n_tests * chance, 1.0), ratio, indexes * self._step])

    def _highest(self) -> Array:
        """The indexes of the ordinates that stand highest above the median of their stretch.

        Where too few ordinates are left to choose from, the index is 0.
        """
        ratios, width = self._power.copy(), 4 * _NEIGHBOURS
        if count := (size := ratios.shape[1]) // width:
            stretches = ratios[:, : count * width].reshape(-1, count, width)
            medians = np.sort(stretches[..., ::2])[..., width // 4] + 1e-300
            centres, everywhere = width * (np.arange(count) + 0.5), np.arange(size)
            for row, levels in zip(ratios, medians, strict=True):
                row /= np.interp(everywhere, centres, levels)
        lowest = _LOWEST if self.n >= _SHORT else _LOWEST_IF_SHORT
        ratios[:, : math.ceil(lowest / self._step)] = 0.0
        indexes, beside = np.empty((len(ratios), _CANDIDATES), int), np.arange(-4, 5)
        for column in indexes.T:
            column[:] = ratios.argmax(axis=1)
            ratios[self._rows, np.minimum(abs(column[:, None] + beside), size - 1)] = 0.0
        return indexes

    def refined(self, cycles: float) -> float:
        """The frequency of the first row's greatest power, within half a cycle of this one."""

        def power(cycles: float) -> float:
            angles = 2 * np.pi * cycles / self.n * np.arange(self.n)
            return float((self._x[0] @ np.cos(angles)) ** 2 + (self._x[0] @ np.sin(angles)) ** 2)

        bounds = cycles - 0.5, min(cycles + 0.5, self.n / 2)
        return float(minimize_scalar(lambda c: -power(c), bounds=bounds).x)


def first_row(peaks: Array) -> list[Peak]:
    return [Peak(*fields) for fields in peaks[:, 0].T.tolist()]

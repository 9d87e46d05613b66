"""Whole differences, ordinary and seasonal, along the last axis."""

from typing import NamedTuple

import numpy as np

from skfima._model.filters import difference_gain
from skfima._typing import Array

Lags = tuple[int, ...]
"""The lag of each seasonal difference."""


class Differences(NamedTuple):
    """``(1 - B)^ordinary``, times ``1 - B^s`` for each s of the ``seasonal_lags``."""

    ordinary: int = 0
    seasonal_lags: Lags = ()

    @property
    def order(self) -> int:
        """The number of values that the differences use up at the start of a series."""
        return self.ordinary + sum(self.seasonal_lags)

    def apply(self, x: Array) -> Array:
        for lag in self.seasonal_lags:
            x = x[..., lag:] - x[..., :-lag]
        return np.diff(x, self.ordinary)

    def from_level(self, x: Array) -> Array:
        """Subtract from each row its first value, if there is a difference to remove a constant."""
        return x - x[..., :1] if self.order else x

    def apply_transposed(self, x: Array) -> Array:
        """The transpose of `apply`, which lengthens x by the `order`."""
        padded = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(self.order, self.order)])
        return self.apply(padded[..., ::-1])[..., ::-1]

    def integrate(self, x: Array) -> Array:
        """The series that has the differences x, and zeros before its start."""
        for _ in range(self.ordinary):
            x = np.cumsum(x, axis=-1)
        for lag in self.seasonal_lags:
            *rows, length = x.shape
            padded = np.pad(x, [(0, 0)] * len(rows) + [(0, -length % lag)])
            cycles = padded.reshape(*rows, padded.shape[-1] // lag, lag)
            x = cycles.cumsum(axis=-2).reshape(padded.shape)[..., :length]
        return x

    def gain(self, frequencies: Array) -> Array:
        """The factor by which the differences multiply a spectrum."""
        gain = difference_gain(np.sin(frequencies / 2) ** 2) ** self.ordinary
        for lag in self.seasonal_lags:
            gain = gain * difference_gain(np.sin(lag * frequencies / 2) ** 2)
        return gain

"""Whole differences, ordinary and seasonal, along the last axis."""

from typing import NamedTuple

import numpy as np

from skfima._model.filters import difference_gain
from skfima._typing import Array


class Differences(NamedTuple):
    """``(1 - B)^ordinary (1 - B^seasonal_lag)``. A lag of 0 is no seasonal difference."""

    ordinary: int = 0
    seasonal_lag: int = 0

    @property
    def order(self) -> int:
        """The number of values that the differences use up at the start of a series."""
        return self.ordinary + self.seasonal_lag

    def apply(self, x: Array) -> Array:
        lag = self.seasonal_lag
        return np.diff(x[..., lag:] - x[..., :-lag] if lag else x, self.ordinary)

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
        if lag := self.seasonal_lag:
            *rows, length = x.shape
            padded = np.pad(x, [(0, 0)] * len(rows) + [(0, -length % lag)])
            cycles = padded.reshape(*rows, padded.shape[-1] // lag, lag)
            x = cycles.cumsum(axis=-2).reshape(padded.shape)[..., :length]
        return x

    def gain(self, frequencies: Array) -> Array:
        """The factor by which the differences multiply a spectrum."""
        gain = difference_gain(np.sin(frequencies / 2) ** 2) ** self.ordinary
        if self.seasonal_lag:
            gain = gain * difference_gain(np.sin(self.seasonal_lag * frequencies / 2) ** 2)
        return gain

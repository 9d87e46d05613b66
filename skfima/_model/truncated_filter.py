"""The fractional filter cut to a window of weights, and its inverse.

The weights are those of Sabzikar, McLeod and Meerschaert (2.2).
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter, unit_impulse

from skfima._model.filters import Convolution, binomial_weights, fractional_filter
from skfima._typing import Array

# The cut inverse may magnify rounding errors this many times more than the uncut one does.
_MAX_GROWTH = 1e6


@dataclass(frozen=True)
class TruncatedFilter:
    d: float
    tempering: float
    window: int | None

    def _weights(self, length: int) -> Array | None:
        if self.window is None or self.window >= length:
            return None
        return binomial_weights(self.d, self.window, self.tempering)

    def apply(self, x: Array) -> Array:
        weights = self._weights(len(x))
        if weights is None:
            return fractional_filter(x, self.d, self.tempering)
        return Convolution(weights, len(x))(x)

    def invert(self, z: Array, history: Array) -> Array:
        """The values that follow ``history`` and filter to z."""
        if len(history):
            z = z - self.apply(np.pad(history, (0, len(z))))[len(history) :]
        weights = self._weights(len(z))
        if weights is None:
            return fractional_filter(z, -self.d, self.tempering)
        growth = np.abs(lfilter([1.0], weights, unit_impulse(len(z)))).max()
        if not growth <= _MAX_GROWTH * np.abs(binomial_weights(-self.d, len(z))).max():
            raise ValueError(
                f"With d={self.d:g} and window={self.window}, the inverse filter is unstable: over "
                f"{len(z):,} rows its rounding errors would swamp the values. Use window=None, or "
                "invert fewer rows."
            )
        return lfilter([1.0], weights, z)

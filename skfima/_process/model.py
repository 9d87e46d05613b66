"""The ARTFIMA process, of which ARFIMA and ARIMA are special cases."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from skfima._process.filters import binomial_weights
from skfima._typing import Array


@dataclass(frozen=True)
class Process:
    """``phi(B) (1 - exp(-tempering) B)^d y = theta(B) z``, with z of unit variance."""

    d: float = 0.0
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    tempering: float = 0.0

    @property
    def phi(self) -> Array:
        """The coefficients of the AR polynomial, lag 0 first."""
        return np.array([1.0, *(-value for value in self.ar)])

    @property
    def theta(self) -> Array:
        """The coefficients of the MA polynomial, lag 0 first."""
        return np.array([1.0, *self.ma])

    @property
    def n_diffs(self) -> int:
        """The fewest differences that make the process stationary."""
        return 0 if self.tempering else stationary_diffs(self.d)

    def impulse_response(self, length: int) -> Array:
        """The first weights of the moving-average form."""
        return lfilter(self.theta, self.phi, binomial_weights(-self.d, length, self.tempering))

    def spectrum(self, frequencies: Array) -> Array:
        """The power transfer function, which is 2 pi times the spectral density."""
        unit = np.exp(-1j * frequencies)
        arma = np.polyval(self.theta[::-1], unit) / np.polyval(self.phi[::-1], unit)
        with np.errstate(divide="ignore"):
            memory = difference_gain(np.sin(frequencies / 2) ** 2, self.tempering) ** -self.d
        return np.abs(arma) ** 2 * memory


def stationary_diffs(d: float) -> int:
    """The fewest differences that bring d below 0.5."""
    whole = math.floor(d)
    return max(0, whole + (d - whole >= 0.5))


def bound_diffs(d_max: float) -> int:
    """The fewest differences that make every d below ``d_max`` stationary."""
    return max(0, math.ceil(d_max - 0.5))


def difference_gain(haversine: Array, tempering: float | Array = 0.0) -> Array:
    """``|1 - exp(-tempering - i w)|^2`` from ``sin(w / 2)^2``, free of cancellation near w = 0."""
    return np.expm1(-tempering) ** 2 + 4 * np.exp(-tempering) * haversine

"""The parameter object: a long-memory noise, filtered by AR and MA polynomials."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from skfima._process.noise import Noise
from skfima._typing import Array


@dataclass(frozen=True)
class Process:
    """``phi(B) y = theta(B) u``, where u is the noise.

    Reisen, Abraham and Toscano (2.1), with statsmodels' sign for the MA part.
    """

    noise: Noise
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()

    @property
    def d(self) -> float:
        return self.noise.d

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
        return self.noise.n_diffs

    def impulse_response(self, length: int) -> Array:
        """The first weights of the moving-average form."""
        return lfilter(self.theta, self.phi, self.noise.impulse_response(length))

    def spectrum(self, frequencies: Array) -> Array:
        """The power transfer function, which is 2 pi times the spectral density.

        Sabzikar, McLeod and Meerschaert (2.8); with no tempering, Reisen, Abraham and Toscano
        (2.2).
        """
        unit = np.exp(-1j * frequencies)
        arma = np.polyval(self.theta[::-1], unit) / np.polyval(self.phi[::-1], unit)
        if not self.d:  # white noise, even at frequency zero
            return np.abs(arma) ** 2
        with np.errstate(divide="ignore"):
            return np.abs(arma) ** 2 * np.exp(self.noise.log_spectrum(np.sin(frequencies / 2) ** 2))

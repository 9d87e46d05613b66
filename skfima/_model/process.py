"""The parameter object: a long-memory noise, filtered by AR and MA polynomials."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from skfima._model.differences import Differences
from skfima._model.noise import Noise
from skfima._model.polynomials import lag_polynomial
from skfima._typing import Array


@dataclass(frozen=True)
class Process:
    """``phi(B) Phi(B^s) (1 - B^s)^D y = theta(B) Theta(B^s) u``, where u is the noise.

    Reisen, Abraham and Toscano (2.1), with statsmodels' sign for the MA part, and the
    multiplicative seasonal terms of Box and Jenkins (1970). s is the period.
    """

    noise: Noise
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    seasonal_ar: tuple[float, ...] = ()
    seasonal_ma: tuple[float, ...] = ()
    period: int = 0
    seasonal_diffs: int = 0

    @property
    def d(self) -> float:
        return self.noise.d

    @property
    def ar_factors(self) -> tuple[Array, ...]:
        """The AR polynomials in B that have any lags, lag 0 first."""
        return self._factors(self.ar, self.seasonal_ar, -1.0)

    @property
    def ma_factors(self) -> tuple[Array, ...]:
        """The MA polynomials in B that have any lags, lag 0 first."""
        return self._factors(self.ma, self.seasonal_ma, 1.0)

    def _factors(
        self, ordinary: tuple[float, ...], seasonal: tuple[float, ...], sign: float
    ) -> tuple[Array, ...]:
        return tuple(
            lag_polynomial(sign * np.array(values), step * np.arange(1, len(values) + 1))
            for values, step in ((ordinary, 1), (seasonal, self.period))
            if values
        )

    @property
    def n_diffs(self) -> int:
        """The fewest differences that make the process stationary, beside a seasonal one."""
        return self.noise.n_diffs

    @property
    def seasonal_lag(self) -> int:
        """The lag of the seasonal difference, or 0 if there is none."""
        return self.period * self.seasonal_diffs

    @property
    def differences(self) -> Differences:
        """The ordinary and seasonal differences that make the process stationary."""
        return Differences(self.n_diffs, self.seasonal_lag)

    def impulse_response(self, length: int) -> Array:
        """The first weights of the moving-average form."""
        weights = self.noise.impulse_response(length)
        for factor in self.ma_factors:
            weights = lfilter(factor, [1.0], weights)
        for factor in self.ar_factors:
            weights = lfilter([1.0], factor, weights)
        return Differences(0, self.seasonal_lag).integrate(weights)

    def spectrum(self, frequencies: Array) -> Array:
        """The power transfer function, which is 2 pi times the spectral density.

        Sabzikar, McLeod and Meerschaert (2.8); with no tempering, Reisen, Abraham and Toscano
        (2.2).
        """
        unit, power = np.exp(-1j * frequencies), np.ones(np.shape(frequencies))
        for factors, exponent in ((self.ma_factors, 2), (self.ar_factors, -2)):
            for factor in factors:
                power = power * np.abs(np.polyval(factor[::-1], unit)) ** exponent
        with np.errstate(divide="ignore", invalid="ignore"):
            power = power / Differences(0, self.seasonal_lag).gain(frequencies)
            if not self.d:  # d = 0 is white noise, even at frequency zero
                return power
            return power * np.exp(self.noise.log_spectrum(np.sin(frequencies / 2) ** 2))

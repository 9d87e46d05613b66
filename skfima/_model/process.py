"""The parameter object: a long-memory noise, filtered by AR and MA polynomials."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from skfima._model.differences import Differences, Lags
from skfima._model.noise import Noise
from skfima._model.polynomials import lag_polynomial
from skfima._typing import Array


class Season(NamedTuple):
    """The factors of one period s: ``Phi(B^s) (1 - B^s)^n_diffs``, and ``Theta(B^s)``."""

    period: int
    n_diffs: int = 0
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()


@dataclass(frozen=True)
class Process:
    """``phi(B) Phi(B^s) (1 - B^s)^D y = theta(B) Theta(B^s) u``, where u is the noise.

    Reisen, Abraham and Toscano (2.1), with statsmodels' sign for the MA part, and the
    multiplicative seasonal terms of Box and Jenkins (1970) for each period s.
    """

    noise: Noise
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    seasons: tuple[Season, ...] = ()

    @property
    def periods(self) -> tuple[int, ...]:
        return tuple(season.period for season in self.seasons)

    def coefficients(self, side: str, period: int = 1) -> tuple[float, ...]:
        """The ``"ar"`` or ``"ma"`` coefficients of this period; none if the process lacks it."""
        if period == 1:
            return getattr(self, side)
        return next((getattr(each, side) for each in self.seasons if each.period == period), ())

    @property
    def d(self) -> float:
        return self.noise.d

    @property
    def ar_factors(self) -> tuple[Array, ...]:
        """The AR polynomials in B that have any lags, lag 0 first."""
        return self._factors("ar", -1.0)

    @property
    def ma_factors(self) -> tuple[Array, ...]:
        """The MA polynomials in B that have any lags, lag 0 first."""
        return self._factors("ma", 1.0)

    def _factors(self, side: str, sign: float) -> tuple[Array, ...]:
        return tuple(
            lag_polynomial(sign * np.array(values), step * np.arange(1, len(values) + 1))
            for step in (1, *self.periods)
            if (values := self.coefficients(side, step))
        )

    @property
    def n_lags(self) -> int:
        """The degrees of the AR and the MA part together, on which a solver's time depends."""
        seasonal = sum(each.period * (len(each.ar) + len(each.ma)) for each in self.seasons)
        return len(self.ar) + len(self.ma) + seasonal

    @property
    def n_diffs(self) -> int:
        """The fewest differences that make the process stationary, beside seasonal ones."""
        return self.noise.n_diffs

    @property
    def seasonal_lags(self) -> Lags:
        return tuple(season.period for season in self.seasons if season.n_diffs)

    @property
    def differences(self) -> Differences:
        """The ordinary and seasonal differences that make the process stationary."""
        return Differences(self.n_diffs, self.seasonal_lags)

    def impulse_response(self, length: int) -> Array:
        """The first weights of the moving-average form."""
        weights = self.noise.impulse_response(length)
        if length == 1:  # no polynomial changes the first weight
            return weights
        for factor in self.ma_factors:
            weights = lfilter(factor, [1.0], weights)
        for factor in self.ar_factors:
            weights = lfilter([1.0], factor, weights)
        return Differences(0, self.seasonal_lags).integrate(weights)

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
            power = power / Differences(0, self.seasonal_lags).gain(frequencies)
            if not self.d:  # d = 0 is white noise, even at frequency zero
                return power
            return power * np.exp(self.noise.log_spectrum(np.sin(frequencies / 2) ** 2))

"""The scale on which y is modelled, and normal predictions brought back from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from skfima._typing import Array

# The normal density is negligible beyond this many standard deviations.
_REACH = 8.5
_NODES, _WEIGHTS = special.roots_sh_legendre(96)
_HERMITE_TERMS = 40


@dataclass(frozen=True)
class Scale:
    """The scale z on which y is modelled. In this base class, z is y itself."""

    lowest: ClassVar[float] = -math.inf
    """The least value of y. It takes the probability of any z below the scale's range."""

    def forward(self, y: Array) -> Array:
        return y

    def inverse(self, z: Array) -> Array:
        return z

    def log_jacobian(self, y: Array) -> Array:
        return np.broadcast_to(0.0, y.shape)

    def mean(self, mean: Array, variance: Array) -> Array:
        """The mean of y, when z is normal with this mean and variance."""
        return mean

    def variance(self, mean: Array, variance: Array) -> Array:
        """The variance of y, when z is normal with this mean and variance."""
        return variance

    def covariance(self, mean: Array, covariance: Array) -> Array:
        """The covariance of y, when z is jointly normal with this mean and covariance."""
        return covariance

    def quantiles(self, mean: Array, variance: Array, levels: Array) -> Array:
        """The quantiles of y when z is normal, with a column for each level."""
        return self.inverse(mean[:, None] + np.outer(np.sqrt(variance), special.ndtri(levels)))


@dataclass(frozen=True)
class BoxCox(Scale):
    """Box and Cox's (1964) ``z = (y^power - 1) / power``, or ``log y`` for a power of 0."""

    lowest: ClassVar[float] = 0.0

    power: float

    def forward(self, y: Array) -> Array:
        return special.boxcox(y, self.power)

    def inverse(self, z: Array) -> Array:
        """Return y, which is cut at 0 where z is below the transformation's range."""
        below = self.power * z <= -1
        return np.where(below, 0.0, special.inv_boxcox(z, self.power))

    def log_jacobian(self, y: Array) -> Array:
        return (self.power - 1) * np.log(y)

    def resolves(self, largest: float) -> bool:
        """Whether ``y^power - 1`` keeps enough digits for values of y up to ``largest``."""
        return largest**self.power >= 1e-6

    def describe(self) -> str:
        return f"Box-Cox with power {self.power:g}" if self.power else "logarithms"

    def mean(self, mean: Array, variance: Array) -> Array:
        if not self.power:
            return self.inverse(mean + variance / 2)
        return self.inverse(mean) + sum(w * gap for _, w, gap in self._quadrature(mean, variance))

    def variance(self, mean: Array, variance: Array) -> Array:
        if not self.power:
            with np.errstate(over="ignore"):
                return np.expm1(variance) * np.exp(2 * mean + variance)
        first, second = np.zeros((2, len(mean)))
        for _, weight, deviation in self._quadrature(mean, variance):
            first, second = first + weight * deviation, second + weight * deviation**2
        return second - first**2

    def covariance(self, mean: Array, covariance: Array) -> Array:
        """The covariance of y, by Mehler's (1866) expansion in Hermite polynomials."""
        variance = covariance.diagonal()
        if not self.power:
            level = np.exp(mean + variance / 2)
            return np.outer(level, level) * np.expm1(covariance)
        coefficients = np.zeros((_HERMITE_TERMS, len(mean)))
        degrees = np.arange(1, _HERMITE_TERMS + 1)[:, None]
        for x, weight, deviation in self._quadrature(mean, variance, with_cut=False):
            coefficients += weight * deviation * special.eval_hermitenorm(degrees, x)
        coefficients /= np.sqrt(special.factorial(degrees))
        correlation = covariance / np.sqrt(np.outer(variance, variance))
        result = np.zeros(covariance.shape)
        for row in coefficients[::-1]:
            result = (result + np.outer(row, row)) * correlation
        np.fill_diagonal(result, self.variance(mean, variance))
        return result

    def _quadrature(
        self, mean: Array, variance: Array, with_cut: bool = True
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Yield standard normal nodes, their weights, and y at the nodes less a constant.

        The nodes crowd towards the cut at y = 0, where y has a root singularity. The constant is
        the median, which keeps a small variance clear of rounding. Unless ``with_cut``, the mass at
        the cut is left out and the constant is 0.
        """
        sd, base = np.sqrt(variance), 1 + self.power * mean
        cut, centre = -base / (self.power * sd), with_cut * self.inverse(mean)
        # The density times y^2 peaks here.
        peak = (np.sqrt(base**2 + 8 * self.power * variance) - base) / (2 * self.power * sd)
        low = np.maximum(cut, -_REACH if with_cut else -2 * _REACH)
        width = peak + _REACH - low
        if with_cut:
            yield cut, special.ndtr(cut), -centre
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            x = low + width * node**2
            density = np.exp(-x * x / 2) / math.sqrt(2 * math.pi)
            yield x, 2 * node * weight * width * density, self.inverse(mean + sd * x) - centre


def power_of(scale: Scale) -> float | None:
    """The argument from which `scale_with` makes this scale."""
    return scale.power if isinstance(scale, BoxCox) else None


def scale_with(power: float | None) -> Scale:
    return Scale() if power is None else BoxCox(power)

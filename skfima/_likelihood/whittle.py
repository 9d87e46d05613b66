"""Whittle's approximation to the likelihood, for many parameter vectors at once.

A parameter vector is ``(d, tempering, ar..., ma...)``.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from skfima._likelihood.periodogram import periodogram, taper_variance
from skfima._process.model import difference_gain
from skfima._typing import Array


class LogSpectrum:
    """The log spectrum ``log g`` for unit innovation variance, on fixed frequencies."""

    def __init__(self, frequencies: Array, p: int, q: int) -> None:
        self._p, self._haversine = p, np.sin(frequencies / 2) ** 2
        angles = np.multiply.outer(np.arange(1, max(p, q) + 1), frequencies)
        self._cos, self._sin = np.cos(angles), np.sin(angles)

    def __call__(self, parameters: Array, gradient: Array | None = None) -> Array:
        """One row for each vector; ``gradient[vector, parameter, frequency]`` is filled in."""
        d, tempering = parameters[:, :1], parameters[:, 1:2]
        gain = difference_gain(self._haversine, tempering if tempering.any() else 0.0)
        log_gain = np.log(gain)
        result = -d * log_gain
        if gradient is not None:
            rho = np.exp(-tempering)
            gradient[:, 0] = -log_gain
            gradient[:, 1] = 2 * d * rho * (np.expm1(-tempering) + 2 * self._haversine) / gain
        for sign, part in ((-1, slice(2, 2 + self._p)), (1, slice(2 + self._p, None))):
            coefficients = sign * parameters[:, part]
            if order := coefficients.shape[1]:
                cos, sin = self._cos[:order], self._sin[:order]
                real, imaginary = 1 + coefficients @ cos, coefficients @ sin
                power = real * real + imaginary * imaginary + 1e-300
                result += sign * np.log(power)
                if gradient is not None:
                    real, imaginary = (2 * real / power)[:, None], (2 * imaginary / power)[:, None]
                    gradient[:, part] = real * cos + imaginary * sin
        return result


@dataclass(frozen=True)
class WhittleSurface:
    """``-N log mean(I / g)`` over N frequencies, with sigma2 profiled out.

    The term ``-sum(log g)`` tends to zero, and the published estimates leave it out. The
    ``complete`` surface keeps it, as it must when a taper has shifted the frequencies.
    """

    frequencies: Array
    power: Array
    """The periodogram of the ``n_diffs``-th differences."""
    n_diffs: int
    count: float
    """N, less what a taper costs."""
    complete: bool = False
    shares: Array | None = None
    """Where ordinates are averages over bins, the share of the frequencies in each."""
    _spectra: dict[tuple[int, int], LogSpectrum] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, differences: Array, n_diffs: int, taper: int = 0) -> "WhittleSurface":
        frequencies, power = periodogram(differences, taper=taper)
        return cls(frequencies, power, n_diffs, len(power) / taper_variance(taper), bool(taper))

    def binned(self) -> "WhittleSurface":
        """A cheap copy: the lowest frequencies singly, and the others averaged over bins."""
        total = len(self.power)
        growth = 0.1 * min(1.0, (5_000 / total) ** 0.25)
        edges = [0]
        while edges[-1] < total:
            edges.append(edges[-1] + max(1, int(growth * min(edges[-1], total / 6))))
        sizes = np.diff([*edges[:-1], total])
        frequencies, power = (
            np.add.reduceat(values, edges[:-1]) / sizes for values in (self.frequencies, self.power)
        )
        return WhittleSurface(
            frequencies, power, self.n_diffs, self.count, self.complete, sizes / total
        )

    def _mean(self, values: Array) -> Array:
        return values.mean(axis=-1) if self.shares is None else values @ self.shares

    def _ratios(self, parameters: Array, p: int, gradient: Array | None) -> tuple[Array, Array]:
        """The log-likelihoods, and ``I / g`` over its mean."""
        orders = p, parameters.shape[1] - 2 - p
        if orders not in self._spectra:
            self._spectra[orders] = LogSpectrum(self.frequencies, *orders)
        log_g = self._spectra[orders](parameters, gradient)
        if self.n_diffs:
            log_g += self.n_diffs * np.log(difference_gain(np.sin(self.frequencies / 2) ** 2))
        shift = self._mean(log_g)
        ratios = self.power * np.exp(shift[:, None] - log_g)
        scale = self._mean(ratios)
        log_sigma2 = np.log(scale) - (0.0 if self.complete else shift)
        return -self.count * (log_sigma2 + math.log(2 * math.pi) + 1), ratios / scale[:, None]

    def loglik(self, parameters: Array, p: int) -> Array:
        """The log-likelihood of each vector."""
        return self._ratios(parameters, p, None)[0]

    def expand(self, parameters: Array, p: int) -> tuple[Array, Array, Array]:
        """The log-likelihoods, their gradients, and the Gauss-Newton information matrices."""
        slopes = np.empty((*parameters.shape, len(self.power)))
        loglik, ratios = self._ratios(parameters, p, slopes)
        weights = ratios * (1 / len(self.power) if self.shares is None else self.shares)
        centre = slopes @ weights[:, :, None]
        gradient = centre[:, :, 0] - (self._mean(slopes) if self.complete else 0.0)
        slopes -= centre
        information = (slopes * weights[:, None]) @ slopes.transpose(0, 2, 1)
        return loglik, self.count * gradient, self.count * information


def asymptotic_information(parameters: Array, p: int) -> Array:
    """Sabzikar, McLeod and Meerschaert's W (3.6): the information in one observation.

    The integral is taken by Gauss-Legendre panels that shrink towards both ends, where the
    slopes of the log spectrum can be singular.
    """
    graded = np.pi / 256 * 0.5 ** np.arange(40.0, 0, -1)
    edges = np.concatenate([graded, np.linspace(0, np.pi, 257)[1:-1], np.pi - graded[::-1]])
    nodes, weights = np.polynomial.legendre.leggauss(6)
    halves = np.diff(edges)[:, None] / 2
    frequencies = (edges[:-1, None] + halves * (1 + nodes)).ravel()
    slopes = np.empty((1, len(parameters), len(frequencies)))
    LogSpectrum(frequencies, p, len(parameters) - 2 - p)(parameters[None], slopes)
    return (slopes[0] * (halves * weights).ravel()) @ slopes[0].T / (2 * np.pi)

"""Whittle's approximation to the likelihood, for many parameter vectors at once."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from skfima._inference.periodogram import Residuals, taper_variance
from skfima._model.filters import difference_gain
from skfima._model.specification import Specification
from skfima._typing import Array


class LogSpectrum:
    """The log spectrum ``log g`` for unit innovation variance, on fixed frequencies."""

    def __init__(self, spec: Specification, frequencies: Array) -> None:
        self._spec, self._haversine = spec, np.sin(frequencies / 2) ** 2
        self._terms = []
        for term in spec.polynomials:
            angles = np.multiply.outer(term.lags, frequencies)
            self._terms.append((term.sign, spec.slices[term.name], np.cos(angles), np.sin(angles)))

    def __call__(self, vectors: Array, gradient: Array | None = None) -> Array:
        """Return a row of ``log g`` for each vector.

        If ``gradient`` is given, it is filled in as ``[vector, parameter, frequency]``.
        """
        spec = self._spec
        noise = spec.noises(vectors)
        result = noise.log_spectrum(self._haversine)
        if gradient is not None:
            for name, slope in noise.log_spectrum_slopes(self._haversine).items():
                gradient[:, spec.position(name)] = slope
        for sign, part, cos, sin in self._terms:
            # The polynomial is multiplied by its sign, which leaves its modulus as it is.
            coefficients = vectors[:, part]
            real, imaginary = sign + np.dot(coefficients, cos), np.dot(coefficients, sin)
            power = real * real + imaginary * imaginary + 1e-300
            result += sign * np.log(power)
            if gradient is not None:
                slopes = real[:, None] * cos + imaginary[:, None] * sin
                np.multiply(slopes, (2 * sign / power)[:, None], out=gradient[:, part])
        return result


@dataclass(frozen=True)
class WhittleSurface:
    """``-N log mean(I / g) - sum(log g)`` over N frequencies, with sigma2 profiled out.

    This is Reisen, Abraham and Toscano (2.3). The ``log_term``, ``sum(log g)``, is small beside N,
    and Sabzikar, McLeod and Meerschaert (3.4) leave it out. It is needed where a taper has
    shifted the frequencies, and to judge fairly between modes whose d differs by one.
    """

    frequencies: Array
    power: Array
    """The periodogram of the ``n_diffs``-th differences."""
    n_diffs: int
    count: float
    """The number N of frequencies, reduced by the variance that a taper adds."""
    log_term: bool = True
    shares: Array | None = None
    """Where ordinates are averages over bins, the share of the frequencies in each."""
    _spectra: dict[Specification, LogSpectrum] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls, differences: Residuals, n_diffs: int, taper: int, log_term: bool
    ) -> "WhittleSurface":
        frequencies, power = differences.periodogram(taper=taper)
        count = len(power) / taper_variance(taper)
        return cls(frequencies, power, n_diffs, count, log_term or bool(taper))

    def binned(self, longest_lag: int = 0) -> "WhittleSurface":
        """A cheap copy: the lowest frequencies singly, and the others averaged over bins.

        The ripple that the longest lag puts in the spectrum gets eight bins or more to a cycle.
        """
        total = len(self.power)
        edges, sizes = _bins(total, longest_lag)
        frequencies, power = (
            np.add.reduceat(values, edges) / sizes for values in (self.frequencies, self.power)
        )
        return WhittleSurface(
            frequencies, power, self.n_diffs, self.count, self.log_term, sizes / total
        )

    def with_mean(self, x: Array) -> "WhittleSurface":
        """A binned surface of x, with half an ordinate more for its mean, at the frequency 1 / n.

        Where no regressor takes it up, that mean is a drift which the noise has to explain.
        """
        assert self.shares is not None
        return WhittleSurface(
            np.append(self.frequencies, 1 / len(x)),
            np.append(self.power, len(x) * x.mean() ** 2),
            self.n_diffs,
            self.count,
            self.log_term,
            np.append(self.shares, 1 / len(x)) / (1 + 1 / len(x)),
        )

    @cached_property
    def _log_gain(self) -> Array:
        """What the differences add to the log spectrum."""
        return self.n_diffs * np.log(difference_gain(np.sin(self.frequencies / 2) ** 2))

    def _mean(self, values: Array) -> Array:
        return values.mean(axis=-1) if self.shares is None else values @ self.shares

    def _ratios(
        self, spec: Specification, vectors: Array, gradient: Array | None
    ) -> tuple[Array, Array]:
        """The log-likelihoods, and ``I / g`` over its mean."""
        if (spectrum := self._spectra.get(spec)) is None:
            spectrum = self._spectra[spec] = LogSpectrum(spec, self.frequencies)
        log_g = spectrum(vectors, gradient)
        if self.n_diffs:
            log_g += self._log_gain
        shift = self._mean(log_g)
        ratios = self.power * np.exp(shift[:, None] - log_g)
        scale = self._mean(ratios)
        log_sigma2 = np.log(scale) if self.log_term else np.log(scale) - shift
        return -self.count * (log_sigma2 + (math.log(2 * math.pi) + 1)), ratios / scale[:, None]

    def loglik(self, spec: Specification, vectors: Array) -> Array:
        """The log-likelihood of each vector."""
        return self._ratios(spec, vectors, None)[0]

    def expand(self, spec: Specification, vectors: Array) -> tuple[Array, Array, Array]:
        """The log-likelihoods, their gradients, and the Gauss-Newton information matrices."""
        slopes = np.empty((*vectors.shape, len(self.power)))
        loglik, ratios = self._ratios(spec, vectors, slopes)
        weights = ratios * (1 / len(self.power) if self.shares is None else self.shares)
        centre = slopes @ weights[:, :, None]
        gradient = centre[:, :, 0] - (self._mean(slopes) if self.log_term else 0.0)
        slopes -= centre
        information = (slopes * weights[:, None]) @ slopes.transpose(0, 2, 1)
        return loglik, self.count * gradient, self.count * information


@lru_cache(maxsize=16)
def _bins(total: int, longest_lag: int) -> tuple[Array, Array]:
    """Return the first ordinate of each bin of frequencies, and the size of each."""
    growth = 0.1 * min(1.0, (5_000 / total) ** 0.25)
    edges, widest = [0], min(growth * total / 6, total / max(4 * longest_lag, 1))
    while edges[-1] < total:
        edges.append(edges[-1] + max(1, int(min(growth * edges[-1], widest))))
    return np.array(edges[:-1]), np.diff([*edges[:-1], total])


def asymptotic_information(spec: Specification, vector: Array) -> Array:
    """Sabzikar, McLeod and Meerschaert's W (3.6): the information in one observation.

    The integral is taken by Gauss-Legendre panels that shrink towards both ends, where the
    slopes of the log spectrum can be singular.
    """
    panels = max(256, 16 * spec.longest_lag)
    graded = np.pi / panels * 0.5 ** np.arange(40.0, 0, -1)
    edges = np.concatenate([graded, np.linspace(0, np.pi, panels + 1)[1:-1], np.pi - graded[::-1]])
    nodes, weights = np.polynomial.legendre.leggauss(6)
    halves = np.diff(edges)[:, None] / 2
    frequencies = (edges[:-1, None] + halves * (1 + nodes)).ravel()
    slopes = np.empty((1, len(vector), len(frequencies)))
    LogSpectrum(spec, frequencies)(vector[None], slopes)
    return (slopes[0] * (halves * weights).ravel()) @ slopes[0].T / (2 * np.pi)

"""Fractional Gaussian noise (Mandelbrot and Van Ness 1968), and its sums."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, special

from skfima._model.filters import Convolution, binomial_weights, decay_powers, difference_gain
from skfima._model.fractional import FractionalCore, binomial_mixture, logit_rule
from skfima._model.noise import Core, ExponentialWeights, Noise, NoiseFactors
from skfima._typing import Array
from skfima._warnings import PendingWarning, passing, using
from skfima.exceptions import BoundaryWarning, Remedy

LOWEST_HURST = 0.005
# The cepstrum errs by under 1e-10 on a grid of this many frequencies.
_GRID = 1 << 15
# Eigenvalues of the presample's covariance below this are dropped.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class FractionalGaussian(Noise):
    """Fractional Gaussian noise with H = d + 0.5 below 1. Each further unit of d sums it once."""

    family = "fGn"
    # Whittle's likelihood of a very short series has a low maximum at the lowest H, which would
    # hold a start that lies there.
    rival_starts = ({"d": 0.5}, {"d": 1.0})

    @classmethod
    def d_domain(cls, n_diffs: int) -> tuple[float, float]:
        return n_diffs - 0.5 + LOWEST_HURST, math.nextafter(n_diffs + 0.5, 0)

    @property
    def hurst(self) -> float:
        return self.d + 0.5 - self.n_diffs

    def factorise(self, max_diffs: int) -> NoiseFactors:
        return NoiseFactors(FractionalGaussian(self.d - self.n_diffs), self.n_diffs)

    def core(self, length: int) -> Core:
        if not self.d:
            return FractionalCore(0, length)
        return (_recent_core if length <= 4 * _GRID else GaussianCore)(self.d, length)

    def impulse_response(self, length: int) -> Array:
        ratio = _Factor(self.d - self.n_diffs, length).weights(1)
        return Convolution(ratio, length)(binomial_weights(-self.d, length))

    def exponential_weights(self, horizon: float) -> ExponentialWeights:
        """Return the weights of fractional noise, which has the same tail, adjusted by a fit.

        The adjustment is a least-squares fit to the difference of the two impulse responses.
        """
        if not self.d:
            return ExponentialWeights(np.empty(0), np.empty(0))
        length = max(int(horizon), _GRID)
        factor, (decays, weights) = _Factor(self.d, length), binomial_mixture(self.d, horizon)
        lags = np.unique(np.geomspace(1, length - 1, 400).astype(int))
        weights = factor.level * weights
        powers = decay_powers(lags - 1, np.log(decays))
        misses = self.impulse_response(length)[lags] - powers @ weights
        fitted, sizes = (1 - decays) * length > 0.3, np.abs(powers @ weights)
        columns = powers[:, fitted] * weights[fitted] / sizes[:, None]
        weights[fitted] *= 1 + np.linalg.lstsq(columns, misses / sizes, rcond=1e-11)[0]
        return ExponentialWeights(decays, weights, factor.variance * (self.d > 0))

    def log_spectrum(self, haversine: Array) -> Array:
        delta = self.d - np.maximum(np.floor(self.d + 0.5), 0)
        return _normalised_log_ratio(delta, haversine) - self.d * np.log(difference_gain(haversine))

    def log_spectrum_slopes(self, haversine: Array) -> dict[str, Array]:
        delta, step = self.d - np.maximum(np.floor(self.d + 0.5), 0), 1e-5
        above, below = (_normalised_log_ratio(delta + s, haversine) for s in (step, -step))
        return {"d": (above - below) / (2 * step) - np.log(difference_gain(haversine))}

    def bound_warning(self, side: int) -> PendingWarning:
        if side > 0:
            message = (
                f"H = {self.hurst:.3f} sits on its upper bound of 1, as when the series is a path, "
                "the sum of a noise, and not a noise itself."
            )
            remedies: tuple[Remedy, ...] = (passing(n_diffs=self.n_diffs + 1),) * (self.n_diffs < 2)
        else:
            message = f"H sits on its lower bound of {LOWEST_HURST}, and has no standard error."
            # With one difference fewer H is often on its upper bound, so ARFIMA comes first.
            remedies = (using("ARFIMA"), *[passing(n_diffs=self.n_diffs - 1)] * (self.n_diffs > 0))
        return PendingWarning(
            BoundaryWarning, message, (*remedies, using("ARFIMA")), explains_misfit=True
        )


def autocorrelation(hurst: float, length: int) -> Array:
    """Return the autocorrelations ``(|h + 1|^2H - 2 |h|^2H + |h - 1|^2H) / 2``, from lag 0.

    At long lags the terms cancel, so a power series takes the place of the formula.
    """
    lags, power = np.arange(float(length)), 2 * hurst
    near, far = lags[:16], lags[16:]
    first = ((near + 1) ** power - 2 * near**power + np.abs(near - 1) ** power) / 2
    series = np.polynomial.polynomial.polyval(far**-2, special.binom(power, np.arange(2, 16, 2)))
    return np.append(first, far ** (power - 2) * series)


def draw(hurst: float, length: int, size: int, rng: np.random.Generator) -> Array:
    """Exact draws of unit variance, by Davies and Harte's (1987) circulant embedding."""
    half = fft.next_fast_len(length, real=True)
    eigenvalues = fft.dct(autocorrelation(hurst, half + 1), type=1)
    spectrum = fft.rfft(rng.standard_normal((size, 2 * half))) * np.sqrt(np.maximum(eigenvalues, 0))
    return np.ascontiguousarray(fft.irfft(spectrum)[:, :length])


def _log_ratio(delta: Any, haversine: Array) -> Array:
    """The log of the fGn spectrum over that of fractional noise with d = delta, less a constant.

    The spectrum is ``sin(w / 2)^2 sum(|w + 2 pi k|^-a)`` over all k, with ``a = 2 delta + 2``
    (Sinai 1976). The terms beside k = 0 are two Hurwitz zeta functions, taken as a power series.
    """
    a, turns = 2 * delta + 2, np.arcsin(np.sqrt(haversine)) / np.pi
    orders = np.arange(48, -1, -2).reshape(-1, *[1] * np.ndim(a))
    squares, total = turns * turns, np.zeros(np.broadcast_shapes(np.shape(a), turns.shape))
    for coefficient in 2 * special.binom(a + orders - 1, orders) * special.zeta(a + orders):
        total *= squares
        total += coefficient
    return a * np.log(np.sinc(turns)) + np.log1p(total * turns**a)


_NODES, _WEIGHTS = special.roots_sh_legendre(48)


def _normalised_log_ratio(delta: Any, haversine: Array) -> Array:
    """Return `_log_ratio` less its mean over all frequencies.

    The innovations then have unit variance (Kolmogorov 1941).
    """
    nodes = np.sin(np.pi * _NODES**4 / 2) ** 2
    values = _log_ratio(delta, np.append(nodes, haversine))
    mean = values[..., : len(nodes)] @ (4 * _NODES**3 * _WEIGHTS)
    result = values[..., len(nodes) :] - mean[..., None]
    return result.reshape(np.broadcast_shapes(np.shape(delta), np.shape(haversine)))


class _Factor:
    """The causal factor of the fGn spectrum over that of fractional noise, from its cepstrum.

    Attributes
    ----------
    level : float
        The factor's value at frequency zero.
    variance : float
        The variance of the noise, when its innovations have unit variance.
    """

    def __init__(self, delta: float, length: int) -> None:
        # The ratio is smooth but for a term in w^a, so its weights fall as lag^(-a - 1).
        fewest = min(2 ** math.ceil(36 / (2 * delta + 3)), _GRID)
        self._size = size = max(fewest, min(2 * fft.next_fast_len(length, real=True), 1 << 21))
        haversine = np.sin(np.pi * np.arange(size // 2 + 1) / size) ** 2
        cepstrum = fft.irfft(_log_ratio(delta, haversine))
        self.level = math.exp(-cepstrum[0] / 2)
        self.variance = self.level**2 / (special.gamma(2 * delta + 2) * math.cos(math.pi * delta))
        cepstrum[0], cepstrum[size // 2 :] = 0.0, 0.0
        self._log_transfer = fft.rfft(cepstrum)

    def weights(self, power: int) -> Array:
        return fft.irfft(np.exp(power * self._log_transfer))[: self._size // 2]


class GaussianCore:
    """The `Core` of the noise with ``H = delta + 0.5``.

    The filter L is the inverse of the noise's moving average, and so for the covariance T,
    ``L T L' - I`` is the presample's part. It has a few eigenvalues above rounding, with smooth
    eigenvectors, so its products with the indicators of ever longer stretches of time determine it
    (Nyström's approximation).
    """

    log_det = 0.0

    def __init__(self, delta: float, length: int) -> None:
        self.delta, self.length = delta, length
        self._factor = factor = _Factor(delta, length)
        self.variance = factor.variance
        weights = Convolution(factor.weights(-1), length)(binomial_weights(delta, length))
        self._filter = Convolution(weights, length)

        edges = np.unique(
            np.append(
                np.geomspace(1, length, 4 + round(math.log(length))).astype(int),
                [0, length],
            )
        )
        widths, sums = np.sqrt(np.diff(edges))[:, None], np.cumsum(weights)[::-1]
        rows = np.zeros((len(edges), length))
        for row, edge in zip(rows, edges, strict=True):
            row[:edge] = sums[length - edge :]  # L' times the indicator of all before the edge
        half = fft.next_fast_len(length, real=True)
        eigenvalues = self.variance * fft.dct(autocorrelation(delta + 0.5, half + 1), type=1)
        products = np.diff(rows, axis=0) / widths
        for row, low, high in zip(products, edges[:-1], edges[1:], strict=True):
            row[:] = self._filter(fft.irfft(fft.rfft(row, 2 * half) * eigenvalues)[:length])
            row[low:high] -= (high - low) ** -0.5
        gram = np.add.reduceat(products, edges[:-1], axis=1) / widths.T
        values, vectors = np.linalg.eigh((gram + gram.T) / 2)
        kept = values > _NEGLIGIBLE
        self.presample = (vectors[:, kept] / np.sqrt(values[kept])).T @ products

    @property
    def scale(self) -> Array:
        return np.ones(self.length)

    def mixture(self) -> tuple[Array, Array]:
        # gamma(h) is proportional to the integral of exp(-h s) s^(-2 - 2 delta) sinh(s / 2)^2 ds.
        log_x, log_complement, spacing = logit_rule(0.3, 60.0, 16.0)
        log_s = np.where(log_complement < -30, log_complement, np.log(-np.minimum(log_x, -1e-300)))
        weights = spacing * np.exp(3 * log_complement - (2 + 2 * self.delta) * log_s)
        weights *= (
            self.variance * (2 * self.delta + 1) * self.delta / special.gamma(1 - 2 * self.delta)
        )
        weights[0] += self.variance * (4**self.delta - 1) - weights.sum()  # the tail at x = 0
        return log_x, weights

    def filter(self, u: Array) -> Array:
        return self._filter(u)

    def filter_transposed(self, e: Array) -> Array:
        return self._filter(e[..., ::-1])[..., ::-1]

    def _response(self, steps: int) -> Array:
        return Convolution(self._factor.weights(1), steps)(binomial_weights(-self.delta, steps))

    def colour(self, e: Array) -> Array:
        return Convolution(self._response(e.shape[-1]), e.shape[-1])(e)

    def colour_variance(self, steps: int, response: Callable[[Array], Array]) -> Array:
        return np.cumsum(response(self._response(steps)) ** 2)


_recent_core = functools.lru_cache(maxsize=2)(GaussianCore)
"""A cache of cores, since the fit, its check and its residuals all need that of the estimate."""

"""Fractional noise, the noise of ARFIMA, which one convolution whitens exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gamma

from skfima._limits import MAX_D
from skfima._model.filters import Convolution, binomial_weights, difference_gain, running_product
from skfima._model.noise import Core, ExponentialWeights, Noise, NoiseFactors
from skfima._typing import Array

_DIFFERENCE = np.array([1.0, -1.0])


@dataclass(frozen=True)
class FractionalNoise(Noise):
    """``(1 - B)^d u = z``: Reisen, Abraham and Toscano (2.1), with the spectrum (2.2)."""

    family = "ARFIMA"
    has_batch_core = True
    spans_differences = True

    @classmethod
    def d_domain(cls, n_diffs: int) -> tuple[float, float]:
        return -MAX_D, math.nextafter(n_diffs + 0.5, 0)

    def factorise(self, max_diffs: int) -> NoiseFactors:
        whole = min(math.floor(self.d + 0.75), max_diffs)  # leaves -0.75 <= d < 0.25, or < 0.5
        return NoiseFactors(
            FractionalNoise(self.d - whole), max(whole, 0), ma=(_DIFFERENCE,) * -whole
        )

    def core(self, length: int) -> Core:
        return FractionalCore(self.d, length)

    def exponential_weights(self, horizon: float) -> ExponentialWeights:
        if not self.d:
            return ExponentialWeights(np.empty(0), np.empty(0))
        decays, weights = binomial_mixture(self.d, horizon)
        return ExponentialWeights(decays, weights, _variance(self.d) if self.d > 0 else 0.0)

    def impulse_response(self, length: int) -> Array:
        return binomial_weights(-self.d, length)

    def log_spectrum(self, haversine: Array) -> Array:
        return -self.d * np.log(difference_gain(haversine))

    def log_spectrum_slopes(self, haversine: Array) -> dict[str, Array]:
        return {"d": -np.log(difference_gain(haversine))}


def _variance(delta: Any) -> Any:
    """The variance of fractional noise with unit innovation variance (Hosking 1981)."""
    return gamma(1 - 2 * delta) / gamma(1 - delta) ** 2


def binomial_mixture(delta: float, horizon: float) -> tuple[Array, Array]:
    """Return the decays and weights of ``(1 - B)^-delta``, for delta between -1 and 1.

    They are as in `ExponentialWeights`. The coefficient at lag k is a beta integral: ``sin(pi
    delta) / pi`` times that of ``x^(k + delta - 1) / (1 - x)^delta`` over 0 < x < 1.
    """
    # Near 0.5, most of the variance is in the slowest state.
    step, last = 0.45, min(math.log(horizon) + (19 if 0.4 < delta < 0.5 else 16), 33.0)
    log_x, log_complement, spacing = logit_rule(step, last, np.inf)
    weights = spacing * np.exp((1 + delta) * log_x + (1 - delta) * log_complement)
    weights[-1] /= -math.expm1(-(1 - delta) * step)  # the nodes beyond are a geometric series
    first = int(np.sum(log_x < -25))  # the nodes before this one are all x = 0, in effect
    weights[first - 1] = weights[:first].sum()
    return np.exp(log_x[first - 1 :]), math.sin(math.pi * delta) / math.pi * weights[first - 1 :]


def logit_rule(step: float, stop: float, stretch: float) -> tuple[Array, Array, Array]:
    """The trapezoidal rule in ``logit x``: ``log x``, ``log(1 - x)`` and the spacing.

    It is stretched at the left end, and from ``stretch`` on (Takahasi and Mori 1974).
    """
    grid = np.arange(-6.3, stop, step)
    left, right = np.exp(-1 - grid), np.exp(grid - stretch)
    logit = grid - left + right
    return -np.logaddexp(0, -logit), -np.logaddexp(0, logit), step * (1 + left + right)


_LOG_X, _LOG_COMPLEMENT, _SPACING = logit_rule(0.3, 60.0, 16.0)
_DISTINCT = int(np.sum(_LOG_COMPLEMENT > -45))  # the later nodes are all x = 1, to rounding


class FractionalCore:
    """The `Core` of ``(1 - B)^delta u = z``, for -1 < delta < 0.5.

    Hosking (1981) gives the variance, the autocorrelations, the partial autocorrelations
    ``delta / (k - delta)`` and the finite-sample prediction coefficients. Those factor, so that the
    innovations are ``(pi * (a u))_t / a_t``, where pi holds the weights of ``(1 - B)^delta`` and a
    those of ``(1 - B)^(delta - 1)``.

    A column of values of delta gives a batch, with a row for each in `filter` and `mixture`.
    """

    def __init__(self, delta: Any, length: int) -> None:
        self.delta, self.length = delta, length
        self.variance = _variance(delta)
        self.presample = np.empty((0, 0))
        self._is_white = not isinstance(delta, np.ndarray) and not delta
        if not self._is_white:
            lags = np.arange(1.0, length)
            shifted = lags - delta
            partials = delta / shifted
            self._a = running_product(shifted / lags)
            self._scale = np.sqrt(self.variance * running_product(1 - partials * partials))
            self._divisor = self._a * self._scale
            pi = self._a.copy()  # pi_k = -a_k delta / (k - delta), which spares a running product
            pi[..., 1:] *= -partials
            self._difference = Convolution(pi, length)

    @property
    def scale(self) -> Array:
        return np.ones(self.length) if self._is_white else self._scale

    @cached_property
    def log_det(self) -> float:
        return 0.0 if self._is_white else 2 * np.log(self._scale).sum(axis=-1)

    def mixture(self) -> tuple[Array, Array]:
        # Hosking's autocovariance, written as a beta integral:
        # gamma(h) = sin(pi delta) / pi * integral of x^(h - 1 + delta) (1 - x)^(-2 delta) dx
        density = np.exp((1 + self.delta) * _LOG_X + (1 - 2 * self.delta) * _LOG_COMPLEMENT)
        weights = np.sin(np.pi * self.delta) / np.pi * _SPACING * density
        weights[..., _DISTINCT] = weights[..., _DISTINCT:].sum(axis=-1)
        return _LOG_X[: _DISTINCT + 1], weights[..., : _DISTINCT + 1]

    def filter(self, u: Array) -> Array:
        return u if self._is_white else self._difference(self._a * u) / self._divisor

    def filter_transposed(self, e: Array) -> Array:
        if self._is_white:
            return e
        return self._a * self._difference((e / self._divisor)[..., ::-1])[..., ::-1]

    def colour(self, e: Array) -> Array:
        if self._is_white:
            return e
        steps = e.shape[-1]
        integrate = Convolution(binomial_weights(-self.delta, steps), steps)
        return integrate(self._divisor[-steps:] * e) / self._a[-steps:]

    def colour_variance(self, steps: int, response: Callable[[Array], Array]) -> Array:
        # The covariance of the last values given the rest is a Schur complement of a Toeplitz
        # matrix. Along each diagonal it gains the forward innovation's share and loses the
        # backward one's, and a time-invariant filter keeps that structure. It is the displacement
        # structure of Kailath, Kung and Morf (1979).
        lags = np.arange(1.0, self.length + 1)
        covariances = self.variance * np.cumprod((lags - 1 + self.delta) / (lags - self.delta))
        forward = self.colour(np.eye(1, steps)[0])
        backward = self.colour(self.filter(covariances)[-steps:]) / self.scale[-steps]
        backward = np.concatenate([[0.0], backward[:-1]])
        return np.cumsum(response(forward) ** 2 - response(backward) ** 2)

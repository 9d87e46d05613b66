"""Tempered fractional noise, the noise of ARTFIMA."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from skfima._limits import TEMPERED_D, TEMPERING
from skfima._model.filters import Convolution, binomial_weights, difference_gain, exponential_sums
from skfima._model.fractional import FractionalCore, FractionalNoise, binomial_mixture
from skfima._model.noise import Core, ExponentialWeights, Noise, NoiseFactors, Shape
from skfima._typing import Array
from skfima._warnings import PendingWarning, using
from skfima.exceptions import BoundaryWarning

_DECAY = 32.0  # exp(-tempering * lag) is negligible from lag _DECAY / tempering on
_NEGLIGIBLE = 1e-8  # an eigenvalue of H below this changes the covariance by under 1e-16


@dataclass(frozen=True)
class TemperedNoise(Noise):
    """``(1 - exp(-tempering) B)^d u = z``, which is stationary for every d.

    Sabzikar, McLeod and Meerschaert (2.4), with the spectrum (2.8) and the weights (2.10).
    """

    tempering: float

    family = "ARTFIMA"
    shapes = (Shape("tempering", *TEMPERING, start=0.02, spread=3.5, neutral=0.1),)
    # With much tempering, d acts as an AR or MA root, and has rivals all over its range.
    rival_starts = (
        {"d": 0.0, "tempering": 1e-3},
        {"d": 0.5, "tempering": 0.3},
        {"d": -0.5, "tempering": 0.3},
        *(
            {"d": shift, "tempering": tempering, **root}
            for shift in (-3.0, -1.0, 0.0, 1.0, 3.0)
            for tempering in (0.003, 0.1, 0.6, 1.5)
            for root in ({}, {"ar": -0.7}, {"ar": 0.7}, {"ar": 0.97})
        ),
        *(
            {"d": shift, "tempering": tempering, "ma": root}
            for shift in (-3.0, 0.0, 3.0)
            for tempering in (0.1, 1.0)
            for root in (-0.8, 0.8)
        ),
    )

    @classmethod
    def d_limit(cls, n_diffs: int) -> None:
        return None

    @classmethod
    def d_domain(cls, n_diffs: int) -> tuple[float, float]:
        return TEMPERED_D

    @property
    def n_diffs(self) -> int:
        return 0

    @property
    def hurst(self) -> float:
        return math.nan  # the spectrum flattens, so the series is self-similar at no large scale

    def factorise(self, max_diffs: int) -> NoiseFactors:
        whole = math.floor(self.d + 0.25)  # leaves -0.25 <= d < 0.75
        factor = (np.array([1.0, -math.exp(-self.tempering)]),)
        rest = TemperedNoise(self.d - whole, self.tempering)
        return NoiseFactors(rest, 0, factor * whole, factor * -whole, shrinks_levels=True)

    def core(self, length: int) -> Core:
        return TemperedCore(self.d, self.tempering, length) if self.d else FractionalCore(0, length)

    def exponential_weights(self, horizon: float) -> ExponentialWeights:
        decays, weights = binomial_mixture(self.d, 1 / self.tempering)
        rho = math.exp(-self.tempering)
        return ExponentialWeights(rho * decays, rho * weights)

    def impulse_response(self, length: int) -> Array:
        return binomial_weights(-self.d, length, self.tempering)

    def log_spectrum(self, haversine: Array) -> Array:
        return -self.d * np.log(difference_gain(haversine, self.tempering))

    def log_spectrum_slopes(self, haversine: Array) -> dict[str, Array]:
        gain = difference_gain(haversine, self.tempering)
        gain_slope = -2 * np.exp(-self.tempering) * (np.expm1(-self.tempering) + 2 * haversine)
        return {"d": -np.log(gain), "tempering": -self.d * gain_slope / gain}

    def shape_warnings(self, edges: Mapping[str, int], n: int) -> list[PendingWarning]:
        if "tempering" not in edges:
            return []
        if edges["tempering"] > 0:
            message = (
                f"Tempering ran to its upper bound of {self.tempering:g}: the series has short "
                "memory."
            )
            remedy = using("AutoARFIMA", "which fits an ARMA model", families=["arima"])
        elif edges["tempering"] < 0 or self.tempering * n < 1:
            message = (
                f"Tempering ran to zero ({self.tempering:.2g}): the spectrum does not flatten "
                "within the frequencies of this series."
            )
            remedy = using("ARFIMA")
        else:
            return []
        return [PendingWarning(BoundaryWarning, message, (remedy,))]


def noise_with(d: float, tempering: float) -> Noise:
    """The noise that the public arguments mean, where a tempering of 0 is none."""
    return TemperedNoise(d, tempering) if tempering else FractionalNoise(d)


class TemperedCore:
    """The `Core` of ``(1 - rho B)^delta u = z``, with ``rho = exp(-tempering)`` and |delta| < 1.

    After the expanding filter ``pi(B) = (1 - rho B)^delta`` the covariance is ``(I - H^2)^-1``,
    with H the Hankel matrix of the phase function ``pi(z) / pi(1 / z)``. Its coefficients are
    an integral over the branch cut, ``0 < x < rho``::

        H[s, t] = -sin(pi delta) / pi * integral of x^(s + t) (tau / x)^delta dx,
        tau = (rho - x) / (1 - rho x).

    With ``x = tanh a`` and ``rho = tanh L``, tau is ``tanh(L - a)``, and a few dozen Gauss-Jacobi
    nodes in a give the integral to rounding. H is then a short sum of exponentials, whose
    eigenvectors are the rows of `presample`. ``docs/method.md`` derives this.
    """

    log_det = 0.0

    def __init__(self, delta: float, tempering: float, length: int) -> None:
        self.delta, self.tempering, self.length = delta, tempering, length
        self._reach = min(length, math.ceil(_DECAY / tempering) + 1)
        self._difference = Convolution(binomial_weights(delta, self._reach, tempering), length)

        self._span = math.atanh(math.exp(-tempering))
        nodes, weights = _gauss_jacobi(delta, math.ceil(7 + 6.5 * self._span))
        self._a, self._mirror = self._span * nodes, self._span * (1 - nodes)
        self._x, self._tau = np.tanh(self._a), np.tanh(self._mirror)
        # The rule's own weight function, ((L - a) / a)^delta, is divided out.
        self._mass = delta * self._span * weights
        self._mass *= (self._tau * self._a / (self._x * self._mirror)) ** delta

        root = np.sqrt(np.abs(self._mass))
        gram = np.outer(root, root) / np.cosh(self._a[:, None] - self._a)
        values, vectors, _ = lapack.dsyevd(gram)
        keep = values > min(_NEGLIGIBLE, values[-2])
        loadings = (vectors[:, keep] * np.sqrt(values[keep] / (1 - values[keep] ** 2))).T
        loadings *= root / np.cosh(self._a)
        self.presample = exponential_sums(loadings, np.log(self._x), self._reach)
        self.variance = 1 + float(self.presample[:, 0] @ self.presample[:, 0])

    @property
    def scale(self) -> Array:
        return np.ones(self.length)

    def mixture(self) -> tuple[Array, Array]:
        # gamma(h) = sin(pi delta) / pi * integral of x^(h - 1) (x / tau)^delta / (1 - rho x)^(2
        # delta) dx. Swapping x and tau mirrors the interval, so the same nodes serve.
        cosh = np.cosh(self._mirror)
        one_less_rho_x = np.cosh(self._a) / (math.cosh(self._span) * cosh)
        return np.log(self._tau), self._mass * one_less_rho_x ** (-2 * self.delta) / cosh**2

    def filter(self, u: Array) -> Array:
        return self._difference(u)

    def filter_transposed(self, e: Array) -> Array:
        return self._difference(e[..., ::-1])[..., ::-1]

    def colour(self, e: Array) -> Array:
        weights = binomial_weights(-self.delta, self._reach, self.tempering)
        return Convolution(weights, e.shape[-1])(e)

    def colour_variance(self, steps: int, response: Callable[[Array], Array]) -> Array:
        return np.cumsum(response(binomial_weights(-self.delta, steps, self.tempering)) ** 2)


def _gauss_jacobi(delta: float, count: int) -> tuple[Array, Array]:
    """Nodes on (0, 1), and weights that sum to 1, for the weight ``((1 - t) / t)^delta``.

    That weight has mass ``pi delta / sin(pi delta)``. This is Golub and Welsch's (1969)
    algorithm, for which SciPy's general routine takes ten times as long.
    """
    degree = np.arange(1.0, count)
    diagonal = np.zeros(count)
    diagonal[0] = -delta
    off_diagonal = np.sqrt((degree**2 - delta**2) / (4 * degree**2 - 1))
    nodes, vectors, _ = lapack.dstev(diagonal, off_diagonal)
    return (1 + nodes) / 2, vectors[0] ** 2

"""Tempered fractional noise: the expanding filter, plus a presample of low rank."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from skfima._process.filters import Convolution, binomial_weights, exponential_sums
from skfima._typing import Array

_DECAY = 32.0  # exp(-tempering * lag) is negligible from lag _DECAY / tempering on
_NEGLIGIBLE = 1e-8  # an eigenvalue of H below this changes the covariance by under 1e-16


class TemperedNoise:
    """The `Core` of ``(1 - rho B)^delta u = z``, with ``rho = exp(-tempering)`` and |delta| < 1.

    After the expanding filter ``pi(B) = (1 - rho B)^delta`` the covariance is ``(I - H^2)^-1``,
    with H the Hankel matrix of the phase function ``pi(z) / pi(1 / z)``. Its coefficients are
    an integral over the branch cut, ``0 < x < rho``::

        H[s, t] = -sin(pi delta) / pi * integral of x^(s + t) (tau / x)^delta dx,
        tau = (rho - x) / (1 - rho x).

    With ``x = tanh a`` and ``rho = tanh L``, tau is ``tanh(L - a)``, and a few dozen Gauss-Jacobi
    nodes in a give the integral to rounding. H is then a short sum of exponentials, whose
    eigenvectors are the rows of `presample`.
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

    That weight has mass ``pi delta / sin(pi delta)``. This is the Golub-Welsch algorithm, for
    which SciPy's general routine takes ten times as long.
    """
    degree = np.arange(1.0, count)
    diagonal = np.zeros(count)
    diagonal[0] = -delta
    off_diagonal = np.sqrt((degree**2 - delta**2) / (4 * degree**2 - 1))
    nodes, vectors, _ = lapack.dstev(diagonal, off_diagonal)
    return (1 + nodes) / 2, vectors[0] ** 2

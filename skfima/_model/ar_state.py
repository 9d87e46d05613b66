"""The AR part, as an initial state of p values that is correlated with the core's noise."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from skfima._model.filters import apply_polynomial, apply_polynomial_transposed, exponential_sums
from skfima._model.noise import Core
from skfima._model.polynomials import Lattice
from skfima._typing import Array


class ARInitialState:
    """The series x with ``phi(B) x = u``, as its first p values and the core's u after them.

    The first values are held as a *state*: their normalised prediction errors under white
    noise. Unlike the values themselves, these are far from collinear even when roots repeat or
    touch the unit circle. The state obeys ``s_t = A s_{t-1} + b u_t`` and the core's
    autocovariance is a mixture of ``x^h``, so every covariance below is the resolvent
    ``(I - x A)^-1`` summed over the mixture. No tail is cut and no root is computed.
    ``docs/method.md`` derives this.

    Attributes
    ----------
    basis : (p, p) array
        The state is ``basis @ x[:p]``.
    log_det : float
        Minus twice the log Jacobian of that map.
    covariance : (p, p) array
        The covariance of the state.
    cross : (p, core.length) array
        The covariance between the state and u.
    """

    def __init__(self, factors: Sequence[Array], core: Core) -> None:
        self._factors = factors
        self.order = sum(len(factor) - 1 for factor in factors)
        self.basis = self.covariance = np.empty((0, 0))
        self.cross = np.empty((0, core.length))
        self.log_det, self._gains = 0.0, np.empty(0)
        if not self.order:
            return
        lattice = Lattice.of(factors)
        self.basis, self._gains = lattice.errors[:, ::-1], lattice.gains
        self.log_det = -2 * float(np.log(lattice.errors.diagonal()).sum())
        identity = np.eye(self.order)
        self.covariance = core.variance * identity
        log_decays, weights = core.mixture()
        if not weights.any():
            self.cross = np.zeros((self.order, core.length))
            return
        transition, loading = lattice.state_equation()
        resolvent = np.linalg.inv(identity - np.exp(log_decays)[:, None, None] * transition)
        resolvent *= weights[:, None, None]
        lagged = transition @ resolvent.sum(axis=0)
        self.covariance += lagged + lagged.T
        self.cross = exponential_sums((resolvent @ loading).T, log_decays, core.length)

    def state(self, head: Array) -> Array:
        """Return the state of each row of p values.

        The basis nearly cancels a constant, so each row's level is handled apart, to keep digits.
        """
        return (head - head[:, :1]) @ self.basis.T + head[:, :1] * self._gains

    def split(self, x: Array) -> tuple[Array, Array]:
        """Return the initial state and the noise u of each row of x."""
        state = self.state(x[:, : self.order])
        for factor in self._factors:
            x = apply_polynomial(factor, x)
        return state, x

    def split_transposed(self, state: Array, u: Array) -> Array:
        """The transpose of `split`."""
        for factor in self._factors:
            u = apply_polynomial_transposed(factor, u)
        u[:, : self.order] += state @ self.basis
        return u

    def join(self, state: Array, u: Array) -> Array:
        """The inverse of `split`."""
        if not self.order:
            return u
        heads = [np.linalg.solve(self.basis, state.T).T]
        for factor in self._factors[:-1]:
            heads.append(apply_polynomial(factor, heads[-1]))
        for factor, head in zip(reversed(self._factors), reversed(heads), strict=True):
            start = lfilter(factor, [1.0], head[:, : len(factor) - 1])
            u = lfilter([1.0], factor, np.hstack([start, u]))
        return u

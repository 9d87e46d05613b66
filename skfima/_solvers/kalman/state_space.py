"""A process in state-space form, with its long memory as a sum of AR(1) states.

``docs/method.md`` says how near that is, and why.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, toeplitz

from skfima._model.factors import Factors
from skfima._model.noise import ExponentialWeights
from skfima._model.polynomials import Lattice
from skfima._typing import Array

_NEGLIGIBLE = 1e-100  # entries below this are dropped, well short of the slow denormal numbers


class System(NamedTuple):
    """``y = output @ s + z``, and then s becomes ``transition @ s + loading * z``."""

    transition: Array
    loading: Array
    output: Array

    @property
    def size(self) -> int:
        return len(self.loading)

    def then(self, later: "System") -> "System":
        """Return the system that feeds this one's output through ``later``, whose states lead."""
        transition = np.block(
            [
                [later.transition, np.outer(later.loading, self.output)],
                [np.zeros((self.size, later.size)), self.transition],
            ]
        )
        loading, output = (
            np.append(later.loading, self.loading),
            np.append(later.output, self.output),
        )
        return System(transition, loading, output)

    def over(self, length: int) -> "Block":
        outputs, loadings = np.empty((2, length, self.size))
        outputs[0], loadings[0] = self.output, self.loading
        for t in range(1, length):
            outputs[t] = _flushed(outputs[t - 1] @ self.transition)
            loadings[t] = _flushed(self.transition @ loadings[t - 1])
        response = toeplitz(np.append(1.0, outputs[:-1] @ self.loading), np.zeros(length))
        power = _flushed(np.linalg.matrix_power(self.transition, length))
        return Block(np.vstack([outputs, power]), np.vstack([response, loadings[::-1].T]))


class Block(NamedTuple):
    """Some values and the state after them, as ``from_state @ s + from_noise @ z``."""

    from_state: Array
    from_noise: Array


class StateSpace(NamedTuple):
    """A `System`, and the law of its first state."""

    system: System
    n_flat: int
    """The number of leading states that belong to the differences, and have a flat prior."""
    root: Array
    """R such that ``R' R`` is the covariance of the first state, with zeros for the flat states."""

    @classmethod
    def of(cls, factors: Factors, length: int) -> "StateSpace":
        """Build a state-space form that keeps its accuracy for a series of this length."""
        lattice = Lattice.of(factors.ar)
        memory = factors.noise.exponential_weights(max(length, min([1, *lattice.cosines]) ** -2))
        stages = [System(np.diag(memory.decays), np.ones(len(memory.decays)), memory.weights)]
        stages += [_register(factor[1:], feeds_back=False) for factor in factors.ma]
        if factors.ar_order:
            transition, loading = lattice.state_equation()
            stages.append(System(transition, loading, transition[0] / loading[0]))
        stationary = functools.reduce(System.then, stages)
        root = _stationary_root(stationary, memory)

        (ordinary, lags), order = factors.differences, factors.differences.order
        sums = [_register(np.eye(k)[-1], feeds_back=True) for k in (1,) * ordinary + lags]
        system = functools.reduce(System.then, sums, stationary)
        return cls(system, order, np.pad(root, (order, 0)))


def _register(coefficients: Array, feeds_back: bool) -> System:
    """A weighted sum of the last inputs, or of the last outputs."""
    transition, first = np.eye(len(coefficients), k=-1), np.eye(len(coefficients))[0]
    return System(transition + feeds_back * np.outer(first, coefficients), first, coefficients)


def _stationary_root(system: System, memory: ExponentialWeights) -> Array:
    """A square root of the state's stationary covariance, by Smith's (1968) doubling."""
    root, power = np.zeros((system.size + 1, system.size)), system.transition
    root[0] = system.loading
    for _ in range(64):
        if not power.any():
            break
        root = _flushed(_compressed(np.vstack([root, root @ power.T])))
        power = _flushed(power @ power)
    if memory.variance:
        # The variance that the sum of AR(1) states leaves out acts as a constant over the series.
        # The slowest state takes it on.
        later = system.size - len(memory.decays)  # the states of the AR and MA parts
        deficit = memory.variance - 1 - np.sum((root[:, later:] @ memory.weights) ** 2)
        steady = np.eye(system.size)[-1]
        shifted = memory.decays[-1] * np.eye(later) - system.transition[:later, :later]
        steady[:later] = np.linalg.solve(shifted, system.transition[:later, -1])
        root = np.vstack([root, steady * np.sqrt(max(deficit, 0.0)) / memory.weights[-1]])
    return _compressed(root)


def _compressed(root: Array) -> Array:
    """Return the square triangle R with ``R' R = root' root``."""
    return qr(root, mode="r", check_finite=False)[0][: root.shape[1]] if root.size else root[:0]


def _flushed(x: Array) -> Array:
    x[np.abs(x) < _NEGLIGIBLE] = 0.0
    return x

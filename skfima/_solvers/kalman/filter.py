"""A square-root Kalman filter that takes a block of steps at once, and leaves out missing rows.

Its time is linear in the length of the series, whatever the gaps. It is the array algorithm of
Morf and Kailath (1975), with the flat states carried as columns, after de Jong (1991).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from skfima._model.factors import Factors
from skfima._solvers.algebra import solve, triangle_of
from skfima._solvers.kalman.state_space import StateSpace
from skfima._typing import Array

_BLOCK = 64


class Step(NamedTuple):
    """A block of rows. Its *sources* are the old state's standardised errors and the new noise."""

    rows: slice
    seen: Array
    """A mask of the block's observed rows."""
    errors: Array
    """Each column less its prediction from the earlier blocks, as ``[row, column]``."""
    white: Array
    """The innovations of the observed rows."""
    triangle: Array
    """The triangular factor R of the joint covariance of the observed rows and the new state.

    With ``in_full``, the missing rows and the old state's sources follow them.
    """


class KalmanFilter:
    """A Kalman filter of columns of levels, which it precedes by a column for each flat state.

    Attributes
    ----------
    means : (states, columns) array
        The state's mean for each column, given the blocks so far.
    root : array
        R such that ``R' R`` is the state's covariance.
    """

    def __init__(self, factors: Factors, columns: Array, observed: Array, ahead: int = 0) -> None:
        self.system, self.n_flat, self.root = StateSpace.of(factors, len(observed) + ahead)
        self._columns, self._observed = columns, observed
        self.means = np.zeros((self.system.size, self.n_flat + len(columns)))
        self.means[: self.n_flat, : self.n_flat] = -np.eye(self.n_flat)

    def steps(self, in_full: bool = False) -> Iterator[Step]:
        size, n = self.system.size, len(self._observed)
        width = min(max(_BLOCK, size), n)
        from_state, from_noise = self.system.over(width)
        for start in range(0, n, width):
            if n - start < width:
                from_state, from_noise = self.system.over(width := n - start)
            rows = slice(start, start + width)
            seen = self._observed[rows]
            order = np.append(np.flatnonzero(seen), np.arange(width, width + size))
            count = len(order) - size
            if in_full:
                order = np.append(order, np.flatnonzero(~seen))
            # The old state's rows come first: near a unit root they are by far the largest.
            array = np.hstack([from_state[order] @ self.root.T, from_noise[order]])
            triangle = _triangle(
                np.vstack([array, np.eye(size, size + width)]) if in_full else array
            )

            predicted = from_state @ self.means
            errors = -predicted[:width]
            errors[:, self.n_flat :] += self._columns[:, rows].T
            white = solve(triangle[:count, :count], errors[seen], transposed=True)
            state = slice(count, count + size)
            self.means = predicted[width:] + triangle[:count, state].T @ white
            self.root = triangle[state, state]
            yield Step(rows, seen, errors, white, triangle)

    def regress(self) -> tuple[Array, float]:
        """Return the triangular factor of all the whitened columns, and a log-determinant.

        The log-determinant is that of the covariance of the observed values.
        """
        whites, total = [], 0.0
        for step in self.steps():
            whites.append(step.white)
            total += 2 * float(np.log(np.abs(step.triangle.diagonal()[: len(step.white)])).sum())
        return triangle_of(np.vstack(whites).T), total


def _triangle(array: Array) -> Array:
    """R with ``R' R = array array'``. For this size, ``dgeqrt`` is twice as quick as ``dgeqrf``."""
    if not array.size:
        return np.empty((0, 0))
    packed = lapack.dgeqrt(min(16, *array.shape), array.T, overwrite_a=True)[0]
    return np.triu(packed[: len(array)])

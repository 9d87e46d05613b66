"""The joint normal law of some unobserved values, as a solver returns it."""

from typing import Protocol

import numpy as np

from skfima._typing import Array


class Law(Protocol):
    """The joint normal law of some future values."""

    mean: Array

    def variance(self) -> Array: ...

    def covariance(self) -> Array: ...

    def draw(self, size: int, rng: np.random.Generator) -> Array: ...


class Causal(Law, Protocol):
    """The law of the next values, which the errors of the steps to come drive."""

    def colour(self, errors: Array, rng: np.random.Generator) -> Array:
        """The paths with these rows of errors after the last observation, in units of sigma.

        Standard normal errors give draws from the law.
        """


class IndependentNormals:
    """Normal values of which only the means and variances are known, taken as independent."""

    def __init__(self, mean: Array, variance: Array) -> None:
        self.mean, self._variance = mean, variance

    def variance(self) -> Array:
        return self._variance

    def covariance(self) -> Array:
        return np.diag(self._variance)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return rng.normal(self.mean, np.sqrt(self._variance), (size, len(self.mean)))


class Subset:
    """The joint law of some of the values of another law, which are those at the ``rows``."""

    def __init__(self, whole: Law, rows: Array) -> None:
        self.mean, self._whole, self._rows = whole.mean[rows], whole, rows

    def variance(self) -> Array:
        return self._whole.variance()[self._rows]

    def covariance(self) -> Array:
        return self._whole.covariance()[np.ix_(self._rows, self._rows)]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self._whole.draw(size, rng)[:, self._rows]


class DenseNormal:
    """A law with the covariance ``root @ root.T``."""

    def __init__(self, mean: Array, root: Array) -> None:
        self.mean, self._root = mean, root

    def variance(self) -> Array:
        return (self._root**2).sum(axis=1)

    def covariance(self) -> Array:
        return self._root @ self._root.T

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.colour(rng.standard_normal((size, len(self.mean))), rng)

    def colour(self, errors: Array, rng: np.random.Generator) -> Array:
        return self.mean + errors[:, -len(self.mean) :] @ self._root.T

"""What a recursion for the variance, and a distribution, have to supply."""

import dataclasses
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from skfima._typing import Array
from skfima._warnings import PendingWarning


@dataclass(frozen=True)
class Part:
    """Some parameters of the errors' law, and the box of coordinates in which they are sought."""

    values: tuple[float, ...] = ()

    name: ClassVar[str]
    """The value of ``variance`` or ``dist`` that asks for the part. Stored models hold it too."""

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of each value in ``params_``."""
        return ()

    @property
    def box(self) -> list[tuple[float, float]]:
        """The range of each coordinate."""
        return []

    @property
    def point(self) -> tuple[float, ...]:
        """The coordinates of the values."""
        return self.values

    def at(self, *point: float) -> Self:
        """Return the part at these coordinates, which inverts `point`."""
        return dataclasses.replace(self, values=point)

    def bound_warning(self, sides: list[int]) -> PendingWarning | None:
        """The part's own warning, given -1 or 1 for each coordinate on that end of its range."""
        return None


@dataclass(frozen=True)
class Dynamics(Part, ABC):
    """A variance h that is linear in the earlier squared errors. The first value is its scale.

    A square that is NaN, as in a gap or in the future, takes its expectation, which is h.
    """

    def starts(self) -> list[Self]:
        """Values from which a search may begin, for errors whose mean square is 1."""
        return [self]

    def scaled(self, factor: float) -> Self:
        """Return the dynamics of errors whose squares are this many times as large."""
        return dataclasses.replace(self, values=(factor * self.values[0], *self.values[1:]))

    @abstractmethod
    def variances(self, squares: Array, start: float) -> Array:
        """The variance at each row, given the squares before it. The recursion has this start."""

    @abstractmethod
    def simulate(self, squares: Array, start: float, ratios: Array) -> Array:
        """The variances after these squares, on paths whose squares are ``ratios`` times them.

        The ratios and the result are arrays ``[step, path]``.
        """


@dataclass(frozen=True)
class Constant(Dynamics):
    """A variance that no error moves. Its value has no row in ``params_``, as sigma2 says it."""

    values: tuple[float, ...] = (1.0,)
    name = ""

    @property
    def labels(self) -> tuple[str, ...]:
        return ("",)

    @property
    def box(self) -> list[tuple[float, float]]:
        return [(-40.0, 10.0)]

    @property
    def point(self) -> tuple[float, ...]:
        return (float(np.log(self.values[0])),)

    def at(self, *point: float) -> Self:
        return type(self)((float(np.exp(point[0])),))

    def variances(self, squares: Array, start: float) -> Array:
        return np.full(len(squares), self.values[0])

    def simulate(self, squares: Array, start: float, ratios: Array) -> Array:
        return np.full(ratios.shape, self.values[0])


@dataclass(frozen=True)
class Tails(Part, ABC):
    """A symmetric distribution with mean 0 and variance 1."""

    @property
    @abstractmethod
    def degrees(self) -> float:
        """The degrees of freedom of the Student's t that stands for it in a forecast."""

    @property
    @abstractmethod
    def information(self) -> tuple[float, float]:
        """Fisher's information about the location, and about the logarithm of the variance."""

    @abstractmethod
    def log_density(self, squares: Array) -> Array:
        """The log density at the values that have these squares."""

    @abstractmethod
    def score(self, z: Array) -> Array:
        """The derivative of the log density at z with respect to the location."""

    @abstractmethod
    def quantiles(self, levels: Array) -> Array: ...

    @abstractmethod
    def normal_scores(self, z: Array) -> Array:
        """The standard normal values that have the same probabilities as z."""

    @abstractmethod
    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array: ...

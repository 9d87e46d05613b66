"""The kinds of term in a model. A term is a named run of entries in the parameter vector."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfima._parameters.transforms import (
    Identity,
    Logarithm,
    LogDistance,
    PartialAngles,
    Transform,
)
from skfima._process.model import Process
from skfima._process.noise import Shape
from skfima._typing import Array

Held = tuple[float | None, ...]
"""A value for each entry of a term, or None where it is estimated."""


class DRange(NamedTuple):
    """Where d is sought, and the `Noise.d_limit` of the likelihood if it has one."""

    low: float
    high: float
    limit: float | None = None


@dataclass(frozen=True)
class Term(ABC):
    name: str
    """The field of the `Process`, or of its noise, that the term fills."""
    held: Held

    @property
    def labels(self) -> list[str]:
        """The names of its entries in ``params_``."""
        return [self.name]

    @property
    def n_free(self) -> int:
        return self.held.count(None)

    @abstractmethod
    def read(self, process: Process) -> Array:
        """Its entries in a process of this model, or of one nested in it."""

    @abstractmethod
    def transform(self, d_range: DRange) -> Transform:
        """The search coordinates of its free entries."""


@dataclass(frozen=True)
class Memory(Term):
    """The memory parameter d."""

    def read(self, process: Process) -> Array:
        return np.array([process.d])

    def transform(self, d_range: DRange) -> Transform:
        low, high, limit = d_range
        return Identity(low, high) if limit is None else LogDistance(low, high, limit)


@dataclass(frozen=True)
class NoiseShape(Term):
    """A parameter of the noise beside d."""

    shape: Shape

    def read(self, process: Process) -> Array:
        return np.array([getattr(process.noise, self.name, self.shape.neutral)])

    def transform(self, d_range: DRange) -> Transform:
        return Logarithm(self.shape.low, self.shape.high, self.shape.spread)


@dataclass(frozen=True)
class LagPolynomial(Term):
    """``1 + sign * (c[0] B + c[1] B^2 + ...)``, where the sign is -1 for AR and 1 for MA.

    The sign is also the power to which the polynomial enters the transfer function.
    """

    sign: float

    @property
    def order(self) -> int:
        return len(self.held)

    @property
    def lags(self) -> Array:
        return np.arange(1, self.order + 1)

    @property
    def labels(self) -> list[str]:
        return [f"{self.name}.L{lag}" for lag in self.lags]

    def read(self, process: Process) -> Array:
        coefficients = getattr(process, self.name)
        return np.array(coefficients + (0.0,) * (self.order - len(coefficients)))

    def polynomials(self, entries: Array) -> Array:
        """The coefficients from lag 0, for each row of entries."""
        result = np.zeros((len(entries), self.order + 1))
        result[:, 0], result[:, self.lags] = 1.0, self.sign * entries
        return result

    def transform(self, d_range: DRange) -> Transform:
        return PartialAngles(self.order, self.sign)


def ar_term(held: Held = ()) -> LagPolynomial:
    return LagPolynomial("ar", held, -1.0)


def ma_term(held: Held = ()) -> LagPolynomial:
    return LagPolynomial("ma", held, 1.0)

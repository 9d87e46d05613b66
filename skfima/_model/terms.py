"""The kinds of term in a model. A term is a named run of entries in the parameter vector."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skfima._model.noise import Shape
from skfima._model.polynomials import lag_polynomial
from skfima._model.process import Process
from skfima._model.transforms import (
    Identity,
    Logarithm,
    LogDistance,
    PartialAngles,
    Transform,
    subset_transform,
)
from skfima._typing import Array

Held = tuple[float | None, ...]
"""A value for each entry of a term, or None where it is estimated."""

SIGNS = {"ar": -1.0, "ma": 1.0}


def seasonal_name(side: str, index: int = 0) -> str:
    """The name of the ``"ar"`` or ``"ma"`` term of the season at this place in a model."""
    return f"seasonal_{side}" + f"_{index + 1}" * bool(index)


class DRange(NamedTuple):
    """Where d is sought, and the `Noise.d_limit` of the likelihood if it has one."""

    low: float
    high: float
    limit: float | None = None


@dataclass(frozen=True)
class Term(ABC):
    name: str
    """For a term of the noise, it is also the field that the term fills."""
    held: Held

    @property
    def labels(self) -> list[str]:
        """The names of the term's entries in ``params_``."""
        return [self.name]

    @property
    def n_free(self) -> int:
        return self.held.count(None)

    @abstractmethod
    def read(self, process: Process) -> Array:
        """Return the term's entries in a process of this model, or of one nested in it."""

    @abstractmethod
    def transform(self, d_range: DRange) -> Transform:
        """Return the map from search coordinates to the term's free entries."""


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
    """``1 + sign * sum(c[i] B^lags[i])``, where the sign is -1 for AR and 1 for MA.

    The sign is also the power to which the polynomial enters the transfer function.
    """

    sign: float
    powers: tuple[int, ...]
    """The rising lags that have a coefficient, in periods."""
    period: int = 1

    @classmethod
    def of(
        cls, name: str, held: Held = (), powers: Sequence[int] | None = None, period: int = 1
    ) -> "LagPolynomial":
        """Build the polynomial whose name says its side, by default with every lag from 1."""
        powers = range(1, len(held) + 1) if powers is None else powers
        return cls(name, held, SIGNS[name.removeprefix("seasonal_")[:2]], tuple(powers), period)

    @property
    def side(self) -> str:
        return "ar" if self.sign < 0 else "ma"

    @property
    def order(self) -> int:
        """The highest lag, in periods."""
        return max(self.powers, default=0)

    @cached_property
    def lags(self) -> Array:
        return self.period * np.array(self.powers, dtype=int)

    @property
    def is_full(self) -> bool:
        """Whether every lag up to the order is free."""
        return self.n_free == self.order

    @property
    def argument(self) -> int | list[int]:
        """The order, or the list of lags, as an estimator takes it."""
        return self.order if len(self.powers) == self.order else list(self.powers)

    @property
    def labels(self) -> list[str]:
        return [f"{self.side}{'.S' if self.period > 1 else ''}.L{lag}" for lag in self.lags]

    def read(self, process: Process) -> Array:
        coefficients = process.coefficients(self.side, self.period) + (0.0,) * self.order
        return np.array([coefficients[power - 1] for power in self.powers])

    def coefficients(self, entries: Sequence[float]) -> tuple[float, ...]:
        """Return a coefficient for every lag up to the order, which inverts `read`."""
        listed = dict(zip(self.powers, entries, strict=True))
        return tuple(listed.get(power, 0.0) for power in range(1, self.order + 1))

    def polynomials(self, entries: Array) -> Array:
        """The coefficients in B from lag 0, for each row of entries."""
        return lag_polynomial(self.sign * entries, self.lags)

    def transform(self, d_range: DRange | None = None) -> Transform:
        used = [(k, value) for k, value in zip(self.powers, self.held, strict=True) if value != 0]
        step = math.gcd(*(power for power, _ in used))  # the polynomial is one in B^step
        if used == [(step * k, None) for k in range(1, len(used) + 1)]:
            return PartialAngles(len(used), self.sign, self.period)
        return subset_transform(tuple((k // step, value) for k, value in used), self.sign)

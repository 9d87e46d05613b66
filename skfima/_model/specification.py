"""The specification: the terms of a model, and the one place that knows their order."""

import dataclasses
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from skfima._model.fractional import FractionalNoise
from skfima._model.noise import Noise
from skfima._model.polynomials import multiply
from skfima._model.process import Process
from skfima._model.terms import LagPolynomial, Memory, NoiseShape, Term
from skfima._typing import Array


@dataclass(frozen=True)
class Specification:
    """A family of noise and lag polynomials, with the values that are held fixed.

    The *parameter vector* is the entries of `terms`, in order, whether free or held.
    """

    noise: type[Noise]
    terms: tuple[Term, ...]
    period: int = 0
    seasonal_diffs: int = 0

    @classmethod
    def of(
        cls,
        noise: type[Noise] = FractionalNoise,
        ar: LagPolynomial | int = 0,
        ma: LagPolynomial | int = 0,
        **held: float | None,
    ) -> "Specification":
        """Build a specification from its polynomials and the held parameters of the noise.

        An order in the place of a polynomial leaves every lag up to it free.
        """
        terms = (
            Memory("d", (held.get("d"),)),
            *(NoiseShape(shape.name, (held.get(shape.name),), shape) for shape in noise.shapes),
            _polynomial("ar", ar),
            _polynomial("ma", ma),
        )
        return cls(noise, terms)

    def with_season(
        self, ar: LagPolynomial | int, n_diffs: int, ma: LagPolynomial | int, period: int
    ) -> "Specification":
        """Return a copy with the seasonal order ``(P, D, Q, s)`` added, unless that is empty."""
        terms = _polynomial("seasonal_ar", ar, period), _polynomial("seasonal_ma", ma, period)
        if not n_diffs and not any(term.held for term in terms):
            return self
        return Specification(self.noise, self.terms + terms, period, n_diffs)

    @cached_property
    def slices(self) -> Mapping[str, slice]:
        """Where each term lies in the vector."""
        stops = itertools.accumulate(len(term.held) for term in self.terms)
        return {
            term.name: slice(stop - len(term.held), stop)
            for term, stop in zip(self.terms, stops, strict=True)
        }

    def __getitem__(self, name: str) -> Any:
        return next(term for term in self.terms if term.name == name)

    @cached_property
    def noise_terms(self) -> tuple[Term, ...]:
        return tuple(term for term in self.terms if not isinstance(term, LagPolynomial))

    @cached_property
    def polynomials(self) -> tuple[LagPolynomial, ...]:
        """The lag polynomials that have any lags."""
        return tuple(term for term in self.terms if isinstance(term, LagPolynomial) and term.held)

    @property
    def p(self) -> int:
        return self["ar"].order

    @property
    def q(self) -> int:
        return self["ma"].order

    @property
    def seasonal_order(self) -> tuple[Any, int, Any, int] | None:
        """The seasonal order ``(P, D, Q, s)`` as an estimator takes it, or None."""
        if not self.period:
            return None
        ar, ma = self["seasonal_ar"].argument, self["seasonal_ma"].argument
        return ar, self.seasonal_diffs, ma, self.period

    @property
    def seasonal_lag(self) -> int:
        """The lag of the seasonal difference, or 0 if there is none."""
        return self.period * self.seasonal_diffs

    def degree(self, sign: float) -> int:
        """The degree of the product of the AR polynomials (sign -1) or the MA polynomials (1)."""
        return sum(term.order * term.period for term in self.polynomials if term.sign == sign)

    @cached_property
    def longest_lag(self) -> int:
        """The longest lag in any one polynomial."""
        return max((term.order * term.period for term in self.polynomials), default=0)

    @property
    def has_only_d(self) -> bool:
        """Whether d is free, and the model has no other parameter and no seasonal difference."""
        return len(self.held) == 1 and self.d is None and not self.period

    @property
    def n_used_up(self) -> int:
        """The number of observations that the parameters, or else the AR initial state, use up."""
        return max(self.n_free + 1, self.degree(-1) - 1)

    @property
    def d(self) -> float | None:
        """The value at which d is held, if it is."""
        return self["d"].held[0]

    @property
    def labels(self) -> list[str]:
        return [label for term in self.terms for label in term.labels]

    @cached_property
    def free(self) -> Array:
        """A mask of the free entries of the parameter vector."""
        return np.array([value is None for term in self.terms for value in term.held])

    @cached_property
    def n_free(self) -> int:
        return sum(term.n_free for term in self.terms)

    @cached_property
    def held(self) -> Array:
        """The parameter vector with its held values, and zeros for the free ones."""
        return np.array([value or 0.0 for term in self.terms for value in term.held])

    def position(self, name: str) -> int:
        """The index of a term's first entry in the parameter vector."""
        return self.slices[name].start

    def holding(self, **values: float | None) -> "Specification":
        """Return a copy with these parameters of the noise held, or set free by None."""
        terms = tuple(
            dataclasses.replace(term, held=(values[term.name],)) if term.name in values else term
            for term in self.terms
        )
        return dataclasses.replace(self, terms=terms)

    def with_orders(self, p: int, q: int) -> "Specification":
        """Return a copy with these AR and MA orders, and every lag of them free."""
        new = {"ar": _polynomial("ar", p), "ma": _polynomial("ma", q)}
        return dataclasses.replace(self, terms=tuple(new.get(t.name, t) for t in self.terms))

    def process(self, vector: Array) -> Process:
        values = vector.tolist()
        noise = {term.name: values[self.position(term.name)] for term in self.noise_terms}
        lags = {t.name: t.coefficients(values[self.slices[t.name]]) for t in self.polynomials}
        return Process(
            self.noise(**noise), **lags, period=self.period, seasonal_diffs=self.seasonal_diffs
        )

    def noises(self, vectors: Array) -> Noise:
        """The noise of a batch of vectors, with a column of values in each field."""
        columns: dict[str, Any] = {
            term.name: vectors[:, self.slices[term.name]] for term in self.noise_terms
        }
        return self.noise(**columns)

    def products(self, vectors: Array) -> tuple[Array, Array]:
        """The whole AR and MA polynomials of a batch of vectors, a row for each."""
        sides = dict.fromkeys((-1.0, 1.0), np.ones((len(vectors), 1)))
        for term in self.polynomials:
            factor, so_far = term.polynomials(vectors[:, self.slices[term.name]]), sides[term.sign]
            sides[term.sign] = factor if so_far.shape[1] == 1 else multiply(so_far, factor)
        return sides[-1.0], sides[1.0]

    def vector(self, process: Process) -> Array:
        """The parameter vector of a process of this model, or of one that is nested in it."""
        return np.concatenate([term.read(process) for term in self.terms])

    def embed(self, process: Process) -> Process:
        """A nested model's process, written with these terms."""
        return self.process(self.vector(process))

    def without_memory(self) -> Process:
        """Return the process that is as near to white noise as the held values allow."""
        white = self.vector(Process(FractionalNoise(0.0)))
        vector = np.where(self.free, white, self.held)
        for term in self.polynomials:
            if 0 < term.n_free < len(term.held):
                entries, free = vector[self.slices[term.name]], self.free[self.slices[term.name]]
                transform = term.transform()
                centre = transform.towards_centre(entries[None, free], 1.0)
                entries[free] = transform.values(centre)[0]
        return self.process(vector)


def _polynomial(name: str, given: LagPolynomial | int, period: int = 1) -> LagPolynomial:
    if isinstance(given, int):
        return LagPolynomial.of(name, (None,) * given, period=period)
    return given

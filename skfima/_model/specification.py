"""The specification: the terms of a model, and the one place that knows their order."""

import dataclasses
import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from skfima._model.differences import Lags
from skfima._model.fractional import FractionalNoise
from skfima._model.noise import Noise
from skfima._model.polynomials import multiply
from skfima._model.process import Process, Season
from skfima._model.terms import LagPolynomial, Memory, NoiseShape, Term, seasonal_name
from skfima._typing import Array

SeasonalOrder = tuple[Any, int, Any, int]
"""``(P, D, Q, s)``, where P and Q are orders or lists of lags."""


def as_argument(orders: Sequence[SeasonalOrder]) -> Any:
    """The plainest value of ``seasonal_order`` for these orders."""
    orders = [order for order in orders if any(order[:3])]
    return orders if len(orders) > 1 else next(iter(orders), None)


@dataclass(frozen=True)
class Specification:
    """A family of noise and lag polynomials, with the values that are held fixed.

    The *parameter vector* is the entries of `terms`, in order, whether free or held.
    """

    noise: type[Noise]
    terms: tuple[Term, ...]
    periods: tuple[int, ...] = ()
    seasonal_lags: Lags = ()
    """The periods that have a seasonal difference."""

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
        index = len(self.periods)
        terms = tuple(
            _polynomial(seasonal_name(side, index), given, period)
            for side, given in (("ar", ar), ("ma", ma))
        )
        if not n_diffs and not any(term.held for term in terms):
            return self
        lags = self.seasonal_lags + (period,) * n_diffs
        return Specification(self.noise, self.terms + terms, (*self.periods, period), lags)

    def with_seasons(self, orders: Sequence[SeasonalOrder]) -> "Specification":
        """Return a copy with each of these seasonal orders added."""
        return functools.reduce(lambda spec, order: spec.with_season(*order), orders, self)

    def seasonal_terms(self, period: int) -> tuple[LagPolynomial, LagPolynomial]:
        """The AR and MA terms of one of the periods."""
        index = self.periods.index(period)
        return self[seasonal_name("ar", index)], self[seasonal_name("ma", index)]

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
    def seasonal_orders(self) -> dict[int, SeasonalOrder]:
        """The seasonal order of each period."""
        orders = {}
        for period in self.periods:
            ar, ma = self.seasonal_terms(period)
            orders[period] = ar.argument, int(period in self.seasonal_lags), ma.argument, period
        return orders

    @property
    def seasonal_order(self) -> Any:
        """The seasonal orders as an estimator takes them: None, one, or a list."""
        return as_argument([*self.seasonal_orders.values()])

    def seasonal_order_with(self, ar: Any, n_diffs: int, ma: Any, period: int) -> Any:
        """That argument with this order for the period. An empty order drops the period."""
        return as_argument([*(self.seasonal_orders | {period: (ar, n_diffs, ma, period)}).values()])

    def degree(self, sign: float) -> int:
        """The degree of the product of the AR polynomials (sign -1) or the MA polynomials (1)."""
        return sum(term.order * term.period for term in self.polynomials if term.sign == sign)

    @cached_property
    def n_lags(self) -> int:
        """The degrees of the AR and the MA part together, on which a solver's time depends."""
        return self.degree(-1) + self.degree(1)

    @cached_property
    def longest_lag(self) -> int:
        """The longest lag in any one polynomial."""
        return max((term.order * term.period for term in self.polynomials), default=0)

    @property
    def has_only_d(self) -> bool:
        """Whether d is free, and the model has no other parameter and no seasonal difference."""
        return len(self.held) == 1 and self.d is None and not self.periods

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
        lags = {
            (term.side, term.period): term.coefficients(values[self.slices[term.name]])
            for term in self.polynomials
        }
        seasons = tuple(
            Season(
                s, int(s in self.seasonal_lags), lags.get(("ar", s), ()), lags.get(("ma", s), ())
            )
            for s in self.periods
        )
        return Process(
            self.noise(**noise), lags.get(("ar", 1), ()), lags.get(("ma", 1), ()), seasons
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
    return dataclasses.replace(given, name=name)

"""The models of an order search, and which of them contain which."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from skfima._inference.data import RegressionData
from skfima._inference.degenerate import require_length
from skfima._inference.estimate import Estimate
from skfima._inference.exact import Effort
from skfima._inference.methods import ExactMethod, Method, StationaryMethod
from skfima._inference.selection.bound import BoundRule
from skfima._inference.selection.forms import Form
from skfima._limits import DEFAULT_TEMPERED_D_MAX, TEMPERED_D
from skfima._model.mean import MeanTerms, Wave
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._model.tempered import TemperedNoise

FAMILIES = ("arima", "arfima", "artfima")

VALUES_PER_TERM = 15
"""A search needs this many values for each AR or MA term, or such terms fit the noise."""


def family_of(spec: Specification) -> str:
    return spec.noise.family.lower() if spec.d is None else "arima"


class Season(NamedTuple):
    """The seasonal form of a candidate: P, D and Q, and whether it has harmonics."""

    ar: int
    n_diffs: int
    ma: int
    has_harmonics: bool

    @property
    def is_usual(self) -> bool:
        """Whether the form is a fixed pattern, an evolving one, or a lone seasonal AR term."""
        plain = (0, 1, 1) if self.n_diffs else (0, 0, 0) if self.has_harmonics else (1, 0, 0)
        return self[:3] == plain

    def is_step_from(self, other: "Season") -> bool:
        return self.is_usual or sum(a != b for a, b in zip(self, other, strict=True)) <= 1


class Candidate(NamedTuple):
    spec: Specification
    rule: BoundRule
    mean: MeanTerms
    has_pattern: bool = False
    """Whether the mean has harmonics of the period whose seasonal orders are searched."""
    is_long: bool = False
    """Whether the search is over long lags. Each of its forms is then one step from any other."""

    @property
    def family(self) -> str:
        return family_of(self.spec)

    @property
    def season(self) -> Season:
        """The form of the first period."""
        ar, n_diffs, ma, _ = next(iter(self.spec.seasonal_orders.values()), (0, 0, 0, 0))
        return Season(ar, n_diffs, ma, self.has_pattern)

    def is_beside(self, other: "Candidate") -> bool:
        """Whether a stepwise search gets from one to the other by one change."""
        ours, theirs = self.spec, other.spec
        steps = ours.p - theirs.p, ours.q - theirs.q
        changes = {
            "orders": steps != (0, 0),
            "family": (ours.noise, ours.d) != (theirs.noise, theirs.d),
            "trend": self.mean.trend != other.mean.trend,
            "season": self.season != other.season,
        }
        is_near = max(map(abs, steps)) <= 1 and (
            self.is_long or other.season.is_step_from(self.season)
        )
        return is_near and sum(changes.values()) == 1

    def nests(self, other: "Candidate") -> bool:
        """Whether this candidate contains every model of the other, and is larger."""
        ours, theirs = self.spec, other.spec
        if ours == theirs or theirs.p > ours.p or theirs.q > ours.q:
            return False
        (ar, n_diffs, ma, _), inner = self.season, other.season
        if self.mean != other.mean or inner.n_diffs != n_diffs or inner.ar > ar or inner.ma > ma:
            return False
        if ours.seasonal_lags != theirs.seasonal_lags:
            return False
        if self.family == other.family:
            return ours.d == theirs.d
        if theirs.d is None:
            return False
        d_max = math.inf if isinstance(self.rule.d_max, str) else self.rule.d_max
        return self.rule.d_min <= theirs.d < d_max if self.family == "arfima" else theirs.d == 0

    def require_length(self, data: RegressionData) -> None:
        """Refuse a series that is too short to tell this model from a smaller one."""
        n_terms = self.spec.p + self.spec.q
        if data.n_observed < (needed := VALUES_PER_TERM * n_terms):
            raise ValueError(
                f"The series is too short to choose {n_terms} ARMA term(s), which takes {needed} "
                "values. ARFIMA fits these orders if they are given."
            )

    def fit(
        self, data: RegressionData, nested: Sequence[Process] = (), effort: Effort = Effort.WHOLE
    ) -> Estimate:
        """Fit the candidate to data that already have its mean and seasonal difference."""
        require_length(data, self.spec)
        return self.method(nested, effort).estimate(data)

    def method(self, nested: Sequence[Process] = (), effort: Effort = Effort.WHOLE) -> Method:
        if self.family == "artfima":
            d_range = TEMPERED_D[0], DEFAULT_TEMPERED_D_MAX
            return StationaryMethod(self.spec, d_range, "ml", nested, effort)
        rule = self.rule if self.family == "arfima" else BoundRule()
        return ExactMethod(self.spec, rule, False, nested, effort)

    def under(self, d_max: float) -> "Candidate":
        """Return the candidate with this bound on d in place of the adaptive one."""
        return self._replace(rule=dataclasses.replace(self.rule, d_max=d_max))

    @property
    def adapts_bound(self) -> bool:
        return self.family == "arfima" and self.rule.d_max == "auto"

    def describe(self, process: Process | None, with_mean: bool = False) -> dict[str, Any]:
        """The columns of ``results_`` that say which model this is, and where its fit ended."""
        held = math.nan if self.spec.d is None else self.spec.d
        terms = {
            "trend": self.mean.trend,
            "seasons": self.mean.seasons or None,
            "seasonal_order": self.spec.seasonal_order,
        }
        return {
            "family": self.family,
            "p": self.spec.p,
            "q": self.spec.q,
            "d": process.d if process else held,
            "tempering": getattr(process.noise, "tempering", 0.0) if process else math.nan,
        } | (terms if with_mean else {})


@dataclass(frozen=True)
class Grid:
    """All the candidates. With a ``period``, they have seasonal orders up to (1, 1, 1).

    With ``forms`` instead, they have one of those or the harmonics.
    """

    families: Sequence[str]
    max_p: int
    max_q: int
    rule: BoundRule
    trends: Sequence[str]
    period: int = 0
    forms: Sequence[Form] = ()

    @property
    def periods(self) -> tuple[int, ...]:
        """The periods whose seasonal lags are searched."""
        if self.forms:
            return tuple(period for *_, period in self.forms[0])
        return (self.period,) * bool(self.period)

    def candidates(self, waves: tuple[Wave, ...] = ()) -> Iterator[Candidate]:
        """Yield every candidate, the smallest first. ``waves`` are the chosen harmonics."""
        for trend, spec in itertools.product(self.trends, self._specifications()):
            mean = MeanTerms(trend, waves)
            if self.forms:
                yield Candidate(spec, self.rule, mean, bool(waves), True)
                for form in self.forms:
                    yield Candidate(
                        spec.with_seasons(form), self.rule, MeanTerms(trend), False, True
                    )
                continue
            if not self.period:
                yield Candidate(spec, self.rule, mean)
                continue
            rest = mean.after_differences((self.period,))
            for terms, n_diffs in dict.fromkeys([(mean, 0), (rest, 0), (rest, 1)]):
                for ar, ma in itertools.product((0, 1), repeat=2):
                    seasonal = spec.with_season(ar, n_diffs, ma, self.period)
                    yield Candidate(seasonal, self.rule, terms, has_pattern=terms != rest)

    def _specifications(self) -> Iterator[Specification]:
        orders = range(self.max_p + 1), range(self.max_q + 1)
        for family, p, q in itertools.product(self.families, *orders):
            if family == "arima":
                yield from (Specification.of(ar=p, ma=q, d=d) for d in (0.0, 1.0, 2.0))
            elif family == "arfima":
                yield Specification.of(ar=p, ma=q)
            else:
                yield Specification.of(TemperedNoise, p, q)

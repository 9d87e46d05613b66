"""The models of an order search, and which of them contain which."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from skfima._fitting.bound import BoundRule
from skfima._fitting.degenerate import require_length
from skfima._fitting.estimate import Estimate
from skfima._fitting.methods import ExactMethod, Method, StationaryMethod
from skfima._likelihood.data import RegressionData
from skfima._limits import DEFAULT_TEMPERED_D_MAX, TEMPERED_D
from skfima._parameters.specification import Specification
from skfima._process.model import Process
from skfima._process.tempered import TemperedNoise

FAMILIES = ("arima", "arfima", "artfima")


def family_of(spec: Specification) -> str:
    return spec.noise.family.lower() if spec.d is None else "arima"


class Candidate(NamedTuple):
    spec: Specification
    rule: BoundRule

    @property
    def family(self) -> str:
        return family_of(self.spec)

    def nests(self, other: "Candidate") -> bool:
        """Whether every model of the other is one of ours."""
        ours, theirs = self.spec, other.spec
        if ours == theirs or theirs.p > ours.p or theirs.q > ours.q:
            return False
        if self.family == other.family:
            return ours.d == theirs.d
        if theirs.d is None:
            return False
        d_max = math.inf if isinstance(self.rule.d_max, str) else self.rule.d_max
        return self.rule.d_min <= theirs.d < d_max if self.family == "arfima" else theirs.d == 0

    def fit(
        self, data: RegressionData, nested: Sequence[Process] = (), thorough: bool = True
    ) -> Estimate:
        require_length(data, self.spec)
        method: Method
        if self.family == "artfima":
            d_range = TEMPERED_D[0], DEFAULT_TEMPERED_D_MAX
            method = StationaryMethod(self.spec, d_range, "ml", nested, thorough)
        else:
            rule = self.rule if self.family == "arfima" else BoundRule()
            method = ExactMethod(self.spec, rule, False, nested, thorough)
        return method.estimate(data)

    def describe(self, process: Process | None) -> dict[str, str | float | None]:
        """The columns of ``results_`` that say which model this is, and where its fit ended."""
        held = math.nan if self.spec.d is None else self.spec.d
        return {
            "family": self.family,
            "p": self.spec.p,
            "q": self.spec.q,
            "d": process.d if process else held,
            "tempering": getattr(process.noise, "tempering", 0.0) if process else math.nan,
        }


def candidates(
    families: Sequence[str], max_p: int, max_q: int, rule: BoundRule
) -> Iterator[Candidate]:
    for family, p, q in itertools.product(families, range(max_p + 1), range(max_q + 1)):
        if family == "arima":
            yield from (Candidate(Specification.of(ar=p, ma=q, d=d), rule) for d in (0.0, 1.0, 2.0))
        elif family == "arfima":
            yield Candidate(Specification.of(ar=p, ma=q), rule)
        else:
            yield Candidate(Specification.of(TemperedNoise, p, q), rule)

"""The law of the one-step errors: ``e = sqrt(s h) z``, in units of sigma.

s is a seasonal factor, h follows a recursion in ``e^2 / s``, and z has a variance of 1. The map
from a series to its exact one-step errors is triangular, so any such law of them is a proper
density of the series.
"""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from skfima._model.shocks.figarch import Figarch
from skfima._model.shocks.garch import Garch
from skfima._model.shocks.normal import NormalTails
from skfima._model.shocks.parts import Constant, Dynamics, Part, Tails
from skfima._model.shocks.seasonal import SeasonalVariance
from skfima._model.shocks.student import StudentTails
from skfima._typing import Array
from skfima._warnings import PendingWarning
from skfima.exceptions import BoundaryWarning, Remedy

DYNAMICS: dict[str, type[Dynamics]] = {kind.name: kind for kind in (Constant, Garch, Figarch)}
TAILS: dict[str, type[Tails]] = {kind.name: kind for kind in (NormalTails, StudentTails)}

# A variance is kept above this, as a difference quotient may step just outside the constraints.
_LEAST = 1e-30


@dataclass(frozen=True)
class Shocks:
    """The three parts of the law. Their values, like their coordinates, follow one another."""

    dynamics: Dynamics = field(default_factory=Constant)
    season: SeasonalVariance = field(default_factory=SeasonalVariance)
    tails: Tails = field(default_factory=NormalTails)

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.dynamics, self.season, self.tails

    @property
    def has_recursion(self) -> bool:
        """Whether the errors move the variance, as in GARCH."""
        return not isinstance(self.dynamics, Constant)

    @property
    def has_heavy_tails(self) -> bool:
        return not isinstance(self.tails, NormalTails)

    @property
    def variance(self) -> tuple[str, ...]:
        """The names of the parts that move the variance."""
        return tuple(filter(None, (self.season.name * bool(self.season.waves), self.dynamics.name)))

    @property
    def argument(self) -> str | tuple[str, ...] | None:
        """The plainest value of an estimator's ``variance`` that asks for these parts."""
        names = self.variance
        return names if len(names) > 1 else next(iter(names), None)

    @property
    def labels(self) -> list[str]:
        return [label for part in self.parts for label in part.labels]

    @property
    def values(self) -> Array:
        return np.array([value for part in self.parts for value in part.values])

    @property
    def n_extra(self) -> int:
        """The number of parameters beyond the one of a constant variance."""
        return len(self.labels) - 1

    @property
    def box(self) -> list[tuple[float, float]]:
        return [ends for part in self.parts for ends in part.box]

    @property
    def point(self) -> Array:
        return np.array([x for part in self.parts for x in part.point])

    def at(self, point: Sequence[float]) -> "Shocks":
        """Return the law of this form at these coordinates."""
        first, second, third = self._by_part(point)
        season = self.season.at(*second) if second else self.season
        return Shocks(self.dynamics.at(*first), season, self.tails.at(*third))

    def _by_part(self, entries: Sequence) -> Iterator[list]:
        remaining = iter(entries)
        return (list(itertools.islice(remaining, len(part.values))) for part in self.parts)

    def scaled(self, factor: float) -> "Shocks":
        """Return the law of errors whose squares are this many times as large."""
        return dataclasses.replace(self, dynamics=self.dynamics.scaled(factor))

    def start_for(self, errors: Array, factors: Array) -> float:
        """The start of the recursion: the mean of ``e^2 / s``."""
        squares = errors * errors / factors
        return float(squares.mean(where=squares == squares))

    def variances(self, errors: Array, factors: Array, start: float) -> Array:
        """The variance at each row, given the errors before it and the seasonal ``factors``.

        An error is NaN where there is none. The recursion starts at the first that is not.
        """
        first = int(np.isnan(errors).argmin())
        h = self.dynamics.variances((errors * errors / factors)[first:], start)
        h = np.concatenate([np.full(first, h[0]), h]) if first else h
        return np.maximum(factors * h, _LEAST)

    def log_densities(self, errors: Array, variances: Array) -> Array:
        return self.tails.log_density(errors * errors / variances) - 0.5 * np.log(variances)

    def continuations(self, errors: Array, factors: Array, start: float, z: Array) -> Array:
        """The errors that follow these, on paths whose standardised errors are z.

        z and the result are arrays ``[step, path]``. The ``factors`` run on over those steps.
        """
        past, ahead = np.split(factors, [len(errors)])
        first = int(np.isnan(errors).argmin()) if len(errors) else 0
        h = self.dynamics.simulate((errors * errors / past)[first:], start, z * z)
        return z * np.sqrt(np.maximum(ahead[:, None] * h, _LEAST))

    def bound_warnings(self, sides: Array, pinned: Array) -> tuple[PendingWarning, ...]:
        """A warning for each part with a coordinate on a bound, which pins some of its values."""
        found = []
        by_part = zip(
            self.parts, self._by_part(sides.tolist()), self._by_part(pinned.tolist()), strict=True
        )
        for part, own, is_pinned in by_part:
            if any(own):
                names = " and ".join(itertools.compress(part.labels, is_pinned)) or "sigma2"
                fact = (
                    f"The variance sits on a constraint, so there is no standard error for {names}."
                )
                warning = part.bound_warning(own) or PendingWarning(
                    BoundaryWarning, fact, cause="The forecasts hold."
                )
                found.append(warning._replace(remedies=tuple(map(self._keeping, warning.remedies))))
        return tuple(found)

    def _keeping(self, remedy: Remedy) -> Remedy:
        """The remedy, which keeps the seasonal variance if it names another recursion."""
        if not self.season.waves or (name := remedy.arguments.get("variance")) not in DYNAMICS:
            return remedy
        return remedy._replace(arguments={"variance": (self.season.name, name)})

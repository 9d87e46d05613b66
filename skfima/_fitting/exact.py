"""Maximise the exact likelihood under a given bound on d."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfima._fitting.bound import BND_STEPS
from skfima._fitting.checks import as_modes, review
from skfima._fitting.estimate import Estimate, with_sigma2
from skfima._fitting.modes import find_modes, worth_reporting
from skfima._fitting.optimiser import LocalMaximum, polish
from skfima._fitting.starting_values import starting_values
from skfima._likelihood.data import RegressionData
from skfima._likelihood.exact import regress
from skfima._parameters.space import Space
from skfima._parameters.specification import Specification
from skfima._parameters.terms import DRange
from skfima._process.factors import make_core
from skfima._process.model import Process
from skfima._process.noise import bound_diffs
from skfima._typing import Array


def describe(restricted: bool) -> str:
    return "restricted exact likelihood" if restricted else "exact likelihood"


class ExactLikelihood:
    """The likelihood of the ``n_diffs``-th differences, as a function of the noise model.

    A search that is not ``thorough`` climbs from its most promising start alone.
    """

    def __init__(
        self, data: RegressionData, n_diffs: int, restricted: bool = False, thorough: bool = True
    ) -> None:
        self.data, self.n_diffs, self.restricted = data, n_diffs, restricted
        self._thorough = thorough
        self._sample = data.differenced(n_diffs)
        self._count = self._sample.n_obs - restricted * len(self._sample.design)
        # Steps in the AR and MA parts leave the core as it was.
        self._maker = functools.lru_cache(maxsize=3)(make_core)
        self._known: dict[Process, tuple[float, float]] = {}

    def _evaluate(self, process: Process) -> tuple[float, float]:
        if process not in self._known:
            self.data.count_evaluation()
            try:
                fit = regress(self._sample, process, self._maker)
                self._known[process] = fit.loglik(self.restricted), fit.sigma2(self.restricted)
            except np.linalg.LinAlgError:  # singular to working precision: the search turns back
                self._known[process] = -np.inf, np.nan
        return self._known[process]

    def __call__(self, process: Process) -> float:
        return self._evaluate(process)[0]

    def space(self, spec: Specification, d_range: tuple[float, float] | None = None) -> Space:
        """Where to search; by default, wherever this likelihood exists."""
        low, high = d_range or spec.noise.d_domain(self.n_diffs)
        return Space(spec, DRange(low, high, spec.noise.d_limit(self.n_diffs)))

    def _search(self, space: Space, nested: Sequence[Process]) -> list[LocalMaximum]:
        def objective(point: Array) -> float:
            return self(space.process(point))

        if not space.size:
            return [LocalMaximum(np.empty(0), objective(np.empty(0)), np.empty((0, 0)))]
        surface = self.data.binned_whittle(3 if space.d_range.limit is None else self.n_diffs)
        starts = starting_values(surface, space, nested)
        return find_modes(objective, space, surface, starts, nested, self._thorough)

    def profile(self, spec: Specification, d: float, nested: Sequence[Process] = ()) -> Process:
        """The best process with this d."""
        space = self.space(spec.holding(d=float(d)))
        return space.process(self._search(space, nested)[0].point)

    def maximise(
        self,
        spec: Specification,
        d_range: tuple[float, float] | None = None,
        nested: Sequence[Process] = (),
    ) -> Estimate:
        """The highest maximum, with standard errors from the observed information.

        It is at least as high as each of the ``nested`` that lies in the range.
        """
        space = self.space(spec, d_range)
        first, *rivals = self._search(space, nested)
        if not np.isfinite(first.value):
            raise ValueError(
                "The likelihood cannot be computed in double precision at these parameters. "
                "Move the AR roots away from the unit circle, and raise d instead."
            )
        best, stencil = polish(lambda point: self(space.process(point)), first, space)
        best = LocalMaximum(
            best.point, best.value, best.information, best.converged and stencil.is_maximum
        )
        maxima = worth_reporting(space, [best, *rivals], len(self._sample.y))
        process = space.process(best.point)
        sigma2 = self._evaluate(process)[1]

        def relative_sigma2(point: Array) -> float:
            return self._evaluate(space.process(point))[1] / sigma2

        inside = stencil.inside
        slopes = np.vstack([space.jacobians(best.point[None])[0], stencil.slope(relative_sigma2)])
        slopes = np.nan_to_num(slopes[:, inside])
        joint = slopes @ np.linalg.solve(best.information[np.ix_(inside, inside)], slopes.T)
        known = space.interior(best.point) & stencil.is_maximum
        modes, d = as_modes(space, maxima), spec.position("d")
        return Estimate(
            spec,
            process,
            sigma2,
            self.n_diffs,
            with_sigma2(joint[:-1, :-1], known, sigma2, self._count, joint[-1]),
            modes,
            self.restricted,
            review(space, best, modes, float(np.sqrt(joint[d, d])), len(self._sample.y)),
        )


@dataclass(frozen=True)
class ExactFits:
    """`BoundedFits` by exact likelihood."""

    data: RegressionData
    spec: Specification
    d_min: float
    restricted: bool = False
    nested: Sequence[Process] = ()
    thorough: bool = True

    def _likelihood(self, d_max: float) -> ExactLikelihood:
        return ExactLikelihood(self.data, bound_diffs(d_max), self.restricted, self.thorough)

    def below(self, d_max: float) -> Estimate:
        return self._likelihood(d_max).maximise(self.spec, (self.d_min, d_max), self.nested)

    def is_rising(self, estimate: Estimate, d_max: float) -> bool:
        # With the other parameters at their best midway, this is the profile's difference to
        # second order.
        likelihood = self._likelihood(d_max)
        middle = likelihood.profile(self.spec, d_max - float(np.mean(BND_STEPS)))
        nearer, farther = (
            dataclasses.replace(middle, noise=dataclasses.replace(middle.noise, d=d_max - step))
            for step in BND_STEPS
        )
        return likelihood(nearer) >= likelihood(farther)

"""Maximise the exact likelihood under a given bound on d."""

import functools
from collections.abc import Sequence

import numpy as np

from skfima._fitting.checks import has_stderr, review
from skfima._fitting.estimate import Estimate, with_sigma2
from skfima._fitting.modes import find_modes, worth_reporting
from skfima._fitting.optimiser import LocalMaximum, settle
from skfima._fitting.space import Space, Specification
from skfima._fitting.starting_values import scout
from skfima._likelihood.data import RegressionData
from skfima._likelihood.exact import regress
from skfima._limits import TEMPERED_D
from skfima._process.factors import make_core
from skfima._process.model import Process
from skfima._typing import Array

METHODS = {"ml": "exact likelihood", "reml": "restricted exact likelihood"}


class ExactLikelihood:
    """The likelihood of the ``n_diffs``-th differences, as a function of the noise model.

    A search that is not ``thorough`` climbs from its most promising start alone.
    """

    def __init__(
        self, data: RegressionData, n_diffs: int, restricted: bool = False, thorough: bool = True
    ) -> None:
        self.data, self.n_diffs, self.restricted = data, n_diffs, restricted
        self._thorough = thorough
        self._sample = data.sample(n_diffs)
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

    def space(self, template: Specification, d_range: tuple[float, float] | None = None) -> Space:
        """Where to search. Untempered noise has a pole half a unit above the differences."""
        if template.tempering != 0:
            return Space(template, TEMPERED_D)
        pole = self.n_diffs + 0.5
        return Space(template, d_range or (pole - 1, pole), pole)

    def _search(self, space: Space, floors: Sequence[Process]) -> list[LocalMaximum]:
        def objective(point: Array) -> float:
            return self(space.process(point))

        if not space.size:
            return [LocalMaximum(np.empty(0), objective(np.empty(0)), np.empty((0, 0)))]
        sketch = self.data.sketch(self.n_diffs if space.pole else 3)
        starts = scout(sketch, space, floors)
        return find_modes(objective, space, sketch, starts, floors, self._thorough)

    def profile(self, template: Specification, d: float, floors: Sequence[Process] = ()) -> Process:
        """The best process with this d."""
        space = self.space(template.holding(d))
        return space.process(self._search(space, floors)[0].point)

    def maximise(
        self,
        template: Specification,
        d_range: tuple[float, float] | None = None,
        floors: Sequence[Process] = (),
    ) -> Estimate:
        """The highest maximum, with standard errors from the observed information.

        It is at least as high as each of the ``floors`` that lies in the range.
        """
        space = self.space(template, d_range)
        first, *rivals = self._search(space, floors)
        if not np.isfinite(first.value):
            raise ValueError(
                "The likelihood cannot be computed in double precision at these parameters. "
                "Move the AR roots away from the unit circle, and raise d instead."
            )
        best, stencil = settle(lambda point: self(space.process(point)), first, space)
        best = LocalMaximum(
            best.point, best.value, best.information, best.converged and stencil.is_maximum
        )
        summits = worth_reporting(space, [best, *rivals], len(self._sample.y))
        process = space.process(best.point)
        sigma2 = self._evaluate(process)[1]

        def relative_sigma2(point: Array) -> float:
            return self._evaluate(space.process(point))[1] / sigma2

        inside = stencil.inside
        slopes = np.vstack([space.jacobians(best.point[None])[0], stencil.slope(relative_sigma2)])
        slopes = np.nan_to_num(slopes[:, inside])
        joint = slopes @ np.linalg.solve(best.information[np.ix_(inside, inside)], slopes.T)
        known = has_stderr(space, best.point) & stencil.is_maximum
        return Estimate(
            process,
            sigma2,
            self.n_diffs,
            template,
            with_sigma2(joint[:-1, :-1], known, sigma2, self._count, joint[-1]),
            tuple((space.process(summit.point), float(summit.value)) for summit in summits),
            self.restricted,
            review(space, summits, float(np.sqrt(joint[0, 0])), len(self._sample.y)),
        )

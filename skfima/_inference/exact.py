"""Maximise the exact likelihood under a given bound on d."""

import enum
import functools
from collections.abc import Sequence

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate, Mode, with_sigma2
from skfima._inference.search.chebyshev import interpolated_peak, lag_one_d
from skfima._inference.search.doubts import as_modes, review
from skfima._inference.search.generators import all_starts, approximation
from skfima._inference.search.maximiser import LocalMaximum, Objective
from skfima._inference.search.modes import (
    constrained,
    find_modes,
    onto_flat_edges,
    rough_mode,
    worth_reporting,
)
from skfima._inference.search.polish import Stencil, polish
from skfima._inference.search.starts import whittle_modes
from skfima._inference.selection.bound import BND_STEPS
from skfima._model.noise import bound_diffs
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._solvers.choice import Task, solver_for
from skfima._typing import Array

# An MA polynomial whose value at 1 exceeds this cancels no difference.
_OFF_CIRCLE = 0.05
# Beyond this length, the 20 evaluations of an interpolation take longer than a climb.
_INTERPOLATED_LENGTH = 1_000


class Effort(enum.IntEnum):
    """How much of a fit is done. A fit that will be dropped needs no standard errors."""

    ROUGH = enum.auto()
    """The most promising start is followed only far enough to rank the model."""
    ONE_START = enum.auto()
    """The most promising start alone is followed, and the curvature is not measured."""
    POLISHED = enum.auto()
    """The same, but the curvature is measured. It is for models that are too dear to search."""
    ALL_STARTS = enum.auto()
    """The search is complete, and the curvature is not measured."""
    WHOLE = enum.auto()


class ExactLikelihood:
    """The likelihood of the ``n_diffs``-th differences, as a function of the noise model."""

    def __init__(
        self,
        data: RegressionData,
        n_diffs: int,
        restricted: bool = False,
        effort: Effort = Effort.WHOLE,
    ) -> None:
        self.data, self.n_diffs, self.restricted = data, n_diffs, restricted
        self._thorough = effort >= Effort.ALL_STARTS
        self._is_rough = effort is Effort.ROUGH
        self._polishes = effort in (Effort.POLISHED, Effort.WHOLE)
        self._sample = data.differenced(n_diffs)
        self._count = self._sample.n_obs - restricted * len(self._sample.design)
        self._jacobian = data.jacobian_of(n_diffs)
        self._solvers = functools.cache(
            functools.partial(solver_for, self._sample.observed, Task.LIKELIHOOD)
        )
        self._known: dict[Specification, dict[bytes, list[float]]] = {}

    def evaluate(self, spec: Specification, vectors: Array) -> Array:
        """Return a row of log-likelihoods and a row of innovation variances, and cache them."""
        known = self._known.setdefault(spec, {})
        keys = [vector.tobytes() for vector in vectors]
        new = [row for row, key in enumerate(keys) if key not in known]
        if new:
            found = self._evaluate_new(spec, vectors[new])
            known.update(zip([keys[row] for row in new], found.T.tolist(), strict=True))
            if len(new) == len(keys):
                return found
        return np.array([known[key] for key in keys]).reshape(-1, 2).T

    def _evaluate_new(self, spec: Specification, vectors: Array) -> Array:
        self.data.count_evaluations(len(vectors))
        return self._solvers(spec.n_lags).logliks(self._sample, spec, vectors, self.restricted)

    def at(self, spec: Specification, process: Process) -> float:
        """The log-likelihood of one process of this model, on the scale of y."""
        return float(self.evaluate(spec, spec.vector(process)[None])[0, 0]) + self._jacobian

    def objective(self, space: Space) -> Objective:
        return constrained(
            lambda points: self.evaluate(space.spec, space.vectors(points))[0], space
        )

    def space(self, spec: Specification, d_range: tuple[float, float] | None = None) -> Space:
        """Return the space to search. By default d ranges wherever this likelihood exists."""
        low, high = d_range or spec.noise.d_domain(self.n_diffs)
        return Space(spec, DRange(low, high, spec.noise.d_limit(self.n_diffs)))

    def search(
        self, space: Space, nested: Sequence[Process], will_polish: bool = False
    ) -> list[LocalMaximum]:
        """The distinct maxima in the space, best first."""
        objective = self.objective(space)
        if not space.size:
            return [LocalMaximum(np.empty(0), objective(np.empty((1, 0)))[0], np.empty((0, 0)))]
        surface = approximation(self.data, self.n_diffs, space)
        if self._thorough:
            starts = all_starts(self.data, self.n_diffs, space, nested)
        else:
            starts = whittle_modes(surface, space, nested)
        if self._is_rough:
            return rough_mode(objective, space, surface, starts, nested)
        return find_modes(objective, space, surface, starts, nested, self._thorough, will_polish)

    def profile(
        self,
        spec: Specification,
        d: float,
        nested: Sequence[Process] = (),
        off_circle: bool = False,
    ) -> Process:
        """The best process with this d.

        ``off_circle`` prefers one with no MA root at 1, which would only cancel a difference.
        """
        space = self.space(spec.holding(d=float(d)))
        if not space.size:
            return space.process(np.empty(0))
        found = [space.process(maximum.point) for maximum in self.search(space, nested)]
        tolerance = 1 / len(self._sample.y) if off_circle else -np.inf
        return next((each for each in found if 1 + sum(each.ma) > tolerance), found[0])

    def modes(
        self, spec: Specification, d_range: tuple[float, float], *nested: Process
    ) -> tuple[Mode, ...]:
        """Every maximum that the search finds, best first, with no standard errors."""
        space = self.space(spec, d_range)
        return as_modes(space, self.search(space, nested), self._jacobian)

    def maximise(
        self,
        spec: Specification,
        d_range: tuple[float, float] | None = None,
        nested: Sequence[Process] = (),
    ) -> Estimate:
        """Return the estimate at the highest maximum.

        Its likelihood is at least that of each ``nested`` process whose d is in the range.
        """
        space = self.space(spec, d_range)
        if self._suits_interpolation(spec) and (estimate := self._interpolated(space)):
            return estimate
        return self.estimate(space, self.search(space, nested, self._polishes))

    def _suits_interpolation(self, spec: Specification) -> bool:
        """Whether d is all that is free, and one batch of its values is quicker than a search.

        The restricted likelihood need not fall at the limit of d, as the interpolation assumes.
        """
        is_plain = spec.n_free == 1 and spec.d is None and not self.restricted
        is_short = len(self._sample.y) <= _INTERPOLATED_LENGTH
        return (
            is_plain
            and is_short
            and self._solvers(spec.n_lags).is_quick_in_batches(self._sample, spec)
        )

    def estimate(self, space: Space, maxima: Sequence[LocalMaximum]) -> Estimate:
        """Return the estimate at the first maximum, with errors from the observed information.

        Without a polish, the search's own guess at the information stands in.
        """
        best, *rivals = maxima
        if not np.isfinite(best.value):
            raise ValueError(
                "The likelihood cannot be computed in double precision at these parameters. "
                "Move the AR roots away from the unit circle, and raise d instead."
            )
        space = space.pinned_at_constraints(best.point, len(self._sample.y))

        def variances(points: Array) -> Array:
            return self.evaluate(space.spec, space.vectors(points))[1]

        if self._polishes:
            best, stencil = self._polished(space, best)
            inside, is_maximum, slope = stencil.inside, stencil.is_maximum, stencil.slope(variances)
        else:
            inside, is_maximum, slope = space.sides(best.point) == 0, True, np.zeros(space.size)
        sigma2 = float(variances(best.point[None])[0])
        slopes = np.vstack([space.jacobians(best.point[None])[0], slope / sigma2])
        slopes = np.nan_to_num(slopes[:, inside])
        joint = slopes @ np.linalg.solve(best.information[np.ix_(inside, inside)], slopes.T)
        known = space.interior(best.point) & is_maximum
        return self._report(space, best, rivals, sigma2, joint, known)

    def _interpolated(self, space: Space) -> Estimate | None:
        """Maximise by interpolating the likelihood in d, the only free parameter.

        Return None if the peak is at an end of the range, or the interpolation is not accurate.
        """
        spec = space.spec

        def evaluate(d: Array) -> Array:
            return self.evaluate(spec, spec.held + d[:, None] * spec.free)

        guess = float(lag_one_d(self.data.differenced(0).residuals, self.n_diffs))
        if not (peak := interpolated_peak(evaluate, guess, space.d_range)):
            return None
        point = space.points((spec.held + peak.d * spec.free)[None])[0]
        best = LocalMaximum(point, peak.loglik, np.empty((0, 0)))
        slopes = np.append(spec.free, peak.sigma2_slope / peak.sigma2)
        joint = slopes[:, None] * slopes / peak.information
        return self._report(space, best, (), peak.sigma2, joint, spec.free)

    def _report(
        self,
        space: Space,
        best: LocalMaximum,
        rivals: Sequence[LocalMaximum],
        sigma2: float,
        joint: Array,
        known: Array,
    ) -> Estimate:
        """Assemble the estimate from the maxima, with its covariance and warnings.

        ``joint`` is the covariance of the parameter vector and of the profiled log sigma2.
        """
        n, d = len(self._sample.y), space.spec.position("d")
        maxima = worth_reporting(space, [best, *rivals], n)
        modes = as_modes(space, maxima, self._jacobian)
        return Estimate(
            space.spec,
            self.data.mean,
            modes[0].process if maxima[0] is best else space.process(best.point),
            sigma2,
            self.n_diffs,
            with_sigma2(joint[:-1, :-1], known, sigma2, self._count, joint[-1]),
            modes,
            self.restricted,
            review(space, best, modes, float(np.sqrt(joint[d, d])), n, has_profile=True),
        )

    def _polished(self, space: Space, found: LocalMaximum) -> tuple[LocalMaximum, Stencil]:
        objective = self.objective(space)
        best, stencil = polish(objective, found, space)
        edged = onto_flat_edges(objective, space, best, self._count / 2, self._thorough)
        if (edged.point != best.point).any():
            best, stencil = polish(objective, edged, space)
        converged = best.converged and stencil.is_maximum
        return LocalMaximum(best.point, best.value, best.information, converged), stencil


class ExactFits:
    """The `BoundedFits` of one model by exact likelihood."""

    def __init__(
        self,
        data: RegressionData,
        spec: Specification,
        d_min: float,
        restricted: bool = False,
        nested: Sequence[Process] = (),
        effort: Effort = Effort.WHOLE,
    ) -> None:
        self.data, self.spec, self._d_min = data, spec, d_min
        self._restricted, self._nested, self._effort = restricted, nested, effort

    @property
    def most_diffs(self) -> int:
        return self.data.most_diffs(self.spec.n_used_up)

    def _likelihood(self, d_max: float, effort: Effort) -> ExactLikelihood:
        return ExactLikelihood(self.data, bound_diffs(d_max), self._restricted, effort)

    def below(self, d_max: float) -> Estimate:
        likelihood = self._likelihood(d_max, self._effort)
        return likelihood.maximise(self.spec, (self._d_min, d_max), self._nested)

    def is_rising(self, estimate: Estimate, d_max: float) -> bool:
        # With the other parameters at their best midway between the two values of d, the difference
        # of the likelihoods is that of the profile, to second order.
        for effort in (Effort.ONE_START, Effort.ALL_STARTS):
            likelihood = self._likelihood(d_max, effort)
            middle = likelihood.profile(
                self.spec, d_max - float(np.mean(BND_STEPS)), off_circle=True
            )
            vectors = np.tile(self.spec.vector(middle), (2, 1))
            vectors[:, self.spec.position("d")] = d_max - np.array(BND_STEPS)
            nearer, farther = likelihood.evaluate(self.spec, vectors)[0]
            # A rise with an MA root at 1 calls for a search for a mode off the circle.
            if nearer < farther or 1 + sum(middle.ma) > _OFF_CIRCLE:
                break
        return bool(nearer >= farther)

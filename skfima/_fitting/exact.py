"""Maximise the exact likelihood under a given bound on d."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfima._fitting.bound import BND_STEPS
from skfima._fitting.checks import as_modes, review
from skfima._fitting.curvature import polish
from skfima._fitting.estimate import EXACT_METHODS, Estimate, Mode, with_sigma2
from skfima._fitting.modes import find_modes, onto_flat_edges, search_further, worth_reporting
from skfima._fitting.narrow_bands import narrow_band_starts
from skfima._fitting.optimiser import LocalMaximum, Objective
from skfima._fitting.starting_values import starting_values
from skfima._fitting.walls import pinned, within_walls
from skfima._likelihood.batch import batch_loglik
from skfima._likelihood.data import RegressionData
from skfima._likelihood.exact import regress
from skfima._likelihood.periodogram import leakage
from skfima._likelihood.routes import suits_batch
from skfima._parameters.space import Space
from skfima._parameters.specification import Specification
from skfima._parameters.terms import DRange
from skfima._process.factors import make_core
from skfima._process.model import Process
from skfima._process.noise import bound_diffs
from skfima._typing import Array

_LEAKING = 0.3  # of the periodogram at high frequencies


def describe(restricted: bool) -> str:
    return EXACT_METHODS[restricted]


class ExactLikelihood:
    """The likelihood of the ``n_diffs``-th differences, as a function of the noise model.

    A search that is not ``thorough`` goes on from its most promising start alone.
    """

    def __init__(
        self, data: RegressionData, n_diffs: int, restricted: bool = False, thorough: bool = True
    ) -> None:
        self.data, self.n_diffs, self.restricted = data, n_diffs, restricted
        self._thorough = thorough
        self._sample = data.differenced(n_diffs)
        self._count = self._sample.n_obs - restricted * len(self._sample.design)
        self._jacobian = data.jacobian_of(n_diffs)
        # Steps in the AR and MA parts leave the core as it was.
        self._maker = functools.lru_cache(maxsize=3)(make_core)
        self._known: dict[Specification, dict[bytes, Array]] = {}

    def evaluate(self, spec: Specification, vectors: Array) -> Array:
        """A row of log-likelihoods and one of innovation variances, by the quicker path."""
        known = self._known.setdefault(spec, {})
        keys = [vector.tobytes() for vector in vectors]
        if new := [row for row, key in enumerate(keys) if key not in known]:
            self.data.count_evaluations(len(new))
            found = np.full((2, len(new)), np.nan)
            if suits_batch(self._sample, spec, len(new)):
                found = batch_loglik(self._sample, spec, vectors[new], self.restricted)
            for i in np.flatnonzero(np.isnan(found[0])):
                found[:, i] = self._evaluate_one(spec.process(vectors[new[i]]))
            known.update(zip([keys[row] for row in new], found.T, strict=True))
        return np.array([known[key] for key in keys]).reshape(-1, 2).T

    def _evaluate_one(self, process: Process) -> tuple[float, float]:
        try:
            fit = regress(self._sample, process, self._maker)
        except np.linalg.LinAlgError:  # singular to working precision: the search turns back
            return -np.inf, np.nan
        return fit.loglik(self.restricted), fit.sigma2(self.restricted)

    def __call__(self, process: Process) -> float:
        return self._evaluate_one(process)[0] + self._jacobian

    def objective(self, space: Space) -> Objective:
        return within_walls(
            lambda points: self.evaluate(space.spec, space.vectors(points))[0], space
        )

    def space(self, spec: Specification, d_range: tuple[float, float] | None = None) -> Space:
        """Where to search; by default, wherever this likelihood exists."""
        low, high = d_range or spec.noise.d_domain(self.n_diffs)
        return Space(spec, DRange(low, high, spec.noise.d_limit(self.n_diffs)))

    def _search(
        self, space: Space, nested: Sequence[Process], will_polish: bool = False
    ) -> list[LocalMaximum]:
        objective = self.objective(space)
        if not space.size:
            return [LocalMaximum(np.empty(0), objective(np.empty((1, 0)))[0], np.empty((0, 0)))]
        most, lag = 3 if space.d_range.limit is None else self.n_diffs, space.spec.longest_lag
        surface = self.data.binned_whittle(most, lag)
        starts = starting_values(surface, space, nested, on_circle=self._thorough)
        if self._thorough:
            differences = self.data.differenced(surface.n_diffs).residuals
            starts = np.vstack([starts, narrow_band_starts(surface, space, differences)])
            if space.spec.polynomials and leakage(surface.power, differences) > _LEAKING:
                starts = np.vstack([starts, self._starts_beyond(space, surface.n_diffs + 1)])
            if surface.n_diffs > self.n_diffs:  # the mean of those differences may be a drift
                drifting = self.data.binned_whittle(surface.n_diffs, lag)
                starts = np.vstack([starts, starting_values(drifting, space)])
        found = find_modes(objective, space, surface, starts, nested, self._thorough, will_polish)
        is_final = self._thorough and will_polish and not space.has_walls
        return search_further(objective, space, surface, found) if is_final else found

    def _starts_beyond(self, space: Space, n_diffs: int) -> Array:
        """From more differences than the bound allows, whose periodogram does not leak."""
        try:
            return starting_values(self.data.binned_whittle(n_diffs, space.spec.longest_lag), space)
        except ValueError:  # nothing is left of y
            return np.empty((0, len(space.spec.held)))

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
        found = [space.process(maximum.point) for maximum in self._search(space, nested)]
        tolerance = 1 / len(self._sample.y) if off_circle else -np.inf
        return next((each for each in found if 1 + sum(each.ma) > tolerance), found[0])

    def modes(
        self, spec: Specification, d_range: tuple[float, float], *nested: Process
    ) -> tuple[Mode, ...]:
        """Every maximum that the search finds, best first, with no standard errors."""
        space = self.space(spec, d_range)
        return as_modes(space, self._search(space, nested), self._jacobian)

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
        first, *rivals = self._search(space, nested, will_polish=True)
        if not np.isfinite(first.value):
            raise ValueError(
                "The likelihood cannot be computed in double precision at these parameters. "
                "Move the AR roots away from the unit circle, and raise d instead."
            )
        space = pinned(space, first, len(self._sample.y))
        objective = self.objective(space)
        best, stencil = polish(objective, first, space)
        if (
            (edged := onto_flat_edges(objective, space, best, self._count / 2)).point != best.point
        ).any():
            best, stencil = polish(objective, edged, space)
        best = LocalMaximum(
            best.point, best.value, best.information, best.converged and stencil.is_maximum
        )
        maxima = worth_reporting(space, [best, *rivals], len(self._sample.y))
        process = space.process(best.point)
        sigma2 = float(self.evaluate(spec, space.vectors(best.point[None]))[1, 0])

        def relative_sigma2(points: Array) -> Array:
            return self.evaluate(spec, space.vectors(points))[1] / sigma2

        inside = stencil.inside
        slopes = np.vstack([space.jacobians(best.point[None])[0], stencil.slope(relative_sigma2)])
        slopes = np.nan_to_num(slopes[:, inside])
        joint = slopes @ np.linalg.solve(best.information[np.ix_(inside, inside)], slopes.T)
        known = space.interior(best.point) & stencil.is_maximum
        modes, d = as_modes(space, maxima, self._jacobian), spec.position("d")
        return Estimate(
            spec,
            self.data.mean,
            process,
            sigma2,
            self.n_diffs,
            with_sigma2(joint[:-1, :-1], known, sigma2, self._count, joint[-1]),
            modes,
            self.restricted,
            review(
                space,
                best,
                modes,
                float(np.sqrt(joint[d, d])),
                len(self._sample.y),
                has_profile=True,
            ),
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

    @property
    def most_diffs(self) -> int:
        return self.data.most_diffs(self.spec.demand)

    def _likelihood(self, d_max: float) -> ExactLikelihood:
        return ExactLikelihood(self.data, bound_diffs(d_max), self.restricted, self.thorough)

    def below(self, d_max: float) -> Estimate:
        return self._likelihood(d_max).maximise(self.spec, (self.d_min, d_max), self.nested)

    def is_rising(self, estimate: Estimate, d_max: float) -> bool:
        # With the other parameters at their best midway, this is the profile's difference to
        # second order.
        for thorough in (False, True)[: 1 + self.thorough]:
            likelihood = ExactLikelihood(self.data, bound_diffs(d_max), self.restricted, thorough)
            middle = likelihood.profile(
                self.spec, d_max - float(np.mean(BND_STEPS)), off_circle=True
            )
            vectors = np.tile(self.spec.vector(middle), (2, 1))
            vectors[:, self.spec.position("d")] = d_max - np.array(BND_STEPS)
            nearer, farther = likelihood.evaluate(self.spec, vectors)[0]
            # A rise with an MA root at 1 calls for a search for a mode off the circle.
            if nearer < farther or 1 + sum(middle.ma) > 0.05:
                break
        return bool(nearer >= farther)

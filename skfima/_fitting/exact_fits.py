"""The exact fits of one model under each bound on d, and the work that they share."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from skfima._fitting.bound import BND_STEPS, usable_bounds
from skfima._fitting.estimate import Estimate
from skfima._fitting.exact import Effort, ExactLikelihood
from skfima._fitting.exact_starts import SharedStarts
from skfima._fitting.optimiser import LocalMaximum
from skfima._likelihood.data import RegressionData
from skfima._parameters.space import Space
from skfima._parameters.specification import Specification
from skfima._parameters.terms import DRange
from skfima._process.model import Process
from skfima._process.noise import bound_diffs


class ExactFits:
    """`BoundedFits` by exact likelihood."""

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
        self._trials: dict[float, tuple[ExactLikelihood, Space, list[LocalMaximum]]] = {}

    @property
    def most_diffs(self) -> int:
        return self.data.most_diffs(self.spec.demand)

    def _likelihood(self, d_max: float, effort: Effort) -> ExactLikelihood:
        return ExactLikelihood(self.data, bound_diffs(d_max), self._restricted, effort)

    def below(self, d_max: float) -> Estimate:
        likelihood = self._likelihood(d_max, self._effort)
        return likelihood.maximise(self.spec, (self._d_min, d_max), self._nested)

    @cached_property
    def _shared(self) -> SharedStarts:
        highest = usable_bounds(self, self._d_min)[-1]
        widest = Space(self.spec, DRange(self._d_min, highest, highest))
        return SharedStarts(self.data, bound_diffs(highest), widest, self._nested)

    def on_trial(self, d_max: float) -> Estimate:
        """From the shared starts where they serve, and without `ExactLikelihood.search_further`."""
        if not any(term.n_free for term in self.spec.polynomials):
            return self.below(d_max)
        likelihood = self._likelihood(d_max, self._effort)
        space = likelihood.space(self.spec, (self._d_min, d_max))
        maxima = likelihood.search(
            space, self._nested, self._shared.under(likelihood.n_diffs, space), will_polish=True
        )
        self._trials[d_max] = likelihood, space, maxima
        return likelihood.estimate(space, maxima)

    def completed(self, estimate: Estimate, d_max: float) -> Estimate:
        if d_max not in self._trials:
            return estimate
        likelihood, space, maxima = self._trials.pop(d_max)
        further = likelihood.search_further(space, maxima)
        return estimate if further is maxima else likelihood.estimate(space, further)

    def is_rising(self, estimate: Estimate, d_max: float) -> bool:
        # With the other parameters at their best midway, this is the profile's difference to
        # second order.
        for effort in (Effort.ONE_START, Effort.ALL_STARTS):
            likelihood = self._likelihood(d_max, effort)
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

"""The likelihood of a fit as a function of d, with or without a law for its errors."""

from collections.abc import Sequence

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate, Mode
from skfima._inference.exact import Effort, ExactLikelihood
from skfima._inference.search.maximiser import distinct
from skfima._inference.variance.errors import OneStepErrors
from skfima._inference.variance.likelihood import JointLikelihood
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification


class JointProfile(ExactLikelihood):
    """The joint likelihood, with the law of the errors and the mean at their best.

    The search with a constant variance supplies the starts.
    """

    def __init__(
        self, data: RegressionData, estimate: Estimate, n_diffs: int, effort: Effort
    ) -> None:
        super().__init__(data, n_diffs, estimate.restricted, effort)
        assert estimate.volatility is not None
        self._shocks = estimate.volatility.shocks
        self._errors = OneStepErrors(data, n_diffs, estimate.process, estimate.sigma2)
        self._logliks: dict[Process, float] = {}

    def _climbs(self, space: Space, starts: Sequence[Process]) -> tuple[Mode, ...]:
        likelihood = JointLikelihood(
            self._errors, self._shocks, space, shifts_mean=True, restricted=self.restricted
        )
        points = {(x := likelihood.locate(start, self._shocks)).tobytes(): x for start in starts}
        maxima = distinct([likelihood.maximise(point) for point in points.values()])
        modes = tuple(Mode(likelihood.process(found.point), found.value) for found in maxima)
        self._logliks.update(modes)
        return modes

    def at(self, spec: Specification, process: Process) -> float:
        """The log-likelihood of a process that `profile` or `modes` has returned."""
        return self._logliks[process]

    def profile(
        self,
        spec: Specification,
        d: float,
        nested: Sequence[Process] = (),
        off_circle: bool = False,
    ) -> Process:
        starts = [super().profile(spec, d, nested, off_circle), *nested[:1]]
        return self._climbs(self.space(spec.holding(d=float(d))), starts)[0].process

    def modes(
        self, spec: Specification, d_range: tuple[float, float], *nested: Process
    ) -> tuple[Mode, ...]:
        starts = [mode.process for mode in super().modes(spec, d_range, *nested)]
        return self._climbs(self.space(spec, d_range), [*starts, *nested])


def likelihood_of(
    data: RegressionData, estimate: Estimate, n_diffs: int, effort: Effort = Effort.WHOLE
) -> ExactLikelihood:
    """The kind of likelihood that this estimate maximised, for any number of differences."""
    if estimate.is_joint:
        return JointProfile(data, estimate, n_diffs, effort)
    return ExactLikelihood(data, n_diffs, estimate.restricted, effort)

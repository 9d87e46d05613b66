"""The check after each fit, which gives the first cause of misfit and none of its symptoms."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skfima._fitted.checks.codes import is_all_nines
from skfima._fitted.checks.event_advice import recurring_events
from skfima._fitted.checks.outlier_advice import OutlierAdvice, seasonal_peaks
from skfima._fitted.checks.outliers import (
    Outliers,
    find_outliers,
    has_idle_harmonics,
    has_new_extremes,
)
from skfima._fitted.checks.residuals import (
    DECISIVE,
    LEVEL,
    Verdict,
    autocorrelation,
    hidden_trend,
    outdated,
)
from skfima._fitted.checks.seasonal_advice import SeasonalAdvice
from skfima._fitted.checks.seasonality import Cycle, cycle_left_by, out_of_step
from skfima._fitted.checks.skew import displaced_level
from skfima._fitted.checks.variance import VarianceCheck
from skfima._fitted.result import FitResult
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.methods import Method
from skfima._inference.selection.harmonics import rough_noise
from skfima._inference.variance.choice import fitted
from skfima._inference.variance.joint import errors_of, jointly
from skfima._input.seasons import SeasonRequest
from skfima._model.mean import MeanTerms
from skfima._model.scales import Scale
from skfima._solvers.conditional import Conditional
from skfima._warnings import Caller, PendingWarning
from skfima.exceptions import (
    AutocorrelationWarning,
    BoundaryWarning,
    ConvergenceWarning,
    HeteroskedasticityWarning,
    OutlierWarning,
    RivalModeWarning,
    SeasonalityWarning,
    SkewnessWarning,
    TrendWarning,
    ValidRangeWarning,
)

FEWEST = 12
"""With fewer residuals than this, there is no check."""

_SYMPTOMS = (BoundaryWarning, ConvergenceWarning, RivalModeWarning, ValidRangeWarning)


@dataclass(frozen=True)
class Review:
    """The checks of one fit. It holds the method and the arguments, to repeat the fit."""

    result: FitResult
    method: Method
    seasons: SeasonRequest
    caller: Caller

    @property
    def is_possible(self) -> bool:
        sample = self.result.conditional.sample
        return sample.n_obs - len(sample.design) >= FEWEST and not sample.is_exact

    def warnings(self) -> tuple[PendingWarning, ...]:
        """The fit's own warnings, after one for misfit if it deserves one."""
        own = self.result.estimate.warnings
        if not (misfit := self._misfit() if self.is_possible else self._trend()):
            return own
        if misfit.category in (OutlierWarning, SeasonalityWarning):
            own = tuple(map(_as_symptom, own))
        return (misfit, *own)

    def warnings_since(self, first: int) -> tuple[PendingWarning, ...]:
        """The estimate's warnings, and one about the rows from this position on, which are new."""
        own = self.result.estimate.warnings
        if not self.is_possible:
            return own
        misfit = self._slipping_lags() or self._new_outliers(first) or self._outdated()
        return own if misfit is None or misfit.is_among(own) else (*own, misfit)

    def _misfit(self) -> PendingWarning | None:
        if slipping := self._slipping_lags():
            return slipping
        if (outliers := self.outliers(lazily=True)).matter:
            if peaks := seasonal_peaks(self.result, outliers, self.cycle, self._periods):
                return self._worded(SeasonalityWarning, self._advice_on(peaks))
            # A seasonal variance can soak up a cycle that the mean lacks, and so make outliers.
            cycle, of_variance = self.cycle, self.result.estimate.shocks.season.harmonics
            if not (cycle.pvalue < DECISIVE and cycle.period in of_variance):
                return self._worded(OutlierWarning, self.describe(outliers))
        is_white, season = self.method.kind.models_short_memory, self.cycle
        if season.pvalue < (DECISIVE if is_white else LEVEL):
            return self._worded(SeasonalityWarning, self.seasonality())
        if trend := self._trend():
            return trend
        if displaced := displaced_level(self.result):
            return self._worded(SkewnessWarning, displaced)
        if not is_white or self._is_explained:
            return None
        verdict = self.autocorrelation(LEVEL)
        if season.pvalue < LEVEL and verdict.pvalue > DECISIVE * season.pvalue:
            return self._worded(SeasonalityWarning, self.seasonality())
        if verdict.pvalue < LEVEL:
            return self._worded(AutocorrelationWarning, verdict)
        return self._changing_variance()

    def _slipping_lags(self) -> PendingWarning | None:
        data = self.result.data
        lag = next(filter(data.clock.slips, data.seasonal_lags), 0)
        return self._worded(SeasonalityWarning, out_of_step(lag)) if lag else None

    def _trend(self) -> PendingWarning | None:
        if not self.result.estimate.mean.n_powers:
            return None
        return self._worded(TrendWarning, hidden_trend(self.result.estimate))

    def _changing_variance(self) -> PendingWarning | None:
        verdict = self.variance.verdict()
        return self._worded(HeteroskedasticityWarning, verdict) if verdict else None

    @cached_property
    def variance(self) -> VarianceCheck:
        training, lagged = self.result.training, self.result.estimate.spec.periods
        return VarianceCheck(self.result, training.variance_periods(self.seasons, lagged))

    def _new_outliers(self, first: int) -> PendingWarning | None:
        """The warning that a fit of all the rows would give, for its outliers among the new ones.

        That fit is made only if a new value is extreme under the estimate as it stands.
        """
        if not has_new_extremes(self.result, first):
            return None
        try:
            afresh = FitResult(self.result.training, self._refit(self.result.data))
            found = find_outliers(afresh, self._refit, lazily=True)
        except ValueError:  # these rows cannot be fitted alone
            return None
        if not (found.matter and len((new := found.since(first)).positions)):
            return None
        advice = OutlierAdvice(afresh, new, self.method, self.caller)
        return self._worded(OutlierWarning, advice.for_new_rows(is_appended=first > 0))

    def _outdated(self) -> PendingWarning | None:
        """A warning if the residuals were white, or rested on a trend, and are now far from it."""
        estimate = self.result.estimate
        was_misfit = any(
            warning.explains_misfit
            or warning.category in (AutocorrelationWarning, SeasonalityWarning)
            for warning in estimate.warnings
        )
        if was_misfit or not (estimate.method.models_short_memory or estimate.mean.n_powers):
            return None
        verdict = outdated(self.result.residuals)
        return self._worded(AutocorrelationWarning, verdict) if verdict else None

    @property
    def _is_explained(self) -> bool:
        """Whether one of the fit's own warnings says why the residuals are correlated."""
        return any(warning.explains_misfit for warning in self.result.estimate.warnings)

    def _worded(self, category: type[Warning], verdict: Verdict) -> PendingWarning:
        return PendingWarning(category, verdict.evidence, self.caller.offer(verdict.remedies))

    def autocorrelation(self, level: float = 1.0) -> Verdict:
        return autocorrelation(self.result, self.method.more_terms(self.result.estimate), level)

    def seasonality(self) -> Verdict:
        return self._advice_on(self.cycle) if self.cycle.period else self.cycle.verdict

    @property
    def _periods(self) -> list[float]:
        return self.result.training.periods

    @cached_property
    def cycle(self) -> Cycle:
        """The strongest cycle in the residuals."""
        given = [*self.seasons.counts] * (not self.seasons.from_index)
        return cycle_left_by(self.result, self._periods, given, self._is_explained)

    def _advice_on(self, cycle: Cycle) -> Verdict:
        advice = SeasonalAdvice(
            self.result, self.caller, cycle, self._periods, self.seasons, self.method
        )
        return advice.verdict()

    def outliers(self, lazily: bool = False) -> Outliers:
        review = self._less_harmonics() if has_idle_harmonics(self.result) else self
        return find_outliers(review.result, review._refit, lazily)  # noqa: SLF001

    def _less_harmonics(self) -> "Review":
        """The review of y less its fitted harmonics, on the scale of the model."""
        training, estimate, data = self.result.training, self.result.estimate, self.result.data
        waves, values = slice(data.mean.n_trend, data.mean.size), training.grid.values.copy()
        coefficients = np.nan_to_num(self.result.conditional.coefficients[waves])
        values[0] = data.y - coefficients @ data.design[waves]
        grid = dataclasses.replace(training.grid, values=values)
        result = FitResult(
            dataclasses.replace(training, grid=grid, scale=Scale()),
            dataclasses.replace(estimate, mean=estimate.mean._replace(waves=())),
        )
        lagged = {p: k for p, k in self.seasons.counts.items() if p in self.result.lag_periods}
        return Review(result, self.method, self.seasons._replace(counts=lagged), self.caller)

    def describe(self, outliers: Outliers) -> Verdict:
        verdict = OutlierAdvice(self.result, outliers, self.method, self.caller).verdict()
        training, arguments = self.result.training, self.caller.arguments
        if "events" not in arguments or is_all_nines(training.y[outliers.positions]).any():
            return verdict
        if not (found := recurring_events(training, outliers.positions, arguments["events"])):
            return verdict
        return verdict._replace(
            evidence=f"{verdict.evidence} {found.evidence}", remedies=found.remedies
        )

    def _refit(self, data: RegressionData) -> Estimate:
        """Fit these data as the user would. A method that takes no gaps gets them interpolated."""
        y, estimate = data.y.copy(), self.result.estimate
        if not self.method.handles_gaps and np.isnan(y).any():
            model = Conditional(rough_noise(data), 1.0, y, data.design)
            filled, span = y.copy(), model.sample.span
            filled[np.isnan(y)] = model.interpolate()[0]
            y[span] = filled[span]
        data = RegressionData(y, data.design, data.mean, clock=data.clock)
        data = data.with_terms(MeanTerms(estimate.mean.trend))
        refitted = self.method.for_check(estimate).fit(data, self.seasons, Caller())
        if not estimate.is_joint or not refitted.modes:
            return refitted
        errors = errors_of(data, refitted)
        return jointly(errors, refitted, fitted(errors, estimate.shocks).shocks, self.method)


def _as_symptom(warning: PendingWarning) -> PendingWarning:
    """Reduce a warning to its fact, if a misfit makes its explanation and its remedies wrong."""
    if warning.category not in _SYMPTOMS:
        return warning
    if warning.outlasts_misfit and warning.remedies:
        return warning._replace(cause="Mend the misfit first. If it stays:")
    return warning._replace(cause="Mend the misfit first.", remedies=())

"""The check after each fit, which gives the first cause of misfit and none of its symptoms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skfima._fitted.checks.outlier_advice import OutlierAdvice, seasonal_peaks
from skfima._fitted.checks.outliers import Outliers, find_outliers, has_new_extremes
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
            if peaks := seasonal_peaks(self.result, outliers, self._cycle, self._periods):
                return self._worded(SeasonalityWarning, self._advice_on(peaks))
            return self._worded(OutlierWarning, self.describe(outliers))
        is_white, season = self.method.kind.models_short_memory, self._cycle
        if season.pvalue < (DECISIVE if is_white else LEVEL):
            return self._worded(SeasonalityWarning, self.seasonality())
        if trend := self._trend():
            return trend
        if not is_white or self._is_explained:
            return None
        verdict = self.autocorrelation(LEVEL)
        if season.pvalue < LEVEL and verdict.pvalue > DECISIVE * season.pvalue:
            return self._worded(SeasonalityWarning, self.seasonality())
        if verdict.pvalue < LEVEL:
            return self._worded(AutocorrelationWarning, verdict)
        return self._changing_variance()

    def _slipping_lags(self) -> PendingWarning | None:
        if not (lag := self.result.data.seasonal_lag) or not self.result.data.clock.slips(lag):
            return None
        return self._worded(SeasonalityWarning, out_of_step(lag))

    def _trend(self) -> PendingWarning | None:
        if not self.result.estimate.mean.n_powers:
            return None
        return self._worded(TrendWarning, hidden_trend(self.result.estimate))

    def _changing_variance(self) -> PendingWarning | None:
        verdict = self.variance.verdict()
        return self._worded(HeteroskedasticityWarning, verdict) if verdict else None

    @cached_property
    def variance(self) -> VarianceCheck:
        training, period = self.result.training, self.result.estimate.spec.period
        return VarianceCheck(self.result, training.variance_periods(self.seasons, period))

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
        return self._advice_on(self._cycle) if self._cycle.period else self._cycle.verdict

    @property
    def _periods(self) -> list[float]:
        return self.result.training.periods

    @cached_property
    def _cycle(self) -> Cycle:
        given = [*self.seasons.counts] * (not self.seasons.from_index)
        return cycle_left_by(self.result, self._periods, given, self._is_explained)

    def _advice_on(self, cycle: Cycle) -> Verdict:
        advice = SeasonalAdvice(
            self.result, self.caller, cycle, self._periods, self.seasons, self.method
        )
        return advice.verdict()

    def outliers(self, lazily: bool = False) -> Outliers:
        return find_outliers(self.result, self._refit, lazily)

    def describe(self, outliers: Outliers) -> Verdict:
        return OutlierAdvice(self.result, outliers, self.method, self.caller).verdict()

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
        refitted = self.method.quietly().fit(data, self.seasons, Caller())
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

"""The check after each fit, which gives the first cause of misfit and none of its symptoms."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from skfima._fitted.checks.outliers import Outliers, find_new_outliers, find_outliers
from skfima._fitted.checks.residuals import (
    DECISIVE,
    LEVEL,
    Verdict,
    autocorrelation,
    changing_variance,
    hidden_trend,
)
from skfima._fitted.checks.seasonal_remedies import SeasonalAdvice
from skfima._fitted.checks.seasonality import Cycle, calendar_cycle, out_of_step, strongest_cycle
from skfima._fitted.result import FitResult
from skfima._fitted.training import Training
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.methods import ExactMethod, Method
from skfima._inference.selection.bound import BoundRule
from skfima._inference.uncertainty.sandwich import robust_covariance
from skfima._input.seasons import SeasonRequest, calendar_periods
from skfima._model.mean import MeanTerms, waves_of
from skfima._model.specification import Specification
from skfima._solvers.conditional import Conditional
from skfima._warnings import Caller, PendingWarning
from skfima.exceptions import (
    AutocorrelationWarning,
    BoundaryWarning,
    ConvergenceWarning,
    HeteroskedasticityWarning,
    OutlierWarning,
    Remedy,
    RivalModeWarning,
    SeasonalityWarning,
    TrendWarning,
    ValidRangeWarning,
)

FEWEST = 12
"""Residuals, below which there is no check."""

_SYMPTOMS = (BoundaryWarning, ConvergenceWarning, RivalModeWarning, ValidRangeWarning)
_TOO_SMALL = 1.1  # the robust standard error of d, over the one reported
_NAMED = 3  # outliers in a message
_FEWEST_PEAKS = 3  # extreme values in one season, from which they count as its pattern


@dataclass(frozen=True)
class Review:
    """A fit, and what it takes to repeat it."""

    result: FitResult
    method: Method
    seasons: SeasonRequest
    caller: Caller

    @property
    def is_possible(self) -> bool:
        return _can_be_checked(self.result)

    def warnings(self) -> tuple[PendingWarning, ...]:
        """The fit's own, and one for misfit if it deserves one."""
        own = self.result.estimate.warnings
        if not (misfit := self._misfit() if self.is_possible else self._trend()):
            return own
        if misfit.category in (OutlierWarning, SeasonalityWarning):
            own = tuple(map(_as_symptom, own))
        return (misfit, *own)

    def _misfit(self) -> PendingWarning | None:
        estimate, residuals = self.result.estimate, self.result.conditional.quick_residuals
        if slipping := _slipping_lags(self.result, self.caller):
            return slipping
        outliers, (season, period) = self.outliers(lazily=True), self._season()
        if outliers.matter and not (season.pvalue < DECISIVE and self._recur(outliers, period)):
            return self._worded(OutlierWarning, self.describe(outliers))
        if season.pvalue < (DECISIVE if self.method.models_short_memory else LEVEL):
            return self._worded(SeasonalityWarning, season)
        if trend := self._trend():
            return trend
        if not self.method.models_short_memory or self._is_explained:
            return None
        verdict = self.autocorrelation(LEVEL)
        if season.pvalue < LEVEL and verdict.pvalue > DECISIVE * season.pvalue:
            return self._worded(SeasonalityWarning, season)
        if verdict.pvalue < LEVEL:
            return self._worded(AutocorrelationWarning, verdict)
        if estimate.is_robust or math.isnan(estimate.d_stderr):
            return None
        if (verdict := changing_variance(residuals)).pvalue >= LEVEL:
            return None
        d = estimate.spec.position("d")
        robust = math.sqrt(robust_covariance(estimate, residuals)[d, d])
        if robust <= _TOO_SMALL * estimate.d_stderr:
            return None
        evidence = (
            f"{verdict.evidence}, so the standard error of d, {estimate.d_stderr:.3g}, is too "
            f"small: a robust one is {robust:.3g}."
        )
        return self._worded(HeteroskedasticityWarning, verdict._replace(evidence=evidence))

    def _trend(self) -> PendingWarning | None:
        estimate = self.result.estimate
        return (
            self._worded(TrendWarning, hidden_trend(estimate)) if estimate.mean.n_powers else None
        )

    @property
    def _is_explained(self) -> bool:
        """Whether one of the fit's own warnings says why the residuals are correlated."""
        return any(warning.explains_misfit for warning in self.result.estimate.warnings)

    def _worded(self, category: type[Warning], verdict: Verdict) -> PendingWarning:
        return PendingWarning(category, verdict.evidence, self.caller.offer(verdict.remedies))

    def autocorrelation(self, level: float = 1.0) -> Verdict:
        estimate, residuals = self.result.estimate, self.result.conditional.quick_residuals
        return autocorrelation(estimate, residuals, self.method.more_terms(estimate), level)

    def seasonality(self) -> Verdict:
        return self._season()[0]

    def _recur(self, outliers: Outliers, period: float) -> bool:
        """Whether most extreme values fall in a few seasons of the period, and so are its peaks."""
        if not isinstance(period, int) or len(outliers.positions) < _FEWEST_PEAKS:
            return False
        seasons = self.result.data.clock.slots(outliers.positions) % period
        counts = np.sort(np.bincount(seasons))[-max(period // 3, 1) :]
        return bool(counts[counts >= _FEWEST_PEAKS].sum() >= 0.75 * len(seasons))

    def _season(self) -> tuple[Verdict, float]:
        """The verdict on the strongest cycle, and its period."""
        result, method = self.result, self.method
        periods = [
            int(p) if p == int(p) else p for p in calendar_periods(result.training.grid.timeline)
        ]
        given = [*self.seasons.counts] * (not self.seasons.from_index)
        given += [result.estimate.spec.period] * bool(result.estimate.spec.period)
        cycle = self._cycle(periods, given)
        if not cycle.period:
            return cycle.verdict, 0
        advice = SeasonalAdvice(
            result,
            self.caller,
            cycle,
            periods,
            self.seasons,
            method.searches_seasonal_orders and cycle.period in self.seasons.counts,
            method.models_short_memory,
        )
        evidence = cycle.verdict.evidence
        if not cycle.is_moving:
            evidence += f" So {method.quoted(result.estimate.d)} may be wrong."
        return cycle.verdict._replace(evidence=evidence, remedies=advice.remedies()), cycle.period

    def _cycle(self, periods: list[float], given: list[float]) -> Cycle:
        result, lag = self.result, self.result.data.seasonal_lag
        waves = (*result.estimate.mean.waves, *waves_of(lag, lag // 2))
        residuals = result.conditional.quick_residuals
        if self._is_explained:  # such residuals wander, and a slow swing would pass for a cycle
            residuals = np.diff(residuals, prepend=np.nan)
        if slipping := [period for period in periods if result.data.clock.slips(period)]:
            slots = result.data.clock.slots(np.arange(len(result.data.y)))
            cycle = calendar_cycle(
                residuals, slots[result.conditional.sample.span], slipping, waves
            )
            if cycle.pvalue < DECISIVE:
                return cycle
        clock, is_white = result.data.clock, self.method.models_short_memory
        cycle = strongest_cycle(residuals, periods, is_white, waves, given)
        if len(clock.closed) and cycle.period and not clock.follows(cycle.period):
            # Such a period is counted in steps, and a closed slot is none.
            positions = np.arange(len(result.data.y))[result.conditional.sample.span]
            residuals = residuals[~np.isin(positions, clock.closed)]
            cycle = strongest_cycle(residuals, periods, is_white, waves, given)
        return cycle

    def outliers(self, lazily: bool = False) -> Outliers:
        result = self.result
        return find_outliers(result.data, result.estimate, result.conditional, self._refit, lazily)

    def _refit(self, data: RegressionData) -> Estimate:
        """As the user would: a method that takes no gaps gets them interpolated."""
        y, estimate = data.y.copy(), self.result.estimate
        if not self.method.handles_gaps:
            bridge = ExactMethod(Specification.of(), BoundRule()).estimate(data)
            model = Conditional(bridge.process, bridge.sigma2, y, data.design)
            filled, span = y.copy(), model.sample.span
            filled[np.isnan(y)] = model.interpolate()[0]
            y[span] = filled[span]
        data = RegressionData(y, data.design, data.mean, clock=data.clock)
        data = data.with_terms(MeanTerms(estimate.mean.trend))
        return self.method.quietly().fit(data, self.seasons, Caller())

    def describe(self, outliers: Outliers) -> Verdict:
        estimate, size = self.result.estimate, float(np.abs(outliers.z).max())
        evidence, them = _named(self.result.training, outliers, self._lister)
        if math.isnan(outliers.d_without):
            evidence += (
                f"Without {them} only a constant, or too little to fit, is left, so "
                f"{self.method.quoted(estimate.d)} and the forecasts rest on {them} alone."
            )
            return Verdict(size, 0.0, evidence, (Remedy("do not use this fit"),))
        name, offset = self.method.exponent
        effects = [f"{name} is {outliers.d_without + offset:.2f} and not {estimate.d + offset:.2f}"]
        if outliers.forecast_shift > 1:
            effects = effects * (estimate.spec.d is None)
            shift = f"{outliers.forecast_shift:,.1f} standard deviations"
            effects.append(f"the next forecast moves by {shift}")
        evidence += f"Without {them}, {', and '.join(effects)}."
        remedy = f"set {them} to NaN"
        if not self.method.handles_gaps:
            remedy += ", and fill the gaps from ARFIMA().fit(y).interpolate()"
        pvalue = min(2 * self.result.data.n_observed * float(ndtr(-size)), 1.0)
        return Verdict(size, pvalue, evidence, (Remedy(remedy),))

    @property
    def _lister(self) -> str:
        """The call that lists the outliers. It takes an estimator, and no function's result."""
        if self.caller.name.islower():
            return "diagnostics.outliers(ARFIMA().fit(y))"
        return "diagnostics.outliers"


def new_misfit(result: FitResult, caller: Caller, first: int) -> tuple[PendingWarning, ...]:
    """A warning about the rows from this position on, which the estimate was not made from."""
    if not _can_be_checked(result):
        return ()
    if slipping := _slipping_lags(result, caller):
        return (slipping,)
    outliers = find_new_outliers(result.data, result.estimate, result.conditional, first)
    if not outliers.matter:
        return ()
    fact, them = _named(result.training, outliers, "diagnostics.outliers")
    if outliers.forecast_shift > 1:
        shift = f"{outliers.forecast_shift:,.1f} standard deviations"
        fact += f"Without {them}, the next forecast moves by {shift}."
    else:
        fact += f"A new fit would move d by more than its standard error for {them}."
    remedy = Remedy(f"set {them} to NaN, and pass the whole series to apply")
    return (PendingWarning(OutlierWarning, fact, (remedy,)),)


def _slipping_lags(result: FitResult, caller: Caller) -> PendingWarning | None:
    if not (lag := result.data.seasonal_lag) or not result.data.clock.slips(lag):
        return None
    verdict = out_of_step(lag)
    return PendingWarning(SeasonalityWarning, verdict.evidence, caller.offer(verdict.remedies))


def _can_be_checked(result: FitResult) -> bool:
    sample = result.conditional.sample
    return sample.n_obs - len(sample.design) >= FEWEST and not sample.is_exact


def _named(training: Training, outliers: Outliers, lister: str) -> tuple[str, str]:
    """A sentence that names the largest outliers, and the pronoun for them all."""
    largest = np.sort(outliers.positions[np.argsort(-np.abs(outliers.z))[:_NAMED]])
    labels, values = training.index(largest).astype(str), training.y[largest]
    named = ", ".join(f"{y:g} at {label}" for y, label in zip(values, labels, strict=True))
    if others := len(outliers.positions) - len(largest):
        named += f" and {others:,} more, which {lister} lists"
    if len(outliers.positions) == 1:
        return f"y has an extreme value: {named}. ", "it"
    return f"y has extreme values: {named}. ", "them"


def _as_symptom(warning: PendingWarning) -> PendingWarning:
    """The fact alone, without the explanation and the remedies that the misfit makes wrong."""
    if warning.category not in _SYMPTOMS:
        return warning
    if warning.outlasts_misfit and warning.remedies:
        return warning._replace(cause="Mend the misfit first. If it stays:")
    return warning._replace(cause="Mend the misfit first.", remedies=())

"""The check after each fit, which gives the first cause of misfit and none of its symptoms."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from skfima._fitting.bound import BoundRule
from skfima._fitting.estimate import Estimate
from skfima._fitting.methods import ExactMethod, Method
from skfima._fitting.sandwich import robust_covariance
from skfima._input.seasons import SeasonRequest, calendar_periods
from skfima._likelihood.conditional import Conditional
from skfima._likelihood.data import RegressionData
from skfima._likelihood.mean import MeanTerms
from skfima._misfit.autocorrelation import autocorrelation
from skfima._misfit.outliers import Outliers, find_outliers
from skfima._misfit.seasonality import calendar_cycle, out_of_step, seasonality
from skfima._misfit.variance import changing_variance
from skfima._misfit.verdict import DECISIVE, LEVEL, Verdict
from skfima._parameters.specification import Specification
from skfima._results.result import FitResult
from skfima._warnings import Arguments, PendingWarning
from skfima.exceptions import (
    AutocorrelationWarning,
    BoundaryWarning,
    ConvergenceWarning,
    HeteroskedasticityWarning,
    OutlierWarning,
    RivalModeWarning,
    SeasonalityWarning,
    ValidRangeWarning,
)

FEWEST = 12
"""Residuals, below which there is no check."""

_SYMPTOMS = (BoundaryWarning, ConvergenceWarning, RivalModeWarning, ValidRangeWarning)
_TOO_SMALL = 1.1  # the robust standard error of d, over the one reported
_NAMED = 3  # outliers in a message


@dataclass(frozen=True)
class Review:
    """A fit, and what it takes to repeat it."""

    result: FitResult
    method: Method
    seasons: SeasonRequest
    arguments: Arguments

    @property
    def is_possible(self) -> bool:
        sample = self.result.conditional.sample
        return sample.n_obs - len(sample.design) >= FEWEST and not sample.is_exact

    def warnings(self) -> tuple[PendingWarning, ...]:
        """The fit's own, and one for misfit if it deserves one."""
        own = self.result.estimate.warnings
        if not self.is_possible or not (misfit := self._misfit()):
            return own
        if misfit.category in (OutlierWarning, SeasonalityWarning):
            own = tuple(map(_as_symptom, own))
        return (misfit, *own)

    def _misfit(self) -> PendingWarning | None:
        if (lag := self.result.data.seasonal_lag) and self.result.data.clock.slips(lag):
            return self._worded(SeasonalityWarning, out_of_step(lag))
        if (outliers := self.outliers(lazily=True)).matter:
            return self._worded(OutlierWarning, self.describe(outliers))
        season = self.seasonality()
        if season.pvalue < (DECISIVE if self.method.models_short_memory else LEVEL):
            return self._worded(SeasonalityWarning, season)
        if not self.method.models_short_memory:
            return None
        estimate, residuals = self.result.estimate, self.result.conditional.quick_residuals
        if any(warning.explains_misfit for warning in estimate.warnings):
            return None
        verdict = autocorrelation(estimate, residuals, LEVEL)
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

    def _worded(self, category: type[Warning], verdict: Verdict) -> PendingWarning:
        return PendingWarning(category, f"{verdict.evidence} {self.remedy(verdict)}")

    def remedy(self, verdict: Verdict) -> str:
        """The first that the caller can follow, as a sentence."""
        sentences = (
            PendingWarning(Warning, "", (remedy,)).worded_for(self.arguments).advice
            for remedy in verdict.remedies
        )
        return next(filter(None, sentences), "")

    def seasonality(self) -> Verdict:
        result, timeline = self.result, self.result.training.grid.timeline
        periods = calendar_periods(timeline)
        periods = [int(p) if p == int(p) else p for p in periods]
        residuals = result.conditional.quick_residuals
        if slipping := [period for period in periods if result.data.clock.slips(period)]:
            slots = result.data.clock.slots(np.arange(len(result.data.y)))
            span = result.conditional.sample.span
            verdict = calendar_cycle(result.estimate, residuals, slots[span], slipping)
            if verdict.pvalue < DECISIVE:
                return verdict
        return seasonality(result.estimate, residuals, periods, self.method.models_short_memory)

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
        return self.method.quietly().fit(data, self.seasons, (), {})

    def describe(self, outliers: Outliers) -> Verdict:
        training, estimate = self.result.training, self.result.estimate
        largest = np.sort(outliers.positions[np.argsort(-np.abs(outliers.z))[:_NAMED]])
        labels, values = training.index(largest).astype(str), training.y[largest]
        named = ", ".join(f"{y:g} at {label}" for y, label in zip(values, labels, strict=True))
        if others := len(outliers.positions) - len(largest):
            named += f" and {others:,} more, which diagnostics.outliers lists"
        is_one = len(outliers.positions) == 1
        them, size = "it" if is_one else "them", float(np.abs(outliers.z).max())
        evidence = f"y has {'an extreme value' if is_one else 'extreme values'}: {named}. "
        if math.isnan(outliers.d_without):
            evidence += (
                f"Without {them} only a constant, or the other terms of the mean, is left, so d = "
                f"{estimate.d:.2f} and the forecasts rest on {them} alone."
            )
            return Verdict(size, 0.0, evidence, ("do not use this fit",))
        effects = [f"d is {outliers.d_without:.2f} and not {estimate.d:.2f}"]
        if outliers.forecast_shift > 1:
            effects = effects * (estimate.spec.d is None)
            shift = f"{outliers.forecast_shift:,.1f} standard deviations"
            effects.append(f"the next forecast moves by {shift}")
        evidence += f"Without {them}, {', and '.join(effects)}."
        remedy = f"set {them} to NaN"
        if not self.method.handles_gaps:
            remedy += ", and fill the gaps from ARFIMA().fit(y).interpolate()"
        pvalue = min(2 * self.result.data.n_observed * float(ndtr(-size)), 1.0)
        return Verdict(size, pvalue, evidence, (remedy,))


def _as_symptom(warning: PendingWarning) -> PendingWarning:
    """The fact in its first sentence, without the explanation that the misfit makes wrong."""
    if warning.category not in _SYMPTOMS:
        return warning
    fact = warning.message.partition(". ")[0].rstrip(".")
    advice = f" If it stays: {warning.advice}" if warning.outlasts_misfit and warning.advice else ""
    return PendingWarning(warning.category, f"{fact}. Mend the misfit first.{advice}")

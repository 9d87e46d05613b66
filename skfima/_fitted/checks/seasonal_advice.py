"""What to do about a cycle in the residuals.

A cycle may be fixed, may change from year to year, may grow with the level, or may keep no steady
phase. Each has its own remedy, so the first ones are tried roughly, on the residuals.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skfima._fitted.checks.residuals import LEVEL, Verdict
from skfima._fitted.checks.seasonality import USUAL_PERIODS, Cycle, is_steady, strongest_cycle
from skfima._fitted.checks.variance import grows_with_level
from skfima._fitted.result import FitResult
from skfima._inference.methods import Method
from skfima._inference.selection.forms import searched_periods
from skfima._input.seasons import SeasonRequest
from skfima._limits import MAX_HARMONICS, MAX_PERIOD, MAX_SEASONS
from skfima._model.mean import MeanTerms, waves_of
from skfima._typing import Array
from skfima._warnings import Caller, passing, using
from skfima.exceptions import Remedy

_TRIED_HARMONICS = 12
_REGRESSORS = Remedy("give what drives the cycle, such as working days or holidays, as regressors")


@dataclass(frozen=True)
class SeasonalAdvice:
    """The message and the remedies for a cycle that a fit leaves in its residuals."""

    result: FitResult
    caller: Caller
    cycle: Cycle
    periods: Sequence[float]
    """The periods that the index suggests."""
    request: SeasonRequest
    """The caller's ``seasons``."""
    method: Method

    def verdict(self) -> Verdict:
        """The cycle's verdict, with its effect and its remedies."""
        evidence = self.cycle.verdict.evidence
        if not self.cycle.is_moving:
            evidence += f" So {self.method.kind.quoted(self.result.estimate.d)} may be wrong."
        return self.cycle.verdict._replace(evidence=evidence, remedies=self.remedies())

    def remedies(self) -> tuple[Remedy, ...]:
        can_rescale = "boxcox" in self.caller.arguments
        grows = can_rescale and grows_with_level(self.result, round(self.cycle.period))
        scale = {"boxcox": 0} if grows else {}
        fixed, moving = self._harmonics(), self._seasonal_terms(scale)
        rescaled = (passing(**scale),) if scale else ()
        if self.cycle.period in self.result.estimate.spec.periods:
            return (*rescaled, *moving, *(passing(**each) for each in fixed), _REGRESSORS)
        if self._wanders():
            steady = [passing("if it keeps a steady phase", **each) for each in fixed]
            return (*self._ar_terms(), *steady * (not self.cycle.is_moving))
        if self.cycle.is_moving or not fixed:
            return (*moving, *rescaled) or (*self._ar_terms(), _REGRESSORS)
        if moving and self._outlasts_harmonics():
            return (*moving, passing(**fixed[0]))
        return (passing(**scale, **fixed[0]),)

    def _harmonics(self) -> tuple[dict[str, Any], ...]:
        """The ``seasons`` that would add this cycle to the model's own, if one would."""
        estimate, (_, period, harmonic, _) = self.result.estimate, self.cycle
        seasons = estimate.mean.seasons
        if any(lag % period == 0 for lag in estimate.spec.seasonal_lags):
            return ()  # the seasonal difference removes the harmonics
        asked = self._asked()
        if period not in self.request.counts:
            return ({"seasons": _as_argument(asked | {period: None})},)
        most = min(int(period // 2), MAX_HARMONICS)
        if seasons.get(period, 0) >= most:
            return ()
        # The check looks at a few harmonics only, so those that lie beyond are added too.
        more = most if most <= _TRIED_HARMONICS else max(harmonic, 2 * seasons.get(period, 0))
        return ({"seasons": _as_argument(asked | {period: min(more, most)})},)

    def _asked(self) -> dict[float, int | None]:
        """The periods that a new ``seasons`` has to keep, with the harmonics given for each."""
        estimate, (counts, from_index) = self.result.estimate, self.request
        in_use = {*estimate.mean.seasons, *estimate.spec.periods}
        return {period: k for period, k in counts.items() if period in in_use or not from_index}

    def _seasonal_terms(self, scale: dict[str, Any]) -> tuple[Remedy, ...]:
        """Seasonal terms that let the pattern change, where the period and the series allow."""
        estimate, period = self.result.estimate, self.cycle.period
        spec, data = estimate.spec, self.result.data
        if not isinstance(period, int) or period > min(MAX_PERIOD, data.n_observed / 3):
            return ()
        if self.method.searches_seasonal_orders and period in searched_periods(self.request.counts):
            return ()
        if (order := spec.seasonal_orders.get(period)) is None and len(spec.periods) == MAX_SEASONS:
            return ()
        # Seasonal terms would be fitted on a grid that holds the closed slots.
        data = self.result.training.for_lags(period).data(estimate.mean)
        if not data.has_seasons_in_step(period):
            return ()
        terms = dict(scale)
        if order is None:
            # A pattern with all its harmonics is what a cancelled seasonal difference comes to.
            is_full = estimate.mean.seasons.get(period) == period // 2
            is_faint = not self.cycle.harmonic and period not in estimate.mean.seasons
            wider = (1, 0, 1, period) if is_faint or spec.seasonal_lags else (0, 1, 1, period)
            if is_full and not self.cycle.is_sideband:
                wider = (1, 0, 0, period)
            if wider[1]:
                others = {p: k for p, k in self._asked().items() if period % p}
                terms["seasons"] = _as_argument(others)
        elif isinstance(order[0], int) and order[0] < 2:
            wider = (order[0] + 1, *order[1:])
        else:
            return ()
        terms["seasonal_order"] = spec.seasonal_order_with(*wider)
        orders = {name: estimate.spec[term].argument for name, term in (("p", "ar"), ("q", "ma"))}
        orders = {name: value for name, value in orders.items() if value}
        if "seasonal_order" in self.caller.arguments:
            return (passing(**terms),)
        return (using("ARFIMA", **orders, **terms),)

    def _ar_terms(self) -> tuple[Remedy, ...]:
        if self.result.estimate.spec.p >= 2 or not self.method.kind.models_short_memory:
            return ()
        return using("AutoARFIMA", "whose AR terms follow a cycle that wanders"), passing(p=2)

    def _wanders(self) -> bool:
        """Whether no calendar has this period, and its phase drifts as AR terms would have it."""
        if self.cycle.period in (*USUAL_PERIODS, *self.periods) or not self._ar_terms():
            return False
        return self.cycle.is_moving or not is_steady(self._residuals, self.cycle)

    def _outlasts_harmonics(self) -> bool:
        """Whether the period still shows in the residuals once their fixed pattern is removed."""
        period, e = self.cycle.period, self._residuals
        waves = tuple(waves_of(period, min(int(period // 2), _TRIED_HARMONICS)))
        clock = self.result.data.clock.since(self.result.conditional.sample.span.start)
        design, seen = MeanTerms("c", waves).columns(np.arange(len(e)), clock), ~np.isnan(e)
        left = e - np.linalg.lstsq(design[:, seen].T, e[seen])[0] @ design
        found = strongest_cycle(
            _after_ar_terms(left), [period], self.method.kind.models_short_memory, waves
        )
        return found.pvalue < LEVEL and found.period == period

    @property
    def _residuals(self) -> Array:
        return self.result.residuals


def _as_argument(counts: dict[float, int | None]) -> Any:
    """The plainest value of ``seasons`` for these periods and harmonics."""
    periods = sorted(counts)
    if any(count is not None for count in counts.values()):
        return {period: counts[period] for period in periods}
    return periods if len(periods) > 1 else next(iter(periods), None)


def _after_ar_terms(x: Array) -> Array:
    """The errors of a least-squares autoregression of order 2, NaN where a lag is missing."""
    lagged = np.array([np.ones(len(x) - 2), x[1:-1], x[:-2], x[2:]])
    if (whole := ~np.isnan(lagged).any(axis=0)).sum() < len(x) / 4:
        return x
    return lagged[-1] - np.linalg.lstsq(lagged[:-1, whole].T, lagged[-1, whole])[0] @ lagged[:-1]

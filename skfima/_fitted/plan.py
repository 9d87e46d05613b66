"""The one path from an estimator's arguments and its rows to a checked result."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from tqdm.auto import tqdm

from skfima._fitted.averaged import result_for
from skfima._fitted.checks.review import Review
from skfima._fitted.checks.summer_time import clock_change
from skfima._fitted.cycles import seasons_of_fit, seasons_of_series
from skfima._fitted.result import FitResult
from skfima._fitted.training import Training
from skfima._inference.data import RegressionData
from skfima._inference.degenerate import left_out
from skfima._inference.methods import Method
from skfima._inference.variance.choice import ShockRequest
from skfima._inference.variance.joint import with_shocks
from skfima._input.events import Source
from skfima._input.seasons import SeasonRequest, read_seasons
from skfima._input.series import Rows, require_no_gaps, require_variation
from skfima._model.mean import MeanTerms
from skfima._model.scales import Scale
from skfima._warnings import Caller
from skfima.exceptions import ClockChangeWarning, CollinearityWarning

OF_ROWS = (CollinearityWarning, ClockChangeWarning)
"""The warnings that describe the rows and not the estimate, and so are found afresh for others."""

_MOST_FOUND = 2  # the cycles that a fit may add to those of the index


@dataclass(frozen=True)
class Plan:
    """An estimator's arguments, once they have been checked."""

    method: Method
    trend: str
    seasons: Any
    """The ``seasons`` argument as given, since ``"auto"`` takes its periods from the index."""
    scale: Scale
    is_robust: bool
    verbose: bool
    caller: Caller
    checks: bool = True
    """Whether a fit ends with the check for misfit."""
    shocks: ShockRequest = field(default_factory=ShockRequest)
    events: tuple[Source, ...] = ()

    def fit(self, rows: Rows) -> FitResult:
        """Estimate the model, and check it for every kind of misfit."""
        training = Training.of(rows, self.scale, self.events)
        if not self.method.accepts_constant or np.isnan(training.y).all():
            require_variation(training.y)
        seasons = read_seasons(self.seasons, training.grid.timeline)
        # A method that chooses its seasons also takes up a cycle that the index does not imply.
        if is_free := seasons.from_index and self.method.searches_seasonal_orders:
            seasons = seasons_of_series(training.y, seasons)
        result = self._on_its_grid(training, seasons)
        for _ in range(_MOST_FOUND * is_free):
            if not (wider := seasons_of_fit(Review(result, self.method, seasons, self.caller))):
                break
            result, seasons = self._on_its_grid(training, wider), wider
        result = self._with_shocks(result, seasons)
        return self.checked(result.with_robust_errors() if self.is_robust else result)

    def _on_its_grid(self, training: Training, seasons: SeasonRequest) -> FitResult:
        """Estimate the model with a constant variance.

        Seasonal lags need a grid that holds the calendar's closed slots. A method that weighs such
        lags fits all its models on that grid, and so on the same observations. If it keeps none of
        them, it starts afresh without the closed slots.
        """
        spread = training.for_lags(*self._periods_to_try(training, seasons))
        result = self._estimate(spread, seasons)
        if len(result.training.grid.closed) and not result.lag_periods:
            result = self._estimate(training, seasons)
        if (final := result.training.for_lags(*result.lag_periods)) is not result.training:
            # Later rows may fall at closed slots, so the grid must know the period of the lags.
            result = dataclasses.replace(result, training=final)
        return result

    def checked(self, result: FitResult, first_new: int | None = None) -> FitResult:
        """Add the warnings that the rows deserve. This is the last step of fit, update and apply.

        ``first_new`` is the position of the first row that the estimate was not made from, if any.
        """
        estimate = result.estimate
        kept = (each for each in estimate.warnings if each.category not in OF_ROWS)
        lost = left_out(result.data, estimate.process, result.training.regressors)
        moved = clock_change(result.training.grid.timeline, result.periods)
        result = result.amended(warnings=(*kept, *lost, *moved))
        if not self.checks:
            return result
        review = self.review(result)
        warnings = review.warnings() if first_new is None else review.warnings_since(first_new)
        return result.amended(warnings=warnings)

    def review(self, result: FitResult) -> Review:
        training = result.training
        return Review(result, self.method, self._seasons_of(result), self._caller_for(training))

    @contextlib.contextmanager
    def counting(self, data: RegressionData) -> Iterator[None]:
        """Show the evaluations of the likelihood of these data, if the estimator is verbose."""
        if not self.verbose:
            yield
            return
        with tqdm(desc=self.caller.name, unit=" evaluations") as bar:
            data.on_evaluation = bar.update
            try:
                yield
            finally:
                data.on_evaluation = None

    def _estimate(self, training: Training, seasons: SeasonRequest) -> FitResult:
        method, data = self.method, training.data(MeanTerms(self.trend))
        if not method.handles_gaps:
            require_no_gaps(data.y, f"{self.caller.name} by {method.kind.value}")
        with contextlib.nullcontext() if method.shows_progress else self.counting(data):
            return result_for(training, method.fit(data, seasons, self._caller_for(training)))

    def _with_shocks(self, result: FitResult, seasons: SeasonRequest) -> FitResult:
        """Return the result under the law of the errors that was asked for, or that BIC chooses."""
        data, request = result.data, self.shocks.for_length(result.data.n_observed)
        if request.is_plain or result.conditional.sample.is_exact:
            return result
        method, training = self.method, result.training
        periods = training.variance_periods(seasons, result.estimate.spec.periods)
        with self.counting(data):
            found = with_shocks(data, result.estimate, request, periods, method)
        if found is result.estimate:
            return result
        caller = self._caller_for(training)
        warnings = tuple(method.worded(warning, found, caller) for warning in found.warnings)
        return dataclasses.replace(result, estimate=dataclasses.replace(found, warnings=warnings))

    def _periods_to_try(self, training: Training, seasons: SeasonRequest) -> tuple[int, ...]:
        """The periods of the method's seasonal lags. A search is asked only if slots are closed."""
        for period in seasons.counts if self.method.searches_seasonal_orders else ():
            if isinstance(period, int) and len((spread := training.for_lags(period)).grid.closed):
                return self.method.periods_for(spread.data(MeanTerms(self.trend)), seasons)
        return self.method.periods

    def _seasons_of(self, result: FitResult) -> SeasonRequest:
        """The seasons that were asked for; or the result's own, if it found some beyond those."""
        seasons = read_seasons(self.seasons, result.training.grid.timeline)
        used = set(result.periods)
        is_wider = seasons.from_index and not used <= seasons.counts.keys()
        return seasons._replace(counts=dict.fromkeys(sorted(used))) if is_wider else seasons

    def _caller_for(self, training: Training) -> Caller:
        """The caller, who can use ``boxcox`` only if the series is positive."""
        return self.caller.without("boxcox") if (training.y <= 0).any() else self.caller

"""Forecasts, scores and updates, for rows that have been read."""

import dataclasses
import itertools
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfima._fitted.checks.summer_time import clock_change
from skfima._fitted.predictive import Predictive
from skfima._fitted.result import FitResult
from skfima._fitted.training import Training
from skfima._inference.degenerate import MIN_LENGTH
from skfima._inference.variance.mean import in_phase, with_fitted_mean
from skfima._input.calendar.grid import OverlapError, Placement, TimeGrid, Use
from skfima._input.seasons import require_same_step, steps_between
from skfima._input.series import Rows, is_known, require_regressors, require_variation
from skfima._input.values import as_series
from skfima._typing import Array
from skfima._warnings import PendingWarning
from skfima.exceptions import CollinearityWarning, Remedy


class Future(NamedTuple):
    """The next values on the scale of y, and where they lie in time."""

    law: Predictive
    training: Training
    positions: Array
    own_labels: pd.Index | None = None
    """The labels of the rows of X, if it has any."""
    warnings: tuple[PendingWarning, ...] = ()

    @property
    def index(self) -> pd.Index:
        if self.own_labels is None:
            return self.training.next_labels(len(self.positions))
        return self.own_labels

    def label(self, values: Array) -> Any:
        """The values as a Series if y was one, or else as they are."""
        training = self.training
        return pd.Series(values, self.index, name=training.name) if training.as_pandas else values


def future(result: FitResult, steps: int, columns: Array, index: pd.Index | None) -> Future:
    """The next ``steps`` values, given the regressors' columns and their labels."""
    grid = result.training.grid
    placement = grid.place(columns, index, "forecast")
    labels = placement.later_labels
    if not _covers(grid, placement, steps) or (labels is None and columns.shape[1] != steps):
        raise ValueError(
            f"X must have a row for each of the {steps:,} step(s) after the training rows, but "
            f"its {columns.shape[1]:,} row(s){_first_and_due(result, labels)} are not those. "
            "Correct steps, or the rows of X. To skip some times, use predict(X)."
        )
    positions = np.sort(placement.positions[placement.positions >= len(grid)])[:steps]
    rows = positions - len(grid)
    regressors = grid.later(columns, placement)[:, : rows[-1] + 1]
    require_regressors(regressors[:, rows])
    law = result.forecast(regressors, placement)
    moved = clock_change(grid.timeline, result.periods, steps)
    warnings = (*moved, *_unseen_events(result, regressors, placement))
    labels = None if labels is None else result.training.as_given(labels[:steps])
    law = law if rows[-1] < steps else law.at(rows)
    return Future(law, result.training, positions, labels, warnings)


def _unseen_events(result: FitResult, X: Array, later: Placement) -> list[PendingWarning]:
    """A warning if the next rows hold an event whose effect the training rows did not show."""
    training = result.training
    if not (idle := result.idle_events):
        return []
    marks = training.with_events(X, len(training.grid), later)[len(X) :].sum(axis=1)
    due = [name for name in itertools.compress(training.events.days, marks) if name in idle]
    fact = (
        f"The forecasts take {' and '.join(due)} as ordinary, since the training rows do not show "
        "that effect apart from the other terms."
    )
    remedy = Remedy("fit to rows that include it, or list its dates with those of a like event")
    return [PendingWarning(CollinearityWarning, fact, (remedy,))] if due else []


def _covers(grid: TimeGrid, placement: Placement, count: int) -> bool:
    """Whether the later rows begin with the next ``count`` steps, or skip only holidays there."""
    steps, labels = grid.later_steps(placement)[:count], placement.later_labels
    if len(steps) < count:
        return False
    if steps[-1] < grid.n_steps + count:
        return True
    assert grid.timeline is not None
    assert labels is not None
    return grid.timeline.skips_only_closures(labels[:count])


def _first_and_due(result: FitResult, labels: pd.Index | None) -> str:
    if labels is None or not len(labels):
        return ""
    due = result.training.next_labels(1)[0]
    return "" if labels[0] == due else f", from {labels[0]} where {due} is next,"


def predict(
    result: FitResult, columns: Array, index: pd.Index | None, with_variance: bool = False
) -> Array:
    """One-step predictions for the training rows among these, and forecasts for the later ones.

    A training row that the earlier ones cannot predict gets its backcast. The result has a row of
    medians and, if it is asked for, one of variances.
    """
    grid, scale = result.training.grid, result.training.scale
    placement = grid.place(columns, index, "predict")
    positions, new = placement.positions, placement.positions >= len(grid)
    require_regressors(columns[:, new])
    moments = np.empty((1 + with_variance, len(new)))
    if not new.all():
        own = np.array(result.one_step)[:, positions[~new]]
        if (first := np.isnan(own[0]) & is_known(columns)[~new]).any():
            own[:, first] = result.backcasts[:, positions[~new][first]]
        moments[0, ~new] = scale.inverse(own[0])
        if with_variance:
            moments[1, ~new] = scale.variance(*own)
    if new.any():
        law, steps = (
            result.forecast(grid.later(columns, placement), placement),
            positions[new] - len(grid),
        )
        moments[0, new] = law.median()[steps]
        if with_variance:
            moments[1, new] = law.variance()[steps]
    return moments


def score(result: FitResult, rows: Rows, sample_weight: Any) -> float:
    """The mean one-step predictive log density of the rows."""
    grid, placement = result.training.grid, _place(result, rows, "score")
    new = placement.positions >= len(grid)
    densities = np.empty(len(new))
    if not new.all():
        densities[~new] = result.log_densities()[placement.positions[~new]]
    if new.any():
        later = grid.later(rows.values, placement)
        densities[new] = result.score_next(later[0], later[1:], placement)[
            placement.positions[new] - len(grid)
        ]
    scored = ~np.isnan(densities)
    weights = _check_weights(sample_weight, len(new))[scored]
    if not weights.any():
        raise ValueError(
            "There is nothing to score: every value of y is missing, has zero weight, or is "
            "used up by differencing. Pass at least one later observation."
        )
    return float(np.average(densities[scored], weights=weights))


def updated(result: FitResult, rows: Rows) -> FitResult:
    """Return the result conditioned on its own rows and these later ones."""
    grid, placement = result.training.grid, _place(result, rows, "update")
    if placement.positions.max() < len(grid):
        raise OverlapError(
            "The model already holds all these rows, so they overlap the training rows. Pass "
            "later ones, as TimeSeriesSplit does, or bare arrays to continue the series."
        )
    return result.conditioned_on(grid.extended(rows.values, placement))


def applied(result: FitResult, rows: Rows) -> FitResult:
    """Return a result with the same noise and terms, conditioned on another series."""
    result = result.able_to_take(rows.values[0])
    estimate, training = result.estimate, Training.of(rows, result.training.scale)
    training = dataclasses.replace(
        training, regressors=result.training.regressors, events=result.training.events
    )
    training = training.for_lags(*result.lag_periods)
    require_variation(training.y)
    data, process = training.data(estimate.mean, estimate.spec.seasonal_lags), estimate.process
    if estimate.mean.waves or process.periods or estimate.shocks.season.waves:
        require_same_step(result.training.grid.timeline, training.grid.timeline)
    fewest = process.differences.order + len(data.design) + estimate.spec.degree(-1) + 2
    fewest = max(fewest + math.ceil(abs(process.d)), MIN_LENGTH)
    if data.n_observed < (fewest := min(fewest, estimate.n_observed or fewest)):
        raise ValueError(
            f"The series is too short: y has {data.n_observed} sample(s), and this model needs at "
            f"least {fewest} to be applied. Use a longer series."
        )
    estimate = dataclasses.replace(estimate, is_applied=True)
    if estimate.volatility:
        ours, theirs = result.training.grid.timeline, training.grid.timeline
        offsets = {p: steps_between(ours, theirs, p) for p in estimate.shocks.season.harmonics}
        known = {period: steps for period, steps in offsets.items() if steps is not None}
        estimate = with_fitted_mean(data, in_phase(data, estimate, known))
    return dataclasses.replace(result, training=training, estimate=estimate).conditioned_on(
        training.grid
    )


def interpolate(result: FitResult) -> pd.DataFrame:
    """The law of each missing value. A closed slot had no value to miss, and is left out."""
    grid, missing = result.training.grid, np.flatnonzero(np.isnan(result.data.y))
    known, is_open = is_known(grid.values[1:]), ~np.isin(missing, grid.closed)
    at_steps = np.delete(known, grid.closed)
    if not at_steps[at_steps.argmax() :].all():
        raise ValueError(
            "The regressors are unknown (NaN or absent) at some missing values of y. Fit "
            "with a row of X for each of them, and NaN in y."
        )
    mean, variance = np.where(known[missing], result.interpolations(), np.nan)[:, is_open]
    columns = {"mean": mean, "variance": variance}
    return pd.DataFrame(columns, result.training.index(missing[is_open]))


def _place(result: FitResult, rows: Rows, use: Use) -> Placement:
    if not rows.values.shape[1]:
        raise ValueError(f"y is empty (0 samples). Pass at least one row to {use}.")
    grid = result.training.grid
    placement = grid.place(rows.values, rows.index, use)
    if (early := rows.before_regressors) is not None:  # later rows do not start the series
        require_regressors(rows.values[1:, early[placement.positions[early] >= len(grid)]])
    return placement


def _check_weights(sample_weight: Any, count: int) -> Array:
    if sample_weight is None:
        return np.ones(count)
    weights = as_series("sample_weight", sample_weight)
    if len(weights) != count or not np.all(weights >= 0):
        raise ValueError(
            f"sample_weight must hold {count:,} numbers, one for each row, none negative or NaN."
        )
    return weights

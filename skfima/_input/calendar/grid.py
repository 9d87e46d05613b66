"""The rows that an estimator has seen, and where new rows belong among them."""

import dataclasses
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from skfima._input.calendar.timeline import Timeline, arrow_type, is_default, read_labels
from skfima._limits import MAX_HORIZON
from skfima._model.mean import STEPS, Clock
from skfima._typing import Array

Use = Literal["score", "update", "predict", "forecast"]

_COINCIDENCE = 5  # fewer rows than this may repeat the first training rows by chance


class OverlapError(ValueError):
    """New rows lie before the end of the training rows, and are not those rows."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "These rows lie before the end of the training rows without being the same rows, "
            "as with shuffled or K-fold splits. A series is predicted forwards: split it with "
            "TimeSeriesSplit, or pass bare arrays to continue the series."
        )


class Placement(NamedTuple):
    """The position in time of each row, in the caller's order."""

    positions: Array
    later_labels: pd.Index | None = None
    """The labels of the rows after the grid, oldest first, if they have their own."""
    closed: Array = np.empty(0, int)
    """The positions of the closed slots among those later rows, if the grid holds such slots."""


@dataclass(frozen=True)
class TimeGrid:
    """Columns on a regular grid of time, with NaN at the times that had no row.

    A closed slot, such as a holiday, is no *step* of the timeline, and as a rule it has no
    *position* on the grid either. But seasonal lags have to reach the same season across it. So
    where their period follows the calendar, it has a position, and is a missing value.
    """

    values: Array
    timeline: Timeline | None = None
    lag_period: int = 0
    """The period of the seasonal lags that the grid is laid out for, or 0 if there are none."""
    closed: Array = field(default_factory=lambda: np.empty(0, int))
    """The rising positions that are closed slots, and so are no steps."""

    @classmethod
    def of(cls, values: Array, index: pd.Index | None) -> tuple["TimeGrid", Array]:
        """The grid of these rows, and the position of each in it."""
        labels, order = read_labels(index)
        if labels is None:
            return cls(values), np.arange(values.shape[1])
        timeline = Timeline.of(labels, order is not None, arrow_type(index))
        positions = _unsort(timeline.positions, order)
        return cls(_spread(values, positions), timeline), positions

    def for_lags(self, period: int) -> "TimeGrid":
        """The same rows, laid out for seasonal lags of this period, or for none if it is 0."""
        if self.timeline is None or period == self.lag_period:
            return self
        closures = self.timeline.closures() if self.timeline.follows(period) else np.empty(0, int)
        values = np.insert(np.delete(self.values, self.closed, axis=1), closures, np.nan, axis=1)
        return TimeGrid(values, self.timeline, period, closures + np.arange(len(closures)))

    def replaced(self, values: Array, index: pd.Index | None) -> "TimeGrid":
        """The grid of the same series, sent whole again. It keeps its calendar if it can."""
        return self._on_our_calendar(values, index).for_lags(self.lag_period)

    def _on_our_calendar(self, values: Array, index: pd.Index | None) -> "TimeGrid":
        ours, (labels, order) = self.timeline, read_labels(index)
        if ours is None or labels is None or order is not None:
            return TimeGrid.of(values, index)[0]
        shared = min(len(labels), len(ours.labels))
        if not labels[:shared].equals(ours.labels[:shared]):
            return TimeGrid.of(values, index)[0]
        timeline = dataclasses.replace(
            ours, labels=labels[:shared], positions=ours.positions[:shared]
        )
        if len(later := labels[shared:]):
            timeline = timeline.extended(timeline.later_positions(later), later)
        return TimeGrid(
            _spread(values, timeline.positions), dataclasses.replace(timeline, labels=labels)
        )

    def __len__(self) -> int:
        return self.values.shape[1]

    @property
    def given(self) -> Array:
        """The positions that had a row."""
        if self.timeline is None:
            return np.arange(len(self))
        return self.positions_of(self.timeline.positions)

    @property
    def n_steps(self) -> int:
        return len(self) - len(self.closed)

    def positions_of(self, steps: Array) -> Array:
        """The positions of these steps of the timeline, with no closed slot after the last row."""
        return _positions(steps, self.closed)

    def labels_at(self, positions: Array) -> pd.Index:
        """The label of each of these rising positions, which may be those of closed slots."""
        timeline = self.timeline
        assert timeline is not None
        if timeline.follows(self.lag_period) and (calendar := timeline.open_slots):
            timeline = dataclasses.replace(timeline, positions=self.given, calendar=calendar)
        return timeline.at(positions)

    def later_steps(self, placement: Placement) -> Array:
        """The steps of the placed rows that come after the last one, oldest first."""
        positions = np.sort(placement.positions[placement.positions >= len(self)])
        return positions - len(self.closed) - np.searchsorted(placement.closed, positions)

    def _ahead(self, steps: Array, labels: pd.Index | None = None) -> Placement:
        """The placement of later rows, from their rising steps and any labels that they have."""
        if self.timeline is None or not len(steps) or not self.timeline.follows(self.lag_period):
            return Placement(self.positions_of(steps), labels)
        closures = self.timeline.extended(steps, labels).closures()
        closures = closures[closures >= self.n_steps]
        closed = closures + len(self.closed) + np.arange(len(closures))
        return Placement(_positions(steps, np.append(self.closed, closed)), labels, closed)

    def place(self, values: Array, index: pd.Index | None, use: Use) -> Placement:
        """Find where these rows lie on the grid or after it. They may lack its first columns."""
        count, given = values.shape[1], self.given
        following = self.n_steps + np.arange(count)
        labels, order = read_labels(index)
        if labels is None or self.timeline is None:
            repeats = use == "score" and count >= len(given)
            if repeats and self._matches(values[:, : len(given)], given).all():
                rest = self._ahead(following[: -len(given)])
                return rest._replace(positions=np.concatenate([given, rest.positions]))
            return self._ahead(following)
        if order is not None:
            values = values[:, order]
        if is_default(labels) and not self._means_labels(values, use):
            precedes = count > 1 and self.timeline.labels[:1].equals(pd.Index([count]))
            if precedes and use != "forecast":
                raise OverlapError  # these rows are the first of K folds
            return self._ahead(following)
        labels = self.timeline.conform(labels)
        n_old = int((labels <= self.timeline.labels[-1]).sum())
        rows = self.timeline.labels.get_indexer(labels[:n_old]) if n_old else np.empty(0, int)
        if (rows < 0).any() and use != "update":
            raise OverlapError
        is_held = (rows >= 0) & self._matches(values[:, :n_old], given[rows])
        if not is_held.all():
            raise OverlapError(
                f"The row labelled {labels[int(is_held.argmin())]} is not after the training rows, "
                "and the model does not hold these values for it. To correct or add an earlier "
                "row, pass the whole corrected series to apply, which keeps the estimates of the "
                "noise, or to fit. To continue the series with these rows, pass bare arrays."
            )
        later = labels[n_old:]
        ahead = self.timeline.later_positions(later) if len(later) else np.empty(0, int)
        if len(later) and (reach := ahead[-1] + 1 - self.n_steps) > MAX_HORIZON + len(later):
            raise ValueError(
                f"The label {later[-1]} is {reach:,} steps after the training "
                f"rows, and the limit is {MAX_HORIZON:,}. Check the index of the new rows."
            )
        rest = self._ahead(ahead, later)
        return rest._replace(positions=_unsort(np.append(given[rows], rest.positions), order))

    def _means_labels(self, values: Array, use: Use) -> bool:
        """Whether rows labelled 0, 1, ... repeat the training rows that have those labels."""
        assert self.timeline is not None
        ours, count = self.timeline.labels, values.shape[1]
        if ours.dtype.kind != "i" or use == "forecast":
            return False
        shared = np.flatnonzero((ours >= 0) & (ours < count))
        values = values[:, ours[shared]]
        matches = self._matches(values, self.given[shared])
        if use == "predict":  # month dummies repeat, so only all the rows together show anything
            return len(shared) == len(ours) and ours[0] == 0 and bool(matches.all())
        fewest = 1 if use == "score" and ours[0] == 0 else _COINCIDENCE
        # A series that is sent again with a few values revised must not pass for a new one.
        moving = matches[1:][values[0, 1:] != values[0, :-1]]
        revised = len(moving) >= 2 * _COINCIDENCE and moving.mean() > 0.9
        return bool(revised or (len(shared) >= fewest and matches.all()))

    def _matches(self, values: Array, positions: Array) -> Array:
        """A mask of the rows that equal the grid's at these positions.

        The tolerance allows for the rounding of a pipeline's step or of a file.
        """
        columns = self.values[len(self.values) - len(values) :]
        ours = columns[:, positions]
        tolerance = 1e-9 * (np.fmax.reduce(columns, axis=1) - np.fmin.reduce(columns, axis=1))
        if len(positions) >= _COINCIDENCE:
            usual_change = np.median(np.nan_to_num(np.abs(np.diff(ours))), axis=1)
            tolerance = np.maximum(tolerance, 1e-3 * usual_change)
        close = np.abs(values - ours) <= tolerance[:, None]
        return np.all(close | (np.isnan(values) & np.isnan(ours)), axis=0)

    def later(self, values: Array, placement: Placement) -> Array:
        """The rows that come after the last one, with NaN at the times between that have none."""
        new = placement.positions >= len(self)
        return _spread(values[:, new], placement.positions[new] - len(self))

    def extended(self, values: Array, placement: Placement) -> "TimeGrid":
        """Return the grid with the rows that come after it appended."""
        timeline = self.timeline
        if timeline is not None:
            timeline = timeline.extended(self.later_steps(placement), placement.later_labels)
        values = np.hstack([self.values, self.later(values, placement)])
        return TimeGrid(values, timeline, self.lag_period, np.append(self.closed, placement.closed))


def _positions(steps: Array, closed: Array) -> Array:
    """The position of each step on a grid that has closed slots at these positions."""
    if not len(closed):
        return steps
    return steps + np.searchsorted(closed - np.arange(len(closed)), steps, side="right")


def _unsort(positions: Array, order: Array | None) -> Array:
    return positions if order is None else positions[np.argsort(order)]


def _spread(values: Array, positions: Array) -> Array:
    grid = np.full((len(values), positions.max(initial=-1) + 1), np.nan)
    grid[:, positions] = values
    return grid


def clock_of(grid: TimeGrid) -> Clock:
    """The clock on which cycles count time, which runs on through the grid's holidays."""
    if (timeline := grid.timeline) is None or (calendar := timeline.open_slots) is None:
        return STEPS
    slots = calendar.counts(timeline.labels)
    clock = STEPS if slots is None else Clock.of(calendar.repeats_after, grid.given, slots)
    return clock._replace(closed=grid.closed)

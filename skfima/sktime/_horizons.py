"""Where the steps or dates of a forecasting horizon lie in the series.

A horizon is not data: a date that it skips is still a step. Only the rows of X can show a holiday.
"""

import contextlib
from typing import NamedTuple

import numpy as np
import pandas as pd
from sktime.forecasting.base import ForecastingHorizon

from skfima._input.calendar.calendars import joined
from skfima._input.calendar.timeline import Timeline, read_labels
from skfima._input.parameters import check_integer
from skfima._limits import MAX_HORIZON
from skfima._typing import Array


class Located(NamedTuple):
    labels: pd.Index
    positions: Array
    """The position of each label; negative for one before the first row or between two steps."""


def with_skipped_steps(timeline: Timeline, fh: ForecastingHorizon, rows_of_X: pd.Index) -> pd.Index:
    """The labels of X, with a label added for each step that a relative horizon skips.

    sktime's ``evaluate`` passes one later row for each step of the horizon, and no others. Such
    rows are those steps, so a row that comes later than its step is due shows a holiday before it.
    Any other X is left as it is.
    """
    if not _counts_steps(fh):
        return rows_of_X
    steps = fh.to_numpy()[fh.to_numpy() > 0]
    if not len(steps) or not len(steps) < steps[-1] <= MAX_HORIZON:
        return rows_of_X
    last = timeline.positions[-1]
    with contextlib.suppress(ValueError):  # X has a calendar of its own, and is looked up by label
        if len(times := _later(timeline, rows_of_X)) == len(steps):
            labels = timeline.extended(last + steps, times).at(last + 1 + np.arange(steps[-1]))
            if labels.is_unique and labels.is_monotonic_increasing:
                return labels
    return rows_of_X


def locate(
    timeline: Timeline, fh: ForecastingHorizon, cutoff: pd.Index, rows_of_X: pd.Index | None
) -> Located:
    """Place the horizon on the series' own calendar, which sktime may not know."""
    shown = None if rows_of_X is None else _with_holidays(timeline, rows_of_X)
    if _counts_steps(fh):
        return _of_steps(timeline, fh, cutoff, shown)
    labels = fh.to_absolute_index(cutoff)
    times = timeline.conform(read_labels(labels)[0])
    later = times > timeline.labels[-1]
    positions = np.empty(len(times), int)
    positions[~later] = _past_positions(timeline, times[~later])
    if shown is not None and (rows := shown.labels.get_indexer(times[later])).min(initial=0) >= 0:
        positions[later] = shown.positions[rows]
    elif later.any():
        positions[later] = _open_positions(timeline, times[later])
    return Located(labels, positions)


def labels_ahead(timeline: Timeline, rows_of_X: pd.Index, steps: int) -> pd.Index | None:
    """The labels of the next steps, and on to the last row of X; None unless X shows a holiday."""
    if (shown := _with_holidays(timeline, rows_of_X)) is None:
        return None
    first = timeline.positions[-1] + 1
    positions = np.arange(first, max(first + steps, shown.positions[-1] + 1))
    return timeline.extended(shown.positions, shown.labels).at(positions)


def _counts_steps(fh: ForecastingHorizon) -> bool:
    return fh.is_relative and fh.to_pandas().dtype.kind == "i"


def _later(timeline: Timeline, labels: pd.Index) -> pd.Index:
    """The labels that come after the last row of the series, oldest first."""
    times = timeline.conform(read_labels(labels)[0])
    return times[times > timeline.labels[-1]]


def _of_steps(
    timeline: Timeline, fh: ForecastingHorizon, cutoff: pd.Index, shown: Located | None
) -> Located:
    last, steps = timeline.positions[-1], fh.to_numpy()
    for end in (steps[0], steps[-1]):
        check_integer("The horizon", int(end), -MAX_HORIZON - len(timeline.labels), MAX_HORIZON)
    positions = last + steps
    if positions[0] < 0:
        if isinstance(cutoff, pd.DatetimeIndex) and cutoff.freq is not None:
            return Located(fh.to_absolute_index(cutoff), positions)
        first, second = timeline.at(np.arange(2))
        early = [first + int(count) * (second - first) for count in positions[positions < 0]]
        rest = timeline.at(positions[len(early) :]) if positions[-1] >= 0 else []
        return Located(pd.Index([*early, *rest], name=timeline.labels.name), positions)
    later = positions[steps > 0]
    if shown is None or not len(later) or not np.isin(later, shown.positions).all():
        return Located(timeline.at(positions), positions)
    labels = shown.labels[shown.positions.searchsorted(later)]
    if steps[0] <= 0:
        labels = joined(timeline.at(positions[steps <= 0]), labels)
    return Located(labels.rename(timeline.labels.name), positions)


def _past_positions(timeline: Timeline, times: pd.Index) -> Array:
    """The position of each past label, whether it had a row or was absent; -1 if it is no step."""
    rows = timeline.labels.get_indexer(times)
    positions = np.where(rows < 0, -1, timeline.positions[rows])
    if (rows < 0).any():
        absent = np.setdiff1d(np.arange(timeline.positions[-1]), timeline.positions)
        if len(absent):
            found = timeline.at(absent).get_indexer(times[rows < 0])
            positions[rows < 0] = np.where(found < 0, -1, absent[found])
    return positions


def _open_positions(timeline: Timeline, times: pd.Index) -> Array:
    """The positions of later labels, with every open slot before them counted as a step."""
    last, positions = timeline.positions[-1], timeline.later_positions(times)
    count = check_integer("The horizon", int(positions[-1] - last), 1, MAX_HORIZON)
    while timeline.at(np.array([last + count]))[0] < times[-1]:
        count *= 2
    slots = timeline.at(last + np.arange(count + 1))
    return np.maximum(positions, last + slots.get_indexer(times, method="nearest"))


def _with_holidays(timeline: Timeline, labels: pd.Index) -> Located | None:
    """Place the later rows of X as data would be placed; None unless they show a holiday.

    Rows that skip more often than they follow on were only picked to match a sparse horizon.
    """
    try:
        if not len(times := _later(timeline, labels)):
            return None
        positions, plain = timeline.later_positions(times), _open_positions(timeline, times)
    except ValueError:  # X has a calendar of its own, and is looked up by label
        return None
    steps, plain_steps = np.diff([positions, plain], prepend=timeline.positions[-1])
    n_closures = np.sum(plain_steps > steps)
    is_data = 0 < n_closures <= max(1, np.sum(plain_steps == 1))
    return Located(times, positions) if is_data else None

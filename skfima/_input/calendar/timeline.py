"""Where the rows of a labelled series lie in time."""

import contextlib
import dataclasses
import importlib.util
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import Calendar, Numbers, Offset, joined, localise
from skfima._input.calendar.slots import MONDAY_TO_FRIDAY, Slots
from skfima._input.calendar.spacing import find_calendar, whole_steps
from skfima._input.codes import refuse_codes, refuse_text
from skfima._typing import Array

# This many labels are enough to show the usual times of day.
_CONTEXT = 100


@dataclass(frozen=True)
class Timeline:
    """The labels of the rows that were given, oldest first, and their positions on a calendar."""

    labels: pd.Index
    positions: Array
    calendar: Calendar
    reordered: bool = False
    arrow_type: str | None = None
    """The dtype of the caller's index, if that held Arrow dates or times."""

    @classmethod
    def of(
        cls, labels: pd.Index, reordered: bool = False, arrow_type: str | None = None
    ) -> "Timeline":
        calendar, positions = find_calendar(labels)
        return cls(labels, positions, calendar, reordered, arrow_type)

    def at(self, positions: Array) -> pd.Index:
        """The label of each of these rising positions, whether given, absent or still to come."""
        before = np.searchsorted(self.positions, positions, side="right") - 1
        steps = positions - self.positions[before]
        if not steps.any():
            return self.labels[before]
        first = max(int(before[0]) - _CONTEXT, 0)
        context = self.calendar.read(self.labels[first : before[-1] + _CONTEXT])
        try:
            origins = self.calendar.aligned(context)[before - first]
            labels = self.calendar.advance(origins, steps)
            if origins.dtype != self.labels.dtype:
                labels = localise(labels, self.labels.tz)
            # A given label may be off its slot, or the second of two midnights.
            moved = (steps == 0) & (labels != self.labels[before])
            labels = labels.where(~moved, self.labels[before]) if moved.any() else labels
        except (OverflowError, ValueError) as error:
            raise ValueError(
                f"{int(steps[-1]):,} steps after {self.labels[-1]} is beyond the last date that "
                "pandas can hold. Ask for fewer steps, or fit y.to_numpy()."
            ) from error
        return labels.rename(self.labels.name)

    @property
    def open_slots(self) -> Slots | None:
        """The pattern that holidays break, if the calendar has one."""
        calendar = self.calendar
        if isinstance(calendar, Offset) and (calendar.name, calendar.n) == ("CustomBusinessDay", 1):
            mask = calendar.arguments["weekmask"]
            return Slots("week", tuple(day for day in range(7) if mask[day] == "1"))
        return calendar if isinstance(calendar, Slots) else None

    def follows(self, period: int) -> bool:
        """Whether a cycle of this period is tied to the open slots, as one of five weekdays is."""
        cycle = calendar.repeats_after if (calendar := self.open_slots) else 0
        return period > 0 and cycle > 0 and cycle % period == 0

    def closures(self) -> Array:
        """For each closed slot, such as a holiday, the position of the step that follows it."""
        calendar, steps = self.open_slots, self.positions
        if isinstance(self.calendar, Offset):  # a declared holiday may lie among absent labels
            steps = np.arange(steps[-1] + 1)
        if calendar is None or (slots := calendar.counts(self.at(steps))) is None:
            return np.empty(0, int)
        return np.repeat(steps[1:], np.maximum(np.diff(slots) - np.diff(steps), 0))

    def skips_only_closures(self, later: pd.Index) -> bool:
        """Whether a fit would take all that these later labels skip for holidays and the like."""
        calendar = self.open_slots
        if self.calendar == Offset("BusinessDay", 1):
            calendar = Slots("week", MONDAY_TO_FRIDAY)
        if calendar is None or (match := calendar.match(joined(self.labels, later))) is None:
            return False
        return bool(np.all(calendar.with_closures(match).steps_of(match)[-len(later) :] == 1))

    def as_given(self, labels: pd.Index) -> pd.Index:
        """Convert the labels of a result to the Arrow type of the caller's index, if it had one.

        pandas does not align its own times with Arrow's.
        """
        if self.arrow_type is None or not importlib.util.find_spec("pyarrow"):
            return labels
        return labels.astype(self.arrow_type)

    def conform(self, labels: pd.Index) -> pd.Index:
        """Convert other labels to the same kind as this timeline's."""
        ours = self.labels
        if isinstance(ours, pd.DatetimeIndex) and isinstance(labels, pd.DatetimeIndex):
            if (ours.tz is None) == (labels.tz is None):
                return labels if ours.tz is None else labels.tz_convert(ours.tz)
        elif isinstance(self.calendar, Numbers) and ours.dtype.kind == labels.dtype.kind == "f":
            near = ours.get_indexer(labels, "nearest", tolerance=self.calendar.step / 100)
            return labels.where(near < 0, ours[near])  # decimal years differ in their rounding
        elif {ours.dtype.kind, labels.dtype.kind} in ({"i", "f"}, {"m"}) or (
            ours.dtype == labels.dtype
        ):
            return labels
        raise ValueError(
            f"The new rows have an index of {labels.dtype}, but the training rows had "
            f"{ours.dtype}. Use the same kind of index, or pass bare arrays to continue the series."
        )

    def later_positions(self, labels: pd.Index) -> Array:
        """The positions of rising labels that all come after the last one."""
        steps = self._continued(labels)[1]
        if steps is None:
            raise ValueError(
                f"The new labels, from {labels[0]} to {labels[-1]}, do not continue the training "
                f"index, which ends at {self.labels[-1]} and runs in {self.calendar.describe()}. "
                "Correct them, or pass bare arrays to continue the series row by row."
            )
        if steps.max() > 1:  # the first new year of a code may come after the training rows
            refuse_codes(joined(self.labels, labels))
        return self.positions[-1] + np.cumsum(steps)

    def _continued(self, labels: pd.Index) -> tuple[Calendar, Array | None]:
        """The calendar of later labels, and the step to each.

        They may show what ours could not, such as the new year at which 8-day dates start afresh.
        The calendar of them all is then taken, if it leaves each of our rows where it is.
        """

        def steps_on(calendar: Calendar) -> Array | None:
            times = calendar.read(joined(self.labels[-_CONTEXT:], labels))
            last = calendar.aligned(times[: -len(labels)])[-1:]
            return whole_steps(calendar, joined(last, times[-len(labels) :]))

        calendar = self.calendar.allowing_for(labels)
        if (steps := steps_on(calendar)) is not None:
            return calendar, steps
        if isinstance(calendar, Slots) and (ours := calendar.match(self.labels)) and ours.n_extra:
            # Like the training labels, some later ones may lie at closed times. Their share is
            # counted among all the labels.
            steps = whole_steps(calendar, calendar.read(joined(self.labels, labels)))
            if steps is not None:
                return calendar, steps[-len(labels) :]
        with contextlib.suppress(ValueError):
            calendar, positions = find_calendar(joined(self.labels, labels))
            if np.array_equal(positions[: len(self.labels)], self.positions):
                return calendar, steps_on(calendar)
        return self.calendar, None

    def extended(self, positions: Array, labels: pd.Index | None) -> "Timeline":
        """Return the timeline with later rows added. Those without labels take the calendar's."""
        has_labels = labels is not None and len(labels) > 0
        calendar = self._continued(labels)[0] if has_labels else self.calendar
        labels = self.at(positions) if labels is None else labels
        return dataclasses.replace(
            self,
            labels=joined(self.labels, labels).rename(self.labels.name),
            positions=np.concatenate([self.positions, positions]),
            calendar=calendar,
        )

    def describe(self) -> str:
        """What was assumed about time."""
        parts = [self.calendar.describe(), *self.calendar.exceptions(self.labels)]
        if isinstance(self.labels, pd.PeriodIndex):
            parts[0] += f" of frequency {self.labels.freqstr}"
        if absent := int(self.positions[-1]) + 1 - len(self.positions):
            parts.append(f"{absent:,} absent label(s) taken as missing values")
        if self.reordered:
            parts.append("rows sorted oldest first")
        return "; ".join(parts)


def is_default(labels: pd.Index) -> bool:
    """Whether the labels are just 0, 1, 2, ..."""
    return labels.dtype.kind == "i" and labels.equals(pd.RangeIndex(len(labels)))


def arrow_type(index: pd.Index) -> str | None:
    """The name of the index's dtype, if it holds Arrow dates or times."""
    is_arrow = isinstance(index.dtype, pd.ArrowDtype) and index.dtype.kind in "mM"
    return str(index.dtype) if is_arrow else None


def read_labels(index: pd.Index | None) -> tuple[pd.Index | None, Array | None]:
    """Return the labels as times, oldest first, and the order of rows that sorts them.

    The order is None if they are sorted already. Both are None if the index holds no times.
    """
    labels = None if index is None or not len(index) else _as_times(index)
    if labels is None:
        return None, None
    if labels.hasnans or (labels.dtype.kind == "f" and np.isinf(labels).any()):
        raise ValueError("The index has missing labels (NaN or NaT). Drop or correct those rows.")
    if not labels.is_unique:
        raise ValueError(
            f"The index has duplicate times, such as {labels[labels.duplicated()][0]}. Keep one "
            "row for each time, as with y.groupby(level=0).mean(), or use y.reset_index(drop=True)."
        )
    if labels.is_monotonic_increasing:
        return labels, None
    if labels.dtype.kind == "i" and labels.min() == 0 and labels.is_monotonic_decreasing:
        raise ValueError(
            "The index counts down to 0, which may be times or only the row numbers of a file "
            "that was sorted. Use y.sort_index() if they are times, and y.reset_index(drop=True) "
            "if the rows are already oldest first."
        )
    if labels.dtype.kind == "i" and not labels.is_monotonic_decreasing:
        raise ValueError(
            "The integer index is not in order, so the rows may have been shuffled. Split a "
            "series with TimeSeriesSplit, not at random. Use y.sort_index() if the labels are "
            "times, and y.reset_index(drop=True) if the rows are already oldest first."
        )
    order = labels.argsort()
    return labels[order], order


def _as_times(index: pd.Index) -> pd.Index | None:
    if isinstance(index, pd.MultiIndex):
        raise ValueError(
            "The index has several levels. Select one series, as with y.loc[key], or unstack "
            "them into columns for fit_many."
        )
    if isinstance(index, pd.RangeIndex | pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return index
    if arrow_type(index):
        times = index.array.__arrow_array__().to_pandas(date_as_object=False)
        return pd.Index(times).rename(index.name)
    if not isinstance(index.dtype, np.dtype) or index.dtype == object:
        index = pd.Index(index.tolist(), name=index.name, tupleize_cols=False)
    if index.dtype.kind in "iuf":
        return index.astype(np.float64 if index.dtype.kind == "f" else np.int64)
    if index.dtype.kind in "mM" or isinstance(index, pd.PeriodIndex):
        return index
    if index.inferred_type in ("date", "datetime"):
        aware = getattr(index[0], "tzinfo", None) is not None
        return pd.DatetimeIndex(pd.to_datetime(index, utc=aware), name=index.name)
    refuse_text(index)
    return None

"""The calendars on which a series can be regular.

A calendar measures the steps between labels, and counts on from a label. Its fields are plain data.

Days, weeks and months are counted on the wall clock, without the time zone, because pandas cannot
count over a time that summer time skips or repeats. In Cairo and Havana that time is midnight.
"""

import contextlib
import functools
import itertools
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from skfima._limits import MAX_HORIZON
from skfima._typing import Array

JITTER = 0.05
"""The share of a step by which a label may be off, as when a logger drifts."""

_DAY = np.timedelta64(1, "D")
_HOUR = np.timedelta64(1, "h")
_MONTH = np.timedelta64(1, "M")
# With more times of day than this, a label that is an hour late may be the next label.
_MOST_TIMES_OF_DAY = 12
_TICKS = {"Hour", "Minute", "Second", "Milli", "Micro", "Nano"}
_TICK_ARGUMENTS = {"hours", "minutes", "seconds", "milliseconds", "microseconds", "nanoseconds"}


@dataclass(frozen=True)
class Calendar:
    kind: ClassVar[str]

    @property
    def on_wall_clock(self) -> bool:
        """Whether labels keep their time of day when the clocks change."""
        return True

    def read(self, labels: pd.Index) -> pd.Index:
        """The labels as `advance` needs them: without their zone, if on the wall clock."""
        if getattr(labels, "tz", None) is None or not self.on_wall_clock:
            return labels
        return pd.DatetimeIndex(wall_times(labels))

    def steps(self, labels: pd.Index) -> Array:
        """The steps from each label to the next: whole numbers, for labels on the calendar."""
        raise NotImplementedError

    def advance(self, origins: pd.Index, steps: Array) -> pd.Index:
        """The rising labels that lie each of the ``steps`` after its origin, as `read` gives it."""
        raise NotImplementedError

    def aligned(self, labels: pd.Index) -> pd.Index:
        """Return the times that a run of labels stands for, which one label alone may not show."""
        return labels

    def allowing_for(self, later: pd.Index) -> "Calendar":
        """The calendar on which to count rows that come after the training rows."""
        return self

    def describe(self) -> str:
        raise NotImplementedError

    def exceptions(self, labels: pd.Index) -> list[str]:
        """What was assumed about the labels that are off the calendar."""
        return []


@dataclass(frozen=True)
class Numbers(Calendar):
    """Row numbers, years, or any other numbers a fixed distance apart.

    With ``decimals``, they are whole steps from ``origin`` that were rounded to so many places.
    """

    kind = "numbers"
    step: float
    decimals: int | None = None
    origin: float = 0.0

    def steps(self, labels: pd.Index) -> Array:
        if self.decimals is None:
            return np.diff(labels.to_numpy()) / self.step
        counts = self._counts(labels)
        is_near = np.abs(counts - np.rint(counts)) <= JITTER + 0.5 / 10**self.decimals / self.step
        return np.diff(np.where(is_near, np.rint(counts), np.nan))

    def advance(self, origins: pd.Index, steps: Array) -> pd.Index:
        if self.decimals is None:
            return pd.Index(origins.to_numpy() + steps * self.step)
        exact = self.origin + (np.rint(self._counts(origins)) + steps) * self.step
        return pd.Index(exact.round(self.decimals + 6).round(self.decimals))  # halves round alike

    def _counts(self, labels: pd.Index) -> Array:
        return (labels.to_numpy() - self.origin) / self.step

    def describe(self) -> str:
        rounded = "" if self.decimals is None else f", rounded to {self.decimals} decimal place(s)"
        return f"steps of {self.step:g}{rounded}"


@dataclass(frozen=True)
class Periods(Calendar):
    """A calendar of every ``step``-th period of a ``PeriodIndex``."""

    kind = "periods"
    step: int

    def steps(self, labels: pd.Index) -> Array:
        return np.diff(ordinals(labels)) / self.step

    def advance(self, origins: pd.Index, steps: Array) -> pd.Index:
        later = ordinals(origins) + steps * self.step
        return pd.PeriodIndex.from_ordinals(later, freq=origins.freq)

    def describe(self) -> str:
        return "periods" if self.step == 1 else f"steps of {self.step} periods"


@dataclass(frozen=True)
class Duration(Calendar):
    """Labels a fixed time apart: in elapsed time, or on the ``wall`` clock."""

    kind = "duration"
    count: int
    unit: str
    wall: bool

    @property
    def on_wall_clock(self) -> bool:
        return self.wall

    @property
    def step(self) -> np.timedelta64:
        return np.timedelta64(self.count, self.unit)  # type: ignore[call-overload]

    def steps(self, labels: pd.Index) -> Array:
        return np.diff(wall_times(labels) if self.wall else instants(labels)) / self.step

    def advance(self, origins: pd.Index, steps: Array) -> pd.Index:
        if self.count * float(steps.max()) >= 2.0**63:
            raise OverflowError
        return origins + pd.TimedeltaIndex(steps * self.step)

    def describe(self) -> str:
        return f"steps of {span_words(self.step)}"


@dataclass(frozen=True)
class Months(Calendar):
    """Every ``step``-th month, on a day of the month or at one of the `MONTH_ANCHORS`."""

    kind = "months"
    step: int
    anchor: int | str

    def steps(self, labels: pd.Index) -> Array:
        steps = np.diff(wall_times(labels).astype("M8[M]")).astype(float) / self.step
        return np.where(self.days_off(labels)[1:] <= 4, steps, np.nan)

    def days_off(self, labels: pd.Index) -> Array:
        """How far each label is from its month's anchor, as a holiday may move it."""
        times = wall_times(labels)
        return np.abs(times - self._times(times.astype("M8[M]"), times[0])) / _DAY

    def advance(self, origins: pd.Index, steps: Array) -> pd.Index:
        times = wall_times(origins)
        if times[-1].astype("M8[Y]").astype(int) + int(steps[-1]) * self.step / 12 > 200_000:
            raise OverflowError
        times = self._times(times.astype("M8[M]") + steps * self.step * _MONTH, times)
        return pd.DatetimeIndex(times).as_unit(origins.unit)

    def _times(self, months: Array, like: Array) -> Array:
        first = months.astype("M8[D]")
        length = ((months + _MONTH).astype("M8[D]") - first) // _DAY
        if self.anchor == "midpoint":
            return first + length * np.timedelta64(12, "h")
        if isinstance(self.anchor, str):
            days = MONTH_ANCHORS[self.anchor](first, length)
        else:
            days = first + (np.minimum(self.anchor, length) - 1) * _DAY
        return days + (like - like.astype("M8[D]")).astype("m8[us]")

    def describe(self) -> str:
        names = {1: "months", 3: "quarters", 12: "years"}
        return names.get(self.step, f"steps of {self.step} months")


MONTH_ANCHORS: dict[str, Any] = {
    "first weekday": lambda first, length: np.busday_offset(first, 0, "forward"),
    "last weekday": lambda first, length: np.busday_offset(
        first + (length - 1) * _DAY, 0, "backward"
    ),
    "early middle": lambda first, length: first + (length - 1) // 2 * _DAY,
    "late middle": lambda first, length: first + length // 2 * _DAY,
    "day before the middle": lambda first, length: first + (length // 2 - 1) * _DAY,
    "midpoint": None,
}


@dataclass(frozen=True)
class Offset(Calendar):
    """The ``freq`` of a pandas index, by the name and arguments of its class.

    A subclass of the user's is held as the class of pandas that it derives from.
    """

    kind = "offset"
    name: str
    n: int
    arguments: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, freq: Any) -> "Offset":
        arguments = {key: value for key, value in freq.kwds.items() if value is not None}
        arguments.pop("calendar", None)
        if hasattr(freq, "calendar") and freq.calendar is not None:
            arguments["weekmask"] = "".join(str(int(day)) for day in freq.calendar.weekmask)
            arguments["holidays"] = [str(day) for day in freq.calendar.holidays]
        if not arguments.get("offset"):
            arguments.pop("offset", None)
        for key in {"start", "end"} & set(arguments):
            arguments[key] = [time.strftime("%H:%M") for time in arguments[key]]
        own = next(c for c in type(freq).__mro__ if getattr(pd.offsets, c.__name__, None) is c)
        return cls(own.__name__, int(freq.n), arguments)

    @classmethod
    def declared_by(cls, labels: pd.DatetimeIndex) -> "Offset | None":
        """The ``freq`` of rising dates, unless they have none or do not keep to it.

        A subclass may count in its own way. Before pandas 3, ``tz_convert`` keeps a ``freq`` of
        days or more, although the labels then follow the clock of the other zone.
        """
        if labels.freq is None or labels.freq.n <= 0:
            return None
        offset = cls.of(labels.freq)
        is_subclass = type(labels.freq) is not getattr(pd.offsets, offset.name)
        if not is_subclass and (labels.tz is None or not offset.on_wall_clock):
            return offset
        try:
            return offset if np.all(offset.steps(labels) == 1) else None
        except (TypeError, ValueError, OverflowError, NotImplementedError):
            return None  # The class of pandas cannot count these labels.

    @property
    def freq(self) -> Any:
        return getattr(pd.offsets, self.name)(self.n, **self.arguments)

    @property
    def on_wall_clock(self) -> bool:
        if self.name == "DateOffset" and self.arguments and set(self.arguments) <= _TICK_ARGUMENTS:
            return _hour_offsets_keep_to_the_clock()
        return self.name not in _TICKS

    def steps(self, labels: pd.Index) -> Array:
        labels = self.read(labels)
        step = (labels[0] + 20 * self.freq - labels[0]) / 20
        if (labels[-1] - labels[0]) / step > len(labels) + 2 * MAX_HORIZON:
            return np.full(len(labels) - 1, np.inf)
        found = self._range(labels[0], end=labels[-1]).get_indexer(labels)
        return np.diff(np.where(found < 0, np.nan, found))

    def advance(self, origins: pd.Index, steps: Array) -> pd.Index:
        if origins[0] != origins[-1]:
            steps = steps + self._range(origins[0], end=origins[-1]).searchsorted(origins)
        grid = self._range(origins[0], periods=int(steps[-1]) + 1)
        return grid[steps[0] :] if len(steps) == len(grid) - steps[0] else grid[steps]

    def _range(
        self, start: pd.Timestamp, *, end: pd.Timestamp | None = None, periods: int | None = None
    ) -> pd.DatetimeIndex:
        """The labels from ``start`` on, each of them one ``freq`` after the one before.

        ``date_range`` takes n steps to be ``n * freq``, and each to end on the offset. Neither
        holds for ``BDay(offset=...)``, whose steps are then added one at a time.
        """
        grid = pd.date_range(start, end, periods, freq=self.freq, unit=start.unit)
        if len(grid) and grid[0] == start:
            reaches_end = end is not None and (grid[-1] == end or grid[-1] + self.freq > end)
            if reaches_end or len(grid) == periods:
                return grid
        walk = itertools.accumulate(
            itertools.repeat(self.freq, periods or MAX_HORIZON), initial=start
        )
        times = itertools.takewhile(lambda time: end is None or time <= end, walk)
        return pd.DatetimeIndex(list(times)[:periods]).as_unit(start.unit)

    def describe(self) -> str:
        return f"frequency {self.freq.freqstr}"


@functools.cache
def _hour_offsets_keep_to_the_clock() -> bool:
    """Whether ``date_range`` counts ``DateOffset(hours=6)`` on the wall clock.

    That depends on the release of pandas.
    """
    freq = pd.DateOffset(hours=6)
    return pd.date_range("2024-03-31", periods=2, freq=freq, tz="Europe/Paris")[1].hour == 6


def span_words(span: np.timedelta64) -> str:
    """Write a span of time in words, in the longest unit of which it is a whole number."""
    for name, unit in (("day", "D"), ("hour", "h"), ("minute", "m")):
        count, rest = divmod(span, np.timedelta64(1, unit))  # type: ignore[call-overload]
        if not rest:
            return f"{count} {name}{'' if count == 1 else 's'}"
    seconds = span / np.timedelta64(1, "s")
    return f"{seconds:g} second{'' if seconds == 1 else 's'}"


def usual_step(values: Array) -> Any:
    """The lower median of the differences."""
    steps = np.diff(values)
    middle = (len(steps) - 1) // 2
    # Integers sort far faster than time spans.
    numbers = steps.view(np.int64) if steps.dtype.kind == "m" else steps
    return np.partition(numbers, middle).view(steps.dtype)[middle]


def ordinals(labels: pd.Index) -> Array:
    return labels.astype("int64").to_numpy()


def instants(labels: pd.Index) -> Array:
    """The labels as an array; in UTC, if they have a time zone."""
    return (labels if getattr(labels, "tz", None) is None else labels.tz_convert(None)).to_numpy()


def wall_times(labels: pd.Index) -> Array:
    """The times on the wall clock that the labels stand for.

    Where the clocks skip the series' usual time of day, a label within an hour of it stands for
    that time: on a day with no midnight, a daily series has 01:00.
    """
    times = labels.tz_localize(None).to_numpy()
    if labels.tz is None:
        return times
    of_day = times - times.astype("M8[D]")
    values, counts = np.unique(of_day, return_counts=True)
    usual = values[2 * counts > counts.max()]
    if len(values) == 1 or len(usual) > _MOST_TIMES_OF_DAY:
        return times
    meant = times.copy()
    for time in usual:
        late = (of_day - time + 12 * _HOUR) % _DAY - 12 * _HOUR
        near = np.flatnonzero((of_day != time) & (np.abs(late) <= _HOUR))
        due = times[near] - late[near]
        first = np.ones(len(due), dtype=bool)
        skipped = pd.DatetimeIndex(due).tz_localize(labels.tz, first, "NaT").isna()
        meant[near[skipped]] = due[skipped]
    return meant


def localise(times: pd.Index, zone: Any) -> pd.Index:
    """Put wall times in a time zone, as ``resample`` does.

    A repeated time is taken as its first occurrence, and a skipped one moves forward.
    """
    labels = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if not labels.hasnans:
        return with_freq(labels, times.freq)
    first = np.ones(len(times), dtype=bool)
    return without_freq(times.tz_localize(zone, ambiguous=first, nonexistent="shift_forward"))


def with_freq(labels: pd.Index, freq: Any) -> pd.Index:
    """Give the labels this ``freq``, unless pandas refuses it, as when the clocks change."""
    if freq is None:
        return labels
    with contextlib.suppress(Exception):  # a ValueError, or before pandas 3 one of pytz's errors
        return type(labels)(labels, freq=freq)
    with contextlib.suppress(Exception):
        grid = pd.date_range(
            wall_times(labels)[0],
            periods=len(labels),
            freq=freq,
            tz=labels.tz,
            name=labels.name,
            unit=labels.unit,
            ambiguous=True,
            nonexistent="shift_forward",
        )
        if grid.equals(labels):
            return grid
    return labels


def without_freq(labels: pd.Index) -> pd.Index:
    return pd.DatetimeIndex(labels, freq=None)


def joined(first: pd.Index, second: pd.Index) -> pd.Index:
    """Append two indexes, also where ``freq`` leads to a skipped or repeated time.

    ``first.append(second)`` fails there.
    """
    if getattr(first, "tz", None) is None:
        return first.append(second)
    with contextlib.suppress(Exception):  # the errors are those of `with_freq`
        return first.append(second)
    return without_freq(first).append(second)

"""The calendars on which a series can be regular.

A calendar measures the steps between labels, and counts on from a label. Its fields are plain data.

Days, weeks and months are counted on the wall clock, without the time zone, because pandas cannot
count over a time that summer time skips or repeats. In Cairo and Havana that time is midnight.
"""

import contextlib
import functools
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from skfima._limits import MAX_HORIZON
from skfima._typing import Array

_DAY = np.timedelta64(1, "D")
_HOUR = np.timedelta64(1, "h")
_MOST_TIMES_OF_DAY = 12  # with more, a label that is an hour late may be the next label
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

    def advance(self, origin: pd.Index, steps: Array) -> pd.Index:
        """The labels that lie ``steps`` after the one label in ``origin``, as `read` gives it."""
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class Numbers(Calendar):
    """Row numbers, years, or any other numbers a fixed distance apart."""

    kind = "numbers"
    step: float

    def steps(self, labels: pd.Index) -> Array:
        return np.diff(labels.to_numpy()) / self.step

    def advance(self, origin: pd.Index, steps: Array) -> pd.Index:
        return pd.Index(origin.tolist()[0] + steps * self.step)

    def describe(self) -> str:
        return f"steps of {self.step:g}"


@dataclass(frozen=True)
class Periods(Calendar):
    """Every ``step``-th period."""

    kind = "periods"
    step: int

    def steps(self, labels: pd.Index) -> Array:
        return np.diff(ordinals(labels)) / self.step

    def advance(self, origin: pd.Index, steps: Array) -> pd.Index:
        return pd.PeriodIndex.from_ordinals(ordinals(origin) + steps * self.step, freq=origin.freq)

    def describe(self) -> str:
        return "periods" if self.step == 1 else f"steps of {self.step} periods"


@dataclass(frozen=True)
class Duration(Calendar):
    """A fixed time apart: as it elapses, or on the ``wall`` clock, which summer time moves."""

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

    def advance(self, origin: pd.Index, steps: Array) -> pd.Index:
        if self.count * float(steps[-1]) >= 2.0**63:
            raise OverflowError
        return origin[0] + pd.TimedeltaIndex(steps * self.step)

    def describe(self) -> str:
        return f"steps of {pd.Timedelta(self.step)}".removesuffix(" 00:00:00")


@dataclass(frozen=True)
class Weekdays(Calendar):
    """The working days of the week. Up to ``holiday`` absent ones in a row do not count."""

    kind = "weekdays"
    mask: str
    holiday: int = 0

    def steps(self, labels: pd.Index) -> Array:
        days = calendar_days(labels)
        counts = np.busday_count(days[:-1], days[1:], self.mask).astype(float)
        counts[(counts > 1) & (counts <= self.holiday + 1)] = 1.0
        return np.where(np.is_busday(days[1:], self.mask), counts, np.nan)

    def advance(self, origin: pd.Index, steps: Array) -> pd.Index:
        day = calendar_days(origin)
        shifts = np.busday_offset(day, steps, weekmask=self.mask).astype(int) - day.astype(int)
        if isinstance(origin, pd.PeriodIndex):
            return Periods(1).advance(origin, shifts)
        return Duration(1, "D", wall=True).advance(origin, shifts)

    def describe(self) -> str:
        if not self.holiday:
            return "business days"
        return (
            f"trading days; up to {self.holiday} absent weekday(s) in a row taken as holidays, "
            "not as gaps"
        )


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

    def advance(self, origin: pd.Index, steps: Array) -> pd.Index:
        time = wall_times(origin)[0]
        if time.astype("M8[Y]").astype(int) + int(steps[-1]) * self.step / 12 > 200_000:
            raise OverflowError
        times = self._times(time.astype("M8[M]") + steps * self.step, time)
        return pd.DatetimeIndex(times).as_unit(origin.unit)

    def _times(self, months: Array, like: np.datetime64) -> Array:
        first = months.astype("M8[D]")
        length = ((months + 1).astype("M8[D]") - first) // _DAY
        if self.anchor == "midpoint":
            return first + length * np.timedelta64(12, "h")
        if isinstance(self.anchor, str):
            days = MONTH_ANCHORS[self.anchor](first, length)
        else:
            days = first + np.minimum(self.anchor, length) - 1
        return days + (like - like.astype("M8[D]")).astype("m8[us]")

    def describe(self) -> str:
        names = {1: "months", 3: "quarters", 12: "years"}
        return names.get(self.step, f"steps of {self.step} months")


MONTH_ANCHORS: dict[str, Any] = {
    "first weekday": lambda first, length: np.busday_offset(first, 0, "forward"),
    "last weekday": lambda first, length: np.busday_offset(first + length - 1, 0, "backward"),
    "early middle": lambda first, length: first + (length - 1) // 2,
    "late middle": lambda first, length: first + length // 2,
    "day before the middle": lambda first, length: first + length // 2 - 1,
    "midpoint": None,
}


@dataclass(frozen=True)
class Offset(Calendar):
    """The ``freq`` of a pandas index, by the name and arguments of its class."""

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
        return cls(type(freq).__name__, int(freq.n), arguments)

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
        grid = pd.date_range(labels[0], labels[-1], freq=self.freq, unit=labels.unit)
        found = grid.get_indexer(labels)
        return np.diff(np.where(found < 0, np.nan, found))

    def advance(self, origin: pd.Index, steps: Array) -> pd.Index:
        grid = pd.date_range(origin[0], periods=steps[-1] + 1, freq=self.freq, unit=origin.unit)
        return grid[steps[0] :] if len(steps) == len(grid) - steps[0] else grid[steps]

    def describe(self) -> str:
        return f"frequency {self.freq.freqstr}"


@functools.cache
def _hour_offsets_keep_to_the_clock() -> bool:
    """How ``date_range`` counts ``DateOffset(hours=6)``, which depends on the release of pandas."""
    freq = pd.DateOffset(hours=6)
    return pd.date_range("2024-03-31", periods=2, freq=freq, tz="Europe/Paris")[1].hour == 6


CALENDARS = {
    calendar.kind: calendar for calendar in (Numbers, Periods, Duration, Weekdays, Months, Offset)
}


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


def calendar_days(labels: pd.Index) -> Array:
    """The dates of timestamps, or of daily periods."""
    is_period = isinstance(labels, pd.PeriodIndex)
    return (ordinals(labels) if is_period else wall_times(labels)).astype("M8[D]")


def localise(times: pd.Index, zone: Any) -> pd.Index:
    """Wall times in a zone, as ``resample`` has them: the first of two, or the next after none."""
    labels = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if not labels.hasnans:
        return with_freq(labels, times.freq)
    first = np.ones(len(times), dtype=bool)
    return without_freq(times.tz_localize(zone, ambiguous=first, nonexistent="shift_forward"))


def with_freq(labels: pd.Index, freq: Any) -> pd.Index:
    """The labels with this ``freq``; without, if a change of the clocks makes pandas refuse it."""
    if freq is None:
        return labels
    if getattr(labels, "tz", None) is None or not Offset.of(freq).on_wall_clock:
        return type(labels)(labels, freq=freq)
    with contextlib.suppress(Exception):  # a ValueError, or before pandas 3 one of pytz's errors
        return pd.DatetimeIndex(labels, freq=freq)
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
    """``first.append(second)``, which fails if ``freq`` leads to a skipped or repeated time."""
    if getattr(first, "tz", None) is None:
        return first.append(second)
    with contextlib.suppress(Exception):  # as in `with_freq`
        return first.append(second)
    return without_freq(first).append(second)

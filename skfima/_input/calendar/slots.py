"""A calendar of open slots that repeat each day, week, month or year. A step is the next open slot.

Times are whole microseconds, and days are whole days, since the start of 1970.
"""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import (
    JITTER,
    Calendar,
    instants,
    ordinals,
    span_words,
    usual_step,
    wall_times,
)
from skfima._input.calendar.cycles import CYCLES, listed
from skfima._limits import MAX_HORIZON
from skfima._typing import Array

HOUR = 3_600_000_000
DAY = 24 * HOUR
MONDAY_TO_FRIDAY = (0, 1, 2, 3, 4)

Hours = tuple[tuple[int, int], ...]
"""The first and the last slot of each session of a day."""

# A holiday closes at most this many open days in a row.
_LONGEST_HOLIDAY = 10
# Holidays take at most this share of the open slots. The busiest exchange calendars are near 0.08.
_HOLIDAY_SHARE = 0.15
# A label may be moved by at most this many days.
_FURTHEST_MOVE = 4
# At most this share of the labels may be moved: a weekend moves two paydays in seven.
_MOVED_SHARE = 0.4
_EXTRA_SHARE = 0.02
_FIRST_MONDAY = 4 * DAY
_MOST_DAYS = 20_000_000
_PERIOD_UNITS = {"MonthEnd": "M", "Day": "D", "Hour": "h", "Minute": "m", "Second": "s"}


class Match(NamedTuple):
    """Some labels, set against the open slots around them."""

    slots: Array
    days: Array
    """The day of each slot."""
    ranks: Array
    """The slot that each label stands for; or, for an extra one, the slot before it."""
    steps: Array
    """The steps from each label to the next, with closures counted as gaps."""
    n_moved: int
    """The number of labels, after the first, that are near a slot which has no other label."""
    n_extra: int
    """The number of labels, after the first, that stand for no slot and are steps of their own."""

    @property
    def is_close(self) -> bool:
        n = len(self.steps)
        return self.n_moved <= max(1, _MOVED_SHARE * n) and self.n_extra <= _EXTRA_SHARE * n


class Closures(NamedTuple):
    """The stretches of absent slots that reach from one day into another."""

    rows: Array
    early: Array
    """The slots by which the day before closed early."""
    whole: Array
    """The open days that are wholly absent."""
    late: Array
    """The slots by which the day after opened late."""


@dataclass(frozen=True)
class Slots(Calendar):
    """The open ``days`` of a cycle, each with one slot at any time, or with slots in its ``hours``.

    A closure is no step at all: up to ``holiday`` absent days, with up to ``early`` absent slots
    before them and ``late`` after them. Any other absent slot is a gap.
    """

    kind = "slots"
    cycle: str
    days: tuple[int, ...]
    hours: tuple[Hours, ...] = ()
    """The sessions, timed from the start of the day: one set for all days, or one for each."""
    step: int = 0
    """The time between the slots of a session."""
    day_start: int = 0
    """The time at which a day starts, so that an overnight session lies within one."""
    holiday: int = 0
    early: int = 0
    late: int = 0

    @property
    def on_wall_clock(self) -> bool:
        """Whether the slots keep to the wall clock, as they do if they are over an hour apart.

        Closer slots run on in elapsed time through an hour that the clock skips or repeats.
        """
        return not self.hours or self.step > HOUR

    @functools.cached_property
    def times(self) -> list[Array]:
        """The slots of each of the ``hours``."""
        return [
            np.concatenate([np.arange(first, last + 1, self.step) for first, last in sessions])
            for sessions in self.hours
        ] or [np.zeros(1, np.int64)]

    @property
    def day_steps(self) -> Array:
        """The days from each open day to the next, over a leap year and three others."""
        return _day_steps(self.cycle, self.days)

    @property
    def per_day(self) -> float:
        """The mean number of slots in an open day."""
        return sum(map(len, self.times)) / len(self.times)

    @property
    def per_year(self) -> float:
        """The mean number of open slots in a year."""
        if self.cycle == "week":
            return self.per_day * len(self.days) * CYCLES["week"].per_year
        return self.per_day * (len(self.day_steps) + 1) / 4

    @property
    def repeats_after(self) -> int:
        """The open slots in a week, or in a year for a longer cycle; 0 if that number varies."""
        count = self.per_day * len(self.days) if self.cycle == "week" else self.per_year
        return round(count) if math.isclose(count, round(count)) else 0

    def counts(self, labels: pd.Index) -> Array | None:
        """The rank of each label among the open slots on the wall clock, closures included."""
        is_aware = getattr(labels, "tz", None) is not None
        match = self.match(pd.DatetimeIndex(wall_times(labels)) if is_aware else labels)
        return None if match is None else match.ranks

    def steps(self, labels: pd.Index) -> Array:
        match = self.match(labels)
        if match is None or not match.is_close:
            return np.full(len(labels) - 1, np.nan)
        return self.steps_of(match)

    def steps_of(self, match: Match) -> Array:
        steps, (rows, early, whole, late) = match.steps.copy(), self._closures(match)
        steps[rows[(early <= self.early) & (whole <= self.holiday) & (late <= self.late)]] = 1
        return steps

    def advance(self, origins: pd.Index, steps: Array) -> pd.Index:
        times = self._clock(origins)
        match = self._match(origins, times, ahead=int(steps.max()))
        shifts = (match.slots[match.ranks + steps] - times).astype("m8[us]")
        if not isinstance(origins, pd.PeriodIndex):
            return origins + pd.TimedeltaIndex(shifts).as_unit(origins.unit)
        later = (times.astype("M8[us]") + shifts).astype(f"M8[{_period_unit(origins)}]")
        return pd.PeriodIndex.from_ordinals(later.astype(np.int64), freq=origins.freq)

    def aligned(self, labels: pd.Index) -> pd.Index:
        return self.advance(labels, np.zeros(len(labels), int))

    def allowing_for(self, later: pd.Index) -> "Slots":
        """Return the calendar with the closures that later intraday bars show.

        A scattered few bars show none.
        """
        match = self.match(later) if self.hours and len(later) > 2 else None
        if match is None or np.mean(match.steps == 1) < 0.5:
            return self
        return self.with_closures(match)

    def with_closures(self, match: Match) -> "Slots":
        """Return the calendar with room for the closures in a match, unless they are too many."""
        is_daily = len(self.days) < 7 and self._usual_days == 1
        if self.cycle != "week" or not (self.hours or is_daily):
            return self
        closures = self._closures(match)
        _, early, whole, late = (part[closures.whole <= _LONGEST_HOLIDAY] for part in closures)

        def are_few(slots: float) -> bool:
            return slots <= max(2 * self.per_day, _HOLIDAY_SHARE * (len(match.ranks) + slots))

        limits = {"holiday": whole} if are_few(whole.sum() * self.per_day) else {}
        if are_few(early.sum() + late.sum()):
            limits |= {"early": early, "late": late}
        longest: dict[str, Any] = {
            name: int(lengths.max(initial=getattr(self, name))) for name, lengths in limits.items()
        }
        return dataclasses.replace(self, **longest)

    def match(self, labels: pd.Index) -> Match | None:
        """Set the labels against the open slots; None if they are too far apart to count those."""
        try:
            times = self._clock(labels)
            years = float(times[-1] - times[0]) / (365.25 * DAY)
            if years * self.per_year > 5 * len(labels) + 2 * MAX_HORIZON:
                return None
            return self._match(labels, times)
        except OverflowError:
            return None

    @property
    def _reach(self) -> float:
        """How far a label may be from the slot that it stands for."""
        if self.hours:
            return JITTER * self.step
        return min(_FURTHEST_MOVE, 2 * self._usual_days // 3) * DAY

    @property
    def _usual_days(self) -> int:
        return int(usual_step(self.day_steps.cumsum()))

    def _zone(self, labels: pd.Index) -> Any:
        return None if self.on_wall_clock else getattr(labels, "tz", None)

    def _clock(self, labels: pd.Index) -> Array:
        """The times of the labels, on the same clock and in the same unit as the slots."""
        if self._zone(labels) is not None:
            return _microseconds(instants(labels))
        times = clock_times(labels)
        return times if self.hours else times - (times - self.day_start) % DAY

    def _match(self, labels: pd.Index, times: Array, ahead: int = 0) -> Match:
        margin = int(self.day_steps.max()) + 2
        beyond = math.ceil(1.01 * ahead * 365.25 / self.per_year)
        beyond += math.ceil(365.25 / CYCLES[self.cycle].per_year) if ahead else 0
        first, last = int(times[0] // DAY) - margin, int(times[-1] // DAY) + margin + beyond
        slots, days = self._open_slots(first, last, self._zone(labels))

        ranks = np.searchsorted(slots, times, side="right") - 1
        off = np.flatnonzero(slots[ranks] != times)
        since, until = times[off] - slots[ranks[off]], slots[ranks[off] + 1] - times[off]
        is_taken = (off > 0) & (ranks[off] == ranks[off - 1])
        ranks[off] += (until <= self._reach) & ((until < since) | is_taken)

        steps = np.diff(ranks)
        is_off, is_far = np.zeros((2, len(ranks)), bool)
        is_off[off], is_far[off] = True, np.minimum(since, until) > self._reach
        is_extra = is_far[1:] | ((steps == 0) & (is_off[:-1] | is_off[1:]))
        # Within a day, a label that is off its slot has drifted and was not moved.
        n_moved = 0 if self.hours else int(np.sum(is_off[1:] & ~is_extra))
        steps = np.where(is_extra | bool(self.hours), np.maximum(steps, 1), steps)
        return Match(slots, days, ranks, steps, n_moved, int(is_extra.sum()))

    def _open_slots(self, first: int, last: int, zone: Any) -> tuple[Array, Array]:
        """The open slots from one day to another, and the day of each; in UTC, given a zone."""
        if last - first > _MOST_DAYS:
            raise OverflowError
        cycle, days = CYCLES[self.cycle], np.arange(first, last + 1)
        hours_of = np.full(cycle.size, -1)
        hours_of[list(self.days)] = np.arange(len(self.times))
        hours = hours_of[cycle.place(days)]
        days, hours = days[hours >= 0], hours[hours >= 0]
        sizes = np.array(list(map(len, self.times)))
        counts = sizes[hours]
        rows = np.arange(counts.sum()) + np.repeat(sizes.cumsum()[hours] - counts.cumsum(), counts)
        days = np.repeat(days, counts)
        slots = days * DAY + self.day_start + np.concatenate(self.times)[rows]
        return (slots, days) if zone is None else _in_zone(slots, days, zone)

    def _closures(self, match: Match) -> Closures:
        slots, days, ranks = match.slots, match.days, match.ranks
        rows = np.flatnonzero(match.steps > 1)
        rows = rows[days[ranks[rows]] != days[ranks[rows + 1]]]
        before, after = ranks[rows], ranks[rows + 1]
        close = np.searchsorted(days, days[before], side="right") - 1
        opening = np.searchsorted(days, days[after])
        open_days = days[np.flatnonzero(np.diff(days))]
        whole = open_days.searchsorted(days[after]) - open_days.searchsorted(days[before]) - 1
        # Where one day runs on into the next, there is no close to be early for.
        has_break = slots[opening] - slots[close] > self.step
        parts = rows, close - before, whole, after - opening
        return Closures(*(part[has_break] for part in parts))

    def describe(self) -> str:
        words = CYCLES[self.cycle].words
        if not self.hours:
            is_business = (self.cycle, self.days) == ("week", MONDAY_TO_FRIDAY)
            name = "trading days" if self.holiday else "business days"
            parts = [name if is_business else words(self.days)]
        else:
            days: dict[Hours, list[int]] = {}
            for row, day in enumerate(self.days):
                days.setdefault(self.hours[row % len(self.hours)], []).append(day)
            parts = [f"{words(days[hours])}, {self._sessions(hours)}" for hours in days]
            if any(first < last for hours in self.hours for first, last in hours):
                parts[0] = f"steps of {span_words(np.timedelta64(self.step, 'us'))}, {parts[0]}"
            else:
                parts[0] = f"fixed times, {parts[0]}"
        if self.holiday:
            noun = "weekday" if self.days == MONDAY_TO_FRIDAY else "open day"
            parts.append(
                f"up to {self.holiday} absent {noun}(s) in a row taken as holidays, not as gaps"
            )
        short = ["late openings"] * bool(self.late) + ["early closes"] * bool(self.early)
        return "; ".join(parts + ([f"{listed(short)} not taken as gaps"] if short else []))

    def exceptions(self, labels: pd.Index) -> list[str]:
        match, parts = self.match(labels), []
        if isinstance(labels, pd.TimedeltaIndex):
            parts.append("elapsed time counted from the start of a Monday")
        if match and match.n_moved:
            parts.append(f"{match.n_moved:,} label(s) taken as moved from a day nearby")
        if match and match.n_extra:
            parts.append(f"{match.n_extra:,} label(s) at closed times taken as extra steps")
        return parts

    def _sessions(self, hours: Hours) -> str:
        def clock(time: int) -> str:
            text = pd.Timestamp(self.day_start + time, unit="us").time().isoformat()
            return text.removesuffix(":00")

        spans = [clock(a) if a == b else f"{clock(a)} to {clock(b)}" for a, b in hours]
        return listed(spans) + (" the next day" if self.day_start + hours[-1][1] >= DAY else "")


def clock_times(labels: pd.Index) -> Array:
    """The times on the wall clock in microseconds. Raise OverflowError if they do not fit."""
    if isinstance(labels, pd.PeriodIndex):
        return _microseconds(ordinals(labels).astype(f"M8[{_period_unit(labels)}]"))
    if isinstance(labels, pd.TimedeltaIndex):
        return _microseconds(labels.to_numpy()) + _FIRST_MONDAY
    return _microseconds(wall_times(labels))


def daily_dates(times: Array) -> tuple[Array, int]:
    """The day of each time, and when a day starts.

    That is at noon for times either side of midnight, as London's midnights are in UTC.
    """
    of_day = times % DAY
    straddles = np.ptp(of_day) > DAY // 2 and np.abs(of_day - DAY // 2).min() >= 11 * HOUR
    start = -DAY // 2 if straddles else 0
    return (times - start) // DAY, start


def has_clock_times(labels: pd.Index) -> bool:
    is_time = labels.dtype.kind in "mM" or isinstance(labels, pd.PeriodIndex)
    if not is_time or (isinstance(labels, pd.PeriodIndex) and not _period_unit(labels)):
        return False
    try:
        clock_times(labels[[0, -1]])
    except OverflowError:
        return False
    return True


def _period_unit(labels: pd.Index) -> str | None:
    return _PERIOD_UNITS.get(type(labels.freq).__name__)


def _microseconds(times: Array) -> Array:
    kind = times.dtype.kind
    if np.abs(times[[0, -1]].astype(f"{kind}8[D]").astype(np.int64)).max() > 2 * _MOST_DAYS:
        raise OverflowError
    return times.astype(f"{kind}8[us]", copy=False).view(np.int64)


@functools.lru_cache(maxsize=64)
def _day_steps(cycle: str, places: tuple[int, ...]) -> Array:
    days = np.arange(1_461)
    return np.diff(days[np.isin(CYCLES[cycle].place(days), places)])


def _in_zone(slots: Array, days: Array, zone: Any) -> tuple[Array, Array]:
    """Convert slots on a zone's wall clock to UTC, and return them with their days.

    A slot that the clocks skip is left out, and one that they repeat comes twice.
    """

    def in_utc(times: Array, ambiguous: Any) -> Array:
        labels = pd.DatetimeIndex(times.astype("M8[us]")).tz_localize(zone, ambiguous, "NaT")
        return instants(labels).astype("M8[us]")

    times = in_utc(slots, "NaT")
    if len(odd := np.flatnonzero(np.isnat(times))):
        times[odd] = in_utc(slots[odd], np.ones(len(odd), bool))
        times = np.concatenate([times, in_utc(slots[odd], np.zeros(len(odd), bool))])
        days = np.concatenate([days, days[odd]])
        order = np.argsort(times, kind="stable")[: np.sum(~np.isnat(times))]
        times, days = times[order], days[order]
    return times.view(np.int64), days

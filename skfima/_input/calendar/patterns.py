"""Learn the open slots of an index.

A pattern is accepted by minimum description length: it must take fewer bits to write down the
pattern, and then the slots that are still absent, than to write down all the absent steps of a
simpler calendar. Absences that come at random cannot be shortened like that, whether they come
singly or in runs.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import JITTER, usual_step
from skfima._input.calendar.cycles import CYCLES, LEAP_DAY, weekday
from skfima._input.calendar.slots import (
    DAY,
    HOUR,
    MONDAY_TO_FRIDAY,
    Hours,
    Slots,
    clock_times,
    daily_dates,
)
from skfima._typing import Array

# A pattern must save this many bits, which are odds of 128 to 1.
_EVIDENCE = 7.0
# It takes this many bits to say where a moved or extra label lies.
_OFF_SLOT = 3.0
_NO_LEAP_DAY = tuple(place for place in range(366) if place != LEAP_DAY)
_WEEKENDS = ([5, 6], [4, 5], [6])
_ROUND_TIMES = [HOUR // parts for parts in (1, 2, 4, 12, 60, 3_600)]


class Proposal(NamedTuple):
    calendar: Slots
    bits: float
    """The bits that it takes to write the pattern down. A familiar pattern needs no evidence."""


def learn_slots(labels: pd.Index, plain_steps: Array | None) -> Slots | None:
    """The calendar of open slots that accounts for the labels better than these steps do."""
    times = clock_times(labels)
    step, are_dates = usual_step(times), labels.dtype.kind != "m"
    if step <= 0:
        return None
    if step < 23 * HOUR:
        times = _without_drift(times)
        proposals, lattice = _intraday_patterns(times, are_dates), np.diff(times)
    else:
        days, start = daily_dates(times)
        proposals, lattice = _day_patterns(days, start), np.diff(days)
    best, shortest = None, _gap_bits(np.maximum(lattice // max(np.gcd.reduce(lattice), 1), 1))
    if plain_steps is not None:
        shortest = min(shortest, _gap_bits(plain_steps))
    if getattr(labels, "tz", None) is not None:
        labels = pd.DatetimeIndex(times.astype("M8[us]"))
    for calendar, bits in dict.fromkeys(proposals):
        if bits + _EVIDENCE >= shortest or not (are_dates or calendar.cycle == "week"):
            continue
        match = calendar.match(labels)
        if match is None or not match.is_close or match.steps.min() < 1:
            continue
        n_off = match.n_moved + match.n_extra
        bits += _gap_bits(match.steps) + _choice_bits(len(labels), n_off) + _OFF_SLOT * n_off
        if bits + _EVIDENCE < shortest:
            calendar = calendar.with_closures(match)
            if np.mean(calendar.steps_of(match) == 1) >= 0.5:
                best, shortest = calendar, max(bits, 0)
    return best


def _choice_bits(n: int, k: int) -> float:
    """The bits that it takes to choose k of n things."""
    return (math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)) / math.log(2)


def _number_bits(count: Array | float) -> float:
    """The bits that it takes to write unbounded numbers from 1 up, by Elias's gamma code."""
    return float(np.sum(2 * np.log2(count) + 1))


def _gap_bits(steps: Array) -> float:
    """The bits that it takes to say which steps hold a gap, and how long each gap is."""
    lengths = steps[steps > 1] - 1
    count, total = len(lengths), int(lengths.sum())
    if not count:
        return 0.0
    together = _number_bits(total - count + 1) + _choice_bits(total - 1, count - 1)
    where = math.log2(count + 1) + _choice_bits(len(steps), count)
    return where + min(together, _number_bits(lengths))


def _usual(counts: Array, share: float) -> Array:
    return counts > share * counts.max()


def _day_patterns(days: Array, start: int) -> Iterator[Proposal]:
    """Propose patterns of open days, for a series with at most one label a day."""
    step = int(usual_step(days))
    if step == 1 and not start:
        yield from _years_of_365_days(days, (), 0)
    for name, cycle in CYCLES.items():
        places = cycle.place(days)
        patterns = list(_every(step, places, name)) if cycle.per_year == 1 and step > 1 else []
        # The series must span two whole cycles.
        if (days[-1] - days[0] + step) * cycle.per_year >= 2 * 360:
            counts = np.bincount(places, minlength=cycle.size)
            for share in (1 / 3, 0 if name == "week" else 0.1):
                seen = np.flatnonzero(_usual(counts, share))
                if n_closed := cycle.size - len(seen):
                    size_bits = math.log2(min(len(seen), n_closed + 1))
                    patterns.append((seen, size_bits + _choice_bits(cycle.size, n_closed)))
        for open_days, bits in patterns:
            calendar = Slots(name, tuple(open_days.tolist()), day_start=start)
            if name == "week" or _is_even(calendar.day_steps):
                yield Proposal(calendar, bits)


def _is_even(steps: Array) -> bool:
    """Whether no step between open days is more than twice the usual one.

    A longer closure in each month or year, as of a frozen river, is time that goes unseen.
    """
    return len(steps) > 2 and steps.max() <= 2 * usual_step(steps.cumsum())


def _every(step: int, places: Array, cycle: str) -> Iterator[tuple[Array, float]]:
    """Yield patterns of days that are ``step`` apart but start afresh each year, with their bits.

    Dates do not count 29 February. The days left over at the year's end may have a slot of their
    own, or join the one before.
    """
    year = np.array(_NO_LEAP_DAY) if cycle == "dates of the year" else np.arange(366)
    days = year[np.bincount(year.searchsorted(places) % step).argmax() :: step]
    yield days, 2 * math.log2(step)
    if len(days) > 1 and places.max() < days[-1]:
        yield days[:-1], 2 * math.log2(step) + 1


def _years_of_365_days(days: Array, hours: tuple[Hours, ...], step: int) -> Iterator[Proposal]:
    place = CYCLES["dates of the year"].place
    skipped = days[:-1][np.diff(days) == 2] + 1
    if (
        len(skipped) >= 2
        and np.sum(place(skipped) == LEAP_DAY) >= 2
        and LEAP_DAY not in place(days)
    ):
        yield Proposal(Slots("dates of the year", _NO_LEAP_DAY, hours, step), -_EVIDENCE)


def _without_drift(times: Array) -> Array:
    """The round times that a logger meant, if it kept close to some."""
    step = usual_step(times)
    for unit in _ROUND_TIMES:
        if 2 * JITTER * step < 0.5 * unit and unit <= (1 + JITTER) * step:
            rounded = (times + unit // 2) // unit * unit
            if np.abs(times - rounded).max() <= JITTER * step:
                return rounded
    return times


def _intraday_patterns(times: Array, are_dates: bool) -> Iterator[Proposal]:
    """Propose the same hours on all open days, and then each weekday's own hours."""
    step = int(usual_step(times))
    of_day, counts = np.unique(times % DAY, return_counts=True)
    if len(of_day) > max(8, 0.75 * len(times)) or step <= 0:
        return
    unit = int(np.gcd.reduce(np.diff(of_day, append=of_day[0] + DAY)))
    if len(of_day) * step == DAY:
        yield from _years_of_365_days(np.unique(times // DAY), (_sessions(of_day, step),), step)
    start = _day_start(times, of_day[_usual(counts, 0.1)], step)
    days, since = np.divmod(times - start, DAY)
    dates = days[np.flatnonzero(np.diff(days, prepend=days[0] - 1))]
    order = np.argsort((of_day - start) % DAY)
    of_day, counts = (of_day[order] - start) % DAY, counts[order]

    def bits_of(hours: Hours) -> float:
        if hours[0][1] - hours[0][0] + step == DAY:
            return math.log2(DAY / unit) * bool(start)
        return sum(len({*session}) for session in hours) * math.log2(DAY / unit)

    # A series that starts as a day opens, or ends as one closes, is evidence of those hours.
    ends = int(since[0] == of_day[0]) + int(since[-1] == of_day[-1])
    credit = ends * math.log2(len(of_day)) if of_day[-1] - of_day[0] + step < DAY else 0.0
    for open_days, day_bits in _weeks(dates, are_dates):
        for seen in (of_day[_usual(counts, 0.1)], of_day):
            for hours in _filled(seen, step):
                calendar = Slots("week", open_days, (hours,), step, start)
                if calendar.per_day * step * len(open_days) != 7 * DAY:
                    bits = -_EVIDENCE if _are_office_hours(calendar) else bits_of(hours) - credit
                    yield Proposal(calendar, day_bits + bits)

    # A weekday can show hours of its own only if it comes twice, apart from the series' two ends.
    is_shown = np.bincount(weekday(dates[1:-1]), minlength=7) >= 2
    weekdays = weekday(days)
    own = [np.unique(since[weekdays == day]) if is_shown[day] else of_day for day in range(7)]
    within = [of_day[(of_day >= seen[0]) & (of_day <= seen[-1])] for seen in own]
    for week in (within, own):
        for choose in (0, -1):
            each = tuple(_filled(week[day], step)[choose] for day in open_days)
            if len(kinds := set(each)) > 1:
                bits = sum(map(bits_of, kinds)) + len(each) * math.log2(len(kinds)) - credit
                yield Proposal(Slots("week", open_days, each, step, start), day_bits + bits)


def _are_office_hours(calendar: Slots) -> bool:
    """Whether the calendar has the default hours of ``pandas.offsets.BusinessHour``."""
    return calendar == Slots("week", MONDAY_TO_FRIDAY, (((9 * HOUR, 16 * HOUR),),), HOUR)


def _day_start(times: Array, of_day: Array, step: int) -> int:
    """The time at which a day starts: the end of the longest break in a day, or else in a week.

    It is midnight if that lies within the break.
    """
    breaks = np.diff(of_day, prepend=of_day[-1] - DAY)
    if breaks.max() > step:
        return int(of_day[breaks.argmax()]) if breaks.argmax() else 0
    of_week = np.unique(times % (7 * DAY))
    breaks = np.diff(of_week, prepend=of_week[-1] - 7 * DAY)
    opening = int(of_week[breaks.argmax()] % DAY)
    return opening if breaks.max() > step and opening != of_day[0] else 0


def _weeks(dates: Array, has_weekend: bool) -> Iterator[tuple[tuple[int, ...], float]]:
    """Yield each set of weekdays that may be open, with its bits.

    A single absence can close only a weekend.
    """
    counts = np.bincount(weekday(dates), minlength=7)
    span = np.arange(dates[0], min(dates[-1], dates[0] + 14) + 1)
    chances = np.bincount(weekday(span), minlength=7)
    is_open = np.ones(7, bool)
    for weekend in _WEEKENDS if has_weekend else ():
        if not counts[weekend].any() and (weekend == [5, 6] or chances[weekend].all()):
            is_open[weekend] = False
            break
    yield tuple(np.flatnonzero(is_open).tolist()), 0.0
    for is_seen in (counts > 0, _usual(counts, 1 / 3)):
        if (is_open != (fewer := is_open & (is_seen | (chances < 2)))).any():
            is_open = fewer
            yield tuple(np.flatnonzero(is_open).tolist()), 7.0


def _sessions(times: Array, step: int, bridged: int = 1) -> Hours:
    """Group times into sessions, which go on across a break of up to ``bridged`` whole steps."""
    jumps = np.diff(times)
    ends = np.flatnonzero((jumps % step != 0) | (jumps > bridged * step))
    firsts, lasts = times[np.append(0, ends + 1)], times[np.append(ends, -1)]
    return tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _filled(times: Array, step: int) -> list[Hours]:
    """The sessions with all their breaks filled in, then with ever shorter ones left closed."""
    jumps = np.diff(times)
    lengths = np.unique(np.append(jumps[jumps % step == 0] // step, 1))
    # Of the breaks within a factor of two in length, only the longest is tried.
    longest = lengths[np.diff(np.log2(lengths).astype(int), append=64) > 0]
    return [_sessions(times, step, int(length)) for length in longest[::-1]]

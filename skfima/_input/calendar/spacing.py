"""Work out the calendar of an index, and which of its steps are absent."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import (
    JITTER,
    MONTH_ANCHORS,
    Calendar,
    Duration,
    Months,
    Numbers,
    Offset,
    Periods,
    instants,
    ordinals,
    usual_step,
    wall_times,
)
from skfima._input.calendar.cycles import weekday
from skfima._input.calendar.patterns import learn_slots
from skfima._input.calendar.slots import (
    MONDAY_TO_FRIDAY,
    Slots,
    clock_times,
    daily_dates,
    has_clock_times,
)
from skfima._input.codes import refuse_codes
from skfima._typing import Array

_MOST_DECIMALS = 4
_SECONDS_IN = {"D": 86_400, "h": 3_600, "min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def whole_steps(calendar: Calendar, labels: pd.Index) -> Array | None:
    """The steps between rising labels, or None if they are not on the calendar."""
    return _whole(calendar.steps(labels), labels)


def _whole(steps: Array, labels: pd.Index) -> Array | None:
    if not np.all(steps < 1e15):
        return None
    whole = np.rint(steps)
    # Integers and periods have to be exactly on the calendar.
    exact = labels.dtype.kind in "iuO"
    if np.all((whole >= 1) & (np.abs(steps - whole) <= (0 if exact else JITTER))):
        return whole.astype(np.int64)
    return None


def find_calendar(labels: pd.Index) -> tuple[Calendar, Array]:
    """The calendar that accounts best for the labels, and each label's position on it."""
    if declared := _declared_calendar(labels):
        return declared, np.arange(len(labels))
    refuse_codes(labels)
    calendar, steps = _plain_calendar(labels)
    if (steps is None or steps.max() > 1) and has_clock_times(labels):
        calendar = learn_slots(labels, steps) or calendar
        if isinstance(calendar, Slots) and (match := calendar.match(labels)):
            calendar = calendar.with_closures(match)
            steps = calendar.steps_of(match)
    if calendar is None or steps is None or np.mean(steps == 1) < 0.5:
        raise ValueError(
            f"The index is irregular: its labels, from {labels[0]} to {labels[-1]}, are not a "
            "fixed step apart, and follow no pattern that repeats each day, week, month or year. "
            + _remedies(labels)
        )
    if (absent := int(steps.sum()) - len(steps)) > 3 * len(labels):
        raise ValueError(
            f"The index is too irregular: counted in {calendar.describe()}, {absent:,} labels are "
            f"missing and {len(labels):,} are present. The limit is three to one. "
            + _remedies(labels)
        )
    return calendar, np.concatenate([[0], np.cumsum(steps)])


def _remedies(labels: pd.Index) -> str:
    """How to make irregular labels regular. An average is over a step that most labels fall in."""
    by_row = (
        "If each row is one step, as with heartbeats or months of 4, 4 and 5 weeks, use "
        "`y.reset_index(drop=True)` or `y.to_numpy()`."
    )
    if isinstance(labels, pd.PeriodIndex):
        return by_row
    if labels.dtype.kind in "mM":
        seconds = np.quantile(np.diff(instants(labels)) / np.timedelta64(1, "s"), 0.75)
        unit = next((unit for unit, size in _SECONDS_IN.items() if size <= seconds), "ns")
        average = f"y.resample('{math.ceil(seconds / _SECONDS_IN[unit])}{unit}').mean()"
    else:
        step = np.quantile(np.diff(labels.to_numpy()), 0.75)
        average = f"y.groupby(y.index // {step:.2g}).mean()"
    return f"{by_row} Otherwise average over a longer step, as with `{average}`."


def _plain_calendar(labels: pd.Index) -> tuple[Calendar | None, Array | None]:
    """The calendar that leaves the fewest steps absent, among those that need no evidence."""
    fits = []
    for calendar in _candidates(labels):
        exact = calendar.steps(labels)
        steps = _whole(exact, labels)
        if steps is not None and np.mean(steps == 1) >= 0.5:
            misfit = np.abs(exact - steps).mean()
            if isinstance(calendar, Months):
                misfit += calendar.days_off(labels).mean() / (30 * calendar.step)
            fits.append((int(steps.sum()), float(misfit), calendar, steps))
    return min(fits, key=lambda fit: fit[:2])[2:] if fits else (None, None)


def _declared_calendar(labels: pd.Index) -> Calendar | None:
    if isinstance(labels, pd.RangeIndex):
        return Numbers(labels.step)
    if isinstance(labels, pd.DatetimeIndex) and (offset := Offset.declared_by(labels)):
        return offset
    if len(labels) > 1:
        return None
    if isinstance(labels, pd.PeriodIndex):
        return Periods(labels.freq.n)
    return Duration(1, "D", wall=False) if labels.dtype.kind in "mM" else Numbers(1)


def _candidates(labels: pd.Index) -> Iterator[Calendar]:
    """Each calendar that the labels might be on; of two that fit alike, the first is meant."""
    if isinstance(labels, pd.PeriodIndex):
        yield Periods(int(usual_step(ordinals(labels))))
        if labels.freqstr == "D":
            yield from _business_days(labels)
    elif isinstance(labels, pd.DatetimeIndex):
        times = wall_times(labels)
        step = usual_step(times)
        if step >= np.timedelta64(27, "D"):
            months = int(usual_step(times.astype("M8[M]")).astype(int))
            dates = pd.DatetimeIndex(times)
            day = 31 if dates.is_month_end.all() else int(dates.day.max())
            anchors: list[int | str] = [day, 31, *MONTH_ANCHORS] if months else []
            yield from (Months(months, anchor) for anchor in anchors)
        is_daily = bool(step >= np.timedelta64(23, "h"))
        yield _duration(labels, wall=is_daily)
        if step > np.timedelta64(0, "s") and labels.tz is not None:
            yield _duration(labels, wall=not is_daily)
        if is_daily:
            yield from _business_days(labels)
    elif isinstance(labels, pd.TimedeltaIndex):
        yield _duration(labels, wall=False)
    else:
        values = labels.to_numpy()
        step = usual_step(values).item()
        # The mean step is free of the labels' rounding.
        if values.dtype.kind == "f":
            step = float(values[-1] - values[0]) / float(np.rint(np.diff(values) / step).sum())
        yield Numbers(step)
        if values.dtype.kind == "f":
            yield from _rounded_numbers(values)


def _duration(labels: pd.Index, wall: bool) -> Duration:
    step = usual_step(wall_times(labels) if wall else instants(labels))
    return Duration(int(step.astype(np.int64)), labels.unit, wall)


def _business_days(labels: pd.Index) -> Iterator[Slots]:
    if has_clock_times(labels):
        days, start = daily_dates(clock_times(labels))
        if usual_step(days) == 1 and weekday(days).max() <= MONDAY_TO_FRIDAY[-1]:
            yield Slots("week", MONDAY_TO_FRIDAY, day_start=start)


def _rounded_numbers(values: Array) -> Iterator[Numbers]:
    """Equal parts of a unit, such as the months of decimal years, that rounding has made uneven."""
    if not np.abs(values).max() < 1e9:
        return
    places = range(1, _MOST_DECIMALS + 1)  # the tolerance has room for float32
    decimals = next(
        (k for k in places if np.abs(values - values.round(k)).max() < 0.02 / 10**k), None
    )
    steps = np.diff(values)
    single = steps[steps < 1.6 * usual_step(values)]
    if decimals is None or not 0.5 < np.ptp(single) * 10**decimals < 2.5:
        return
    parts = round(1 / single.mean())
    if not 2 <= parts <= 0.53 * 10**decimals:
        return
    # The phase is the circular mean of the labels' phases, or the start or middle of a part if that
    # is near.
    phase = np.angle(np.exp(2j * np.pi * parts * (values % 1)).sum()) / (2 * np.pi)
    if abs(phase - round(2 * phase) / 2) <= 0.25 * parts / 10**decimals:
        phase = round(2 * phase) / 2
    yield Numbers(1 / parts, decimals, float(np.floor(values[0]) + phase / parts))

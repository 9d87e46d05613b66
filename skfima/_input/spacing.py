"""Work out the calendar of an index, and which of its steps are absent."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.calendars import (
    MONTH_ANCHORS,
    Calendar,
    Duration,
    Months,
    Numbers,
    Offset,
    Periods,
    Weekdays,
    calendar_days,
    instants,
    ordinals,
    wall_times,
)
from skfima._typing import Array

_JITTER = 0.05  # of a step: rounded decimal years, a logger's drift
_LONGEST_HOLIDAY = 10  # weekdays in a row
_HOLIDAY_SHARE = 0.15  # of all weekdays; the busiest exchange calendars are near 0.08


def whole_steps(calendar: Calendar, labels: pd.Index) -> Array | None:
    """The steps between rising labels, or None if they are not on the calendar."""
    steps = calendar.steps(labels)
    if not np.all(steps < 1e15):
        return None
    whole = np.rint(steps)
    exact = labels.dtype.kind in "iuO"  # integers and periods
    if np.all((whole >= 1) & (np.abs(steps - whole) <= (0 if exact else _JITTER))):
        return whole.astype(np.int64)
    return None


def find_calendar(labels: pd.Index) -> tuple[Calendar, Array]:
    """The calendar that leaves the fewest steps absent, and each label's position on it."""
    if declared := _declared_calendar(labels):
        return declared, np.arange(len(labels))
    if labels.dtype.kind == "i" and _codes_dates(labels.to_numpy()):
        raise ValueError(
            f"The index seems to hold dates coded as integers, such as {labels[-1]}, whose jumps "
            "would be taken for missing values. Convert it, as with "
            "pandas.to_datetime(y.index, format='%Y%m%d'), or use y.reset_index(drop=True)."
        )
    fits = []
    for calendar in _candidates(labels):
        steps = whole_steps(calendar, labels)
        if steps is not None and np.mean(steps == 1) >= 0.5:
            misfit = np.abs(calendar.steps(labels) - steps).mean()
            if isinstance(calendar, Months):
                misfit += calendar.days_off(labels).mean() / (30 * calendar.step)
            fits.append((int(steps.sum()) - len(steps), float(misfit), calendar, steps))
    best = min(fits, key=lambda fit: fit[:2], default=None)
    if (best is None or best[0]) and (inferred := _inferred_calendar(labels)):
        return inferred, np.arange(len(labels))
    if best is None:
        raise ValueError(
            f"The index is irregular: its labels, from {labels[0]} to {labels[-1]}, are not a "
            "fixed step apart. Resample to a regular step, as with y.resample('D').mean(), or use "
            "y.reset_index(drop=True) to take the rows as consecutive."
        )
    absent, _, calendar, steps = best
    if absent > 3 * len(labels):
        raise ValueError(
            f"The index is too irregular: counted in {calendar.describe()}, {absent:,} labels are "
            f"missing and {len(labels):,} are present. The limit is three to one. Resample to a "
            "longer step, or use y.reset_index(drop=True) to take the rows as consecutive."
        )
    return calendar, np.concatenate([[0], np.cumsum(steps)])


def _codes_dates(values: Array) -> bool:
    """Whether the integers are a year followed by a quarter, a month, a week, or month and day."""
    for base, years in ((10, values // 10), (100, values // 100), (100, values // 10_000)):
        carries = np.diff(values // base) != 0
        jumps = np.diff(values)[carries]
        is_dated = years[0] >= 1_000 and years[-1] < 3_000 and (values % base).all()
        if is_dated and len(jumps) and jumps.min() > 0.45 * base and np.diff(values).min() < 4:
            return True
    return False


def _declared_calendar(labels: pd.Index) -> Calendar | None:
    if isinstance(labels, pd.RangeIndex):
        return Numbers(labels.step)
    if isinstance(labels, pd.DatetimeIndex) and labels.freq is not None and labels.freq.n > 0:
        return Offset.of(labels.freq)
    if len(labels) > 1:
        return None
    if isinstance(labels, pd.PeriodIndex):
        return Periods(labels.freq.n)
    return Duration(1, "D", wall=False) if labels.dtype.kind in "mM" else Numbers(1)


def _inferred_calendar(labels: pd.Index) -> Calendar | None:
    """The rarer calendars: business hours, half months, and such as the month's third Friday."""
    if not isinstance(labels, pd.DatetimeIndex) or len(labels) < 3:
        return None
    labels = pd.DatetimeIndex(wall_times(labels))
    first, offsets = labels[0], pd.offsets
    for freq in (
        offsets.BusinessHour(),
        offsets.SemiMonthBegin(),
        offsets.SemiMonthEnd(),
        offsets.WeekOfMonth(week=min((first.day - 1) // 7, 3), weekday=first.weekday()),
        offsets.LastWeekOfMonth(weekday=first.weekday()),
    ):
        calendar = Offset.of(freq)
        if first + freq == labels[1] and np.all(calendar.steps(labels) == 1):
            return calendar
    return None


def _usual_step(values: Array) -> Any:
    steps = np.diff(values)
    return np.partition(steps, (len(steps) - 1) // 2)[(len(steps) - 1) // 2]


def _candidates(labels: pd.Index) -> Iterator[Calendar]:
    """Each calendar that the labels might be on; of two that fit alike, the first is meant."""
    if isinstance(labels, pd.PeriodIndex):
        yield Periods(int(_usual_step(ordinals(labels))))
        if labels.freqstr == "D":
            yield from _weekday_calendars(labels)
    elif isinstance(labels, pd.DatetimeIndex):
        times = wall_times(labels)
        step = _usual_step(times)
        if step >= np.timedelta64(27, "D"):
            months = int(_usual_step(times.astype("M8[M]")).astype(int))
            dates = pd.DatetimeIndex(times)
            day = 31 if dates.is_month_end.all() else int(dates.day.max())
            anchors: list[int | str] = [day, 31, *MONTH_ANCHORS] if months else []
            yield from (Months(months, anchor) for anchor in anchors)
        is_daily = bool(step >= np.timedelta64(23, "h"))
        yield _duration(labels, wall=is_daily)
        if step > np.timedelta64(0) and labels.tz is not None:
            yield _duration(labels, wall=not is_daily)
        yield from _weekday_calendars(labels)
    elif isinstance(labels, pd.TimedeltaIndex):
        yield _duration(labels, wall=False)
    else:
        values = labels.to_numpy()
        step = _usual_step(values).item()
        if values.dtype.kind == "f":  # the mean is free of the labels' rounding
            step = float(values[-1] - values[0]) / float(np.rint(np.diff(values) / step).sum())
        yield Numbers(step)


def _duration(labels: pd.Index, wall: bool) -> Duration:
    step = _usual_step(wall_times(labels) if wall else instants(labels))
    return Duration(int(step.astype(np.int64)), labels.unit, wall)


def _weekday_calendars(labels: pd.Index) -> Iterator[Weekdays]:
    days = calendar_days(labels)
    if _usual_step(days) != np.timedelta64(1, "D"):
        return
    seen = np.isin(np.arange(7), pd.DatetimeIndex(days).day_of_week)
    if not seen[5:].any():
        seen[:5] = True
    elif seen.all() or seen.sum() < 5 or len(days) < 20:
        return
    calendar = Weekdays("".join(str(int(day)) for day in seen))
    runs = calendar.steps(labels) - 1
    holidays = runs[runs <= _LONGEST_HOLIDAY]
    if holidays.sum() <= max(2, _HOLIDAY_SHARE * (len(days) + holidays.sum())):
        calendar = Weekdays(calendar.mask, int(holidays.max(initial=0)))
    yield calendar

"""The ``events`` argument: named sets of dates, and the rows that they mark."""

import contextlib
import dataclasses
import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import JITTER, wall_times
from skfima._input.calendar.timeline import Timeline
from skfima._input.containers import period_starts
from skfima._typing import Array

YEARS_AHEAD = 30
"""A fit keeps the dates of this many years after its last row."""

# The package holidays adds such a remark to the name of a day that stands in for the holiday.
_REMARK = re.compile(r"\s*\([^()]*\b(observed|estimated|substituted)\b[^()]*\)$")
_PERIOD, _TIME_OF_DAY = re.compile(r"\d{4}(-\d\d?|Q[1-4])?"), re.compile(r"[T ]\d\d?:.*")
_EXAMPLES = "a country such as 'US', a dict such as {'payday': 'MS'} or {'sale': dates}, or a list"
# This share of weekly labels keep to one weekday, although a holiday may move the others.
_ON_WEEKDAY = 0.75
_SAMPLE = 100  # the first labels show what kind of rows a series has
_ALSO_FREQUENCIES = {"MS": "MSR", "ME": "MNE", "YE": "YEM"}


class Source(NamedTuple):
    """Where dates come from: a ``"country"``, a pandas ``"frequency"``, or a list of ``"days"``."""

    kind: str
    value: Any
    name: str = ""

    def days(self, first_year: int, last_year: int) -> dict[str, Array]:
        """The days of each of its events in these years, counted from 1970. A list gives all."""
        if self.kind == "country":
            return _holidays(self.value, range(first_year, last_year + 1))
        if self.kind == "days":
            return {self.name: np.array(self.value, int)}
        start, end = (np.datetime64(f"{year:04}", "s") for year in (first_year, last_year + 1))
        dates = pd.date_range(start, end, freq=self.value, inclusive="left", unit="s")
        return {self.name: days_of(dates)}


def read_events(events: Any) -> tuple[Source, ...]:
    """Check the ``events`` argument. A country is looked up only when its days are wanted."""
    if events is None:
        return ()
    if isinstance(events, str):
        if events in _ALSO_FREQUENCIES:
            raise ValueError(
                f"events={events!r} is both a pandas frequency and a country. For the frequency, "
                f"name the event, as in {{'payday': {events!r}}}. For the country, pass "
                f"{_ALSO_FREQUENCIES[events]!r}."
            )
        return (Source("country", events),)
    if isinstance(events, Mapping):
        return tuple(_named(str(name), when) for name, when in events.items())
    if isinstance(events, list | tuple) and all(isinstance(each, str | Mapping) for each in events):
        return tuple(source for each in events for source in read_events(each))
    raise TypeError(f"events must be {_EXAMPLES} of those; got {type(events).__name__}.")


def _named(name: str, when: Any) -> Source:
    what = f"The event {name!r}"
    if isinstance(when, pd.DateOffset) or (isinstance(when, str) and not re.match(r"\d{4}", when)):
        return Source("frequency", _frequency(what, when), name)
    if np.asarray(when).dtype in ("M8[M]", "M8[Y]"):  # pandas would keep only their first days
        when = np.ravel(when).astype(str)
    values = pd.Index(when if pd.api.types.is_list_like(when) else [when])
    try:
        if values.hasnans or (len(values) and values.dtype.kind in "biuf"):
            raise ValueError
        days = _days_named(values)
    except (TypeError, ValueError):
        raise ValueError(
            f"{what} must be a pandas frequency such as 'MS', or dates such as ['2024-11-29'], "
            f"with the year first and none missing; got {list(values[:3])}."
        ) from None
    return Source("days", tuple(np.unique(days).tolist()), name)


def _days_named(values: pd.Index) -> Array:
    """The day of each date on its own clock, and every day of each period, such as "2024-02"."""
    if isinstance(values, pd.DatetimeIndex):
        return days_of(values)
    dates, spans = list[Any](), []
    for value in values:
        if isinstance(value, pd.Period) or (isinstance(value, str) and _PERIOD.fullmatch(value)):
            first, last = (pd.Period(value).asfreq("D", end).ordinal for end in ("start", "end"))
            spans.append(np.arange(first, last + 1))
        elif isinstance(value, str):
            dates.append(_TIME_OF_DAY.sub("", value))
        else:
            dates.append(value.date() if isinstance(value, datetime.datetime) else value)
    if (read := pd.to_datetime(dates, format="ISO8601")).hasnans:
        raise ValueError
    return np.concatenate([days_of(read), *spans])


def _frequency(what: str, when: Any) -> str:
    try:
        if isinstance(when, str) and when.upper() == "US":  # pandas would read it as microseconds
            raise ValueError
        offset = pd.tseries.frequencies.to_offset(when)
        is_plain = pd.tseries.frequencies.to_offset(offset.freqstr) == offset
    except ValueError:
        raise ValueError(
            f"{what} has {when!r}, which is not the name of a pandas frequency. Pass one such as "
            "'MS', 'BME' or 'W-FRI', or a list of dates. A country goes outside the dict."
        ) from None
    if offset.n != 1 or not is_plain or isinstance(offset, pd.offsets.Tick):
        raise ValueError(
            f"{what} has the frequency {when!r}, which does not fix the days on which it falls. "
            "Pass its dates, past and future, as pd.date_range(first, last, freq=...) gives them."
        )
    return offset.freqstr


def _holidays(code: str, years: range) -> dict[str, Array]:
    """The days of each public holiday of a country or a region, under its English name."""
    try:
        import holidays
    except ImportError as error:
        raise ImportError(
            f"events={code!r} needs the package holidays. Install skfima with its 'holidays' "
            "extra, skfima[holidays], or pass the dates, as in events={'holiday': dates}."
        ) from error
    country, _, region = code.partition("-")
    try:
        calendar = holidays.country_holidays(country, region or None, years=())
    except (NotImplementedError, TypeError):
        raise ValueError(
            f"events={code!r} is not a country or a region that the package holidays knows. Pass "
            "an ISO code such as 'US' or 'DE-BY', or name the event, as in {'payday': 'MS'} or "
            "{'sale': dates}."
        ) from None
    # Without a language, the names would follow the locale.
    language = "en_US" if "en_US" in calendar.supported_languages else calendar.default_language
    calendar = holidays.country_holidays(country, region or None, language=language)
    for year in range(max(years.start, datetime.MINYEAR), min(years.stop, datetime.MAXYEAR)):
        # A look-up fills in its year. Older releases refuse the years that a country's rules lack.
        with contextlib.suppress(NotImplementedError):
            calendar.get(datetime.date(year, 1, 1))
    dates = defaultdict(list)
    for date in sorted(calendar):
        for name in calendar.get_list(date):
            dates[_REMARK.sub("", name)].append(date)
    return {name: np.array(own, "M8[D]").astype(int) for name, own in dates.items()}


@dataclass(frozen=True)
class Events:
    """The events of one fit, with their days in a range of years."""

    sources: tuple[Source, ...] = ()
    days: Mapping[str, Array] = dataclasses.field(default_factory=dict)
    years: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, sources: tuple[Source, ...], timeline: Timeline | None) -> "Events":
        if not sources:
            return cls()
        first, last = _years(_require_dates(timeline).labels[[0, -1]])
        years = first - 1, last + YEARS_AHEAD + 1  # a row may hold days of the year before it
        return cls(sources, _merged(sources, *years), years)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(f"event.{name}" for name in self.days)

    def columns(self, timeline: Timeline | None, labels: pd.Index) -> Array:
        """A row of indicators for each event. The last label only says where the others end."""
        first, last = _days_held(_require_dates(timeline), labels)
        days, (low, high) = self.days, _years(labels[[0, -1]])
        if low < self.years[0] or high > self.years[1]:
            days = _merged(self.sources, low, high)
        return np.array(
            [
                np.searchsorted(own, last, side="right") > np.searchsorted(own, first)
                for own in (days.get(name, np.empty(0, int)) for name in self.days)
            ],
            float,
        )


def _merged(sources: tuple[Source, ...], first_year: int, last_year: int) -> dict[str, Array]:
    """The sorted days of each event. Sources that give the same name share one event."""
    days: dict[str, Array] = {}
    for source in sources:
        for name, own in source.days(first_year, last_year).items():
            days[name] = np.union1d(days.get(name, own), own)
    return days


def has_dates(timeline: Timeline | None) -> bool:
    return timeline is not None and isinstance(timeline.labels, pd.DatetimeIndex | pd.PeriodIndex)


def _require_dates(timeline: Timeline | None) -> Timeline:
    if timeline is None or not has_dates(timeline):
        raise ValueError(
            "events needs dates, and y has none. Give it a DatetimeIndex or a PeriodIndex, or pass "
            "a column of 0 and 1 for each event as X."
        )
    return timeline


def _times(labels: pd.Index) -> Array:
    return wall_times(period_starts(labels) if isinstance(labels, pd.PeriodIndex) else labels)


def days_of(labels: pd.Index) -> Array:
    """The day of each label on the wall clock, counted from 1970."""
    return _times(labels).astype("M8[D]").astype(int)


def _years(labels: pd.Index) -> Iterator[int]:
    return iter((days_of(labels).astype("M8[D]").astype("M8[Y]").astype(int) + 1970).tolist())


def _days_held(timeline: Timeline, labels: pd.Index) -> tuple[Array, Array]:
    """The first and the last day that each row holds, for all these labels but the last.

    A row of a day or less holds its own day, and a month holds itself. Any other row starts at its
    label, except for the last days of quarters and years, and for weeks that `week_edge` ends.
    """
    days, steps = days_of(labels), _steps_in_days(timeline)
    if (step := np.median(steps)) <= 1 + JITTER:
        return days[:-1], days[:-1]
    if 28 <= step <= 31 and np.ptp(steps) > JITTER:
        months = days[:-1].astype("M8[D]").astype("M8[M]")
        first, following = (
            np.array([months, months + np.timedelta64(1, "M")]).astype("M8[D]").astype(int)
        )
        return first, following - 1
    dates = _times(timeline.labels[:_SAMPLE]).astype("M8[D]")
    at_month_ends = (
        (dates + np.timedelta64(4, "D")).astype("M8[M]") != dates.astype("M8[M]")
    ).all()
    if week_edge(timeline) == "last" or (isinstance(labels, pd.DatetimeIndex) and at_month_ends):
        return np.append(days[0] - round(step), days[:-2]) + 1, days[:-1]
    return days[:-1], days[1:] - 1


def _steps_in_days(timeline: Timeline) -> Array:
    days = np.diff(_times(timeline.labels[:_SAMPLE])) / np.timedelta64(1, "D")
    return days / np.diff(timeline.positions[:_SAMPLE]) if len(days) else np.ones(1)


def week_edge(timeline: Timeline | None) -> str | None:
    """Whether a weekly date is the "first" or the "last" day of its row; None for other labels.

    Monday starts a week, as in ISO 8601. Any other day ends one, as in pandas' ``resample``. The
    ``freq`` of the index has no say, because pandas drops it too easily.
    """
    if timeline is None or not isinstance(timeline.labels, pd.DatetimeIndex):
        return None
    weekdays, steps = timeline.labels[:_SAMPLE].day_of_week, _steps_in_days(timeline)
    counts = np.bincount(weekdays)
    if counts.max() < _ON_WEEKDAY * len(weekdays) or np.median(steps) % 7 or np.ptp(steps) >= 7:
        return None
    return "last" if counts.argmax() else "first"

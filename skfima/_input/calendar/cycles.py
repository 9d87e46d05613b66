"""The ways in which a day has a place in its week, month or year."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skfima._typing import Array

LEAP_DAY = 59
"""The place of 29 February among the dates of the year."""

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_RANKS = ("first", "second", "third", "fourth", "fifth")
_MOST_NAMED = 8


class Cycle(NamedTuple):
    per_year: float
    size: int
    """The number of places in the cycle."""
    place: Callable[[Array], Array]
    """A function from days since 1970 to their places in the cycle, counted from 0."""
    words: Callable[[Sequence[int]], str]
    """A function that names some places, as a person would say them."""


def _within(days: Array, unit: str) -> tuple[Array, Array]:
    """The days before each one in its month or year, and the length of that month or year."""
    first, last = np.array([days.min(), days.max()]).astype("M8[D]").astype(f"M8[{unit}]")
    counts = np.arange(first.astype(np.int64), last.astype(np.int64) + 2)
    starts = counts.astype(f"M8[{unit}]").astype("M8[D]").astype(np.int64)
    which = np.searchsorted(starts, days, side="right") - 1
    return days - starts[which], np.diff(starts)[which]


def weekday(days: Array) -> Array:
    return (days + 3) % 7


def _day_of_month(days: Array, last: int = 0) -> Array:
    """The place of each day in its month, counted from 0.

    The last day of a month that is too short to have the place ``last`` takes that place.
    """
    day, length = _within(days, "M")
    return np.where(day == length - 1, np.maximum(day, last), day)


def _weekday_of_month(days: Array, backwards: bool = False) -> Array:
    day, length = _within(days, "M")
    return (length - 1 - day if backwards else day) // 7 * 7 + weekday(days)


def _date_of_year(days: Array) -> Array:
    day, length = _within(days, "Y")
    return day + ((length == 365) & (day >= LEAP_DAY))


def listed(words: Sequence[str]) -> str:
    if len(words) > _MOST_NAMED:
        return f"{', '.join(words[:3])}, ..., {words[-1]}"
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _weekday_words(places: Sequence[int]) -> str:
    if len(places) == 7:
        return "every day"
    firsts = [place for place in places if (place - 1) % 7 not in places]
    if len(firsts) == 1 and len(places) > 2:
        return f"{_WEEKDAYS[firsts[0]]} to {_WEEKDAYS[(firsts[0] + len(places) - 1) % 7]}"
    return listed([f"{_WEEKDAYS[place]}s" for place in places])


def _day_words(places: Sequence[int], span: str, last: int | None = None) -> str:
    days = listed(["the last" if place == last else str(place + 1) for place in places])
    return f"day{'s' if len(places) > 1 else ''} {days} of each {span}"


def _ranked_words(places: Sequence[int], ranks: Sequence[str]) -> str:
    return f"the {listed([f'{ranks[p // 7]} {_WEEKDAYS[p % 7]}' for p in places])} of each month"


def _date_words(places: Sequence[int]) -> str:
    def dates(chosen: Sequence[int]) -> str:
        days = (np.datetime64("2000-01-01") + np.array(chosen, "m8[D]")).tolist()
        return listed([f"{day.day} {_MONTHS[day.month - 1]}" for day in days])

    closed = sorted(set(range(366)) - set(places))
    if closed == [LEAP_DAY]:
        return "years of 365 days"
    if len(closed) < len(places):
        return f"every day but {dates(closed)}"
    return f"{len(places)} dates of each year ({dates(places)})"


_RANKS_FROM_END = ("last", *(f"{rank} last" for rank in _RANKS[1:]))

# Saved models hold these names. Of two cycles that fit alike, the first is meant.
CYCLES = {
    "week": Cycle(365.25 / 7, 7, weekday, _weekday_words),
    "month": Cycle(12, 31, _day_of_month, lambda places: _day_words(places, "month")),
    "month with its end": Cycle(
        12, 31, lambda days: _day_of_month(days, 30), lambda places: _day_words(places, "month", 30)
    ),
    "month with a 30th": Cycle(
        12, 31, lambda days: _day_of_month(days, 29), lambda places: _day_words(places, "month")
    ),
    "weekdays of the month": Cycle(
        12, 35, _weekday_of_month, lambda places: _ranked_words(places, _RANKS)
    ),
    "weekdays from the month's end": Cycle(
        12,
        35,
        lambda days: _weekday_of_month(days, backwards=True),
        lambda places: _ranked_words(places, _RANKS_FROM_END),
    ),
    "days of the year": Cycle(
        1, 366, lambda days: _within(days, "Y")[0], lambda places: _day_words(places, "year")
    ),
    "dates of the year": Cycle(1, 366, _date_of_year, _date_words),
}

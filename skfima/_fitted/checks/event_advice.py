"""Extreme values that keep to the calendar, and so are events to model and not errors to drop."""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom

from skfima._fitted.checks.residuals import Verdict
from skfima._fitted.training import Training
from skfima._input.events import Source, days_of, has_dates
from skfima._typing import Array
from skfima._warnings import passing
from skfima.exceptions import Remedy

# A pattern has to hold this share of the days that have extreme values, against these odds.
_SHARE, _CHANCE = 0.5, 1e-5
_OF_MONTH = {"MS": "first", "ME": "last", "BMS": "first business", "BME": "last business"}
_COUNTRIES = [
    "US",
    "GB",
    "DE",
    "FR",
    "CA",
    "AU",
    "JP",
    "CN",
    "BR",
    "IT",
    "ES",
    "MX",
    "KR",
    "NL",
    "SE",
    "PL",
    "TR",
    "ZA",
    "RU",
]


class _Pattern(NamedTuple):
    words: str
    days: Array
    argument: Any
    """The value of ``events`` for it; or None, if the user has to list the dates."""


def recurring_events(training: Training, positions: Array, events: Any) -> Verdict | None:
    """A verdict if most of these rows fall on holidays, or on one day of the month.

    ``events`` is the caller's argument, which the remedy extends.
    """
    if not has_dates(timeline := training.grid.timeline):
        return None
    assert timeline is not None
    days = np.unique(days_of(timeline.labels))
    extreme = np.unique(days_of(training.grid.labels_at(np.sort(positions))))
    if len(extreme) < 3:
        return None

    def count(pattern: _Pattern) -> int:
        hits, share = np.isin(extreme, pattern.days).sum(), np.isin(days, pattern.days).mean()
        is_clear = (
            hits >= _SHARE * len(extreme) and binom.sf(hits - 1, len(extreme), share) < _CHANCE
        )
        return int(hits * is_clear)

    best = max(_patterns(days, extreme, training.events.sources), key=count)
    if not count(best) and not count(best := _anniversaries(days, extreme)):
        return None
    evidence = f"The extreme values of y recur on {best.words}, so they will come again."
    if best.argument is None:
        remedy = Remedy("name those days in events, past and future, as in {'special': dates}")
    else:
        given = (
            [] if events is None else [*events] if isinstance(events, list | tuple) else [events]
        )
        remedy = passing(events=[*given, best.argument] if given else best.argument)
    return Verdict(np.inf, 0.0, evidence, (remedy,))


def _patterns(days: Array, extreme: Array, known: tuple[Source, ...]) -> Iterator[_Pattern]:
    """The days of the month and the countries' holidays, but those that the model has already."""
    dates = _dates(days)
    years, modelled = (dates.year[0], dates.year[-1]), {source.value for source in known}
    for code, which in _OF_MONTH.items():
        if code not in modelled:
            (own,) = Source("frequency", code).days(*years).values()
            yield _Pattern(f"the {which} day of the month", own, {f"{which} day": code})
    usual = int(np.bincount(_dates(extreme).day).argmax())
    yield _Pattern(f"day {usual} of the month", days[dates.day == usual], None)
    with contextlib.suppress(ImportError):
        for code in () if any(source.kind == "country" for source in known) else _COUNTRIES:
            own = np.concatenate([[], *Source("country", code).days(*years).values()])
            yield _Pattern(f"public holidays, such as those of {code}", own, code)


def _anniversaries(days: Array, extreme: Array) -> _Pattern:
    """The days whose date, or weekday of the month, is extreme in more than one year."""

    def keys(dates: pd.DatetimeIndex) -> Array:
        week = 100 + 7 * ((dates.day - 1) // 7) + dates.day_of_week
        return 200 * dates.month.to_numpy() + np.array([dates.day, week])

    values, counts = np.unique(keys(_dates(extreme)), return_counts=True)
    is_marked = np.isin(keys(_dates(days)), values[counts > 1]).any(axis=0)
    return _Pattern("the same days each year, as holidays do", days[is_marked], None)


def _dates(days: Array) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days.astype("M8[D]").astype("M8[s]"))

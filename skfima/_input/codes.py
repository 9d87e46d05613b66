"""Refuse labels that spell a time, as text or as a code, and say how to convert them.

A code such as 199112 jumps at each new year. Read as a number, that jump would be missing values.
"""

import datetime
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfima._typing import Array

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_LOOKS_LIKE_TIME = re.compile(
    rf"\s*(\d|({_MONTHS}|mon|tue|wed|thu|fri|sat|sun)[a-z]*\W|q[1-4]\W)", re.IGNORECASE
)
_TWO_NUMBERS = r"(\d+)\D+(\d+)"
_ISO_MONTH = re.compile(r"[12]\d{3}-\d\d")
_PERIODS_IN_A_YEAR = (2, 3, 4, 6, 12, 13, 24, 26, 36, 52, 53, 365, 366)
_DAYS_IN_A_MONTH = (28, 29, 30, 31)
_LETTERS = {"q": 4, "m": 12, "w": 52}
_CONVERT_DAYS = "y.index = pandas.to_datetime(y.index.astype(str), format='%Y%m%d')"


class Code(NamedTuple):
    """Labels that are split into a year and a period of it, which is counted from 1."""

    years: Array
    periods: Array
    source: str
    """The statement with which the user gets ``year`` and ``period`` from ``y.index``."""

    @property
    def n_year_ends(self) -> int:
        """How often the last period of a year is followed by the first of the next."""
        is_last = np.isin(self.periods[:-1], _PERIODS_IN_A_YEAR + _DAYS_IN_A_MONTH)
        return int(np.sum(is_last & (self.periods[1:] == 1) & (np.diff(self.years) == 1)))

    @property
    def has_whole_years(self) -> bool:
        """Whether the labels start with a year's first period and end with a year's last."""
        first, last = self.periods[[0, -1]]
        return bool(first == 1 and last == self.periods.max() and last in _PERIODS_IN_A_YEAR)

    @property
    def has_centuries(self) -> bool:
        """Whether the years have four digits."""
        return bool(self.years.min() >= 1_000 and self.years.max() < 3_000)

    def conversion(self, per_year: int | None = None) -> str | None:
        """The statements that give ``y`` an index of these times; None if there are none."""
        last = int(self.periods.max())
        shows_length = np.ptp(self.years) > 0 and self.periods.min() == 1
        per_year = max(per_year or (last if shows_length else 12), last)
        are_dates = self.years.min() > pd.Timestamp.min.year
        are_dates &= self.years.max() < pd.Timestamp.max.year
        if per_year in (4, 12):
            field = "quarter=period, freq='Q'" if per_year == 4 else "month=period, freq='M'"
            index = f"pandas.PeriodIndex.from_fields(year=year, {field})"
        elif per_year in (52, 53) and are_dates and self._has_iso_weeks():
            index = _dates("(1000 * year + 10 * period + 1)", "%G%V%u")
        elif per_year in (365, 366) and are_dates and self._has_leap_days():
            index = _dates("(1000 * year + period)", "%Y%j")
        elif per_year < 12 or (per_year in _PERIODS_IN_A_YEAR and per_year not in (53, 366)):
            index = f"{per_year} * year + period"
        else:
            return None
        return f"{self.source}; y.index = {index}"

    def _has_iso_weeks(self) -> bool:
        years = np.unique(self.years).tolist()
        return self._suits([datetime.date(year, 12, 28).isocalendar().week for year in years])

    def _has_leap_days(self) -> bool:
        years = np.unique(self.years).tolist()
        return self._suits([datetime.date(year, 12, 31).timetuple().tm_yday for year in years])

    def _suits(self, lengths: list[int]) -> bool:
        """Whether the labels fit in years of these lengths, and do not all stop a period short."""
        limits = np.array(lengths)[np.unique(self.years, return_inverse=True)[1]]
        longest_finished = max(lengths[:-1], default=0)
        return bool(np.all(self.periods <= limits) and self.periods.max() >= longest_finished)


def refuse_codes(labels: pd.Index) -> None:
    """Raise an error if these rising labels are codes for a year and a period of it."""
    conversion: str | None
    if labels.dtype.kind == "i" and _are_coded_dates(labels.to_numpy()):
        form, conversion = "integers", _CONVERT_DAYS
    elif labels.dtype.kind in "if" and (code := _numeric_code(labels.to_numpy(), "y.index")):
        form, conversion = "integers" if labels.dtype.kind == "i" else "decimals", code.conversion()
    elif labels.dtype.kind == "M" and (code := _misread_code(labels)):
        form, conversion = "months and days", code.conversion()
    else:
        return
    raise ValueError(
        f"The index seems to hold dates coded as {form}, such as {labels[-1]}, whose jumps would "
        f"be taken for missing values. {_advice(conversion)}"
    )


def refuse_text(index: pd.Index) -> None:
    """Raise an error if the labels are times that are written as text."""
    if isinstance(index[0], str) and _LOOKS_LIKE_TIME.match(index[0]):
        raise ValueError(
            f"The index holds times as text, such as {index[0]!r}. "
            f"{_advice(_text_conversion(index))}"
        )


def _advice(conversion: str | None) -> str:
    if conversion is None:
        return "Label the rows with dates, or use y.reset_index(drop=True) if they are consecutive."
    return (
        f"Convert it with `{conversion}`. If the rows are consecutive, y.reset_index(drop=True) "
        "needs no conversion."
    )


def _dates(integers: str, form: str) -> str:
    return f"pandas.to_datetime({integers}.astype(str), format='{form}')"


def _text_conversion(index: pd.Index) -> str | None:
    """The statements that convert text. pandas.to_datetime alone would take "1-01" for a day."""
    plain, text = "y.index = pandas.to_datetime(y.index)", index.astype(str)
    if code := _text_code(text):
        letter = re.search(r"[qmw]", text[0].lower())
        per_year = _LETTERS[letter[0]] if letter else None
        if _ISO_MONTH.fullmatch(text[0]) and code.periods.max() == 12:
            return plain
        if letter or code.periods.max() in _PERIODS_IN_A_YEAR or code.has_centuries:
            return code.conversion(per_year)
    numbers, source = pd.to_numeric(text, errors="coerce"), "pandas.to_numeric(y.index)"
    if numbers.hasnans:
        return plain
    values = np.unique(numbers.to_numpy())
    if values.dtype.kind == "i" and _are_coded_dates(values):
        return _CONVERT_DAYS
    code = _numeric_code(values, source)
    return code.conversion() if code else f"y.index = {source}"


def _text_code(text: pd.Index) -> Code | None:
    """The code in labels of two numbers, of which the year is the one that changes less often."""
    forms = text.str.replace(r"\d{1,4}", "0", regex=True).unique()
    if len(forms) > 1 or not re.fullmatch(r"\D*0\D+0\D*", forms[0]):
        return None
    if re.search(f":|{_MONTHS}", forms[0].lower()):  # a time of day, or a date
        return None
    parts = text.str.extract(_TWO_NUMBERS).astype(np.int64).to_numpy().T
    first, second = np.count_nonzero(np.diff(parts), axis=1)
    names, (years, periods) = (
        ("year, period", parts) if first <= second else ("period, year", parts[::-1])
    )
    source = f"{names} = y.index.str.extract(r'{_TWO_NUMBERS}').astype(int).to_numpy().T"
    is_decimal = "." in text[0] and periods.max() not in _PERIODS_IN_A_YEAR
    return Code(years, periods, source) if periods.all() and not is_decimal else None


def _jumps_at_each_carry(values: Array, base: int) -> bool:
    """Whether the last digits run on from 1, and skip half of their range before each carry."""
    steps = np.diff(values)
    jumps = steps[np.diff(values // base) != 0]
    return bool(
        len(jumps) and jumps.min() > 0.45 * base and steps.min() < 4 and (values % base).all()
    )


def _are_coded_dates(values: Array) -> bool:
    """Whether the integers are a year of four digits, a month and a day."""
    return values[0] >= 10**7 and values[-1] < 3 * 10**7 and _jumps_at_each_carry(values, 100)


def _numeric_code(values: Array, source: str) -> Code | None:
    """The code in rising numbers, such as 199112, 9112 or 1991.12, if they have one."""
    if not np.abs(values[[0, -1]]).max() < 1e8:
        return None
    for base in (10, 100, 1_000):
        digits, statement = values, source
        if values.dtype.kind == "f" and (values % 1).any():
            digits, statement = values * base, f"({source} * {base}).round()"
        if np.abs(digits - np.rint(digits)).max() > 0.1:
            continue
        digits = np.rint(digits).astype(np.int64)
        if not _jumps_at_each_carry(digits, base):
            continue
        statement = f"year, period = divmod({statement}.to_numpy(int), {base})"
        code = Code(digits // base, digits % base, statement)
        # Plain years with a gap, or decimal years with a closed season, may jump in the same way.
        # So only an integer with a year of four digits needs no end of a year as evidence.
        needed = int(values.dtype.kind == "f") if code.has_centuries else 2
        if code.n_year_ends >= needed or (code.n_year_ends and code.has_whole_years):
            return code
    return None


def _misread_code(labels: pd.Index) -> Code | None:
    """The code in dates that pandas made of text such as "3-12", which it puts in the year 1."""
    if labels[-1].year != 1 or labels[0].year != 1:
        return None
    source = "year, period = y.index.month.to_numpy(), y.index.day.to_numpy()"
    code = Code(labels.month.to_numpy(), labels.day.to_numpy(), source)
    return code if code.n_year_ends and code.periods.max() in _PERIODS_IN_A_YEAR else None

"""Indexes with no ``freq`` whose labels are consecutive steps, each made by a plain filter."""

import numpy as np
import pandas as pd

AHEAD = 30
"""The last labels of each, which a forecast must give."""

WEEKDAYS = range(5)


def where(labels, keep):
    return pd.DatetimeIndex(labels[np.asarray(keep(labels))], freq=None)


def days(keep, start="2001-01-01", years=3):
    return where(pd.date_range(start, periods=round(365.25 * years)), keep)


def bars(freq, *sessions, on=WEEKDAYS, start="2024-01-08", length=28, tz=None):
    """A session is its first and last label."""
    end = pd.Timestamp(start) + pd.Timedelta(days=length)
    labels = pd.date_range(start, end, freq=freq, tz=tz, inclusive="left")
    rows = np.sort(np.concatenate([labels.indexer_between_time(*hours) for hours in sessions]))
    return where(labels[rows], lambda t: t.day_of_week.isin(on))


def without(labels, *stretches):
    """Each stretch is its first and last time."""
    wall = labels.tz_localize(None)
    return labels[~np.any([(wall >= a) & (wall <= b) for a, b in stretches], axis=0)]


def moved(labels, rows, by):
    return labels + pd.to_timedelta(by * np.isin(np.arange(len(labels)), rows), "D")


def week_round(freq, opens, closes, length=42, start="2024-02-19", tz=None):
    """Open from one hour of the week, counted from the start of Monday, round to another."""

    def keep(t):
        return (24 * t.day_of_week + t.hour - opens) % 168 < (closes - opens) % 168

    end = pd.Timestamp(start) + pd.Timedelta(days=length)
    return where(pd.date_range(start, end, freq=freq, tz=tz), keep)


def no_leap_day(t):
    return (t.month != 2) | (t.day != 29)


def pentads(t):
    return no_leap_day(t) & ((t.day_of_year - (t.is_leap_year & (t.month > 2))) % 5 == 1)


NEW_YORK = "America/New_York"
OFFICE = bars("h", ("9:00", "17:00"))
MARKET = bars("5min", ("9:30", "15:55"), start="2023-11-13")
THANKSGIVING = ("2023-11-23", "2023-11-23 23:59"), ("2023-11-24 13:00", "2023-11-24 23:59")
FRIDAYS = days(lambda t: t.day_of_week == 4)
BUSINESS = days(lambda t: t.day_of_week < 5)
FUTURES = where(week_round("h", 162, 113, tz=NEW_YORK), lambda t: t.hour != 17)

CALENDARS = {
    "office hours": OFFICE,
    "three days of office hours": OFFICE[: 27 + AHEAD],
    "two days of pandas' business hours": bars("h", ("9:00", "16:00"))[: 10 + AHEAD],
    "market bars": MARKET,
    "two days of bars": MARKET[: 156 + AHEAD],
    "bars from the middle of a day": MARKET[40:-50],
    "bars with a holiday and a half day": without(MARKET, *THANKSGIVING),
    "six days with a holiday and a half day": without(
        MARKET[5 * 78 : -8 * 78 + AHEAD], *THANKSGIVING
    ),
    "a late opening": without(MARKET, ("2023-11-21", "2023-11-21 11:00")),
    "bars over summer time": bars("30min", ("9:30", "15:30"), start="2024-02-26", tz=NEW_YORK),
    "a lunch break": bars("30min", ("9:00", "11:00"), ("12:30", "14:30"), tz="Asia/Tokyo"),
    "a lunch hour": bars("h", ("8:00", "11:00"), ("13:00", "16:00")),
    "shorter Saturdays": bars("h", ("9:00", "17:00"), length=84).union(
        bars("h", ("9:00", "12:00"), on=[5], length=84)
    ),
    "Saturdays with no lunch break": bars("h", ("8:00", "11:00"), ("14:00", "17:00")).union(
        bars("h", ("10:00", "13:00"), on=[5])
    ),
    "hours from Sunday to Thursday": bars("h", ("10:00", "15:00"), on=[6, 0, 1, 2, 3]),
    "hours on three days": bars("h", ("10:00", "15:00"), on=[0, 2, 4], length=42),
    "daylight": bars("h", ("6:00", "18:00"), on=range(7)),
    "three readings a day": bars("h", *[(t, t) for t in ("7:00", "14:00", "21:00")], on=range(7)),
    "opens and closes": bars("30min", ("9:30", "9:30"), ("16:00", "16:00"), length=56),
    "a short first bar": bars("h", ("10:00", "15:00")).union(bars("30min", ("9:30", "9:30"))),
    "night shifts": OFFICE + pd.Timedelta(hours=12),
    "nights that skip an hour": bars(
        "30min", ("22:00", "5:30"), on=range(7), start="2024-03-20", tz="Europe/Paris"
    ),
    "nights that repeat an hour": bars(
        "30min", ("22:00", "5:30"), on=range(7), start="2024-10-15", tz="Europe/Paris"
    ),
    "a forecast over a skipped hour": bars(
        "h", ("22:00", "5:00"), on=range(7), start="2024-03-05", tz="Europe/Paris"
    ),
    "a forecast over a repeated hour": bars(
        "h", ("22:00", "5:00"), on=range(7), start="2024-10-01", tz="Europe/Paris"
    ),
    "round the clock on weekdays": week_round("h", 0, 120),
    "currencies": week_round("15min", 161, 113, tz=NEW_YORK),
    "futures": FUTURES,
    "futures with a holiday": without(FUTURES, ("2024-03-05 13:00", "2024-03-06 17:00")),
    "hourly periods": OFFICE.to_period("h"),
    "periods of minutes": MARKET.to_period("min"),
    "elapsed hours": OFFICE - OFFICE[0],
    "seconds as the unit": OFFICE.as_unit("s"),
    "Tuesdays, Thursdays and Saturdays": days(lambda t: t.day_of_week.isin([1, 3, 5]), years=1),
    "Mondays and Thursdays": days(lambda t: t.day_of_week.isin([0, 3]), years=1),
    "weekends": days(lambda t: t.day_of_week > 4, years=1),
    "Monday to Thursday": days(lambda t: t.day_of_week < 4, years=1),
    "Monday to Saturday": days(lambda t: t.day_of_week < 6, years=1),
    "Sunday to Thursday, with holidays": days(lambda t: ~t.day_of_week.isin([4, 5])).delete(
        [9, 70, 71]
    ),
    "daily periods on three days": days(lambda t: t.day_of_week.isin([1, 3, 5])).to_period("D"),
    "three days a week in Cairo": days(
        lambda t: t.day_of_week.isin([0, 2, 4]), "2023-06-01", 1
    ).tz_localize("Africa/Cairo", nonexistent="shift_forward"),
    "trading days with a special Saturday": BUSINESS.insert(100, pd.Timestamp("2001-05-19")),
    "a Friday moved to Thursday": moved(FRIDAYS, [14], -1),
    "the last Friday moved": moved(FRIDAYS, [len(FRIDAYS) - AHEAD - 1], -1),
    "the first Friday moved": moved(FRIDAYS, [0], -1),
    "Mondays moved to Tuesday": moved(days(lambda t: t.day_of_week == 0), [2, 21, 35, 54, 73], 1),
    "dekads": days(lambda t: t.day.isin([1, 11, 21])),
    "the ends of dekads": days(lambda t: t.day.isin([10, 20]) | t.is_month_end),
    "days 1 and 16": days(lambda t: t.day.isin([1, 16])),
    "day 15 and the last": days(lambda t: (t.day == 15) | t.is_month_end),
    "days 15 and 30": days(lambda t: t.day.isin([15, 30]) | (t.is_month_end & (t.month == 2))),
    "six pentads a month": days(lambda t: t.day.isin([1, 6, 11, 16, 21, 26])),
    "first and third Mondays": days(
        lambda t: (t.day_of_week == 0) & ((t.day - 1) // 7).isin([0, 2])
    ),
    "last Fridays": days(lambda t: (t.day_of_week == 4) & (t.days_in_month - t.day < 7), years=6),
    "pentads": days(pentads, "2003-01-01", 5.3),
    "8-day composites": days(lambda t: t.day_of_year % 8 == 1, years=5),
    "8-day composites over one new year": days(lambda t: t.day_of_year % 8 == 1, "2003-08-01", 1.5),
    "16-day composites": days(lambda t: t.day_of_year % 16 == 1, years=6),
    "16-day composites from day 9": days(lambda t: t.day_of_year % 16 == 9, years=6),
    "years of 365 days": days(no_leap_day, "2003-06-01", 8.77) + pd.Timedelta(hours=12),
    "six hours in years of 365 days": where(
        pd.date_range("2004-01-01", "2012-03-03", freq="6h"), no_leap_day
    ),
    "all but Christmas Day": days(lambda t: (t.month != 12) | (t.day != 25), years=6),
    "months to two places": pd.Index(np.round(1990 + np.arange(150) / 12, 2)),
    "months to two places, from May": pd.Index(np.round(1990 + np.arange(4, 150) / 12, 2)),
    "middles of months to two places": pd.Index(np.round(1990 + np.arange(0.5, 150) / 12, 2)),
    "quarters to one place": pd.Index(np.round(1990 + np.arange(90) / 4, 1)),
}

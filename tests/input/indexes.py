"""One series, and every kind of index that it may have."""

import numpy as np
import pandas as pd

from skfima import simulate

N = 120
Y = np.rint(60 + 12 * simulate(N, 0.3, random_state=0))  # whole numbers, exact in every type


def dates(start, freq, **options):
    """With no freq, as from a file. The last three labels are what a forecast must give."""
    return pd.DatetimeIndex(pd.date_range(start, periods=N + 3, freq=freq, **options), freq=None)


MONTHS = dates("2000-01-01", "MS")
HOLIDAYS = [3, 4, 40, 77]
INDEXES = {
    "years": pd.Index(np.arange(1900, 1903 + N)),
    "decades": pd.Index(10 * np.arange(N + 3)),
    "decimal years": pd.Index(2000 + np.arange(N + 3) / 4),
    "days": dates("2020-01-01", "D"),
    "weeks": dates("2020-01-03", "W-FRI"),
    "minutes": dates("2020-01-01", "15min"),
    "month starts": MONTHS,
    "month ends": dates("2000-01-01", "ME"),
    "month middles": MONTHS + pd.Timedelta(days=14),
    "month midpoints": MONTHS + pd.to_timedelta(12 * MONTHS.days_in_month, "h"),
    "business month ends": dates("2000-01-01", "BME"),
    "quarter ends": dates("1980-01-01", "QE"),
    "year starts": dates("1880-01-01", "YS"),
    "half months": dates("2000-01-01", "SMS"),
    "third Fridays": dates("2000-01-01", "WOM-3FRI"),
    "business days": dates("2020-01-01", "B"),
    "business hours": dates("2020-01-01", "bh"),
    "trading days": pd.bdate_range("2020-01-01", periods=N + 7).delete(HOLIDAYS),
    "hours over summer time": dates("2021-03-26", "h", tz="Europe/Paris"),
    "hours into winter time": dates("2021-10-26", "h", tz="Europe/Paris"),
    "days over summer time": dates("2021-02-01", "D", tz="America/New_York"),
    "days with freq": pd.date_range("2021-07-09", periods=N + 3, tz="America/New_York"),
    "custom days": pd.bdate_range("2020-01-01", periods=N + 3, freq="C", holidays=["2020-06-18"]),
    "monthly periods": pd.period_range("2000-01", periods=N + 3, freq="M"),
    "ancient periods": pd.period_range("0622", periods=N + 3, freq="Y"),
    "trading periods": pd.bdate_range("2020-01-01", periods=N + 7).delete(HOLIDAYS).to_period("D"),
    "elapsed": pd.to_timedelta(np.arange(N + 3), "s"),
}

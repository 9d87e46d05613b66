"""Write ``calendars/``: format-2 pickles of series on calendars of open slots.

Run it as a file, with a prefix for the names. The ``slots`` ones hold such calendars. The
``earlier`` ones are from commit e7d9b9d, and hold its readings, with closed hours as gaps. They are
never rewritten.
"""

import contextlib
import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import skfima

FOLDER = Path(__file__).with_name("calendars")


def indexes():
    days = pd.date_range("2003-01-01", "2008-03-05")
    hours = pd.date_range("2024-02-26", "2024-03-23", freq="h", tz="America/New_York")
    office = hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour <= 17)]
    saturdays = hours[(hours.day_of_week == 5) & (hours.hour >= 9) & (hours.hour <= 12)]
    nights = hours[(hours.hour >= 22) | (hours.hour <= 5)]
    fridays = days[days.day_of_week == 4][:60]
    return {
        "office_hours": office.delete([*range(18, 27), *range(32, 36), 58]),
        "short_saturdays": office.union(saturdays),
        "nights": nights,
        "business_hours": pd.date_range("2024-01-01", periods=60, freq="bh"),
        "sunday_to_thursday": days[~days.day_of_week.isin([4, 5])][:80].delete(17),
        "moved_friday": fridays[:-1].append(fridays[-1:] - pd.Timedelta(days=1)),
        "half_months": days[(days.day == 15) | days.is_month_end],
        "third_fridays": pd.date_range("2003-01-01", periods=40, freq="WOM-3FRI"),
        "eight_days": days[days.day_of_year % 8 == 1],
        "no_leap_day": days[(days.month != 2) | (days.day != 29)][400:],
        "decimal_years": pd.Index(np.round(2000 + np.arange(62) / 12, 2)),
    }


def behaviour(model):
    table = model.forecast_interval(40)
    values = table.iloc[[0, -1]].to_numpy().ravel().tolist()
    return {"values": values, "labels": list(map(str, table.index))}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    prefix, expected = sys.argv[1], {}
    with (FOLDER / f"{prefix}.json").open("x") as file:
        for name, index in indexes().items():
            y = pd.Series(skfima.simulate(len(index), 0.3, random_state=0), list(index))
            with contextlib.suppress(ValueError):
                model = skfima.ARFIMA().fit(y)
                (FOLDER / f"{prefix}_{name}.pkl").write_bytes(pickle.dumps(model, protocol=4))
                expected[f"{prefix}_{name}"] = behaviour(model)
        file.write(json.dumps(expected) + "\n")

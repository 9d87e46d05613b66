"""The time to read a million labels, beside the time to fit their values as a bare array.

Each is processor time on one thread, and the best of three runs.
"""

import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from examples.support import markdown
from skfima import ARFIMA, simulate
from skfima._input.calendar.timeline import Timeline, read_labels

N = 1_000_000


def indexes():
    rng = np.random.default_rng(0)
    minutes = pd.date_range("2010-01-04", periods=6 * N, freq="min")
    weekdays = minutes[minutes.day_of_week < 5]
    bars = weekdays[weekdays.indexer_between_time("9:30", "15:59")]
    bars = bars[
        ~bars.day_of_year.isin([1, 185, 359]) & ((bars.day_of_year != 358) | (bars.hour < 13))
    ]
    yield "Minute bars, with holidays and half days", bars
    yield "The same in New York's time zone", bars.tz_localize("America/New_York")
    yield "The same with 1% of bars absent", bars[rng.random(len(bars)) > 0.01]
    yield "Minutes round the clock on weekdays", weekdays
    yield "Minutes with 1% absent, and no pattern", minutes[rng.random(len(minutes)) > 0.01]
    days = pd.date_range("1000-01-01", periods=3 * N, unit="s")
    yield "Tuesdays, Thursdays and Saturdays", days[days.day_of_week.isin([1, 3, 5])]
    yield "Years of 365 days", days[(days.month != 2) | (days.day != 29)]


def seconds(task, *arguments):
    def once():
        start = time.process_time()
        task(*arguments)
        return time.process_time() - start

    return min(once() for _ in range(3))


def read(index):
    return Timeline.of(read_labels(index.copy(deep=True))[0])


if __name__ == "__main__":
    with threadpool_limits(1):
        rows = [(name, seconds(read, index[:N])) for name, index in indexes()]
        y = simulate(N, 0.3, random_state=0)
        rows.append(("`ARFIMA().fit` on the bare array", seconds(ARFIMA().fit, y)))
    print(markdown(pd.DataFrame(rows, columns=["A million rows", "Seconds"]), 2))

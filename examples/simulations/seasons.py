"""Seasonal models: the bias and coverage of d, the coverage of forecasts, and false seasons."""

import time
from itertools import product

import numpy as np
import pandas as pd

from examples.support import gather, markdown, replications
from skfima import ARFIMA, AutoARFIMA, simulate

N, PERIOD = 300, 12
ORDER = (0, 1, 1, PERIOD)
INDEXES = {"quarters": ("QS", 60), "months": ("MS", 120), "weeks": ("W", 300), "days": ("D", 1_000)}


def estimate(pattern, d, seed):
    if pattern == "fixed":
        angles = 2 * np.pi * np.arange(N + PERIOD) / PERIOD
        y = 3 * np.sin(angles) + np.cos(2 * angles) + simulate(N + PERIOD, d, random_state=seed)
        model = ARFIMA(seasons=PERIOD)
    else:
        y = simulate(N + PERIOD, d, seasonal_order=ORDER, seasonal_ma=[-0.6], random_state=seed)
        model = ARFIMA(seasonal_order=ORDER)
    low, high = model.fit(y[:N]).conf_int().loc["d"]
    lower, upper = model.forecast_interval(PERIOD).iloc[-1]
    found = {"bias": model.d_ - d, "d covered": low < d < high, "y covered": lower < y[-1] < upper}
    return [{"pattern": pattern, "d": d} | found]


def without_season(steps, seed):
    (freq, n), rng = INDEXES[steps], np.random.default_rng(seed)
    y = simulate(n, rng.uniform(0, 1.5), random_state=rng)
    return pd.Series(y, pd.date_range("2000", periods=n, freq=freq))


def false_season(steps, seed):
    """Whether to try seasons is decided before the orders, so a search of one order tells."""
    y = without_season(steps, seed)
    searched = "seasons" in AutoARFIMA(max_p=0, max_q=0).fit(y).results_
    found = searched and "Season" in AutoARFIMA().fit(y).summary().facts
    return [{"steps": steps, "n": len(y), "searched": searched, "found": found}]


def times(steps, seed):
    y, row = without_season(steps, seed), {"steps": steps}
    for seasons in (None, "auto")[:: (-1) ** seed]:
        start = time.process_time()
        AutoARFIMA(seasons=seasons).fit(y)
        row[str(seasons)] = time.process_time() - start
    return [row]


def accuracy_table(seeds):
    cases = [(p, d, s) for p in ("fixed", "evolving") for d in (0, 0.3, 0.8) for s in seeds]
    return gather(estimate, cases).groupby(["pattern", "d"]).mean().reset_index()


def search_table(seeds):
    """The full searches are slow, so one series in forty is timed."""
    table = gather(false_season, product(INDEXES, seeds)).groupby(["steps", "n"]).mean()
    seconds = (
        gather(times, product(INDEXES, seeds[: 1 + (len(seeds) - 1) // 40])).groupby("steps").sum()
    )
    return table.join((seconds["auto"] / seconds["None"]).rename("time")).reset_index()


if __name__ == "__main__":
    seeds = range(replications(1_000))
    print(markdown(accuracy_table(seeds), 3))
    print(markdown(search_table(seeds), 3))

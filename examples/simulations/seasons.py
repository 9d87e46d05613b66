"""Seasonal models: the bias and coverage of d, the coverage of forecasts, and false seasons."""

import time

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


def search(steps, seed):
    (freq, n), rng = INDEXES[steps], np.random.default_rng(seed)
    y = simulate(n, rng.uniform(0, 1.5), random_state=rng)
    y, row = pd.Series(y, pd.date_range("2000", periods=n, freq=freq)), {"steps": steps, "n": n}
    for seasons in (None, "auto")[:: (-1) ** seed]:
        start = time.process_time()
        model = AutoARFIMA(seasons=seasons).fit(y)
        row[str(seasons)] = time.process_time() - start
        if seasons:
            row["searched"] = "seasons" in model.results_
            row["found"] = "Season" in model.summary().facts
    return [row]


if __name__ == "__main__":
    seeds = range(replications(1_000))
    cases = [(p, d, s) for p in ("fixed", "evolving") for d in (0, 0.3, 0.8) for s in seeds]
    print(markdown(gather(estimate, cases).groupby(["pattern", "d"]).mean().reset_index(), 3))
    table = gather(
        search, [(steps, seed) for steps in INDEXES for seed in seeds[: len(seeds) // 5]]
    )
    table = table.groupby(["steps", "n"]).mean()
    table["time"] = table.pop("auto") / table.pop("None")
    print(markdown(table.reset_index(), 3))

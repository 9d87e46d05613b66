"""Forecasts of long series by rolling origin, where memory should matter most.

Volatility is the logarithm of a day's range, log(high / low), from the package arch. The peers are
Corsi's (2009) HAR regression on the means of the last 1, 5 and 22 values, fitted for each horizon,
and simple exponential smoothing. Each sees the last 1,000 values at most. HAR and smoothing are
fitted at every origin, and skfima's models at every tenth.
"""

import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500
from sklearn.linear_model import LinearRegression
from statsmodels.tsa.holtwinters import SimpleExpSmoothing

from examples.support import gather, markdown
from skfima import ARFIMA, BayesianARFIMA
from skfima.datasets import load_nile_minima

HORIZONS = np.array([1, 5, 22, 66])
WINDOW, REFIT = 1_000, 10


def volatility(index):
    prices = index.load()
    return np.log(np.log(prices["High"] / prices["Low"])).to_numpy()


def har(y):
    means = np.column_stack([pd.Series(y).rolling(days).mean() for days in (1, 5, 22)])[21:]
    fits = (LinearRegression().fit(means[:-h], y[21 + h :]) for h in HORIZONS)
    return np.array([fit.predict(means[-1:])[0] for fit in fits])


def errors_from(name, y, origins):
    """A row for each forecaster, origin and horizon."""
    windows = [y[max(origin - WINDOW, 0) : origin] for origin in origins]
    models = [model.fit(windows[0]) for model in (BayesianARFIMA(), ARFIMA())]
    rows = []
    for origin, window in zip(origins, windows, strict=True):
        smoothing = SimpleExpSmoothing(window, initialization_method="estimated").fit()
        forecasts = {"HAR": har(window), "Smoothing": smoothing.forecast(1)}
        for model in models:
            forecasts[f"`{model!r}`"] = model.apply(window).forecast(HORIZONS[-1])[HORIZONS - 1]
        rows += [
            {"Series": name, "Forecaster": label, "origin": origin, "h": h, "square": error**2}
            for label, forecast in forecasts.items()
            for h, error in zip(HORIZONS, y[origin + HORIZONS - 1] - forecast, strict=True)
        ]
    return rows


def main():
    series = {  # with the first origin, and the step between origins
        "S&P 500 volatility": (volatility(sp500), WINDOW, 17),
        "NASDAQ volatility": (volatility(nasdaq), WINDOW, 17),
        "Nile minima": (load_nile_minima().to_numpy(float), 200, 2),
    }
    tasks = []
    for name, (y, first, step) in series.items():
        origins = range(first, len(y) - HORIZONS[-1] + 1, step)
        print(f"{name}: {len(origins)} origins")
        tasks += [(name, y, origins[i : i + REFIT]) for i in range(0, len(origins), REFIT)]
    errors = gather(errors_from, tasks)
    rmse = errors.pivot_table("square", ["Series", "Forecaster"], "h", sort=False) ** 0.5
    ratios = rmse.div(rmse.xs("HAR", level="Forecaster"), level="Series")
    print(f"RMSE over HAR's\n\n{markdown(ratios.drop('HAR', level=1).reset_index(), 2)}")


if __name__ == "__main__":
    main()

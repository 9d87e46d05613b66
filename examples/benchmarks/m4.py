"""Forecast accuracy on the 414 hourly series of M4 (Makridakis, Spiliotis and Assimakopoulos 2020).

SKFIMA_DATA names the folder of ``m4_hourly_train.csv`` and ``m4_hourly_test.csv``. The arguments
name the forecasters to run. Their scores go to ``examples/output/``, and the table has all that are
there. statsforecast pins pandas, so it needs an environment of its own::

    python -m examples.benchmarks.m4 BayesianARFIMA AutoARFIMA
    python -m venv peers && peers/bin/pip install statsforecast joblib
    peers/bin/python -m examples.benchmarks.m4 MSTL SeasonalNaive
"""

import os
import sys
import warnings
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed
from tqdm.auto import tqdm

from examples.benchmarks.competition import LEVELS, by_statsforecast, keep, report, scores

DAY, WEEK, STEPS = 24, 168, 48


def load(part):
    """The values of each series in the part "train" or "test"."""
    table = pd.read_csv(Path(os.environ["SKFIMA_DATA"]) / f"m4_hourly_{part}.csv", index_col=0)
    return [row.dropna().to_numpy(float) for _, row in table.iterrows()]


def hourly(y):
    """M4 gives no dates, and the start makes no difference."""
    return pd.Series(y, pd.date_range("2020-01-06", periods=len(y), freq="h"))


def forecast(name, y):
    """The lower end, the point forecast and the upper end."""
    if name.endswith("ARFIMA"):
        import skfima

        model = getattr(skfima, name)().fit(hourly(y))
        return model.forecast_quantiles(STEPS, LEVELS).to_numpy().T
    from statsforecast import models

    periods = {"MSTL": [DAY, WEEK], "SeasonalNaive": DAY}[name]
    return by_statsforecast(getattr(models, name)(season_length=periods), y, STEPS)


def row(name, y, actual):
    with warnings.catch_warnings(record=True):
        return {"Series": f"{len(y)} values"} | scores(y, actual, DAY, *forecast(name, y))


if __name__ == "__main__":
    pairs = list(zip(load("train"), load("test"), strict=True))
    for name in sys.argv[1:]:
        rows = Parallel(-1, return_as="generator")(delayed(row)(name, *pair) for pair in pairs)
        keep("m4", name, list(tqdm(rows, name, len(pairs))))
    report("m4")

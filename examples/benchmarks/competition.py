"""The scores of the M competitions. It does not import skfima, so a peer's environment has it."""

from pathlib import Path

import numpy as np
import pandas as pd

OUTPUT = Path(__file__).parents[1] / "output"
MISS = 0.05  # the probability outside an interval
LEVELS = [MISS / 2, 0.5, 1 - MISS / 2]


def scores(y, actual, period, lower, point, upper):
    """MASE and MSIS are scaled by the mean absolute seasonal difference of the training values."""
    scale, errors = np.abs(y[period:] - y[:-period]).mean(), np.abs(actual - point)
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return {
        "sMAPE": np.mean(200 * errors / (np.abs(actual) + np.abs(point))),
        "MASE": errors.mean() / scale,
        "MSIS": np.mean(upper - lower + 2 / MISS * outside) / scale,
        "Coverage": np.mean(outside == 0),
    }


def by_statsforecast(model, y, steps):
    """The lower end, the point forecast and the upper end."""
    found = model.forecast(y, steps, level=[95])
    return [np.asarray(found[key]) for key in ("lo-95", "mean", "hi-95")]


def keep(competition, name, rows):
    OUTPUT.mkdir(exist_ok=True)
    pd.DataFrame(rows).to_csv(OUTPUT / f"{competition}_{name}.csv", index=False)


def report(competition):
    """Print the mean scores of each run that was kept, over all series and by group."""
    paths = sorted(OUTPUT.glob(f"{competition}_*.csv"))
    runs = pd.concat({path.stem.split("_", 1)[1]: pd.read_csv(path) for path in paths})
    for group, part in [("all", runs), *runs.groupby("Series", sort=False)]:
        by_name = part.drop(columns="Series").groupby(level=0)
        means = by_name.apply(lambda run: run.mean(skipna=False))
        means["Best by MASE"] = part["MASE"].unstack(level=0).idxmin(axis=1).value_counts()
        print(f"\n{group}\n{means.assign(Count=by_name.size()).round(3)}")

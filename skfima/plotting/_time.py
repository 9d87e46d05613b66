"""Time in a picture: its labels, its gaps and its seasons."""

from typing import Any

import numpy as np
import pandas as pd

from skfima._fitted.result import FitResult
from skfima._input.containers import period_starts
from skfima._input.seasons import calendar_periods
from skfima._typing import Array
from skfima.plotting._canvas import DATA, label_with_name


def model_periods(result: FitResult) -> list[float]:
    return [*result.estimate.mean.seasons, *result.estimate.process.periods]


def index_periods(result: FitResult) -> list[float]:
    return calendar_periods(result.training.grid.timeline)


def times_of(index: pd.Index) -> pd.Index:
    """Labels that matplotlib can place."""
    if isinstance(index, pd.TimedeltaIndex):
        return index.total_seconds().rename("seconds")
    return period_starts(index) if isinstance(index, pd.PeriodIndex) else index


def draw_series(ax: Any, times: pd.Index, values: Array, **style: Any) -> None:
    """A line, with a dot for each value that has a gap on both sides."""
    missing = np.pad(np.isnan(values), 1, constant_values=True)
    if (alone := missing[:-2] & ~missing[1:-1] & missing[2:]).any():
        style |= {"marker": ".", "markersize": 3, "markevery": alone}
    ax.plot(times, values, color=DATA, **style)


def label_time_axis(ax: Any, times: pd.Index) -> None:
    label_with_name(ax.xaxis, times.name or "time")
    if isinstance(times, pd.DatetimeIndex):
        from matplotlib import dates

        locator = dates.AutoDateLocator(times.tz, minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, times.tz))

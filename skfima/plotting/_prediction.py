"""The picture of a forecast."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skfima._estimators.new_rows import future_of
from skfima._estimators.unwrap import result_of
from skfima._input.parameters import check_coverage, check_integer
from skfima._results.result import FitResult
from skfima.plotting._canvas import MODEL, new_axes
from skfima.plotting._time import draw_series, label_time_axis, model_periods, times_of


def plot_forecast(
    model: Any,
    steps: int = 20,
    X: Any = None,
    *,
    coverage: float | Sequence[float] = (0.5, 0.8, 0.95),
    history: int | None = None,
    ax: Any = None,
) -> Any:
    """The series, and its forecast in a fan of intervals.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    steps : int, default=20
        How far to forecast.
    X : array-like of shape (steps, n_features), optional
        The future regressors, if the model has any.
    coverage : float or sequence of float, default=(0.5, 0.8, 0.95)
        The intervals to shade.
    history : int, optional
        How many past values to show. By default four times the horizon, and at least 60; or three
        of the model's seasons, up to ten times the horizon. ``len(y)`` shows them all.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    result = result_of(model, unwrap=False)
    levels = sorted(map(check_coverage, np.atleast_1d(coverage).tolist()), reverse=True)
    n = len(result.data.y)
    history = None if history is None else check_integer("history", history, 1)
    ahead = future_of(model, steps, X)
    positions, labels = ahead.positions, ahead.own_labels
    past = np.arange(max(n - (history or _history(result, len(positions))), 0), n)
    bands = ahead.law.quantiles(np.ravel([((1 - level) / 2, (1 + level) / 2) for level in levels]))
    has_own = result.training.as_pandas and labels is not None
    future = times_of(labels if has_own else result.training.index(positions))

    ax = ax or new_axes()
    times = times_of(result.training.index(past))
    draw_series(ax, times, result.training.y[past], linewidth=0.8, label="observed")
    is_single = len(future) == 1  # a line or a band through one point has no width
    ax.plot(
        future, ahead.law.median(), color=MODEL, marker="o" if is_single else "", label="forecast"
    )
    for rank, level in enumerate(levels, start=1):
        lower, upper = bands[:, 2 * rank - 2 : 2 * rank].T
        shade = {"color": MODEL, "alpha": 0.1 + 0.2 * rank / len(levels)}
        shade["linewidth"] = 8 * is_single
        ax.fill_between(future, lower, upper, label=f"{100 * level:g}%", **shade)
    name = result.training.name
    ax.set_ylabel("y" if name is None else str(name))
    label_time_axis(ax, times)
    ax.margins(y=0.13)
    compact = {"fontsize": "small", "handlelength": 1.2, "columnspacing": 1, "handletextpad": 0.5}
    ax.legend(loc="upper left", ncols=2 + len(levels), **compact)
    return ax


def _history(result: FitResult, horizon: int) -> int:
    """Counted from the last value that was observed."""
    seasons = min(3 * max(model_periods(result), default=0), 10 * horizon)
    unobserved = int(np.isnan(result.training.y[::-1]).argmin())
    return unobserved + int(max(60, 4 * horizon, seasons))

"""The picture of a forecast."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfima._fitted.result import FitResult
from skfima._input.parameters import check_coverage, check_integer
from skfima._input.values import as_floats
from skfima._typing import Array
from skfima.estimators._new_rows import future_of
from skfima.estimators._unwrap import estimator_of, result_of
from skfima.plotting._canvas import MODEL, label_with_name, new_axes
from skfima.plotting._time import draw_series, label_time_axis, model_periods, times_of


def plot_forecast(
    model: Any,
    steps: int = 20,
    X: Any = None,
    *,
    coverage: float | Sequence[float] = (0.5, 0.8, 0.95),
    history: int | None = None,
    actual: Any = None,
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
    actual : array-like, optional
        The values that followed, such as a test set, to draw as dots. If they and y have labels,
        each is drawn at its own; otherwise there is one for each step. Those beyond the forecast
        are left out.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    model = estimator_of(model, unwrap=False)
    result = result_of(model)
    levels = sorted(map(check_coverage, np.atleast_1d(coverage).tolist()), reverse=True)
    n = len(result.data.y)
    history = None if history is None else check_integer("history", history, 1)
    ahead = future_of(model, steps, X)
    positions, labels = ahead.positions, ahead.own_labels
    past = np.arange(max(n - (history or _history(result, len(positions))), 0), n)
    bands = ahead.law.quantiles(np.ravel([((1 - level) / 2, (1 + level) / 2) for level in levels]))
    has_own = result.training.as_pandas and labels is not None
    future = times_of(labels if has_own else result.training.index(positions))
    outcomes = None if actual is None else _outcomes(actual, future, result.training.as_pandas)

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
    if outcomes is not None:
        ax.plot(*outcomes, ".", color="black", markersize=4, label="actual")
    name = result.training.name
    label_with_name(ax.yaxis, "y" if name is None else name)
    label_time_axis(ax, times)
    ax.margins(y=0.13)
    compact = {"fontsize": "small", "handlelength": 1.2, "columnspacing": 1, "handletextpad": 0.5}
    ax.legend(loc="upper left", ncols=3 + len(levels), **compact)
    return ax


def _outcomes(actual: Any, future: pd.Index, has_labels: bool) -> tuple[pd.Index, Array]:
    """The times and the values of the actual outcomes that the forecast spans."""
    values = as_floats("actual", actual)
    if values.ndim > 2 or values.shape[1:] not in ((), (1,)):
        raise ValueError(f"actual must be one series; got the shape {values.shape}.")
    values = values.ravel()
    if not (has_labels and isinstance(actual, pd.Series | pd.DataFrame)):
        return future[: len(values)], values[: len(future)]
    times = times_of(actual.index)
    try:
        is_shown = (future.min() <= times) & (times <= future.max())
    # Dates cannot be compared with numbers, nor times in a zone with times in none.
    except TypeError:
        is_shown = np.zeros(len(times), bool)
    if not is_shown.any():
        raise ValueError(
            f"No label of actual is within the forecast, from {future[0]} to {future[-1]}. Label "
            "it as y is, or pass actual.to_numpy() for one value at each step."
        )
    return times[is_shown], values[is_shown]


def _history(result: FitResult, horizon: int) -> int:
    """The number of past rows to show, which reaches back from the last observed value."""
    seasons = min(3 * max(model_periods(result), default=0), 10 * horizon)
    unobserved = int(np.isnan(result.training.y[::-1]).argmin())
    return unobserved + int(max(60, 4 * horizon, seasons))

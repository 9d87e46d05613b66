"""Pictures of forecasts and of their errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from skfima._estimators.new_rows import future_of
from skfima._estimators.unwrap import result_of
from skfima._input.parameters import check_coverage, check_integer
from skfima._results.result import FitResult
from skfima._significance import autocorrelations, default_lags
from skfima._typing import Array
from skfima.plotting._canvas import DATA, MODEL, new_axes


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
        How many past values to show; all by default.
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
    past = np.arange(0 if history is None else max(n - check_integer("history", history, 1), 0), n)
    ahead = future_of(model, steps, X)
    positions, labels = ahead.positions, ahead.own_labels
    bands = ahead.law.quantiles(np.ravel([((1 - level) / 2, (1 + level) / 2) for level in levels]))
    has_own = result.training.as_pandas and labels is not None
    future = _times(labels if has_own else result.training.index(positions))

    ax = ax or new_axes()
    times = _times(result.training.index(past))
    ax.plot(times, result.training.y[past], color=DATA, linewidth=0.8, label="observed")
    ax.plot(future, ahead.law.median(), color=MODEL, label="forecast")
    for rank, level in enumerate(levels, start=1):
        lower, upper = bands[:, 2 * rank - 2 : 2 * rank].T
        shade = {"color": MODEL, "alpha": 0.1 + 0.2 * rank / len(levels), "linewidth": 0}
        ax.fill_between(future, lower, upper, label=f"{100 * level:g}%", **shade)
    name = result.training.name
    ax.set(xlabel=times.name or "time", ylabel="y" if name is None else str(name))
    ax.legend(ncols=2 + len(levels), fontsize="small")
    return ax


def plot_diagnostics(model: Any, lags: int | None = None, *, ax: Any = None) -> Any:
    """The standardised residuals over time, their autocorrelations, and a normal Q-Q plot.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    lags : int, optional
        The number of autocorrelations.
    ax : three matplotlib Axes, optional
        Where to draw. A single one gets the autocorrelations alone.

    Returns
    -------
    matplotlib Axes, or three of them
        The axes that were drawn on.
    """
    result = result_of(model)
    residuals, n = result.standardised_residuals, result.data.n_observed
    lags = default_lags(n, 0) if lags is None else check_integer("lags", lags, 1, n - 1)
    ax = new_axes(3) if ax is None else ax
    panels = np.ravel(ax)
    if len(panels) not in (1, 3):
        raise ValueError(f"ax must be one Axes or three; got {len(panels)}.")
    _draw_autocorrelations(panels[len(panels) // 2], residuals, lags)
    if len(panels) == 3:
        _draw_residuals(panels[0], result)
        _draw_quantiles(panels[2], np.sort(residuals[~np.isnan(residuals)]))
    return ax


def _times(index: pd.Index) -> pd.Index:
    """Labels that matplotlib can place."""
    if isinstance(index, pd.TimedeltaIndex):
        return index.total_seconds().rename("seconds")
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def _draw_residuals(ax: Any, result: FitResult) -> None:
    times = _times(result.training.index(np.arange(len(result.data.y))))
    ax.plot(times, result.standardised_residuals, color=DATA, linewidth=0.6)
    ax.axhline(0, color=MODEL)
    ax.set(xlabel=times.name or "time", ylabel="standardised residual")
    if isinstance(times, pd.DatetimeIndex):
        ax.tick_params(axis="x", labelrotation=30)


def _draw_autocorrelations(ax: Any, residuals: Array, lags: int) -> None:
    limit = ndtri(0.975) / np.sqrt(np.sum(~np.isnan(residuals)))
    ax.axhspan(-limit, limit, color=MODEL, alpha=0.2, linewidth=0, label="95% if white noise")
    ax.bar(np.arange(1, lags + 1), autocorrelations(residuals, lags)[0], width=0.4, color=DATA)
    ax.set(xlabel="lag", ylabel="residual autocorrelation")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.margins(y=0.3)
    ax.legend(fontsize="small")


def _draw_quantiles(ax: Any, ordered: Array) -> None:
    normal = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    ax.plot(normal, ordered, ".", color=DATA, markersize=3)
    ax.axline((0, 0), slope=1, color=MODEL)
    ax.set(xlabel="normal quantile", ylabel="residual quantile")

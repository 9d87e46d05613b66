"""Pictures of the one-step errors of a fit."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from skfima._fitted.result import FitResult
from skfima._inference.uncertainty.significance import autocorrelations, default_lags
from skfima._input.parameters import check_integer
from skfima._model.shocks.parts import Tails
from skfima._typing import Array
from skfima.estimators._unwrap import result_of
from skfima.plotting._canvas import DATA, MODEL, SECOND, new_axes
from skfima.plotting._time import (
    draw_series,
    index_periods,
    label_time_axis,
    model_periods,
    times_of,
)

# A year of days is the longest season shown. A year of hours would hide the day and the week.
_LONGEST_SEASON = 400


def plot_diagnostics(model: Any, lags: int | None = None, *, ax: Any = None) -> Any:
    """The standardised residuals, their autocorrelations and their squares', and a Q-Q plot.

    Correlated squares mean that the variance changes, which calls for ``variance``. A model that
    has one shows its errors within the 95% band that its volatility gives. The Q-Q plot is against
    the fitted distribution.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    lags : int, optional
        The number of autocorrelations. By default 20, or two of the longest season of up to 400
        steps that the model has, or else that the index implies; fewer in a short series.
    ax : one, three or four matplotlib Axes, optional
        Where to draw the residuals, their autocorrelations, the Q-Q plot and the squares. With
        three, the squares share the second. A single one gets the autocorrelations alone.

    Returns
    -------
    matplotlib Axes, or an array of them
        ``ax``; or the first three panels of a new figure, whose fourth is in ``figure.axes``.
    """
    result = result_of(model)
    residuals, n = result.standardised_residuals, result.data.n_observed
    period = _season(result)
    if lags is None:
        lags = max(default_lags(n, 0), min(math.ceil(2 * period), 2 * n // 3))
    else:
        lags = check_integer("lags", lags, 1, n - 1)
    panels = np.ravel(new_axes(2)) if ax is None else np.ravel(ax)
    if len(panels) not in (1, 3, 4):
        raise ValueError(f"ax must be one Axes, three or four; got {len(panels)}.")
    middle = panels[min(1, len(panels) - 1)]
    _draw_autocorrelations(middle, residuals, lags, period, "residual autocorrelation")
    if len(panels) == 3:
        squares = autocorrelations(residuals**2, lags)[0]
        middle.plot(
            np.arange(1, lags + 1), squares, ".", color=SECOND, markersize=4, label="squares"
        )
    if len(panels) == 4:
        _draw_autocorrelations(panels[3], residuals**2, lags, period, "autocorrelation of squares")
    if len(panels) > 1:
        _draw_residuals(panels[0], result)
        ordered = np.sort(residuals[~np.isnan(residuals)])
        _draw_quantiles(panels[2], ordered, result.estimate.shocks.tails)
    middle.legend(loc="upper center", ncols=2, fontsize="small")
    return panels[:3] if ax is None else ax


def _season(result: FitResult) -> float:
    """The period to show; 0 if there is none."""
    has_recursion = result.estimate.shocks.has_recursion  # whose check lies in the short lags
    for periods in (model_periods(result), [] if has_recursion else index_periods(result)):
        if short := [period for period in periods if period <= _LONGEST_SEASON]:
            return max(short)
    return 0


def _draw_residuals(ax: Any, result: FitResult) -> None:
    times = times_of(result.training.index(np.arange(len(result.data.y))))
    if (shocks := result.estimate.shocks).variance:
        volatility, reach = np.sqrt(result.one_step[1]), shocks.tails.quantiles(np.array(0.975))
        draw_series(ax, times, result.standardised_residuals * volatility, linewidth=0.6)
        ax.plot(times, reach * volatility, color=MODEL, linewidth=1, label="95% by the volatility")
        ax.plot(times, -reach * volatility, color=MODEL, linewidth=1)
        ax.set_ylabel("residual")
        ax.legend(loc="upper center", fontsize="small")
    else:
        draw_series(ax, times, result.standardised_residuals, linewidth=0.6)
        ax.axhline(0, color=MODEL)
        ax.set_ylabel("standardised residual")
    label_time_axis(ax, times)


def _draw_autocorrelations(ax: Any, x: Array, lags: int, period: float, name: str) -> None:
    limit = ndtri(0.975) / np.sqrt(np.sum(~np.isnan(x)))
    ax.axhspan(-limit, limit, color=MODEL, alpha=0.2, linewidth=0, label="95% if white noise")
    width = float(np.clip(100 / lags, 0.6, 4))
    ax.vlines(np.arange(1, lags + 1), 0, autocorrelations(x, lags)[0], color=DATA, linewidth=width)
    if period and lags / 8 <= period <= lags:
        seasons = period * np.arange(1, lags // period + 1)
        for lag in seasons:
            ax.axvline(lag, color=MODEL, linestyle=":", linewidth=0.8, zorder=1)
        ax.set_xticks([1, *seasons.round()])
    else:
        ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set(xlabel="lag", ylabel=name)
    ax.margins(y=0.25)


def _draw_quantiles(ax: Any, ordered: Array, tails: Tails) -> None:
    expected = tails.quantiles((np.arange(len(ordered)) + 0.5) / len(ordered))
    ax.plot(expected, ordered, ".", color=DATA, markersize=3, rasterized=len(ordered) > 5_000)
    ax.axline((0, 0), slope=1, color=MODEL)
    ax.set(xlabel=f"{tails.name} quantile", ylabel="residual quantile")

"""Pictures of an estimate of d across the scales that it may use."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, clone

from skfima._fitted.training import Training
from skfima._inference.batch.block import MemoryFit
from skfima._inference.data import RegressionData
from skfima._inference.semiparametric.fluctuation import fluctuations
from skfima._inference.semiparametric.reading import read_data
from skfima._inference.semiparametric.rescaled import curve
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima._inference.uncertainty.significance import normal_interval
from skfima._input.series import read_rows, require_no_gaps
from skfima._typing import Array
from skfima.estimators._base import LongMemoryRegressor
from skfima.estimators._fitting import plan_of
from skfima.estimators._unwrap import result_of, unfrozen
from skfima.estimators.fluctuation import DetrendedFluctuation
from skfima.estimators.local_whittle import LocalWhittle
from skfima.estimators.rescaled_range import RescaledRange
from skfima.plotting._canvas import DATA, MODEL, label_log_axis, new_axes


def plot_bandwidth(y: Any, estimator: Any = None, *, bandwidths: Any = None, ax: Any = None) -> Any:
    """The estimate of d against the bandwidth, with 95% intervals. Trust d where it is level.

    Parameters
    ----------
    y : array-like of shape (n,) or fitted estimator
        The series, or a model of it.
    estimator : estimator, optional
        One that has a ``bandwidth``; the model itself if it does, or else `~skfima.LocalWhittle`.
        If its bandwidth is ``"auto"``, a line marks the choice.
    bandwidths : sequence of int or float, optional
        Counts or exponents; by default from ``n ** 0.4`` to ``n ** 0.85``.
    ax : matplotlib Axes, optional
        Where to draw. Each estimator drawn on the same axes gets its own colour.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    y, estimator = unfrozen(y), unfrozen(estimator)
    estimator = estimator or (y if _has_bandwidth(y) else LocalWhittle())
    if not _has_bandwidth(estimator):
        raise TypeError(f"estimator must have a bandwidth, as GPH() does; got {estimator!r}.")
    data = _data(y, "plot_bandwidth", estimator)
    if bandwidths is None:
        n = data.n_observed - sum(data.seasonal_lags)
        counts = np.geomspace(max(n**0.4, 4), max(min(n**0.85, n // 2 - 3), 4), 30)
        bandwidths = np.unique(counts.astype(int)).tolist()
    found = [_first_step(clone(estimator).set_params(bandwidth=b), data) for b in bandwidths]
    d, stderr, counts = np.array([(fit.d, fit.stderr, fit.bandwidth) for fit in found]).T
    band = normal_interval(d, stderr, 0.95)

    ax = ax or new_axes()
    name = type(estimator).__name__
    if robust_to := getattr(estimator, "robust_to", None):
        name += f" ({', '.join(np.atleast_1d(robust_to)).replace('_', ' ')})"
    (line,) = ax.semilogx(counts, d, marker=".", label=name)
    shade = {"color": line.get_color(), "alpha": 0.2, "linewidth": 0}
    ax.fill_between(counts, band["lower"], band["upper"], **shade)
    if isinstance(estimator.bandwidth, str):
        chosen = _first_step(estimator, data).bandwidth
        ax.axvline(chosen, color=line.get_color(), linestyle="--", label=f"auto: {chosen:,}")
    ax.set(xlabel="bandwidth (frequencies)", ylabel="d")
    label_log_axis(ax.xaxis, *ax.get_xlim())
    ax.margins(y=0.15)
    ax.legend(title="with 95% intervals", fontsize="small", title_fontsize="small")
    return ax


def plot_rescaled_range(y: Any, estimator: Any = None, *, ax: Any = None) -> Any:
    """R/S against the window size on log-log axes, with the estimated slope and that of 0.5.

    Parameters
    ----------
    y : array-like of shape (n,) or fitted estimator
        The series, or a model of it.
    estimator : RescaledRange, optional
        The settings to use; the model's own if it is one, or else the defaults.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    y, estimator = unfrozen(y), unfrozen(estimator)
    estimator = estimator or (y if isinstance(y, RescaledRange) else RescaledRange())
    if not isinstance(estimator, RescaledRange):
        raise TypeError(f"estimator must be a RescaledRange; got {estimator!r}.")
    data = _data(y, "plot_rescaled_range", estimator)
    hurst = _first_step(estimator, data).d + 0.5
    x = data.differenced(0).residuals
    sizes, ratios = curve(x, estimator.windows, estimator.min_window, estimator.max_window)
    return _draw_scaling(ax, sizes, ratios, hurst, f"R/S, {estimator.windows}", "rescaled range")


def plot_fluctuation(y: Any, estimator: Any = None, *, ax: Any = None) -> Any:
    """DFA's fluctuation against the window size on log-log axes, with its slope and that of 0.5.

    Parameters
    ----------
    y : array-like of shape (n,) or fitted estimator
        The series, or a model of it.
    estimator : DetrendedFluctuation, optional
        The settings to use; the model's own if it is one, or else the defaults.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    y, estimator = unfrozen(y), unfrozen(estimator)
    estimator = estimator or (y if isinstance(y, DetrendedFluctuation) else DetrendedFluctuation())
    if not isinstance(estimator, DetrendedFluctuation):
        raise TypeError(f"estimator must be a DetrendedFluctuation; got {estimator!r}.")
    data = _data(y, "plot_fluctuation", estimator)
    found = _first_step(estimator, data)
    sizes = np.array(found.windows)
    values = fluctuations(data.residuals(0), sizes, estimator.order)
    return _draw_scaling(
        ax, sizes, values, found.d + 0.5, f"DFA, order {estimator.order}", "fluctuation"
    )


def _draw_scaling(ax: Any, sizes: Array, values: Array, hurst: float, label: str, name: str) -> Any:
    centre = np.exp(np.log([sizes, values]).mean(axis=1))
    ax = ax or new_axes()
    ax.loglog(sizes, values, "o", color=DATA, label=label)
    for slope, style in ((hurst, "-"), (0.5, ":")):
        line = centre[1] * (sizes / centre[0]) ** slope
        ax.loglog(sizes, line, style, color=MODEL, label=f"H = {slope:.3g}")
    ax.set(xlabel="window size", ylabel=name)
    label_log_axis(ax.xaxis, *ax.get_xlim())
    label_log_axis(ax.yaxis, *ax.get_ylim())
    ax.legend()
    return ax


def _has_bandwidth(estimator: Any) -> bool:
    return isinstance(estimator, LongMemoryRegressor) and hasattr(estimator, "bandwidth")


def _data(y: Any, name: str, estimator: LongMemoryRegressor) -> RegressionData:
    """The series of a fitted model; or else y, as the estimator would take it."""
    if isinstance(y, BaseEstimator):
        result = result_of(y)
        data = result.training.for_lags().data(result.estimate.mean, result.data.seasonal_lags)
        require_no_gaps(data.y, name)
        return data
    if estimator.boxcox is not None:
        training = Training.of(read_rows(None, y), plan_of(estimator).scale)
        y = training.by_row(training.transformed(training.y))
    return read_data(y, name, estimator.trend, estimator.seasons)


def _first_step(estimator: LongMemoryRegressor, data: RegressionData) -> MemoryFit:
    """The estimate of d alone, by a two-step estimator."""
    method = plan_of(estimator).method
    assert isinstance(method, TwoStepMethod)
    return method.first_estimate(data)

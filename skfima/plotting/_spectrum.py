"""The picture of a fit by frequency."""

from typing import Any

import numpy as np

from skfima._inference.data import RegressionData
from skfima._model.differences import Differences
from skfima._typing import Array
from skfima.estimators._unwrap import result_of
from skfima.plotting._canvas import MODEL, SECOND, label_log_axis, new_axes
from skfima.plotting._time import index_periods, model_periods


def plot_spectrum(model: Any, *, ax: Any = None) -> Any:
    """The fitted spectrum over the periodogram of y less its mean terms, on log-log axes.

    The top axis gives the period. The smoothed periodogram is a moving average that widens with the
    frequency, taken with the slope of d removed. Where the model fits, the two lines agree.

    A non-stationary series is differenced first, and its periodogram scaled back. Missing values
    are replaced by their conditional means, which lowers the high frequencies.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    result = result_of(model)
    process, y = result.estimate.process, result.data.y.copy()
    y[np.isnan(y)] = result.conditional.interpolate()[0]
    n_diffs = max(process.n_diffs, round(process.d - 0.25))
    filled = RegressionData(y, result.data.design, result.data.mean, process.seasonal_lags)
    frequencies, power = filled.residuals(n_diffs).periodogram()
    gain = 2 * np.pi * Differences(n_diffs, process.seasonal_lags).gain(frequencies)
    # Within a step of a seasonal frequency, the difference leaves nothing but leakage.
    lags = np.array(process.seasonal_lags)[:, None]
    is_off = np.abs(np.sin(lags * frequencies / 2)) >= 0.9 * np.sin(np.pi * lags / len(y))
    off_season = is_off.all(axis=0)
    frequencies, power = frequencies[off_season], power[off_season] / gain[off_season]
    grid = np.geomspace(frequencies[0], np.pi, 500)
    # The ripples of a long lag need every frequency.
    if result.estimate.spec.longest_lag > 4 or len(lags):
        grid = frequencies[:: 1 + len(frequencies) // 20_000]
    density = result.estimate.sigma2 / (2 * np.pi) * process.spectrum(grid)

    ax = ax or new_axes()
    dots = {"markersize": 3, "rasterized": len(power) > 5_000}
    ax.loglog(frequencies, power, ".", color="0.6", label="periodogram", **dots)
    label = f"model, d = {result.estimate.d:.3f}"
    if tempering := getattr(process.noise, "tempering", 0.0):
        label += f", tempering = {tempering:.2g}"
    ax.loglog(grid, density, color=MODEL, linewidth=2, label=label, zorder=3)
    smoothed = _smoothed(frequencies, power, process.d)
    ax.loglog(*smoothed, color=SECOND, linewidth=1.3, label="smoothed", zorder=4)
    ax.set(xlabel="frequency (radians per step)", ylabel="spectral density")
    label_log_axis(ax.xaxis, *ax.get_xlim())
    if not ax.child_axes:
        top = ax.secondary_xaxis("top", functions=(_reciprocal, _reciprocal))
        top.set_xlabel("period (steps)")
        periods = sorted({*model_periods(result), *index_periods(result)})
        label_log_axis(top.xaxis, 2, len(y), periods)
    ax.legend(loc="lower left" if process.d > -0.1 else "upper left", fontsize="small")
    return ax


def _reciprocal(x: Array) -> Array:
    """Convert a frequency to its period, or a period to its frequency."""
    return 2 * np.pi / np.maximum(x, 1e-300)


def _smoothed(frequencies: Array, power: Array, d: float) -> tuple[Array, Array]:
    """Return some of the frequencies, and a smoothed periodogram at them.

    The slope of d is divided out first, or the lowest frequencies would swamp each mean.
    """
    slope = (2 * np.sin(frequencies / 2)) ** (-2 * d)
    flat = power / slope
    centres = np.unique(np.geomspace(1, len(power), 400).round().astype(int)) - 1
    means = []
    for centre in centres:
        reach = 2 + int(max(np.sqrt(centre) / 2, centre / 25))
        near = np.arange(max(centre - reach, 0), min(centre + reach + 1, len(power)))
        means.append(np.average(flat[near], weights=reach + 1 - np.abs(near - centre)))
    return frequencies[centres], np.array(means) * slope[centres]

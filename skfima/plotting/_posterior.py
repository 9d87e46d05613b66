"""The picture of a posterior."""

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from skfima._fitted.averaged import AveragedResult
from skfima._inference.bayes.posterior import quantiles
from skfima.estimators._unwrap import result_of
from skfima.plotting._canvas import DATA, MODEL, new_axes

# The density is a histogram of _BINS bins, smoothed by a kernel that is _SMOOTHING bins wide.
_BINS, _SMOOTHING = 400, 7.0


def plot_posterior(model: Any, *, ax: Any = None) -> Any:
    """The posterior density of d over all the models, with its median and 95% interval.

    Parameters
    ----------
    model : fitted BayesianARFIMA
        Or a pipeline or search that ends in one.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    if not isinstance(result := result_of(model), AveragedResult):
        raise TypeError(
            "plot_posterior needs a fitted BayesianARFIMA. For others, use plot_profile."
        )
    d, weights = result.posterior.d
    first, low, high, last = quantiles(d, weights, np.array([0.001, 0.025, 0.975, 0.999]))
    margin = 0.08 * (last - first)
    heights, edges = np.histogram(d, _BINS, (first - margin, last + margin), True, weights)
    grid, density = (edges[1:] + edges[:-1]) / 2, gaussian_filter1d(heights, _SMOOTHING)

    ax = ax or new_axes()
    ax.plot(grid, density, color=MODEL, label="posterior")
    inside = (grid >= low) & (grid <= high)
    ax.fill_between(grid, density, where=inside, color=MODEL, alpha=0.2, linewidth=0, label="95%")
    ax.axvline(result.d, color=DATA, linestyle="--", label=f"median, d = {result.d:.2f}")
    ax.set(xlabel="d", ylabel="density", ylim=(0, None))
    ax.legend()
    return ax

"""The picture of a multifractal analysis."""

from typing import Any

import numpy as np

from skfima.plotting._canvas import MODEL, label_log_axis, new_axes
from skfima.results import MultifractalResult


def plot_multifractal(result: MultifractalResult, *, ax: Any = None) -> Any:
    """F against the window for each q, the exponents h(q), and the singularity spectrum.

    Parameters
    ----------
    result : MultifractalResult
        What `skfima.memory.multifractal_fluctuation` returned.
    ax : three matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    array of matplotlib Axes
        The axes that were drawn on.
    """
    if not isinstance(result, MultifractalResult):
        raise TypeError("result must be what memory.multifractal_fluctuation(y) returned.")
    axes = new_axes(abreast=3) if ax is None else np.ravel(ax)
    if len(axes) != 3:
        raise ValueError(f"ax must be three Axes, for F, h(q) and the spectrum; got {len(axes)}.")
    from matplotlib import colormaps

    (curves, exponents, spectrum), count = axes, len(result.hurst)
    colors = colormaps["viridis"](np.linspace(0, 0.9, count))
    named = np.rint(np.linspace(0, count - 1, 5))  # a longer legend would hide the curves
    for i, (q, values) in enumerate(result.fluctuations.items()):
        label = f"q = {q:g}" if i in named else None
        curves.loglog(values.index, values, marker=".", color=colors[i], label=label)
    curves.set(xlabel="window size", ylabel="fluctuation")
    label_log_axis(curves.xaxis, *curves.get_xlim())
    label_log_axis(curves.yaxis, *curves.get_ylim())
    curves.legend(fontsize="small", reverse=True)
    exponents.plot(result.hurst.index, result.hurst, marker="o", color=MODEL)
    exponents.set(xlabel="q", ylabel="h(q)", title=f"width {result.width:.2f}")
    spectrum.plot(result.spectrum["alpha"], result.spectrum["f"], marker="o", color=MODEL)
    spectrum.set(xlabel="alpha", ylabel="f(alpha)")
    return axes

"""The picture of a break in the mean."""

from typing import Any

import numpy as np

from skfima.estimators._unwrap import result_of
from skfima.plotting._canvas import DATA, MODEL, SECOND, label_with_name, new_axes
from skfima.plotting._time import draw_series, label_time_axis, times_of
from skfima.results import BreakResult


def plot_break(model: Any, result: BreakResult, *, ax: Any = None) -> Any:
    """The series with its mean fitted with and without a break, above the likelihood ratio by date.

    Parameters
    ----------
    model : fitted estimator
        The model that was tested.
    result : BreakResult
        What `skfima.diagnostics.break_test` returned for it.
    ax : two matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    array of matplotlib Axes
        The axes that were drawn on.
    """
    if not isinstance(result, BreakResult):
        raise TypeError("result must be what diagnostics.break_test(model) returned.")
    training = result_of(model).training
    if not training.index(np.flatnonzero(~np.isnan(training.y))).equals(result.means.index):
        raise ValueError("result is of another series. Pass diagnostics.break_test(model).")
    axes = new_axes(stacked=2) if ax is None else np.ravel(ax)
    if len(axes) != 2:
        raise ValueError(f"ax must be two Axes, for the series and the ratios; got {len(axes)}.")
    (upper, lower), given = axes, np.sort(training.grid.given)
    times = times_of(training.index(given))
    draw_series(upper, times, training.y[given], linewidth=0.8)
    for name, color in (("without", SECOND), ("with", MODEL)):
        d = result.d if name == "with" else result.d_without
        label = f"{name} a break, d = {d:.2f}"
        mean = result.means[name].reindex(training.index(given))  # so a gap stays open
        upper.plot(times, mean, color=color, label=label)
    label_with_name(upper.yaxis, training.name or "y")
    dates = times_of(result.ratios.index)
    lower.plot(dates, result.ratios, color=MODEL)
    best = int(result.ratios.argmax())
    label = f"{result.ratios.index[[best]].astype(str)[0]}, p = {result.pvalue:.3f}"
    lower.axvline(dates[best], color=DATA, linestyle="--", label=label)
    lower.set(ylabel="likelihood ratio", ylim=(0, None), xlim=upper.get_xlim())
    label_time_axis(lower, times)
    upper.legend()
    lower.legend()
    return axes

"""The picture of an estimate that moves through time."""

from typing import Any

import pandas as pd

from skfima._inference.uncertainty.significance import normal_interval
from skfima._input.calendar.timeline import read_labels
from skfima._input.parameters import check_choice, check_coverage
from skfima.plotting._canvas import MODEL, new_axes
from skfima.plotting._time import label_time_axis, times_of


def plot_rolling(
    table: pd.DataFrame, *, column: str = "d", coverage: float = 0.95, ax: Any = None
) -> Any:
    """The estimate in each window, with its confidence band.

    The band holds for each window alone. Windows overlap, so the estimate moves smoothly, and it
    leaves the band of a constant d more often than the coverage suggests.

    Parameters
    ----------
    table : DataFrame
        The result of `skfima.fit_rolling`.
    column : {"d", "hurst"}, default="d"
        The estimate to draw.
    coverage : float, default=0.95
        The confidence level of the band. A method with no standard error has no band.
    ax : Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from skfima import fit_rolling, memory
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.plotting import plot_rolling
    >>> plot_rolling(fit_rolling(memory.local_whittle, load_nile_minima(), 200)).get_ylabel()
    'd'
    """
    column, coverage = check_choice("column", column, ("d", "hurst")), check_coverage(coverage)
    if not isinstance(table, pd.DataFrame) or not {column, "d_stderr"} <= set(table.columns):
        raise ValueError(
            f"table needs the columns {column} and d_stderr. Pass the result of fit_rolling."
        )
    labels, order = read_labels(table.index)
    times = times_of(table.index if labels is None else labels)
    table = table if order is None else table.iloc[order]
    ax = new_axes() if ax is None else ax
    ax.plot(times, table[column], color=MODEL, label="estimate")
    if table["d_stderr"].notna().any():
        band = normal_interval(table[column], table["d_stderr"], coverage)
        label = f"{100 * coverage:g}% interval"
        ax.fill_between(
            times, band["lower"], band["upper"], color=MODEL, alpha=0.2, lw=0, label=label
        )
        ax.legend()
    label_time_axis(ax, times)
    ax.set_ylabel("d" if column == "d" else "Hurst exponent")
    return ax

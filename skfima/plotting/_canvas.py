"""Axes to draw on. matplotlib is imported only when some are needed."""

from typing import Any

DATA, MODEL = "0.45", "C0"


def new_axes(columns: int = 1) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install skfima with its 'plot' extra, skfima[plot], or run "
            "pip install matplotlib."
        ) from error
    size = (7.5, 4) if columns == 1 else (4 * columns, 3.5)
    return pyplot.subplots(1, columns, figsize=size, layout="constrained")[1]

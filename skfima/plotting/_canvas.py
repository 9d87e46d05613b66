"""Axes to draw on. matplotlib is imported only when some are needed."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

DATA, MODEL, SECOND = "0.45", "C0", "C1"

_MOST_TICKS = 8


def new_axes(side: int = 1, stacked: int = 0, abreast: int = 0) -> Any:
    """One Axes, a square of them, a stack that shares its horizontal axis, or a row."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install skfima with its 'plot' extra, skfima[plot], or run "
            "pip install matplotlib."
        ) from error
    if stacked:
        return pyplot.subplots(stacked, sharex=True, figsize=(7.5, 5.5), layout="constrained")[1]
    if abreast:
        return pyplot.subplots(1, abreast, figsize=(3.6 * abreast, 3.6), layout="constrained")[1]
    size = (7.5, 4) if side == 1 else (5 * side, 3.2 * side)
    return pyplot.subplots(side, side, figsize=size, layout="constrained")[1]


def label_with_name(axis: Any, name: Hashable) -> None:
    """Label the axis with a name from the data, whose dollar signs do not start a formula.

    They are escaped, because ``parse_math=False`` would also hold for a label that is set later.
    """
    text = str(name)
    axis.set_label_text(text.replace("$", r"\$") if axis.label.get_parse_math() else text)


def label_log_axis(axis: Any, low: float, high: float, wanted: Sequence[float] = ()) -> None:
    """Plain numbers that stay apart: the ``wanted`` ones, and the roundest that fit between."""
    room, ticks = math.log(high / low) / _MOST_TICKS, list[float]()
    decades = [10.0**k for k in range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)]
    leading = (
        (1,) if high > 2_000 * low else (1, 2, 5) if high > 8 * low else (1, 2, 5, 3, 4, 7, 1.5)
    )
    for tick in [*wanted, *(digit * decade for digit in leading for decade in decades)]:
        if low <= tick <= high and all(abs(math.log(tick / other)) >= room for other in ticks):
            ticks.append(tick)
    ticks.sort()
    axis.set_ticks(ticks, [f"{round(tick, 2) if tick > 1 else tick:,.10g}" for tick in ticks])
    axis.set_minor_formatter("")

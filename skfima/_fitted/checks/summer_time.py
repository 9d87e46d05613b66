"""A change of the clocks, across which a daily pattern in elapsed time may be an hour off."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import instants, wall_times
from skfima._input.calendar.timeline import Timeline
from skfima._warnings import PendingWarning
from skfima.exceptions import ClockChangeWarning, Remedy

_REMEDY = Remedy(
    "if the pattern keeps to the clock, as people do, fit y.tz_localize(None).groupby(level=0)"
    ".mean(); if it keeps to the sun, y.tz_convert('UTC') ends this warning"
)


def clock_change(
    timeline: Timeline | None, periods: Iterable[float], steps: int = 0
) -> tuple[PendingWarning, ...]:
    """A warning if a model of the day or the week spans a change of the clocks.

    It looks at the rows of the timeline, or else at this many ``steps`` after them.
    """
    if timeline is None or getattr(timeline.labels, "tz", None) is None:
        return ()
    if timeline.calendar.on_wall_clock or timeline.open_slots is not None:
        return ()
    (step,) = np.diff(instants(timeline.at(timeline.positions[0] + np.arange(2))))
    in_day = np.timedelta64(1, "D") / step
    if in_day < 2 or not {in_day, 7 * in_day} & set(periods):
        return ()
    labels = (
        timeline.at(timeline.positions[-1] + np.arange(steps + 1)) if steps else timeline.labels
    )
    if not len(changes := np.flatnonzero(np.diff(wall_times(labels) - instants(labels)))):
        return ()
    fact = (
        f"The clocks change on {pd.Timestamp(labels[changes[0] + 1]).date()}, but the model's day "
        "is 24 elapsed hours, so its pattern moves against the clock from then on."
    )
    return (PendingWarning(ClockChangeWarning, fact, (_REMEDY,)),)

"""The ``seasons`` argument, and the periods that an index implies."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import joined, wall_times
from skfima._input.calendar.slots import Slots
from skfima._input.calendar.timeline import Timeline
from skfima._input.containers import period_starts
from skfima._input.parameters import check_choice, check_integer, check_real
from skfima._limits import MAX_HARMONICS
from skfima._typing import Array

_DAY = 86_400.0
_YEAR = 365.25 * _DAY
# A pattern has to hold for this share of the labels. Summer time may then break it, but holidays in
# every other month end it.
_USUALLY = 0.95


class SeasonRequest(NamedTuple):
    counts: Mapping[float, int | None]
    """The harmonics of each period; None where they are to be chosen. A whole period is an int."""
    from_index: bool = False


def read_seasons(seasons: Any, timeline: Timeline | None = None) -> SeasonRequest:
    """Check the ``seasons`` argument. ``"auto"`` takes its periods from the timeline."""
    if isinstance(seasons, str):
        check_choice("seasons, if it is not a period, a list or a dict,", seasons, ("auto",))
        periods = calendar_periods(timeline)
        return SeasonRequest(dict.fromkeys(map(_period, periods)), from_index=True)
    if isinstance(seasons, Mapping):
        return SeasonRequest({_period(p): _count(_period(p), k) for p, k in seasons.items()})
    if isinstance(seasons, tuple) and len(seasons) == 4 and seasons[1] in (0, 1):
        raise ValueError(f"seasons={seasons} looks like (P, D, Q, s). Pass that as seasonal_order.")
    if isinstance(seasons, list | tuple | np.ndarray):
        return SeasonRequest(dict.fromkeys(map(_period, np.array(seasons, object).reshape(-1))))
    return SeasonRequest({} if seasons is None else {_period(seasons): None})


def _period(value: Any) -> float:
    period = check_real("Each period in seasons, a number of steps such as 12 or 365.25,", value)
    if period < 2:
        raise ValueError(
            f"seasons has the period {period:g}, but the shortest cycle that a series can show is "
            "2 steps. Give the number of steps in one cycle, such as 12 for monthly values."
        )
    return int(period) if period.is_integer() else period


def _count(period: float, value: Any) -> int | None:
    if value is None:
        return None
    count = check_integer(f"The number of harmonics of the period {period:g}", value, 0)
    if count > (most := min(int(period // 2), MAX_HARMONICS)):
        cause = "has only" if most == period // 2 else "is limited to"
        raise ValueError(
            f"seasons asks for {count} harmonics of the period {period:g}, which {cause} {most}. "
            f"Pass at most {{{period:g}: {most}}}, or the period alone to have them chosen."
        )
    return count


def calendar_periods(timeline: Timeline | None) -> list[float]:
    """The steps in a day, a week and a year, where the series covers one at least twice."""
    if timeline is None or len(timeline.labels) < 4:
        return []
    if (seconds := _seconds(timeline.labels)) is None:
        return []
    if calendar := timeline.open_slots:
        periods = _open_periods(timeline, calendar, seconds)
    else:
        periods = _even_periods(timeline, seconds)
    return sorted({p for p in periods if 2 <= p <= (timeline.positions[-1] + 1.5) / 2})


def _open_periods(timeline: Timeline, calendar: Slots, seconds: Array) -> list[float]:
    """The periods of a day, a week and a year, counted in open slots.

    A day counts only if each has the same number of slots. A year's period is net of closures.
    """
    match, positions = calendar.match(timeline.labels), timeline.positions
    open_share = positions[-1] / match.steps.sum() if match else 1.0
    periods = [round(float(calendar.per_year * open_share), 2)]
    if calendar.cycle == "week":
        periods.append(calendar.repeats_after)
    elif calendar.per_year >= 360:
        periods.append(_slots(seconds, positions, 7 * _DAY))
    if len(sizes := set(map(len, calendar.times))) == 1:
        periods.append(sizes.pop())
    return periods


def _even_periods(timeline: Timeline, seconds: Array) -> list[float]:
    labels, positions = timeline.labels, timeline.positions
    steps = np.diff(seconds) / np.diff(positions)
    is_even = np.mean(np.isclose(steps, np.median(steps))) >= _USUALLY
    step = float(np.median(steps) if is_even else (seconds[-1] - seconds[0]) / positions[-1])
    periods = [round(_YEAR / step, 2)]
    if labels.dtype.kind == "f" or (not is_even and step > 10 * _DAY):
        # Months differ in length, and decimal years are rounded.
        whole = round(periods[0])
        periods = [whole] if math.isclose(whole, periods[0], rel_tol=0.01) else periods
    if labels.dtype.kind != "f":
        for cycle in (7 * _DAY, _DAY):
            periods.append(round(cycle / step, 9) if is_even else _slots(seconds, positions, cycle))
    return periods


def require_same_step(ours: Timeline | None, theirs: Timeline | None) -> None:
    """Refuse dates with another step, on which a period in steps would be another cycle."""
    if ours is None or theirs is None:
        return
    steps = [step for line in (ours, theirs) if (step := _mean_step(line))]
    if len(steps) == 2 and not math.isclose(*steps, rel_tol=0.2):
        raise ValueError(
            "The model's seasonal periods are counted in the steps of its own series, and this "
            "one has steps of another length. Fit it afresh, or pass y.to_numpy() if the periods "
            "are right as they are."
        )


def steps_between(ours: Timeline | None, theirs: Timeline | None, period: float) -> int | None:
    """The steps from our first date to theirs, as a cycle of this period counts them.

    It is None unless both are dated in the same way.
    """
    if ours is None or theirs is None or ours.labels.dtype.kind != theirs.labels.dtype.kind:
        return None
    try:
        firsts = joined(ours.labels[:1], ours.conform(theirs.labels[:1]))
    except ValueError:
        return None
    if (seconds := _seconds(firsts)) is None or (own := _seconds(ours.labels)) is None:
        return None
    if period % 1 or not ours.follows(int(period)) or not seconds[1]:
        return round(seconds[1] / own[-1] * ours.positions[-1])
    assert ours.open_slots is not None
    slots = ours.open_slots.counts(firsts.sort_values())
    return None if slots is None else int(np.sign(seconds[1]) * (slots[1] - slots[0]))


def _mean_step(timeline: Timeline) -> float | None:
    """The mean length of a step in seconds, or None if the labels do not show it."""
    if isinstance(timeline.calendar, Slots):
        return _YEAR / timeline.calendar.per_year
    seconds, count = _seconds(timeline.labels), timeline.positions[-1]
    return seconds[-1] / count if seconds is not None and count else None


def _seconds(labels: pd.Index) -> Array | None:
    """The seconds since the first label on the wall clock; None if the labels are not times."""
    if isinstance(labels, pd.PeriodIndex):
        labels = period_starts(labels)
    if labels.dtype.kind == "f":
        are_years = labels[0] >= 1_000 and labels[-1] <= 3_000
        return (labels.to_numpy() - labels[0]) * _YEAR if are_years else None
    if labels.dtype.kind not in "mM":
        return None
    times = labels.to_numpy() if labels.dtype.kind == "m" else wall_times(labels)
    return (times - times[0]) / np.timedelta64(1, "s")


def _slots(seconds: Array, positions: Array, cycle: float) -> int:
    """The steps from a label to the one a cycle later, if that is usually the same; or else 0."""
    later = np.minimum(np.searchsorted(seconds, seconds + cycle), len(seconds) - 1)
    counts = (positions[later] - positions)[seconds[later] == seconds + cycle]
    usual = int(np.median(counts)) if len(counts) else 0
    return usual if usual and np.mean(counts == usual) >= _USUALLY else 0

"""Arrays, indexes and records as plain data that no version of NumPy or pandas is tied to."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import (
    Calendar,
    Duration,
    Months,
    Numbers,
    Offset,
    Periods,
    instants,
    ordinals,
    with_freq,
)
from skfima._input.calendar.grid import TimeGrid
from skfima._input.calendar.slots import Slots
from skfima._input.calendar.timeline import Timeline
from skfima._typing import Array

State = dict[str, Any]

_CALENDARS = {kind.kind: kind for kind in (Numbers, Periods, Duration, Months, Offset, Slots)}


def encode_array(array: Array) -> State:
    return {"dtype": array.dtype.str, "shape": array.shape, "bytes": array.tobytes()}


def decode_array(state: State) -> Array:
    dtype = np.dtype(state["dtype"])
    array = np.frombuffer(state["bytes"], dtype).reshape(state["shape"])
    return array.astype(dtype.newbyteorder("="))


def encode_name(name: Any) -> Any:
    if isinstance(name, np.generic):
        name = name.item()
    if isinstance(name, tuple):
        return tuple(map(encode_name, name))
    return name if name is None or type(name) in (str, int, float, bool) else str(name)


def encode_grid(grid: TimeGrid) -> State:
    state: State = {"values": encode_array(grid.values), "timeline": None}
    if timeline := grid.timeline:
        state["timeline"] = {
            "labels": _encode_index(timeline.labels),
            "positions": encode_array(timeline.positions),
            "clock": (timeline.calendar.kind, dataclasses.asdict(timeline.calendar)),
            "reordered": timeline.reordered,
            "arrow_type": timeline.arrow_type,
        }
    return state


def decode_grid(state: State) -> TimeGrid:
    timeline = None
    if stored := state["timeline"]:
        calendar = _decode_calendar(*stored["clock"])
        labels, positions = _decode_index(stored["labels"]), decode_array(stored["positions"])
        timeline = Timeline(
            labels, positions, calendar, stored["reordered"], stored.get("arrow_type")
        )
    return TimeGrid(decode_array(state["values"]), timeline)


def _decode_calendar(kind: str, fields: State) -> Calendar:
    if kind == "weekdays":  # the form of business days that format 1 has
        days = tuple(day for day, is_open in enumerate(fields["mask"]) if is_open == "1")
        return Slots("week", days, holiday=fields["holiday"])
    return _CALENDARS[kind](**fields)


def _encode_index(index: pd.Index) -> State:
    state: State = {"name": encode_name(index.name)}
    if isinstance(index, pd.RangeIndex):
        return state | {"range": (index.start, index.stop, index.step)}
    if freq := _offset_of(index):
        state["freq"] = dataclasses.asdict(freq)
    if isinstance(index, pd.PeriodIndex):
        return state | {"ordinals": encode_array(ordinals(index))}
    if getattr(index, "tz", None) is not None:
        state["tz"] = _encode_zone(index.tz)
    return state | {"values": encode_array(instants(index))}


def _offset_of(index: pd.Index) -> Offset | None:
    if isinstance(index, pd.DatetimeIndex):
        return Offset.declared_by(index)
    return None if getattr(index, "freq", None) is None else Offset.of(index.freq)


def _decode_index(state: State) -> pd.Index:
    if "range" in state:
        return pd.RangeIndex(*state["range"], name=state["name"])
    freq = Offset(**state["freq"]).freq if "freq" in state else None
    if "ordinals" in state:
        values = decode_array(state["ordinals"])
        return pd.PeriodIndex.from_ordinals(values, freq=freq, name=state["name"])
    index = pd.Index(decode_array(state["values"]), name=state["name"])
    if "tz" in state:
        index = index.tz_localize("UTC").tz_convert(state["tz"])
    return with_freq(index, freq)


def _encode_zone(zone: Any) -> Any:
    """The zone's name, or the zone itself if pandas would not read that name as the same zone."""
    try:
        named = pd.DatetimeTZDtype(tz=str(zone))
    except (KeyError, ValueError, TypeError, OSError):
        return zone
    return str(zone) if named == pd.DatetimeTZDtype(tz=zone) else zone

"""The labels and columns of pandas, polars, Arrow and xarray objects. Only pandas is imported."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

_MICROSECONDS_IN_A_DAY = 86_400e6


def index_of(values: Any) -> pd.Index | None:
    """The row labels, if the container has any. An xarray has those of its first dimension."""
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.index
    if not (hasattr(values, "indexes") and isinstance(getattr(values, "dims", None), tuple)):
        return None
    index = values.indexes.get(values.dims[0]) if values.dims else None
    return _model_times(index) if hasattr(index, "date_type") else index


def _model_times(index: Any) -> pd.Index:
    """A climate model's dates, which pandas may not have, as months or else as a count of days."""
    months = 12 * (index.year - 1970) + index.month - 1
    if len(set(months)) == len(months):
        return pd.PeriodIndex.from_ordinals(months, freq="M", name=index.name)
    return pd.Index(index.asi8 / _MICROSECONDS_IN_A_DAY, name=index.name)


def columns_of(values: Any) -> list[tuple[Hashable, Any]]:
    """The name and the values of each column of a frame; none for any other container."""
    if isinstance(values, pd.DataFrame):
        return list(values.items())
    if not hasattr(values, "shape") or hasattr(values, "dims"):
        return []
    names = getattr(values, "column_names", None) or getattr(values, "columns", [])
    return [(name, values[name]) for name in names]


def is_row(values: Any, names: Any) -> bool:
    """Whether this is one row of a frame with these columns, as ``frame.iloc[i]`` gives it."""
    return (
        isinstance(values, pd.Series)
        and len(values) == len(names)
        and set(values.index) == set(names)
    )

"""The labels and columns of pandas, polars, Arrow and xarray objects. Only pandas is imported."""

import sys
from collections.abc import Hashable
from typing import Any

import pandas as pd

_MICROSECONDS_IN_A_DAY = 86_400e6
_DAYS_IN_A_YEAR = {"noleap": 365, "all_leap": 366, "360_day": 360}


def is_xarray(values: Any) -> bool:
    return hasattr(values, "indexes") and isinstance(getattr(values, "dims", None), tuple)


def index_of(values: Any) -> pd.Index | None:
    """The row labels, if the container has any. An xarray has those of its first dimension."""
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.index
    if not is_xarray(values):
        return None
    index = values.indexes.get(values.dims[0]) if values.dims else None
    return _model_times(index) if hasattr(index, "date_type") else index


def _model_times(index: Any) -> pd.Index:
    """A climate model's dates, which pandas may not have, as months, decimal years or days."""
    months = 12 * (index.year - 1970) + index.month - 1
    if len(set(months)) == len(months):
        return pd.PeriodIndex.from_ordinals(months, freq="M", name=index.name)
    days, year = index.asi8 / _MICROSECONDS_IN_A_DAY, _DAYS_IN_A_YEAR.get(index.calendar)
    return pd.Index(1970 + days / year if year else days, name=index.name)


def as_one_column(X: Any) -> Any:
    """A single labelled regressor as a frame. Any other X stays as it is."""
    if is_xarray(X) and X.ndim == 1:
        X = pd.Series(X.to_numpy(), index_of(X), name=X.name)
    return X.to_frame() if isinstance(X, pd.Series) else X


def period_starts(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """``to_timestamp``, which before pandas 3 reaches only the years 1677 to 2262."""
    try:
        return periods.to_timestamp()
    except pd.errors.OutOfBoundsDatetime:
        seconds = periods.asfreq("s", how="start").astype("int64").to_numpy()
        return pd.DatetimeIndex(seconds.astype("M8[s]"), name=periods.name)


def column_names(values: Any) -> list[Hashable] | None:
    """The names of a frame's columns; None for any other container.

    The ``columns`` of an Arrow table are its data, and those of other frames are their names.
    """
    if not hasattr(values, "shape") or isinstance(values, pd.Series):
        return None
    if isinstance(values, pd.DataFrame):
        return list(values.columns)
    names = getattr(values, "column_names", None)
    names = getattr(values, "columns", None) if names is None else names
    return None if names is None or hasattr(values, "dims") else list(names)


def columns_of(values: Any) -> list[tuple[Hashable, Any]]:
    """The name and the values of each column of a frame; none for any other container."""
    if isinstance(values, pd.DataFrame):
        return list(values.items())
    names = column_names(values) or []
    if names and hasattr(values, "column_names"):  # Arrow's names may repeat
        return list(zip(names, values.columns, strict=True))
    return [(name, values[name]) for name in names]


def as_frame(table: Any) -> pd.DataFrame:
    """A table of pandas, polars or Arrow, or a Series, as a pandas frame."""
    if isinstance(table, pd.Series | pd.DataFrame):
        return pd.DataFrame(table)
    if not column_names(table):
        raise TypeError(
            f"Only a table has columns to name; got a {type(table).__name__}. Pass axis instead."
        )
    try:
        return table.to_pandas()
    except ImportError:  # polars converts through pyarrow, which may not be installed
        return pd.DataFrame({name: column.to_list() for name, column in columns_of(table)})


def with_readable_names(values: Any) -> Any:
    """The container in a form whose column names scikit-learn records and checks.

    It overlooks those of an Arrow record batch, which therefore becomes a table.
    """
    arrow = sys.modules.get("pyarrow")
    return arrow.table(values) if arrow and isinstance(values, arrow.RecordBatch) else values


def without_dictionary(values: Any) -> Any:
    """An Arrow array of categories as its values, and any other container as it is.

    Converted straight to NumPy, a chunked one has a category in place of each null.
    """
    kind = getattr(values, "type", None)
    return values.cast(values.type.value_type) if _is_arrow_dictionary(kind) else values


def _is_arrow_dictionary(kind: Any) -> bool:
    return type(kind).__name__ == "DictionaryType"


def n_categories(column: Any) -> int:
    """The number of categories in a column of pandas, polars or Arrow; 0 if it has none."""
    dtype = getattr(column, "dtype", None)
    if isinstance(dtype, pd.CategoricalDtype):
        return len(dtype.categories)
    if isinstance(dtype, pd.ArrowDtype):
        column = column.array.__arrow_array__()
    if _is_arrow_dictionary(getattr(column, "type", None)):
        return len(without_dictionary(column).drop_null().unique())
    return column.drop_nulls().n_unique() if type(dtype).__name__ in ("Categorical", "Enum") else 0


def is_row(values: Any, names: Any) -> bool:
    """Whether this is one row of a frame with these columns, as ``frame.iloc[i]`` gives it."""
    return (
        isinstance(values, pd.Series)
        and len(values) == len(names)
        and set(values.index) == set(names)
    )

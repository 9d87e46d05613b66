"""Numbers in any container, as float64 arrays that belong to us."""

import datetime
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from skfima._input.containers import columns_of, n_categories, without_dictionary
from skfima._limits import MAGNITUDE
from skfima._typing import Array

_SEVERAL = "Pass regressors first, as fit(X, y), and use fit_many or axis for several series."
_TIMES = datetime.date | datetime.time | datetime.timedelta | pd.Period | np.datetime64


def as_floats(name: str, values: Any) -> Array:
    """A float64 copy, with NaN for whatever the container marks as missing."""
    if sparse.issparse(values):
        raise TypeError(f"{name} is sparse, and sparse input is not supported. Use .toarray().")
    if isinstance(values, np.ma.MaskedArray):
        missing = np.ma.getmaskarray(values)
        floats = np.full(values.shape, np.nan)
        floats[~missing] = as_floats(name, np.asarray(values.data)[~missing])
        return floats
    if not holds_only_numbers(values) and (columns := columns_of(values)):
        # Converted as a whole, a polars frame turns its dates into numbers.
        return np.column_stack([_from_column(name, *column) for column in columns])
    try:
        array = np.asarray(without_dictionary(values))
    except ValueError as error:
        raise ValueError(f"The rows of {name} differ in length. Pad them with NaN.") from error
    kind = array.dtype.kind
    if kind == "O" and array.ndim:
        return _from_objects(name, array)
    if kind == "c":
        raise ValueError(f"Complex data not supported: pass the real part of {name}, or its size.")
    if kind in "SUT":
        raise _text_error(name, array.flat[0] if array.size else "")
    if kind in "mM":
        raise _date_error(name)
    if kind not in "biuf":
        raise TypeError(
            f"{name} must be an array, list, Series or frame of numbers; got "
            f"{type(values).__name__}."
        )
    with np.errstate(over="ignore"):  # a long double past the range is reported as infinite
        return np.array(array, dtype=np.float64, order="C")


def holds_only_numbers(values: Any) -> bool:
    return isinstance(values, pd.DataFrame) and all(t.kind in "biuf" for t in set(values.dtypes))


def _from_column(name: str, label: Hashable, column: Any) -> Array:
    try:
        floats = as_floats(name, column)
        if floats.ndim != 1:
            raise TypeError(f"Every value of {name} must be a real number, and not a list.")
    except (TypeError, ValueError) as error:
        raise type(error)(f"{error} The column is {label!r}.") from None
    return floats


def _from_objects(name: str, array: Array) -> Array:
    present = ~pd.isna(array)
    for value in {type(value): value for value in array[present]}.values():
        if isinstance(value, str | bytes):
            raise _text_error(name, value)
        if isinstance(value, _TIMES):
            raise _date_error(name)
        if isinstance(value, complex | np.complexfloating):
            as_floats(name, [value])
    floats = np.full(array.shape, np.nan)
    try:
        floats[present] = array[present].astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"Every value of {name} must be a real number: {error}.") from error
    return floats


def _text_error(name: str, example: Any) -> ValueError:
    return ValueError(
        f"{name} holds text, such as {str(example)!r}. Convert numbers with pandas.to_numeric, "
        "encode categories as columns of numbers, and move dates to the index."
    )


def _date_error(name: str) -> ValueError:
    return ValueError(
        f"{name} holds dates or times. Move them to the index of a pandas object, as with "
        "frame.set_index('date'), and pass only the numbers."
    )


def check_finite(name: str, values: Array, *, allow_nan: bool = False) -> None:
    """Refuse infinities and numbers whose squares overflow; NaN too, unless it is allowed."""
    if not values.size:
        return
    largest = max(np.fmax.reduce(values, axis=None), -np.fmin.reduce(values, axis=None))
    if largest == np.inf:
        raise ValueError(
            f"{name} contains an infinite value (inf), as the logarithm of zero gives. Correct "
            f"it{', or mark it as missing with NaN' if allow_nan else ''}."
        )
    if largest > MAGNITUDE[1] or 0 < largest < MAGNITUDE[0]:
        raise ValueError(
            f"The largest value of {name} has size {largest:.1e}, and its square does not fit in "
            f"a float. Rescale {name} to between {MAGNITUDE[0]:g} and {MAGNITUDE[1]:g}."
        )
    if not allow_nan and np.isnan(values).any():
        raise ValueError(
            f"{name} contains NaN, and this needs every value. Fill the missing ones first: "
            "ARFIMA().fit(series).interpolate() estimates them."
        )


def as_series(name: str, values: Any, remedy: str = _SEVERAL) -> Array:
    """One series, from a vector or a single column. It may hold NaN."""
    floats = as_floats(name, values)
    if floats.ndim == 2 and floats.shape[1] == 1:
        floats = floats[:, 0]
    if floats.ndim != 1:
        raise ValueError(
            f"{name} should be a 1d array, one series, but has shape {floats.shape}. {remedy}"
        )
    check_finite(name, floats, allow_nan=True)
    return floats


def as_table(name: str, values: Any, *, may_be_empty: bool = False, hint: str = "") -> Array:
    """Read a table, which must have two dimensions, as floats."""
    floats = as_floats(name, values)
    if floats.ndim != 2:
        raise ValueError(
            f"{name} must have two dimensions, but has shape {floats.shape}. Reshape your data, as "
            f"with {name}.reshape(-1, 1) or {name}.to_frame() for one column.{hint}"
        )
    if not floats.size and not may_be_empty:
        raise ValueError(
            f"{name} has 0 {'feature' if len(floats) else 'sample'}(s) (shape={floats.shape}) "
            f"while a minimum of 1 is required.{hint}"
        )
    return floats


def as_regressors(values: Any, *, may_be_empty: bool = True) -> Array:
    """X, transposed so that each regressor is contiguous. It may hold NaN."""
    require_no_categories(values)
    hint = " In fit(X, y) the regressors come first, and a series with none is fitted by fit(y)."
    columns = np.ascontiguousarray(as_table("X", values, may_be_empty=may_be_empty, hint=hint).T)
    for column in columns:
        check_finite("X", column, allow_nan=True)
    return columns


def require_no_categories(X: Any) -> None:
    """Refuse categories that would share one slope. Two of them are a dummy variable."""
    for name, column in [] if holds_only_numbers(X) else columns_of(X):
        if (count := n_categories(column)) > 2:
            raise ValueError(
                f"The column {name!r} of X is categorical, with {count:,} "
                "categories, and one slope cannot stand for them. For months, weekdays or hours, "
                "drop it and pass their period as seasons, such as seasons=12. Otherwise encode "
                "it with OneHotEncoder(drop='first', sparse_output=False), or use astype(float) "
                "if it is a quantity."
            )

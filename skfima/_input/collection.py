"""Many series, read from a grid, a wide table, a mapping or the windows of one series."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from skfima._input.calendar.grid import TimeGrid, clock_of
from skfima._input.containers import columns_of, index_of, is_xarray
from skfima._input.parameters import check_integer, is_integer
from skfima._input.series import Rows, read_rows
from skfima._input.values import as_floats, as_series
from skfima._typing import Array

_FRAME_AXES: dict[Any, Any] = {"index": 0, "columns": 1}


@dataclass(frozen=True)
class Collection:
    """Series that are known by their positions. Their values are copied only when asked for."""

    names: pd.Index
    series: Callable[[int], tuple[Any, Any]]
    """A function from a position to that series' X and y, as ``fit`` takes them."""
    groups: Sequence[tuple[Array, int]]
    """The positions and the length of series that have the same times and regressors."""
    values: Callable[[Array], Array]
    """A function from positions in one group to a row of floats for each."""
    shaped: Callable[[Array], Any] | None = None
    """A function that gives a number for each series the form of the container, if it has one."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def longest(self) -> int:
        return max((length for _, length in self.groups), default=0)

    def name_of(self, position: int) -> str:
        name = self.names[position]
        return f"({', '.join(map(str, name))})" if isinstance(name, tuple) else str(name)

    def labelled(self, numbers: Array) -> Any:
        return self.shaped(numbers) if self.shaped else pd.Series(numbers, self.names)


def read_collection(data: Any, axis: Any, X: Any = None) -> Collection:
    """Read the series that run along an axis, which by default is the first. They share X."""
    if not isinstance(axis, Hashable):
        raise TypeError(f"axis must be one number, or one dimension's name; got {axis!r}.")
    if hasattr(data, "data_vars"):
        raise TypeError("The data are a Dataset. Pass one of its variables, as dataset['name'].")
    if is_xarray(data):
        return _from_xarray(data, time_dimension(data, axis), X)
    if isinstance(data, pd.DataFrame):
        axis = _check_axis(_FRAME_AXES.get(axis, axis), 2)
        if axis or all(
            dtype.kind in "biuf" and isinstance(dtype, np.dtype) for dtype in set(data.dtypes)
        ):
            values = data.to_numpy() if axis else data.to_numpy().T
            return from_grid(values, data.axes[axis], X, data.axes[1 - axis])
    if isinstance(data, Mapping) or columns_of(data):
        if _check_axis(axis, 2):
            raise ValueError(
                "Each entry of a dict, or column of this table, is a series. Leave axis out."
            )
        pairs = list(data.items()) if isinstance(data, Mapping) else columns_of(data)
        is_frame = isinstance(data, pd.DataFrame)
        names = data.columns if is_frame else pd.Index([name for name, _ in pairs])
        return from_list(names, [(X, y) for _, y in pairs])
    array = data if isinstance(data, np.ndarray) else as_floats("data", data)
    array = np.asarray(array) if isinstance(array, np.matrix) else array
    array = np.moveaxis(array, _check_axis(axis, array.ndim), -1)
    shape = array.shape[:-1]
    return from_grid(array, index_of(data), X, shaped=lambda numbers: numbers.reshape(shape)[()])


def _check_axis(axis: Any, ndim: int) -> int:
    name = f"axis, for data with {ndim} dimension(s),"
    return check_integer(name, 0 if axis is None else axis, -ndim, ndim - 1) % ndim


def time_dimension(data: Any, axis: Any) -> Hashable:
    """The dimension of an xarray along which its series run."""
    if is_integer(axis) or (axis is None and data.ndim <= 2):
        return data.dims[_check_axis(axis, data.ndim)]
    if axis is None:
        dated = [
            dim for dim, index in data.indexes.items() if dim in data.dims and _holds_dates(index)
        ]
        axis = "time" if "time" in data.dims or len(dated) != 1 else dated[0]
    if axis not in data.dims:
        raise ValueError(
            f"The data have no dimension named {axis!r}. Pass the one that is time as axis: one of "
            f"{', '.join(map(repr, data.dims))}."
        )
    return axis


def _holds_dates(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or hasattr(index, "date_type")


def _from_xarray(data: Any, dim: Hashable, X: Any) -> Collection:
    others = [each for each in data.dims if each != dim]
    values = data.transpose(*others, dim).to_numpy()
    coords = {name: coord for name, coord in data.coords.items() if dim not in coord.dims}
    return from_grid(
        values,
        index_of(data.transpose(dim, ...)),
        X,
        _product([data.get_index(each).rename(each) for each in others]),
        lambda numbers: type(data)(numbers.reshape(values.shape[:-1]), coords, others),
    )


def _product(levels: list[pd.Index]) -> pd.Index:
    if len(levels) > 1:
        return pd.MultiIndex.from_product([level.to_flat_index() for level in levels])
    return levels[0] if levels else pd.RangeIndex(1)


def from_grid(
    values: Array,
    index: pd.Index | None,
    X: Any = None,
    names: pd.Index | None = None,
    shaped: Callable[[Array], Any] | None = None,
) -> Collection:
    """The series along the last axis of an array, which all have this index."""
    if names is None:
        names = _product([pd.RangeIndex(size) for size in values.shape[:-1]])
    values = values[None]  # a single series then has a position too
    shape = values.shape[:-1]

    def series(position: int) -> tuple[Any, Any]:
        y = values[np.unravel_index(position, shape)]
        return X, y if index is None else pd.Series(y, index)

    def rows(positions: Array) -> Array:
        return as_floats("y", values[np.unravel_index(positions, shape)])

    return Collection(
        names, series, [(np.arange(math.prod(shape)), values.shape[-1])], rows, shaped
    )


def from_list(names: pd.Index, pairs: Sequence[tuple[Any, Any]]) -> Collection:
    """Series that are each given as X and y. Those with the same X have the same object for it."""
    groups: dict[Hashable, list[int]] = {}
    for position, (X, y) in enumerate(pairs):
        if isinstance(y, Sized) and getattr(y, "ndim", 1) > 0:
            groups.setdefault((len(y), id(X), _fingerprint(index_of(y))), []).append(position)

    def rows(positions: Array) -> Array:
        return np.array([as_series("y", pairs[position][1]) for position in positions])

    grouped = [(np.array(found), len(pairs[found[0]][1])) for found in groups.values()]
    return Collection(names, lambda position: _at_own_times(*pairs[position]), grouped, rows)


def _at_own_times(X: Any, y: Any) -> tuple[Any, Any]:
    """X and y, without any rows of a shared X that are for the times of longer series."""
    if isinstance(X, pd.DataFrame) and isinstance(y, pd.Series) and len(X) > len(y):
        return X[X.index.isin(y.index)], y
    return X, y


def require_matching_regressors(collection: Collection) -> None:
    """Raise the error of regressors whose rows match those of no series."""
    errors = []
    for positions, length in collection.groups:
        X, y = collection.series(int(positions[0]))
        try:
            blank_rows(X, length, index_of(y))
            return
        except ValueError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def blank_rows(X: Any, length: int, index: pd.Index | None) -> Rows:
    """The regressors, checked and aligned for a series of this length that has no values."""
    blank = np.full(length, np.nan)
    return read_rows(X, blank if index is None else pd.Series(blank, index))


def _fingerprint(index: pd.Index | None) -> Hashable:
    """A key that two indexes share only if they place their rows alike."""
    if index is None:
        return None
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return index.dtype, index.freq, index.astype("int64").to_numpy().tobytes()
    return index.dtype, index.to_numpy().tobytes() if index.dtype.kind in "iuf" else tuple(index)


def from_windows(
    y: Array,
    index: pd.Index | None,
    X: Any,
    window: int,
    step: int,
    *,
    needs_calendar: bool,
    needs_dates: bool,
) -> Collection:
    """The windows of a series that is in time order, each named by the label of its last row.

    Windows share their times if they hold no absent label and have no regressors. If the work
    ``needs_calendar``, as seasons do, the series must also have no holiday. If it ``needs_dates``,
    as events do, no two windows are alike.
    """
    starts, windows = np.arange(0, len(y) - window + 1, step), sliding_window_view(y, window)
    grid = TimeGrid.of(y[None], index)[0]
    is_alike = grid.given[starts + window - 1] - grid.given[starts] == window - 1
    if X is not None or needs_dates or (needs_calendar and clock_of(grid).leads.any()):
        is_alike[:] = False

    def series(position: int) -> tuple[Any, Any]:
        rows = slice(starts[position], starts[position] + window)
        regressors = None if X is None else X.iloc[rows]
        return regressors, y[rows] if index is None else pd.Series(y[rows], index[rows])

    names = pd.Index(starts + window - 1) if index is None else index[starts + window - 1]
    groups = [(np.flatnonzero(is_alike), window)]
    return Collection(names, series, groups, lambda positions: windows[starts[positions]])

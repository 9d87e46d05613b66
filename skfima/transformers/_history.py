"""Fractional filters, with the rows that they have seen."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.calendar.grid import OverlapError, TimeGrid
from skfima._input.containers import with_readable_names
from skfima._input.values import as_table, check_finite
from skfima._model.truncated_filter import TruncatedFilter
from skfima._solvers.differenced import bridge
from skfima._typing import Array


@dataclass(frozen=True)
class FilterHistory:
    grid: TimeGrid
    filters: tuple[TruncatedFilter, ...]
    centres: tuple[float, ...]
    """The level that is subtracted from each column. Each column also has its own filter."""

    def transform(self, columns: Array, index: pd.Index | None) -> Array:
        """The filtered rows. Those that overlap the history with other values are a new series."""
        try:
            placement = self.grid.place(columns, index, "score")
            values = np.hstack([self.grid.values, self.grid.later(columns, placement)])
            positions = placement.positions
            values[:, positions] = columns
        except OverlapError:
            grid, positions = TimeGrid.of(columns, index)
            values = grid.values
        require_leading(values, positions)
        return self._apply(values)[:, positions].T

    def invert(self, columns: Array, index: pd.Index | None, as_new_series: bool) -> Array:
        """Return the rows that filter to these.

        Raise `OverlapError` if they conflict with the history.
        """
        if as_new_series:
            positions = TimeGrid.of(columns, index)[1]
        else:
            positions = self.filtered.place(columns, index, "score").positions
        start = positions.min()
        if start > len(self.grid) or np.ptp(positions) >= len(positions):
            raise ValueError(
                "inverse_transform needs consecutive rows that follow the training rows without a "
                "gap, because each value depends on all those before it. Pass every row between."
            )
        columns = columns[:, np.argsort(positions)]
        values, past = np.full(columns.shape, np.nan), self.grid.values[:, :start]
        require_leading(np.hstack([past, columns]), start + np.arange(len(positions)))
        for j, (f, centre) in enumerate(zip(self.filters, self.centres, strict=True)):
            first, history = _started(self.grid.values[j])
            if (seen := ~np.isnan(columns[j])).any():
                values[j, seen] = centre + f.invert(
                    columns[j, seen], history[: max(start - first, 0)] - centre
                )
        return values[:, positions - start].T

    def _apply(self, values: Array) -> Array:
        result = np.full(values.shape, np.nan)
        for f, centre, column, out in zip(self.filters, self.centres, values, result, strict=True):
            first, rest = _started(column)
            out[first:] = f.apply(rest - centre) if len(rest) else ()
        return result

    @cached_property
    def filtered(self) -> TimeGrid:
        return TimeGrid(self._apply(self.grid.values), self.grid.timeline)


def read_columns(X: Any) -> tuple[Any, Array]:
    """X as a table, and its columns."""
    X = X.to_frame() if isinstance(X, pd.Series) else with_readable_names(X)
    columns = np.ascontiguousarray(as_table("X", X).T)
    check_finite("X", columns, allow_nan=True)
    return X, columns


def require_leading(values: Array, given: Array) -> None:
    """Refuse a NaN in the ``given`` rows that comes after a value of its column."""
    missing = np.isnan(values)
    if len(wrong := np.argwhere((missing & np.logical_or.accumulate(~missing, axis=1))[:, given])):
        raise ValueError(
            f"X contains NaN after the first value of column {wrong[0, 0]}, in row "
            f"{wrong[0, 1]:,}, and the filter needs every value from there on. Fill them first: "
            "ARFIMA().fit(series).interpolate() estimates them."
        )


def _started(column: Array) -> tuple[int, Array]:
    """The position of a column's first value, and the column from there with its gaps bridged."""
    missing = np.isnan(column)
    first = len(column) if missing.all() else int(missing.argmin())
    return first, bridge(column[None, first:], np.flatnonzero(missing[first:]))[0]

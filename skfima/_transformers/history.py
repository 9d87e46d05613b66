"""Fractional filters, with the rows that they have seen."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.grid import OverlapError, TimeGrid
from skfima._input.values import as_table, check_finite
from skfima._likelihood.differenced import bridge
from skfima._process.truncated_filter import TruncatedFilter
from skfima._typing import Array


@dataclass(frozen=True)
class FilterHistory:
    grid: TimeGrid
    filters: tuple[TruncatedFilter, ...]
    """One for each column."""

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
        return self._apply(values)[:, positions].T

    def invert(self, columns: Array, index: pd.Index | None, as_new_series: bool) -> Array:
        """The rows that filter to these; an `OverlapError` if they conflict with the history."""
        if as_new_series:
            positions = TimeGrid.of(columns, index)[1]
        else:
            positions = self._filtered.place(columns, index, "score").positions
        start = positions.min()
        if start > len(self.grid) or np.ptp(positions) >= len(positions):
            raise ValueError(
                "inverse_transform needs consecutive rows that follow the training rows without a "
                "gap, because each value depends on all those before it. Pass every row between."
            )
        past = _bridged(self.grid.values)[:, :start]
        parts = zip(self.filters, columns[:, np.argsort(positions)], past, strict=True)
        values = np.array([f.invert(column, history) for f, column, history in parts])
        return values[:, positions - start].T

    def _apply(self, values: Array) -> Array:
        parts = zip(self.filters, _bridged(values), strict=True)
        return np.array([f.apply(column) for f, column in parts])

    @cached_property
    def _filtered(self) -> TimeGrid:
        return TimeGrid(self._apply(self.grid.values), self.grid.timeline)


def read_columns(X: Any) -> tuple[Any, Array]:
    """X as a table, and its columns."""
    X = X.to_frame() if isinstance(X, pd.Series) else X
    columns = np.ascontiguousarray(as_table("X", X).T)
    check_finite("X", columns)
    return X, columns


def _bridged(values: Array) -> Array:
    return bridge(values, np.flatnonzero(np.isnan(values[0])))

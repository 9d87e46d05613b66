"""The rows that a model was fitted to, and the labels of its results."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.grid import TimeGrid
from skfima._input.parameters import check_choice
from skfima._input.series import SELF_REGRESSION, Rows
from skfima._likelihood.data import TREND_NAMES, RegressionData, trend_columns
from skfima._likelihood.differenced import bridge
from skfima._typing import Array


@dataclass(frozen=True)
class Training:
    """The series and the terms of its mean. The grid's first column is y."""

    grid: TimeGrid
    trend: str
    regressors: tuple[str, ...]
    as_pandas: bool
    name: Hashable = None

    @classmethod
    def of(cls, rows: Rows, trend: Any) -> "Training":
        trend = check_choice("trend", trend, tuple(TREND_NAMES))
        if len(rows.values) == 2 and rows.values.shape[1] > 1 and np.array_equal(*rows.values):
            raise ValueError(SELF_REGRESSION)
        names = getattr(rows.X, "columns", [])
        if not all(isinstance(name, str) for name in names) or not len(names):
            names = [f"x{column}" for column in range(len(rows.values) - 1)]
        grid, y = TimeGrid.of(rows.values, rows.index)[0], rows.y
        as_pandas = isinstance(y, pd.Series | pd.DataFrame)
        name = (y.name if y.ndim == 1 else y.columns[0]) if as_pandas else None
        return cls(grid, trend, tuple(map(str, names)), as_pandas, name)

    def data(self) -> RegressionData:
        y, X = self.grid.values[0], self.grid.values[1:]
        return RegressionData(y, self.design(X, 0), len(TREND_NAMES[self.trend]))

    def design(self, X: Array, start: int) -> Array:
        """The trend and the regressors, from this position on. No result uses an unknown row."""
        unknown = np.flatnonzero(np.isnan(X).any(axis=0))
        X = np.zeros(X.shape) if len(unknown) == X.shape[1] else bridge(X, unknown)
        return np.vstack([trend_columns(self.trend, start + np.arange(X.shape[1])), X])

    def index(self, positions: Array) -> pd.Index:
        timeline = self.grid.timeline
        return pd.Index(positions) if timeline is None else timeline.at(positions)

    def label(self, values: Array, positions: Array, index: pd.Index | None = None) -> Any:
        """The values as a Series if y was one, or else as they are."""
        if not self.as_pandas:
            return values
        return pd.Series(values, self.index(positions) if index is None else index, name=self.name)

    def by_row(self, values: Array) -> Any:
        """Of values on the whole grid, those at the rows that were given, labelled."""
        return self.label(values[self.grid.given], self.grid.given)

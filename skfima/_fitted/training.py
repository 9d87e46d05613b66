"""The rows that a model was fitted to, and the labels of its results."""

import dataclasses
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skfima._inference.data import RegressionData
from skfima._input.calendar.grid import Placement, TimeGrid, clock_of
from skfima._input.seasons import SeasonRequest, calendar_periods
from skfima._input.series import SELF_REGRESSION, Rows, regressor_names
from skfima._input.values import check_finite
from skfima._model.mean import Clock, MeanTerms
from skfima._model.scales import BoxCox, Scale
from skfima._solvers.differenced import bridge
from skfima._typing import Array


@dataclass(frozen=True)
class Training:
    """The series, its regressors and its scale. The grid's first column is y."""

    grid: TimeGrid
    regressors: tuple[str, ...]
    as_pandas: bool
    name: Hashable = None
    scale: Scale = field(default_factory=Scale)

    @classmethod
    def of(cls, rows: Rows, scale: Scale) -> "Training":
        if len(rows.values) == 2 and rows.values.shape[1] > 1 and np.array_equal(*rows.values):
            raise ValueError(SELF_REGRESSION)
        grid, y = TimeGrid.of(rows.values, rows.index)[0], rows.y
        as_pandas = isinstance(y, pd.Series | pd.DataFrame)
        name = (y.name if y.ndim == 1 else y.columns[0]) if as_pandas else None
        return cls(grid, regressor_names(rows.X, len(rows.values) - 1), as_pandas, name, scale)

    def for_lags(self, period: int) -> "Training":
        """The same rows on the grid for seasonal lags of this period, or for none if it is 0."""
        grid = self.grid.for_lags(period)
        return self if grid is self.grid else dataclasses.replace(self, grid=grid)

    @property
    def y(self) -> Array:
        """The series as it was given, before any Box-Cox transformation."""
        return self.grid.values[0]

    @cached_property
    def clock(self) -> Clock:
        return clock_of(self.grid)

    @cached_property
    def periods(self) -> list[float]:
        """The periods that the index suggests."""
        periods = calendar_periods(self.grid.timeline)
        return [int(period) if period == int(period) else period for period in periods]

    def variance_periods(self, seasons: SeasonRequest, lag_period: int = 0) -> list[float]:
        """The periods of a seasonal variance: those of the arguments, or else the index's."""
        return sorted({*seasons.counts, *[lag_period] * bool(lag_period)}) or self.periods

    def clock_through(self, later: Placement | None) -> Clock:
        """The clock, extended by the holidays that the labels of later rows show."""
        timeline = self.grid.timeline
        if timeline is None or later is None or timeline.open_slots is None:
            return self.clock
        unknown = np.full((len(self.grid.values), len(later.positions)), np.nan)
        return clock_of(self.grid.extended(unknown, later))

    def data(self, mean: MeanTerms, seasonal_lag: int = 0) -> RegressionData:
        z, design = self.transformed(self.y), design_of(mean, self.grid.values[1:], 0, self.clock)
        jacobian = self.scale.log_jacobian(self.y)
        return RegressionData(z, design, mean, seasonal_lag, jacobian, self.clock)

    def transformed(self, y: Array, start: int = 0) -> Array:
        """Put values of y on the scale of the model. The first is at the position ``start``."""
        if not isinstance(self.scale, BoxCox):
            return y
        if len(wrong := np.flatnonzero(y <= 0)):
            others = f", and {len(wrong) - 1:,} more like it" if len(wrong) > 1 else ""
            raise ValueError(
                f"boxcox needs positive values, but y has {y[wrong[0]]:g} at "
                f"{self.index(start + wrong[:1]).astype(str)[0]}{others}. Set such values to NaN, "
                "add a constant to y, or leave boxcox out."
            )
        z = self.scale.forward(y)
        check_finite("y after boxcox", z, allow_nan=True)
        if not start and not self.scale.resolves(np.fmax.reduce(y)):
            raise ValueError(
                f"y is too small for boxcox={self.scale.power:g}: its powers are lost in rounding "
                "beside the 1 that is subtracted. Multiply y by a constant."
            )
        return z

    def index(self, positions: Array) -> pd.Index:
        if self.grid.timeline is None:
            return pd.Index(positions)
        return self.as_given(self.grid.labels_at(positions))

    def next_labels(self, count: int) -> pd.Index:
        """The labels of this many steps after the last row."""
        timeline, steps = self.grid.timeline, self.grid.n_steps + np.arange(count)
        return pd.Index(steps) if timeline is None else self.as_given(timeline.at(steps))

    def as_given(self, labels: pd.Index) -> pd.Index:
        """Convert labels that were read as times back to the kind of index that y had."""
        timeline = self.grid.timeline
        return labels if timeline is None else timeline.as_given(labels)

    def by_row(self, values: Array) -> Any:
        """Pick from values on the whole grid those at the rows that were given, and label them."""
        given = self.grid.given
        if not self.as_pandas:
            return values[given]
        return pd.Series(values[given], self.index(given), name=self.name)


def design_of(mean: MeanTerms, X: Array, start: int, clock: Clock) -> Array:
    """The mean's terms and the regressors, from this position on. No result uses an unknown row."""
    unknown = np.flatnonzero(np.isnan(X).any(axis=0))
    X = np.zeros(X.shape) if len(unknown) == X.shape[1] else bridge(X, unknown)
    return np.vstack([mean.columns(start + np.arange(X.shape[1]), clock), X])

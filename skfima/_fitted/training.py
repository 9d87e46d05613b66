"""The rows that a model was fitted to, and the labels of its results."""

import dataclasses
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skfima._inference.data import RegressionData
from skfima._input.calendar.grid import Placement, TimeGrid, clock_of
from skfima._input.events import Events, Source
from skfima._input.seasons import SeasonRequest, calendar_periods
from skfima._input.series import SELF_REGRESSION, Rows, regressor_names
from skfima._input.values import check_finite
from skfima._model.differences import Lags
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
    events: Events = field(default_factory=Events)

    @classmethod
    def of(cls, rows: Rows, scale: Scale, events: tuple[Source, ...] = ()) -> "Training":
        if len(rows.values) == 2 and rows.values.shape[1] > 1 and np.array_equal(*rows.values):
            raise ValueError(SELF_REGRESSION)
        grid, y = TimeGrid.of(rows.values, rows.index)[0], rows.y
        as_pandas = isinstance(y, pd.Series | pd.DataFrame)
        name = (y.name if y.ndim == 1 else y.columns[0]) if as_pandas else None
        regressors = regressor_names(rows.X, len(rows.values) - 1)
        return cls(grid, regressors, as_pandas, name, scale, Events.of(events, grid.timeline))

    def for_lags(self, *periods: int) -> "Training":
        """The same rows on the grid for seasonal lags of these periods, which may be none."""
        timeline = self.grid.timeline
        tied = [period for period in periods if timeline and timeline.follows(period)]
        grid = self.grid.for_lags(max(tied or periods, default=0))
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

    def variance_periods(self, seasons: SeasonRequest, lagged: Sequence[int] = ()) -> list[float]:
        """The periods of a seasonal variance: those of the arguments, or else the index's."""
        return sorted({*seasons.counts, *lagged}) or self.periods

    def clock_through(self, later: Placement | None) -> Clock:
        """The clock, extended by the holidays that the labels of later rows show."""
        timeline = self.grid.timeline
        if timeline is None or later is None or timeline.open_slots is None:
            return self.clock
        return clock_of(self._through(later))

    def _through(self, later: Placement) -> TimeGrid:
        unknown = np.full((len(self.grid.values), len(later.positions)), np.nan)
        return self.grid.extended(unknown, later)

    def with_events(self, X: Array, start: int = 0, later: Placement | None = None) -> Array:
        """The regressors from this position on, and below them an indicator for each event."""
        if not self.events.days:
            return X
        grid = self.grid if later is None or later.later_labels is None else self._through(later)
        before = min(start, 1)
        labels = grid.labels_at(np.arange(start - before, start + X.shape[1] + 1))
        return np.vstack([X, self.events.columns(grid.timeline, labels)[:, before:]])

    @cached_property
    def _columns(self) -> Array:
        return self.with_events(self.grid.values[1:])

    def data(self, mean: MeanTerms, seasonal_lags: Lags = ()) -> RegressionData:
        z, design = self.transformed(self.y), design_of(mean, self._columns, 0, self.clock)
        jacobian = self.scale.log_jacobian(self.y)
        return RegressionData(z, design, mean, seasonal_lags, jacobian, self.clock)

    def on_scale(self, scale: Scale) -> "Training":
        """The same rows on another scale. They share what has been worked out from their dates."""
        other = dataclasses.replace(self, scale=scale)
        vars(other).update(clock=self.clock, _columns=self._columns)
        return other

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

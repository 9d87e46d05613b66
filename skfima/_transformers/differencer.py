"""Fractional differencing as a transformer."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from skfima._estimators.local_whittle import ExactLocalWhittle
from skfima._fitting.estimate import PendingWarning, emit_warnings
from skfima._input.grid import OverlapError, TimeGrid
from skfima._input.parameters import check_choice, check_integer, check_real
from skfima._input.values import as_table, check_finite, index_of
from skfima._likelihood.differenced import bridge
from skfima._limits import MAX_FILTER_D
from skfima._memory.reading import read_data
from skfima._process.truncated_filter import TruncatedFilter
from skfima._public import public
from skfima._storage.estimators import Stored
from skfima._storage.grids import decode_grid, encode_grid
from skfima._typing import Array


@dataclass(frozen=True)
class _History:
    record: TimeGrid
    filters: tuple[TruncatedFilter, ...]

    def apply(self, grid: Array) -> Array:
        grid = _bridged(grid)
        return np.array([f.apply(column) for f, column in zip(self.filters, grid, strict=True)])

    def invert(self, z: Array, past: Array) -> Array:
        columns = zip(self.filters, z, past, strict=True)
        return np.array([f.invert(column, history) for f, column, history in columns])

    @cached_property
    def filtered(self) -> TimeGrid:
        return TimeGrid(self.apply(self.record.values), self.record.timeline)


def _bridged(grid: Array) -> Array:
    return bridge(grid, np.flatnonzero(np.isnan(grid[0])))


@public()
class FractionalDifferencer(Stored, OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Apply ``(1 - exp(-tempering) B)^d`` to each column, with an exact inverse.

    The first rows use the lags that exist, so none is NaN, and the mean is not removed. New rows
    continue the training rows, and are filtered with that history; a straight line stands in for
    rows that their labels skip. Rows that overlap the training rows with other values are a new
    series, filtered from its own start.

    Parameters
    ----------
    d : float, "auto" or a sequence of them, default="auto"
        One value for all columns, or one for each. ``"auto"`` is the exact local Whittle estimate.
    window : int, optional
        The number of weights kept, counting lag 0. By default the filter expands to all lags.
    tempering : float, default=0.0
        The rate at which the weights are damped.

    Examples
    --------
    >>> from skfima import FractionalDifferencer
    >>> differencer = FractionalDifferencer(d=1.0).fit([[1.0], [3.0], [6.0]])
    >>> differencer.transform([[10.0], [15.0]]).ravel()
    array([4., 5.])
    >>> differencer.inverse_transform([[4.0], [5.0]]).ravel()
    array([10., 15.])
    """

    def __init__(self, d: Any = "auto", window: int | None = None, tempering: float = 0.0) -> None:
        self.d = d
        self.window = window
        self.tempering = tempering

    @property
    def d_(self) -> Array:
        """The order of differencing of each column."""
        check_is_fitted(self)
        return np.array([f.d for f in self._fit_result.filters])

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find d where it is ``"auto"``, and keep the rows as history. y is not used."""
        window = None if self.window is None else check_integer("window", self.window, 1)
        tempering = check_real("tempering", self.tempering, 0)
        X, columns = _read(X)
        record = TimeGrid.of(columns, index_of(X))[0]
        orders = list(self.d) if np.ndim(self.d) else [self.d] * len(columns)
        if len(orders) != len(columns):
            raise ValueError(
                f"d has {len(orders)} values and X has {len(columns)} columns. Give one d for all "
                "columns, or one for each."
            )
        names = getattr(X, "columns", range(len(columns)))
        found = [_order(*column) for column in zip(orders, record.values, names, strict=True)]
        validate_data(self, X, skip_check_array=True)
        filters = tuple(TruncatedFilter(d, tempering, window) for d, _ in found)
        self._fit_result = _History(record, filters)
        emit_warnings(note for _, notes in found for note in notes)
        return self

    def transform(self, X: Any) -> Array:
        """The filtered rows, in the order given."""
        check_is_fitted(self)
        history, (X, columns) = self._fit_result, _read(X)
        validate_data(self, X, reset=False, skip_check_array=True)
        try:
            placement = history.record.place(columns, index_of(X), "score")
            grid = np.hstack([history.record.values, history.record.later(columns, placement)])
            positions = placement.positions
            grid[:, positions] = columns
        except OverlapError:
            record, positions = TimeGrid.of(columns, index_of(X))
            grid = record.values
        return history.apply(grid)[:, positions].T

    def inverse_transform(self, X: Any) -> Array:
        """The rows that `transform` would turn into X. They must be consecutive in time."""
        try:
            return self._invert(X, as_new_series=False)
        except OverlapError:
            return self._invert(X, as_new_series=True)

    def _invert(self, X: Any, as_new_series: bool) -> Array:
        check_is_fitted(self)
        history, (X, columns) = self._fit_result, _read(X)
        if len(columns) != len(history.filters) or hasattr(X, "columns"):
            validate_data(self, X, reset=False, skip_check_array=True)
        if as_new_series:
            positions = TimeGrid.of(columns, index_of(X))[1]
        else:
            positions = history.filtered.place(columns, index_of(X), "score").positions
        start = positions.min()
        if start > len(history.record) or np.ptp(positions) >= len(positions):
            raise ValueError(
                "inverse_transform needs consecutive rows that follow the training rows without a "
                "gap, because each value depends on all those before it. Pass every row between."
            )
        past = _bridged(history.record.values)[:, :start]
        return history.invert(columns[:, np.argsort(positions)], past)[:, positions - start].T

    def _remember(self, X: Any) -> None:
        """Take these rows as the history, and keep d."""
        record = TimeGrid.of(_read(X)[1], index_of(X))[0]
        self._fit_result = _History(record, self._fit_result.filters)

    def __sklearn_is_fitted__(self) -> bool:
        return "_fit_result" in vars(self)

    def _encode_fit(self) -> dict[str, Any]:
        filters = [(f.d, f.tempering, f.window) for f in self._fit_result.filters]
        return {"record": encode_grid(self._fit_result.record), "filters": filters}

    def _decode_fit(self, state: dict[str, Any]) -> None:
        filters = tuple(TruncatedFilter(*fields) for fields in state["filters"])
        self._fit_result = _History(decode_grid(state["record"]), filters)


def _read(X: Any) -> tuple[Any, Array]:
    X = X.to_frame() if isinstance(X, pd.Series) else X
    columns = np.ascontiguousarray(as_table("X", X).T)
    check_finite("X", columns)
    return X, columns


def _order(d: Any, column: Array, name: Any) -> tuple[float, list[PendingWarning]]:
    if not isinstance(d, str):
        return check_real("d", d, -MAX_FILTER_D, MAX_FILTER_D), []
    check_choice("d, if it is not a number,", d, ("auto",))
    try:
        found, notes = ExactLocalWhittle()._find_d(read_data(column, "d='auto'"))
    except ValueError as error:
        raise ValueError(f"Cannot estimate d for column {name!r}; give it a d. {error}") from error
    return found.d, [
        PendingWarning(note.category, f"Column {name!r}: {note.message}") for note in notes
    ]

"""The arguments ``(y)`` and ``(X, y)``, as checked and aligned rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import DataConversionWarning

from skfima._input.calendar.grid import TimeGrid
from skfima._input.calendar.timeline import Timeline, read_labels
from skfima._input.containers import column_names, index_of, with_readable_names
from skfima._input.values import as_regressors, as_series
from skfima._typing import Array
from skfima._warnings import PendingWarning, emit_warnings

SELF_REGRESSION = "X and y are the same series, which cannot be its own regressor. Pass y alone."
# With fewer complete rows than this, a leading NaN in X is refused like any other. scikit-learn's
# estimator checks require that error, and so few values say nothing about d.
_FEWEST_AFTER_LAGS = 10


@dataclass(frozen=True)
class Rows:
    values: Array
    """The values of y, and then of each regressor, as one row each."""
    index: pd.Index | None
    X: Any
    """The caller's regressors, for their names; None if there are none."""
    y: Any
    before_regressors: Array | None = None
    """The rows whose y was set to NaN because X starts later, if there are any."""


def read_rows(X: Any, y: Any, *, fitting: bool = True) -> Rows:
    """Check and align the arguments. A lone one is the series; of two, the first is X."""
    if y is None:
        X, y = None, X
    elif X is y:
        raise ValueError(SELF_REGRESSION)
    if y is None:
        raise ValueError("No series was given. Pass it as the only argument, or as y after X.")
    series, index = as_series("y", y), index_of(y)
    if X is None:
        return Rows(series[None], index, None, y)

    columns = as_regressors(X, may_be_empty=hasattr(X, "columns") or not fitting)
    if np.asarray(y).ndim == 2 and not hasattr(y, "columns"):
        message = "A column-vector y was passed when a 1d array was expected. Use y.ravel()."
        emit_warnings([PendingWarning(DataConversionWarning, message)])
    if columns.shape[1] != len(series):
        raise ValueError(
            f"X has {columns.shape[1]:,} rows and y has {len(series):,}: their lengths are "
            "inconsistent. Give one row of X for each value of y."
        )
    theirs = index_of(X)
    if index is None:
        index = theirs
    elif theirs is not None and not theirs.equals(index):
        columns = columns[:, _alignment(theirs, index)]
    if (early := _before_regressors(series, columns, index)) is not None:
        series[early] = np.nan
    require_regressors(columns[:, ~np.isnan(series)])
    X = with_readable_names(X) if len(columns) else None
    return Rows(np.vstack([series, columns]), index, X, y, early)


def _before_regressors(y: Array, columns: Array, index: pd.Index | None) -> Array | None:
    """The observed rows that come before the first complete row of X, as its lags leave them."""
    observed, known = ~np.isnan(y), is_known(columns)
    if known[observed].all() or known[observed].sum() < _FEWEST_AFTER_LAGS:
        return None
    order = read_labels(index)[1]
    rows = np.arange(len(y)) if order is None else order
    early = rows[: known[rows].argmax()]
    return early[observed[early]]


def _alignment(theirs: pd.Index, index: pd.Index) -> Array:
    for labels in (index, theirs):
        read_labels(labels)
    rows = theirs.get_indexer(index) if theirs.is_unique else np.array([-1])
    if (rows < 0).any():
        raise ValueError(
            f"The index of X does not match that of y: X has no row labelled "
            f"{index[int(rows.argmin())]}. Align them, as with X.loc[y.index], or pass "
            "X.to_numpy() to pair the rows by position."
        )
    return rows


def regressor_names(X: Any, count: int) -> tuple[str, ...]:
    """The names of the columns of X if they are all text, and else x0, x1 and so on."""
    names = column_names(X) or []
    if not all(isinstance(name, str) for name in names) or not len(names):
        names = [f"x{column}" for column in range(count)]
    return tuple(map(str, names))


def is_known(columns: Array) -> Array:
    """Which rows have a value of every regressor."""
    return np.asarray(~np.isnan(columns).any(axis=0))


def require_regressors(columns: Array) -> None:
    if np.isnan(columns).any():
        raise ValueError(
            "X contains NaN. Regressors must be known wherever y is observed or predicted, "
            "except in the first rows of a series: fill them in, or set y to NaN in those rows."
        )


def read_complete(y: Any, method: str) -> tuple[Array, Timeline | None]:
    """A series in time order, without the NaN at its ends, for a method that needs no gaps."""
    grid = TimeGrid.of(as_series("y", y)[None], index_of(y))[0]
    require_variation(series := grid.values[0])
    return series[require_no_gaps(series, method)], grid.timeline


def require_variation(y: Array) -> None:
    """Refuse a series with no values, or only one value over and over."""
    if np.isnan(y).all():
        cause = "has only missing values (all NaN)" if len(y) else "is empty (0 samples)"
        raise ValueError(f"y {cause}. Pass a series of numbers.")
    if len(y) > 1 and np.fmin.reduce(y) == np.fmax.reduce(y):
        raise ValueError(
            f"y is constant at {np.fmin.reduce(y):g}, so it has no noise to estimate d from. "
            "Check that y is the measured series."
        )


def require_no_gaps(y: Array, method: str) -> slice:
    """The stretch from the first observation to the last, which must have no missing value."""
    observed = np.flatnonzero(~np.isnan(y))
    if gaps := observed[-1] - observed[0] + 1 - len(observed):
        raise ValueError(
            f"y has {gaps:,} missing value(s), as NaN or as labels absent from its index, and "
            f"{method} cannot handle gaps. ARFIMA fits the observed values exactly, and its "
            "interpolate() estimates the missing ones. To close the gaps instead, as for "
            "heartbeats or other events in a row, pass y.dropna().to_numpy(). If a splitter made "
            "them, use TimeSeriesSplit."
        )
    return slice(observed[0], observed[-1] + 1)

"""Rows that are given to a fitted estimator, checked against the columns that it was fitted to."""

import numbers
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import validate_data

from skfima._fitted.prediction import Future, future
from skfima._fitted.storage.estimators import fit_of
from skfima._input.calendar.timeline import is_default
from skfima._input.containers import index_of, is_row, with_readable_names
from skfima._input.parameters import check_integer
from skfima._input.series import Rows, read_rows, require_regressors
from skfima._input.values import as_floats, as_regressors
from skfima._limits import MAX_HORIZON
from skfima._typing import Array
from skfima._warnings import emit_warnings


def future_of(model: Any, steps: Any, X: Any) -> Future:
    """The next values, from the arguments of ``forecast``, whose warnings are then emitted."""
    found = quiet_future_of(model, steps, X)
    emit_warnings(found.warnings)
    return found


def quiet_future_of(model: Any, steps: Any, X: Any) -> Future:
    result, steps = fit_of(model), check_steps(steps)
    if X is None:
        _check_columns(model, None)
        return future(result, steps, np.empty((0, steps)), None)
    X = _as_rows(model, X)
    return future(result, steps, *read_regressors(model, X, as_placeholder=False))


def regressors_for(model: Any, n: int, X: Any) -> Array:
    """The columns of X, which has to have n known rows. Its labels are not used."""
    if X is None:
        _check_columns(model, None)
        return np.empty((0, n))
    columns = read_regressors(model, _as_rows(model, X), as_placeholder=False)[0]
    if columns.shape[1] != n:
        raise ValueError(
            f"X must have a row for each of the {n:,} values; got {columns.shape[1]:,}."
        )
    require_regressors(columns)
    return columns


def _as_rows(model: Any, X: Any) -> Any:
    """A vector as a table: the column of the only regressor, or else one row."""
    count = len(fit_of(model).training.regressors)
    if not count or np.ndim(X) != 1:
        return X
    if count == 1 and not is_row(X, _names(model)):
        if isinstance(X, pd.Series):
            return X.to_frame()
        return X.expand_dims("regressor", 1) if hasattr(X, "dims") else np.reshape(X, (-1, 1))
    if len(X) != count:
        raise ValueError(
            f"X has {len(X):,} values in one dimension, and the model has {count} regressors. "
            "Pass a table with a column for each, or one row of it."
        )
    return X.to_frame().T if isinstance(X, pd.Series) else as_floats("X", X)[None]


def _names(model: Any) -> Any:
    return getattr(model, "feature_names_in_", ())


def check_steps(steps: Any) -> int:
    if len(getattr(steps, "shape", ())) == 2:
        raise TypeError(
            "steps must be an integer, and it is a table. The future regressors go in X, "
            "as in forecast_interval(len(X), X=X); only predict takes them first."
        )
    return check_integer("steps", steps, 1, MAX_HORIZON)


def read_new_rows(model: Any, X: Any, y: Any) -> Rows:
    if y is None and isinstance(X, numbers.Real):
        X = [X]
    elif isinstance(y, numbers.Real):  # one observation, as a loop over the rows gives it
        X, y = _as_rows(model, X), [y]
    rows = read_rows(X, y, fitting=False)
    _check_columns(model, rows.X)
    return rows


def read_regressors(model: Any, X: Any, as_placeholder: bool = True) -> tuple[Array, Any]:
    """Return the columns of X, and its labels.

    With ``as_placeholder``, a model without regressors takes an index or a vector as standing only
    for some rows.
    """
    if X is None or np.isscalar(X):
        raise ValueError(
            f"X must have a row for each prediction; got {X!r}. For a number of steps ahead, "
            "use forecast(steps)."
        )
    if as_placeholder and not fit_of(model).training.regressors:
        if isinstance(X, pd.Index):
            return np.empty((0, len(X))), X
        # Cross-validation passes the series itself as X.
        if np.ndim(X) == 1:
            return np.empty((0, len(X))), index_of(X)
    if len(_names(model)) and is_row(X, _names(model)):
        X = _as_rows(model, X)
    columns = as_regressors(X)
    _check_columns(model, X if len(columns) else None)
    # A frame with default labels on both axes is only an array, and scikit-learn requires
    # the array's predictions from it.
    is_bare = isinstance(X, pd.DataFrame) and X.size and all(map(is_default, X.axes))
    return columns, None if is_bare else index_of(X)


def _check_columns(model: Any, X: Any) -> None:
    names = fit_of(model).training.regressors
    if names and X is None:
        raise ValueError(
            f"The model was fitted with regressors ({', '.join(names)}), so it needs their "
            "values for these rows too. Pass them as X."
        )
    if X is not None and not names:
        raise ValueError(
            "X has columns, but the model was fitted without regressors. Leave X out; "
            "predict takes a frame with an index and no columns."
        )
    if names:
        validate_data(model, with_readable_names(X), reset=False, skip_check_array=True)

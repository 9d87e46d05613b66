"""One estimate for each window of a series."""

import inspect
from typing import Any

import numpy as np
import pandas as pd

from skfima._docstrings import MANY, fill_docstring
from skfima._fitted.many import Job
from skfima._inference.degenerate import MIN_LENGTH
from skfima._input.calendar.timeline import read_labels
from skfima._input.collection import blank_rows, from_windows
from skfima._input.containers import as_one_column, index_of
from skfima._input.parameters import check_flag, check_integer
from skfima._input.series import regressor_names
from skfima._input.values import as_floats, as_series
from skfima.estimators._many import FitTask


@fill_docstring(MANY)
def fit_rolling(
    estimator: Any,
    y: Any,
    window: int,
    *,
    step: int = 1,
    X: Any = None,
    check: bool = False,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> pd.DataFrame:
    """Estimate d in each window of a series, as for a rolling Hurst exponent.

    Parameters
    ----------
    estimator : estimator or function
        A skfima estimator, or a function of `skfima.memory`. `functools.partial` gives such a
        function its other arguments.
    y : array-like of shape (n,)
        The series.
    window : int
        The number of rows in a window. The first window starts at the first row.
    step : int, default=1
        The number of rows from one window to the next.
    X : array-like of shape (n, n_features), optional
        The regressors, for an estimator.

    Returns
    -------
    DataFrame
        The table of `fit_many`, or ``d``, ``d_stderr`` and ``hurst`` for a function. Each row has
        the label of its window's last value, so it holds nothing from the future.

    See Also
    --------
    skfima.plotting.plot_rolling : Draws the table.

    Examples
    --------
    >>> from skfima import fit_rolling, memory
    >>> from skfima.datasets import load_nile_minima
    >>> fit_rolling(memory.local_whittle, load_nile_minima(), 300, step=150).index.tolist()
    [921, 1071, 1221]
    """
    series, check = as_floats("y", y), check_flag("check", check)
    # An infinite value, or a NaN in X, is an error only in the windows that hold it.
    length = len(as_series("y", np.zeros(series.shape)))
    rows = blank_rows(as_one_column(X), length, index_of(y))
    values, index = np.vstack([series.reshape(1, -1), rows.values[1:]]), rows.index
    order = read_labels(index)[1]
    if index is not None and order is not None:
        values, index = values[:, order], index[order]
    name = f"window, a number of rows of this series of {values.shape[1]:,},"
    window = check_integer(name, window, MIN_LENGTH, values.shape[1])
    if rows.X is not None:
        X = pd.DataFrame(values[1:].T, index, regressor_names(rows.X, len(values) - 1))
    is_function = callable(estimator) and not isinstance(estimator, type)
    if is_function and X is not None:
        raise ValueError("A function of skfima.memory takes no regressors. Use its estimator.")
    arguments = getattr(estimator, "keywords", getattr(estimator, "__dict__", {}))
    windows = from_windows(
        values[0],
        index,
        None if rows.X is None else X,
        window,
        check_integer("step", step, 1),
        needs_calendar=check or arguments.get("seasons") is not None,
        needs_dates=arguments.get("events") is not None,
    )
    job = Job(windows, n_jobs, verbose)
    if not is_function:
        return FitTask.of(estimator, check, window).table(job)
    function = getattr(estimator, "func", estimator)
    is_ours = getattr(function, "__module__", "") == "skfima.memory"
    if not (is_ours and "axis" in inspect.signature(function).parameters):
        raise TypeError(
            "estimator must be a skfima estimator or a function of skfima.memory that estimates d. "
            "To set such a function's arguments, use functools.partial(memory.gph, bandwidth=0.6)."
        )
    found = estimator(job, axis=0, check=check)
    return pd.DataFrame({"d": found.d, "d_stderr": found.stderr, "hurst": found.hurst})

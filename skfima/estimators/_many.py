"""One estimator, fitted to many series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from skfima._input.containers import columns_of, index_of
from skfima._input.series import read_rows
from skfima._parallel import in_parallel
from skfima.estimators._base import LongMemoryRegressor
from skfima.estimators._fitting import fit_quietly, plan_of
from skfima.estimators._unwrap import unfitted_copy


def fit_many(
    estimator: LongMemoryRegressor, data: Any, *, n_jobs: int | None = None, verbose: bool = False
) -> pd.DataFrame:
    """Fit a copy of the estimator to each series. One that fails does not stop the others.

    Parameters
    ----------
    estimator : estimator
        Any skfima estimator, such as ``ARFIMA(p=1)``.
    data : DataFrame, array of shape (n, n_series) or dict of series
        One series in each column. NaN at the ends of a column is ignored.
    n_jobs : int, optional
        The number of joblib workers. Under ``joblib.parallel_config(backend="dask")`` the work
        goes to the cluster.
    verbose : bool, default=False
        Show a progress bar.

    Returns
    -------
    DataFrame
        A row for each series: each parameter and its standard error (``d``, ``d_stderr``, ...),
        ``d_max``, ``n_diffs``, ``n_obs``, ``loglik``, the classes of any ``warnings``, and the
        ``error`` of a series that failed.

    Examples
    --------
    >>> from skfima import ARFIMA, fit_many, simulate
    >>> table = fit_many(ARFIMA(), simulate(5_000, 0.3, size=2, random_state=0).T)
    >>> table["d"].round(1).tolist()
    [0.3, 0.3]
    """
    estimator = unfitted_copy(estimator)
    plan_of(estimator)  # a bad argument is one error, not one for each series
    names, columns = _columns(data)
    rows = in_parallel(_fit_one, [(estimator, column) for column in columns], n_jobs, verbose)
    last = ["d_max", "n_diffs", "n_obs", "loglik", "warnings", "error"]
    table = pd.DataFrame(rows, names)
    first = dict.fromkeys(["d", "d_stderr", *table.columns.drop(last, errors="ignore")])
    return table.reindex(columns=[*first, *last])


def _columns(data: Any) -> tuple[pd.Index, list[Any]]:
    if isinstance(data, pd.DataFrame):
        return data.columns, [column for _, column in data.items()]
    if index_of(data) is not None and data.ndim == 2:  # an xarray, whose columns keep its times
        return data.get_index(data.dims[1]), list(data.T)
    if isinstance(data, Mapping):
        return pd.Index(list(data)), list(data.values())
    if columns := columns_of(data):
        return pd.Index([name for name, _ in columns]), [column for _, column in columns]
    array = np.asanyarray(data)
    if array.ndim != 2:
        raise ValueError(
            f"data must hold one series in each column, but has shape {array.shape}. For a single "
            "series, call the estimator's fit."
        )
    return pd.RangeIndex(array.shape[1]), list(array.T)


def _fit_one(estimator: LongMemoryRegressor, y: Any) -> dict[str, Any]:
    try:
        model = clone(estimator)
        result = fit_quietly(model, read_rows(None, y))
        params, stderr, loglik = model.params_, model.stderr_, model.loglik_
    except (ValueError, TypeError, ArithmeticError) as error:
        return {"error": f"{type(error).__name__}: {error}"}
    row: dict[str, Any] = {}
    for name, value, deviation in zip(params.index, params, stderr, strict=True):
        row |= {name: value, f"{name}_stderr": deviation}
    estimate = result.estimate
    return row | {
        "d_max": np.nan if estimate.d_max is None else estimate.d_max,
        "n_diffs": estimate.n_diffs,
        "n_obs": result.data.n_observed,
        "loglik": loglik,
        "warnings": estimate.warning_names,
        "error": None,
    }

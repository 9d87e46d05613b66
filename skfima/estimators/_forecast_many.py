"""Forecasts of many series, in one table."""

import dataclasses
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone

from skfima._docstrings import MANY, fill_docstring
from skfima._fitted.many import Job
from skfima._input.collection import Collection
from skfima._input.containers import as_one_column, column_names
from skfima._input.long_tables import LongTable
from skfima._input.parameters import check_coverage
from skfima._input.series import read_rows, regressor_names
from skfima._input.values import as_regressors
from skfima._typing import Array
from skfima._warnings import class_names
from skfima.estimators._base import LongMemoryRegressor
from skfima.estimators._fitting import fit_quietly
from skfima.estimators._many import FitTask, read_many
from skfima.estimators._new_rows import check_steps, quiet_future_of


class _Regressors(NamedTuple):
    """The regressors of one series: those to fit, and those at the times to forecast."""

    past: Any
    future: Any


@dataclass(frozen=True)
class _ForecastTask:
    """The `Task` of fitting an estimator and forecasting from it."""

    fit: FitTask
    steps: int
    levels: Array
    takes_blocks = False

    def together(self, X: Any, y: Any, values: Array) -> None:
        return None

    def alone(self, X: _Regressors, y: Any) -> dict[str, Any]:
        if X.past is not None and X.future is None:
            raise ValueError("future has no rows for this series. Add its regressors there.")
        model = clone(self.fit.estimator)
        result = fit_quietly(model, read_rows(X.past, y), self.fit.plan.checks)
        future = quiet_future_of(model, self.steps, X.future)
        values = np.column_stack([future.law.median(), future.law.quantiles(self.levels)])
        warnings = class_names((*result.estimate.warnings, *future.warnings))
        return {"times": future.index, "values": values, "warnings": warnings}


@fill_docstring(MANY)
def forecast_many(
    estimator: LongMemoryRegressor,
    data: Any,
    steps: int,
    *,
    coverage: Any = 0.95,
    future: Any = None,
    axis: Any = None,
    by: Any = None,
    time: Any = None,
    target: Any = None,
    X: Any = None,
    check: bool = True,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> pd.DataFrame:
    """Fit a copy of the estimator to each series, and forecast it.

    Parameters
    ----------
    steps : int
        How many values to forecast.
    coverage : float or sequence of float, default=0.95
        The probability that each interval holds its value.
    future : table, optional
        The regressors at the times to forecast, in the form that X has: one table that all the
        series share, or a long table with the same columns as the data, but for the target.

    Returns
    -------
    DataFrame
        A row for each series and time: the ``forecast``, a pair such as ``lower_95`` and
        ``upper_95`` for each coverage, the classes of the fit's ``warnings``, and ``error``. A
        series that fails has one row, with its error and no time.

    See Also
    --------
    fit_many : The estimates for the same series.

    Examples
    --------
    >>> from skfima import ARFIMA, forecast_many, simulate
    >>> table = forecast_many(ARFIMA(), simulate(200, 0.3, size=2, random_state=0).T, 2)
    >>> table.index.tolist()
    [(0, 200), (0, 201), (1, 200), (1, 201)]
    """
    X, future = as_one_column(X), as_one_column(future)
    steps, table = check_steps(steps), LongTable.of(data, by, time, target, X)
    coverages = list(dict.fromkeys(map(check_coverage, np.array(coverage, object).reshape(-1))))
    levels = np.array([(1 + side * each) / 2 for each in coverages for side in (-1, 1)])
    collection = _with_future(read_many(data, axis, time, table, X), table, X, future, steps)
    task = _ForecastTask(FitTask.of(estimator, check, collection.longest), steps, levels)
    found = Job(collection, n_jobs, verbose).run(task)

    has_failed = found["error"].astype(bool)
    owners = np.repeat(np.arange(len(collection)), np.where(has_failed, 1, steps))
    is_forecast = ~has_failed[owners]
    values, times = (
        np.full((len(owners), 1 + len(levels)), np.nan),
        pd.Index([np.nan] * len(owners)),
    )
    if is_forecast.any():
        values[is_forecast] = np.vstack(list(found["values"][~has_failed]))
        first, *others = found["times"][~has_failed]
        known = pd.Series(first.append(others), np.flatnonzero(is_forecast))
        known = known.astype("Int64") if known.dtype.kind == "i" and has_failed.any() else known
        times = pd.Index(known.reindex(range(len(owners))), name=first.name)
    bounds = [f"{side}_{100 * each:.10g}" for each in coverages for side in ("lower", "upper")]
    forecasts = pd.DataFrame(values, collection.names[owners], ["forecast", *bounds])
    forecasts["warnings"] = found.get("warnings", np.full(len(collection), None))[owners]
    forecasts["error"] = found["error"][owners]
    return forecasts.set_index(times.rename(times.name or "time"), append=True)


def _with_future(
    collection: Collection, table: LongTable | None, X: Any, future: Any, steps: int
) -> Collection:
    """The collection, with `_Regressors` in the place of each series' X."""
    if (X is None) != (future is None):
        raise ValueError(
            "X and future go together: X gives the regressors to fit, and future their values at "
            "the times to forecast. Pass both, or neither."
        )
    own = table.future_regressors(future) if table and table.regressors else None
    if own is None and future is not None:
        (count, n_rows), names = (
            as_regressors(future).shape,
            regressor_names(X, len(as_regressors(X))),
        )
        theirs = regressor_names(future, count)
        if n_rows != steps or count != len(names) or (column_names(future) and theirs != names):
            raise ValueError(
                f"future must have a row for each of the {steps:,} step(s), and the columns of X: "
                f"{', '.join(names)}. It has {n_rows:,} row(s), of {', '.join(theirs)}."
            )

    def series(position: int) -> tuple[_Regressors, Any]:
        past, y = collection.series(position)
        return _Regressors(past, future if own is None else own.get(collection.names[position])), y

    return dataclasses.replace(
        collection, series=series, groups=collection.groups if own is None else ()
    )

"""One estimator, fitted to many series."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from skfima._docstrings import MANY, fill_docstring
from skfima._fitted.averaged import model_name
from skfima._fitted.blocks import FIGURES, BlockFit, parameter_columns, takes_blocks
from skfima._fitted.many import Columns, Job
from skfima._fitted.memory import AMPLE_LENGTH, try_arguments
from skfima._fitted.parameters import coefficient_names
from skfima._fitted.plan import Plan
from skfima._fitted.result import FitResult
from skfima._fitted.tests_of_mean import NEEDS_ONE_MODEL, TREND_COLUMNS, law_to_test
from skfima._inference.estimate import MethodKind
from skfima._inference.selection.bound import SHORT_SERIES
from skfima._input.collection import (
    Collection,
    blank_rows,
    read_collection,
    require_matching_regressors,
    time_dimension,
)
from skfima._input.containers import as_frame, as_one_column, index_of, is_xarray
from skfima._input.lazy import as_dataset, is_lazy, lazily
from skfima._input.long_tables import LongTable, text_columns, with_times
from skfima._input.parameters import check_choice, check_flag
from skfima._input.seasons import read_seasons
from skfima._input.series import read_rows, regressor_names
from skfima._input.values import as_regressors
from skfima._model.mean import MeanTerms, waves_of
from skfima._typing import Array
from skfima._warnings import emit_warnings
from skfima.estimators._base import LongMemoryRegressor
from skfima.estimators._fitting import fit_quietly, plan_of
from skfima.estimators._unwrap import unfitted_copy

_FIRST = ("d", "d_stderr")
_LAST = tuple(name for name in FIGURES if name != "model")
_TEXT = ("warnings", "error", "model")


@dataclass(frozen=True)
class FitTask:
    """The `Task` of fitting an estimator, whose figures are a row of `fit_many`'s table."""

    estimator: LongMemoryRegressor
    plan: Plan
    tests_trend: bool = False

    @classmethod
    def of(cls, estimator: Any, check: Any, length: int, test: Any = None) -> "FitTask":
        """Check the arguments, so that a bad one is one error and not one for each series."""
        estimator = unfitted_copy(estimator)
        plan = dataclasses.replace(plan_of(estimator), checks=check_flag("check", check))
        # Series that are too short for the usual arguments each get their own error.
        try_arguments(plan, max(length, SHORT_SERIES) if length else AMPLE_LENGTH)
        if test is not None and check_choice("test", test, ("trend",)):
            if plan.method.kind is MethodKind.POSTERIOR:
                raise ValueError(NEEDS_ONE_MODEL)
            if plan.trend != "ct":
                raise ValueError(
                    "test='trend' needs a trend in the model, as in ARFIMA(trend='ct')."
                )
        return cls(estimator, plan, test is not None)

    @property
    def takes_blocks(self) -> bool:
        return takes_blocks(self.plan)

    def together(self, X: Any, y: Any, values: Array) -> Columns | None:
        fit = BlockFit.of(self.plan, read_rows(X, y), values)
        return fit.table(self.tests_trend) if fit else None

    def alone(self, X: Any, y: Any) -> dict[str, Any]:
        model = clone(self.estimator)
        result = fit_quietly(model, read_rows(X, y), self.plan.checks)
        estimate, params, row = result.estimate, model.params_, dict[str, Any]()
        for name, value, stderr in zip(params.index, params, model.stderr_, strict=True):
            row |= parameter_columns(name, value, stderr)
        if estimate.posterior:
            row["model"] = model_name(estimate.posterior.best)
        if self.tests_trend:
            row |= _trend_cells(result)
        return row | {
            "d_max": np.nan if estimate.d_max is None else estimate.d_max,
            "n_diffs": estimate.n_diffs,
            "n_obs": result.data.n_observed,
            "loglik": model.loglik_,
            "warnings": estimate.warning_names,
            "hurst": model.hurst_,
        }

    def columns(self, job: Job, always: tuple[str, ...] = ()) -> Columns:
        """The figures in the order of the table, with blanks for those that it ``always`` has."""
        found, count = job.run(self), len(job.collection)
        last = [
            *TREND_COLUMNS * self.tests_trend,
            *_LAST,
            *["model"] * ("model" in [*found, *always]),
        ]
        first = [name for name in dict.fromkeys([*_FIRST, *always, *found]) if name not in last]
        first.sort(key=lambda name: name in ("sigma2", "sigma2_stderr"))
        return {
            name: found[name]
            if name in found
            else np.full(count, None if name in _TEXT else np.nan)
            for name in [*first, *last]
        }

    def table(self, job: Job) -> pd.DataFrame:
        table = pd.DataFrame(self.columns(job), job.collection.names)
        counts = [name for name in ("n_diffs", "n_obs") if table[name].notna().all()]
        return table.astype(dict.fromkeys(counts, int))

    def foreseen(self, X: Any) -> tuple[str, ...]:
        """The names of the figures that the arguments fix, whatever the data are."""
        plan, counts = self.plan, read_seasons(self.plan.seasons).counts
        waves = tuple(w for period in sorted(counts) for w in waves_of(period, counts[period] or 0))
        regressors = () if X is None else regressor_names(X, len(as_regressors(X)))
        mean = coefficient_names(plan.method.spec, MeanTerms(plan.trend, waves), regressors)
        names = [*plan.method.spec.labels, *mean, "sigma2"]
        model = ["model"] * (plan.method.kind is MethodKind.POSTERIOR)
        return (
            *(column for name in names for column in parameter_columns(name, 0, 0)),
            *TREND_COLUMNS * self.tests_trend,
            *_LAST,
            *model,
        )


def _trend_cells(result: FitResult) -> dict[str, Any]:
    """The test of a series' trend. One that has none keeps its fit, and says why in ``error``."""
    try:
        columns = law_to_test(result, "trend").trend_columns()
    except ValueError as error:
        return {"error": f"ValueError: {error}"}
    return {name: float(values[0]) for name, values in columns.items()}


def read_many(data: Any, axis: Any, time: Any, table: LongTable | None, X: Any) -> Collection:
    """Read the data of `fit_many` or `forecast_many`."""
    if table and axis is not None:
        raise ValueError("A long table has its series one below another. Leave axis out.")
    if table:
        collection = table.read(data, X)
    elif len(getattr(data, "shape", "..")) < 2 or _is_flat(data):
        raise ValueError(
            f"data must hold one series in each column, but has shape {np.shape(data)}. For a "
            "single series, call the estimator's fit."
        )
    else:
        data = data if time is None else with_times(as_frame(data), time)
        emit_warnings(text_columns(data))
        collection = read_collection(data, axis, X)
    if X is not None and len(collection) and not (table and table.regressors):
        require_matching_regressors(collection)
    return collection


def _is_flat(data: Any) -> bool:
    return np.isscalar(data) or (isinstance(data, list | tuple) and all(map(np.isscalar, data)))


@fill_docstring(MANY)
def fit_many(
    estimator: LongMemoryRegressor,
    data: Any,
    *,
    axis: Any = None,
    by: Any = None,
    time: Any = None,
    target: Any = None,
    X: Any = None,
    test: str | None = None,
    check: bool = True,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Any:
    """Fit a copy of the estimator to each series. One that fails does not stop the others.

    Where d alone is free, series that have the same times and no gaps share the work. The results
    are those of single fits either way.

    Parameters
    ----------
    test : {"trend"}, optional
        Add ``trend_pvalue``, and the 95% interval from ``trend_lower`` to ``trend_upper``, as
        `ARFIMA.test_coef` finds them. The estimator needs ``trend="ct"``. A series whose
        differences remove its trend gets NaN there, and an ``error`` that says so.

    Returns
    -------
    DataFrame or Dataset
        A row for each series: each parameter and its standard error (``d``, ``d_stderr``, ...),
        ``d_max``, ``n_diffs``, ``n_obs``, ``loglik``, the classes of any ``warnings``, the
        ``error`` of a series that failed, ``hurst``, and for `BayesianARFIMA` the most probable
        ``model``. An xarray of more than two dimensions gives a ``Dataset`` of them. If Dask backs
        it, that is lazy, and lacks the terms that only the data would choose.

    See Also
    --------
    forecast_many : Forecasts of the same series.
    fit_rolling : The windows of one series.

    Examples
    --------
    >>> from skfima import ARFIMA, fit_many, simulate
    >>> table = fit_many(ARFIMA(), simulate(5_000, 0.3, size=2, random_state=0).T)
    >>> table["d"].round(1).tolist()
    [0.3, 0.3]
    """
    X = as_one_column(X)
    table = LongTable.of(data, by, time, target, X)
    if is_lazy(data) and time is None:
        dim = time_dimension(data, axis)
        blank_rows(X, data.sizes[dim], index_of(data.transpose(dim, ...)))
        task = FitTask.of(estimator, check, data.sizes[dim], test)
        names = task.foreseen(X)
        dtypes = {name: object if name in _TEXT else float for name in names}
        return as_dataset(lazily(functools.partial(_on_chunk, task, names), data, dim, X, dtypes))
    collection = read_many(data, axis, time, table, X)
    task = FitTask.of(estimator, check, collection.longest, test)
    job = Job(collection, n_jobs, verbose)
    if is_xarray(data) and data.ndim > 2:
        columns = task.columns(job, task.foreseen(X))
        return as_dataset({name: collection.labelled(values) for name, values in columns.items()})
    return task.table(job)


def _on_chunk(task: FitTask, names: tuple[str, ...], collection: Collection) -> Columns:
    return task.columns(Job(collection, n_jobs=1), names)

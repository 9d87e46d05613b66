"""Estimates of the memory parameter d, as plain functions.

Each takes one series with no gaps, or with ``axis`` an array of many. Each has an estimator class,
which adds regressors, an ARMA part and forecasts. Beside them stand two analyses by scale,
`multifractal_fluctuation` and `detrended_cross_correlation`.

Examples
--------
>>> from skfima import memory
>>> from skfima.datasets import load_nile_minima
>>> result = memory.local_whittle(load_nile_minima())
>>> round(result.d, 3), round(result.stderr, 3), result.bandwidth
(0.409, 0.061, 68)
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from skfima._docstrings import (
    AVERAGED,
    FLUCTUATION,
    RESCALED,
    SCALING,
    SMOOTHED,
    TRIMMED,
    TWO_STEP,
    fill_docstring,
)
from skfima._fitted.blocks import FIELDS
from skfima._fitted.many import Columns, Job
from skfima._fitted.memory import MemoryTask, try_arguments
from skfima._fitted.plan import Plan
from skfima._fitted.scaling import Multifractal, cross_correlation
from skfima._inference.batch.block import MemoryFits
from skfima._inference.estimate import MethodKind
from skfima._inference.methods import Method
from skfima._inference.semiparametric import (
    contaminated,
    differencing,
    exact_local,
    fluctuation,
    rescaled,
)
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima._input.collection import Collection, read_collection, time_dimension
from skfima._input.lazy import is_lazy, lazily
from skfima._input.parameters import check_choice, check_flag
from skfima._input.seasons import read_seasons
from skfima._model.mean import TREND_NAMES
from skfima._model.scales import Scale
from skfima._model.specification import Specification
from skfima._warnings import Caller, emit_warnings
from skfima.estimators._fitting import plan_of
from skfima.estimators.gaussian_noise import FractionalGaussianNoise
from skfima.results import MemoryEstimate, MultifractalResult

__all__ = [
    "MemoryEstimate",
    "averaged_periodogram",
    "detrended_cross_correlation",
    "detrended_fluctuation",
    "exact_local_whittle",
    "gph",
    "local_whittle",
    "multifractal_fluctuation",
    "rescaled_range",
    "smoothed_periodogram",
    "trimmed_log_periodogram",
    "whittle_fgn",
]


def _run(
    name: str,
    method: Method,
    y: Any,
    axis: Any,
    check: Any,
    arguments: dict[str, Any],
    trend: str = "c",
) -> MemoryEstimate:
    """Estimate d by the method, and give the warnings that the matching estimator would."""
    trend, seasons = check_choice("trend", trend, tuple(TREND_NAMES)), arguments["seasons"]
    read_seasons(seasons)
    caller, checks = Caller(name, arguments, is_function=True), check_flag("check", check)
    task = MemoryTask(Plan(method, trend, seasons, Scale(), False, False, caller, checks))
    if axis is None:
        found = task.estimate(y)
        emit_warnings(found.warnings)
        return MemoryEstimate(found.d, found.stderr, found.n_diffs, found.bandwidth)
    if is_lazy(y):
        dim = time_dimension(y, axis)
        try_arguments(task.plan, y.sizes[dim])
        work = partial(_on_chunk, task)
        return MemoryEstimate(**lazily(work, y, dim, None, dict.fromkeys(FIELDS, float)))
    job = y if isinstance(y, Job) else Job(read_collection(y, axis))  # fit_rolling passes a job
    if len(job.collection):
        try_arguments(task.plan, job.collection.longest)
    columns = _with_warnings(task, job, lambda position: f"at {job.collection.name_of(position)}")
    return MemoryEstimate(*(job.collection.labelled(columns[field]) for field in FIELDS))


def _with_warnings(task: MemoryTask, job: Job, where: Callable[[int], str]) -> Columns:
    columns = task.run(job)
    emit_warnings(task.counted_warnings(columns, where))
    return columns


def _on_chunk(task: MemoryTask, chunk: Collection) -> Columns:
    return _with_warnings(task, Job(chunk, n_jobs=1), lambda _: "in one chunk of the grid")


def _two_step(
    kind: MethodKind,
    function: Callable[..., MemoryFits],
    y: Any,
    axis: Any,
    check: Any,
    seasons: Any,
    trend: str = "c",
    **arguments: Any,
) -> MemoryEstimate:
    method = TwoStepMethod(Specification.of(), kind, partial(function, **arguments))
    return _run(function.__name__, method, y, axis, check, arguments | {"seasons": seasons}, trend)


@fill_docstring(TWO_STEP)
def gph(
    y: Any,
    bandwidth: float | str = 0.5,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """Geweke and Porter-Hudak's log-periodogram regression.

    Returns
    -------
    MemoryEstimate
        The estimate of d, its standard error, the differences taken and the bandwidth.

    See Also
    --------
    skfima.GPH : The estimator, with its references.
    """
    return _two_step(
        MethodKind.LOG_PERIODOGRAM,
        differencing.gph,
        y,
        axis,
        check,
        seasons,
        bandwidth=bandwidth,
        n_diffs=n_diffs,
    )


@fill_docstring(SMOOTHED)
def smoothed_periodogram(
    y: Any,
    bandwidth: float = 0.5,
    truncation: float = 0.9,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """Reisen's regression on the smoothed periodogram.

    Returns
    -------
    MemoryEstimate
        The estimate of d, its standard error, the differences taken and the bandwidth.

    See Also
    --------
    skfima.SmoothedPeriodogram : The estimator, with its references.
    """
    return _two_step(
        MethodKind.SMOOTHED_PERIODOGRAM,
        differencing.smoothed_periodogram,
        y,
        axis,
        check,
        seasons,
        bandwidth=bandwidth,
        truncation=truncation,
        n_diffs=n_diffs,
    )


@fill_docstring(TRIMMED)
def trimmed_log_periodogram(
    y: Any,
    bandwidth: float | None = None,
    trim: int = 2,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """Robinson's regression without the lowest frequencies.

    Returns
    -------
    MemoryEstimate
        The estimate of d, its standard error, the differences taken and the bandwidth.

    See Also
    --------
    skfima.TrimmedLogPeriodogram : The estimator, with its references.
    """
    return _two_step(
        MethodKind.TRIMMED_LOG_PERIODOGRAM,
        differencing.trimmed_log_periodogram,
        y,
        axis,
        check,
        seasons,
        bandwidth=bandwidth,
        trim=trim,
        n_diffs=n_diffs,
    )


@fill_docstring(AVERAGED)
def averaged_periodogram(
    y: Any,
    bandwidth: float = 0.7,
    ratio: float = 0.5,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """Lobato and Robinson's averaged periodogram.

    Returns
    -------
    MemoryEstimate
        The estimate of d, its standard error, the differences taken and the bandwidth.

    See Also
    --------
    skfima.AveragedPeriodogram : The estimator, with its references.
    """
    return _two_step(
        MethodKind.AVERAGED_PERIODOGRAM,
        differencing.averaged_periodogram,
        y,
        axis,
        check,
        seasons,
        bandwidth=bandwidth,
        ratio=ratio,
        n_diffs=n_diffs,
    )


@fill_docstring(TWO_STEP)
def local_whittle(
    y: Any,
    bandwidth: float | str = 0.65,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
    robust_to: Any = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """The Gaussian semiparametric estimate.

    Returns
    -------
    MemoryEstimate
        The estimate of d, its standard error, the differences taken and the bandwidth.

    See Also
    --------
    skfima.LocalWhittle : The estimator, with its references.
    """
    return _two_step(
        MethodKind.LOCAL_WHITTLE,
        contaminated.local_whittle,
        y,
        axis,
        check,
        seasons,
        bandwidth=bandwidth,
        n_diffs=n_diffs,
        robust_to=robust_to,
    )


@fill_docstring(TWO_STEP)
def exact_local_whittle(
    y: Any,
    bandwidth: float | str = 0.65,
    trend: str = "c",
    *,
    seasons: Any = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """Shimotsu's two-step exact local Whittle estimate.

    Returns
    -------
    MemoryEstimate
        The estimate of d, its standard error, the differences taken and the bandwidth.

    See Also
    --------
    skfima.ExactLocalWhittle : The estimator, with its references.
    """
    return _two_step(
        MethodKind.EXACT_LOCAL_WHITTLE,
        exact_local.exact_local_whittle,
        y,
        axis,
        check,
        seasons,
        bandwidth=bandwidth,
        trend=trend,
    )


@fill_docstring(RESCALED)
def rescaled_range(
    y: Any,
    method: str = "aql",
    windows: str = "expanding",
    min_window: int = 8,
    n_lags: int = 3,
    *,
    seasons: Any = None,
    max_window: int | None = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """The slope of the rescaled range, with no standard error.

    Returns
    -------
    MemoryEstimate
        The estimate of d and the Hurst exponent.

    See Also
    --------
    skfima.RescaledRange : The estimator, with its references.
    """
    return _two_step(
        MethodKind.RESCALED_RANGE,
        rescaled.rescaled_range,
        y,
        axis,
        check,
        seasons,
        method=method,
        windows=windows,
        min_window=min_window,
        n_lags=n_lags,
        max_window=max_window,
    )


@fill_docstring(FLUCTUATION)
def detrended_fluctuation(
    y: Any,
    order: int = 1,
    min_window: int | None = None,
    max_window: int | None = None,
    *,
    seasons: Any = None,
    axis: Any = None,
    check: bool = True,
) -> MemoryEstimate:
    """Detrended fluctuation analysis, with no standard error.

    Returns
    -------
    MemoryEstimate
        Its ``hurst`` is the exponent alpha.

    See Also
    --------
    skfima.DetrendedFluctuation : The estimator, with its references.
    """
    return _two_step(
        MethodKind.FLUCTUATION,
        fluctuation.detrended_fluctuation,
        y,
        axis,
        check,
        seasons,
        order=order,
        min_window=min_window,
        max_window=max_window,
    )


@fill_docstring(TWO_STEP)
def whittle_fgn(
    y: Any, *, seasons: Any = None, axis: Any = None, check: bool = True
) -> MemoryEstimate:
    """Whittle's estimate for fractional Gaussian noise, from all the frequencies.

    Returns
    -------
    MemoryEstimate
        Its ``hurst`` lies between 0 and 1. It has no bandwidth.

    See Also
    --------
    skfima.FractionalGaussianNoise : The estimator, with ``method="whittle"``.
    """
    method = plan_of(FractionalGaussianNoise(method="whittle")).method
    return _run("whittle_fgn", method, y, axis, check, {"seasons": seasons})


@fill_docstring(SCALING)
def multifractal_fluctuation(
    y: Any, q: Any = (-4, -2, 0, 2, 4), *, windows: Any = None, order: int = 1
) -> MultifractalResult:
    """Multifractal detrended fluctuation analysis, with blocks cut from both ends.

    F is the mean of order q of the blocks' fluctuations, and h(q) is its slope against the window
    in logarithms. A positive q describes the wild blocks, and a negative q the calm ones.

    Returns
    -------
    MultifractalResult
        With ``hurst``, ``fluctuations``, ``spectrum`` and ``width``.

    See Also
    --------
    skfima.diagnostics.multifractality : Tests whether the width is more than chance.
    skfima.plotting.plot_multifractal : Draws the result.

    References
    ----------
    Kantelhardt, J. W., Zschiegner, S. A., Koscielny-Bunde, E., Havlin, S., Bunde, A. and Stanley,
    H. E. (2002). Multifractal detrended fluctuation analysis of nonstationary time series.
    *Physica A*.
    """
    return Multifractal(y, q, windows, order).result()


@fill_docstring(SCALING)
def detrended_cross_correlation(
    x: Any, y: Any, *, windows: Any = None, order: int = 1
) -> pd.Series:
    """The DCCA coefficient: the correlation of two series at each scale.

    Blocks are cut from both ends. Labelled series are paired at the labels that they share.

    Parameters
    ----------
    x : array-like
        A series with no gaps.
    y : array-like
        Another.
    windows : sequence of int, optional
        The sizes of the blocks; by default about 20, from 8 to a quarter of the series.

    Returns
    -------
    Series
        The coefficient, from -1 to 1, by window.

    References
    ----------
    Zebende, G. F. (2011). DCCA cross-correlation coefficient: quantifying level of
    cross-correlation. *Physica A*.
    """
    return cross_correlation(x, y, windows, order)

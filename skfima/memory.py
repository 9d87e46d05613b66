"""Estimates of the memory parameter d, as plain functions of one series.

Each has an estimator class, which adds regressors, an ARMA part and forecasts.
The series must have no gaps.

Examples
--------
>>> from skfima import memory
>>> from skfima.datasets import load_nile_minima
>>> result = memory.local_whittle(load_nile_minima())
>>> round(result.d, 3), round(result.stderr, 3), result.bandwidth
(0.409, 0.061, 68)
"""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

from skfima._docstrings import (
    AVERAGED,
    FLUCTUATION,
    RESCALED,
    SMOOTHED,
    TRIMMED,
    TWO_STEP,
    fill_docstring,
)
from skfima._fitted.checks.review import Review
from skfima._fitted.result import FitResult
from skfima._fitted.training import Training
from skfima._inference.estimate import MethodKind
from skfima._inference.semiparametric import (
    contaminated,
    differencing,
    exact_local,
    fluctuation,
    rescaled,
)
from skfima._inference.semiparametric.reading import read_data
from skfima._inference.semiparametric.two_step import MemoryFit, TwoStepMethod
from skfima._input.seasons import read_seasons
from skfima._input.series import read_rows
from skfima._model.scales import Scale
from skfima._model.specification import Specification
from skfima._warnings import Caller, emit_warnings
from skfima.results import MemoryEstimate

__all__ = [
    "MemoryEstimate",
    "averaged_periodogram",
    "detrended_fluctuation",
    "exact_local_whittle",
    "gph",
    "local_whittle",
    "rescaled_range",
    "smoothed_periodogram",
    "trimmed_log_periodogram",
]


def _run(
    kind: MethodKind,
    function: Callable[..., MemoryFit],
    y: Any,
    *arguments: Any,
    seasons: Any,
    trend: str = "c",
) -> MemoryEstimate:
    """Estimate d by this function, and give the warnings that the matching estimator would."""
    data = read_data(y, function.__name__, trend, seasons)
    found = function(data, *arguments)

    _, *names = inspect.signature(function).parameters
    given = dict(zip(names, arguments, strict=True), seasons=seasons)
    caller = Caller(function.__name__, given, is_function=True)
    method = TwoStepMethod(Specification.of(), kind, lambda rest: function(rest, *arguments))
    own = tuple(warning.worded_for(caller) for warning in found.warnings)
    estimate = dataclasses.replace(method.completed(data, found), warnings=own)
    result = FitResult(Training.of(read_rows(None, y), Scale()), estimate)
    request = read_seasons(seasons, result.training.grid.timeline)
    emit_warnings(Review(result, method, request, caller).warnings())
    return MemoryEstimate(found.d, found.stderr, found.n_diffs, found.bandwidth)


@fill_docstring(TWO_STEP)
def gph(
    y: Any, bandwidth: float = 0.5, n_diffs: int | str = "auto", *, seasons: Any = None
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
    return _run(
        MethodKind.LOG_PERIODOGRAM, differencing.gph, y, bandwidth, n_diffs, seasons=seasons
    )


@fill_docstring(SMOOTHED)
def smoothed_periodogram(
    y: Any,
    bandwidth: float = 0.5,
    truncation: float = 0.9,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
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
    return _run(
        MethodKind.SMOOTHED_PERIODOGRAM,
        differencing.smoothed_periodogram,
        y,
        bandwidth,
        truncation,
        n_diffs,
        seasons=seasons,
    )


@fill_docstring(TRIMMED)
def trimmed_log_periodogram(
    y: Any,
    bandwidth: float | None = None,
    trim: int = 2,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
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
    return _run(
        MethodKind.TRIMMED_LOG_PERIODOGRAM,
        differencing.trimmed_log_periodogram,
        y,
        bandwidth,
        trim,
        n_diffs,
        seasons=seasons,
    )


@fill_docstring(AVERAGED)
def averaged_periodogram(
    y: Any,
    bandwidth: float = 0.7,
    ratio: float = 0.5,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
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
    return _run(
        MethodKind.AVERAGED_PERIODOGRAM,
        differencing.averaged_periodogram,
        y,
        bandwidth,
        ratio,
        n_diffs,
        seasons=seasons,
    )


@fill_docstring(TWO_STEP)
def local_whittle(
    y: Any,
    bandwidth: float = 0.65,
    n_diffs: int | str = "auto",
    *,
    seasons: Any = None,
    robust_to: Any = None,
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
    return _run(
        MethodKind.LOCAL_WHITTLE,
        contaminated.local_whittle,
        y,
        bandwidth,
        n_diffs,
        robust_to,
        seasons=seasons,
    )


@fill_docstring(TWO_STEP)
def exact_local_whittle(
    y: Any, bandwidth: float = 0.65, trend: str = "c", *, seasons: Any = None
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
    return _run(
        MethodKind.EXACT_LOCAL_WHITTLE,
        exact_local.exact_local_whittle,
        y,
        bandwidth,
        trend=trend,
        seasons=seasons,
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
    return _run(
        MethodKind.RESCALED_RANGE,
        rescaled.rescaled_range,
        y,
        method,
        windows,
        min_window,
        n_lags,
        max_window,
        seasons=seasons,
    )


@fill_docstring(FLUCTUATION)
def detrended_fluctuation(
    y: Any,
    order: int = 1,
    min_window: int | None = None,
    max_window: int | None = None,
    *,
    seasons: Any = None,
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
    return _run(
        MethodKind.FLUCTUATION,
        fluctuation.detrended_fluctuation,
        y,
        order,
        min_window,
        max_window,
        seasons=seasons,
    )

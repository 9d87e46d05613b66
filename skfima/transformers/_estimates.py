"""Estimates of d for many series, by the names of their methods."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.degenerate import MIN_LENGTH
from skfima._inference.methods import Method
from skfima._inference.semiparametric.reading import read_data
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima._input.parameters import check_choices
from skfima._input.series import require_no_gaps
from skfima._input.values import as_series
from skfima._parallel import in_parallel
from skfima._typing import Array
from skfima._warnings import Caller, PendingWarning, emit_warnings
from skfima.estimators._fitting import plan_of
from skfima.estimators.fluctuation import DetrendedFluctuation
from skfima.estimators.gaussian_noise import FractionalGaussianNoise
from skfima.estimators.local_whittle import ExactLocalWhittle, LocalWhittle
from skfima.estimators.periodogram import (
    GPH,
    AveragedPeriodogram,
    SmoothedPeriodogram,
    TrimmedLogPeriodogram,
)
from skfima.estimators.rescaled_range import RescaledRange
from skfima.exceptions import BoundaryWarning, ShortSeriesWarning, ValidRangeWarning

_ESTIMATORS = {
    "gph": GPH,
    "smoothed_periodogram": SmoothedPeriodogram,
    "trimmed_log_periodogram": TrimmedLogPeriodogram,
    "averaged_periodogram": AveragedPeriodogram,
    "local_whittle": LocalWhittle,
    "exact_local_whittle": ExactLocalWhittle,
    "rescaled_range": RescaledRange,
    "detrended_fluctuation": DetrendedFluctuation,
    "fgn_hurst": FractionalGaussianNoise,
}


def check_methods(methods: Any) -> list[str]:
    return check_choices("methods", methods, tuple(_ESTIMATORS))


def memory_features(
    series: Sequence[Array], methods: list[str], n_jobs: int | None, names: Sequence[str] = ()
) -> Array:
    """A row of estimates for each series, with one warning for each kind of trouble."""
    names = names or [f"row {row}" for row in range(len(series))]
    tasks = [(row, methods, name) for row, name in zip(series, names, strict=True)]
    results = in_parallel(_estimate, tasks, n_jobs)
    estimates = np.array([d for d, _ in results])
    warnings = []
    if len(failed := np.flatnonzero(np.isnan(estimates).any(axis=1))):
        message = (
            f"{len(failed):,} of {len(series):,} series, the first in {names[failed[0]]}, are "
            "too short, constant or free of noise, and give NaN. Drop or impute them."
        )
        warnings.append(PendingWarning(ShortSeriesWarning, message))
    if doubts := [(name, doubt) for name, (_, doubt) in zip(names, results, strict=True) if doubt]:
        name, doubt = doubts[0]
        message = f"For {len(doubts):,} of {len(series):,} series; the first, in {name}: {doubt}"
        warnings.append(PendingWarning(ValidRangeWarning, message))
    emit_warnings(warnings)
    return estimates


def _estimate(row: Array, methods: list[str], where: str) -> tuple[list[float], str]:
    """Each method's d, and the first warning that one of them is out of its range."""
    try:
        row = as_series("X", row)
        if np.sum(~np.isnan(row)) >= MIN_LENGTH:
            require_no_gaps(row, "MemoryFeatures")
    except ValueError as error:
        raise ValueError(f"In {where}: {error}") from None
    try:
        data = read_data(row, "MemoryFeatures")
    except ValueError:
        return [np.nan] * len(methods), ""
    estimates, doubts = [], []
    for name in methods:
        try:
            value, warnings = _feature(plan_of(_ESTIMATORS[name]()).method, data)
        except ValueError:
            estimates.append(np.nan)
        else:
            estimates.append(value)
            doubts += [
                w.worded_for(Caller()).message
                for w in warnings
                if w.category in (ValidRangeWarning, BoundaryWarning)
            ]
    return estimates, doubts[0] if doubts else ""


def _feature(method: Method, data: RegressionData) -> tuple[float, Sequence[PendingWarning]]:
    if isinstance(method, TwoStepMethod):
        return (found := method.find_d(data)).d, found.warnings
    return (estimate := method.estimate(data)).process.noise.hurst, estimate.warnings

"""Estimates of d for many series, by the names of their methods."""

import dataclasses
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skfima._fitted.many import Job
from skfima._fitted.memory import AMPLE_LENGTH, MemoryTask, try_arguments
from skfima._fitted.plan import Plan
from skfima._inference.degenerate import MIN_LENGTH
from skfima._input.collection import Collection
from skfima._input.parameters import check_choices, is_integer
from skfima._input.series import require_no_gaps
from skfima._input.values import as_series
from skfima._limits import MAX_HORIZON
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

_ESTIMATORS: dict[str, Callable[..., Any]] = {
    "gph": GPH,
    "smoothed_periodogram": SmoothedPeriodogram,
    "trimmed_log_periodogram": TrimmedLogPeriodogram,
    "averaged_periodogram": AveragedPeriodogram,
    "local_whittle": LocalWhittle,
    "exact_local_whittle": ExactLocalWhittle,
    "rescaled_range": RescaledRange,
    "detrended_fluctuation": DetrendedFluctuation,
    "whittle_fgn": partial(FractionalGaussianNoise, method="whittle"),
    "fgn_hurst": FractionalGaussianNoise,
}
# These arguments of an estimator belong to the model around d, which a feature does not have.
_NOT_OPTIONS = {"p", "q", "boxcox", "hurst", "events", "variance", "dist", "cov_type", "verbose"}


class Feature(NamedTuple):
    method: str
    plan: Plan


def read_features(methods: Any, options: Any) -> dict[str, Feature]:
    """Check the methods and their options, and return the features by name."""
    methods = check_choices("methods", methods, tuple(_ESTIMATORS))
    options = {} if options is None else options
    if not isinstance(options, Mapping) or not set(options) <= set(methods):
        raise ValueError(
            f"options must be a dict whose keys are among the methods, {methods}; got {options!r}."
        )
    features: dict[str, Feature] = {}
    for method in methods:
        if isinstance(given := options.get(method, {}), list | tuple) and given:
            features |= {f"{method}_{i}": _feature(method, each) for i, each in enumerate(given)}
        else:
            features[method] = _feature(method, given)
    return features


def _feature(method: str, arguments: Any) -> Feature:
    known = sorted(set(_ESTIMATORS[method]().get_params()) - _NOT_OPTIONS)
    if not isinstance(arguments, Mapping) or not set(arguments) <= set(known):
        raise ValueError(
            f"The options of {method} must be a dict, or a list of dicts, with keys among "
            f"{', '.join(known)}; got {arguments!r}."
        )
    plan = plan_of(_ESTIMATORS[method](**arguments))
    if arguments:
        sizes = [value for value in arguments.values() if is_integer(value)]
        try_arguments(plan, min(max([AMPLE_LENGTH, *(8 * size for size in sizes)]), MAX_HORIZON))
    return Feature(method, dataclasses.replace(plan, checks=False))


def memory_features(
    series: Collection,
    features: Mapping[str, Feature],
    n_jobs: int | None,
    where: Callable[[int], str],
) -> Array:
    """A row of estimates for each series, with one warning for each kind of trouble."""
    estimates, doubts = np.empty((len(series), len(features))), dict[int, PendingWarning]()
    for column, (method, plan) in zip(estimates.T, features.values(), strict=True):
        found = MemoryTask(plan).run(Job(series, n_jobs))
        for position in np.flatnonzero(found["error"].astype(bool)).tolist():
            _refuse_if_wrong(series.series(position)[1], where(position))
        column[:] = found["d"] + (0.5 - found["n_diffs"] if method == "fgn_hurst" else 0.0)
        for position in np.flatnonzero(found["warnings"].astype(bool)).tolist():
            for warning in found["warnings"][position]:
                if warning.category in (ValidRangeWarning, BoundaryWarning):
                    doubts.setdefault(position, warning)
    warnings = []
    if len(failed := np.flatnonzero(np.isnan(estimates).any(axis=1))):
        message = (
            f"{len(failed):,} of {len(series):,} series, the first in {where(failed[0])}, are "
            "too short, constant or free of noise, and give NaN. Drop or impute them."
        )
        warnings.append(PendingWarning(ShortSeriesWarning, message))
    if doubts:
        doubt = doubts[first := min(doubts)].worded_for(Caller()).message
        message = (
            f"For {len(doubts):,} of {len(series):,} series; the first, in {where(first)}: {doubt}"
        )
        warnings.append(PendingWarning(ValidRangeWarning, message))
    emit_warnings(warnings)
    return estimates


def _refuse_if_wrong(row: Any, where: str) -> None:
    """Raise an error for an infinite value or a gap, which the caller has to mend."""
    try:
        row = as_series("X", row)
        if np.sum(~np.isnan(row)) >= MIN_LENGTH:
            require_no_gaps(row, "MemoryFeatures")
    except ValueError as error:
        raise ValueError(f"In {where}: {error}") from None

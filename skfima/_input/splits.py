"""The ``cv`` argument, as folds that run forwards in time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from sklearn.model_selection import TimeSeriesSplit

from skfima._input.parameters import check_integer
from skfima._typing import Array

Fold = tuple[range, range]
"""Consecutive training rows, and consecutive test rows after them."""


def check_cv(cv: Any) -> Any:
    """Check ``cv``, and return a splitter or the splits themselves."""
    if not isinstance(cv, str) and (hasattr(cv, "split") or isinstance(cv, Iterable)):
        return cv
    return TimeSeriesSplit(5 if cv is None else check_integer("cv, if not a splitter,", cv, 2))


def time_folds(cv: Any, y: Array, fewest: int) -> list[Fold]:
    """The folds of a series, each with at least ``fewest`` values to train on.

    Splits count steps of time, absent ones too. A splitter is not shown the missing ends.
    """
    cv, observed, length = check_cv(cv), np.flatnonzero(~np.isnan(y)), len(y)
    if hasattr(cv, "split"):
        span = np.arange(observed[0], observed[-1] + 1)
        cv = [(span[train], span[test]) for train, test in cv.split(span[:, None])]
    folds = []
    for split in cv:
        train, test = map(np.asarray, split)
        runs = all(len(rows) and np.all(np.diff(rows) == 1) for rows in (train, test))
        if not runs or not 0 <= train[0] <= train[-1] < test[0] <= test[-1] < length:
            raise ValueError(
                "cv must train on consecutive rows and test on consecutive later ones. Use "
                "TimeSeriesSplit, or a number of folds."
            )
        if (count := np.sum(~np.isnan(y[train]))) < fewest:
            raise ValueError(
                f"The series is too short for this cv: a fold trains on {count} values, and the "
                f"model needs {fewest}. Use fewer folds, or choose without cross-validation."
            )
        folds.append((range(train[0], train[-1] + 1), range(test[0], test[-1] + 1)))
    if not folds:
        raise ValueError("cv has no splits. Use TimeSeriesSplit, or a number of folds.")
    return folds

"""The ``cv`` argument, as folds that run forwards in time."""

from typing import Any

import numpy as np
from sklearn.model_selection import TimeSeriesSplit

from skfima._fitting.crossval import Fold
from skfima._input.parameters import check_integer


def check_cv(cv: Any) -> Any:
    """A splitter, or a list of splits."""
    if hasattr(cv, "split") and not isinstance(cv, str):
        return cv
    if isinstance(cv, list | tuple):
        return cv
    return TimeSeriesSplit(5 if cv is None else check_integer("cv, if not a splitter,", cv, 2))


def time_folds(cv: Any, length: int, fewest: int) -> list[Fold]:
    """The folds of a series of this length, each with at least ``fewest`` training rows."""
    cv = check_cv(cv)
    folds = []
    for split in cv.split(np.empty((length, 0))) if hasattr(cv, "split") else cv:
        train, test = map(np.asarray, split)
        runs = all(len(rows) and np.all(np.diff(rows) == 1) for rows in (train, test))
        if not runs or not 0 <= train[0] <= train[-1] < test[0] <= test[-1] < length:
            raise ValueError(
                "cv must train on consecutive rows and test on consecutive later ones. Use "
                "TimeSeriesSplit, or a number of folds."
            )
        if len(train) < fewest:
            raise ValueError(
                f"The series is too short for this cv: a fold trains on {len(train)} rows, and the "
                f"model needs {fewest}. Use fewer folds, or choose without cross-validation."
            )
        folds.append((range(train[0], train[-1] + 1), range(test[0], test[-1] + 1)))
    if not folds:
        raise ValueError("cv has no splits. Use TimeSeriesSplit, or a number of folds.")
    return folds

"""Codes for missing values, such as -999, that were left in a series.

A test for outliers needs them to be few. A code is known by other marks, however many rows hold
it: it is repeated exactly, and it stands apart from all the measured values.
"""

import numpy as np

from skfima._typing import Array

# A zero within this many standard deviations of the other values' mean is a measurement.
_ZERO_APART = 12.0
# At least this many distinct values must be left. A series with fewer is a switch between levels.
_FEWEST_MEASURED = 3
_MOST_CODES = 3


def repeats_an_extreme(y: Array) -> Array:
    """Whether each series repeats its least or its greatest value, as one with a code does."""
    low, high = np.fmin.reduce(y, -1, keepdims=True), np.fmax.reduce(y, -1, keepdims=True)
    return ((y == low) | (y == high)).sum(axis=-1) > 2


def code_rows(y: Array, errors: Array) -> Array:
    """The positions that hold a code. ``errors`` are the one-step errors, in the units of y.

    Zeros on dry days are no code, since they lie beside the lightest rain. Nor are zeros on closed
    days that the model predicts, since no large error marks where they start and end.
    """
    if not repeats_an_extreme(y):
        return np.empty(0, int)
    values, counts = np.unique(y[~np.isnan(y)], return_counts=True)
    for n_codes in range(_MOST_CODES, 0, -1):
        for n_low in range(n_codes + 1):
            measured = slice(n_low, len(values) - (n_codes - n_low))
            if not _stands_apart(values, counts, measured):
                continue
            is_code = np.isin(y, np.delete(values, measured))
            if is_all_nines(y[is_code]).all():
                return np.flatnonzero(is_code)
            seen = np.flatnonzero(~np.isnan(y))
            switches = np.flatnonzero(np.diff(is_code[seen]))
            leaps, misses = np.diff(y[seen])[switches], np.nan_to_num(errors[seen[switches + 1]])
            if np.median(np.abs(misses / leaps)) > 0.25:
                return np.flatnonzero(is_code)
    return np.empty(0, int)


def _stands_apart(values: Array, counts: Array, measured: slice) -> bool:
    """Whether the other values are all repeated, and lie well beyond these measured ones.

    A value needs a gap as wide as their range, or one standard deviation if it is all nines.
    """
    kept, weights = values[measured], counts[measured]
    repeats = [*counts[: measured.start], *counts[measured.stop :]]
    if len(values) - len(repeats) < _FEWEST_MEASURED or min(repeats) < 2:
        return False
    codes, mean = np.delete(values, measured), np.average(kept, weights=weights)
    spread = np.sqrt(np.average((kept - mean) ** 2, weights=weights))
    gaps = np.maximum(kept[0] - codes, codes - kept[-1])
    is_apart = np.where(is_all_nines(codes), gaps > spread, gaps > np.ptp(kept))
    return bool((is_apart & ((codes != 0) | (abs(mean) > _ZERO_APART * spread))).all())


def is_all_nines(values: Array) -> Array:
    """A mask of the usual codes: 99, -99.9, -999, 9999 and so on."""
    digits = [f"{abs(value):.10g}".replace(".", "") for value in values]
    return (np.abs(values) >= 99) & np.array([set(each) == {"9"} for each in digits], bool)

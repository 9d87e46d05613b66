"""Which rows a differencer in an sktime pipeline may invert.

Other values under the training rows' labels are either another series that was filtered, or
in-sample predictions. Inverting those as a path gives nonsense, and only their origin tells the two
apart. So the start of each output is noted, outside the transformer, which ``transform`` must not
change.
"""

from collections import deque
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from skfima._fitted.storage.estimators import fit_of
from skfima._input.calendar.grid import OverlapError
from skfima._typing import Array
from skfima.transformers._history import FilterHistory, read_columns
from skfima.transformers.differencer import FractionalDifferencer

# The first _ROWS rows of each of the last _OUTPUTS outputs are kept.
_ROWS, _OUTPUTS = 50, 1_000
_STARTS: WeakKeyDictionary[FractionalDifferencer, deque[Array]] = WeakKeyDictionary()


def note_output(differencer: FractionalDifferencer, rows: pd.DataFrame) -> None:
    """Record that these rows are the filter's output, and not predictions."""
    columns = read_columns(rows)[1]
    if _conflict(fit_of(differencer), columns, rows.index):
        starts = _STARTS.setdefault(differencer, deque(maxlen=_OUTPUTS))
        starts.append(columns[:, :_ROWS].copy())


def inverted(differencer: FractionalDifferencer, rows: pd.DataFrame) -> Array:
    """The rows that filter to these."""
    history, columns = fit_of(differencer), read_columns(rows)[1]
    if _conflict(history, columns, rows.index) and not _was_output(differencer, columns):
        raise ValueError(
            "These rows lie among the training rows but have other values, as in-sample "
            "predictions do, and they cannot be inverted. Use LongMemoryForecaster."
        )
    try:
        return history.invert(columns, rows.index, as_new_series=False)
    except OverlapError:
        return history.invert(columns, rows.index, as_new_series=True)


def _conflict(history: FilterHistory, columns: Array, index: pd.Index) -> bool:
    """Whether the rows have labels among the training rows', and are not those rows filtered."""
    timeline = history.grid.timeline
    assert timeline is not None
    try:
        if history.filtered.place(columns, index, "score").positions.min() < len(history.grid):
            return False
    except OverlapError:
        return bool(index[-1] >= timeline.labels[0])
    # Under the labels 0, 1, ... other values were taken to continue the series.
    return index.dtype == timeline.labels.dtype and bool(index.isin(timeline.labels).any())


def _was_output(differencer: FractionalDifferencer, columns: Array) -> bool:
    ours = columns[:, :_ROWS]
    tolerance = 1e-6 * np.abs(np.nan_to_num(ours)).max(axis=1, keepdims=True)
    return any(
        np.allclose(start[:, : ours.shape[1]], ours, rtol=0, atol=tolerance, equal_nan=True)
        for start in _STARTS.get(differencer, ())
        if start.shape[0] == len(ours) and start.shape[1] >= ours.shape[1]
    )

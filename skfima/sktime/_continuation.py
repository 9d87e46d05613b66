"""Labels for bare arrays, which continue the series that an adapter holds.

sktime labels every array from 0, so that new rows would replace the oldest ones. The adapters
label an array themselves before sktime sees it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfima._input.calendar.calendars import joined
from skfima._input.calendar.timeline import Timeline

# sktime uses these keys for a series that is not in a panel.
_NO_PANEL = ("forecasters", "transformers")


class History(NamedTuple):
    """The rows that an adapter holds for one series, and their calendar."""

    rows: pd.DataFrame
    timeline: Timeline

    def continued_by(self, name: str, values: np.ndarray) -> pd.DataFrame:
        """Label the values as the next rows, unless they begin with all the rows that are held."""
        if values.shape[1] != self.rows.shape[1]:
            raise ValueError(
                f"{name} has {values.shape[1]} column(s), and it had {self.rows.shape[1]} in fit. "
                "Pass the same columns, with a row for each time."
            )
        held, end = self.rows.to_numpy(float, na_value=np.nan), self.timeline.positions[-1]
        start = values[: len(held)]
        is_resent = start.shape == held.shape and np.all(
            (start == held) | (pd.isna(start) & np.isnan(held))
        )
        labels = self.rows.index if is_resent else self.rows.index[:0]
        if count := len(values) - len(labels):
            later = self.timeline.at(end + 1 + np.arange(count))
            labels = joined(labels, later) if is_resent else later
        return pd.DataFrame(values, labels, self.rows.columns)


def is_bare(data: Any) -> bool:
    """Whether the data are a series or a panel without labels. sktime judges any other array."""
    return isinstance(data, np.ndarray) and data.ndim in (1, 2, 3) and data.size > 0


def labelled(
    name: str, data: np.ndarray, parts: pd.DataFrame, history_of: Callable[[list[Any]], History]
) -> pd.DataFrame:
    """The array as a frame, in which each series continues its own history.

    ``parts`` is the table of `fitted_parts`, and ``history_of`` reads one of its rows.
    """
    is_panel = len(parts) > 1 or parts.index[0] not in _NO_PANEL
    series = data.transpose(0, 2, 1) if data.ndim == 3 else [data.reshape(len(data), -1)]
    if len(series) != len(parts):
        raise ValueError(
            f"{name} holds {len(series):,} series, and {len(parts):,} were fitted. Pass an array "
            "of shape (series, columns, times) that has them all, or a pandas object."
        )
    frames = [
        history_of(list(row)).continued_by(name, values)
        for row, values in zip(parts.to_numpy(), series, strict=True)
    ]
    return pd.concat(frames, keys=parts.index) if is_panel else frames[0]


def aligned(X: pd.DataFrame, y: Any) -> pd.DataFrame:
    """Give regressors that came bare the labels of y, if they have a row for each of its rows."""
    if not isinstance(y, pd.Series | pd.DataFrame) or y.index.nlevels != X.index.nlevels:
        return X
    series = range(X.index.nlevels - 1)
    is_paired = len(X) == len(y) and all(
        X.index.get_level_values(level).equals(y.index.get_level_values(level)) for level in series
    )
    return X.set_axis(y.index) if is_paired else X.rename_axis(y.index.names)

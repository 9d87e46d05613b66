"""Tables that hold many series one below another, with a column that tells them apart."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.collection import Collection, from_list
from skfima._input.containers import as_frame, column_names, columns_of
from skfima._warnings import PendingWarning
from skfima.exceptions import TableWarning

_USUAL_BY, _USUAL_TIME, _USUAL_TARGET = "unique_id", "ds", "y"


@dataclass(frozen=True)
class LongTable:
    """The roles of a long table's columns. The levels of a panel's index count as columns."""

    by: list[Hashable]
    time: Hashable
    target: Hashable
    regressors: list[Hashable]

    @classmethod
    def of(cls, data: Any, by: Any, time: Any, target: Any, X: Any) -> "LongTable | None":
        """Check the arguments that name columns. Return None if the data are not a long table."""
        columns, levels = column_names(data) or [], _levels(data)
        if isinstance(data, pd.Series) and levels:
            columns = list(data.to_frame().columns)
        if levels and by is None:
            by, time = levels[:-1], levels[-1] if time is None else time
        elif {_USUAL_BY, _USUAL_TIME} <= set(columns) and (
            target is not None or _USUAL_TARGET in columns
        ):
            by, time = _USUAL_BY if by is None else by, _USUAL_TIME if time is None else time
            target = _USUAL_TARGET if target is None else target
        if by is None:
            if time is not None or target is not None:
                raise ValueError(
                    "time and target name the columns of a long table. Pass by too: the column "
                    "that tells its series apart."
                )
            return None
        by, regressors = _as_list(by), _as_list(X) if _names_columns(X) else []
        known = [*columns, *(levels or getattr(getattr(data, "index", None), "names", []))]
        for name in [*by, *regressors, *(each for each in (time, target) if each is not None)]:
            if name not in known:
                listed = ", ".join(repr(each) for each in known[:20] if each is not None)
                raise ValueError(
                    f"The table has no column {name!r}. Its columns are: {listed or 'none'}."
                )
        if target is None:
            if len(rest := [name for name in columns if name not in [*by, time, *regressors]]) != 1:
                raise ValueError(
                    f"The table has {len(rest)} columns that could hold the series: "
                    f"{', '.join(map(repr, rest[:20])) or 'none'}. Pass the right one as target, "
                    "and any column of times as time."
                )
            (target,) = rest
        return cls(by, time, target, regressors)

    def read(self, data: Any, X: Any) -> Collection:
        """The series, in the order in which they first appear. X may be a table that all share."""
        frame, names, parts = self._parts(data, [self.target])
        y = frame[self.target]
        if not self.regressors:
            return from_list(names, [(X, y.iloc[rows]) for rows in parts])
        # Series with equal regressors get the same object for them, and so can share the work.
        regressors, distinct = frame[self.regressors], dict[bytes, pd.DataFrame]()
        hashes = pd.util.hash_pandas_object(regressors).to_numpy()
        pairs = [
            (distinct.setdefault(hashes[rows].tobytes(), regressors.iloc[rows]), y.iloc[rows])
            for rows in parts
        ]
        return from_list(names, pairs)

    def future_regressors(self, future: Any) -> dict[Hashable, pd.DataFrame]:
        """Each series' regressors from a later table of the same form, by the series' name."""
        frame, names, parts = self._parts(future, [])
        regressors = frame[self.regressors]
        return {name: regressors.iloc[rows] for name, rows in zip(names, parts, strict=True)}

    def _parts(self, data: Any, more: list[Hashable]) -> tuple[pd.DataFrame, pd.Index, list[slice]]:
        """Return the table by series and then by time, the series' names, and the rows of each."""
        frame = as_frame(data)
        if levels := _levels(frame):
            frame = frame.rename_axis(levels).reset_index()
        elif frame.index.name is not None and frame.index.name in [*self.by, self.time]:
            frame = frame.reset_index(drop=frame.index.name in frame.columns)
        wanted = [*self.by, *self.regressors, *more, *[self.time] * (self.time is not None)]
        if absent := [name for name in wanted if name not in frame.columns]:
            raise ValueError(f"future has no column {absent[0]!r}. Give it the form of the data.")
        keys = frame.groupby(self.by, sort=False, dropna=False, observed=True).ngroup().to_numpy()
        if self.time is not None:
            frame = frame.set_index(self.time, drop=False)
        elif frame.index.dtype.kind in "iu":  # these are row numbers of the whole table
            frame = frame.set_axis(pd.Series(keys).groupby(keys).cumcount())
        # Times that are text are put in order when each series is read.
        is_ordered = self.time is not None and not pd.api.types.is_string_dtype(frame.index)
        times = pd.factorize(frame.index, sort=True)[0] if is_ordered else np.zeros(len(frame))
        frame, stops = frame.iloc[np.lexsort([times, keys])], np.cumsum(np.bincount(keys))
        starts = stops - np.bincount(keys)
        names = frame.iloc[starts].set_index(self.by).index
        return frame, names, list(map(slice, starts.tolist(), stops.tolist()))


def _levels(data: Any) -> list[Hashable]:
    """The names of the levels of a pandas index that has several; none for any other index."""
    if not isinstance(index := getattr(data, "index", None), pd.MultiIndex):
        return []
    return [f"level_{i}" if name is None else name for i, name in enumerate(index.names)]


def _as_list(names: Any) -> list[Hashable]:
    return list(names) if isinstance(names, list | tuple | pd.Index) else [names]


def _names_columns(X: Any) -> bool:
    return X is not None and all(np.isscalar(name) for name in _as_list(X))


def text_columns(data: Any) -> list[PendingWarning]:
    """A warning if a table that is read as a series in each column has a column of text."""
    if isinstance(data, pd.DataFrame) and all(dtype.kind in "biuf" for dtype in set(data.dtypes)):
        return []
    names = [
        name
        for name, column in columns_of(data)
        if pd.api.types.infer_dtype(pd.Series(np.asarray(column)).dropna()) == "string"
    ]
    fact = (
        f"The table has text in {', '.join(map(repr, names))}, and each of its other columns was "
        "read as one series. If that text tells series apart, pass its column as by."
    )
    return [PendingWarning(TableWarning, fact)] if names else []

"""Tables that hold many series one below another, with a column that tells them apart."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.collection import Collection, from_list
from skfima._input.containers import as_frame, column_names, columns_of
from skfima._input.values import as_floats, holds_only_numbers, require_no_categories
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
        known = [*columns, *levels]
        if {_USUAL_BY, _USUAL_TIME, _USUAL_TARGET if target is None else target} <= set(known):
            by, time = _USUAL_BY if by is None else by, _USUAL_TIME if time is None else time
            target = _USUAL_TARGET if target is None else target
        if by is None and len(levels) > 1:
            by = levels[:-1]
        if by is None:
            if target is not None:
                raise ValueError(
                    "target names a column of a long table. Pass by too: the column that tells its "
                    "series apart."
                )
            return None
        if not (_names_columns(by) and known):
            raise ValueError(
                "by must be the name of a column, or a list of names, in a pandas, polars or Arrow "
                f"table that is in memory; got a {type(by).__name__} and a {type(data).__name__}."
            )
        by, regressors = _as_list(by), _as_list(X) if _names_columns(X) else []
        if time is None and levels and levels[-1] not in [*by, *regressors, target]:
            time = levels[-1]
        named = [*by, *regressors, *(name for name in (time, target) if name is not None)]
        require_columns(named, known)
        if len(set(named)) < len(named):
            raise ValueError(
                f"by, time, target and X name a column twice, in {named}. Give each its own."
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
        if _holds_text(y):
            as_floats(f"The column {self.target!r}", y)
        if not self.regressors:
            return from_list(names, [(X, y.iloc[rows]) for rows in parts])
        as_floats("X", frame[self.regressors])
        require_no_categories(frame[self.regressors])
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
            frame = frame.rename_axis(levels)
            frame = frame.reset_index([name for name in levels if name not in frame.columns])
        wanted = [*self.by, *self.regressors, *more, *[self.time] * (self.time is not None)]
        if absent := [name for name in wanted if name not in frame.columns]:
            raise ValueError(f"future has no column {absent[0]!r}. Give it the form of the data.")
        keys = frame.groupby(self.by, sort=False, dropna=False, observed=True).ngroup().to_numpy()
        if self.time is not None:
            frame = with_times(frame, self.time)
        elif frame.index.dtype.kind in "iu":  # these are row numbers of the whole table
            frame = frame.set_axis(pd.Series(keys).groupby(keys).cumcount())
        times = (
            np.zeros(len(frame)) if self.time is None else pd.factorize(frame.index, sort=True)[0]
        )
        frame, stops = frame.iloc[np.lexsort([times, keys])], np.cumsum(np.bincount(keys))
        starts = stops - np.bincount(keys)
        names = frame.iloc[starts].set_index(self.by).index
        return frame, names, list(map(slice, starts.tolist(), stops.tolist()))


def require_columns(names: list[Hashable], known: list[Hashable]) -> None:
    for name in names:
        if name not in known:
            listed = ", ".join(map(repr, known[:20])) or "none"
            raise ValueError(f"The table has no column {name!r}. Its columns are: {listed}.")


def with_times(frame: pd.DataFrame, time: Hashable) -> pd.DataFrame:
    """The frame with this column as its index. Text has to be ISO dates, as in a CSV file."""
    require_columns([time], list(frame.columns))
    if _holds_text(times := frame[time]):
        try:
            times = pd.to_datetime(times.astype(object), format="ISO8601")
        except ValueError:
            raise ValueError(
                f"The column {time!r} holds text, such as {times.iloc[0]!r}, whose order in time "
                "is not known. Convert it to dates or numbers, as with pandas.to_datetime."
            ) from None
    return frame.drop(columns=[time]).set_axis(pd.Index(times, name=time))


def _levels(data: Any) -> list[Hashable]:
    """The names of the levels of a pandas index; none for a single level that has no name."""
    if not isinstance(data, pd.Series | pd.DataFrame) or list(data.index.names) == [None]:
        return []
    return [f"level_{i}" if name is None else name for i, name in enumerate(data.index.names)]


def _as_list(names: Any) -> list[Hashable]:
    return list(names) if isinstance(names, list | tuple | pd.Index) else [names]


def _names_columns(names: Any) -> bool:
    return bool(_as_list(names)) and all(np.isscalar(name) for name in _as_list(names))


def _holds_text(column: Any) -> bool:
    if (
        getattr(column.dtype if isinstance(column, pd.Series | pd.Index) else None, "kind", "O")
        in "biufmM"
    ):
        return False
    return bool(pd.api.types.infer_dtype(pd.Series(np.asarray(column)).dropna()) == "string")


def text_columns(data: Any) -> list[PendingWarning]:
    """A warning if a table with a series in each column has text that may name series."""
    columns = [] if holds_only_numbers(data) else columns_of(data)
    if isinstance(data, pd.DataFrame) and not data.index.is_unique:
        columns.append((data.index.name or "its index", data.index))
    names = [name for name, column in columns if _holds_text(column)]
    fact = (
        f"The table has text in {', '.join(map(repr, names))}, and each of its other columns was "
        "read as one series. If that text tells series apart, pass its column as by."
    )
    return [PendingWarning(TableWarning, fact)] if names else []

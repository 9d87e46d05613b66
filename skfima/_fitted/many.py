"""One task for each series of a collection: in blocks where it can be, and else one at a time."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from tqdm.auto import tqdm

from skfima._inference.batch.block import groups_of
from skfima._input.collection import Collection
from skfima._input.parameters import check_flag
from skfima._limits import MAGNITUDE
from skfima._parallel import streamed
from skfima._typing import Array

Columns = dict[str, Array]
"""Each figure of every series, by name."""

UNCHECKED = "unchecked"
"""The name of a block's mask of the series that keep its numbers, but need a single fit's check."""

# A block holds this many values, which bounds the memory that is used beside the data.
_BLOCK_CELLS = 1 << 20
# Fewer series than this are quicker one at a time.
_FEWEST = 4


class Task(Protocol):
    """What is to be found for each series. It is sent to the workers."""

    @property
    def takes_blocks(self) -> bool: ...

    def alone(self, X: Any, y: Any) -> dict[str, Any]:
        """The figures of one series."""

    def together(self, X: Any, y: Any, values: Array) -> Columns | None:
        """The same figures for series like y, with NaN for the ``d`` of each that it leaves."""


@dataclass(frozen=True)
class Job:
    """The series, and how their work is to be run."""

    collection: Collection
    n_jobs: int | None = None
    verbose: bool = False

    def __post_init__(self) -> None:
        check_flag("verbose", self.verbose)

    def run(self, task: Task) -> Columns:
        """Return the figures of all the series. One that fails has only its ``error``."""
        table, twins = _Table(len(self.collection)), dict[int, Array]()
        is_done = np.zeros(len(self.collection), bool)
        with tqdm(total=len(self.collection), unit=" series", disable=not self.verbose) as bar:
            blocks = ((task, *block) for block in self._blocks(task, twins))
            for parts in streamed(_together, blocks, self.n_jobs):
                for positions, columns in parts:
                    is_done[positions] = ~columns.pop(UNCHECKED)
                    table.put(positions, columns)
                    bar.update(int(is_done[positions].sum()))
            for first, positions in twins.items():
                is_done[positions[positions != first]] = True
            left = np.flatnonzero(~is_done).tolist()
            singles = ((task, *self.collection.series(position)) for position in left)
            for position, row in zip(left, streamed(_alone, singles, self.n_jobs), strict=True):
                positions = twins.get(position, np.array([position]))
                if table.is_filled[position]:  # so the check changes no number
                    row = {name: row[name] for name in ("warnings", "error") if name in row}
                table.put(positions, {name: _one(value) for name, value in row.items()})
                bar.update(len(positions))
        return table.columns

    def _blocks(
        self, task: Task, twins: dict[int, Array]
    ) -> Iterator[tuple[Array, Any, Any, Array]]:
        """Yield the positions of a block, its first X and y, and its observed values.

        Series that are all NaN, or all one number, are the same series. They go into ``twins``,
        under the position of the first.
        """
        for group, length in self.collection.groups:
            size = max(_BLOCK_CELLS // max(length, 1), 1)
            for start in range(0, len(group) if length and len(group) >= _FEWEST else 0, size):
                try:
                    values = self.collection.values(positions := group[start : start + size])
                except (ValueError, TypeError):  # each series then gets its own error
                    continue
                low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
                missing = np.isnan(values)
                flat = np.flatnonzero(np.isnan(low) | ((low == high) & ~missing.any(axis=1)))
                for _, at in groups_of(np.unique(low[flat], return_inverse=True)[1]):
                    twins[int(positions[flat[at[0]]])] = positions[flat[at]]
                largest = np.maximum(high, -low)
                is_plain = (low < high) & (MAGNITUDE[0] <= largest) & (largest <= MAGNITUDE[1])
                for rows, span in _spans(missing, is_plain) if task.takes_blocks else ():
                    block = values[:, span] if len(rows) == len(values) else values[rows, span]
                    yield positions[rows], *self.collection.series(positions[rows[0]]), block


def _spans(missing: Array, is_plain: Array) -> Iterator[tuple[Array, slice]]:
    """Yield each set of rows that are observed over the same stretch, with no gap in it."""
    n, (before, after) = missing.shape[1], np.zeros((2, len(missing)), int)
    padded = np.flatnonzero(is_plain & missing.any(axis=1))
    before[padded], after[padded] = (
        missing[padded].argmin(axis=1),
        missing[padded, ::-1].argmin(axis=1),
    )
    keys = np.where(is_plain, before * n + after, -1)
    keys[padded[missing[padded].sum(axis=1) > (before + after)[padded]]] = -1
    for key, rows in groups_of(keys):
        if key >= 0 and len(rows) >= _FEWEST:
            yield rows, slice(key // n, n - key % n)


def _together(
    task: Task, positions: Array, X: Any, y: Any, values: Array
) -> list[tuple[Array, Columns]]:
    """The series that a block settles, and their figures. A block that fails is tried in halves."""
    if len(positions) < _FEWEST:
        return []
    with contextlib.suppress(ValueError, TypeError, ArithmeticError):
        if (columns := task.together(X, y, values)) is None:
            return []
        rows = np.flatnonzero(~np.isnan(columns["d"]))
        return [(positions[rows], {name: column[rows] for name, column in columns.items()})]
    halves = slice(len(positions) // 2), slice(len(positions) // 2, None)
    return [
        part for half in halves for part in _together(task, positions[half], X, y, values[half])
    ]


def _alone(task: Task, X: Any, y: Any) -> dict[str, Any]:
    try:
        return task.alone(X, y)
    except (ValueError, TypeError, ArithmeticError) as error:
        return {"error": f"{type(error).__name__}: {error}"}


def _one(value: Any) -> Array:
    """A column of one value, which is of floats if the value is a number."""
    column = np.empty(1, float if isinstance(value, int | float | np.number) else object)
    column[0] = value
    return column


class _Table:
    """Columns that are filled in any order. An empty cell holds NaN or None."""

    def __init__(self, count: int) -> None:
        self.columns: Columns = {"error": np.full(count, None)}
        self.is_filled = np.zeros(count, bool)

    def put(self, positions: Array, columns: Columns) -> None:
        for name, values in columns.items() if len(positions) else ():
            if name not in self.columns:
                blank = None if values.dtype == object else np.nan
                self.columns[name] = np.full(len(self.is_filled), blank)
            self.columns[name][positions] = values
        self.is_filled[positions] = True

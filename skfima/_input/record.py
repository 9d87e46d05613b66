"""The rows that an estimator has seen, and where new rows belong among them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from skfima._input.timeline import Timeline, is_default, read_labels
from skfima._limits import MAX_HORIZON
from skfima._typing import Array

Use = Literal["score", "update", "predict", "forecast"]

_COINCIDENCE = 5  # fewer rows than this may repeat the first training rows by chance


class OverlapError(ValueError):
    """New rows lie before the end of the training rows, and are not those rows."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "These rows lie before the end of the training rows without being the same rows, "
            "as with shuffled or K-fold splits. A series is predicted forwards: split it with "
            "TimeSeriesSplit, or pass bare arrays to continue the series."
        )


class Placement(NamedTuple):
    """The position in time of each row, in the caller's order."""

    positions: Array
    later_labels: pd.Index | None = None
    """The labels of the rows after the record, oldest first, if they have their own."""


@dataclass(frozen=True)
class Record:
    """Columns on a regular grid of time, with NaN at the times that had no row."""

    values: Array
    timeline: Timeline | None = None

    @classmethod
    def of(cls, values: Array, index: pd.Index | None) -> tuple["Record", Array]:
        """The record of these rows, and the position of each in it."""
        labels, order = read_labels(index)
        if labels is None:
            return cls(values), np.arange(values.shape[1])
        timeline = Timeline.of(labels, reordered=order is not None)
        positions = _unsort(timeline.positions, order)
        return cls(_spread(values, positions), timeline), positions

    def __len__(self) -> int:
        return self.values.shape[1]

    @property
    def given(self) -> Array:
        """The positions that had a row."""
        return np.arange(len(self)) if self.timeline is None else self.timeline.positions

    def place(self, values: Array, index: pd.Index | None, use: Use) -> Placement:
        """Where these rows lie. They may lack the record's first columns."""
        count, given = values.shape[1], self.given
        following = Placement(len(self) + np.arange(count))
        labels, order = read_labels(index)
        if labels is None or self.timeline is None:
            repeats = use == "score" and count >= len(given)
            if repeats and self._holds(values[:, : len(given)], given):
                return Placement(np.concatenate([given, following.positions[: -len(given)]]))
            return following
        if order is not None:
            values = values[:, order]
        if is_default(labels) and not self._repeats_start(values, use):
            if count > 1 and self.timeline.labels[:1].equals(pd.Index([count])):
                raise OverlapError  # the first of K folds
            return following
        labels = self.timeline.conform(labels)
        n_old = int((labels <= self.timeline.labels[-1]).sum())
        rows = self.timeline.labels.get_indexer(labels[:n_old]) if n_old else np.empty(0, int)
        if (rows < 0).any() or not self._holds(values[:, :n_old], given[rows]):
            raise OverlapError
        later = labels[n_old:]
        ahead = self.timeline.later_positions(later) if len(later) else np.empty(0, int)
        if len(later) and ahead[-1] - len(self) >= MAX_HORIZON + len(later):
            raise ValueError(
                f"The label {later[-1]} is {ahead[-1] - len(self) + 1:,} steps after the training "
                f"rows, and the limit is {MAX_HORIZON:,}. Check the index of the new rows."
            )
        return Placement(_unsort(np.concatenate([given[rows], ahead]), order), later)

    def _repeats_start(self, values: Array, use: Use) -> bool:
        """Whether rows labelled 0, 1, ... are the training rows with those labels."""
        assert self.timeline is not None
        ours, count = self.timeline.labels, values.shape[1]
        if ours.dtype.kind != "i" or not is_default(ours[:count]):
            return False
        # Regressors such as month dummies repeat, so only all of them together show anything.
        fewest = {"score": 1, "update": _COINCIDENCE}.get(use, len(ours) + (use == "forecast"))
        shared = min(count, len(ours))
        return count >= fewest and self._holds(values[:, :shared], self.given[:shared])

    def _holds(self, values: Array, positions: Array) -> bool:
        """Whether the record has these values there, to the rounding of a pipeline's steps."""
        columns = self.values[len(self.values) - len(values) :]
        ours = columns[:, positions]
        spread = np.fmax.reduce(columns, axis=1) - np.fmin.reduce(columns, axis=1)
        close = np.abs(values - ours) <= 1e-9 * spread[:, None]
        return bool(np.all(close | (np.isnan(values) & np.isnan(ours))))

    def later(self, values: Array, placement: Placement) -> Array:
        """The rows that come after the record, on its grid."""
        new = placement.positions >= len(self)
        return _spread(values[:, new], placement.positions[new] - len(self))

    def extended(self, values: Array, placement: Placement) -> "Record":
        """With the rows that come after it."""
        timeline = self.timeline
        if timeline is not None:
            positions = np.sort(placement.positions[placement.positions >= len(self)])
            timeline = timeline.extended(positions, placement.later_labels)
        return Record(np.hstack([self.values, self.later(values, placement)]), timeline)


def _unsort(positions: Array, order: Array | None) -> Array:
    return positions if order is None else positions[np.argsort(order)]


def _spread(values: Array, positions: Array) -> Array:
    grid = np.full((len(values), positions.max(initial=-1) + 1), np.nan)
    grid[:, positions] = values
    return grid

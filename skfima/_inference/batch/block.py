"""Series that share their times and their design, and the estimates of d from them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.periodogram import Residuals
from skfima._model.differences import Differences
from skfima._model.mean import MeanTerms
from skfima._typing import Array
from skfima._warnings import PendingWarning

# A series whose noise is a smaller share of its size may be a perfect fit, as a single fit tells.
_NEAR_ROUNDING = 1e-10


class Block:
    """Complete series, one in each row of ``values``. A single series is a block of one.

    ``data`` is any one of them, and stands for what they share: the design, the clock and the
    stretch that is observed. A method raises ``ValueError`` if it cannot take one of the rows, and
    the caller then splits the block.
    """

    def __init__(self, data: RegressionData, values: Array) -> None:
        self.data, self.values = data, values
        self._projected: dict[tuple[int, int], tuple[Array, Array]] = {}

    @classmethod
    def of(cls, data: RegressionData) -> "Block":
        return cls(data, data.differenced(0).y[None])

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[RegressionData]:
        return map(self.row, range(len(self)))

    def row(self, position: int) -> RegressionData:
        data = self.data
        y = data.y.copy()
        y[data.differenced(0).span] = self.values[position]
        return RegressionData(y, data.design, data.mean, data.seasonal_lags, clock=data.clock)

    def take(self, rows: Array) -> "Block":
        """The block of the rows at these rising positions."""
        return self if len(rows) == len(self) else Block(self.data, self.values[rows])

    def with_terms(self, mean: MeanTerms) -> "Block":
        return Block(self.data.with_terms(mean), self.values)

    def projected(self, n_diffs: int, taken: int) -> tuple[Array, Array]:
        """Return the residuals and the coefficients of each series, by least squares.

        The regressors are the `DifferencedData.columns` of the sample of ``n_diffs`` differences,
        after ``taken`` of them.
        """
        if (n_diffs, taken) not in self._projected:
            columns = self.data.differenced(n_diffs).columns(taken)[0][:-1]
            x = Differences(taken, self.data.seasonal_lags).apply(self.values)
            duals = columns / np.vecdot(columns, columns)[:, None]
            coefficients = np.zeros((len(x), len(columns)))
            # The second pass removes the rounding of the first. One product of matrices would round
            # a series differently in each size of block, so each row has its own.
            for _ in range(2):
                coefficients += (step := np.vecdot(x[:, None], duals))
                x = x - np.einsum("ij,jk->ik", step, columns)
            floors = _NEAR_ROUNDING**2 * np.vecdot(self.values, self.values)
            if len(self) > 1 and (np.vecdot(x, x) <= floors).any():
                raise ValueError("A series in the block has next to no noise.")
            self._projected[n_diffs, taken] = x, coefficients
        return self._projected[n_diffs, taken]

    def residuals(self, n_diffs: int) -> Residuals:
        """`RegressionData.residuals`, with a row for each series."""
        return Residuals(self.projected(n_diffs, n_diffs)[0], self.data.residuals(n_diffs).cycles)


def groups_of(keys: Array) -> Iterator[tuple[int, Array]]:
    """Yield each distinct whole number among the keys, and the positions that hold it."""
    for key in np.unique(keys):
        yield int(key), np.flatnonzero(keys == key)


@dataclass(frozen=True)
class MemoryFit:
    """The fields of `skfima.memory.MemoryEstimate`, and the warnings about them."""

    d: float
    stderr: float
    n_diffs: int
    bandwidth: int | None
    warnings: tuple[PendingWarning, ...] = ()
    windows: tuple[int, ...] = ()


@dataclass
class MemoryFits:
    """A `MemoryFit` for each row of a block. A row whose d is NaN is left to a single fit."""

    d: Array
    stderr: Array
    n_diffs: Array
    bandwidth: Array
    d_max: Array
    warnings: dict[int, tuple[PendingWarning, ...]] = field(default_factory=dict)
    """The warnings of each row that has any."""
    windows: tuple[int, ...] = ()

    @classmethod
    def blank(cls, count: int) -> "MemoryFits":
        d, stderr, bandwidth, d_max = np.full((4, count), np.nan)
        return cls(d, stderr, np.zeros(count, int), bandwidth, d_max)

    def __getitem__(self, row: int) -> MemoryFit:
        bandwidth = None if math.isnan(self.bandwidth[row]) else int(self.bandwidth[row])
        numbers = float(self.d[row]), float(self.stderr[row]), int(self.n_diffs[row]), bandwidth
        return MemoryFit(*numbers, self.warnings.get(row, ()), self.windows)


def one_by_one(estimate: Callable[..., MemoryFit], block: Block, **arguments: Any) -> MemoryFits:
    """Apply to each row an estimate whose work the series cannot share."""
    fits = MemoryFits.blank(len(block))
    for row, data in enumerate(block):
        found = estimate(data, **arguments)
        fits.d[row], fits.stderr[row], fits.n_diffs[row] = found.d, found.stderr, found.n_diffs
        fits.bandwidth[row], fits.windows = found.bandwidth or np.nan, found.windows
        if found.warnings:
            fits.warnings[row] = found.warnings
    return fits

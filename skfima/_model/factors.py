"""A process as a well-conditioned noise core between whole differences and ARMA factors."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

from skfima._model.ar_state import ARInitialState
from skfima._model.differences import Differences
from skfima._model.noise import Core, Noise
from skfima._model.process import Process
from skfima._typing import Array

CoreMaker = Callable[[Noise, int], Core]
# Adding this keeps decaying responses clear of the slow denormal numbers.
TINY = 1e-150
_MIN_GAIN = 1e-4


def make_core(noise: Noise, length: int) -> Core:
    """Call `Noise.core`. A search can replace this function with a cached one."""
    return noise.core(length)


@dataclass(frozen=True)
class Factors:
    """``differences(y) = prod(ma) x`` and ``prod(ar) x = u``, with u the core's noise."""

    noise: Noise
    differences: Differences
    ar: tuple[Array, ...]
    ma: tuple[Array, ...]
    shrinks_levels: bool

    @classmethod
    def of(cls, process: Process, max_diffs: int) -> "Factors":
        """Factor the process, with as many of ``max_diffs`` differences as it needs."""
        whole = process.noise.factorise(max_diffs)
        return cls(
            whole.noise,
            Differences(whole.n_diffs, process.seasonal_lags),
            process.ar_factors + whole.ar,
            process.ma_factors + whole.ma,
            whole.shrinks_levels,
        )

    @classmethod
    def with_all(cls, process: Process, n_diffs: int) -> "Factors":
        """Factor the process with all these differences. An MA root cancels each spare one."""
        factors = cls.of(process, n_diffs)
        if not (spare := n_diffs - factors.differences.ordinary):
            return factors
        ma = factors.ma + (np.array([1.0, -1.0]),) * spare
        return replace(factors, differences=Differences(n_diffs, process.seasonal_lags), ma=ma)

    @property
    def ar_order(self) -> int:
        return sum(len(factor) - 1 for factor in self.ar)

    @property
    def ma_order(self) -> int:
        return sum(len(factor) - 1 for factor in self.ma)

    def stationary_parts(
        self, length: int, maker: CoreMaker = make_core
    ) -> tuple[Core, ARInitialState]:
        """The core and the AR initial state of ``length`` values of x."""
        core = maker(self.noise, length - self.ar_order)
        return core, ARInitialState(self.ar, core)

    def undo_ma(self, rows: Array) -> Array:
        """Return x for each row of differences, below one new row for each unknown presample value.

        x is `ma_order` values longer than the differences. It is linear in them and in those
        unknowns, with a unit Jacobian, so the new rows are regressors with a flat prior.
        """
        for factor in self.ma:
            order = len(factor) - 1
            padded = np.zeros((order + len(rows), order + rows.shape[1]))
            padded[:order, :order] = np.eye(order)
            padded[order:, order:] = rows
            padded[:-1] += TINY
            # The presample is free, so each row may start from the steady state of its first
            # value. A constant then stays exactly constant, as it must if AR factors that
            # shrink it by up to 1e-18 are to leave more than rounding.
            gain = factor.sum()
            steady = self.shrinks_levels and abs(gain) > _MIN_GAIN
            if steady:
                level = rows[:, :1]
                padded[order:, order:] -= level
            rows = lfilter([1.0], factor, padded)
            if steady:
                rows[order:] += level / gain
        return rows

    def undo_ma_transposed(self, rows: Array) -> Array:
        """The transpose of `undo_ma`'s action on a row."""
        for factor in reversed(self.ma):
            rows = lfilter([1.0], factor, rows[:, ::-1])[:, ::-1][:, len(factor) - 1 :]
        return rows

    def respond(self, u: Array) -> Array:
        """The response of y to u, from rest."""
        for factor in self.ar:
            u = lfilter([1.0], factor, u)
        for factor in self.ma:
            u = lfilter(factor, [1.0], u)
        return self.differences.integrate(u)

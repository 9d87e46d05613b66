"""The one place that chooses a solver.

Complete series and those with few gaps are whitened by FFT. Each gap is then an unknown, so the
cost grows with the square of their number, or faster. The Kalman filter's cost does not. Both slow
down with the square of the lags, or faster, so long lags are whitened by their autocovariances.
"""

import enum

import numpy as np

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._solvers.base import Solver
from skfima._solvers.columns import MANY_GAPS
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.fft.solver import FFTSolver
from skfima._solvers.fft.whitening import Whitening
from skfima._solvers.kalman.solver import KalmanSolver
from skfima._solvers.levinson import LevinsonSolver
from skfima._solvers.regression import Regression
from skfima._solvers.toeplitz.solver import ToeplitzSolver
from skfima._solvers.whitened import Whitened
from skfima._typing import Array

# With this many gaps, their block of the precision matrix takes 200 MB.
_MOST_IN_BLOCK = 5_000
# A step of the Kalman filter costs as much as _FILTER_COST entries of that block, and setting the
# filter up costs as much as _FILTER_SETUP steps.
_FILTER_COST, _FILTER_SETUP = 100, 3_000
# Up to this length, an O(n^2) recursion for all draws at once beats an FFT for each.
_LEVINSON_LENGTH = 500
# From this many AR and MA lags on, the autocovariances whiten sooner than the model's filter.
_LONG_LAGS = 64


class Task(enum.Enum):
    """What a solver is wanted for, which decides how many gaps each can bear."""

    LIKELIHOOD = enum.auto()
    PREDICTION = enum.auto()
    """One-step errors, forecasts or interpolations, which need a column for each gap."""
    POSTERIOR = enum.auto()
    """The likelihood of thousands of draws."""


def solver_for(observed: Array, task: Task = Task.LIKELIHOOD, n_lags: int = 0) -> Solver:
    """The quickest solver for this mask of observed values, and this many AR and MA lags."""
    length = len(observed)
    gaps = length - int(np.count_nonzero(observed))
    if n_lags >= _LONG_LAGS:
        most = max(MANY_GAPS, 2 * n_lags) if task is Task.PREDICTION else _MOST_IN_BLOCK
        return ToeplitzSolver() if gaps <= most else KalmanSolver(ToeplitzSolver())
    if task is Task.POSTERIOR and length <= _LEVINSON_LENGTH and gaps <= MANY_GAPS:
        return LevinsonSolver()
    if task is Task.PREDICTION:
        has_many_gaps = gaps > MANY_GAPS
    else:
        has_many_gaps = gaps > _MOST_IN_BLOCK or gaps**2 > _FILTER_COST * (length + _FILTER_SETUP)
    return KalmanSolver(FFTSolver()) if has_many_gaps else FFTSolver()


def regress(sample: DifferencedData, process: Process, with_residuals: bool = False) -> Regression:
    """Fit the sample's regressors by generalised least squares, with the quickest solver."""
    solver = solver_for(sample.observed, Task.LIKELIHOOD, process.n_lags)
    return solver.regress(sample, process, with_residuals=with_residuals)


def whitening(factors: Factors, columns: Array, n_flat: int) -> Whitened:
    """Return the quickest `FFTSolver.whitening`."""
    is_long = factors.ar_order + factors.ma_order >= _LONG_LAGS
    return (ToeplitzSolver().whitening if is_long else Whitening)(factors, columns, n_flat)


def one_step(
    process: Process, y: Array, design: Array | None = None, first: int = 0, n_diffs: int = 0
) -> tuple[Array, Array]:
    """Return the means and variances of `Solver.one_step`, from the quickest solver."""
    observed = ~np.isnan(np.atleast_2d(y)[0])
    solver = solver_for(observed[observed.argmax() :], Task.PREDICTION, process.n_lags)
    return solver.one_step(process, y, design, first, n_diffs)

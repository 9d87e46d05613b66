"""The one place that chooses a solver.

Complete series and those with few gaps are whitened by FFT. Each gap is then an unknown, so the
cost grows with the square of their number, or faster. The Kalman filter's cost does not.
"""

import enum

import numpy as np

from skfima._model.process import Process
from skfima._solvers.base import Solver
from skfima._solvers.columns import MANY_GAPS
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.fft.solver import FFTSolver
from skfima._solvers.kalman.solver import KalmanSolver
from skfima._solvers.levinson import LevinsonSolver
from skfima._solvers.regression import Regression
from skfima._typing import Array

# With this many gaps, their block of the precision matrix takes 200 MB.
_MOST_IN_BLOCK = 5_000
# A step of the Kalman filter costs as much as _FILTER_COST entries of that block, and setting the
# filter up costs as much as _FILTER_SETUP steps.
_FILTER_COST, _FILTER_SETUP = 100, 3_000
# Up to this length, an O(n^2) recursion for all draws at once beats an FFT for each.
_LEVINSON_LENGTH = 500


class Task(enum.Enum):
    """What a solver is wanted for, which decides how many gaps each can bear."""

    LIKELIHOOD = enum.auto()
    PREDICTION = enum.auto()
    """One-step errors, forecasts or interpolations, which need a column for each gap."""
    POSTERIOR = enum.auto()
    """The likelihood of thousands of draws."""


def solver_for(observed: Array, task: Task = Task.LIKELIHOOD) -> Solver:
    """The quickest solver for a series with this mask of observed values."""
    length = len(observed)
    gaps = length - int(np.count_nonzero(observed))
    if task is Task.POSTERIOR and length <= _LEVINSON_LENGTH and gaps <= MANY_GAPS:
        return LevinsonSolver()
    if task is Task.PREDICTION:
        has_many_gaps = gaps > MANY_GAPS
    else:
        has_many_gaps = gaps > _MOST_IN_BLOCK or gaps**2 > _FILTER_COST * (length + _FILTER_SETUP)
    return KalmanSolver(FFTSolver()) if has_many_gaps else FFTSolver()


def regress(sample: DifferencedData, process: Process, with_residuals: bool = False) -> Regression:
    """Fit the sample's regressors by generalised least squares, with the quickest solver."""
    return solver_for(sample.observed).regress(sample, process, with_residuals=with_residuals)


def one_step(
    process: Process, y: Array, design: Array | None = None, first: int = 0, n_diffs: int = 0
) -> tuple[Array, Array]:
    """Return the means and variances of `Solver.one_step`, from the quickest solver."""
    observed = ~np.isnan(np.atleast_2d(y)[0])
    solver = solver_for(observed[observed.argmax() :], Task.PREDICTION)
    return solver.one_step(process, y, design, first, n_diffs)

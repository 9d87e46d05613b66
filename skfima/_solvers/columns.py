"""A whole solver from one operation: the whitening of complete series, in time order.

Each missing value is an unknown with a flat prior, which is the coefficient of a column that is 1
there and 0 elsewhere. This is the additive-outlier form of the likelihood, with its determinant
corrected, of Gómez, Maravall and Peña (1999). A future value is one more such unknown.
"""

from abc import abstractmethod

import numpy as np

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._solvers.algebra import log_det, solve, triangle_of
from skfima._solvers.base import Solver
from skfima._solvers.differenced import DifferencedData, LateStarts, indicators
from skfima._solvers.laws import Causal, DenseNormal
from skfima._solvers.recursion import recursive_errors
from skfima._solvers.regression import Regression
from skfima._typing import Array

MANY_GAPS = 100
"""Beyond this many gaps, the Kalman filter is quicker than a column for each."""


class ColumnSolver(Solver):
    """A solver that gives each gap a column. A subclass has to supply only `whiten`."""

    @abstractmethod
    def whiten(self, factors: Factors, differences: Array) -> tuple[Array, Array]:
        """Return the standardised one-step errors of each row, and their standard deviations.

        A solver may take some values before the start as unknowns with a flat prior. Its result
        then has that many more times at the front, and that many more rows on top.
        """

    def regress(
        self, sample: DifferencedData, process: Process, *, with_residuals: bool = False
    ) -> Regression:
        factors = Factors.of(process, sample.n_diffs)
        columns, transform = sample.columns(factors.differences.ordinary)
        flat, data = np.split(columns, [-len(transform)])
        gaps = factors.differences.apply(indicators(sample.missing, len(sample.y)))
        white, scale = self.whiten(factors, np.vstack([flat, gaps, data]))
        triangle, n_flat = triangle_of(white), len(white) - len(gaps) - len(data)
        total = 2 * np.log(scale).sum() + log_det(triangle[:n_flat, :n_flat])
        return regression_of(sample, triangle[n_flat:, n_flat:], total, transform)

    def prediction_errors(
        self, factors: Factors, regressors: Array, series: Array, observed: Array, start: int
    ) -> tuple[Array, Array]:
        onsets, unknowns = _unknowns(factors, observed)
        columns = np.vstack([regressors, unknowns, series])
        white, scale = self.whiten(factors, factors.differences.apply(columns))
        n_presample = len(white) - len(columns)
        shift = n_presample - factors.differences.order
        regressors, series = np.split(white, [-len(series)])
        errors, variances = recursive_errors(
            regressors,
            series,
            start + shift,
            n_singly=2 * factors.ar_order + n_presample,
            onsets=onsets + shift,
        )
        return errors * scale[start + shift :], variances * scale[start + shift :] ** 2

    def forecast(
        self,
        sample: DifferencedData,
        process: Process,
        regression: Regression,
        sigma2: float,
        future: Array,
        skip: int = 0,
    ) -> Causal:
        factors, n, steps = Factors.of(process, sample.n_diffs), len(sample.y), future.shape[1]
        guess = np.pad(sample.y, (0, steps), mode="edge")
        unknowns = indicators(np.append(sample.missing, np.arange(n, n + steps)), n + steps)
        columns = np.vstack([np.hstack([sample.design, future]), unknowns, guess])
        triangle = triangle_of(self.whiten(factors, factors.differences.apply(columns))[0])
        wanted = slice(skip - steps - 1, -1)
        root = solve(triangle[wanted, wanted], np.eye(steps - skip))
        return DenseNormal(guess[-1] - root @ triangle[wanted, -1], np.sqrt(sigma2) * root)

    def interpolate(
        self, sample: DifferencedData, process: Process, regression: Regression, design: Array
    ) -> tuple[Array, Array]:
        count, root = regression.n_missing, regression.error_root()
        shift = (design - sample.design)[:, sample.missing].T
        fills, beta = np.split(regression.coefficients(), [count])
        variance = ((shift @ root[count:] - root[:count]) ** 2).sum(axis=1)
        return sample.y[sample.missing] - fills + shift @ beta, variance


def regression_of(
    sample: DifferencedData,
    triangle: Array,
    total: float,
    transform: Array,
    residuals: Array | None = None,
) -> Regression:
    """Complete a regression from the factor of the gaps' columns and the sample's own columns.

    ``total`` is the log-determinant for a complete series, and ``transform`` undoes the
    orthogonalisation of the sample's columns.
    """
    if count := len(sample.missing):
        total += log_det(triangle[:count, :count])
    triangle[:, count:] = triangle[:, count:] @ transform
    return Regression(triangle, total, sample.n_obs, count, residuals)


def _unknowns(factors: Factors, observed: Array) -> tuple[Array, Array]:
    """Return the rising rows at which each missing value first shows, and a column for each.

    A gap among the values that differencing uses up shows first at one of the `LateStarts`. From
    there on, its sequence spans the same differences as its indicator would.
    """
    n_initial, late = factors.differences.order, LateStarts.of(factors.differences, observed)
    missing = n_initial + np.flatnonzero(~observed[n_initial:])
    onsets = np.sort(np.append(missing, late.rows))
    columns = indicators(onsets, len(observed))
    tails = late.sequences * (np.arange(len(observed)) >= late.rows[:, None])
    columns[np.searchsorted(onsets, late.rows)] = tails
    return onsets, columns

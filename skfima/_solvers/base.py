"""The interface that every exact solver has, and what is written once on top of it."""

import contextlib
from abc import ABC, abstractmethod

import numpy as np

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._solvers.differenced import DifferencedData, LateStarts, bridge
from skfima._solvers.laws import Causal
from skfima._solvers.regression import Coefficients, Regression
from skfima._typing import Array


class Solver(ABC):
    """Exact Gaussian algebra for a series, at given parameters.

    All solvers give the same numbers, to rounding, and differ only in where they are quick.
    `solver_for` chooses among them. Variances are in units of the innovation variance.
    """

    @abstractmethod
    def regress(
        self, sample: DifferencedData, process: Process, *, with_residuals: bool = False
    ) -> Regression:
        """Fit the sample's regressors by generalised least squares under the process."""

    def logliks(
        self, sample: DifferencedData, spec: Specification, vectors: Array, restricted: bool = False
    ) -> Array:
        """Return a row of log-likelihoods and a row of innovation variances, for these parameters.

        A vector whose covariance is singular to working precision gets minus infinity and NaN.
        """
        found = np.full((2, len(vectors)), [[-np.inf], [np.nan]])
        for i, vector in enumerate(vectors):
            try:
                fit = self.regress(sample, spec.process(vector))
            except np.linalg.LinAlgError:
                continue
            found[:, i] = fit.loglik(restricted), fit.sigma2(restricted)
        return found

    def coefficients(
        self, sample: DifferencedData, spec: Specification, vectors: Array
    ) -> Coefficients:
        """The regression under each of these parameter vectors; blank where that is singular."""
        found = Coefficients.blank(len(vectors), len(sample.design))
        for i, vector in enumerate(vectors):
            with contextlib.suppress(np.linalg.LinAlgError):
                fit = self.regress(sample, spec.process(vector))
                loglik, sigma2 = np.array([[fit.loglik(True)], [fit.sigma2(True)]])
                triangle = fit.triangle[None, fit.n_missing :, fit.n_missing :]
                found.put([i], Coefficients.of(loglik, sigma2, triangle))
        return found

    def is_quick_in_batches(self, sample: DifferencedData, spec: Specification) -> bool:
        """Whether `logliks` takes little longer for tens of vectors than for one."""
        return False

    def one_step(
        self,
        process: Process,
        y: Array,
        design: Array | None = None,
        first: int = 0,
        n_diffs: int = 0,
    ) -> tuple[Array, Array]:
        """Return the mean of each value of y given those before it, and the variance of its error.

        y is one series, or a row for each of many that have the same gaps. They then share one
        whitening, and one row of variances. Rows before ``first``, and those that differencing
        uses up, get NaN. The coefficients of ``design`` have a flat prior, and the rows before
        ``first`` must identify them. Its values are not used where y is missing. The
        predictions rest on ``n_diffs`` differences, or on more if the process needs them.
        """
        factors, series = Factors.with_all(process, max(n_diffs, process.n_diffs)), np.atleast_2d(y)
        origin = int(np.isnan(series[0]).argmin())
        first = max(first, origin + factors.differences.order)
        mean, variance = np.full(series.shape, np.nan), np.full(series.shape[1], np.nan)
        if first < len(variance):
            observed = ~np.isnan(series[0, origin:])
            late = LateStarts.of(factors.differences, observed)
            columns = series if design is None else np.vstack([design, series])
            columns = bridge(columns[:, origin:], np.flatnonzero(~observed))
            regressors, series = np.split(columns, [-len(series)])
            errors, variance[first:] = self.prediction_errors(
                factors, regressors, series, observed, first - origin
            )
            mean[:, first:] = series[:, first - origin :] - errors
            for row, sequence in zip(late.rows, late.sequences, strict=True):
                undetermined = origin + np.flatnonzero(sequence[: row + 1])
                mean[:, undetermined] = variance[undetermined] = np.nan
        return mean.reshape(y.shape), variance

    @abstractmethod
    def prediction_errors(
        self, factors: Factors, regressors: Array, series: Array, observed: Array, start: int
    ) -> tuple[Array, Array]:
        """Return the one-step errors of each series from row ``start`` on, and their variances.

        The first row is observed. The others hold any finite value where they are not, and such
        a row is predicted too, but tells the later ones nothing.
        """

    @abstractmethod
    def forecast(
        self,
        sample: DifferencedData,
        process: Process,
        regression: Regression,
        sigma2: float,
        future: Array,
        skip: int = 0,
    ) -> Causal:
        """Return the joint law of the values after the sample, but for the first ``skip``.

        ``future`` holds the sample's regressors at those times, and ``regression`` is the result
        of `regress`. The law allows for the errors of the coefficients (Goldberger 1962).
        """

    @abstractmethod
    def interpolate(
        self, sample: DifferencedData, process: Process, regression: Regression, design: Array
    ) -> tuple[Array, Array]:
        """Return the mean and variance of each gap in the sample, given all the observed values.

        ``design`` holds the regressors' true values in the gaps, where the sample bridged them.
        """

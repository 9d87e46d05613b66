"""The exact Gaussian likelihood, with the regression coefficients profiled out.

It is the likelihood of Sowell (1992), computed as ``docs/method.md`` describes. The restricted one
is Patterson and Thompson's (1971), in Harville's (1974) form.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skfima._model.factors import CoreMaker, Factors, make_core
from skfima._model.process import Process
from skfima._solvers import choice as routes
from skfima._solvers.algebra import log_det, solve
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.fft.gaps import whiten_with_gaps
from skfima._solvers.fft.whitening import Whitening
from skfima._solvers.kalman.filter import KalmanFilter
from skfima._typing import Array


def profiled_loglik(log_det: Any, count: int, sigma2: Any) -> Any:
    """The Gaussian log density of ``count`` values whose whitened mean square is ``sigma2``."""
    return -(log_det + count * (np.log(2 * np.pi * sigma2) + 1)) / 2


@dataclass(frozen=True)
class Regression:
    """Generalised least squares of y on the indicators of its gaps and on the regressors."""

    triangle: Array
    """R for the indicators, the regressors and y, in that order."""
    log_det: float
    """Of the covariance of what was observed."""
    n_obs: int
    n_missing: int
    """The indicators: one for each gap, or none if the Kalman filter has left the gaps out."""
    residuals: Array | None = None
    """`Whitening.residuals`, if they were asked for and the series has no gaps."""

    def degrees_of_freedom(self, restricted: bool = False) -> int:
        """The observations left when, if ``restricted``, the coefficients are integrated out."""
        return self.n_obs - restricted * (len(self.triangle) - 1 - self.n_missing)

    def sigma2(self, restricted: bool = False) -> float:
        """The innovation variance that maximises `loglik`."""
        return float(self.triangle[-1, -1]) ** 2 / self.degrees_of_freedom(restricted)

    def loglik(self, restricted: bool = False, sigma2: float | None = None) -> float:
        """The log-likelihood, at the best innovation variance unless one is given."""
        count, best = self.degrees_of_freedom(restricted), self.sigma2(restricted)
        total = self.log_det
        if restricted:
            total += log_det(self.triangle[self.n_missing : -1, self.n_missing : -1])
        sigma2 = best if sigma2 is None else sigma2
        return float(profiled_loglik(total, count, sigma2) + count * (1 - best / sigma2) / 2)

    def coefficients(self) -> Array:
        """Of the indicators, then the regressors."""
        return solve(self.triangle[:-1, :-1], self.triangle[:-1, -1])

    def error_root(self, first: int = 0) -> Array:
        """F such that ``sigma2 F F'`` is the covariance of the coefficients from ``first`` on."""
        triangle = self.triangle[first:-1, first:-1]
        return solve(triangle, np.eye(len(triangle)))


def regress(
    sample: DifferencedData,
    process: Process,
    maker: CoreMaker = make_core,
    *,
    with_residuals: bool = False,
) -> Regression:
    """Fit the sample's regressors under the process, in O(n log n)."""
    factors = Factors.of(process, sample.n_diffs)
    taken = factors.differences.ordinary
    n_flat, count, residuals = sample.n_diffs - taken, len(sample.missing), None
    if count and routes.likelihood_suits_kalman(sample):
        return _by_kalman(sample, factors)
    columns, transform = sample.columns(taken)
    if count:
        if not (found := whiten_with_gaps(factors, columns, n_flat, sample.missing, maker)):
            return _by_kalman(sample, factors)
        triangle, total = found
        total += log_det(triangle[:count, :count])
    else:
        whitening = Whitening(factors, columns, n_flat, maker)
        triangle, total = whitening.triangle, whitening.log_det
        residuals = whitening.residuals() if with_residuals else None
    triangle[:, count:] = triangle[:, count:] @ transform
    return Regression(triangle, total, sample.n_obs, count, residuals)


def _by_kalman(sample: DifferencedData, factors: Factors) -> Regression:
    columns, transform = sample.levels(factors.differences.ordinary)
    triangle, total = KalmanFilter(factors, columns, sample.observed).regress()
    flat = len(triangle) - len(transform)
    total += log_det(triangle[:flat, :flat])
    return Regression(triangle[flat:, flat:] @ transform, total, sample.n_obs, 0)

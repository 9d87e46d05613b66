"""Generalised least squares, and the exact Gaussian likelihood that follows from it.

The likelihood is that of Sowell (1992), with the regression coefficients profiled out. The
restricted one is Patterson and Thompson's (1971), in Harville's (1974) form.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from skfima._solvers.algebra import log_det, solve
from skfima._typing import Array


def log_density(y: Array, mean: Array, variance: Array) -> Array:
    """The Gaussian log density of each value."""
    return -(np.log(2 * np.pi * variance) + (y - mean) ** 2 / variance) / 2


def profiled_loglik(log_det: Any, count: int, sigma2: Any) -> Any:
    """The Gaussian log density of ``count`` values whose whitened mean square is ``sigma2``."""
    return -(log_det + count * (np.log(2 * np.pi * sigma2) + 1)) / 2


@dataclass(frozen=True)
class Regression:
    """Generalised least squares of y on the indicators of its gaps and on the regressors."""

    triangle: Array
    """The triangular factor of the whitened indicators, regressors and y, in that order."""
    log_det: float
    """The log-determinant of the covariance of the observed values."""
    n_obs: int
    n_missing: int
    """The number of indicators: one for each gap, or none if the solver skipped the gaps."""
    residuals: Array | None = None
    """The whitened residuals, if they were asked for and the solver had them at no cost."""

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
        """The coefficients of the indicators, and then those of the regressors."""
        return solve(self.triangle[:-1, :-1], self.triangle[:-1, -1])

    def error_root(self, first: int = 0) -> Array:
        """F such that ``sigma2 F F'`` is the covariance of the coefficients from ``first`` on."""
        triangle = self.triangle[first:-1, first:-1]
        return solve(triangle, np.eye(len(triangle)))


class Coefficients(NamedTuple):
    """Many regressions: the restricted log-likelihoods, and a last axis for the regressors."""

    loglik: Array
    estimates: Array
    variances: Array
    """The squared scale of each estimate's Student's t."""

    @classmethod
    def blank(cls, count: int, size: int) -> "Coefficients":
        """Regressions that have a likelihood of zero."""
        return cls(np.full(count, -np.inf), np.zeros((count, size)), np.ones((count, size)))

    @classmethod
    def of(cls, loglik: Array, sigma2: Array, triangles: Array) -> "Coefficients":
        """Build them from a stack of the triangular factors of the regressors and y."""
        roots = np.linalg.inv(triangles[:, :-1, :-1])
        estimates = (roots @ triangles[:, :-1, -1:])[..., 0]
        return cls(loglik, estimates, sigma2[:, None] * np.vecdot(roots, roots))

    @classmethod
    def joined(cls, parts: Sequence["Coefficients"]) -> "Coefficients":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def at(self, index: Any) -> "Coefficients":
        return Coefficients(*(field[index] for field in self))

    def put(self, index: Any, others: "Coefficients") -> None:
        for field, values in zip(self, others, strict=True):
            field[index] = values

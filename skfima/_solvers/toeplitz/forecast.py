"""Exact forecasts from the autocovariances and the predictor of one step."""

from functools import cached_property

import numpy as np

from skfima._limits import MAX_CELLS
from skfima._model.factors import Factors
from skfima._model.filters import Convolution
from skfima._solvers.algebra import cholesky, solve
from skfima._solvers.differenced import DifferencedData, indicators
from skfima._solvers.regression import Regression
from skfima._solvers.toeplitz.schur import Innovations, precision_times
from skfima._typing import Array


class ToeplitzForecast:
    """The joint law of the values after ``sample``, at the times of ``future`` from ``skip`` on.

    Given the past differences, the covariance of the later ones is a Schur complement of a Toeplitz
    matrix. Along each diagonal it gains one outer product and loses another (Kailath, Kung and Morf
    1979), and summing the differences keeps that structure. The errors of the GLS coefficients and
    of the missing values add a few more outer products (Goldberger 1962). ``step`` holds the
    predictor of the first later difference.
    """

    def __init__(
        self,
        factors: Factors,
        gamma: Array,
        step: Innovations,
        sigma2: float,
        sample: DifferencedData,
        regression: Regression,
        future: Array,
        skip: int = 0,
    ) -> None:
        self._differences, self._sigma2, self._skip = factors.differences, sigma2, skip
        steps, length = future.shape[1], len(sample.y) + future.shape[1]
        self._past, self._step = len(gamma) - steps, step
        self._convolve = Convolution(gamma, len(gamma))

        guess = np.pad(sample.y, (0, steps), mode="edge")
        columns = [indicators(sample.missing, length), np.hstack([sample.design, future]), guess]
        errors = self._errors(np.vstack(columns))[:, skip:]
        self.mean = guess[-1] - errors[-1] + regression.coefficients() @ errors[:-1]
        self._estimated = solve(regression.triangle[:-1, :-1], errors[:-1], transposed=True)

    def _errors(self, columns: Array) -> Array:
        """The later values of each column, less their prediction from its past."""
        past, ahead = np.split(self._differences.apply(columns), [self._past], axis=1)
        return self._differences.integrate(
            ahead - self._covariances(precision_times(self._step, past))
        )

    def _covariances(self, weights: Array) -> Array:
        """The covariance of each later difference with each weighted sum of the first ones."""
        padded = np.zeros((len(weights), self._convolve.length))
        padded[:, : weights.shape[1]] = weights
        return self._convolve(padded)[:, self._past :]

    @cached_property
    def _generators(self) -> Array:
        """The vectors whose outer products are gained and lost along each diagonal."""
        predictor = self._step.predictor / self._step.scale[-1]
        gained, lost = self._covariances(np.array([predictor[::-1], predictor]))
        lost[0] = 0.0
        return self._differences.integrate(np.array([gained, lost]))

    def variance(self) -> Array:
        gained, lost = self._generators
        own = np.cumsum(gained**2 - lost**2)[self._skip :]
        return self._sigma2 * (own + (self._estimated**2).sum(axis=0))

    def _covariance(self) -> Array:
        """The covariance of all the steps, the skipped ones too, in units of sigma2."""
        generators, skip = self._generators, self._skip
        if (steps := generators.shape[1]) ** 2 > MAX_CELLS:
            raise ValueError(
                f"With such long lags, the joint law of {steps:,} steps needs a number for each "
                f"pair of them, and the limit is {MAX_CELLS:,}. Ask for fewer steps."
            )
        covariance = (generators.T * [1.0, -1.0]) @ generators
        for row in range(1, steps):
            covariance[row, 1:] += covariance[row - 1, :-1]
        covariance[skip:, skip:] += self._estimated.T @ self._estimated
        return covariance

    def covariance(self) -> Array:
        return self._sigma2 * self._covariance()[self._skip :, self._skip :]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.colour(rng.standard_normal((size, self._generators.shape[1])), rng)

    def colour(self, errors: Array, rng: np.random.Generator) -> Array:
        root = np.sqrt(self._sigma2) * cholesky(self._covariance())
        return self.mean + errors @ root[:, self._skip :]

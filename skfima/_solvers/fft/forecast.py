"""Exact multi-step forecasts: the joint law of the future given the observed past."""

from functools import cached_property

import numpy as np

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._solvers.algebra import cholesky, solve
from skfima._solvers.differenced import DifferencedData, indicators
from skfima._solvers.fft.causal import CausalForm
from skfima._solvers.regression import Regression
from skfima._typing import Array

_BATCH_CELLS = 1 << 22  # indicator columns are filtered this many numbers at a time


class Forecast:
    """The joint law of the values after ``sample``, at the times of ``future`` from ``skip`` on.

    Every column is continued, y by any guess, and passed through the causal filter. A column's
    *innovations* are its filtered continuation less the prediction of that from its filtered past.
    `_colour` turns innovations back into values of y.

    The covariance of y's innovations is the identity plus a few signed outer products: the
    presample, the AR state, the MA presample, and the errors of the GLS coefficients and of the
    missing values. With those errors, it is Goldberger's (1962) best linear unbiased prediction.
    """

    def __init__(
        self,
        process: Process,
        sigma2: float,
        sample: DifferencedData,
        regression: Regression,
        future: Array,
        skip: int = 0,
    ) -> None:
        self._sigma2, self._skip = sigma2, skip
        self._factors = factors = Factors.of(process, sample.n_diffs)
        self._steps = steps = future.shape[1]
        length = len(sample.y) + steps
        self._form = CausalForm(factors, length - factors.differences.order + factors.ma_order)
        past, ahead = np.split(self._form.loadings, [-steps], axis=1)
        self._past, self._ahead = past, ahead
        self._information = self._form.information + past @ past.T

        fills, beta = np.split(regression.coefficients(), [regression.n_missing])
        guess = np.pad(sample.y, (0, steps), mode="edge")
        guess[sample.missing] -= fills
        design = np.hstack([sample.design, future])
        innovations, presample = self._innovations(np.vstack([design, guess]))
        self.mean = guess[-1] - self._colour(innovations[-1] - beta @ innovations[:-1])

        self._sample, self._regression = sample, regression
        self._design_innovations, self._ma_presample = innovations[:-1], presample

    def _innovations(self, columns: Array) -> tuple[Array, Array]:
        """Return the innovations of each column, and the loadings of the MA presample's error."""
        q = self._factors.ma_order
        x = self._factors.undo_ma(self._factors.differences.apply(columns))
        evidence, e = self._form.filter(x)
        past, ahead = np.split(e, [-self._steps], axis=1)
        evidence += self._past @ past.T
        latent = np.linalg.solve(self._information, evidence)
        innovations = ahead - latent.T @ self._ahead
        if not q:
            return innovations, innovations[:0]
        products = past[:q] @ past.T - evidence[:, :q].T @ latent
        root = cholesky(products[:, :q])
        presample = solve(root, innovations[:q], transposed=True)
        explained = solve(root, products[:, q:], transposed=True).T @ presample
        return innovations[q:] - explained, presample

    def _colour(self, innovations: Array) -> Array:
        return self._factors.respond(self._form.core.colour(innovations))[..., self._skip :]

    @cached_property
    def _low_rank(self) -> tuple[Array, Array]:
        """Return rows and signs: the innovations' covariance is ``I + rows' diag(signs) rows``."""
        missing, length = self._sample.missing, len(self._sample.y) + self._steps
        batch = max(1, _BATCH_CELLS // length)
        gaps = [
            self._innovations(indicators(missing[start : start + batch], length))[0]
            for start in range(0, len(missing), batch)
        ]
        estimated = np.vstack([*gaps, self._design_innovations])
        estimated = solve(self._regression.triangle[:-1, :-1], estimated, transposed=True)
        values, vectors = np.linalg.eigh(self._information)
        latent = (vectors / np.sqrt(np.abs(values))).T @ self._ahead
        rows = np.vstack([latent, self._ma_presample, estimated])
        return rows, np.concatenate([np.sign(values), np.ones(len(rows) - len(values))])

    def variance(self) -> Array:
        """The variance of each forecast's error."""
        rows, signs = self._low_rank
        total = self._form.core.colour_variance(self._steps, self._factors.respond)[self._skip :]
        if len(rows):
            total += signs @ self._colour(rows) ** 2
        return self._sigma2 * total

    def covariance(self) -> Array:
        """The covariance of the errors of all the forecasts."""
        rows, signs = self._low_rank
        coloured = self._colour(np.vstack([rows, np.eye(self._steps)]))
        return self._sigma2 * (coloured.T * np.append(signs, np.ones(self._steps))) @ coloured

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Joint draws of the values."""
        return self.colour(rng.standard_normal((size, self._steps)), rng)

    def colour(self, errors: Array, rng: np.random.Generator) -> Array:
        rows, signs = self._low_rank
        directions, triangle = np.linalg.qr(rows.T)
        values, vectors = np.linalg.eigh((triangle * signs) @ triangle.T)
        directions = directions @ vectors
        z = errors + (errors @ directions * (np.sqrt(np.maximum(1 + values, 0)) - 1)) @ directions.T
        return self.mean + np.sqrt(self._sigma2) * self._colour(z)

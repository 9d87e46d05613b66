"""Exact multi-step forecasts: the joint law of the future given the observed past."""

from functools import cached_property
from typing import Protocol

import numpy as np

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._solvers.algebra import cholesky, solve
from skfima._solvers.base import Regression
from skfima._solvers.differenced import DifferencedData, indicators
from skfima._solvers.fft.causal import CausalForm
from skfima._typing import Array

_BATCH_CELLS = 1 << 22  # indicator columns are filtered this many numbers at a time


class Law(Protocol):
    """The joint normal law of some future values."""

    mean: Array

    def variance(self) -> Array: ...

    def covariance(self) -> Array: ...

    def draw(self, size: int, rng: np.random.Generator) -> Array: ...


class IndependentNormals:
    """Normal values of which only the means and variances are known, taken as independent."""

    def __init__(self, mean: Array, variance: Array) -> None:
        self.mean, self._variance = mean, variance

    def variance(self) -> Array:
        return self._variance

    def covariance(self) -> Array:
        return np.diag(self._variance)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return rng.normal(self.mean, np.sqrt(self._variance), (size, len(self.mean)))


class Subset:
    """The joint law of some of the values of another law, which are those at the ``rows``."""

    def __init__(self, whole: Law, rows: Array) -> None:
        self.mean, self._whole, self._rows = whole.mean[rows], whole, rows

    def variance(self) -> Array:
        return self._whole.variance()[self._rows]

    def covariance(self) -> Array:
        return self._whole.covariance()[np.ix_(self._rows, self._rows)]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self._whole.draw(size, rng)[:, self._rows]


class Forecast:
    """The values that follow ``sample``, at the times of ``future`` but the first ``skip``.

    Every column is continued, y by any guess, and passed through the causal filter. A column's
    *surprise* is its filtered continuation less the prediction of that from its filtered past.
    `_colour` turns surprises back into values of y.

    The covariance of y's surprise is the identity plus a few signed outer products: the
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
        surprises, presample = self._surprises(np.vstack([design, guess]))
        self.mean = guess[-1] - self._colour(surprises[-1] - beta @ surprises[:-1])

        self._sample, self._regression = sample, regression
        self._design_surprises, self._ma_presample = surprises[:-1], presample

    def _surprises(self, columns: Array) -> tuple[Array, Array]:
        """The surprise of each column, and the loadings of the MA presample's error."""
        q = self._factors.ma_order
        x = self._factors.undo_ma(self._factors.differences.apply(columns))
        evidence, e = self._form.filter(x)
        past, ahead = np.split(e, [-self._steps], axis=1)
        evidence += self._past @ past.T
        latent = np.linalg.solve(self._information, evidence)
        surprises = ahead - latent.T @ self._ahead
        if not q:
            return surprises, surprises[:0]
        products = past[:q] @ past.T - evidence[:, :q].T @ latent
        root = cholesky(products[:, :q])
        presample = solve(root, surprises[:q], transposed=True)
        explained = solve(root, products[:, q:], transposed=True).T @ presample
        return surprises[q:] - explained, presample

    def _colour(self, surprises: Array) -> Array:
        return self._factors.respond(self._form.core.colour(surprises))[..., self._skip :]

    @cached_property
    def _low_rank(self) -> tuple[Array, Array]:
        """Rows and signs, such that the surprise's covariance is ``I + rows' diag(signs) rows``."""
        missing, length = self._sample.missing, len(self._sample.y) + self._steps
        batch = max(1, _BATCH_CELLS // length)
        gaps = [
            self._surprises(indicators(missing[start : start + batch], length))[0]
            for start in range(0, len(missing), batch)
        ]
        estimated = np.vstack([*gaps, self._design_surprises])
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
        """Of the errors of all the forecasts."""
        rows, signs = self._low_rank
        coloured = self._colour(np.vstack([rows, np.eye(self._steps)]))
        return self._sigma2 * (coloured.T * np.append(signs, np.ones(self._steps))) @ coloured

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Joint draws of the values."""
        rows, signs = self._low_rank
        directions, triangle = np.linalg.qr(rows.T)
        values, vectors = np.linalg.eigh((triangle * signs) @ triangle.T)
        directions = directions @ vectors
        z = rng.standard_normal((size, self._steps))
        z += (z @ directions * (np.sqrt(np.maximum(1 + values, 0)) - 1)) @ directions.T
        return self.mean + np.sqrt(self._sigma2) * self._colour(z)

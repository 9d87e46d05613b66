"""The exact likelihood of a block, for a model in which d alone is free."""

import functools
import weakref
from typing import NamedTuple

import numpy as np

from skfima._inference.batch.block import Block
from skfima._inference.batch.interpolation import Interpolant
from skfima._inference.search.chebyshev import lag_one_d
from skfima._model.factors import Factors, make_core
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._solvers.algebra import log_det, solve
from skfima._solvers.fft.whitening import SharedWhitening
from skfima._solvers.regression import Coefficients, profiled_loglik
from skfima._typing import Array

# This many values are whitened at a time, which keeps the work in the processor's cache.
_CACHED_CELLS = 1 << 16


class Regressions(NamedTuple):
    """The generalised least squares of each series at its own d, with series on the last axis."""

    loglik: Array
    sigma2: Array
    log_sigma2_slope: Array
    """The derivative of ``log(sigma2)`` with respect to d."""
    coefficients: Array
    variances: Array
    """The variances of the coefficients, in units of sigma2."""


class BlockLikelihood:
    """The likelihood of the ``n_diffs``-th differences of each series, as a function of d."""

    def __init__(self, block: Block, spec: Specification, n_diffs: int) -> None:
        self.block, self.spec, self.sample = block, spec, block.data.differenced(n_diffs)
        self.limit = n_diffs + 0.5
        # A cycle of references would keep the block in memory until the next garbage collection.
        evaluate = functools.partial(BlockLikelihood._evaluate, weakref.proxy(self))
        self._interpolant = Interpolant(evaluate, spec.noise.d_domain(n_diffs), len(block))
        self._make_core = functools.cache(make_core)

    def process(self, d: float) -> Process:
        return self.spec.process(np.array([d]))

    def peaks(self, rows: Array) -> tuple[Array, Array]:
        """The estimate of d for these rows, and its standard error; NaN if it was not found."""
        guess = lag_one_d(self.block.projected(0, 0)[0][rows], self.sample.n_diffs)
        d, information = self._interpolant.peaks(rows, guess, self.limit)
        return d, information**-0.5

    def at(self, rows: Array, d: Array) -> Regressions:
        (smooth, log_sigma2, *rest), slopes = self._interpolant.at(rows, d)
        coefficients, variances = np.reshape(rest, (2, -1, len(rows)))
        gap = self.limit - d
        loglik = smooth + np.log(gap) / 2
        return Regressions(loglik, np.exp(log_sigma2), slopes[1], coefficients, variances / gap)

    def residuals(self, rows: Array, d: Array) -> Array:
        """The whitened residuals of each row. d must need all the differences that are taken."""
        found = np.zeros((len(rows), self.sample.n_obs))
        for at, nodes, weights in self._interpolant.weights(d):
            for part in self._parts(len(at)):
                factors, columns, _ = self._prepared(nodes, rows[at[part]])
                found[at[part]] = sum(
                    weight[part, None] * self._whitened(each, columns).residuals()
                    for each, weight in zip(factors, weights, strict=True)
                )
        return found

    def coefficients(self, d: float, rows: Array) -> Coefficients:
        """The regression of each row at this d, with its restricted likelihood."""
        count, parts = self.sample.n_obs - len(self.sample.design), []
        for part in self._parts(len(rows)):
            (factors,), columns, first_fit = self._prepared(np.array([d]), rows[part])
            white = self._whitened(factors, columns)
            estimates, variances = self._in_own_terms(factors, white, first_fit)
            sigma2 = white.squares / count
            loglik = profiled_loglik(white.log_det + log_det(white.triangle), count, sigma2)
            parts.append(Coefficients(loglik, estimates.T, np.outer(sigma2, variances)))
        return Coefficients.joined(parts)

    def _in_own_terms(
        self, factors: Factors, white: SharedWhitening, first_fit: Array
    ) -> tuple[Array, Array]:
        """The coefficients of the design as it was given, and their variances over sigma2."""
        transform = self.sample.columns(factors.differences.ordinary)[1][:-1, :-1]
        root = solve(white.triangle @ transform, np.eye(len(transform)))
        return solve(transform, first_fit + white.coefficients), np.vecdot(root, root)

    def _parts(self, count: int) -> list[slice]:
        # The design is whitened again with each part, so a part has several times as many series.
        size = max(_CACHED_CELLS // len(self.sample.y), 16 * (1 + len(self.sample.design)))
        return [slice(start, start + size) for start in range(0, count, size)]

    def _prepared(self, nodes: Array, rows: Array) -> tuple[list[Factors], Array, Array]:
        """Return the factors at a window's points, the columns to whiten, and the OLS coefficients.

        All the points of a window take the same number of differences.
        """
        factors = [Factors.of(self.process(d), self.sample.n_diffs) for d in nodes]
        taken = factors[0].differences.ordinary
        series, first_fit = self.block.projected(self.sample.n_diffs, taken)
        columns = np.vstack([self.sample.columns(taken)[0][:-1], series[rows]])
        return factors, columns, first_fit[rows, self.sample.n_diffs - taken :].T

    def _whitened(self, factors: Factors, columns: Array) -> SharedWhitening:
        n_flat = self.sample.n_diffs - factors.differences.ordinary
        return SharedWhitening(factors, columns, n_flat, len(self.sample.design), self._make_core)

    def _evaluate(self, nodes: Array, rows: Array) -> Array:
        """The quantities that `at` reads, each in a form that is analytic at the limit of d."""
        n_obs, size = self.sample.n_obs, len(self.sample.design)
        found = np.empty((len(nodes), 2 + 2 * size, len(rows)))
        for part in self._parts(len(rows)):
            factors, columns, first_fit = self._prepared(nodes, rows[part])
            for values, each, gap in zip(
                found[..., part], factors, self.limit - nodes, strict=True
            ):
                white = self._whitened(each, columns)
                sigma2 = white.squares / n_obs
                values[0] = profiled_loglik(white.log_det, n_obs, sigma2) - np.log(gap) / 2
                values[1] = np.log(sigma2)
                values[2 : 2 + size], variances = self._in_own_terms(each, white, first_fit)
                values[2 + size :] = gap * variances[:, None]
        return found

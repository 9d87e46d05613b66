"""A model with known parameters, conditioned on a series."""

import math
from bisect import bisect_left
from functools import cached_property
from itertools import combinations

import numpy as np

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._solvers.base import Solver
from skfima._solvers.choice import Task, one_step, regress, solver_for, whitening
from skfima._solvers.differenced import DifferencedData, polynomials
from skfima._solvers.laws import Causal
from skfima._solvers.regression import log_density
from skfima._solvers.whitened import Whitened
from skfima._typing import Array


class Conditional:
    """Everything that is predicted from y, under the fewest differences that suffice.

    However often y was differenced for estimation, predicting from more differences than the
    process needs would extrapolate a polynomial that the model does not have.
    """

    def __init__(self, process: Process, sigma2: float, y: Array, design: Array) -> None:
        self.process, self.sigma2, self.y, self.design = process, sigma2, y, design
        self.sample = DifferencedData(y, design, *process.differences)
        self.regression = regress(self.sample, process, with_residuals=True)

    @cached_property
    def coefficients(self) -> Array:
        """The GLS coefficients of the design; NaN for those that are not identified."""
        values = np.full(len(self.design), np.nan)
        values[self.sample.identified] = self.regression.coefficients()[self.regression.n_missing :]
        return values

    def coefficient_covariance(self) -> Array:
        """The covariance of the identified GLS coefficients."""
        root = self.regression.error_root(self.regression.n_missing)
        return self.sigma2 * root @ root.T

    def _plug_in(self, stop: int) -> tuple[Array, Array]:
        identified = self.sample.identified
        level = self.coefficients[identified] @ self.design[identified, :stop]
        mean, variance = one_step(self.process, self.y[:stop] - level)
        return level + mean, self.sigma2 * variance

    @cached_property
    def in_sample(self) -> tuple[Array, Array]:
        """One-step means and variances, with the GLS coefficients plugged in."""
        return self._plug_in(len(self.y))

    def whitening(self, levels: Array) -> Whitened:
        """Whiten columns that have no gaps and cover the sample's span."""
        factors = Factors.of(self.process, self.sample.n_diffs)
        taken = factors.differences
        flat = polynomials(levels.shape[1] - taken.order, self.sample.n_diffs - taken.ordinary)
        return whitening(factors, np.vstack([flat, taken.apply(levels)]), len(flat))

    def whitened(self, levels: Array) -> Array:
        """Whiten complete columns over the sample's span; NaN where nothing was observed."""
        white, rows = np.full(levels.shape, np.nan), self.whitening(levels).in_time_order()
        white[:, levels.shape[1] - rows.shape[1] :] = rows
        white[:, self.sample.missing] = np.nan
        return white

    def noise(self) -> Array:
        """y less its mean over the sample's span, with each gap at its conditional mean."""
        sample, beta = self.sample, self.coefficients[self.sample.identified]
        noise = sample.y - beta @ sample.design
        if count := self.regression.n_missing:
            noise[sample.missing] -= self.regression.coefficients()[:count]
        elif len(sample.missing):
            true = self.design[sample.identified, sample.span][:, sample.missing]
            noise[sample.missing] = self._in_gaps()[0] - beta @ true
        return noise

    @cached_property
    def quick_residuals(self) -> Array:
        """Return the standardised one-step errors over the sample's span, or a quick approximation.

        The approximation fills the gaps and whitens by one FFT. Filling a gap correlates the errors
        beside it, so with many gaps the exact errors are returned.
        """
        sample = self.sample
        count, n = len(sample.missing), len(sample.y)
        if (errors := self.regression.residuals) is not None:
            return np.concatenate([[np.nan] * (n - len(errors)), errors / math.sqrt(self.sigma2)])
        if count**2 > n * (4 if count < 0.02 * n else 0.25):
            mean, variance = self.in_sample
            return ((self.y - mean) / np.sqrt(variance))[sample.span]
        return self.whitened(self.noise()[None])[0] / math.sqrt(self.sigma2)

    def loglik_after(self, skip: int) -> float:
        """The sum of the `in_sample` log densities, but for the first ``skip`` observations.

        It is the joint density less its first few terms, so no recursion runs over the series.
        The process must have no seasonal difference.
        """
        m, observed = self.process.n_diffs, np.flatnonzero(~np.isnan(self.y))
        total = self.regression.loglik(sigma2=self.sigma2)
        # Gaps among the m values that differencing uses up leave a Vandermonde Jacobian.
        for i, j in combinations(range(m), 2):
            total += math.log((observed[j] - observed[i]) / (j - i))
        if skip > m:
            head, ar_order = observed[m:skip], Factors.of(self.process, m).ar_order
            mean, variance = self._plug_in(int(head[-1]) + ar_order + m + 5)
            total -= log_density(self.y[head], mean[head], variance[head]).sum()
        return float(total)

    def loglik_from(self, first: int, flat: Array, sigma2: float) -> float:
        """The sum of the one-step log densities from the position ``first`` on.

        The coefficients in the mask ``flat`` are integrated out, and the others plugged in.
        """
        flat, plugged = flat & self.sample.identified, ~flat & self.sample.identified
        y = self.y - self.coefficients[plugged] @ self.design[plugged]
        mean, variance = one_step(self.process, y, self.design[flat], first)
        return float(np.nansum(log_density(y, mean, sigma2 * variance)))

    def score_next(self, y: Array, design: Array) -> Array:
        """The predictive log density of each later value, given all before it."""
        return log_density(y, *self.predict_next(y, design))

    def predict_next(self, y: Array, design: Array) -> Array:
        """Return a row of one-step means and a row of variances, for values that follow y."""
        start, identified = len(self.y), self.sample.identified
        y, design = np.concatenate([self.y, y]), np.hstack([self.design, design])

        def identifies_more(stop: int) -> bool:
            longer = DifferencedData(y[:stop], design[:, :stop], *self.process.differences)
            return bool((longer.identified & ~identified).any())

        # A regressor that has been zero so far, such as an intervention, counts from the row
        # after the one that identifies it.
        stop = len(y)
        if not identified.all() and identifies_more(stop):
            stop = bisect_left(range(stop), True, start, key=identifies_more)
        mean, variance = one_step(self.process, y[:stop], design[identified, :stop], start)
        moments = np.array([mean[start:], self.sigma2 * variance[start:]])
        if stop == len(y):
            return moments
        rest = Conditional(self.process, self.sigma2, y[:stop], design[:, :stop])
        return np.hstack([moments, rest.predict_next(y[stop:], design[:, stop:])])

    def forecast(self, design: Array) -> Causal:
        """The law of the values after the last row, at the times of ``design``."""
        unobserved = self.design[:, self.sample.span.stop :]
        future = np.hstack([unobserved, design])[self.sample.identified]
        return self._law(future, unobserved.shape[1])

    @property
    def _solver(self) -> Solver:
        return solver_for(self.sample.observed, Task.PREDICTION, self.process.n_lags)

    def _law(self, future: Array, skip: int = 0) -> Causal:
        return self._solver.forecast(
            self.sample, self.process, self.regression, self.sigma2, future, skip
        )

    def interpolate(self) -> tuple[Array, Array]:
        """The mean and variance of each missing value given all the observed ones."""
        sample = self.sample
        before = np.empty((2, 0))
        if sample.span.start:  # a Gaussian series has the same law backwards
            backwards = Conditional(self.process, self.sigma2, self.y[::-1], self.design[:, ::-1])
            before = backwards._after_last_observation()[:, ::-1]
        mean, variance = np.hstack([before, self._in_gaps(), self._after_last_observation()])
        return mean, variance

    def _in_gaps(self) -> Array:
        sample = self.sample
        design = self.design[sample.identified, sample.span]
        mean, variance = self._solver.interpolate(sample, self.process, self.regression, design)
        return np.array([mean, self.sigma2 * variance])

    def _after_last_observation(self) -> Array:
        future = self.design[self.sample.identified, self.sample.span.stop :]
        if not future.shape[1]:
            return np.empty((2, 0))
        forecast = self._law(future)
        return np.array([forecast.mean, forecast.variance()])


class GivenMean(Conditional):
    """The same model, with coefficients that were found some other way, and are plugged in.

    The variances of its forecasts still allow for the errors that GLS coefficients would have.
    """

    def __init__(
        self, process: Process, sigma2: float, y: Array, design: Array, coefficients: Array
    ) -> None:
        super().__init__(process, sigma2, y, design)
        self.coefficients = coefficients
        self._rest = Conditional(process, sigma2, y - self._level(design), design[:0])

    def _level(self, design: Array) -> Array:
        return np.nan_to_num(self.coefficients) @ design

    def noise(self) -> Array:
        return self._rest.noise()

    @cached_property
    def quick_residuals(self) -> Array:
        return self._rest.quick_residuals

    def loglik_after(self, skip: int) -> float:
        return self._rest.loglik_after(skip)

    def predict_next(self, y: Array, design: Array) -> Array:
        moments = self._rest.predict_next(y - self._level(design), design[:0])
        moments[0] += self._level(design)
        return moments

    def forecast(self, design: Array) -> Causal:
        law = super().forecast(design)
        law.mean = self._rest.forecast(design[:0]).mean + self._level(design)
        return law

    def interpolate(self) -> tuple[Array, Array]:
        level = self._level(self.design[:, np.isnan(self.y)])
        return level + self._rest.interpolate()[0], super().interpolate()[1]

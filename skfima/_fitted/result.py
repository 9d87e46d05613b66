"""All that a fitted estimator knows: its rows, its estimate, and what follows from the two."""

import dataclasses
import itertools
import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from skfima._fitted.parameters import ParameterTable, coefficient_names, parameter_table
from skfima._fitted.predictive import Marginals, Normal, Predictive, StudentMixture
from skfima._fitted.training import Training, design_of
from skfima._fitted.variance_path import Outlook, VariancePath, VaryingLaw
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.integrated.noise import Noises, plausible_noises
from skfima._inference.selection.criteria import Comparison, Criteria, comparable_criteria
from skfima._inference.uncertainty.sandwich import robust_covariance
from skfima._inference.variance.mean import loglik_of_differences, with_fitted_mean
from skfima._input.calendar.grid import Placement, TimeGrid
from skfima._model.mean import STEPS, Clock
from skfima._solvers.choice import regress
from skfima._solvers.conditional import Conditional, GivenMean
from skfima._typing import Array


@dataclass(frozen=True)
class FitResult:
    """The rows of a fit and its estimate. It is immutable, so a failed update cannot damage it."""

    training: Training
    estimate: Estimate

    @property
    def lag_periods(self) -> tuple[int, ...]:
        """The periods of the seasonal lags that the predictions use."""
        return self.estimate.spec.periods

    @property
    def periods(self) -> tuple[float, ...]:
        """The periods of the harmonics, and those of the seasonal lags."""
        return *self.estimate.mean.seasons, *self.lag_periods

    def conditioned_on(self, grid: TimeGrid) -> "FitResult":
        """Return the result with the same estimate, conditioned on the rows of this grid.

        Whatever can fail does so here, before any model has changed.
        """
        result = self.able_to_take(grid.values[0])
        result = dataclasses.replace(
            result, training=dataclasses.replace(result.training, grid=grid)
        )
        model = result.conditional
        if (model.sample.identified == np.isnan(model.coefficients)).any():
            # Coefficients that are held do not cover a regressor which these rows first show.
            return dataclasses.replace(
                result, estimate=with_fitted_mean(result.data, result.estimate)
            )
        return result

    def able_to_take(self, y: Array) -> "FitResult":
        """Return the result without any of its models that these values of y rule out."""
        return self

    def amended(self, **fields: Any) -> "FitResult":
        """Return a copy with these fields of the estimate replaced.

        It shares the work on the series, so only warnings and covariances may change.
        """
        result = dataclasses.replace(self, estimate=dataclasses.replace(self.estimate, **fields))
        vars(result).update(data=self.data, conditional=self.conditional, path=self.path)
        return result

    def with_robust_errors(self) -> "FitResult":
        if self.estimate.volatility:
            covariance = self.estimate.with_joint_covariance(is_robust=True).covariance
        elif np.isnan(self.estimate.covariance[-1, -1]):  # a perfect fit
            return self
        else:
            covariance = robust_covariance(self.estimate, self.residuals)
        return self.amended(covariance=covariance, is_robust=True)

    @property
    def inflation(self) -> float:
        """The robust variance of d over the usual one."""
        estimate, d = self.estimate, self.estimate.spec.position("d")
        if estimate.volatility and estimate.posterior is None:
            observed, robust = estimate.volatility.covariances
        else:
            observed, robust = estimate.covariance, robust_covariance(estimate, self.residuals)
        return float(robust[d, d] / observed[d, d])

    @cached_property
    def data(self) -> RegressionData:
        return self.training.data(self.estimate.mean, self.estimate.spec.seasonal_lags)

    @cached_property
    def conditional(self) -> Conditional:
        return self._conditional(self.data.y, self.data.design)

    def _conditional(self, y: Array, design: Array) -> Conditional:
        process, sigma2 = self.estimate.process, self.estimate.sigma2
        if mean := self.estimate.volatility and self.estimate.volatility.mean:
            return GivenMean(process, sigma2, y, design, mean.coefficients)
        return Conditional(process, sigma2, y, design)

    @cached_property
    def path(self) -> VariancePath | None:
        """The errors under their fitted law; None if they are normal with a constant variance."""
        if not (volatility := self.estimate.volatility):
            return None
        mean, variance = self.conditional.in_sample
        errors = (self.data.y - mean) / np.sqrt(variance)
        return VariancePath(volatility.shocks, volatility.start, errors, self.data.clock)

    @property
    def relative_variances(self) -> Array:
        """The variance of each row's innovation, in units of sigma2."""
        return self.path.variances if self.path else np.ones(len(self.data.y))

    @cached_property
    def residuals(self) -> Array:
        """The errors over the sample's span, which are standard normal if the model is right."""
        if self.path is None:
            return self.conditional.quick_residuals
        scores = self.path.normal_scores()[self.conditional.sample.span]
        return scores - np.nanmean(scores)  # a skew alone would give them a mean

    @property
    def location_scores(self) -> Array:
        """The score of each row for a shift in all the one-step means. Their mean should be 0."""
        if self.path is None or not self.estimate.is_joint:
            return self.conditional.quick_residuals
        deviations = np.sqrt(self.path.variances)
        return self.path.shocks.tails.score(self.path.errors / deviations) / deviations

    def clock_through(self, later: Placement | None) -> Clock:
        has_waves = self.estimate.mean.waves or self.estimate.shocks.season.waves
        return self.training.clock_through(later) if has_waves else STEPS

    def forecast(self, X: Array, later: Placement | None = None) -> Predictive:
        """The law of the next values, one for each time in X."""
        estimate, clock = self.estimate, self.clock_through(later)
        X = self.training.with_events(X, start := len(self.data.y), later)
        law = self.conditional.forecast(design_of(estimate.mean, X, start, clock))
        if self.path is None:
            return Normal(law, self.training.scale)
        outlook = Outlook(self.path, X.shape[1], clock)
        part = Normal(
            VaryingLaw(law, estimate.process, estimate.sigma2, outlook), self.training.scale
        )
        return StudentMixture(
            [part], np.ones(1), math.inf, partial(outlook.degrees, estimate.process)
        )

    def log_densities(self) -> Array:
        """The log density of each training value of y, given those before it."""
        mean, variance = self.one_step
        own = self.estimate.shocks.log_densities(self.data.y - mean, variance)
        return own + self.data.log_jacobian

    def score_next(self, y: Array, X: Array, later: Placement) -> Array:
        """The log density of each later value of y, given all before it.

        With a constant variance, the predictions allow for the errors of the coefficients.
        """
        z, mean, variance, relative = self._predict_next(y, X, later)
        own = self.estimate.shocks.log_densities(z - mean, variance * relative)
        return own + self.training.scale.log_jacobian(y)

    def _predict_next(self, y: Array, X: Array, later: Placement) -> tuple[Array, ...]:
        """Return later values on the model's scale, and their one-step means and variances.

        The variances come in two factors: what a constant one gives, and the relative ones.
        """
        start, clock = len(self.data.y), self.clock_through(later)
        z, design = (
            self.training.transformed(y, start),
            design_of(self.estimate.mean, self.training.with_events(X, start, later), start, clock),
        )
        mean, variance = self.conditional.predict_next(z, design)
        path = self.path and self.path.extended((z - mean) / np.sqrt(variance), clock)
        return z, mean, variance, path.variances[start:] if path else np.ones(len(y))

    @cached_property
    def one_step(self) -> tuple[Array, Array]:
        """In-sample means and variances on the model's scale; NaN where a regressor is unknown."""
        unknown = np.isnan(self.training.grid.values[1:]).any(axis=0)
        mean, variance = np.where(unknown, np.nan, self.conditional.in_sample)
        return mean, variance * self.relative_variances

    def one_step_laws(self, positions: Array) -> Marginals:
        """The law of y at these rows, given the earlier ones; NaN at a negative position."""
        mean, variance = np.where(
            positions < 0, np.nan, np.take(self.one_step, positions.clip(0), 1)
        )
        laws = Marginals.normal(mean, variance, self.training.scale)
        return laws.with_tails(np.full(len(mean), self.estimate.shocks.tails.degrees))

    @property
    def fitted_values(self) -> Array:
        """In-sample medians, on the scale of y."""
        return self.training.scale.inverse(self.one_step[0])

    @cached_property
    def backcasts(self) -> Array:
        """The mean and variance of each value given those after it, on the scale of the model.

        A Gaussian series has the same law backwards (Box and Jenkins, 1970).
        """
        mean, variance = self._conditional(self.data.y[::-1], self.data.design[:, ::-1]).in_sample
        return np.array([mean[::-1], variance[::-1] * self.relative_variances])

    def interpolations(self) -> Array:
        """The median and variance of each missing value given the observed, on the scale of y."""
        scale, (mean, variance) = self.training.scale, self.conditional.interpolate()
        variance = variance * self.relative_variances[np.isnan(self.data.y)]
        return np.array([scale.inverse(mean), scale.variance(mean, variance)])

    @property
    def standardised_residuals(self) -> Array:
        mean, variance = self.one_step
        return (self.data.y - mean) / np.sqrt(variance)

    @cached_property
    def criteria(self) -> Criteria:
        """The likelihood and criteria of the differences that were taken for estimation."""
        estimate = self.estimate
        if estimate.likelihood_diffs == estimate.process.n_diffs:
            regression = self.conditional.regression
        else:
            regression = regress(self.data.differenced(estimate.likelihood_diffs), estimate.process)
        count = estimate.n_params + len(regression.triangle) - regression.n_missing
        loglik = regression.loglik(sigma2=estimate.sigma2)
        loglik += self.data.jacobian_of(estimate.likelihood_diffs)
        if estimate.volatility:
            loglik = loglik_of_differences(self.data, estimate, estimate.likelihood_diffs)
        return Criteria.of(loglik, count + estimate.shocks.n_extra, regression.n_obs)

    def comparable_criteria(self, comparison: Comparison) -> Criteria:
        """The criteria with a constant variance, plus what the law of the errors gains on them."""
        plain = comparable_criteria(self.estimate, self.conditional, self.data, comparison)
        if self.path is None:
            return plain
        gain = np.nansum(self.path.gains()[~np.isnan(self.data.y)][comparison.skip :])
        count = plain.n_params + self.estimate.shocks.n_extra
        return Criteria.of(plain.loglik + float(gain), count, plain.n_obs)

    @cached_property
    def noises(self) -> Noises:
        """The weighted noises over which the tests of the mean integrate."""
        return plausible_noises(self.data, self.estimate)

    @property
    def design_names(self) -> list[str]:
        estimate, training = self.estimate, self.training
        return coefficient_names(
            estimate.spec,
            estimate.mean,
            training.regressors,
            training.events.labels,
            estimate.shocks,
        )

    @property
    def idle_events(self) -> list[str]:
        """The events that have no coefficient, since no row shows them apart from other terms."""
        names, identified = self.training.events.days, self.conditional.sample.identified
        return list(itertools.compress(names, ~identified[len(identified) - len(names) :]))

    @cached_property
    def parameters(self) -> ParameterTable:
        return parameter_table(self.estimate, self.conditional, self.design_names)

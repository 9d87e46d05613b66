"""All that a fitted estimator knows: its rows, its estimate, and what follows from the two."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfima._fitted.predictive import Normal, Predictive
from skfima._fitted.training import Training, design_of
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.selection.criteria import Comparison, Criteria, comparable_criteria
from skfima._inference.uncertainty.sandwich import robust_coefficient_covariance, robust_covariance
from skfima._input.calendar.grid import Placement, TimeGrid
from skfima._model.mean import STEPS, Clock, MeanTerms
from skfima._model.specification import Specification
from skfima._solvers.choice import regress
from skfima._solvers.conditional import Conditional
from skfima._solvers.regression import log_density
from skfima._typing import Array


class ParameterTable(NamedTuple):
    names: pd.Index
    values: Array
    covariance: Array


@dataclass(frozen=True)
class FitResult:
    """The rows of a fit and its estimate. It is immutable, so a failed update cannot damage it."""

    training: Training
    estimate: Estimate

    @property
    def lag_period(self) -> int:
        """The period of the seasonal lags that the predictions use, or 0 if they use none."""
        return self.estimate.spec.period

    def conditioned_on(self, grid: TimeGrid) -> "FitResult":
        """Return the result with the same estimate, conditioned on the rows of this grid.

        Whatever can fail does so here, before any model has changed.
        """
        result = self.able_to_take(grid.values[0])
        result = dataclasses.replace(
            result, training=dataclasses.replace(result.training, grid=grid)
        )
        result.conditional  # noqa: B018
        return result

    def able_to_take(self, y: Array) -> "FitResult":
        """Return the result without any of its models that these values of y rule out."""
        return self

    def amended(self, **fields: Any) -> "FitResult":
        """Return a copy with these fields of the estimate replaced.

        It shares the work on the series, so only warnings and covariances may change.
        """
        result = dataclasses.replace(self, estimate=dataclasses.replace(self.estimate, **fields))
        vars(result).update(data=self.data, conditional=self.conditional)
        return result

    def with_robust_errors(self) -> "FitResult":
        if np.isnan(self.estimate.covariance[-1, -1]):  # a perfect fit
            return self
        covariance = robust_covariance(self.estimate, self.conditional.quick_residuals)
        return self.amended(covariance=covariance, is_robust=True)

    @cached_property
    def data(self) -> RegressionData:
        return self.training.data(self.estimate.mean, self.estimate.spec.seasonal_lag)

    @cached_property
    def conditional(self) -> Conditional:
        estimate = self.estimate
        return Conditional(estimate.process, estimate.sigma2, self.data.y, self.data.design)

    def clock_through(self, later: Placement | None) -> Clock:
        return self.training.clock_through(later) if self.estimate.mean.waves else STEPS

    def forecast(self, X: Array, later: Placement | None = None) -> Predictive:
        """The law of the next values, one for each time in X."""
        design = design_of(self.estimate.mean, X, len(self.data.y), self.clock_through(later))
        return Normal(self.conditional.forecast(design), self.training.scale)

    def log_densities(self) -> Array:
        """The log density of each training value of y, given those before it."""
        return log_density(self.data.y, *self.one_step) + self.data.log_jacobian

    def score_next(self, y: Array, X: Array, later: Placement) -> Array:
        """The log density of each later value of y, given all before it.

        The predictions allow for the errors of the coefficients.
        """
        start = len(self.data.y)
        z = self.training.transformed(y, start)
        design = design_of(self.estimate.mean, X, start, self.clock_through(later))
        return self.conditional.score_next(z, design) + self.training.scale.log_jacobian(y)

    @cached_property
    def one_step(self) -> tuple[Array, Array]:
        """In-sample means and variances on the model's scale; NaN where a regressor is unknown."""
        unknown = np.isnan(self.training.grid.values[1:]).any(axis=0)
        mean, variance = np.where(unknown, np.nan, self.conditional.in_sample)
        return mean, variance

    @property
    def fitted_values(self) -> Array:
        """In-sample medians, on the scale of y."""
        return self.training.scale.inverse(self.one_step[0])

    @cached_property
    def backcasts(self) -> Array:
        """The mean and variance of each value given those after it, on the scale of the model.

        A Gaussian series has the same law backwards (Box and Jenkins, 1970).
        """
        estimate, data = self.estimate, self.data
        model = Conditional(estimate.process, estimate.sigma2, data.y[::-1], data.design[:, ::-1])
        return np.array(model.in_sample)[:, ::-1]

    def interpolations(self) -> Array:
        """The median and variance of each missing value given the observed, on the scale of y."""
        scale, (mean, variance) = self.training.scale, self.conditional.interpolate()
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
        return Criteria.of(loglik, count, regression.n_obs)

    def comparable_criteria(self, comparison: Comparison) -> Criteria:
        return comparable_criteria(self.estimate, self.conditional, self.data, comparison)

    @cached_property
    def parameters(self) -> ParameterTable:
        return self._parameter_table()

    def _parameter_table(self) -> ParameterTable:
        """The table of every identified parameter.

        The coefficients of the mean are asymptotically independent of the other parameters.
        """
        estimate, conditional = self.estimate, self.conditional
        identified, noise = conditional.sample.identified, estimate.spec.labels
        mean = coefficient_names(estimate.spec, estimate.mean, self.training.regressors)
        names = [*noise, *(name for name, kept in zip(mean, identified, strict=True) if kept)]
        coefficients = conditional.coefficients[identified]
        values = np.array([*estimate.spec.vector(estimate.process), *coefficients, estimate.sigma2])
        covariance = np.zeros((len(values), len(values)))
        of_noise = np.append(np.arange(len(noise)), -1)
        covariance[np.ix_(of_noise, of_noise)] = estimate.covariance
        covariance[len(noise) : -1, len(noise) : -1] = (
            robust_coefficient_covariance(conditional)
            if estimate.is_robust
            else conditional.coefficient_covariance()
        )
        blank = np.isnan(covariance.diagonal())
        covariance[blank] = covariance[:, blank] = np.nan
        return ParameterTable(_index(*names, "sigma2").copy(), values, covariance)


def coefficient_names(spec: Specification, mean: MeanTerms, regressors: Sequence[str]) -> list[str]:
    """The name of each term of the design. A regressor's is marked if a parameter has it too."""
    taken = {*spec.labels, *mean.labels, "tempering", "sigma2"}
    return mean.labels + [f"{name} (regressor)" if name in taken else name for name in regressors]


@lru_cache(maxsize=64)
def _index(*names: str) -> pd.Index:
    """Return a cached index of these names.

    Making one takes as long as evaluating the likelihood of a short series.
    """
    return pd.Index(names)

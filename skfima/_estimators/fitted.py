"""All that a fitted estimator knows: its rows, its estimate, and what follows from the two."""

import dataclasses
import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skfima._fitting.estimate import Estimate
from skfima._fitting.space import as_vector
from skfima._input.grid import TimeGrid
from skfima._likelihood.conditional import Conditional
from skfima._likelihood.data import TREND_NAMES, RegressionData, trend_columns
from skfima._likelihood.differenced import bridge
from skfima._likelihood.exact import regress
from skfima._likelihood.forecast import Forecast
from skfima._typing import Array

COMMON_SKIP = 3
"""The observations that the highest automatic bound's differences use up."""


@dataclass(frozen=True)
class Training:
    """The series and the terms of its mean. The record's first column is y."""

    record: TimeGrid
    trend: str
    regressors: tuple[str, ...]
    as_pandas: bool
    name: Hashable = None

    def data(self) -> RegressionData:
        y, X = self.record.values[0], self.record.values[1:]
        return RegressionData(y, self.design(X, 0), len(TREND_NAMES[self.trend]))

    def design(self, X: Array, start: int) -> Array:
        """The trend and the regressors, from this position on. No result uses an unknown row."""
        unknown = np.flatnonzero(np.isnan(X).any(axis=0))
        X = np.zeros(X.shape) if len(unknown) == X.shape[1] else bridge(X, unknown)
        return np.vstack([trend_columns(self.trend, start + np.arange(X.shape[1])), X])

    def index(self, positions: Array) -> pd.Index:
        timeline = self.record.timeline
        return pd.Index(positions) if timeline is None else timeline.at(positions)

    def label(self, values: Array, positions: Array, index: pd.Index | None = None) -> Any:
        """The values as a Series if y was one, or else as they are."""
        if not self.as_pandas:
            return values
        return pd.Series(values, self.index(positions) if index is None else index, name=self.name)


@dataclass(frozen=True)
class FitResult:
    """Never changed once made, so that a failed update cannot damage it."""

    training: Training
    estimate: Estimate

    def with_record(self, record: TimeGrid) -> "FitResult":
        return FitResult(dataclasses.replace(self.training, record=record), self.estimate)

    @cached_property
    def data(self) -> RegressionData:
        return self.training.data()

    @cached_property
    def conditional(self) -> Conditional:
        estimate = self.estimate
        return Conditional(estimate.process, estimate.sigma2, self.data.y, self.data.design)

    def forecast(self, X: Array) -> Forecast:
        """The law of the next values, one for each time in X."""
        return self.conditional.forecast(self.training.design(X, len(self.data.y)))

    @cached_property
    def one_step(self) -> tuple[Array, Array]:
        """In-sample means and variances; NaN where a regressor is unknown."""
        unknown = np.isnan(self.training.record.values[1:]).any(axis=0)
        mean, variance = np.where(unknown, np.nan, self.conditional.in_sample)
        return mean, variance

    @property
    def standardised_residuals(self) -> Array:
        mean, variance = self.one_step
        return (self.data.y - mean) / np.sqrt(variance)

    @cached_property
    def criteria(self) -> dict[str, float]:
        """Of the density of the differences that were taken for estimation."""
        estimate = self.estimate
        if estimate.likelihood_diffs == estimate.process.n_diffs:
            regression = self.conditional.regression
        else:
            regression = regress(self.data.sample(estimate.likelihood_diffs), estimate.process)
        count = estimate.template.n_free + len(regression.triangle) - regression.n_missing
        return criteria(regression.loglik(sigma2=estimate.sigma2), count, regression.n_obs)

    def comparable_criteria(self, skip: int) -> dict[str, float]:
        """Of all but the first ``skip`` observations, whatever differences were taken."""
        if self.estimate.process.n_diffs > skip:
            raise ValueError(
                f"With d = {self.estimate.process.d:.2f}, differencing uses up more than the first "
                f"{skip} observations. Rank such models with compare."
            )
        count = self.estimate.template.n_free + len(self.data.design) + 1
        return criteria(self.conditional.loglik_after(skip), count, self.data.n_observed - skip)

    @cached_property
    def parameters(self) -> tuple[pd.Index, Array, Array]:
        """Names, values and covariance. The mean's part is asymptotically independent."""
        estimate, conditional = self.estimate, self.conditional
        process, identified = estimate.process, conditional.sample.identified
        noise = ["d", "tempering", *lag_names(len(process.ar), len(process.ma))]
        taken = {*noise, *TREND_NAMES[self.training.trend], "sigma2"}
        mean = TREND_NAMES[self.training.trend] + [
            f"{name} (regressor)" if name in taken else name for name in self.training.regressors
        ]
        names = np.array([*noise, *np.array(mean, dtype=object)[identified], "sigma2"])
        values = np.array(
            [*as_vector(process), *conditional.coefficients[identified], estimate.sigma2]
        )
        covariance = np.zeros((len(values), len(values)))
        of_noise = np.append(np.arange(len(noise)), -1)
        covariance[np.ix_(of_noise, of_noise)] = estimate.covariance
        covariance[len(noise) : -1, len(noise) : -1] = conditional.coefficient_covariance()
        blank = np.isnan(covariance.diagonal())
        covariance[blank] = covariance[:, blank] = np.nan
        shown = np.delete(np.arange(len(values)), [] if process.tempering else [1])
        return pd.Index(names[shown]), values[shown], covariance[np.ix_(shown, shown)]


def lag_names(p: int, q: int) -> list[str]:
    return [f"ar.L{lag + 1}" for lag in range(p)] + [f"ma.L{lag + 1}" for lag in range(q)]


def criteria(loglik: float, n_params: int, n_obs: int) -> dict[str, float]:
    aic, spare = 2 * (n_params - loglik), n_obs - n_params - 1
    return {
        "n_obs": n_obs,
        "n_params": n_params,
        "loglik": loglik,
        "aic": aic,
        "aicc": aic + 2 * n_params * (n_params + 1) / spare if spare > 0 else math.inf,
        "bic": n_params * math.log(n_obs) - 2 * loglik,
    }

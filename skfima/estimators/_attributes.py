"""The fitted attributes. Each is worked out when it is first asked for."""

from typing import Any

import numpy as np
import pandas as pd

from skfima._fitted.result import FitResult
from skfima._fitted.storage.estimators import fit_of
from skfima._fitted.summary import bounds_table, modes_table
from skfima._typing import Array


class FittedAttributes:
    """The fitted attributes that every estimator has."""

    @property
    def _result(self) -> FitResult:
        return fit_of(self)

    @property
    def d_(self) -> float:
        """The memory parameter."""
        return self._result.estimate.process.d

    @property
    def hurst_(self) -> float:
        """The Hurst exponent, ``d_ + 0.5``; NaN for a tempered model, which has none."""
        return self._result.estimate.process.noise.hurst

    @property
    def tempering_(self) -> float:
        """The tempering; 0 for every model but ARTFIMA."""
        return getattr(self._result.estimate.process.noise, "tempering", 0.0)

    @property
    def ar_(self) -> Array:
        """The AR coefficients, as in ``1 - ar_[0] B - ...``."""
        return np.array(self._result.estimate.process.ar, dtype=float)

    @property
    def ma_(self) -> Array:
        """The MA coefficients, as in ``1 + ma_[0] B + ...``."""
        return np.array(self._result.estimate.process.ma, dtype=float)

    @property
    def seasonal_ar_(self) -> Array:
        """The AR coefficients of each period in turn, as in ``1 - seasonal_ar_[0] B^s - ...``."""
        return np.array([c for each in self._result.estimate.process.seasons for c in each.ar])

    @property
    def seasonal_ma_(self) -> Array:
        """The MA coefficients of each period in turn, as in ``1 + seasonal_ma_[0] B^s + ...``."""
        return np.array([c for each in self._result.estimate.process.seasons for c in each.ma])

    @property
    def seasons_(self) -> dict:
        """The number of harmonics of each period in the mean; empty if there are none."""
        return self._result.estimate.mean.seasons

    @property
    def sigma2_(self) -> float:
        """The variance of the innovations; where that changes, its mean over the sample."""
        return self._result.estimate.sigma2

    @property
    def variance_(self) -> tuple:
        """The models of the variance that are in use; empty if it is constant."""
        return self._result.estimate.shocks.variance

    @property
    def dist_(self) -> str:
        """The distribution of the standardised errors."""
        return self._result.estimate.shocks.tails.name

    @property
    def n_diffs_(self) -> int:
        """The differences taken to estimate d, beside a seasonal one."""
        return self._result.estimate.n_diffs

    @property
    def intercept_(self) -> float:
        """The constant: NaN where a difference removes it, 0 with no trend."""
        result = self._result
        return float(result.conditional.coefficients[0]) if result.data.mean.n_trend else 0.0

    @property
    def coef_(self) -> Array:
        """The coefficient of each regressor; NaN for one that is not identified."""
        result = self._result
        after_mean = result.conditional.coefficients[result.data.mean.size :]
        return after_mean[: len(result.training.regressors)].copy()

    @property
    def params_(self) -> pd.Series:
        """Every identified parameter, by name."""
        names, values, _ = self._result.parameters
        return pd.Series(values, names, name="estimate", copy=True)

    @property
    def stderr_(self) -> pd.Series:
        """The standard errors; NaN for a parameter that is held fixed or is on a bound."""
        names, _, covariance = self._result.parameters
        return pd.Series(np.sqrt(covariance.diagonal()), names, name="stderr")

    @property
    def cov_params_(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        names, _, covariance = self._result.parameters
        return pd.DataFrame(covariance, names, names, copy=True)

    @property
    def loglik_(self) -> float:
        """The exact log density of the ``n_diffs_``-th differences, or more if ``d_`` needs them.

        With ``boxcox`` it is a density of y.
        Densities of different differences are not comparable: see `skfima.compare`.
        """
        return self._result.criteria.loglik

    @property
    def aic_(self) -> float:
        """Akaike's criterion, from ``loglik_``."""
        return self._result.criteria.aic

    @property
    def aicc_(self) -> float:
        """Akaike's criterion with the small-sample correction, from ``loglik_``."""
        return self._result.criteria.aicc

    @property
    def bic_(self) -> float:
        """Schwarz's criterion, from ``loglik_``."""
        return self._result.criteria.bic

    @property
    def fittedvalues_(self) -> Any:
        """Exact one-step predictions; NaN for the first values, which differencing uses up."""
        return self._result.training.by_row(self._result.fitted_values)

    @property
    def resid_(self) -> Any:
        """The errors of ``fittedvalues_``."""
        return self._result.training.by_row(self._result.training.y - self._result.fitted_values)

    @property
    def conditional_volatility_(self) -> Any:
        """The standard deviation of each one-step prediction, on the scale of the model."""
        return self._result.training.by_row(np.sqrt(self._result.one_step[1]))

    @property
    def std_resid_(self) -> Any:
        """The standardised errors, on the scale of the model: white noise, if it is right."""
        return self._result.training.by_row(self._result.standardised_residuals)


def reported(model: Any, field: str) -> Any:
    """A field of the estimate that only some methods fill."""
    value = getattr(fit_of(model).estimate, field)
    if value is None or value == ():
        raise AttributeError(f"This fit of {type(model).__name__} has no {field}.")
    return value


# Only some estimators have the attributes below. Each class names its own.


def _modes(model: Any) -> pd.DataFrame:
    """The distinct local maxima that were found, best first, with the objective at each.

    A lower one with an AR or MA root on the unit circle is left out, as it only restates a
    smaller model.
    """
    return modes_table(fit_of(model).estimate)


def _d_max(model: Any) -> float:
    """The upper bound on d that was used."""
    return reported(model, "d_max")


def _d_max_path(model: Any) -> pd.DataFrame:
    """Each bound that was tried, its estimate, and why it was left or chosen."""
    return bounds_table(reported(model, "bound_path"))


def _bandwidth(model: Any) -> int:
    """The number of frequencies that were used."""
    return reported(model, "bandwidth")


modes = property(_modes)
d_max = property(_d_max)
d_max_path = property(_d_max_path)
bandwidth = property(_bandwidth)

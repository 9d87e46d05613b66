"""The fitted attributes. Each is worked out when it is first asked for."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline

from skfima._estimators.fitted import FitResult, lag_names
from skfima._fitting.space import as_vector
from skfima._typing import Array


class HasFit:
    _fit_result: FitResult

    def __sklearn_is_fitted__(self) -> bool:
        return "_fit_result" in vars(self)

    @property
    def _fitted(self) -> FitResult:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit first.")
        return self._fit_result

    def _adopt(self, fitted: FitResult) -> None:
        self._fit_result = fitted

    def _detail(self, key: str) -> Any:
        details = self._fitted.estimate.details
        if key not in details:
            raise AttributeError(f"This fit of {type(self).__name__} has no {key}_.")
        return details[key]


def fitted_of(model: Any, *, unwrap: bool = True) -> FitResult:
    """What an estimator has learnt; for a pipeline or a search, what its final estimator has."""
    while not isinstance(model, HasFit):
        if unwrap and isinstance(model, Pipeline):
            model = model[-1]
        elif unwrap and hasattr(model, "best_estimator_"):
            model = model.best_estimator_
        else:
            raise TypeError(
                "This needs a fitted skfima estimator, such as ARFIMA().fit(y); got "
                f"{type(model).__name__}. Pass the estimator inside it, as pipeline[-1] or "
                "search.best_estimator_, and mind that it knows only the transformed data."
            )
    return model._fitted


class Attributes(HasFit):
    @property
    def d_(self) -> float:
        """The memory parameter."""
        return self._fitted.estimate.process.d

    @property
    def hurst_(self) -> float:
        """The Hurst exponent, ``d_ + 0.5``."""
        return self.d_ + 0.5

    @property
    def tempering_(self) -> float:
        """The tempering; 0 for every model but ARTFIMA."""
        return self._fitted.estimate.process.tempering

    @property
    def ar_(self) -> Array:
        """The AR coefficients, as in ``1 - ar_[0] B - ...``."""
        return np.array(self._fitted.estimate.process.ar, dtype=float)

    @property
    def ma_(self) -> Array:
        """The MA coefficients, as in ``1 + ma_[0] B + ...``."""
        return np.array(self._fitted.estimate.process.ma, dtype=float)

    @property
    def sigma2_(self) -> float:
        """The variance of the innovations."""
        return self._fitted.estimate.sigma2

    @property
    def n_diffs_(self) -> int:
        """The differences taken to estimate d."""
        return self._fitted.estimate.n_diffs

    @property
    def intercept_(self) -> float:
        """The constant: NaN where d of 0.5 or more leaves it unidentified, 0 with no trend."""
        fitted = self._fitted
        return float(fitted.conditional.coefficients[0]) if fitted.data.n_trend else 0.0

    @property
    def coef_(self) -> Array:
        """The GLS coefficient of each regressor; NaN for one that is not identified."""
        return self._fitted.conditional.coefficients[self._fitted.data.n_trend :].copy()

    @property
    def params_(self) -> pd.Series:
        """Every identified parameter, by name."""
        names, values, _ = self._fitted.parameters
        return pd.Series(values, names, name="estimate", copy=True)

    @property
    def stderr_(self) -> pd.Series:
        """The standard errors; NaN for a parameter that is held fixed or is on a bound."""
        names, _, covariance = self._fitted.parameters
        return pd.Series(np.sqrt(covariance.diagonal()), names, name="stderr")

    @property
    def cov_params_(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        names, _, covariance = self._fitted.parameters
        return pd.DataFrame(covariance, names, names, copy=True)

    @property
    def loglik_(self) -> float:
        """The exact log density of the ``n_diffs_``-th differences, or more if ``d_`` needs them.

        Densities of different differences are not comparable: see `skfima.compare`.
        """
        return self._fitted.criteria["loglik"]

    @property
    def aic_(self) -> float:
        """Akaike's criterion, from ``loglik_``."""
        return self._fitted.criteria["aic"]

    @property
    def aicc_(self) -> float:
        """Akaike's criterion with the small-sample correction, from ``loglik_``."""
        return self._fitted.criteria["aicc"]

    @property
    def bic_(self) -> float:
        """Schwarz's criterion, from ``loglik_``."""
        return self._fitted.criteria["bic"]

    @property
    def fittedvalues_(self) -> Any:
        """Exact one-step predictions; NaN for the first values, which differencing uses up."""
        return self._by_row(self._fitted.one_step[0])

    @property
    def resid_(self) -> Any:
        """The errors of ``fittedvalues_``."""
        return self._by_row(self._fitted.data.y - self._fitted.one_step[0])

    @property
    def std_resid_(self) -> Any:
        """``resid_`` over its standard deviations: white noise, if the model is right."""
        return self._by_row(self._fitted.standardised_residuals)

    def _by_row(self, values: Array) -> Any:
        training = self._fitted.training
        return training.label(values[training.record.given], training.record.given)


class HasModes(HasFit):
    @property
    def modes_(self) -> pd.DataFrame:
        """The distinct local maxima that were found, best first, with the objective at each.

        A lower one with an AR or MA root on the unit circle is left out, as it only restates a
        smaller model.
        """
        estimate = self._fitted.estimate
        process = estimate.process
        table = pd.DataFrame(
            [[*as_vector(mode), loglik] for mode, loglik in estimate.modes],
            columns=["d", "tempering", *lag_names(len(process.ar), len(process.ma)), "loglik"],
        )
        return table if process.tempering else table.drop(columns="tempering")


class HasBound(HasFit):
    @property
    def d_max_(self) -> float:
        """The upper bound on d that was used."""
        return self._detail("d_max")

    @property
    def d_max_path_(self) -> pd.DataFrame:
        """Each bound that was tried, its estimate, and why it was left or chosen."""
        return pd.DataFrame(self._detail("d_max_path"))

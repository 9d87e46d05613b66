"""The public methods of every estimator. A subclass supplies only its `Method`."""

import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import Tags

from skfima._fitted import prediction
from skfima._fitted.records import synthetic_records
from skfima._fitted.result import FitResult
from skfima._fitted.storage.fits import decode_result, encode_result
from skfima._input.parameters import (
    check_cells,
    check_coverage,
    check_flag,
    check_integer,
    check_levels,
    check_random_state,
)
from skfima._input.series import read_rows
from skfima._input.values import as_floats, check_finite
from skfima._limits import MAX_HORIZON
from skfima._model.moments import autocovariance
from skfima._typing import Array, RandomState
from skfima._warnings import emit_warnings
from skfima.estimators._display import QuickDisplay
from skfima.estimators._fitting import fit_quietly, take_rows
from skfima.estimators._new_rows import (
    check_steps,
    future_of,
    read_new_rows,
    read_regressors,
    regressors_for,
)
from skfima.estimators._uncertainty import Uncertainty


class LongMemoryRegressor(QuickDisplay, Uncertainty, RegressorMixin, BaseEstimator):
    def fit(self, X: Any = None, y: Any = None) -> Self:
        """Fit the model, as ``fit(y)`` or, with regressors, as ``fit(X, y)``.

        Parameters
        ----------
        X : array-like of shape (n, n_features), optional
            The regressors. If it is the only argument, it is the series.
        y : array-like of shape (n,)
            The series. A pandas index places its values in time.

        Returns
        -------
        self
            The fitted estimator.
        """
        emit_warnings(fit_quietly(self, read_rows(X, y)).estimate.warnings)
        return self

    def forecast(self, steps: int, X: Any = None) -> Any:
        """The exact mean of the next values, given the whole series; with ``boxcox``, the median.

        Parameters
        ----------
        steps : int
            How many values to forecast.
        X : array-like of shape (steps, n_features), optional
            The regressors at those times, if the model has any.

        Returns
        -------
        Series or ndarray of shape (steps,)
            A Series with the continued index if y was one.
        """
        future = future_of(self, steps, X)
        return future.label(future.law.median())

    def forecast_var(self, steps: int, X: Any = None) -> Any:
        """The exact variance of each of the next values, on the scale of y.

        It includes the error of the regression coefficients, and takes d, AR and MA as known.

        Parameters
        ----------
        steps : int
            How many values to forecast.
        X : array-like of shape (steps, n_features), optional
            The regressors at those times, if the model has any.

        Returns
        -------
        Series or ndarray of shape (steps,)
            Labelled as the forecast is.
        """
        future = future_of(self, steps, X)
        return future.label(future.law.variance())

    def forecast_interval(self, steps: int, X: Any = None, coverage: float = 0.95) -> pd.DataFrame:
        """Equal-tailed prediction intervals for the next values.

        Parameters
        ----------
        steps : int
            How many values to forecast.
        X : array-like of shape (steps, n_features), optional
            The regressors at those times, if the model has any.
        coverage : float, default=0.95
            The probability that each interval holds its value.

        Returns
        -------
        DataFrame
            A row for each step, with the columns ``lower`` and ``upper``.
        """
        tail, future = (1 - check_coverage(coverage)) / 2, future_of(self, steps, X)
        bounds = future.law.quantiles(np.array([tail, 1 - tail]))
        return pd.DataFrame(bounds, future.index, ["lower", "upper"])

    def forecast_quantiles(self, steps: int, quantiles: Any, X: Any = None) -> pd.DataFrame:
        """Quantiles of the next values.

        Parameters
        ----------
        steps : int
            How many values to forecast.
        quantiles : float or sequence of float
            Their levels, between 0 and 1.
        X : array-like of shape (steps, n_features), optional
            The regressors at those times, if the model has any.

        Returns
        -------
        DataFrame
            A row for each step, and a column for each level.
        """
        levels = check_levels(quantiles)
        check_cells("The quantiles", len(levels), check_steps(steps))
        future = future_of(self, steps, X)
        return pd.DataFrame(future.law.quantiles(levels), future.index, levels)

    def sample_paths(
        self, steps: int, n_paths: int, X: Any = None, random_state: RandomState = None
    ) -> Array:
        """Joint draws of the next values, given the series. For fresh records, use `simulate`.

        Parameters
        ----------
        steps : int
            The length of each path.
        n_paths : int
            How many paths to draw.
        X : array-like of shape (steps, n_features), optional
            The regressors at those times, if the model has any.
        random_state : int, Generator or RandomState, optional
            The seed, or the source of random numbers.

        Returns
        -------
        ndarray of shape (n_paths, steps)
            One path in each row.
        """
        n_paths = check_integer("n_paths", n_paths, 1)
        check_cells("The sample paths", n_paths, check_steps(steps))
        return future_of(self, steps, X).law.draw(n_paths, check_random_state(random_state))

    def simulate(
        self, n: int, n_paths: int = 1, X: Any = None, random_state: RandomState = None
    ) -> Array:
        """Synthetic records: draws from the fitted model that do not depend on the observed values.

        They start in the season of the first training row, and have the model's trend, seasons,
        variance, tails and scale. To continue the series, use `sample_paths`.

        Parameters
        ----------
        n : int
            The length of each record.
        n_paths : int, default=1
            How many records to draw.
        X : array-like of shape (n, n_features), optional
            The regressors at each row of a record, if the model has any.
        random_state : int, Generator or RandomState, optional
            The seed, or the source of random numbers.

        Returns
        -------
        ndarray of shape (n_paths, n)
            One record in each row.
        """
        n, n_paths = check_integer("n", n, 1), check_integer("n_paths", n_paths, 1)
        check_cells("The records", n_paths, n)
        columns = regressors_for(self, n, X)
        return synthetic_records(self._result, columns, n_paths, check_random_state(random_state))

    def predict(self, X: Any, *, return_std: bool = False) -> Any:
        """One prediction for each row of X.

        Parameters
        ----------
        X : array-like of shape (n_rows, n_features)
            The regressors; without any, a frame with an index and no columns. Labels place
            the rows in time: training rows get one-step predictions, and later rows forecasts.
            Rows without labels continue the series. The first training rows, which differencing
            uses up, get their backcasts from the rows after them.
        return_std : bool, default=False
            Whether to return the standard deviation of each prediction too.

        Returns
        -------
        mean : ndarray of shape (n_rows,)
            In the order of X.
        std : ndarray of shape (n_rows,)
            On the scale of y. It is returned only with ``return_std=True``.
        """
        return_std = check_flag("return_std", return_std)
        moments = prediction.predict(self._result, *read_regressors(self, X), return_std)
        return (moments[0], np.sqrt(moments[1])) if return_std else moments[0]

    def score(self, X: Any = None, y: Any = None, sample_weight: Any = None) -> float:
        """The mean one-step predictive log density, as ``score(y)`` or ``score(X, y)``.

        Each new value is predicted from all those before it, with the fitted parameters. The
        training rows get their in-sample densities. Missing values are left out.

        Parameters
        ----------
        X : array-like of shape (n_rows, n_features), optional
            The regressors. If it is the only argument, it is the series.
        y : array-like of shape (n_rows,)
            The values to score.
        sample_weight : array-like of shape (n_rows,), optional
            The weight of each row in the mean.

        Returns
        -------
        float
            Higher is better.
        """
        return prediction.score(self._result, read_new_rows(self, X, y), sample_weight)

    def update(self, X: Any = None, y: Any = None) -> Self:
        """Append observations, as ``update(y)`` or ``update(X, y)``, without fitting again.

        d, tempering, AR, MA and ``sigma2_`` are kept, and the regression coefficients are
        refreshed. A model with ``variance`` or ``dist`` keeps those too, and carries its variance
        forward. An extreme value is taken, with an `~skfima.exceptions.OutlierWarning`. If the
        update fails, the model is as it was.

        Parameters
        ----------
        X : array-like of shape (n_rows, n_features), optional
            The regressors. If it is the only argument, it is the series.
        y : array-like of shape (n_rows,)
            The later values; or one number, with one row of X.

        Returns
        -------
        self
            The estimator, which now forecasts from the last of them.
        """
        result = prediction.updated(self._result, read_new_rows(self, X, y))
        take_rows(self, result, len(self._result.training.grid))
        return self

    def apply(self, X: Any = None, y: Any = None) -> Self:
        """The fitted model on another series, as ``apply(y)`` or ``apply(X, y)``.

        The noise's parameters, ``sigma2_`` and the choice of terms are kept. The coefficients of
        the trend, the harmonics and the regressors are estimated afresh, as is the start of a
        changing variance. A seasonal variance follows the dates, or else takes the likeliest phase.

        Parameters
        ----------
        X : array-like of shape (n, n_features), optional
            The regressors. If it is the only argument, it is the series.
        y : array-like of shape (n,)
            The other series, on any index.

        Returns
        -------
        estimator
            A fitted copy. This one is left as it was.
        """
        result = prediction.applied(self._result, read_new_rows(self, X, y))
        other = copy.deepcopy(self)
        take_rows(other, result, 0)
        return other

    def interpolate(self) -> pd.DataFrame:
        """The exact law of each missing value, given all the observed ones.

        Returns
        -------
        DataFrame
            The ``mean`` and ``variance``, with a row for each NaN and each absent label, so that
            ``y.fillna(table["mean"])`` fills a Series. Without labels, the index holds positions.
            With ``boxcox``, ``mean`` holds the median. Rows before the regressors start are NaN.
            A closure, such as a holiday, has no row.
        """
        return prediction.interpolate(self._result)

    def autocovariance(self, n_lags: int) -> Array:
        """The autocovariance of the fitted noise, which must be stationary.

        Parameters
        ----------
        n_lags : int
            The highest lag.

        Returns
        -------
        ndarray of shape (n_lags + 1,)
            From lag 0.
        """
        process = self._result.estimate.process
        if process.differences.order:
            cause = "a seasonal difference" if process.seasonal_lags else f"d = {process.d:.3f}"
            raise ValueError(
                f"With {cause} the model is not stationary, so it has no "
                "autocovariance. Use impulse_response, or fit the differences of y."
            )
        return self.sigma2_ * autocovariance(process, _check_lags(n_lags))

    def impulse_response(self, n_lags: int) -> Array:
        """The effect of a unit innovation on the series.

        Parameters
        ----------
        n_lags : int
            The highest lag.

        Returns
        -------
        ndarray of shape (n_lags + 1,)
            From lag 0.
        """
        return self._result.estimate.process.impulse_response(_check_lags(n_lags) + 1)

    def spectral_density(self, frequencies: Any) -> Array:
        """The spectrum of the fitted model. White noise gives ``sigma2 / (2 pi)``.

        Parameters
        ----------
        frequencies : float or array-like
            In radians per step.

        Returns
        -------
        ndarray
            Of the shape of ``frequencies``.
        """
        frequencies = as_floats("frequencies", frequencies)
        check_finite("frequencies", frequencies)
        return self.sigma2_ / (2 * np.pi) * self._result.estimate.process.spectrum(frequencies)

    def _encode_fit(self) -> dict[str, Any]:
        return encode_result(self._result)

    def _decode_fit(self, state: dict[str, Any], version: int) -> FitResult:
        return decode_result(state, version)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # the score is a log density, not R squared
        return tags


def _check_lags(n_lags: Any) -> int:
    return check_integer("n_lags", n_lags, 0, MAX_HORIZON)

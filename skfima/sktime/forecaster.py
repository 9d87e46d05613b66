"""Any skfima estimator as an sktime forecaster."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial, wraps
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sktime.forecasting.base import BaseForecaster, ForecastingHorizon

from skfima._fitted.predictive import Marginals
from skfima._fitted.storage.estimators import fit_of
from skfima._input.calendar.timeline import Timeline
from skfima._input.parameters import check_cells, check_integer
from skfima._input.series import read_rows, require_regressors
from skfima._input.values import as_regressors
from skfima._limits import MAX_HORIZON
from skfima._typing import Array
from skfima.estimators._fitting import take_rows
from skfima.estimators._new_rows import future_of
from skfima.estimators.arfima import ARFIMA
from skfima.estimators.local_whittle import LocalWhittle
from skfima.sktime._adapter import TAGS, Wrapper, as_configured, fresh, handles_gaps, merged
from skfima.sktime._continuation import History, aligned, is_bare, labelled
from skfima.sktime._horizons import Located, labels_ahead, locate, with_skipped_steps
from skfima.sktime._panels import (
    all_or_nothing,
    as_frame,
    attributes_of,
    fitted_parts,
    naming_the_series,
    snapshot,
)

__all__ = ["LongMemoryForecaster"]

_FITTED = ("d", "hurst", "tempering", "ar", "ma", "sigma2", "intercept", "coef", "n_diffs")
_REPORTED = ("params", "stderr", "loglik", "aic", "aicc", "bic", "d_max", "bandwidth")
_TERMS = ("seasons", "seasonal_ar", "seasonal_ma", "variance", "dist")
# In these attributes sktime notes the format of the last y, in which it returns forecasts.
_FORMAT_OF_Y = ("_y_metadata", "_y_mtype_last_seen", "_converter_store_y")


def _labelling_X(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap one of sktime's methods of prediction, so that a bare X continues the regressors."""

    @wraps(method)
    def predict(self: Any, fh: Any = None, X: Any = None, *args: Any, **kwargs: Any) -> Any:
        return method(self, fh, self._labelled_X(X), *args, **kwargs)

    return predict


class LongMemoryForecaster(Wrapper, BaseForecaster):
    """Exact forecasts, variances, intervals, quantiles and laws from any skfima estimator.

    In-sample predictions are one step ahead. ``update`` refits; with ``update_params=False`` it
    keeps d, tempering, AR, MA and the variance, and takes in the new values.

    Parameters
    ----------
    estimator : estimator, optional
        Any skfima estimator; ``ARFIMA()`` by default. Grids reach it as ``estimator__p``.

    Attributes
    ----------
    estimator_ : estimator
        The fitted copy.

    See Also
    --------
    skfima.ARFIMA : The default estimator.
    skfima.AutoARFIMA : An estimator that chooses its orders.
    MemoryEstimator : Estimates d for another forecaster.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. *Biometrika*.

    Brockwell, P. J. and Davis, R. A. (1991). *Time Series: Theory and Methods*, second edition.
    Springer.

    Examples
    --------
    >>> from skfima import ARFIMA
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.sktime import LongMemoryForecaster
    >>> forecaster = LongMemoryForecaster(ARFIMA()).fit(load_nile_minima())
    >>> forecaster.predict(fh=[1, 2]).round().to_dict()
    {1285: 1134.0, 1286: 1144.0}
    """

    _tags: ClassVar[dict[str, Any]] = TAGS | {
        "y_inner_mtype": "pd.Series",
        "X_inner_mtype": "pd.DataFrame",
        "requires-fh-in-fit": False,
        "X-y-must-have-same-index": False,
        "capability:exogenous": True,
        "capability:categorical_in_X": False,
        "capability:insample": True,
        "capability:pred_int": True,
        "capability:pred_int:insample": True,
        "capability:missing_values": True,
        "capability:update": True,
    }

    def __init__(self, estimator: Any = None) -> None:
        self.estimator = estimator
        super().__init__()
        self.set_tags(**{"capability:missing_values": handles_gaps(estimator)})

    def fit(self, y: Any, X: Any = None, fh: Any = None) -> Self:
        """Fit the estimator to the series, or a copy of it to each series of a panel.

        Parameters
        ----------
        y : time series in an sktime format
            The values to forecast. An error in one of several series names it.
        X : time series in an sktime format, optional
            The regressors. Their rows may run past those of y.
        fh : int, sequence or ForecastingHorizon, optional
            The horizon, if ``predict`` is to be called without one.

        Returns
        -------
        self
            The fitted forecaster.
        """
        with naming_the_series(y, by_column=True):
            return super().fit(y, X=X, fh=fh)

    def update(self, y: Any, X: Any = None, update_params: bool = True) -> Self:
        """Take in more rows. If that fails for any series, every one is left as it was.

        Parameters
        ----------
        y : time series in an sktime format
            The rows, which are merged by label with those already seen. A bare array continues
            the series.
        X : time series in an sktime format, optional
            Their regressors.
        update_params : bool, default=True
            Whether to fit again.

        Returns
        -------
        self
            The forecaster, with its cutoff at the last row of y.
        """
        with self._updating(y, X) as (y, X):
            return super().update(y, X=X, update_params=update_params)

    def update_predict_single(
        self, y: Any = None, fh: Any = None, X: Any = None, update_params: bool = True
    ) -> Any:
        """Take in more rows and forecast. If either fails, every series is left as it was.

        Parameters
        ----------
        y : time series in an sktime format, optional
            The rows, as for ``update``.
        fh : int, sequence or ForecastingHorizon, optional
            The horizon; by default, the last one that was given.
        X : time series in an sktime format, optional
            The regressors of these rows and of the horizon.
        update_params : bool, default=True
            Whether to fit again.

        Returns
        -------
        time series in an sktime format
            The forecasts from the last row of y.
        """
        with self._updating(y, X) as (y, X):
            return super().update_predict_single(y, fh=fh, X=X, update_params=update_params)

    def update_predict(
        self,
        y: Any,
        cv: Any = None,
        X: Any = None,
        update_params: bool = True,
        reset_forecaster: bool = True,
    ) -> Any:
        """Update and forecast for each window in turn. If any fails, no series changes.

        Parameters
        ----------
        y : time series in an sktime format
            The rows, as for ``update``.
        cv : sktime splitter, optional
            The windows of y, and the horizon; by default, one row and one step at a time.
        X : time series in an sktime format, optional
            The regressors of these rows and of the horizons.
        update_params : bool, default=True
            Whether to fit again for each window.
        reset_forecaster : bool, default=True
            Whether to update a copy, and leave this forecaster as it is.

        Returns
        -------
        time series in an sktime format
            The forecasts, with a column for each cutoff if the horizon has several steps.
        """
        with self._updating(y, X) as (y, X):
            return super().update_predict(y, cv, X, update_params, reset_forecaster)

    predict = _labelling_X(BaseForecaster.predict)
    predict_interval = _labelling_X(BaseForecaster.predict_interval)
    predict_proba = _labelling_X(BaseForecaster.predict_proba)
    predict_quantiles = _labelling_X(BaseForecaster.predict_quantiles)
    predict_var = _labelling_X(BaseForecaster.predict_var)

    def predict_residuals(self, y: Any = None, X: Any = None) -> Any:
        """The errors of one-step predictions up to the cutoff, and of forecasts after it.

        Parameters
        ----------
        y : time series in an sktime format, optional
            The true values; by default, those that a single series was fitted to. A bare
            array stands for those rows if it is as long, and otherwise for the last horizon.
        X : time series in an sktime format, optional
            The regressors of any rows after the cutoff.

        Returns
        -------
        time series in the format of y
            NaN where y is missing, and for the first values, which differencing uses up.
        """
        self.check_is_fitted()
        seen, horizon = getattr(self, "_y_seen", None), self._fh  # type: ignore[has-type]
        is_array = isinstance(y, np.ndarray)
        if is_array and (seen is None or len(y) != len(seen)):
            # sktime takes such an array as the values at the last horizon.
            return super().predict_residuals(y, X)
        # After a relative horizon, sktime would count the labels in steps of its own.
        self._fh = None
        try:
            if seen is None or not (is_array or y is None):
                return super().predict_residuals(y, X)
            predicted = self.predict(ForecastingHorizon(seen.index, is_relative=False), X)
            return np.reshape(y if is_array else seen.to_numpy(), predicted.shape) - predicted
        finally:
            self._fh = horizon

    @contextlib.contextmanager
    def _updating(self, y: Any, X: Any) -> Iterator[tuple[Any, Any]]:
        """Yield y and X with labels, and undo whatever is done with them if it fails."""
        workers = list(fitted_parts(self, "forecasters_").to_numpy().flat)
        changing = [self, *workers, *(worker.estimator_ for worker in workers)]
        before, y_is_bare = attributes_of(self), is_bare(y)
        y = self._labelled_y(y)
        if is_bare(X) and (X := self._labelled_X(X)) is not None:
            X = aligned(X, y)
        with all_or_nothing(changing), naming_the_series(y, by_column=True):
            yield y, X
        if y_is_bare:
            for name in before.keys() & _FORMAT_OF_Y:
                setattr(self, name, before[name])

    def _labelled_y(self, y: Any) -> Any:
        """y, with the next labels and the names of the fitted series if it is a bare array."""
        if not is_bare(y):
            return y
        parts = fitted_parts(self, "forecasters_")
        rows = labelled("y", y, parts, self._history_of_y)
        if parts.iat[0, 0] is self:
            return rows.iloc[:, 0].rename(self._y_seen.name)
        # sktime tells the parts no names, and shows those of the whole only in a prediction.
        restore = snapshot([self, *parts.to_numpy().flat])
        try:
            like = as_frame(self.predict(fh=[0]))
        finally:
            restore()
        assert like is not None
        return rows.set_axis(like.columns, axis=1).rename_axis(like.index.names)

    def _labelled_X(self, X: Any) -> Any:
        """X, with the next labels and the names of the regressors if it is a bare array."""
        if not is_bare(X):
            return X
        parts = fitted_parts(self, "forecasters_")
        if parts.iat[0, 0]._X_seen is None:  # noqa: SLF001
            return None  # the model has no regressors, and so it ignores X
        return labelled("X", X, parts, self._history_of_X)

    @classmethod
    def _history_of_y(cls, columns: list[Self]) -> History:
        """The values up to the cutoff, from the forecasters of the columns of one series."""
        timeline = columns[0]._timeline  # noqa: SLF001
        rows = pd.concat([column._y_seen for column in columns], axis=1)  # noqa: SLF001
        return History(rows.loc[: timeline.labels[-1]], timeline)

    @classmethod
    def _history_of_X(cls, columns: list[Self]) -> History:
        """The regressors at the rows of y, which all the columns of one series share."""
        rows, timeline = cls._history_of_y(columns)
        return History(columns[0]._X_seen.reindex(rows.index), timeline)  # noqa: SLF001

    def _fit(self, y: pd.Series, X: pd.DataFrame | None, fh: Any) -> Self:
        with as_configured(self):
            self.estimator_ = fresh(self.estimator).fit(_rows_at(X, y.index), y)
        self._y_seen, self._X_seen = merged(None, y), merged(None, X)
        return self

    def _update(
        self, y: pd.Series, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        seen = merged(self._y_seen, y)
        y = seen.loc[: y.index[-1]]  # older rows move sktime's cutoff back
        X = None if self._X_seen is None else merged(self._X_seen, X)
        if update_params:
            self._fit(y, X, None)
        else:
            rows, result = read_rows(_rows_at(X, y.index), y), fit_of(self.estimator_)
            grid = result.training.grid.replaced(rows.values, rows.index)
            first_new = _first_change(result.training.y, grid.values[0])
            take_rows(self.estimator_, result.conditioned_on(grid), first_new)
        self._y_seen, self._X_seen = seen, X
        return self

    @property
    def _timeline(self) -> Timeline:
        timeline = fit_of(self.estimator_).training.grid.timeline
        assert timeline is not None
        return timeline

    def _locate(self, fh: ForecastingHorizon, X: Any) -> Located:
        rows = self._labels_of_X(fh, X) if self.estimator_.n_features_in_ else None
        labels, steps = locate(self._timeline, fh, self.cutoff, rows)
        return Located(labels, fit_of(self.estimator_).training.grid.positions_of(steps))

    def _labels_of_X(self, fh: ForecastingHorizon, X: Any) -> pd.Index:
        return with_skipped_steps(self._timeline, fh, merged(self._X_seen, X).index)

    def _predicted(
        self,
        fh: ForecastingHorizon,
        X: Any,
        width: int,
        in_sample: Callable[[Marginals], Array],
        ahead: Callable[..., Any],
    ) -> tuple[pd.Index, Array]:
        """The labels of the horizon, and ``width`` numbers for each.

        ``in_sample`` makes them from the one-step laws, and ``ahead`` from steps and X.
        """
        result, (labels, positions) = fit_of(self.estimator_), self._locate(fh, X)
        n = len(result.data.y)
        past, later = (positions >= 0) & (positions < n), positions >= n
        values = np.full((len(labels), width), np.nan)
        if past.any():
            values[past] = in_sample(result.one_step_laws(positions[past])).reshape(-1, width)
        if later.any():
            rows = positions[later] - n
            steps, regressors = self._steps_ahead(fh, rows, labels[later], X)
            values[later] = np.asarray(ahead(steps, X=regressors)).reshape(steps, width)[rows]
        return labels, values

    def _steps_ahead(
        self, fh: ForecastingHorizon, rows: Array, labels: pd.Index, X: Any
    ) -> tuple[int, Any]:
        """The steps to the last of these rows, and the regressors at each of those steps."""
        steps = check_integer("The horizon", int(rows.max()) + 1, 1, MAX_HORIZON)
        if not self.estimator_.n_features_in_:
            return steps, None
        columns = self._X_seen.columns
        if X is not None and len(lost := columns.difference(X.columns)):
            raise ValueError(f"X lacks the regressor {lost[0]!r}. Pass the columns of fit.")
        X = merged(self._X_seen, X)[columns]
        require_regressors(known := as_regressors(_rows_at(X, labels)))
        # A cycle runs on through a holiday, so the estimator needs the labels that show one.
        index = labels_ahead(self._timeline, self._labels_of_X(fh, X), steps)
        count = steps if index is None else len(index)
        future = np.tile(known[:, 0], (count, 1))  # a step that is skipped affects no other
        future[rows] = known.T
        return steps, pd.DataFrame(future, index, columns)

    def _predict(self, fh: ForecastingHorizon, X: Any = None) -> pd.Series:
        labels, medians = self._predicted(
            fh, X, 1, lambda laws: laws.quantile(0.5), self.estimator_.forecast
        )
        return pd.Series(medians[:, 0], labels, name=self._y_seen.name)

    def _predict_var(
        self, fh: ForecastingHorizon, X: Any = None, cov: bool = False
    ) -> pd.DataFrame:
        if cov:
            check_cells("The covariance", len(fh), len(fh))
        labels, values = self._predicted(fh, X, 1, Marginals.variance, self.estimator_.forecast_var)
        if not cov:
            return pd.DataFrame(values, labels, self._get_columns("predict_var"))
        covariance = np.diag(values[:, 0])  # an in-sample error is uncorrelated with any other
        rows = self._locate(fh, X)[1] - len(fit_of(self.estimator_).data.y)
        if (later := rows >= 0).any():
            steps, regressors = self._steps_ahead(fh, rows[later], labels[later], X)
            check_cells("The covariance", steps, steps)
            joint = future_of(self.estimator_, steps, regressors).law.covariance()
            covariance[np.ix_(later, later)] = joint[np.ix_(rows[later], rows[later])]
        return pd.DataFrame(covariance, labels, labels)

    def _predict_quantiles(
        self, fh: ForecastingHorizon, X: Any, alpha: list[float]
    ) -> pd.DataFrame:
        def in_sample(laws: Marginals) -> Array:
            return np.column_stack([laws.quantile(level) for level in alpha])

        ahead = partial(self.estimator_.forecast_quantiles, quantiles=alpha)
        labels, quantiles = self._predicted(fh, X, len(alpha), in_sample, ahead)
        return pd.DataFrame(quantiles, labels, self._get_columns("predict_quantiles", alpha=alpha))

    def _predict_proba(self, fh: ForecastingHorizon, X: Any, marginal: bool = True) -> Any:
        if not marginal and len(fh) > 1:
            raise NotImplementedError(
                "The steps of a forecast depend on one another, and predict_proba gives only the "
                "law of each, so marginal=False is not available. For the joint law, use "
                "predict_var(cov=True) or estimator_.sample_paths."
            )
        # This module imports skpro if it is installed, which is slow.
        from skfima.sktime.distributions import distribution_of

        like = as_frame(self.predict(fh, X))  # sktime labels its own laws in the same way
        assert like is not None
        return distribution_of(self._marginals(fh, X), like.index, like.columns)

    def _marginals(self, fh: ForecastingHorizon, X: Any) -> Marginals:
        """The law of y at each step of the horizon; NaN where there is no prediction."""
        result, (labels, positions) = fit_of(self.estimator_), self._locate(fh, X)
        n, blocks = len(result.data.y), []
        if len(past := positions[positions < n]):
            blocks.append(result.one_step_laws(past))
        if (later := positions >= n).any():
            rows = positions[later] - n
            steps, regressors = self._steps_ahead(fh, rows, labels[later], X)
            blocks.append(future_of(self.estimator_, steps, regressors).law.marginals.at(rows))
        return Marginals.stacked(blocks)

    def _get_fitted_params(self) -> dict[str, Any]:
        model = self.estimator_
        names = [name for name in (*_FITTED, *_REPORTED, *_TERMS) if hasattr(model, f"{name}_")]
        return {"estimator": model} | {name: getattr(model, f"{name}_") for name in names}

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The settings that sktime's conformance suite tries.

        Parameters
        ----------
        parameter_set : str, default="default"
            Not used.

        Returns
        -------
        list of dict
            The arguments of each instance to test.
        """
        return [{"estimator": ARFIMA(d_max=0.5)}, {"estimator": LocalWhittle(n_diffs=0)}]


def _rows_at(X: pd.DataFrame | None, labels: pd.Index) -> pd.DataFrame | None:
    if X is None:
        return None
    if len(absent := labels.difference(X.index)):
        raise ValueError(
            f"X has no row labelled {absent[0]}. The model has regressors, so pass their values "
            "as X for every time that is fitted or predicted."
        )
    return X.reindex(labels)


def _first_change(old: Array, new: Array) -> int:
    """The position of the first value that is revised or new."""
    n = min(len(old), len(new))
    is_same = (old[:n] == new[:n]) | (np.isnan(old[:n]) & np.isnan(new[:n]))
    return int(np.append(is_same, False).argmin())

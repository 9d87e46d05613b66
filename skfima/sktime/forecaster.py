"""Any skfima estimator as an sktime forecaster."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri
from sktime.forecasting.base import BaseForecaster, ForecastingHorizon

from skfima._input.grid import TimeGrid
from skfima._input.parameters import check_integer
from skfima._input.series import read_rows, require_regressors
from skfima._input.timeline import Timeline, read_labels
from skfima._input.values import as_regressors
from skfima._limits import MAX_HORIZON
from skfima._storage.estimators import fit_of, set_fit
from skfima._typing import Array
from skfima.estimators.arfima import ARFIMA
from skfima.estimators.local_whittle import LocalWhittle
from skfima.sktime._adapter import TAGS, Versioned, fresh, handles_gaps, merged

__all__ = ["LongMemoryForecaster"]

_FITTED = ("d", "hurst", "tempering", "ar", "ma", "sigma2", "intercept", "coef", "n_diffs")
_REPORTED = ("params", "stderr", "loglik", "aic", "aicc", "bic", "d_max", "bandwidth")


class LongMemoryForecaster(Versioned, BaseForecaster):
    """Exact forecasts, variances, intervals and quantiles from any skfima estimator.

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

    def _fit(self, y: pd.Series, X: pd.DataFrame | None, fh: Any) -> Self:
        self.estimator_ = fresh(self.estimator).fit(_rows_at(X, y.index), y)
        self._y_seen, self._X_seen = merged(None, y), merged(None, X)
        return self

    def _update(
        self, y: pd.Series, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        try:
            seen = merged(self._y_seen, y)
            y = seen.loc[: y.index[-1]]  # older rows move sktime's cutoff back
            X = None if self._X_seen is None else merged(self._X_seen, X)
            if update_params:
                self._fit(y, X, None)
            else:
                rows = read_rows(_rows_at(X, y.index), y)
                grid = TimeGrid.of(rows.values, rows.index)[0]
                set_fit(self.estimator_, fit_of(self.estimator_).conditioned_on(grid))
        except Exception:  # sktime has already moved the cutoff
            self._set_cutoff_from_y(self._y_seen.loc[: self._timeline.labels[-1]])
            raise
        self._y_seen, self._X_seen = seen, X
        return self

    @property
    def _timeline(self) -> Timeline:
        timeline = fit_of(self.estimator_).training.grid.timeline
        assert timeline is not None
        return timeline

    def _locate(self, fh: ForecastingHorizon) -> tuple[pd.Index, Array]:
        """The horizon's labels, and its positions in the series: negative before the start."""
        timeline = self._timeline
        last = timeline.positions[-1]
        if fh.is_relative and fh.to_pandas().dtype.kind == "i":
            positions = last + fh.to_numpy()
            check_integer("The horizon", int(positions[-1] - last), -MAX_HORIZON, MAX_HORIZON)
            if positions[0] < 0:
                return fh.to_absolute_index(self.cutoff), positions
            return timeline.at(positions), positions  # sktime knows fewer calendars
        labels = fh.to_absolute_index(self.cutoff)
        times = timeline.conform(read_labels(labels)[0])
        later = times > timeline.labels[-1]
        positions = timeline.at(np.arange(last + 1)).get_indexer(times)
        if later.any():
            positions[later] = timeline.later_positions(times[later])
        return labels, positions

    def _moments(self, fh: ForecastingHorizon, X: Any, order: int) -> tuple[pd.Index, Array]:
        """The labels of the horizon, and its first ``order`` moments: means, then variances."""
        result, (labels, positions) = fit_of(self.estimator_), self._locate(fh)
        n = len(result.data.y)
        past, ahead = (positions >= 0) & (positions < n), positions >= n
        moments = np.full((order, len(labels)), np.nan)
        if past.any():
            moments[:, past] = np.array(result.one_step)[:order, positions[past]]
        if ahead.any():
            steps = check_integer("The horizon", int(positions.max()) - n + 1, 1, MAX_HORIZON)
            rows = positions[ahead] - n
            future = np.full((len(result.training.regressors), steps), np.nan)
            if len(future):
                if X is not None and len(lost := self._X_seen.columns.difference(X.columns)):
                    raise ValueError(f"X lacks the regressor {lost[0]!r}. Pass the columns of fit.")
                known = _rows_at(merged(self._X_seen, X)[self._X_seen.columns], labels[ahead])
                future[:, rows] = as_regressors(known)
                require_regressors(future[:, rows])
            law = result.forecast(future)
            moments[0, ahead] = law.mean[rows]
            if order > 1:
                moments[1, ahead] = law.variance()[rows]
        return labels, moments

    def _predict(self, fh: ForecastingHorizon, X: Any = None) -> pd.Series:
        labels, (mean,) = self._moments(fh, X, 1)
        return pd.Series(mean, labels, name=self._y_seen.name)

    def _predict_var(
        self, fh: ForecastingHorizon, X: Any = None, cov: bool = False
    ) -> pd.DataFrame:
        if cov:
            raise NotImplementedError(
                "cov=True is not supported. For the joint law, use estimator_.sample_paths."
            )
        labels, (_, variance) = self._moments(fh, X, 2)
        return pd.DataFrame(variance, labels, self._get_columns("predict_var"))

    def _predict_quantiles(
        self, fh: ForecastingHorizon, X: Any, alpha: list[float]
    ) -> pd.DataFrame:
        labels, (mean, variance) = self._moments(fh, X, 2)
        quantiles = mean[:, None] + np.outer(np.sqrt(variance), ndtri(alpha))
        return pd.DataFrame(quantiles, labels, self._get_columns("predict_quantiles", alpha=alpha))

    def _get_fitted_params(self) -> dict[str, Any]:
        model = self.estimator_
        names = [name for name in (*_FITTED, *_REPORTED) if hasattr(model, f"{name}_")]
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

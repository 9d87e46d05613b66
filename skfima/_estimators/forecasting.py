"""Forecasts, scores and updates, written once for every estimator."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import validate_data

from skfima._estimators.attributes import HasFit
from skfima._input.grid import OverlapError, Placement, TimeGrid, Use
from skfima._input.parameters import check_cells, check_coverage, check_integer, check_random_state
from skfima._input.series import read_rows, require_regressors
from skfima._input.timeline import is_default
from skfima._input.values import as_regressors, as_series, index_of
from skfima._likelihood.forecast import Forecast
from skfima._likelihood.onestep import log_density
from skfima._limits import MAX_HORIZON
from skfima._significance import normal_interval
from skfima._typing import Array, RandomState


class Forecasting(HasFit):
    def forecast(self, steps: int, X: Any = None) -> Any:
        """The exact mean of the next values, given the whole series.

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
        law, positions, index = self._future(steps, X)
        return self._fitted.training.label(law.mean, positions, index)

    def forecast_var(self, steps: int, X: Any = None) -> Any:
        """The exact variance of each error of `forecast`, which takes the same arguments.

        It includes the error of the regression coefficients, and takes d, AR and MA as known.
        """
        law, positions, index = self._future(steps, X)
        return self._fitted.training.label(law.variance(), positions, index)

    def forecast_interval(self, steps: int, X: Any = None, coverage: float = 0.95) -> pd.DataFrame:
        """Columns ``lower`` and ``upper``, which hold each value with probability ``coverage``."""
        coverage = check_coverage(coverage)
        law, positions, index = self._future(steps, X)
        index = self._fitted.training.index(positions) if index is None else index
        return pd.DataFrame(normal_interval(law.mean, np.sqrt(law.variance()), coverage), index)

    def sample_paths(
        self, steps: int, n_paths: int, X: Any = None, random_state: RandomState = None
    ) -> Array:
        """Joint draws of the next values, of shape ``(n_paths, steps)``."""
        n_paths, steps = check_integer("n_paths", n_paths, 1), _check_steps(steps)
        check_cells("The sample paths", n_paths, steps)
        return self._future(steps, X)[0].draw(n_paths, check_random_state(random_state))

    def predict(self, X: Any) -> Array:
        """One prediction for each row of X.

        Parameters
        ----------
        X : array-like of shape (n_rows, n_features)
            The regressors; without any, a frame with an index and no columns. Labels place
            the rows in time: training rows get one-step predictions, and later rows forecasts.
            Rows without labels continue the series.

        Returns
        -------
        ndarray of shape (n_rows,)
        """
        fitted = self._fitted
        record = fitted.training.record
        columns, index = self._read_regressors(X)
        placement = record.place(columns, index, "predict")
        new = placement.positions >= len(record)
        require_regressors(columns[:, new])
        mean = np.empty(len(new))
        if not new.all():
            mean[~new] = fitted.one_step[0][placement.positions[~new]]
        if new.any():
            law = fitted.forecast(record.later(columns, placement))
            mean[new] = law.mean[placement.positions[new] - len(record)]
        return mean

    def score(self, X: Any = None, y: Any = None, sample_weight: Any = None) -> float:
        """The mean one-step predictive log density; higher is better.

        Call it as ``score(y)`` or ``score(X, y)``. Each new value is predicted from all those
        before it, with the fitted parameters. The training rows get their in-sample densities.
        Missing values are left out.
        """
        fitted = self._fitted
        record = fitted.training.record
        values, placement = self._place(X, y, "score")
        new = placement.positions >= len(record)
        densities = np.empty(len(new))
        if not new.all():
            mean, variance = (part[placement.positions[~new]] for part in fitted.one_step)
            densities[~new] = log_density(values[0, ~new], mean, variance)
        if new.any():
            later = record.later(values, placement)
            design = fitted.training.design(later[1:], len(record))
            scores = fitted.conditional.score_next(later[0], design)
            densities[new] = scores[placement.positions[new] - len(record)]
        scored = ~np.isnan(densities)
        weights = _check_weights(sample_weight, len(new))[scored]
        if not weights.any():
            raise ValueError(
                "There is nothing to score: every value of y is missing, has zero weight, or is "
                "used up by differencing. Pass at least one later observation."
            )
        return float(np.average(densities[scored], weights=weights))

    def update(self, X: Any = None, y: Any = None) -> Self:
        """Append observations, as ``update(y)`` or ``update(X, y)``, without fitting again.

        d, tempering, AR, MA and ``sigma2_`` are kept, and the regression coefficients are
        refreshed. If it fails, the model is as it was.
        """
        record = self._fitted.training.record
        values, placement = self._place(X, y, "update")
        if placement.positions.max() < len(record):
            raise OverlapError(
                "The model already holds all these rows, so they overlap the training rows. Pass "
                "later ones, as TimeSeriesSplit does, or bare arrays to continue the series."
            )
        self._condition_on(record.extended(values, placement))
        return self

    def _condition_on(self, record: TimeGrid) -> None:
        updated = self._fitted.with_record(record)
        updated.conditional  # noqa: B018  (whatever can fail does so before the model changes)
        self._adopt(updated)

    def interpolate(self) -> pd.DataFrame:
        """The exact ``mean`` and ``variance`` of each missing value, given all the observed ones.

        There is a row for each NaN and each absent label, so ``y.fillna(table["mean"])`` fills
        a Series. Without labels, the table's index holds the positions.
        """
        fitted = self._fitted
        missing = np.flatnonzero(np.isnan(fitted.data.y))
        if np.isnan(fitted.training.record.values[1:, missing]).any():
            raise ValueError(
                "The regressors are unknown (NaN or absent) at some missing values of y. Fit "
                "with a row of X for each of them, and NaN in y."
            )
        mean, variance = fitted.conditional.interpolate()
        return pd.DataFrame({"mean": mean, "variance": variance}, fitted.training.index(missing))

    def _future(self, steps: int, X: Any) -> tuple[Forecast, Array, pd.Index | None]:
        """The law of the next values, their positions, and their labels if X has its own."""
        fitted, steps = self._fitted, _check_steps(steps)
        record = fitted.training.record
        positions = len(record) + np.arange(steps)
        if X is None:
            self._check_regressors(None)
            return fitted.forecast(np.empty((0, steps))), positions, None
        if len(fitted.training.regressors) == 1 and np.ndim(X) == 1:
            X = X.to_frame() if isinstance(X, pd.Series) else np.reshape(X, (-1, 1))
        columns, index = self._read_regressors(X, as_placeholder=False)
        placement = record.place(columns, index, "forecast")
        labels = placement.later_labels
        covered = np.isin(positions, placement.positions).all()
        if not covered or (labels is None and columns.shape[1] != steps):
            raise ValueError(
                f"X must have a row for each of the {steps:,} steps after the training rows, but "
                f"its {columns.shape[1]:,} rows are not those. Correct steps, or the rows of X."
            )
        future = record.later(columns, placement)[:, :steps]
        require_regressors(future)
        return fitted.forecast(future), positions, None if labels is None else labels[:steps]

    def _read_regressors(self, X: Any, as_placeholder: bool = True) -> tuple[Array, Any]:
        if X is None or np.isscalar(X):
            raise ValueError(
                f"X must have a row for each prediction; got {X!r}. For a number of steps ahead, "
                "use forecast(steps)."
            )
        if as_placeholder and not self._fitted.training.regressors:
            if isinstance(X, pd.Index):
                return np.empty((0, len(X))), X
            if np.ndim(X) == 1:  # as cross-validation passes the series itself
                return np.empty((0, len(X))), index_of(X)
        columns = as_regressors(X)
        self._check_regressors(X if len(columns) else None)
        # A frame with default labels on both axes is only an array, and scikit-learn requires
        # the array's predictions from it.
        is_bare = isinstance(X, pd.DataFrame) and X.size and all(map(is_default, X.axes))
        return columns, None if is_bare else index_of(X)

    def _check_regressors(self, X: Any) -> None:
        names = self._fitted.training.regressors
        if names and X is None:
            raise ValueError(
                f"The model was fitted with regressors ({', '.join(names)}), so it needs their "
                "values for these rows too. Pass them as X."
            )
        if X is not None and not names:
            raise ValueError(
                "X has columns, but the model was fitted without regressors. Leave X out; "
                "predict takes a frame with an index and no columns."
            )
        if names:
            validate_data(self, X, reset=False, skip_check_array=True)

    def _place(self, X: Any, y: Any, use: Use) -> tuple[Array, Placement]:
        record, rows = self._fitted.training.record, read_rows(X, y, fitting=False)
        self._check_regressors(rows.X)
        if not rows.values.shape[1]:
            raise ValueError(f"y is empty (0 samples). Pass at least one row to {use}.")
        return rows.values, record.place(rows.values, rows.index, use)


def _check_steps(steps: Any) -> int:
    return check_integer("steps", steps, 1, MAX_HORIZON)


def _check_weights(sample_weight: Any, count: int) -> Array:
    if sample_weight is None:
        return np.ones(count)
    weights = as_series("sample_weight", sample_weight)
    if len(weights) != count or not np.all(weights >= 0):
        raise ValueError(
            f"sample_weight must hold {count:,} numbers, one for each row, none negative or NaN."
        )
    return weights

"""The estimator that all others extend. A method supplies only `_template` and `_estimate`."""

import dataclasses
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data
from tqdm.auto import tqdm

from skfima._estimators.fitted import FitResult, Training
from skfima._estimators.forecasting import Forecasting
from skfima._estimators.inference import Inference
from skfima._fitting.degenerate import left_out, perfect_fit, require_length
from skfima._fitting.estimate import Estimate, emit_warnings
from skfima._fitting.space import Specification
from skfima._input.grid import TimeGrid
from skfima._input.parameters import check_ar, check_choice, check_integer, check_ma
from skfima._input.series import (
    SELF_REGRESSION,
    Rows,
    read_rows,
    require_no_gaps,
    require_variation,
)
from skfima._likelihood.data import TREND_NAMES, RegressionData
from skfima._limits import MAX_ORDER
from skfima._storage.estimators import Stored
from skfima._storage.fits import decode_fitted, encode_fitted


class LongMemoryRegressor(Forecasting, Inference, Stored, RegressorMixin, BaseEstimator):
    _method: ClassVar[str]
    """How the summary names the method."""

    p: int
    q: int
    trend: str

    def _template(self) -> Specification:
        """Check the hyperparameters, and say what is to be estimated."""
        return self._arma_template()

    def _estimate(self, data: RegressionData, template: Specification) -> Estimate:
        raise NotImplementedError

    def _handles_gaps(self) -> bool:
        return False

    def _describe_method(self) -> str:
        return self._method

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
        """
        emit_warnings(self._fit_quietly(read_rows(X, y))._fitted.estimate.notes)
        return self

    def _fit_quietly(self, rows: Rows) -> Self:
        template, training = self._template(), self._training(rows)
        data = training.data()
        require_variation(data.y)
        if not self._handles_gaps():
            require_no_gaps(data.y, f"{type(self).__name__} by {self._describe_method()}")
        estimate = perfect_fit(data, template)
        if estimate is None:
            require_length(data, template)
            estimate = self._run(training, data, template)
        estimate = dataclasses.replace(
            estimate,
            notes=estimate.notes + left_out(data, estimate.process, training.regressors),
            details={"method": self._describe_method(), **estimate.details},
        )
        if rows.X is None:
            if hasattr(self, "feature_names_in_"):
                del self.feature_names_in_
            self.n_features_in_ = 0
        else:
            validate_data(self, rows.X, skip_check_array=True)
        self._adopt(FitResult(training, estimate))
        return self

    def _run(self, training: Training, data: RegressionData, template: Specification) -> Estimate:
        """`_estimate`, with a count of the evaluations if it is asked for."""
        if not getattr(self, "verbose", False):
            return self._estimate(data, template)
        with tqdm(desc=type(self).__name__, unit=" evaluations") as bar:
            data.on_evaluation = bar.update
            return self._estimate(data, template)

    def _training(self, rows: Rows) -> Training:
        trend = check_choice("trend", self.trend, tuple(TREND_NAMES))
        if len(rows.values) == 2 and rows.values.shape[1] > 1 and np.array_equal(*rows.values):
            raise ValueError(SELF_REGRESSION)
        names = getattr(rows.X, "columns", [])
        if not all(isinstance(name, str) for name in names) or not len(names):
            names = [f"x{column}" for column in range(len(rows.values) - 1)]
        record, y = TimeGrid.of(rows.values, rows.index)[0], rows.y
        as_pandas = isinstance(y, pd.Series | pd.DataFrame)
        name = (y.name if y.ndim == 1 else y.columns[0]) if as_pandas else None
        return Training(record, trend, tuple(map(str, names)), as_pandas, name)

    def _arma_template(self, ar: Any = None, ma: Any = None) -> Specification:
        p, q = check_integer("p", self.p, 0, MAX_ORDER), check_integer("q", self.q, 0, MAX_ORDER)
        ar, ma = None if ar is None else check_ar(ar), None if ma is None else check_ma(ma)
        for name, held, letter, order in (("ar", ar, "p", p), ("ma", ma, "q", q)):
            if held is not None and len(held) != order:
                raise ValueError(
                    f"{name} has length {len(held)}, which does not match {letter}={order}. Pass "
                    f"{letter}={len(held)}, or leave {name} out to estimate it."
                )
        return Specification(p, q, ar=ar, ma=ma)

    def _encode_fit(self) -> dict[str, Any]:
        return encode_fitted(self._fitted)

    def _decode_fit(self, state: dict[str, Any]) -> None:
        self._adopt(decode_fitted(state))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # the score is a log density, not R squared
        return tags


def unfitted_copy(estimator: Any) -> LongMemoryRegressor:
    """A clone of an ``estimator`` argument, which must be one of ours."""
    if not isinstance(estimator, LongMemoryRegressor):
        raise TypeError(f"estimator must be one of skfima's, such as ARFIMA(); got {estimator!r}.")
    return clone(estimator)

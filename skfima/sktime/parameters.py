"""Any skfima estimator as an sktime parameter fitter."""

from typing import Any, ClassVar, Self

import pandas as pd
from sktime.param_est.base import BaseParamFitter

from skfima._fitted.storage.estimators import fit_of
from skfima.estimators.periodogram import GPH
from skfima.sktime._adapter import TAGS, Wrapper, as_configured, fresh, handles_gaps
from skfima.sktime._continuation import History, is_bare
from skfima.sktime._panels import all_or_nothing

__all__ = ["MemoryEstimator"]


class MemoryEstimator(Wrapper, BaseParamFitter):
    """Estimate d, so that sktime can plug it into a transformer or a forecaster.

    Parameters
    ----------
    estimator : estimator, optional
        Any skfima estimator; ``ARFIMA()`` by default.

    Attributes
    ----------
    d_ : float
        The estimate of d.
    stderr_ : float
        Its standard error; NaN where the estimator gives none.
    hurst_ : float
        The Hurst exponent, ``d_ + 0.5``. It is NaN for `~skfima.ARTFIMA`, since a tempered model
        has none.
    tempering_ : float
        The tempering; 0 for every model but ARTFIMA.
    estimator_ : estimator
        The fitted copy.

    See Also
    --------
    FractionalDifferencer : A transformer that takes d.
    LongMemoryForecaster : Forecasts from the same estimators.

    References
    ----------
    Beran, J. (1994). *Statistics for Long-Memory Processes*. Chapman and Hall.

    Examples
    --------
    >>> from skfima import GPH
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.sktime import MemoryEstimator
    >>> round(MemoryEstimator(GPH()).fit(load_nile_minima()).get_fitted_params()["d"], 3)
    0.504
    """

    _tags: ClassVar[dict[str, Any]] = TAGS | {
        "X_inner_mtype": "pd.Series",
        "scitype:X": "Series",
        "capability:missing_values": True,
        "capability:multivariate": False,
    }

    def __init__(self, estimator: Any = None) -> None:
        self.estimator = estimator
        super().__init__()
        self.set_tags(**{"capability:missing_values": handles_gaps(estimator)})

    def update(self, X: Any, y: Any = None) -> Self:
        """Estimate d again with more rows. If that fails, the estimator is left as it was.

        Parameters
        ----------
        X : time series in an sktime format
            The rows, which are merged by label with those already seen. A bare array continues
            the series.
        y : None
            Not used.

        Returns
        -------
        self
            The estimator, fitted to all the rows.
        """
        self.check_is_fitted()
        if is_bare(X) and X.ndim < 3:
            history = History(self._X.to_frame(), fit_of(self.estimator_).training.grid.timeline)
            X = history.continued_by("X", X.reshape(len(X), -1)).iloc[:, 0].rename(self._X.name)
        with all_or_nothing([self]):
            return super().update(X, y)

    def _fit(self, X: pd.Series) -> Self:
        with as_configured(self):
            self.estimator_ = model = fresh(self.estimator).fit(X)
        self.d_, self.hurst_, self.tempering_ = model.d_, model.hurst_, model.tempering_
        self.stderr_ = float(model.stderr_["d"])
        return self

    def _update(self, X: pd.Series, y: Any = None) -> Self:
        return self._fit(self._X)  # sktime has merged the new rows into self._X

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
        return [{}, {"estimator": GPH()}]

"""skfima's transformers, for sktime."""

import dataclasses
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import validate_data
from sktime.transformations.base import BaseTransformer

from skfima._docstrings import TRANSFORMER, fill_docstring
from skfima._fitted.storage.estimators import fit_of, set_fit
from skfima._input.calendar.grid import TimeGrid
from skfima._input.collection import from_list
from skfima._input.values import as_floats
from skfima.sktime._adapter import TAGS, Versioned, as_configured, merged
from skfima.sktime._continuation import History, is_bare, labelled
from skfima.sktime._inverses import inverted, note_output
from skfima.sktime._panels import all_or_nothing, fitted_parts, instances_of, naming_the_series
from skfima.transformers import differencer
from skfima.transformers._estimates import memory_features, read_features
from skfima.transformers._history import read_columns, require_leading

__all__ = ["FractionalDifferencer", "MemoryFeatures"]


@fill_docstring(TRANSFORMER)
class FractionalDifferencer(Versioned, BaseTransformer):
    """Fractional differencing with an exact inverse; see `skfima.FractionalDifferencer`.

    In ``FractionalDifferencer() * forecaster``, only point forecasts for the consecutive steps
    1, 2, ... are right. sktime inverts each quantile as if it were a path, which makes intervals
    far too wide, and in-sample predictions cannot be inverted. `LongMemoryForecaster` gives both.

    Attributes
    ----------
    d_ : ndarray of shape (n_columns,)
        The order of differencing of each column.
    differencer_ : skfima.FractionalDifferencer
        The fitted transformer that does the work.

    See Also
    --------
    skfima.FractionalDifferencer : The same for scikit-learn.
    MemoryEstimator : Estimates d by any method.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. *Biometrika*.

    Sabzikar, F., McLeod, A. I. and Meerschaert, M. M. (2019). Parameter estimation for ARTFIMA time
    series. *Journal of Statistical Planning and Inference*.

    Shimotsu, K. (2010). Exact local Whittle estimation of fractional integration with unknown mean
    and time trend. *Econometric Theory*.

    Examples
    --------
    >>> import pandas as pd
    >>> from sktime.forecasting.naive import NaiveForecaster
    >>> from skfima.sktime import FractionalDifferencer
    >>> pipeline = FractionalDifferencer(d=1.0) * NaiveForecaster()
    >>> pipeline.fit(pd.Series([1.0, 2.0, 4.0])).predict(fh=[1, 2]).tolist()
    [6.0, 8.0]
    """

    _tags: ClassVar[dict[str, Any]] = TAGS | {
        "scitype:transform-input": "Series",
        "scitype:transform-output": "Series",
        "X_inner_mtype": "pd.DataFrame",
        "fit_is_empty": False,
        "transform-returns-same-time-index": True,
        "capability:multivariate": True,
        "capability:inverse_transform": True,
        "capability:categorical_in_X": False,
        # NaN is allowed only at the start of a column.
        "capability:missing_values": True,
    }

    _earlier_arguments = (("center", None),)

    def __init__(
        self,
        d: Any = "auto",
        window: int | None = None,
        tempering: float = 0.0,
        *,
        center: str | None = "auto",
    ) -> None:
        self.d = d
        self.window = window
        self.tempering = tempering
        self.center = center
        super().__init__()

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find d and the centre of each column, for each series of a panel.

        Parameters
        ----------
        X : time series in an sktime format
            The rows, which are kept as history. An error in one of several series names it.
        y : None
            Not used.

        Returns
        -------
        self
            The fitted transformer.
        """
        with naming_the_series(X, by_column=False):
            return super().fit(X, y)

    def inverse_transform(self, X: Any, y: Any = None) -> Any:
        """Undo the filter.

        Parameters
        ----------
        X : time series in an sktime format
            Rows that ``transform`` returned, or consecutive rows that follow the history.
        y : None
            Not used.

        Returns
        -------
        time series in the format of X
            The rows that ``transform`` would turn into X.
        """
        if isinstance(X, np.ndarray) and X.ndim < 3 and hasattr(self, "differencer_"):
            # An array's labels are only sktime's, so they cannot show that it holds predictions.
            note_output(self.differencer_, pd.DataFrame(X))
        return super().inverse_transform(X, y)

    def update(self, X: Any, y: Any = None, update_params: bool = True) -> Self:
        """Add the rows to the filter's history. If that fails for any series, none changes.

        d is kept whatever ``update_params`` is, since later steps hold values filtered with it.

        Parameters
        ----------
        X : time series in an sktime format
            The new rows. A bare array continues the series.
        y : None
            Not used.
        update_params : bool, default=True
            Not used.

        Returns
        -------
        self
            The transformer, with the longer history.
        """
        parts = fitted_parts(self, "transformers_")
        if is_bare(X):
            X = labelled("X", X, parts, lambda row: row[0]._history)  # noqa: SLF001
        workers = list(parts.to_numpy().flat)
        changing = [self, *workers, *(worker.differencer_ for worker in workers)]
        with all_or_nothing(changing), naming_the_series(X, by_column=False):
            return super().update(X, y, update_params=True)

    @property
    def _history(self) -> History:
        return History(self._X_seen, fit_of(self.differencer_).grid.timeline)

    def _fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        inner = differencer.FractionalDifferencer(
            self.d, self.window, self.tempering, center=self.center
        )
        with as_configured(self):
            self.differencer_ = inner.set_output(transform="default").fit(_unnamed(X))
        self.d_, self._X_seen = inner.d_, _unnamed(X).copy()
        return self

    def _update(self, X: pd.DataFrame, y: Any = None) -> Self:
        seen = merged(self._X_seen, _unnamed(X))
        history = fit_of(self.differencer_)
        grid = history.grid.replaced(read_columns(seen)[1], seen.index)
        require_leading(grid.values, grid.given)
        set_fit(self.differencer_, dataclasses.replace(history, grid=grid))
        self._X_seen = seen
        return self

    def _transform(self, X: pd.DataFrame, y: Any = None) -> pd.DataFrame:
        output = pd.DataFrame(self.differencer_.transform(_unnamed(X)), X.index, X.columns)
        note_output(self.differencer_, output)
        return output

    def _inverse_transform(self, X: pd.DataFrame, y: Any = None) -> pd.DataFrame:
        validate_data(self.differencer_, _unnamed(X), reset=False, skip_check_array=True)
        return pd.DataFrame(inverted(self.differencer_, X), X.index, X.columns)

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
        # One check fits a noiseless cycle, from which d="auto" rightly refuses to estimate.
        return [{"d": 0.4}, {"d": 0.7, "window": 5, "tempering": 0.1}]


def _unnamed(X: pd.DataFrame) -> pd.DataFrame:
    """Number the columns, to match them by position: pipelines rename them on the way back."""
    return X.set_axis(range(X.shape[1]), axis=1)


@fill_docstring(TRANSFORMER)
class MemoryFeatures(Versioned, BaseTransformer):
    """Each series of a panel becomes a row of estimates of d; see `skfima.MemoryFeatures`.

    Attributes
    ----------
    is_fitted : bool
        Whether ``fit`` was called. Nothing is learnt from the data.

    See Also
    --------
    skfima.MemoryFeatures : The same for scikit-learn.
    MemoryEstimator : Estimates d for one series.

    References
    ----------
    Geweke, J. and Porter-Hudak, S. (1983). The estimation and application of long memory time
    series models. *Journal of Time Series Analysis*.

    Robinson, P. M. (1995b). Gaussian semiparametric estimation of long range dependence. *The
    Annals of Statistics*.

    Examples
    --------
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.sktime import MemoryFeatures
    >>> MemoryFeatures().fit_transform(load_nile_minima()).round(3).to_dict("records")
    [{'gph': 0.504, 'local_whittle': 0.409}]
    """

    _tags: ClassVar[dict[str, Any]] = TAGS | {
        "scitype:transform-input": "Series",
        "scitype:transform-output": "Primitives",
        "X_inner_mtype": ["pd-multiindex", "pd_multiindex_hier"],
        "fit_is_empty": True,
        "capability:multivariate": False,
        "capability:unequal_length": True,
        "capability:categorical_in_X": False,
    }

    def __init__(
        self,
        methods: Sequence[str] = ("gph", "local_whittle"),
        n_jobs: int | None = None,
        *,
        options: Any = None,
    ) -> None:
        self.methods = methods
        self.n_jobs = n_jobs
        self.options = options
        super().__init__()

    def _transform(self, X: pd.DataFrame, y: Any = None) -> pd.DataFrame:
        features = read_features(self.methods, self.options)
        names, series = [], []
        for key, rows in instances_of(X):
            names.append(f"the series {key!r}")
            try:
                grid = TimeGrid.of(as_floats("X", rows).T, rows.index.get_level_values(-1))[0]
            except ValueError as error:
                raise ValueError(f"In {names[-1]}: {error}") from None
            series.append((None, grid.values[0]))
        with as_configured(self):
            values = memory_features(
                from_list(pd.Index(names), series), features, self.n_jobs, names.__getitem__
            )
        return pd.DataFrame(values, X.index.droplevel(-1).unique(), list(features))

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
        return [{}, {"methods": ("exact_local_whittle",)}]

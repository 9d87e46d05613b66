"""Estimates of d as features, for classifying signals."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from skfima._docstrings import TRANSFORMER, fill_docstring
from skfima._fitted.storage.estimators import Stored
from skfima._input.collection import from_grid
from skfima._input.values import as_series, as_table
from skfima._typing import Array
from skfima.transformers._estimates import memory_features, read_features

__all__ = ["MemoryFeatures"]

_ONE_IN_A_ROW = " Here each row is a series, so pass a single one as np.atleast_2d(y)."


@fill_docstring(TRANSFORMER)
class MemoryFeatures(Stored, TransformerMixin, BaseEstimator):
    """One series in each row goes in, and its estimates of d come out.

    Pad shorter series with NaN. A row that is too short or constant gives NaN, with one warning
    for all such rows.

    See Also
    --------
    fit_many : A whole model for each of many series.
    skfima.sktime.MemoryFeatures : The same for sktime's panels.

    References
    ----------
    Geweke, J. and Porter-Hudak, S. (1983). The estimation and application of long memory time
    series models. *Journal of Time Series Analysis*.

    Robinson, P. M. (1995b). Gaussian semiparametric estimation of long range dependence. *The
    Annals of Statistics*.

    Examples
    --------
    >>> from skfima import MemoryFeatures, simulate
    >>> signals = simulate(500, 0.3, size=10, random_state=0)
    >>> MemoryFeatures().fit_transform(signals).shape
    (10, 2)
    """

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

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the arguments; nothing is learnt.

        Parameters
        ----------
        X : array-like of shape (n_series, n)
            One series in each row.
        y : None
            Not used.

        Returns
        -------
        self
            The fitted transformer.
        """
        read_features(self.methods, self.options)
        for row in as_table("X", X, hint=_ONE_IN_A_ROW):
            as_series("X", row)
        validate_data(self, X, skip_check_array=True)
        return self

    def transform(self, X: Any) -> Array:
        """Estimate d for each series, by each method.

        Parameters
        ----------
        X : array-like of shape (n_series, n)
            One series in each row.

        Returns
        -------
        ndarray of shape (n_series, n_features_out)
            The estimates.
        """
        check_is_fitted(self)
        rows = as_table("X", X, hint=_ONE_IN_A_ROW)
        validate_data(self, X, reset=False, skip_check_array=True)
        features = read_features(self.methods, self.options)
        return memory_features(from_grid(rows, None), features, self.n_jobs, "row {}".format)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the features.

        Parameters
        ----------
        input_features : array-like of str, optional
            Only checked against the columns of ``fit``.

        Returns
        -------
        ndarray of str
            The names of the methods, numbered where a method has several sets of options.
        """
        # The mixin's method is the public way to check the input's names.
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return np.array(list(read_features(self.methods, self.options)), dtype=object)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "n_features_in_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

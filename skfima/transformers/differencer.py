"""Fractional differencing as a transformer."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import validate_data

from skfima._docstrings import TRANSFORMER, fill_docstring
from skfima._input.grid import OverlapError, TimeGrid
from skfima._input.parameters import check_choice, check_integer, check_real
from skfima._input.values import index_of
from skfima._limits import MAX_FILTER_D
from skfima._memory.exact_local import exact_local_whittle
from skfima._memory.reading import read_data
from skfima._memory.spectral import LOCAL_WHITTLE_BANDWIDTH
from skfima._process.truncated_filter import TruncatedFilter
from skfima._storage.estimators import Stored, fit_of, set_fit
from skfima._storage.grids import decode_grid, encode_grid
from skfima._transformers.history import FilterHistory, read_columns
from skfima._typing import Array
from skfima._warnings import PendingWarning, emit_warnings

__all__ = ["FractionalDifferencer"]


@fill_docstring(TRANSFORMER)
class FractionalDifferencer(Stored, OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Apply ``(1 - exp(-tempering) B)^d`` to each column, with an exact inverse.

    The first rows use the lags that exist, so none is NaN, and the mean is not removed. New rows
    continue the training rows, and are filtered with that history; a straight line stands in for
    rows that their labels skip. Rows that overlap the training rows with other values are a new
    series, filtered from its own start.

    See Also
    --------
    fractional_difference : The filter as a function, with no history.
    skfima.sktime.FractionalDifferencer : The same for sktime.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. *Biometrika*.

    Sabzikar, F., McLeod, A. I. and Meerschaert, M. M. (2019). Parameter estimation for ARTFIMA time
    series. *Journal of Statistical Planning and Inference*.

    Shimotsu, K. (2010). Exact local Whittle estimation of fractional integration with unknown mean
    and time trend. *Econometric Theory*.

    Examples
    --------
    >>> from skfima import FractionalDifferencer
    >>> differencer = FractionalDifferencer(d=1.0).fit([[1.0], [3.0], [6.0]])
    >>> differencer.transform([[10.0], [15.0]]).ravel()
    array([4., 5.])
    >>> differencer.inverse_transform([[4.0], [5.0]]).ravel()
    array([10., 15.])
    """

    def __init__(self, d: Any = "auto", window: int | None = None, tempering: float = 0.0) -> None:
        self.d = d
        self.window = window
        self.tempering = tempering

    @property
    def d_(self) -> Array:
        """The order of differencing of each column."""
        return np.array([f.d for f in fit_of(self).filters])

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find d where it is ``"auto"``, and keep the rows as history.

        Parameters
        ----------
        X : array-like of shape (n_rows, n_columns)
            One series in each column. A pandas index places the rows in time.
        y : None
            Not used.

        Returns
        -------
        self
            The fitted transformer.
        """
        window = None if self.window is None else check_integer("window", self.window, 1)
        tempering = check_real("tempering", self.tempering, 0)
        X, columns = read_columns(X)
        grid = TimeGrid.of(columns, index_of(X))[0]
        orders = list(self.d) if np.ndim(self.d) else [self.d] * len(columns)
        if len(orders) != len(columns):
            raise ValueError(
                f"d has {len(orders)} values and X has {len(columns)} columns. Give one d for all "
                "columns, or one for each."
            )
        names = getattr(X, "columns", range(len(columns)))
        found = [_order(*column) for column in zip(orders, grid.values, names, strict=True)]
        validate_data(self, X, skip_check_array=True)
        filters = tuple(TruncatedFilter(d, tempering, window) for d, _ in found)
        set_fit(self, FilterHistory(grid, filters))
        emit_warnings(warning for _, warnings in found for warning in warnings)
        return self

    def transform(self, X: Any) -> Array:
        """Apply the filter to each column.

        Parameters
        ----------
        X : array-like of shape (n_rows, n_columns)
            The training rows, later rows, or a new series.

        Returns
        -------
        ndarray of shape (n_rows, n_columns)
            The filtered rows, in the order given.
        """
        history, (X, columns) = fit_of(self), read_columns(X)
        validate_data(self, X, reset=False, skip_check_array=True)
        return history.transform(columns, index_of(X))

    def inverse_transform(self, X: Any) -> Array:
        """Undo the filter.

        Parameters
        ----------
        X : array-like of shape (n_rows, n_columns)
            Filtered rows, which must be consecutive in time.

        Returns
        -------
        ndarray of shape (n_rows, n_columns)
            The rows that `transform` would turn into X.
        """
        history, (X, columns) = fit_of(self), read_columns(X)
        if len(columns) != len(history.filters) or hasattr(X, "columns"):
            validate_data(self, X, reset=False, skip_check_array=True)
        try:
            return history.invert(columns, index_of(X), as_new_series=False)
        except OverlapError:
            return history.invert(columns, index_of(X), as_new_series=True)

    def _encode_fit(self) -> dict[str, Any]:
        history = fit_of(self)
        filters = [(f.d, f.tempering, f.window) for f in history.filters]
        return {"record": encode_grid(history.grid), "filters": filters}

    def _decode_fit(self, state: dict[str, Any], version: int) -> FilterHistory:
        filters = tuple(TruncatedFilter(*fields) for fields in state["filters"])
        return FilterHistory(decode_grid(state["record"]), filters)


def _order(d: Any, column: Array, name: Any) -> tuple[float, list[PendingWarning]]:
    if not isinstance(d, str):
        return check_real("d", d, -MAX_FILTER_D, MAX_FILTER_D), []
    check_choice("d, if it is not a number,", d, ("auto",))
    try:
        found = exact_local_whittle(read_data(column, "d='auto'"), LOCAL_WHITTLE_BANDWIDTH)
    except ValueError as error:
        raise ValueError(f"Cannot estimate d for column {name!r}; give it a d. {error}") from error
    remedies = ("give this column its d",)
    return found.d, [
        PendingWarning(warning.category, f"Column {name!r}: {warning.message}", remedies)
        for warning in found.warnings
    ]

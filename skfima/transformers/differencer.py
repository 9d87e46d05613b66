"""Fractional differencing as a transformer."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import validate_data

from skfima._docstrings import TRANSFORMER, fill_docstring
from skfima._fitted.storage.estimators import Stored, fit_of, redrafting, set_fit
from skfima._fitted.storage.grids import decode_grid, encode_grid
from skfima._input.calendar.grid import OverlapError, TimeGrid
from skfima._input.containers import column_names, index_of
from skfima._input.parameters import check_integer, check_real
from skfima._model.truncated_filter import TruncatedFilter
from skfima._typing import Array
from skfima._warnings import emit_warnings
from skfima.transformers._history import FilterHistory, read_columns, require_leading
from skfima.transformers._orders import choose

__all__ = ["FractionalDifferencer"]


@fill_docstring(TRANSFORMER)
class FractionalDifferencer(Stored, OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Apply ``(1 - exp(-tempering) B)^d`` to each column, with an exact inverse.

    The first rows use the lags that exist. A column that starts with NaN keeps them, and its
    filter starts at its first value. New rows continue the training rows, and are filtered with
    that history; a straight line stands in for rows that their labels skip. Rows that overlap the
    training rows with other values are a new series, filtered from its own start.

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

    @property
    def d_(self) -> Array:
        """The order of differencing of each column."""
        return np.array([f.d for f in fit_of(self).filters])

    @property
    def center_(self) -> Array:
        """What is subtracted from each column before it is filtered."""
        return np.array(fit_of(self).centres)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find d and the centre where they come from the data, and keep the rows as history.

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
        grid, positions = TimeGrid.of(columns, index_of(X))
        require_leading(grid.values, positions)
        orders = list(self.d) if np.ndim(self.d) else [self.d] * len(columns)
        if len(orders) != len(columns):
            raise ValueError(
                f"d has {len(orders)} values and X has {len(columns)} columns. Give one d for all "
                "columns, or one for each."
            )
        names = column_names(X) or range(len(columns))
        plain = TruncatedFilter(0.0, tempering, window)
        parts = zip(orders, grid.values, names, strict=True)
        found = [choose(d, self.center, plain, column, name) for d, column, name in parts]
        filters, centres, warnings = zip(*found, strict=True)
        with redrafting(self) as draft:
            validate_data(draft, X, skip_check_array=True)
            set_fit(draft, FilterHistory(grid, filters, centres))
        emit_warnings(warning for own in warnings for warning in own)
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
        return {"record": encode_grid(history.grid), "filters": filters, "centres": history.centres}

    def _decode_fit(self, state: dict[str, Any], version: int) -> FilterHistory:
        filters = tuple(TruncatedFilter(*fields) for fields in state["filters"])
        centres = (0.0,) * len(filters) if version == 1 else state["centres"]
        return FilterHistory(decode_grid(state["record"]), filters, centres)

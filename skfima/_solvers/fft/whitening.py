"""Whiten complete columns, and integrate out the ones that have a flat prior.

``docs/method.md`` derives the terms of the core's presample and of the AR initial state.
"""

import numpy as np

from skfima._model.factors import CoreMaker, Factors, make_core
from skfima._solvers.algebra import cholesky, log_det, solve
from skfima._solvers.whitened import Whitened
from skfima._typing import Array


class _Filtered:
    """Differenced columns after the model's filter, below a column for each presample value."""

    def __init__(self, factors: Factors, columns: Array, maker: CoreMaker) -> None:
        x = factors.undo_ma(columns)
        core, ar_state = factors.stationary_parts(x.shape[1], maker)
        state, u = ar_state.split(x)
        p = ar_state.order
        white = core.filter(np.concatenate([ar_state.cross, u]) if p else u)
        self.log_det = core.log_det + ar_state.log_det

        presample = core.presample
        if len(presample):  # a ridge regression, whose residuals and coefficients are white
            reach = presample.shape[1]
            root = cholesky(np.eye(len(presample)) + presample @ presample.T)
            latent = solve(root, solve(root, presample @ white[:, :reach].T, transposed=True)).T
            white[:, :reach] -= latent @ presample
            white = np.hstack([white, latent])
            self.log_det += log_det(root)

        self._cross, white = white[:p], white[p:]
        if p:  # the state given u, through a p-by-p Schur complement
            self._root = cholesky(ar_state.covariance - self._cross @ self._cross.T)
            head = solve(self._root, state.T - self._cross @ white.T, transposed=True)
            white = np.concatenate([white, head.T], axis=1)
            self.log_det += log_det(self._root)

        self._factors, self._core, self._ar_state, self._white = factors, core, ar_state, white

    def _by_time(self, white: Array) -> Array:
        head = white[:, white.shape[1] - self._ar_state.order :]
        rest = white[:, : self._core.length]
        return np.concatenate([head, rest], axis=1)[:, self._factors.ma_order :]

    def _transposed(self, residuals: Array) -> Array:
        """Apply the transpose of the whitening, and that of the differences."""
        p, length = self._ar_state.order, self._core.length
        state = solve(self._root, residuals[:, -p:].T).T if p else residuals[:, :0]
        u = self._core.filter_transposed(residuals[:, :length] - state @ self._cross[:, :length])
        products = self._factors.undo_ma_transposed(self._ar_state.split_transposed(state, u))
        return self._factors.differences.apply_transposed(products)


class SharedWhitening(_Filtered):
    """The regression of each of many series on the same ``n_flat`` and ``n_design`` first columns.

    Attributes
    ----------
    triangle, log_det
        As in `Whitening`, with a triangle for the design alone.
    coefficients : array of shape (n_design, n_series)
    squares : array of shape (n_series,)
        The sums of squares of the whitened residuals.
    """

    def __init__(
        self, factors: Factors, columns: Array, n_flat: int, n_design: int, maker: CoreMaker
    ) -> None:
        super().__init__(factors, columns, maker)
        flat = factors.ma_order + n_flat
        shared, self._series = self._white[: flat + n_design], self._white[flat + n_design :]
        self._basis, full = np.linalg.qr(shared.T)
        self._effects = effects = self._series @ self._basis
        self.triangle = full[flat:, flat:]
        self.log_det += log_det(full[:flat, :flat])
        self.coefficients = solve(self.triangle, effects[:, flat:].T)
        self.squares = np.vecdot(self._series, self._series) - np.vecdot(effects, effects)

    def residuals(self) -> Array:
        """The whitened residuals of each series, in time order."""
        return self._by_time(self._white_residuals())

    def precision_products(self) -> Array:
        """Q r for the residuals r of each series, with Q the precision matrix of the levels."""
        return self._transposed(self._white_residuals())

    def _white_residuals(self) -> Array:
        return self._series - np.dot(self._effects, self._basis.T)


class Whitening(_Filtered, Whitened):
    """The whitening of differenced ``columns`` by the model's own filter."""

    def __init__(
        self, factors: Factors, columns: Array, n_flat: int, maker: CoreMaker = make_core
    ) -> None:
        _Filtered.__init__(self, factors, columns, maker)
        Whitened.__init__(self, self._white, self.log_det, factors.ma_order + n_flat)

    def precision_products(self) -> Array:
        return self._transposed(self._less(self._flat, self._white))

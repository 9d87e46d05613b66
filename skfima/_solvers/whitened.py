"""Whitened columns, and the regressions among them."""

from abc import ABC, abstractmethod

from skfima._solvers.algebra import log_det, solve, triangle_of
from skfima._typing import Array


class Whitened(ABC):
    """Differenced columns after a whitening. The first ``n_flat`` are integrated out.

    Attributes
    ----------
    triangle : array
        R such that ``R' R`` holds the GLS inner products of the other columns.
    log_det : float
        The log-determinant of the covariance, with the terms that the flat priors add.
    """

    def __init__(self, white: Array, of_covariance: float, n_flat: int) -> None:
        self._white, self._flat, self._full = white, n_flat, triangle_of(white)
        self.triangle, self.log_det = self._full[n_flat:, n_flat:], of_covariance
        if n_flat:
            self.log_det += log_det(self._full[:n_flat, :n_flat])

    def _by_time(self, white: Array) -> Array:
        return white

    def _less(self, count: int, columns: Array) -> Array:
        """The later columns, less their GLS regression on the first ``count``."""
        coefficients = solve(self._full[:count, :count], self._full[:count, count:])
        return columns[count:] - coefficients.T @ columns[:count]

    def in_time_order(self) -> Array:
        """The remaining columns, whitened, with a value for each difference.

        They are the one-step errors, but that what came before the start is estimated from all
        the rows.
        """
        return self._by_time(self._less(self._flat, self._white))

    def residuals(self) -> Array:
        """The last column, whitened and in time order, less its regression on all the others."""
        return self._by_time(self._less(len(self._white) - 1, self._white))[0]

    @abstractmethod
    def precision_products(self) -> Array:
        """Q z for each remaining column z, with Q the precision matrix of the levels."""

"""The interface between a noise core and everything built on it."""

from collections.abc import Callable
from typing import Protocol

from skfima._typing import Array


class Core(Protocol):
    """``length`` values u of a stationary noise that has a fast causal filter.

    The filter leaves ``e = z + presample.T @ eta``, with z and eta independent standard normal.
    So `presample` is the low-rank trace of the values before the start, and where it has no
    rows the filter whitens exactly. It may stop short of ``length``; the rest is zero.
    """

    length: int
    variance: float
    presample: Array

    @property
    def scale(self) -> Array:
        """The reciprocal of the filter's diagonal."""

    @property
    def log_det(self) -> float:
        """Twice the sum of the logarithms of `scale`."""

    def mixture(self) -> tuple[Array, Array]:
        """``log x, w`` such that the autocovariance at lag h >= 1 is ``sum(w x^(h - 1))``."""

    def filter(self, u: Array) -> Array:
        """e from u."""

    def filter_transposed(self, e: Array) -> Array:
        """The transpose of `filter`."""

    def colour(self, e: Array) -> Array:
        """The last values of u from as many last values of e, with the earlier e at zero."""

    def colour_variance(self, steps: int, response: Callable[[Array], Array]) -> Array:
        """The variances of ``response(colour(z))``, for a time-invariant causal ``response``."""

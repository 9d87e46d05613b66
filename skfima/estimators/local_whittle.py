"""Estimators that maximise Whittle's likelihood at low frequencies."""

from functools import partial

from skfima._estimators import attributes
from skfima._estimators.arguments import specification
from skfima._estimators.base import LongMemoryRegressor
from skfima._memory import differencing, exact_local
from skfima._memory.method import TwoStepMethod

__all__ = ["ExactLocalWhittle", "LocalWhittle"]


class LocalWhittle(LongMemoryRegressor):
    """Robinson's Gaussian semiparametric estimate.

    Parameters
    ----------
    p, q : int, default=0
        The orders of the ARMA part, which is fitted by exact likelihood once d is found.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    bandwidth : int or float, default=0.65
        The number of frequencies, or an exponent of n that gives it.
    n_diffs : int or "auto", default="auto"
        The differences to take first. ``"auto"`` takes them while a local Whittle pilot is 0.75
        or more, and 0 is the textbook estimator.

    Examples
    --------
    >>> from skfima import LocalWhittle
    >>> from skfima.datasets import load_nile_minima
    >>> round(LocalWhittle().fit(load_nile_minima()).d_, 3)
    0.409
    """

    bandwidth_ = attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        bandwidth: float = 0.65,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.bandwidth = bandwidth
        self.n_diffs = n_diffs

    def _method(self) -> TwoStepMethod:
        find_d = partial(differencing.local_whittle, bandwidth=self.bandwidth, n_diffs=self.n_diffs)
        return TwoStepMethod(specification(self.p, self.q), "local Whittle likelihood", find_d)


class ExactLocalWhittle(LongMemoryRegressor):
    """Shimotsu's two-step exact local Whittle estimate, for an unknown mean and trend.

    It needs no differencing for d from -0.5 to 2, or to 1.75 with ``trend="ct"``.

    Parameters
    ----------
    p, q : int, default=0
        The orders of the ARMA part, which is fitted by exact likelihood once d is found.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    bandwidth : int or float, default=0.65
        The number of frequencies, or an exponent of n that gives it.

    Examples
    --------
    >>> from skfima import ExactLocalWhittle
    >>> from skfima.datasets import load_nile_minima
    >>> round(ExactLocalWhittle().fit(load_nile_minima()).d_, 3)
    0.407
    """

    bandwidth_ = attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        bandwidth: float = 0.65,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.bandwidth = bandwidth

    def _method(self) -> TwoStepMethod:
        find_d = partial(exact_local.exact_local_whittle, bandwidth=self.bandwidth)
        return TwoStepMethod(
            specification(self.p, self.q), "exact local Whittle likelihood", find_d
        )

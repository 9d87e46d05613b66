"""The rescaled range as an estimator."""

from functools import partial

from skfima._estimators.arguments import specification
from skfima._estimators.base import LongMemoryRegressor
from skfima._memory import rescaled
from skfima._memory.method import TwoStepMethod

__all__ = ["RescaledRange"]


class RescaledRange(LongMemoryRegressor):
    """Hurst's rescaled range, R/S, by Biondini and Lin's quasi-likelihood or by least squares.

    It is for stationary series. d has no standard error: the points share their data, so the
    regression's own is far too small, and the bias depends on the short memory.

    Parameters
    ----------
    p, q : int, default=0
        The orders of the ARMA part, which is fitted by exact likelihood once d is found.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    method : {"aql", "ls"}, default="aql"
        How the line is fitted to expanding windows. Asymptotic quasi-likelihood weighs each
        point by an estimate of its variance, floored at the mean squared residual. It has less
        bias from short memory than least squares, and a wider spread.
    windows : {"expanding", "blocks"}, default="expanding"
        The first values of the series, or the classical average over blocks. Blocks are fitted
        by least squares, with Anis and Lloyd's correction, whatever ``method`` is.
    min_window : int, default=8
        The smallest window. The others about double, up to the whole series.
    n_lags : int, default=3
        The lags in the quasi-likelihood's model of the variance; fewer if windows are few.

    Examples
    --------
    >>> from skfima import RescaledRange
    >>> from skfima.datasets import load_nile_minima
    >>> round(RescaledRange(windows="blocks").fit(load_nile_minima()).hurst_, 2)
    0.81
    """

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        method: str = "aql",
        windows: str = "expanding",
        min_window: int = 8,
        n_lags: int = 3,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.method = method
        self.windows = windows
        self.min_window = min_window
        self.n_lags = n_lags

    def _method(self) -> TwoStepMethod:
        find_d = partial(
            rescaled.rescaled_range,
            method=self.method,
            windows=self.windows,
            min_window=self.min_window,
            n_lags=self.n_lags,
        )
        return TwoStepMethod(
            specification(self.p, self.q), "rescaled range", find_d, has_bandwidth=False
        )

"""The rescaled range as an estimator."""

from functools import partial
from typing import Any

from skfima._docstrings import RESCALED, fill_docstring
from skfima._inference.estimate import MethodKind
from skfima._inference.semiparametric import rescaled
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima.estimators._arguments import specification
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["RescaledRange"]


@fill_docstring(RESCALED)
class RescaledRange(LongMemoryRegressor):
    """Hurst's rescaled range, R/S, by Biondini and Lin's quasi-likelihood or by least squares.

    It is for stationary series. d has no standard error: the points share their data, so the
    regression's own is far too small, and the bias depends on the short memory. Expanding windows
    weigh the start of the series most, so its reverse can give another estimate.

    See Also
    --------
    skfima.memory.rescaled_range : The estimate of d alone, as a function.
    skfima.diagnostics.modified_rescaled_range : A test that allows for short memory.
    skfima.plotting.plot_rescaled_range : Draws the points and the line.

    References
    ----------
    Hurst, H. E. (1951). Long-term storage capacity of reservoirs. *Transactions of the American
    Society of Civil Engineers*.

    Anis, A. A. and Lloyd, E. H. (1976). The expected value of the adjusted rescaled Hurst range of
    independent normal summands. *Biometrika*.

    Biondini, R. F. and Lin, Y.-X. Estimating the Hurst parameter in fractional ARIMA(p, d, q)
    models via the quasi-likelihood method.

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
        seasons: Any = None,
        events: Any = None,
        boxcox: float | None = None,
        method: str = "aql",
        windows: str = "expanding",
        min_window: int = 8,
        max_window: int | None = None,
        n_lags: int = 3,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.method = method
        self.windows = windows
        self.min_window = min_window
        self.max_window = max_window
        self.n_lags = n_lags

    def _method(self) -> TwoStepMethod:
        find_d = partial(
            rescaled.rescaled_range,
            method=self.method,
            windows=self.windows,
            min_window=self.min_window,
            n_lags=self.n_lags,
            max_window=self.max_window,
        )
        return TwoStepMethod(specification(self.p, self.q), MethodKind.RESCALED_RANGE, find_d)

"""Estimators that maximise Whittle's likelihood at low frequencies."""

from functools import partial
from typing import Any

from skfima._docstrings import TWO_STEP, fill_docstring
from skfima._inference.estimate import MethodKind
from skfima._inference.semiparametric import contaminated, exact_local
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima.estimators import _attributes
from skfima.estimators._arguments import specification
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["ExactLocalWhittle", "LocalWhittle"]


@fill_docstring(TWO_STEP)
class LocalWhittle(LongMemoryRegressor):
    """Robinson's Gaussian semiparametric estimate.

    See Also
    --------
    ExactLocalWhittle : Needs no differencing.
    Whittle : Fits every frequency, with a model of the short memory.
    skfima.memory.local_whittle : The estimate of d alone, as a function.

    References
    ----------
    Robinson, P. M. (1995b). Gaussian semiparametric estimation of long range dependence. *The
    Annals of Statistics*.

    Velasco, C. (1999). Gaussian semiparametric estimation of non-stationary time series. *Journal
    of Time Series Analysis*.

    Hurvich, C. M., Moulines, E. and Soulier, P. (2005). Estimating long memory in volatility.
    *Econometrica*.

    Hou, J. and Perron, P. (2014). Modified local Whittle estimator for long memory processes in
    the presence of low frequency (and other) contaminations. *Journal of Econometrics*.

    Examples
    --------
    >>> from skfima import LocalWhittle
    >>> from skfima.datasets import load_nile_minima
    >>> round(LocalWhittle().fit(load_nile_minima()).d_, 3)
    0.409
    """

    bandwidth_ = _attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        seasons: Any = None,
        events: Any = None,
        boxcox: float | None = None,
        bandwidth: float | str = 0.65,
        n_diffs: int | str = "auto",
        robust_to: Any = None,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.bandwidth = bandwidth
        self.n_diffs = n_diffs
        self.robust_to = robust_to

    def _method(self) -> TwoStepMethod:
        find_d = partial(
            contaminated.local_whittle,
            bandwidth=self.bandwidth,
            n_diffs=self.n_diffs,
            robust_to=self.robust_to,
        )
        return TwoStepMethod(specification(self.p, self.q), MethodKind.LOCAL_WHITTLE, find_d)


@fill_docstring(TWO_STEP)
class ExactLocalWhittle(LongMemoryRegressor):
    """Shimotsu's two-step exact local Whittle estimate, for an unknown mean and trend.

    It needs no differencing for d from -0.5 to 2, or to 1.75 with ``trend="ct"``.

    See Also
    --------
    LocalWhittle : Gives the first step.
    skfima.memory.exact_local_whittle : The estimate of d alone, as a function.

    References
    ----------
    Shimotsu, K. and Phillips, P. C. B. (2005). Exact local Whittle estimation of fractional
    integration. *The Annals of Statistics*.

    Shimotsu, K. (2010). Exact local Whittle estimation of fractional integration with unknown mean
    and time trend. *Econometric Theory*.

    Examples
    --------
    >>> from skfima import ExactLocalWhittle
    >>> from skfima.datasets import load_nile_minima
    >>> round(ExactLocalWhittle().fit(load_nile_minima()).d_, 3)
    0.407
    """

    bandwidth_ = _attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        seasons: Any = None,
        events: Any = None,
        boxcox: float | None = None,
        bandwidth: float | str = 0.65,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.bandwidth = bandwidth

    def _method(self) -> TwoStepMethod:
        find_d = partial(exact_local.exact_local_whittle, bandwidth=self.bandwidth)
        return TwoStepMethod(specification(self.p, self.q), MethodKind.EXACT_LOCAL_WHITTLE, find_d)

"""Estimators that regress or average the periodogram at low frequencies."""

from functools import partial
from typing import Any

from skfima._docstrings import AVERAGED, SMOOTHED, TRIMMED, TWO_STEP, fill_docstring
from skfima._inference.estimate import MethodKind
from skfima._inference.semiparametric import differencing
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima.estimators import _attributes
from skfima.estimators._arguments import specification
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["GPH", "AveragedPeriodogram", "SmoothedPeriodogram", "TrimmedLogPeriodogram"]


@fill_docstring(TWO_STEP)
class GPH(LongMemoryRegressor):
    """Geweke and Porter-Hudak's regression of the log periodogram on log frequency.

    See Also
    --------
    LocalWhittle : Has a smaller variance at the same bandwidth.
    SmoothedPeriodogram : Smooths the periodogram first.
    TrimmedLogPeriodogram : Leaves out the very lowest frequencies.
    skfima.memory.gph : The estimate of d alone, as a function.

    References
    ----------
    Geweke, J. and Porter-Hudak, S. (1983). The estimation and application of long memory time
    series models. *Journal of Time Series Analysis*.

    Examples
    --------
    >>> from skfima import GPH
    >>> from skfima.datasets import load_nile_minima
    >>> round(GPH().fit(load_nile_minima()).d_, 3)
    0.504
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
        bandwidth: float | str = 0.5,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.bandwidth = bandwidth
        self.n_diffs = n_diffs

    def _method(self) -> TwoStepMethod:
        find_d = partial(differencing.gph, bandwidth=self.bandwidth, n_diffs=self.n_diffs)
        return TwoStepMethod(specification(self.p, self.q), MethodKind.LOG_PERIODOGRAM, find_d)


@fill_docstring(SMOOTHED)
class SmoothedPeriodogram(LongMemoryRegressor):
    """Reisen's log-periodogram regression, after smoothing with a Parzen window.

    The standard error is Reisen's, as in R's ``fdSperio``. It takes neighbouring smoothed values
    as independent, so its intervals cover less than they claim.

    See Also
    --------
    GPH : The regression with no smoothing.
    skfima.memory.smoothed_periodogram : The estimate of d alone, as a function.

    References
    ----------
    Reisen, V. A. (1994). Estimation of the fractional difference parameter in the ARIMA(p, d, q)
    model using the smoothed periodogram. *Journal of Time Series Analysis*.

    Examples
    --------
    >>> from skfima import SmoothedPeriodogram
    >>> from skfima.datasets import load_nile_minima
    >>> round(SmoothedPeriodogram().fit(load_nile_minima()).d_, 3)
    0.443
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
        bandwidth: float = 0.5,
        truncation: float = 0.9,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.bandwidth = bandwidth
        self.truncation = truncation
        self.n_diffs = n_diffs

    def _method(self) -> TwoStepMethod:
        find_d = partial(
            differencing.smoothed_periodogram,
            bandwidth=self.bandwidth,
            truncation=self.truncation,
            n_diffs=self.n_diffs,
        )
        return TwoStepMethod(specification(self.p, self.q), MethodKind.SMOOTHED_PERIODOGRAM, find_d)


@fill_docstring(TRIMMED)
class TrimmedLogPeriodogram(LongMemoryRegressor):
    """Robinson's log-periodogram regression, without the very lowest frequencies.

    See Also
    --------
    GPH : The regression with no trimming.
    skfima.memory.trimmed_log_periodogram : The estimate of d alone, as a function.

    References
    ----------
    Robinson, P. M. (1995a). Log-periodogram regression of time series with long range dependence.
    *The Annals of Statistics*.

    Reisen, V. A., Abraham, B. and Toscano, E. M. Parametric and semiparametric estimations
    of stationary univariate ARFIMA models.

    Examples
    --------
    >>> from skfima import TrimmedLogPeriodogram
    >>> from skfima.datasets import load_nile_minima
    >>> round(TrimmedLogPeriodogram(bandwidth=186).fit(load_nile_minima()).d_, 3)
    0.359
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
        bandwidth: float | None = None,
        trim: int = 2,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.bandwidth = bandwidth
        self.trim = trim
        self.n_diffs = n_diffs

    def _method(self) -> TwoStepMethod:
        find_d = partial(
            differencing.trimmed_log_periodogram,
            bandwidth=self.bandwidth,
            trim=self.trim,
            n_diffs=self.n_diffs,
        )
        return TwoStepMethod(
            specification(self.p, self.q), MethodKind.TRIMMED_LOG_PERIODOGRAM, find_d
        )


@fill_docstring(AVERAGED)
class AveragedPeriodogram(LongMemoryRegressor):
    """Lobato and Robinson's estimate, from the share of power in the lowest frequencies.

    It cannot exceed 0.5 without differencing. From 0.25 up it has no normal limit, so it then
    gives a warning and no standard error.

    See Also
    --------
    LocalWhittle : Has a standard error for every d.
    skfima.memory.averaged_periodogram : The estimate of d alone, as a function.

    References
    ----------
    Robinson, P. M. (1994). Semiparametric analysis of long-memory time series. *The Annals of
    Statistics*.

    Lobato, I. and Robinson, P. M. (1996). Averaged periodogram estimation of long memory. *Journal
    of Econometrics*.

    Examples
    --------
    >>> from skfima import AveragedPeriodogram
    >>> from skfima.datasets import load_nile_minima
    >>> round(AveragedPeriodogram(bandwidth=64).fit(load_nile_minima()).d_, 3)
    0.355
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
        bandwidth: float = 0.7,
        ratio: float = 0.5,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.bandwidth = bandwidth
        self.ratio = ratio
        self.n_diffs = n_diffs

    def _method(self) -> TwoStepMethod:
        find_d = partial(
            differencing.averaged_periodogram,
            bandwidth=self.bandwidth,
            ratio=self.ratio,
            n_diffs=self.n_diffs,
        )
        return TwoStepMethod(specification(self.p, self.q), MethodKind.AVERAGED_PERIODOGRAM, find_d)

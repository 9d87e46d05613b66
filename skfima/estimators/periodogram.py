"""Estimators that regress or average the periodogram at low frequencies."""

from functools import partial

from skfima._estimators import attributes
from skfima._estimators.arguments import specification
from skfima._estimators.base import LongMemoryRegressor
from skfima._memory import differencing
from skfima._memory.method import TwoStepMethod

__all__ = ["GPH", "AveragedPeriodogram", "SmoothedPeriodogram", "TrimmedLogPeriodogram"]


class GPH(LongMemoryRegressor):
    """Geweke and Porter-Hudak's regression of the log periodogram on log frequency.

    Parameters
    ----------
    p, q : int, default=0
        The orders of the ARMA part, which is fitted by exact likelihood once d is found.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    bandwidth : int or float, default=0.5
        The number of frequencies, or an exponent of n that gives it.
    n_diffs : int or "auto", default="auto"
        The differences to take first. ``"auto"`` takes them while a local Whittle pilot is 0.75
        or more, and 0 is the textbook estimator.

    Examples
    --------
    >>> from skfima import GPH
    >>> from skfima.datasets import load_nile_minima
    >>> round(GPH().fit(load_nile_minima()).d_, 3)
    0.504
    """

    bandwidth_ = attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        bandwidth: float = 0.5,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.bandwidth = bandwidth
        self.n_diffs = n_diffs

    def _method(self) -> TwoStepMethod:
        find_d = partial(differencing.gph, bandwidth=self.bandwidth, n_diffs=self.n_diffs)
        return TwoStepMethod(specification(self.p, self.q), "log-periodogram regression", find_d)


class SmoothedPeriodogram(LongMemoryRegressor):
    """Reisen's log-periodogram regression, after smoothing with a Parzen window.

    The standard error is Reisen's, as in R's ``fdSperio``. It takes neighbouring smoothed values
    as independent, so its intervals cover less than they claim.

    Parameters
    ----------
    p, q : int, default=0
        The orders of the ARMA part, which is fitted by exact likelihood once d is found.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    bandwidth : int or float, default=0.5
        The number of frequencies, or an exponent of n that gives it.
    truncation : float, default=0.9
        The window spans ``n ** truncation`` lags.
    n_diffs : int or "auto", default="auto"
        The differences to take first. ``"auto"`` takes them while a local Whittle pilot is 0.75
        or more, and 0 is the textbook estimator.

    Examples
    --------
    >>> from skfima import SmoothedPeriodogram
    >>> from skfima.datasets import load_nile_minima
    >>> round(SmoothedPeriodogram().fit(load_nile_minima()).d_, 3)
    0.443
    """

    bandwidth_ = attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        bandwidth: float = 0.5,
        truncation: float = 0.9,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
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
        return TwoStepMethod(
            specification(self.p, self.q), "smoothed periodogram regression", find_d
        )


class TrimmedLogPeriodogram(LongMemoryRegressor):
    """Robinson's log-periodogram regression, without the very lowest frequencies.

    Parameters
    ----------
    p, q : int, default=0
        The orders of the ARMA part, which is fitted by exact likelihood once d is found.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    bandwidth : int or float, optional
        The number of frequencies before trimming, or an exponent of n that gives it. By default
        it follows the plug-in rule in Reisen, Abraham and Toscano, from the smoothed estimate.
    trim : int, default=2
        How many of the lowest frequencies to leave out.
    n_diffs : int or "auto", default="auto"
        The differences to take first. ``"auto"`` takes them while a local Whittle pilot is 0.75
        or more, and 0 is the textbook estimator.

    Examples
    --------
    >>> from skfima import TrimmedLogPeriodogram
    >>> from skfima.datasets import load_nile_minima
    >>> round(TrimmedLogPeriodogram(bandwidth=186).fit(load_nile_minima()).d_, 3)
    0.359
    """

    bandwidth_ = attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        bandwidth: float | None = None,
        trim: int = 2,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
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
            specification(self.p, self.q), "trimmed log-periodogram regression", find_d
        )


class AveragedPeriodogram(LongMemoryRegressor):
    """Lobato and Robinson's estimate, from the share of power in the lowest frequencies.

    It cannot exceed 0.5 without differencing. From 0.25 up it has no normal limit, so it then
    gives a warning and no standard error.

    Parameters
    ----------
    p, q : int, default=0
        The orders of the ARMA part, which is fitted by exact likelihood once d is found.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    bandwidth : int or float, default=0.7
        The number of frequencies, or an exponent of n that gives it.
    ratio : float, default=0.5
        The fraction of those frequencies whose share is measured.
    n_diffs : int or "auto", default="auto"
        The differences to take first. ``"auto"`` takes them while a local Whittle pilot is 0.5
        or more, and 0 is the textbook estimator.

    Examples
    --------
    >>> from skfima import AveragedPeriodogram
    >>> from skfima.datasets import load_nile_minima
    >>> round(AveragedPeriodogram(bandwidth=64).fit(load_nile_minima()).d_, 3)
    0.355
    """

    bandwidth_ = attributes.bandwidth

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        bandwidth: float = 0.7,
        ratio: float = 0.5,
        n_diffs: int | str = "auto",
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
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
        return TwoStepMethod(specification(self.p, self.q), "averaged periodogram", find_d)

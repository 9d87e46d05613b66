"""Estimators that regress or average the periodogram at low frequencies."""

from skfima._estimators.two_step import BandwidthRegressor
from skfima._likelihood.data import RegressionData
from skfima._memory import differencing
from skfima._memory.result import Finding
from skfima._public import public


@public()
class GPH(BandwidthRegressor):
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

    _method = "log-periodogram regression"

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

    def _find_d(self, data: RegressionData) -> Finding:
        return differencing.gph(data, self.bandwidth, self.n_diffs)


@public()
class SmoothedPeriodogram(BandwidthRegressor):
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

    _method = "smoothed periodogram regression"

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

    def _find_d(self, data: RegressionData) -> Finding:
        return differencing.smoothed_periodogram(
            data, self.bandwidth, self.truncation, self.n_diffs
        )


@public()
class TrimmedLogPeriodogram(BandwidthRegressor):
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

    _method = "trimmed log-periodogram regression"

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

    def _find_d(self, data: RegressionData) -> Finding:
        return differencing.trimmed_log_periodogram(data, self.bandwidth, self.trim, self.n_diffs)


@public()
class AveragedPeriodogram(BandwidthRegressor):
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

    _method = "averaged periodogram"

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

    def _find_d(self, data: RegressionData) -> Finding:
        return differencing.averaged_periodogram(data, self.bandwidth, self.ratio, self.n_diffs)

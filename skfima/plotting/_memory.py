"""Pictures of the evidence about d."""

from typing import Any

import numpy as np
from scipy.special import chdtri
from sklearn.base import BaseEstimator, clone

from skfima._estimators.base import LongMemoryRegressor
from skfima._estimators.fitting import method_of, scale_of
from skfima._estimators.unwrap import result_of
from skfima._input.series import read_rows, require_no_gaps
from skfima._likelihood.data import RegressionData
from skfima._memory.reading import read_data
from skfima._memory.rescaled import curve
from skfima._process.differences import Differences
from skfima._results.inference import d_domain
from skfima._results.training import Training
from skfima._significance import normal_interval
from skfima.estimators.local_whittle import LocalWhittle
from skfima.estimators.rescaled_range import RescaledRange
from skfima.plotting._canvas import DATA, MODEL, new_axes


def plot_spectrum(model: Any, *, ax: Any = None) -> Any:
    """The fitted spectrum over the periodogram of y less its mean terms, on log-log axes.

    A non-stationary series is differenced first, and its periodogram scaled back. Missing values
    are replaced by their conditional means, which lowers the high frequencies.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    result = result_of(model)
    process, y = result.estimate.process, result.data.y.copy()
    y[np.isnan(y)] = result.conditional.interpolate()[0]
    n_diffs = max(process.n_diffs, round(process.d - 0.25))
    filled = RegressionData(y, result.data.design, result.data.mean, process.seasonal_lag)
    frequencies, power = filled.residuals(n_diffs).periodogram()
    gain = 2 * np.pi * Differences(n_diffs, process.seasonal_lag).gain(frequencies)
    # Within a step of a seasonal frequency, the difference leaves nothing but leakage.
    lag = process.seasonal_lag
    off_season = np.abs(np.sin(lag * frequencies / 2)) >= 0.9 * np.sin(np.pi * lag / len(y))
    frequencies, power = frequencies[off_season], power[off_season] / gain[off_season]
    grid = np.geomspace(frequencies[0], np.pi, 500)
    if result.estimate.spec.longest_lag > 4 or lag:  # its ripples need every frequency
        grid = frequencies[:: 1 + len(frequencies) // 20_000]
    density = result.estimate.sigma2 / (2 * np.pi) * process.spectrum(grid)

    ax = ax or new_axes()
    ax.loglog(frequencies, power, ".", color=DATA, markersize=3, label="periodogram")
    ax.loglog(grid, density, color=MODEL, linewidth=2, label=f"model, d = {process.d:.3f}")
    ax.set(xlabel="frequency (radians per step)", ylabel="spectral density")
    ax.legend()
    return ax


def plot_profile(model: Any, d: Any = None, *, ax: Any = None) -> Any:
    """The profile log-likelihood of d, with the estimate and the bound.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    d : array-like, optional
        Where to evaluate it; by default six standard errors either side of the estimate.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    result = result_of(model, unwrap=False)
    estimate = result.estimate
    here, bound = estimate.process.d, estimate.d_max
    if d is None:
        reach = 6 * estimate.d_stderr if estimate.d_stderr < 0.15 else 0.9
        low, high = d_domain(result)
        high -= 1e-3  # clear of the likelihood's fall at the limit of stationarity
        d = np.linspace(max(here - reach, low), min(here + reach, high), 60)
    profile, top = model.profile_loglik(d), model.profile_loglik(here)

    ax = ax or new_axes()
    ax.plot(d, profile, color=MODEL, label="profile")
    ax.plot(here, top, "o", color=MODEL, label=f"d = {here:.3f}")
    ax.axhline(top - chdtri(1, 0.05) / 2, color=DATA, linestyle=":", label="95% interval")
    if bound is not None:
        ax.axvline(bound, color="C3", linestyle="--", label=f"d_max = {bound:g}")
    ax.set(xlabel="d", ylabel="profile log-likelihood")
    ax.legend()
    return ax


def plot_bandwidth(y: Any, estimator: Any = None, *, bandwidths: Any = None, ax: Any = None) -> Any:
    """The estimate of d against the bandwidth, with 95% intervals. Trust d where it is level.

    Parameters
    ----------
    y : array-like of shape (n,) or fitted estimator
        The series, or a model of it.
    estimator : estimator, optional
        One that has a ``bandwidth``; the model itself if it does, or else `~skfima.LocalWhittle`.
    bandwidths : sequence of int or float, optional
        Counts or exponents; by default from ``n ** 0.4`` to ``n ** 0.85``.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    estimator = estimator or (y if _has_bandwidth(y) else LocalWhittle())
    if not _has_bandwidth(estimator):
        raise TypeError(f"estimator must have a bandwidth, as GPH() does; got {estimator!r}.")
    data = _data(y, "plot_bandwidth", estimator)
    if bandwidths is None:
        n = data.n_observed
        counts = np.geomspace(max(n**0.4, 4), max(min(n**0.85, n // 2 - 3), 4), 30)
        bandwidths = np.unique(counts.astype(int)).tolist()
    found = [method_of(clone(estimator).set_params(bandwidth=b)).find_d(data) for b in bandwidths]
    d, stderr, counts = np.array([(fit.d, fit.stderr, fit.bandwidth) for fit in found]).T
    band = normal_interval(d, stderr, 0.95)

    ax = ax or new_axes()
    ax.semilogx(counts, d, color=MODEL, marker=".", label=type(estimator).__name__)
    ax.fill_between(counts, band["lower"], band["upper"], color=MODEL, alpha=0.2, label="95%")
    ax.set(xlabel="bandwidth (frequencies)", ylabel="d")
    ax.xaxis.get_major_locator().set_params(subs=(1, 2, 5))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    ax.legend()
    return ax


def plot_rescaled_range(y: Any, estimator: Any = None, *, ax: Any = None) -> Any:
    """R/S against the window size on log-log axes, with the estimated slope and that of 0.5.

    Parameters
    ----------
    y : array-like of shape (n,) or fitted estimator
        The series, or a model of it.
    estimator : RescaledRange, optional
        The settings to use; the model's own if it is one, or else the defaults.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    estimator = estimator or (y if isinstance(y, RescaledRange) else RescaledRange())
    if not isinstance(estimator, RescaledRange):
        raise TypeError(f"estimator must be a RescaledRange; got {estimator!r}.")
    data = _data(y, "plot_rescaled_range", estimator)
    hurst = method_of(estimator).find_d(data).d + 0.5
    sizes, ratios = curve(data.differenced(0).residuals, estimator.windows, estimator.min_window)
    centre = np.exp(np.log([sizes, ratios]).mean(axis=1))

    ax = ax or new_axes()
    ax.loglog(sizes, ratios, "o", color=DATA, label=f"R/S, {estimator.windows}")
    for slope, style in ((hurst, "-"), (0.5, ":")):
        line = centre[1] * (sizes / centre[0]) ** slope
        ax.loglog(sizes, line, style, color=MODEL, label=f"H = {slope:.3g}")
    ax.set(xlabel="window size", ylabel="rescaled range")
    ax.legend()
    return ax


def _has_bandwidth(estimator: Any) -> bool:
    return isinstance(estimator, LongMemoryRegressor) and hasattr(estimator, "bandwidth")


def _data(y: Any, name: str, estimator: LongMemoryRegressor) -> RegressionData:
    """The series of a fitted model; or else y, as the estimator would take it."""
    if isinstance(y, BaseEstimator):
        require_no_gaps(result_of(y).data.y, name)
        return result_of(y).data
    if estimator.boxcox is not None:
        training = Training.of(read_rows(None, y), scale_of(estimator))
        y = training.by_row(training.transformed(training.y))
    return read_data(y, name, estimator.trend, estimator.seasons)

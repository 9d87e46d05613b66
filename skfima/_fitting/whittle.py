"""Maximise Whittle's likelihood."""

import numpy as np

from skfima._fitting.bound import BoundTrial, chosen
from skfima._fitting.checks import has_stderr, review
from skfima._fitting.estimate import Estimate, PendingWarning, with_sigma2
from skfima._fitting.modes import find_modes, worth_reporting
from skfima._fitting.optimiser import LocalMaximum, settle
from skfima._fitting.space import Space, Specification, as_vector
from skfima._fitting.starting_values import scout
from skfima._likelihood.data import RegressionData
from skfima._likelihood.exact import regress
from skfima._likelihood.periodogram import taper_variance
from skfima._likelihood.whittle import WhittleSurface, asymptotic_information
from skfima._process.model import Process, bound_diffs
from skfima._typing import Array
from skfima.exceptions import ValidRangeWarning

METHOD = "Whittle likelihood"

NORMAL_BELOW = 0.75
"""Periodogram estimates are asymptotically normal below this d (Velasco and Robinson 2000)."""

_MAX_AUTO_DIFFS = 3


def fit_whittle(
    data: RegressionData,
    template: Specification,
    d_range: tuple[float, float],
    n_diffs: int,
    taper: int = 0,
) -> Estimate:
    """The highest maximum for these differences, with standard errors from W."""
    differences = data.sample(n_diffs).residuals
    needed = 2 * (template.n_free + 1 + taper) + 1
    if len(differences) < needed:
        raise ValueError(
            f"The series is too short: this Whittle fit needs {needed + n_diffs} values, and y "
            f"has {len(differences) + n_diffs}. Lower d_max, p or q, or use ARFIMA."
        )
    space = Space(template, d_range)
    summits, notes = _search(data, space, n_diffs, taper)
    process = space.process(summits[0].point)

    known = has_stderr(space, summits[0].point)
    covariance = asymptotic_covariance(process, known) * taper_variance(taper) / len(differences)
    regression = regress(data.sample(max(n_diffs, process.n_diffs)), process)
    sigma2 = regression.sigma2()
    return Estimate(
        process,
        sigma2,
        n_diffs,
        template,
        with_sigma2(covariance, known, sigma2, regression.n_obs),
        tuple((space.process(summit.point), float(summit.value)) for summit in summits),
        notes=notes,
    )


def _search(
    data: RegressionData, space: Space, n_diffs: int, taper: int
) -> tuple[list[LocalMaximum], tuple[PendingWarning, ...]]:
    differences = data.sample(n_diffs).residuals
    surface = WhittleSurface.of(differences, n_diffs, taper)
    require_power(surface.power, differences)
    np.maximum(surface.power, 1e-25 * surface.power.mean(), out=surface.power)  # for its logarithm
    sketch = surface.binned()

    def objective(point: Array) -> float:
        data.count_evaluation()
        return float(surface.loglik(space.vectors(point[None]), space.template.p)[0])

    first, *rivals = find_modes(objective, space, sketch, scout(sketch, space))
    best = settle(objective, first, space)[0]
    summits = worth_reporting(space, [best, *rivals], len(differences))
    process = space.process(summits[0].point)
    notes = review(space, summits, np.nan, len(differences))
    if process.tempering and process.d > 0.9:
        notes += _leakage(surface.power, differences)
    return summits, notes


def _leakage(power: Array, x: Array) -> tuple[PendingWarning, ...]:
    """The jump from the last value back to the first adds the spectrum of a random walk."""
    if (x[-1] - x[0]) ** 2 / (4 * len(x)) < 0.2 * power[len(power) * 3 // 4 :].mean():
        return ()
    message = (
        "The spectrum falls so steeply that power leaking from low frequencies swamps the high "
        "ones, which pulls Whittle's estimate of d towards 1. Use method='ml'."
    )
    return (PendingWarning(ValidRangeWarning, message),)


def fit_tapered(
    data: RegressionData, template: Specification, d_min: float, d_max: float
) -> Estimate:
    """Overdifference for ``d_max``, and taper away the leakage that this causes."""
    n_diffs = bound_diffs(d_max)
    return fit_whittle(data, template, (d_min, min(d_max, n_diffs + 0.5 - 1e-6)), n_diffs, n_diffs)


def fit_adaptive(data: RegressionData, template: Specification, d_min: float) -> Estimate:
    """Difference while the estimate is beyond the range in which it is normal.

    An AR root near 1 can pass for a difference, so with AR terms the next fit has to agree.
    """
    first = max(0, int(np.floor(d_min + 1 - NORMAL_BELOW)))
    spare = min(data.most_diffs(template.n_free + 1), len(data.y) - 2 * template.n_free - 3)
    last = max(first, min(_MAX_AUTO_DIFFS, spare))
    fits: dict[int, Estimate] = {}

    def fit(n_diffs: int) -> Estimate:
        if n_diffs not in fits:
            high = n_diffs + (NORMAL_BELOW if n_diffs == last else 1.5)
            fits[n_diffs] = fit_whittle(data, template, (d_min, high), n_diffs)
        return fits[n_diffs]

    rungs = []
    for n_diffs in range(first, last + 1):
        bound, estimate = n_diffs + NORMAL_BELOW, fit(n_diffs)
        if estimate.process.d >= bound:
            verdict = "the estimate is not below the bound"
        elif template.p and n_diffs < last and fit(n_diffs + 1).process.d >= bound:
            verdict = "the estimate after one more difference is not below the bound"
        else:
            verdict = ""
        rungs.append(BoundTrial(bound, estimate, verdict))
        if not verdict:
            break
    return chosen(rungs, rungs[-1])


def asymptotic_covariance(process: Process, free: Array) -> Array:
    """The inverse of W for the free parameters, and zero elsewhere; NaN if W is singular."""
    block = np.ix_(free, free)
    information = asymptotic_information(as_vector(process), len(process.ar))[block]
    scale = np.sqrt(np.outer(information.diagonal(), information.diagonal())) + 1e-300
    values, vectors = np.linalg.eigh(information / scale)
    covariance = np.zeros((len(free), len(free)))
    covariance[block] = (vectors / values) @ vectors.T / scale if all(values > 1e-13) else np.nan
    return covariance


def require_power(power: Array, x: Array) -> None:
    """Refuse a periodogram that is zero to rounding at most of its frequencies."""
    if np.median(power[:: 1 + len(power) // 1_000]) <= 1e-26 * np.mean(x * x):
        raise ValueError(
            "The periodogram of y is zero at the frequencies used: y is exactly periodic or a "
            "polynomial trend, with no noise to estimate d from. Check that y is the measured "
            "series."
        )

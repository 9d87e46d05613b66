"""Maximise Whittle's likelihood."""

import functools
from dataclasses import dataclass

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate, with_sigma2
from skfima._inference.periodogram import leakage, require_power, taper_variance
from skfima._inference.search.doubts import as_modes, review
from skfima._inference.search.maximiser import LocalMaximum
from skfima._inference.search.modes import constrained, find_modes, worth_reporting
from skfima._inference.search.polish import polish
from skfima._inference.search.starts import whittle_modes
from skfima._inference.selection.bound import BND_STEPS, trial, with_path
from skfima._inference.selection.polynomial import demanded_mean, hidden_from_periodogram
from skfima._inference.whittle_surface import WhittleSurface, asymptotic_information
from skfima._model.noise import bound_diffs
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._solvers.choice import regress
from skfima._typing import Array
from skfima._warnings import PendingWarning, using
from skfima.exceptions import Remedy, ValidRangeWarning

NORMAL_BELOW = 0.75
"""Periodogram estimates are asymptotically normal below this d (Velasco and Robinson 2000)."""

_MAX_AUTO_DIFFS = 3
# One pass evaluates about this many ordinates, over all its points.
_CELLS = 1 << 17


def fit_whittle(
    data: RegressionData,
    spec: Specification,
    d_range: DRange,
    n_diffs: int,
    *,
    taper: int = 0,
    log_term: bool,
) -> Estimate:
    """Maximise Whittle's likelihood of these differences, with asymptotic standard errors."""
    differences = data.residuals(n_diffs)
    needed = _fewest_values(spec, len(differences.cycles)) + 2 * taper
    if len(differences) < needed:
        raise ValueError(
            f"The series is too short: this Whittle fit needs {needed + n_diffs} values, and y "
            f"has {len(differences) + n_diffs}. Use a longer series, or the exact likelihood."
        )
    surface = WhittleSurface.of(differences, n_diffs, taper, log_term)
    require_power(surface.power, differences.values)
    # An exact zero has no logarithm.
    np.maximum(surface.power, 1e-25 * surface.power.mean(), out=surface.power)
    space, maxima = _search(data, surface, Space(spec, d_range))
    maxima = worth_reporting(space, maxima, len(differences))
    modes = as_modes(space, maxima)
    process = modes[0].process
    warnings = review(space, maxima[0], modes, np.nan, len(differences))
    if process.d - n_diffs > 0.9:
        warnings += _leakage(surface.power, differences.values)

    known = space.interior(maxima[0].point)
    covariance = asymptotic_covariance(spec, process, known)
    taken_by_cycles = len(differences.cycles)
    covariance *= taper_variance(taper) / (len(differences) - taken_by_cycles)
    if spec.d is None:
        data = data.with_terms(demanded_mean(data, process, hidden_from_periodogram(n_diffs)))
    regression = regress(data.differenced(max(n_diffs, process.n_diffs)), process)
    sigma2 = regression.sigma2()
    covariance = with_sigma2(covariance, known, sigma2, regression.n_obs)
    return Estimate(spec, data.mean, process, sigma2, n_diffs, covariance, modes, warnings=warnings)


def _fewest_values(spec: Specification, n_waves: int) -> int:
    """The fewest values that give one more ordinate than there are parameters, with no taper."""
    return 2 * (spec.n_free + 1 + n_waves) + 1


def _search(
    data: RegressionData, surface: WhittleSurface, space: Space
) -> tuple[Space, list[LocalMaximum]]:
    def loglik(points: Array) -> Array:
        data.count_evaluations(len(points))
        parts = np.array_split(
            points, min(len(points), 1 + len(points) * len(surface.power) // _CELLS)
        )
        return np.concatenate([surface.loglik(space.spec, space.vectors(part)) for part in parts])

    objective = constrained(loglik, space)
    if not space.size:
        return space, [LocalMaximum(np.empty(0), objective(np.empty((1, 0)))[0], np.empty((0, 0)))]
    binned = surface.binned(space.spec.longest_lag)
    first, *rivals = find_modes(objective, space, binned, whittle_modes(binned, space))
    space = space.pinned_at_constraints(first.point, len(data.y))
    return space, [polish(objective, first, space)[0], *rivals]


def _leakage(power: Array, x: Array) -> tuple[PendingWarning, ...]:
    if leakage(power, x) < 0.2:
        return ()
    message = (
        "The spectrum falls so steeply that power leaking from low frequencies swamps the high "
        "ones, which pulls Whittle's estimate of d towards 1."
    )
    exact = Remedy("use {assigned}", {"method": "ml"}), using("ARFIMA", method="ml")
    return (PendingWarning(ValidRangeWarning, message, exact),)


@dataclass(frozen=True)
class WhittleFits:
    """The `BoundedFits` of one model by Whittle's likelihood."""

    data: RegressionData
    spec: Specification
    d_min: float
    log_term: bool

    @property
    def most_diffs(self) -> int:
        """The most differences that the series allows. Each costs a value, and its taper two."""
        spare = self.data.n_observed - _fewest_values(self.spec, len(self.data.mean.waves))
        return min(self.data.most_diffs(self.spec.n_used_up), spare // 3)

    def below(self, d_max: float) -> Estimate:
        """Overdifference for ``d_max``, and taper away the leakage that this causes."""
        n_diffs = bound_diffs(d_max)
        d_range = DRange(self.d_min, min(d_max, n_diffs + 0.5 - 1e-6))
        return fit_whittle(
            self.data, self.spec, d_range, n_diffs, taper=n_diffs, log_term=self.log_term
        )

    def is_rising(self, estimate: Estimate, d_max: float) -> bool:
        # This likelihood does not fall at the bound, so a rising profile puts the estimate there.
        return estimate.process.d >= d_max - np.mean(BND_STEPS)

    def in_normal_range(self) -> Estimate:
        """Difference, with no taper, while the estimate is beyond the range where it is normal.

        An AR root near 1 can pass for a difference, so with AR terms the next fit has to agree.
        """
        data, spec = self.data, self.spec
        first = max(0, int(np.floor(self.d_min + 1 - NORMAL_BELOW)))
        spare = min(data.most_diffs(spec.n_used_up), len(data.y) - 2 * spec.n_free - 3)
        last = max(first, min(_MAX_AUTO_DIFFS, spare))

        @functools.cache
        def fit(n_diffs: int) -> Estimate:
            d_range = DRange(self.d_min, n_diffs + (NORMAL_BELOW if n_diffs == last else 1.5))
            return fit_whittle(data, spec, d_range, n_diffs, log_term=self.log_term)

        trials = []
        for n_diffs in range(first, last + 1):
            bound, estimate = n_diffs + NORMAL_BELOW, fit(n_diffs)
            if estimate.process.d >= bound:
                reason = "the estimate is not below the bound"
            elif spec.p and n_diffs < last and fit(n_diffs + 1).process.d >= bound:
                reason = "the estimate after one more difference is not below the bound"
            else:
                reason = ""
            trials.append(trial(bound, estimate, reason))
            if not reason:
                break
        return with_path(estimate, trials, bound)


def asymptotic_covariance(spec: Specification, process: Process, free: Array) -> Array:
    """The inverse of the information W for the free parameters, and zero elsewhere.

    It is NaN if W is singular. See Sabzikar, McLeod and Meerschaert, Theorem 3.3.
    """
    block = np.ix_(free, free)
    information = asymptotic_information(spec, spec.vector(process))[block]
    scale = np.sqrt(np.outer(information.diagonal(), information.diagonal())) + 1e-300
    values, vectors = np.linalg.eigh(information / scale)
    covariance = np.zeros((len(free), len(free)))
    covariance[block] = (vectors / values) @ vectors.T / scale if all(values > 1e-13) else np.nan
    return covariance

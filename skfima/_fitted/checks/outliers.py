"""Extreme values, and what the fit would be without them.

A value is *extreme* if it lies far from its interpolation from all the others: the statistic for
an additive outlier of Chang, Tiao and Chen (1988). The scale is a median, of the whole series or
of the neighbours if that is larger, so neither a bent fit nor a turbulent spell misleads it.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from skfima._fitted.checks.codes import code_rows, repeats_an_extreme
from skfima._fitted.checks.residuals import LEVEL
from skfima._fitted.result import FitResult
from skfima._fitted.variance_path import Outlook, VariancePath
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.uncertainty.sandwich import robust_covariance
from skfima._model.fractional import FractionalNoise
from skfima._model.mean import Clock
from skfima._model.process import Process
from skfima._model.shocks.law import Shocks
from skfima._solvers.conditional import Conditional
from skfima._typing import Array

EXTREME = 6.0
"""A value is extreme from this many robust standard deviations on."""

TOO_WIDE = 1.5
"""Outliers matter if they make the next forecast's interval over this many times as wide."""

# A one-step error is suspect at a smaller size, since it sees only one side of an outlier.
_SUSPECT = 4.0
_NEIGHBOURS = 10
# Neighbours that are more than this many times the series' scale are a run of outliers.
_TURBULENCE = 10.0
_MAX_ROUNDS, _MAX_REFITS, _MAX_SHARE = 12, 3, 0.15
# From this many harmonics on, they are held if the suspects have under this share of the squares.
_SCORES, _MILD = 40, 0.25
_MEDIAN_SIZE = float(ndtri(0.75))
# This stands in for the standard error of d, for a method that gives none.
_USUAL_STDERR = 0.1

Found = dict[int, float]
"""The z of each extreme value, by position."""

Refit = Callable[[RegressionData], Estimate]
"""A function that fits a series, which may have gaps, and returns its estimate."""


class Outliers(NamedTuple):
    positions: Array
    z: Array
    d_without: float = math.nan
    """The estimate of d with all the outliers missing; NaN if too little is then left."""
    d_shift: float = 0.0
    """How far the outliers move d, in robust standard errors of the fit without them."""
    forecast_shift: float = 0.0
    """How far the outliers move the next forecast, in its standard deviations without them."""
    widening: float = 1.0
    """The factor by which the outliers widen that forecast's interval."""
    moved: tuple[str, float, float] | None = None
    """A parameter of the errors' law that they move far: its name, without them, and with them."""

    @property
    def matter(self) -> bool:
        return (
            max(self.d_shift, self.forecast_shift) > 1
            or bool(self.moved)
            or self.widening > TOO_WIDE
        )

    def since(self, first: int) -> "Outliers":
        """The outliers from this position on."""
        is_new = self.positions >= first
        return self._replace(positions=self.positions[is_new], z=self.z[is_new])


NONE = Outliers(np.empty(0, int), np.empty(0))


def looks_suspicious(values: Array, errors: Array) -> Array:
    """A mask of the complete series for which `needs_refit` may hold, given their errors."""
    flagged = repeats_an_extreme(values)
    for x, threshold in ((np.diff(values), 2 * EXTREME), (errors, _SUSPECT)):
        centre, scale = _centre_and_scale(x)
        flagged |= np.abs(x - centre).max(axis=1) >= threshold * scale[:, 0]
    return flagged


def needs_refit(model: Conditional) -> bool:
    """Whether the series may have outliers that matter, which only a fit without them can tell."""
    return _first_look(model, lazily=True) is not None


def has_idle_harmonics(result: FitResult) -> bool:
    """Whether the fit has scores of harmonics, which no extreme values are large enough to bend.

    The search can then leave them as they are, and need not whiten them at each step.
    """
    if len(result.estimate.mean.waves) < _SCORES or result.estimate.is_joint:
        return False
    e = np.nan_to_num(result.conditional.quick_residuals)
    return bool(np.sum(e[np.abs(e) > _SUSPECT] ** 2) < _MILD * (e @ e)) and not _codes(
        result.conditional
    )


def _first_look(model: Conditional, lazily: bool) -> tuple[Found, Found | None] | None:
    """Return the codes and the extreme values, or None if there is plainly nothing to report."""
    codes = _codes(model)
    # A fit can bend so far that it spreads an outlier over all its errors. The first differences
    # cannot hide one in that way.
    changes = np.diff(model.sample.y[model.sample.observed])
    has_leap = np.abs(_robust_z(changes, 2 * EXTREME)).max() >= 2 * EXTREME
    is_suspect = (np.abs(_robust_z(model.quick_residuals, _SUSPECT)) >= _SUSPECT).any()
    found = codes or (_extremes(model) if is_suspect else {})
    if found is not None and not (found or has_leap):
        return None
    if found and lazily and not has_leap and not _may_matter(found, model):
        return None
    return codes, found


def find_outliers(result: FitResult, refit: Refit, lazily: bool = False) -> Outliers:
    """Find a fit's outliers. If ``lazily``, those too few and too small to matter are ignored."""
    data, estimate, model = result.data, result.estimate, result.conditional
    if estimate.is_joint:
        return _under_joint_fit(result, refit)
    if not (suspects := _first_look(model, lazily)):
        return NONE
    codes, found = suspects
    try:
        found = codes or _likeliest(model, found)
        if not found or (lazily and not _may_matter(found, model)):
            return NONE
        for attempt in range(_MAX_REFITS):
            y = data.y.copy()
            y[list(found)] = np.nan
            rest = RegressionData(y, data.design, data.mean, data.seasonal_lags, clock=data.clock)
            if np.nanmin(y) == np.nanmax(y) or rest.differenced(0).is_exact:
                return _unmeasured(found)
            without = refit(rest)
            rest = rest.with_terms(without.mean, without.spec.seasonal_lags)
            clean = Conditional(without.process, without.sigma2, y, rest.design)
            if codes or not (more := _extremes(clean)):
                break
            if attempt == _MAX_REFITS - 1 or len(found := found | more) > _most(data.n_observed):
                return NONE  # the misfit is not due to a few values
        gaps, (mean, variance) = np.flatnonzero(np.isnan(y)), clean.interpolate()
    except ValueError:  # too little is left to fit
        return _unmeasured(codes) if codes else NONE
    z = (data.y[gaps] - mean) / np.sqrt(variance)
    if not (confirmed := np.abs(z) >= _SUSPECT).any():
        return NONE
    stderr = without.d_stderr
    if without.modes and not math.isnan(stderr):
        d = without.spec.position("d")
        stderr = math.sqrt(robust_covariance(without, clean.quick_residuals)[d, d])
    ahead = _next(model, estimate, data.clock), _next(clean, without, data.clock)
    found_all = Outliers(
        gaps[confirmed], z[confirmed], *_effects(estimate, without, stderr, *ahead)
    )
    # A posterior with a law for its errors does not take its intervals from the constant variance.
    return found_all._replace(widening=1.0) if result.path else found_all


def _under_joint_fit(result: FitResult, refit: Refit) -> Outliers:
    """The outliers of a fit whose law of the errors judges which values are extreme."""
    if not (found := _implausible(result)):
        return NONE
    grid, positions = result.training.grid, np.sort(list(found))
    values = grid.values.copy()
    values[0, positions] = np.nan
    training = dataclasses.replace(result.training, grid=dataclasses.replace(grid, values=values))
    try:
        clean = FitResult(training, refit(training.data(result.estimate.mean)))
        mean, variance = clean.conditional.interpolate()
    except ValueError:  # too little is left to fit
        return _unmeasured(found)
    gaps = np.flatnonzero(np.isnan(values[0]))
    z = (result.data.y[gaps] - mean) / np.sqrt(variance * clean.relative_variances[gaps])
    if not (confirmed := np.abs(z) >= _SUSPECT).any():
        return NONE
    ahead = (
        _next(fit.conditional, fit.estimate, fit.data.clock, fit.path) for fit in (result, clean)
    )
    robust = clean.with_robust_errors()
    effects = _effects(result.estimate, clean.estimate, robust.estimate.d_stderr, *ahead)
    return Outliers(gaps[confirmed], z[confirmed], *effects, _most_moved(result, robust))


def _most_moved(result: FitResult, clean: FitResult) -> tuple[str, float, float] | None:
    """The parameter of the errors' law that two fits most differ in, if by two standard errors."""
    (names, without, covariance), own = clean.parameters, result.parameters
    within = dict(zip(own.names, own.values, strict=True))
    shifts = {
        (name, value, within[name]): abs(value - within[name]) / stderr
        for name, value, stderr in zip(names, without, np.sqrt(covariance.diagonal()), strict=True)
        if name in result.estimate.shocks.labels and abs(value - within[name]) > 2 * stderr
    }
    return max(shifts, key=shifts.__getitem__, default=None)


def _implausible(result: FitResult) -> Found:
    """The codes, or else the values that the fitted variance and tails would hardly ever give."""
    model, scores = result.conditional, np.nan_to_num(result.residuals)
    rows = np.flatnonzero(np.abs(scores) >= -ndtri(LEVEL / 2 / model.sample.n_obs))
    return _codes(model) or {model.sample.span.start + int(row): scores[row] for row in rows}


def has_new_extremes(result: FitResult, first: int) -> bool:
    """Whether a value from this position on is a code, or is extreme under the model."""
    model = result.conditional
    if result.estimate.is_joint:
        return max(_implausible(result), default=-1) >= first
    if max(_codes(model), default=-1) >= first:
        return True
    z = _robust_z(model.quick_residuals, _SUSPECT)[max(first - model.sample.span.start, 0) :]
    return bool((np.abs(z) >= _SUSPECT).any()) and max(_extremes(model) or [-1]) >= first


def _codes(model: Conditional) -> Found:
    span, errors = model.sample.span, math.sqrt(model.sigma2) * model.quick_residuals
    rows = span.start + code_rows(model.y[span], errors)
    middle = np.nanmean(np.delete(model.y, rows)) if len(rows) else 0.0
    return {int(row): math.copysign(math.inf, model.y[row] - middle) for row in rows}


def _unmeasured(found: Found) -> Outliers:
    """Report values as outliers of infinite size, when too little is left to measure them by."""
    positions = np.sort(list(found))
    signs = np.sign([found[position] for position in positions])
    return Outliers(positions, signs * np.inf, d_shift=math.inf)


def _most(n: int) -> float:
    return max(3, _MAX_SHARE * n)


def _centre_and_scale(x: Array) -> tuple[Array, Array]:
    """The median of each series and its median absolute deviation, from a few thousand values."""
    seen = np.sort(x[..., :: 1 + x.shape[-1] // 4_000])
    middle = slice(seen.shape[-1] // 2, seen.shape[-1] // 2 + 1)
    return seen[..., middle], np.sort(np.abs(seen - seen[..., middle]))[..., middle] / _MEDIAN_SIZE


def _robust_z(x: Array, threshold: float) -> Array:
    """Standardise x by its median and its median absolute deviation.

    The values beyond the threshold are also measured against their neighbours.
    """
    (centre,), (scale,) = _centre_and_scale(x[~np.isnan(x)])
    centred = x - centre
    sizes = np.abs(centred)
    rounding = 1e-9 * np.fmax.reduce(sizes)
    if scale <= rounding:  # most values are the same, as in counts of rare events
        scale = max(np.nanquantile(sizes, 1 - _MAX_SHARE / 2) / 1.8, rounding, 1e-300)
    z = centred / scale
    if len(far := np.flatnonzero(np.abs(z) > threshold)):
        padded = np.pad(sizes, _NEIGHBOURS, constant_values=np.nan)
        around = np.sort(padded[far[:, None] + np.arange(2 * _NEIGHBOURS + 1)])
        local = around[np.arange(len(far)), (np.sum(~np.isnan(around), axis=1) - 1) // 2]
        z[far] = centred[far] / np.clip(local / _MEDIAN_SIZE, scale, _TURBULENCE * scale)
    return z


def _likeliest(model: Conditional, found: Found | None) -> Found | None:
    """Choose among ``found`` and the extremes under white noise and under a random walk.

    No outlier has bent those two models. The best set leaves the least variance under any of the
    three models, with a penalty for each value in it.
    """
    processes = [model.process, *(Process(FractionalNoise(d)) for d in (0.0, 1.0))]
    options = [
        found,
        *(_extremes(Conditional(p, 1.0, model.y, model.design)) for p in processes[1:]),
    ]
    distinct = {frozenset(option): option for option in options if option is not None}
    floor = (1e-12 * np.nanmax(np.abs(model.y))) ** 2

    def cost(option: Found) -> float:
        y = model.y.copy()
        y[list(option)] = np.nan
        variances = [Conditional(p, 1.0, y, model.design).regression.sigma2() for p in processes]
        return model.sample.n_obs * math.log(max(min(variances), floor)) + _SUSPECT**2 * len(option)

    return (
        min(distinct.values(), key=cost)
        if len(distinct) > 1
        else next(iter(distinct.values()), None)
    )


def _extremes(model: Conditional) -> Found | None:
    """Return the z of each extreme value by position, or None if too many are extreme.

    The largest are removed first, since each taints its neighbours.
    """
    found: Found = {}
    for _ in range(_MAX_ROUNDS):
        z = np.nan_to_num(_robust_z(_interpolation_errors(model), EXTREME))
        sizes = np.abs(z)
        if sizes.max() < EXTREME:
            return found
        taken: list[int] = []
        reach = model.process.differences.order + _NEIGHBOURS
        far = np.flatnonzero(sizes >= max(EXTREME, 0.3 * sizes.max()))
        for row in far[np.argsort(-sizes[far])][:200].tolist():
            if all(
                abs(row - other) > reach or sizes[row] > 0.999 * sizes[other] for other in taken
            ):
                taken.append(row)
        found |= {model.sample.span.start + row: float(z[row]) for row in taken}
        y = model.y.copy()
        y[list(found)] = np.nan
        if len(found) > _most(model.sample.n_obs + len(found)):
            return None
        try:
            model = Conditional(model.process, model.sigma2, y, model.design)
        except ValueError:
            return None
        if model.sample.is_exact or np.nanmin(y) == np.nanmax(y):
            return found
    return None


def _interpolation_errors(model: Conditional) -> Array:
    """The standardised error of interpolating each value from all the others.

    It is ``(Q x)[t] / sqrt(Q[t, t])`` for the noise x, with Q the precision matrix of the levels.
    The diagonal of Q follows from its first column (Gohberg and Semencul 1972).
    """
    sample = model.sample
    levels = np.vstack([np.eye(1, len(sample.y)), model.noise()])
    first, products = model.whitening(levels).precision_products()
    diagonal = np.cumsum(first**2 - np.append(0.0, first[:0:-1]) ** 2) / first[0]
    return np.where(sample.observed, products / np.sqrt(np.maximum(diagonal, 1e-12)), np.nan)


def _may_matter(found: Found, model: Conditional) -> bool:
    """Whether the outliers are late enough to move a forecast, or large enough to move d.

    An outlier of size z moves d by at most about ``z^2 / sqrt(n)`` standard errors.
    """
    near_end = model.sample.span.stop - 3 * _NEIGHBOURS - 2 * max(model.process.periods, default=0)
    return (
        max(found) >= near_end or sum(z * z for z in found.values()) > math.sqrt(len(model.y)) / 2
    )


def _effects(
    estimate: Estimate, without: Estimate, stderr: float, forecast: Array, cleaned: Array
) -> tuple[float, float, float, float]:
    """The last fields of `Outliers`, from the fits with and without them and their `_next`."""
    d_shift = abs(estimate.d - without.d) / (stderr if stderr > 0 else _USUAL_STDERR)
    shift = abs(forecast[0] - cleaned[0]) / cleaned[1]
    return without.d, d_shift, float(shift), float(forecast[2] / cleaned[2])


def _next(
    model: Conditional, estimate: Estimate, clock: Clock, path: VariancePath | None = None
) -> Array:
    """The next value's mean, standard deviation and 95% reach, with the regressors as they were."""
    terms = estimate.mean.columns(np.array([len(model.y)]), clock)
    law = model.forecast(np.vstack([terms, model.design[estimate.mean.size :, -1:]]))
    deviation = math.sqrt(
        law.variance()[0] * (Outlook(path, 1, clock).variances[-1] if path else 1)
    )
    reach = (path.shocks if path else Shocks()).tails.quantiles(np.array(0.975))
    return np.array([law.mean[0], deviation, deviation * reach])

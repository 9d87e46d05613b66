"""The harmonics of each period, chosen by BIC under long-memory noise."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from scipy.special import ndtri

from skfima._inference.data import RegressionData
from skfima._inference.exact import Effort, ExactLikelihood
from skfima._inference.search.starts import whittle_modes
from skfima._inference.selection.criteria import Criteria
from skfima._input.parameters import check_cells
from skfima._input.seasons import SeasonRequest
from skfima._limits import MAX_CELLS, MAX_HARMONICS
from skfima._model.differences import Differences
from skfima._model.mean import MeanTerms, Wave, waves_of
from skfima._model.noise import stationary_diffs
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._solvers.algebra import orthogonalise, triangle_of
from skfima._solvers.choice import regress
from skfima._solvers.conditional import Conditional
from skfima._typing import Array

Counts = dict[float, int]
"""The number of harmonics of each period."""

Excesses = dict[float, dict[int, float]]
"""For each period, the BIC of each count less that of the best."""

# This many harmonics of a period are tried first, and twice as many while over half are wanted.
_FIRST_TRY = 12
# From this many values on, the noise has an AR term.
_AR_FROM = 40
# Counts this near to the best BIC are compared again, each with its own noise.
_CLOSE = 4.0
# Refitting the noise of a long series does not overturn a gain in BIC of this size.
_DECISIVE = 40.0
_LONG = 500
# A period that was taken from the index has to pass a test of this size.
_UNASKED_LEVEL = 0.004
_D_RANGE = (-0.45, 2.4)


def with_harmonics(data: RegressionData, request: SeasonRequest) -> RegressionData:
    """Add to data that have no harmonics those that were asked for, or that BIC chooses."""
    if not request.counts:
        return data
    observed = np.flatnonzero(~np.isnan(data.y))
    if (span := observed[-1] - observed[0] + 1) < (longest := max(request.counts)):
        if not request.from_index:
            raise ValueError(
                f"The series is too short for a period of {longest:g}: it spans {span:,} steps, "
                "less than one cycle. Leave that period out of seasons, or use a longer series."
            )
        return data
    given = {period: count for period, count in request.counts.items() if count is not None}
    fixed = _with_counts(data, given)
    is_open = len(given) < len(request.counts) and fixed.most_diffs(4) >= 2
    if not is_open or fixed.differenced(0).is_exact:
        return fixed
    periods = [period for period in request.counts if period not in given]
    counts, tables = _best_counts(data, given, periods)
    # BIC takes a false harmonic with a probability of about 1 / n.
    margin = -2 * math.log(min(_UNASKED_LEVEL * data.n_observed, 1.0)) if request.from_index else 0
    for period, excess in tables.items():
        close = sorted((k for k in excess if excess[k] < _CLOSE), key=excess.__getitem__)[:3]
        if counts[period] and (excess[0] < _DECISIVE or data.n_observed < _LONG):
            close = list(dict.fromkeys([*close, 0]))
        if counts[period] and len(close) > 1:
            bics = _refitted_bics([_with_counts(data, counts | {period: k}) for k in close])
            counts[period] = close[np.argmin(bics + margin * np.sign(close))]
    return _with_counts(data, counts)


def less_harmonics(data: RegressionData, kept: tuple[Wave, ...] = ()) -> RegressionData:
    """Subtract from y the fit of its harmonics but the ``kept`` ones, which stay as terms.

    Their coefficients hardly depend on the noise, so a search need not whiten them at each step.
    """
    if kept == data.mean.waves:
        return data
    noise, waves = rough_noise(data), slice(data.mean.n_trend, data.mean.size)
    coefficients = np.nan_to_num(Conditional(noise, 1.0, data.y, data.design).coefficients[waves])
    is_held = np.array([wave not in kept for wave in data.mean.waves])
    y = data.y - (coefficients * is_held) @ data.design[waves]
    return data.with_values(y).with_terms(data.mean._replace(waves=kept))


def has_seasonal_correlation(data: RegressionData, period: int) -> bool:
    """Whether the noise leaves a positive autocorrelation at this lag, as a moving season does."""
    noise = rough_noise(data)
    n_diffs = data.binned_whittle(2).n_diffs
    frequencies, power = data.residuals(n_diffs).periodogram(fill=True)
    white = power / noise.spectrum(frequencies) / Differences(n_diffs).gain(frequencies)
    if not white.any():  # y is a polynomial
        return False
    z = math.sqrt(data.n_observed) * (white @ np.cos(period * frequencies)) / white.sum()
    return bool(z > max(math.sqrt(math.log(data.n_observed)), -ndtri(_UNASKED_LEVEL)))


def _with_counts(data: RegressionData, counts: Mapping[float, int]) -> RegressionData:
    """Give the data these harmonics, except any that other terms or a shorter period explain."""
    waves = tuple(wave for period in sorted(counts) for wave in waves_of(period, counts[period]))
    new = MeanTerms("n", waves).after_differences(data.seasonal_lags)
    if len(counts) > 1 or len(data.regressors) or data.n_observed < len(data.y):
        check_cells("The harmonics", new.size, len(data.y))
        observed = np.flatnonzero(~np.isnan(data.y))
        columns = np.vstack([data.design[:, observed], new.columns(observed, data.clock)])
        floors = np.full(len(columns), 1e-6 * math.sqrt(len(observed)))
        floors[: len(data.design)] = 1e-13 * np.linalg.norm(columns[: len(data.design)], axis=1)
        kept = orthogonalise(columns, floors)[1][len(data.design) :]
        new = new._replace(waves=tuple(itertools.compress(new.waves, kept)))
    return data.with_terms(data.mean._replace(waves=new.waves))


def _noise_model(data: RegressionData) -> Specification:
    """The noise under which harmonics are chosen: ARFIMA(1,d,0), with no AR term if y is short.

    Its spectrum can bend, but cannot peak at a cycle.
    """
    spec = Specification.of(ar=int(data.n_observed >= _AR_FROM))
    return spec.with_seasons([(0, 1, 0, lag) for lag in data.seasonal_lags])


def rough_noise(data: RegressionData) -> Process:
    """Estimate the noise by the binned Whittle likelihood."""
    spec = _noise_model(data)
    if data.differenced(0).is_exact:
        return spec.without_memory()
    return spec.process(whittle_modes(data.binned_whittle(2), Space(spec, DRange(*_D_RANGE)))[0])


def _best_counts(
    data: RegressionData, given: Counts, periods: list[float]
) -> tuple[Counts, Excesses]:
    """Return the counts that BIC chooses under the fullest model's noise, and their `Excesses`."""
    room = min((data.most_diffs(0) + 2) // 2, MAX_CELLS // (10 * len(data.y)))
    most = {period: min(int(period // 2), MAX_HARMONICS) for period in periods}
    wanted, tried = dict.fromkeys(periods, _FIRST_TRY), None
    while tried != (wider := _within(room, given, {p: min(wanted[p], most[p]) for p in periods})):
        tried = wider
        counts, tables = _nested_choice(_with_counts(data, tried), tried, periods)
        wanted = {p: wanted[p] * (2 if 2 * counts[p] > wanted[p] else 1) for p in periods}
    return counts, tables


def _within(room: int, given: Counts, counts: Counts) -> Counts:
    """Merge ``given`` and ``counts``, lowering the largest of ``counts`` until the columns fit."""
    while any(counts.values()):
        if sum(2 * k - (2 * k == period) for period, k in (given | counts).items()) <= room:
            break
        counts[max(counts, key=counts.__getitem__)] -= 1
    return given | counts


def _nested_choice(
    fullest: RegressionData, tried: Counts, periods: list[float]
) -> tuple[Counts, Excesses]:
    """Choose each period's count by BIC, and return the counts and their `Excesses`.

    The regression on the fullest model gives the residual sum of squares of every smaller one.
    """
    noise = rough_noise(fullest)
    sample = fullest.differenced(noise.n_diffs)
    fit = regress(sample, noise)
    whitened = fit.triangle[fit.n_missing :, fit.n_missing :].T
    terms = [None] * fullest.mean.n_trend + [*fullest.mean.waves] + [None] * len(fullest.regressors)
    waves = list(itertools.compress(terms, sample.identified))
    # This is the rounding error of a sum of squares, for a count that fits exactly.
    floor = 1e-24 * float(sample.y @ sample.y)

    counts, tables = dict(tried), {}
    for period in periods * min(len(periods), 2):
        own = {i: wave.harmonic for i, wave in enumerate(waves) if wave and wave.period == period}
        others = [
            i
            for i, wave in enumerate(waves)
            if i not in own and (wave is None or wave.harmonic <= counts[wave.period])
        ]
        effects = triangle_of(whitened[[*others, *own, -1]])[len(others) :, -1]
        squares = np.maximum(np.cumsum(effects[::-1] ** 2)[::-1], floor)
        bic = fit.n_obs * np.log(squares) + np.arange(len(squares)) * math.log(fit.n_obs)
        sizes = {0: 0} | {harmonic: size for size, harmonic in enumerate(own.values(), 1)}
        counts[period] = min(sizes, key=lambda harmonic: bic[sizes[harmonic]])
        tables[period] = {k: bic[size] - bic[sizes[counts[period]]] for k, size in sizes.items()}
    return counts, tables


def _refitted_bics(models: list[RegressionData]) -> Array:
    """The BIC of each model with its own noise, by the exact likelihood of the same differences."""
    if any(are_exact := [data.differenced(0).is_exact for data in models]):
        return np.where(are_exact, [data.mean.size for data in models], np.inf)
    n_diffs = min(max(1, stationary_diffs(rough_noise(models[0]).d + 0.2)), 2)
    spec, d_range = _noise_model(models[0]), (_D_RANGE[0], n_diffs + 0.45)

    def bic(data: RegressionData) -> float:
        likelihood = ExactLikelihood(data, n_diffs, effort=Effort.ONE_START)
        loglik = likelihood.modes(spec, d_range)[0].loglik
        return Criteria.of(loglik, data.mean.size, data.n_observed).bic

    return np.array([bic(data) for data in models])

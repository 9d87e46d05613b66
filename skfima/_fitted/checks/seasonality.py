"""A test for a cycle in the residuals, and the period to name for it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import ndtr

from skfima._fitted.checks.peaks import Peak, Spectrum, first_row
from skfima._fitted.checks.residuals import (
    DECISIVE,
    LEVEL,
    Verdict,
    quoted,
    standardised_correlations,
)
from skfima._fitted.result import FitResult
from skfima._inference.data import RegressionData
from skfima._limits import MAX_PERIOD
from skfima._model.mean import Wave, waves_of
from skfima._typing import Array
from skfima._warnings import passing
from skfima.exceptions import Remedy

# Residuals whose first autocorrelation is above this are taken not to be stationary.
_WANDERING = 0.8
# Harmonics above this one lie so close together that any peak is beside one.
_LOW_HARMONICS = 12
# A peak within this many Fourier frequencies of a harmonic belongs to it.
_SIDEBAND = 3.5
# A cycle of steady phase holds at least this share of the power about its peak.
_STEADY = 0.9
USUAL_PERIODS = (4, 7, 12, 24, 52.18, 168, 365.25)


class Cycle(NamedTuple):
    """The strongest sign of a season in some residuals."""

    verdict: Verdict
    period: float = 0
    harmonic: int = 0
    """The harmonic of the period that the peak is at; 0 if the sign is a correlation."""
    is_sideband: bool = False
    """Whether the peak lies beside a harmonic that was fitted."""

    @property
    def pvalue(self) -> float:
        return self.verdict.pvalue

    @property
    def is_moving(self) -> bool:
        """Whether fixed harmonics cannot explain the cycle."""
        return self.is_sideband or not self.harmonic


def cycle_left_by(
    result: FitResult, periods: Sequence[float], given: Sequence[float], is_too_smooth: bool
) -> Cycle:
    """The strongest cycle in a fit's residuals.

    The index suggests the ``periods``, and the caller has named the ``given`` ones.
    ``is_too_smooth`` says that the fit is known to have taken too few differences.
    """
    estimate, clock, span = result.estimate, result.data.clock, result.conditional.sample.span
    positions = np.arange(len(result.data.y))[span]
    removed = (wave for lag in estimate.spec.seasonal_lags for wave in waves_of(lag, lag // 2))
    waves, given = (*estimate.mean.waves, *removed), [*given, *estimate.spec.periods]
    residuals, is_white = result.residuals, estimate.method.models_short_memory
    if is_too_smooth or _wanders(residuals):
        # The residuals are differenced, or a slow swing would pass for a cycle.
        residuals = np.diff(residuals, prepend=np.nan)
    if slipping := [period for period in periods if clock.slips(period)]:
        cycle = _calendar_cycle(residuals, clock.slots(positions), slipping, waves)
        if cycle.pvalue < DECISIVE:
            return cycle
    cycle = strongest_cycle(residuals, periods, is_white, waves, given)
    if len(clock.closed) and cycle.period and not clock.follows(cycle.period):
        # Such a period is counted in steps, and a closed slot is none.
        residuals = residuals[~np.isin(positions, clock.closed)]
        cycle = strongest_cycle(residuals, periods, is_white, waves, given)
    return cycle


def _wanders(residuals: Array) -> Array:
    e = np.where(np.isnan(residuals), 0.0, residuals)
    return np.vecdot(e[..., 1:], e[..., :-1]) > _WANDERING * np.vecdot(e, e)


def may_have_cycle(
    residuals: Array, data: RegressionData, periods: Sequence[float], is_white: bool
) -> Array:
    """A mask of the rows of residuals in which `cycle_left_by` might find a significant cycle."""
    flagged = _wanders(residuals) | (Spectrum(residuals).peaks(periods)[0] < LEVEL).any(axis=1)
    if slipping := [period for period in periods if data.clock.slips(period)]:
        slots = data.clock.slots(np.arange(len(data.y))[data.differenced(0).span])
        flagged |= (_by_slot(residuals, slots).harmonics(slipping)[0] < DECISIVE).any(axis=1)
    if is_white and (lags := _lags_of(periods, residuals.shape[1])):
        flagged |= _correlation_test(residuals, lags)[1] < LEVEL
    return flagged


def _lags_of(periods: Sequence[float], n: int) -> list[int]:
    return [p for p in periods if isinstance(p, int) and p <= min(MAX_PERIOD, n / 3)]


def strongest_cycle(
    residuals: Array,
    periods: Sequence[float],
    is_white: bool,
    waves: Sequence[Wave] = (),
    given: Sequence[float] = (),
) -> Cycle:
    """Find the most significant cycle in the residuals, and the period to name for it.

    The index suggests the ``periods``, the caller has named the ``given`` ones, and the model
    explains the ``waves``. Unless ``is_white``, the residuals may still have short memory.
    """
    spectrum = Spectrum(residuals)
    cycle = _highest_cycle(spectrum, first_row(spectrum.peaks(periods)), periods, waves, given)
    lags = _lags_of(periods, spectrum.n)
    if is_white and lags and cycle.pvalue >= DECISIVE:
        return min(cycle, _seasonal_correlation(residuals, lags), key=lambda each: each.pvalue)
    return cycle


def _calendar_cycle(
    residuals: Array, slots: Array, periods: Sequence[float], waves: Sequence[Wave]
) -> Cycle:
    """Find the strongest cycle of these periods, with time counted in the calendar's slots."""
    spectrum = _by_slot(residuals, slots)
    return _highest_cycle(spectrum, first_row(spectrum.harmonics(periods)), periods, waves, ())


def _by_slot(residuals: Array, slots: Array) -> Spectrum:
    """The spectrum with each residual at its open slot, so that no holiday shifts the phase."""
    spread = np.full((*residuals.shape[:-1], slots[-1] - slots[0] + 1), np.nan)
    spread[..., slots - slots[0]] = residuals
    return Spectrum(spread)


def is_steady(residuals: Array, cycle: Cycle) -> bool:
    """Whether a calendar has this period, or one sinusoid explains the power about its peak."""
    if cycle.period in USUAL_PERIODS:
        return True
    spectrum, seen = Spectrum(residuals), ~np.isnan(residuals)
    cycles = spectrum.refined(min(cycle.harmonic / cycle.period, 0.5) * spectrum.n)
    x = np.where(seen, residuals - residuals[seen].mean(), 0.0)
    angles = 2 * np.pi * cycles / spectrum.n * np.arange(spectrum.n)
    wave = np.array([np.sin(angles), np.cos(angles)]) * seen
    left = x - np.linalg.lstsq(wave.T, x)[0] @ wave
    band = slice(max(math.ceil(cycles - _SIDEBAND), 1), math.ceil(cycles + _SIDEBAND))
    before, after = np.sum(np.abs(fft.rfft([x, left])[:, band]) ** 2, axis=1)
    return bool(1 - after / before >= _STEADY)


def out_of_step(lag: int) -> Verdict:
    evidence = (
        f"The seasonal difference counts {lag} rows, so after a label at a closed time it joins "
        "different seasons."
    )
    remedies = (
        passing(seasonal_order=None, seasons=lag),
        Remedy("drop the rows at closed times"),
    )
    return Verdict(math.inf, 0.0, evidence, remedies)


def _highest_cycle(
    spectrum: Spectrum,
    peaks: list[Peak],
    periods: Sequence[float],
    waves: Sequence[Wave],
    given: Sequence[float],
) -> Cycle:
    best = min(peaks, default=Peak(1.0, 0.0, 0.0))
    if best.pvalue >= 0.05:
        return Cycle(Verdict(best.ratio, best.pvalue))
    frequency, own = best.cycles / spectrum.n, [*given, *(wave.period for wave in waves)]

    def is_beside(period: float, harmonic: int) -> bool:
        return abs(frequency - harmonic / period) < min(_SIDEBAND / spectrum.n, 0.3 / period)

    for period, harmonic, _ in waves:
        if is_beside(period, harmonic):
            evidence = (
                f"The cycle of period {period:g} changes over time, and the model does not "
                f"follow it (a peak is left beside harmonic {harmonic}, {quoted(best.pvalue)})."
            )
            return Cycle(Verdict(best.ratio, best.pvalue, evidence), period, harmonic, True)
    nearest = {period: max(round(frequency * period), 1) for period in sorted(own)}
    near = [(p, k) for p, k in nearest.items() if k <= _LOW_HARMONICS and is_beside(p, k)]
    clear = [peak.cycles for peak in peaks if peak.pvalue <= max(best.pvalue, LEVEL)]
    period, harmonic = near[0] if near else _period(spectrum, best.cycles, clear, [*own, *periods])
    what = f"harmonic {harmonic} of its period" if period in own else "a cycle of period"
    evidence = (
        f"The series has {what} {period:g} that the model leaves out (a peak "
        f"{best.ratio:.0f} times the spectrum beside it, {quoted(best.pvalue)})."
    )
    return Cycle(Verdict(best.ratio, best.pvalue, evidence), period, harmonic)


def _most_harmonics(period: float) -> float:
    """The highest harmonic that a peak is put down to. Higher ones lie too close to miss any."""
    return max(_LOW_HARMONICS, min(period, 168) / 2)


def _correlation_test(residuals: Array, lags: list[int]) -> tuple[Array, Array]:
    """The z of the correlation at each lag, and the p-value of the highest."""
    z = standardised_correlations(residuals, np.array(lags))[0]
    return z, np.minimum(4 * len(lags) * ndtr(-z.max(axis=-1)), 1.0)


def _seasonal_correlation(residuals: Array, lags: list[int]) -> Cycle:
    z, chance = _correlation_test(residuals, lags)
    lag, pvalue = lags[z.argmax()], float(chance)
    evidence = (
        f"The residuals are correlated a period of {lag} apart (z = {z.max():.1f}, "
        f"{quoted(pvalue)}), as when a seasonal pattern changes over time."
    )
    return Cycle(Verdict(float(z.max()), pvalue, evidence), lag)


def _period(
    spectrum: Spectrum, strongest: float, clear: list[float], known: Sequence[float]
) -> tuple[float, int]:
    """The period of which the strongest peak is a harmonic, and which harmonic."""
    n, cycles = spectrum.n, spectrum.refined(strongest)

    def misses(peak: float, period: float) -> float:
        return abs(peak - max(round(peak * period / n), 1) * n / period)

    for period in sorted(known):
        harmonic = round(strongest * period / n)
        if misses(strongest, period) < 0.6 and harmonic <= _most_harmonics(period):
            return period, max(harmonic, 1)
    # The fundamental explains the most peaks, with the fewest harmonics.
    options = [n / cycles * k for k in range(1, 7) if cycles / k >= min(4, n / 36)]
    period = max(options or [n / cycles], key=lambda p: sum(misses(c, p) < 0.6 for c in clear))
    harmonic = round(cycles * period / n)
    for plain in (*USUAL_PERIODS, round(period)):
        if abs(harmonic * n / plain - cycles) < 0.2:
            return plain, harmonic
    return round(float(period), max(1, math.ceil(math.log10(cycles / period)) + 2)), harmonic

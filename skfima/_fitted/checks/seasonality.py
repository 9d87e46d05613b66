"""A test for a cycle in the residuals, and the period to name for it.

A cycle is an ordinate of the periodogram that stands far above its neighbours (Fisher 1929). The
neighbours' median is the measure, so that a broad peak of short memory does not count.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

from skfima._fitted.checks.residuals import (
    DECISIVE,
    LEVEL,
    Verdict,
    quoted,
    standardised_correlations,
)
from skfima._fitted.result import FitResult
from skfima._limits import MAX_PERIOD
from skfima._model.mean import Wave, waves_of
from skfima._typing import Array
from skfima._warnings import passing
from skfima.exceptions import Remedy

# An ordinate is compared with this many neighbours on each side.
_NEIGHBOURS = 20
_CANDIDATES = 6
# A period that the index does not suggest has to show this many cycles, or in a short series fewer.
_LOWEST, _LOWEST_IF_SHORT, _SHORT = 5, 2.9, 200
# Residuals whose first autocorrelation is above this are taken not to be stationary.
_WANDERING = 0.8
# Harmonics above this one lie so close together that any peak is beside one.
_LOW_HARMONICS = 12
# A peak within this many Fourier frequencies of a harmonic belongs to it.
_SIDEBAND = 3.5
USUAL_PERIODS = (4, 7, 12, 24, 52.18, 168, 365.25)


class _Peak(NamedTuple):
    pvalue: float
    ratio: float
    cycles: float
    """The frequency of the peak, in cycles over the length of the series."""


class _Spectrum:
    """The periodogram, at the Fourier frequencies and about midway between them."""

    def __init__(self, residuals: Array) -> None:
        self.n, seen = len(residuals), ~np.isnan(residuals)
        self._x = np.where(seen, residuals - residuals[seen].mean(), 0.0)
        size = 2 * fft.next_fast_len(self.n, real=True)
        self._power, self._step = np.abs(fft.rfft(self._x, size)) ** 2, self.n / size

    def at(self, cycles: float) -> float:
        angles = 2 * np.pi * cycles / self.n * np.arange(self.n)
        return float((self._x @ np.cos(angles)) ** 2 + (self._x @ np.sin(angles)) ** 2)

    def peak(self, index: int, n_tests: float, is_known: bool = False) -> _Peak:
        """Test the ordinate at this index against the median of its neighbours.

        The chance of so high a ratio to that median is a product over the ranks (Rényi 1953).
        """
        reach = _NEIGHBOURS if is_known or self.n < _SHORT else min(_NEIGHBOURS, index // 2 - 1)
        # The neighbours are the Fourier frequencies on each side, from the second nearest on. The
        # lowest frequencies are left out.
        below = self._power[2 + index % 2 : max(index - 3, 0) : 2][::-1][: max(reach, 0)]
        above = self._power[index + 4 :: 2][: max(reach, 0)]
        around = sorted(below.tolist() + above.tolist())
        if not (rank := (len(around) + 1) // 2):
            return _Peak(1.0, 0.0, index * self._step)
        ratio = float(self._power[index] / (around[rank - 1] + 1e-300))
        # At half a cycle a step, the ordinate has one degree of freedom and not two.
        is_real = len(self._power) - index <= 2
        counts, scaled = range(len(around), len(around) - rank, -1), ratio / (1 + is_real)
        chance = math.prod([count / (count + scaled) for count in counts])
        return _Peak(min(n_tests * chance, 1.0), ratio, index * self._step)

    def highest(self, n_tests: float) -> list[_Peak]:
        """The ordinates that stand highest above the median of their stretch."""
        power, width = self._power, 4 * _NEIGHBOURS
        ratios = power.copy()
        if count := len(power) // width:
            medians = np.sort(power[: count * width].reshape(count, width)[:, ::2])[:, width // 4]
            centres = width * (np.arange(count) + 0.5)
            ratios /= np.interp(np.arange(len(power)), centres, medians) + 1e-300
        ratios[: math.ceil((_LOWEST if self.n >= _SHORT else _LOWEST_IF_SHORT) / self._step)] = 0.0
        peaks = []
        for _ in range(_CANDIDATES):
            if not ratios[index := int(ratios.argmax())]:
                break
            ratios[max(index - 4, 0) : index + 5] = 0.0
            peaks.append(self.peak(index, n_tests))
            if min(peaks).pvalue == 1 and len(peaks) > 1:
                break
        return peaks

    def harmonics(self, period: float, n_periods: int) -> list[_Peak]:
        count = min(int(period // 2), 3)
        indexes = (round(k * self.n / period / self._step) for k in range(1, count + 1))
        tests = 4 * n_periods * count
        return [self.peak(min(i, len(self._power) - 1), tests, is_known=True) for i in indexes]

    def refined(self, cycles: float) -> float:
        bounds = cycles - 0.5, min(cycles + 0.5, self.n / 2)
        return float(minimize_scalar(lambda c: -self.at(c), bounds=bounds).x)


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
    lag, positions = estimate.spec.seasonal_lag, np.arange(len(result.data.y))[span]
    waves = (*estimate.mean.waves, *waves_of(lag, lag // 2))
    given = [*given, *[estimate.spec.period] * bool(estimate.spec.period)]
    residuals, is_white = result.conditional.quick_residuals, estimate.method.models_short_memory
    e = np.nan_to_num(residuals)
    if is_too_smooth or e[1:] @ e[:-1] > _WANDERING * (e @ e):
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
    spectrum = _Spectrum(residuals)
    peaks = spectrum.highest(spectrum.n * (2 if periods else 1))
    peaks += [peak for period in periods for peak in spectrum.harmonics(period, len(periods))]
    cycle = _highest_cycle(spectrum, peaks, periods, waves, given)
    lags = [p for p in periods if isinstance(p, int) and p <= min(MAX_PERIOD, spectrum.n / 3)]
    if is_white and lags and cycle.pvalue >= DECISIVE:
        return min(cycle, _seasonal_correlation(residuals, lags), key=lambda each: each.pvalue)
    return cycle


def _calendar_cycle(
    residuals: Array, slots: Array, periods: Sequence[float], waves: Sequence[Wave]
) -> Cycle:
    """Find the strongest cycle of these periods, with time counted in the calendar's slots.

    Each residual is put at its open slot, so that a holiday does not shift the phase.
    """
    spread = np.full(slots[-1] - slots[0] + 1, np.nan)
    spread[slots - slots[0]] = residuals
    spectrum = _Spectrum(spread)
    peaks = [peak for period in periods for peak in spectrum.harmonics(period, len(periods))]
    return _highest_cycle(spectrum, peaks, periods, waves, ())


def steady_share(residuals: Array, cycle: Cycle) -> float:
    """The share of the power in the band about this peak that one sinusoid explains."""
    spectrum, seen = _Spectrum(residuals), ~np.isnan(residuals)
    cycles = spectrum.refined(min(cycle.harmonic / cycle.period, 0.5) * spectrum.n)
    x = np.where(seen, residuals - residuals[seen].mean(), 0.0)
    angles = 2 * np.pi * cycles / spectrum.n * np.arange(spectrum.n)
    wave = np.array([np.sin(angles), np.cos(angles)]) * seen
    left = x - np.linalg.lstsq(wave.T, x)[0] @ wave
    band = slice(max(math.ceil(cycles - _SIDEBAND), 1), math.ceil(cycles + _SIDEBAND))
    before, after = np.sum(np.abs(fft.rfft([x, left])[:, band]) ** 2, axis=1)
    return float(1 - after / before)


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
    spectrum: _Spectrum,
    peaks: list[_Peak],
    periods: Sequence[float],
    waves: Sequence[Wave],
    given: Sequence[float],
) -> Cycle:
    best = min(peaks, default=_Peak(1.0, 0.0, 0.0))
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


def _seasonal_correlation(residuals: Array, lags: list[int]) -> Cycle:
    z = standardised_correlations(residuals, np.array(lags))[0]
    lag, pvalue = lags[z.argmax()], min(4 * len(lags) * float(ndtr(-z.max())), 1.0)
    evidence = (
        f"The residuals are correlated a period of {lag} apart (z = {z.max():.1f}, "
        f"{quoted(pvalue)}), as when a seasonal pattern changes over time."
    )
    return Cycle(Verdict(float(z.max()), pvalue, evidence), lag)


def _period(
    spectrum: _Spectrum, strongest: float, clear: list[float], known: Sequence[float]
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

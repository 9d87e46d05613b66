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

from skfima._fitting.estimate import Estimate
from skfima._limits import MAX_PERIOD
from skfima._misfit.autocorrelation import standardised_correlations
from skfima._misfit.verdict import DECISIVE, LEVEL, Verdict, quoted
from skfima._typing import Array

_NEIGHBOURS = 20  # on each side
_CANDIDATES = 6
_LOWEST = 5  # cycles in the series, for a period that the index does not suggest
_USUAL = (4, 7, 12, 24, 52.18, 168, 365.25)


class _Peak(NamedTuple):
    pvalue: float
    ratio: float
    cycles: float
    """In the length of the series."""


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
        """The chance of such a ratio to the median of m neighbours is a product (Rényi 1953)."""
        reach = _NEIGHBOURS if is_known or self.n < 200 else min(_NEIGHBOURS, index // 2 - 1)
        # The Fourier frequencies on each side, from the second nearest on, but for the lowest.
        below = self._power[2 + index % 2 : max(index - 3, 0) : 2][::-1][: max(reach, 0)]
        above = self._power[index + 4 :: 2][: max(reach, 0)]
        around = sorted(below.tolist() + above.tolist())
        if not (rank := (len(around) + 1) // 2):
            return _Peak(1.0, 0.0, index * self._step)
        ratio = float(self._power[index] / (around[rank - 1] + 1e-300))
        is_real = len(self._power) - index <= 2  # at half a cycle a step, it has one degree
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
        ratios[: math.ceil(_LOWEST / self._step) if self.n >= 200 else 5] = 0.0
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


def seasonality(
    estimate: Estimate, residuals: Array, periods: Sequence[float], is_white: bool
) -> Verdict:
    """The index suggests the ``periods``. Unless ``is_white``, short memory may be left."""
    spectrum = _Spectrum(residuals)
    peaks = spectrum.highest(spectrum.n * (2 if periods else 1))
    peaks += [peak for period in periods for peak in spectrum.harmonics(period, len(periods))]
    verdict = _highest_cycle(estimate, spectrum, peaks, periods, is_white)
    lags = [p for p in periods if isinstance(p, int) and p <= min(MAX_PERIOD, spectrum.n / 3)]
    if is_white and lags and verdict.pvalue >= DECISIVE:
        return min(
            verdict, _seasonal_correlation(estimate, residuals, lags), key=lambda v: v.pvalue
        )
    return verdict


def calendar_cycle(
    estimate: Estimate, residuals: Array, slots: Array, periods: Sequence[float]
) -> Verdict:
    """Of these periods alone, with each residual at its open slot, so that holidays keep theirs."""
    spread = np.full(slots[-1] - slots[0] + 1, np.nan)
    spread[slots - slots[0]] = residuals
    spectrum = _Spectrum(spread)
    peaks = [peak for period in periods for peak in spectrum.harmonics(period, len(periods))]
    return _highest_cycle(estimate, spectrum, peaks, periods, is_white=False)


def out_of_step(lag: int) -> Verdict:
    evidence = (
        f"The seasonal difference counts {lag} rows, so after a holiday or an extra label it "
        "joins different seasons."
    )
    remedy = f"pass {{seasons}}={lag} in its place, or give each closed slot a row with NaN"
    return Verdict(math.inf, 0.0, evidence, (remedy,))


def _highest_cycle(
    estimate: Estimate,
    spectrum: _Spectrum,
    peaks: list[_Peak],
    periods: Sequence[float],
    is_white: bool,
) -> Verdict:
    best = min(peaks, default=_Peak(1.0, 0.0, 0.0))
    verdict = Verdict(best.ratio, best.pvalue)
    if best.pvalue < 0.05:
        clear = [peak.cycles for peak in peaks if peak.pvalue <= max(best.pvalue, LEVEL)]
        period, harmonic = _period(spectrum, best.cycles, clear, [*estimate.mean.seasons, *periods])
        evidence = (
            f"The series has a cycle of period {period:g} that the model leaves out (a peak "
            f"{best.ratio:.0f} times the spectrum beside it, {quoted(best.pvalue)}), and d = "
            f"{estimate.d:.2f} may be wrong for it."
        )
        remedies: tuple[str, ...] = (
            f"pass {{seasons}}={_seasons_argument(estimate, period, harmonic)}",
        )
        if moving := _fitted_period(estimate, best.cycles / spectrum.n, spectrum.n):
            evidence = (
                f"The cycle of period {moving:g} changes over time, which fixed harmonics cannot "
                f"follow (a peak is left beside them, {quoted(best.pvalue)})."
            )
            remedies = _for_moving_season(moving)
        elif period not in (*_USUAL, *periods) and estimate.spec.p < 2 and is_white:
            remedies = (f"{remedies[0]}. If it keeps no steady phase, use AutoARFIMA instead",)
        verdict = verdict._replace(evidence=evidence, remedies=remedies)
    return verdict


def _fitted_period(estimate: Estimate, frequency: float, n: int) -> float:
    """The period of a harmonic in the model that this frequency is a sideband of; or else 0."""
    for wave in estimate.mean.waves:
        if abs(frequency - wave.harmonic / wave.period) < min(3.5 / n, 0.3 / wave.period):
            return wave.period
    return 0


def _for_moving_season(period: float) -> tuple[str, ...]:
    if not isinstance(period, int) or period > MAX_PERIOD:
        return ("if it grows with the level, pass {boxcox}=0", "if it grows, take logarithms")
    order, growing = (0, 1, 1, period), "in its place, with boxcox=0 if it grows with the level"
    return (
        f"pass {{seasonal_order}}={order} {growing}",
        f"use ARFIMA(seasonal_order={order}) {growing}",
    )


def _seasonal_correlation(estimate: Estimate, residuals: Array, lags: list[int]) -> Verdict:
    z = standardised_correlations(residuals, np.array(lags))[0]
    lag, pvalue = lags[z.argmax()], min(4 * len(lags) * float(ndtr(-z.max())), 1.0)
    evidence = (
        f"The residuals are correlated a period of {lag} apart (z = {z.max():.1f}, "
        f"{quoted(pvalue)}), as when a seasonal pattern changes over time."
    )
    ar, n_diffs, ma, period = estimate.spec.seasonal_order or (0, 0, 0, lag)
    wider = (ar + 1, n_diffs, ma, lag) if period == lag and isinstance(ar, int) else (1, 0, 1, lag)
    remedies = (
        f"pass {{seasonal_order}}={wider}",
        f"use ARFIMA(seasonal_order={wider}) with the other terms as they are",
    )
    return Verdict(float(z.max()), pvalue, evidence, remedies)


def _period(
    spectrum: _Spectrum, strongest: float, clear: list[float], known: Sequence[float]
) -> tuple[float, int]:
    """The period of which the strongest peak is a harmonic, and which harmonic."""
    n, cycles = spectrum.n, spectrum.refined(strongest)

    def misses(peak: float, period: float) -> float:
        return abs(peak - max(round(peak * period / n), 1) * n / period)

    for period in sorted(known):
        harmonic = round(strongest * period / n)
        if misses(strongest, period) < 0.6 and harmonic <= max(12, min(period, 168) / 2):
            return period, max(harmonic, 1)
    # The fundamental explains the most peaks, with the fewest harmonics.
    options = [n / cycles * k for k in range(1, 7) if cycles / k >= min(4, n / 36)]
    period = max(options or [n / cycles], key=lambda p: sum(misses(c, p) < 0.6 for c in clear))
    harmonic = round(cycles * period / n)
    for plain in (*_USUAL, round(period)):
        if abs(harmonic * n / plain - cycles) < 0.2:
            return plain, harmonic
    return round(period, max(1, math.ceil(math.log10(cycles / period)) + 2)), harmonic


def _seasons_argument(estimate: Estimate, period: float, harmonic: int) -> str:
    """The value to pass, with the model's own periods kept, as a template."""
    seasons = estimate.mean.seasons
    if not seasons:
        return f"{period:g}"
    if period not in seasons:
        return str(sorted([*seasons, period]))
    more = min(max(harmonic, seasons[period] + 1), int(period // 2))
    return "{" + str(seasons | {period: more}) + "}"

"""The deterministic terms of the mean: a trend, and the sines and cosines of cycles."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from skfima._typing import Array

TREND_NAMES = {"n": [], "c": ["const"], "ct": ["const", "trend"]}


class Clock(NamedTuple):
    """The time of a cycle that is tied to the calendar, as a peak on Mondays is.

    A holiday is no step of the series, but the week runs on through it. A period that does not
    divide the calendar's, such as 252 trading days, is counted in steps. Both hold whether or not
    the model's grid has a position for the holiday.
    """

    cycle: int = 0
    """The number of open slots after which the calendar repeats; 0 if they are just the steps."""
    starts: Array = np.zeros(1, int)
    leads: Array = np.zeros(1, int)
    """The slots by which the calendar is ahead of the grid, from each of the ``starts`` on."""
    closed: Array = np.empty(0, int)
    """The positions that are closed slots, which only a grid for seasonal lags has."""

    @classmethod
    def of(cls, cycle: int, positions: Array, slots: Array) -> "Clock":
        """Build the clock from rising positions on the grid and the open slot of each."""
        leads = slots - positions
        changes = np.append(0, 1 + np.flatnonzero(np.diff(leads)))
        return cls(cycle, positions[changes], leads[changes] - leads[0])

    def follows(self, period: float) -> bool:
        """Whether a cycle of this period is tied to the calendar."""
        return self.cycle > 0 and self.cycle % period == 0

    def slips(self, period: float) -> bool:
        """Whether positions that lie this period apart can differ in their phase."""
        return self.follows(period) and bool((self.leads % period).any())

    def suits_lags(self, period: int) -> bool:
        """Whether lags of this period keep their phase, and have a position at each closed slot."""
        skips_slots = self.follows(period) and (np.diff(self.leads) > 0).any()
        return not (skips_slots or self.slips(period))

    def times(self, positions: Array, period: float) -> Array:
        """The time at each position, as a cycle of this period counts it."""
        if self.follows(period):
            return self.slots(positions) if self.slips(period) else positions
        return (
            positions - np.searchsorted(self.closed, positions) if len(self.closed) else positions
        )

    def slots(self, positions: Array) -> Array:
        return positions + self.leads[np.searchsorted(self.starts, positions, side="right") - 1]

    def since(self, start: int) -> "Clock":
        """Return the clock of a stretch that counts its positions from ``start``."""
        return self._replace(starts=self.starts - start, closed=self.closed - start)


STEPS = Clock()


class Wave(NamedTuple):
    """``sin`` or ``cos`` of ``2 pi harmonic t / period``, with t = 0 at the first row."""

    period: float
    harmonic: int
    function: str

    @property
    def label(self) -> str:
        return f"{self.function}({self.harmonic}/{self.period:.10g})"

    def at(self, positions: Array, clock: Clock, shift: float = 0) -> Array:
        """The wave at these positions, if the first row is at the time ``shift``."""
        times = clock.times(positions, self.period) + shift
        turns = (self.harmonic * times) % self.period / self.period
        return getattr(np, self.function)(2 * np.pi * turns)

    def repeats_after(self, lag: int) -> bool:
        """Whether a seasonal difference of this lag removes the wave."""
        turns = lag * self.harmonic / self.period
        return lag > 0 and math.isclose(turns, round(turns))


def waves_of(period: float, count: int) -> Iterator[Wave]:
    """Yield the waves of the first harmonics, but not the zero sine at half the period."""
    for harmonic in range(1, count + 1):
        if 2 * harmonic != period:
            yield Wave(period, harmonic, "sin")
        yield Wave(period, harmonic, "cos")


class MeanTerms(NamedTuple):
    """The columns of the design that come before the regressors."""

    trend: str = "c"
    waves: tuple[Wave, ...] = ()
    n_powers: int = 0
    """The number of powers of time, from the zeroth, if ``trend`` has too few; else 0."""

    @property
    def labels(self) -> list[str]:
        powers = [*TREND_NAMES["ct"], *(f"trend^{power}" for power in range(2, self.n_trend))]
        return [*powers[: self.n_trend], *(wave.label for wave in self.waves)]

    @property
    def n_trend(self) -> int:
        return self.n_powers or len(TREND_NAMES[self.trend])

    def with_powers(self, count: int) -> "MeanTerms":
        return self._replace(n_powers=count)

    @property
    def polynomial(self) -> str:
        """The trend in words, as a message names it."""
        names = ("no trend", "a constant", "a straight line", "a parabola")
        degree = self.n_trend - 1
        return names[self.n_trend] if degree < 3 else f"a polynomial of degree {degree}"

    @property
    def size(self) -> int:
        return self.n_trend + len(self.waves)

    @property
    def seasons(self) -> dict[float, int]:
        """The highest harmonic of each period."""
        return {wave.period: wave.harmonic for wave in self.waves}

    def columns(self, positions: Array, clock: Clock = STEPS) -> Array:
        """Return a row for each term at these zero-based positions. The trend counts from 1."""
        columns = np.ones((self.size, len(positions)))
        for power in range(1, self.n_trend):
            columns[power] = (positions + 1.0) ** power
        for row, wave in enumerate(self.waves, self.n_trend):
            columns[row] = wave.at(positions, clock)
        return columns

    def without_periods(self, periods: Collection[float]) -> "MeanTerms":
        return self._replace(waves=tuple(w for w in self.waves if w.period not in periods))

    def after_differences(self, lags: tuple[int, ...]) -> "MeanTerms":
        """Return the terms without the waves that seasonal differences of these lags remove."""
        return self._replace(
            waves=tuple(w for w in self.waves if not any(map(w.repeats_after, lags)))
        )

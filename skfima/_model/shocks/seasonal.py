"""A variance that follows the season: a factor whose logarithm is a sum of harmonics."""

from dataclasses import dataclass

import numpy as np

from skfima._model.mean import Clock, Wave
from skfima._model.shocks.parts import Part
from skfima._typing import Array
from skfima._warnings import PendingWarning
from skfima.exceptions import BoundaryWarning, Remedy

_LARGEST = 10.0  # one such harmonic makes the standard deviation 20,000 times its least


@dataclass(frozen=True)
class SeasonalVariance(Part):
    """The coefficient of each wave. With none, the factor is 1."""

    waves: tuple[Wave, ...] = ()
    shifts: tuple[tuple[float, float], ...] = ()
    """Pairs of a period and the time at the first row, for a series other than the fit's own."""

    name = "seasonal"

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(f"variance.{wave.label}" for wave in self.waves)

    @property
    def box(self) -> list[tuple[float, float]]:
        return [(-_LARGEST, _LARGEST)] * len(self.waves)

    @property
    def harmonics(self) -> dict[float, int]:
        """The highest harmonic of each period."""
        return {wave.period: wave.harmonic for wave in self.waves}

    def with_waves(self, waves: tuple[Wave, ...]) -> "SeasonalVariance":
        """Return the same factor, with these waves added at a coefficient of zero."""
        pairs = sorted(
            [*zip(self.waves, self.values, strict=True), *((wave, 0.0) for wave in waves)],
            key=lambda pair: pair[0][:2],
        )
        return SeasonalVariance(tuple(v for _, v in pairs), tuple(wave for wave, _ in pairs))

    def columns(self, positions: Array, clock: Clock) -> Array:
        """Return a row for each wave at these positions."""
        shifts = dict(self.shifts)
        rows = [wave.at(positions, clock, shifts.get(wave.period, 0)) for wave in self.waves]
        return np.reshape(rows, (len(rows), len(positions)))

    def factors(self, columns: Array) -> Array:
        return np.exp(np.dot(self.values, columns)) if self.waves else np.ones(columns.shape[1])

    def factors_over(self, length: int, clock: Clock) -> Array:
        """The factor at each of this many rows, from the first."""
        return self.factors(self.columns(np.arange(length), clock))

    def bound_warning(self, sides: list[int]) -> PendingWarning | None:
        fact = "The seasonal variance sits on its bound: in some season y hardly varies at all."
        remedy = Remedy("set y to NaN in that season")
        return PendingWarning(BoundaryWarning, fact, (remedy,)) if any(sides) else None

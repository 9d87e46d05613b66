"""One series, with the views of it that the fits share."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from skfima._likelihood.differenced import DifferencedData
from skfima._likelihood.periodogram import periodogram
from skfima._likelihood.whittle import WhittleSurface
from skfima._process.filters import difference_gain
from skfima._typing import Array

TREND_NAMES = {"n": [], "c": ["const"], "ct": ["const", "trend"]}


def trend_columns(trend: str, positions: Array) -> Array:
    """The deterministic terms at these zero-based positions. Time counts from 1."""
    return np.array([np.ones(len(positions)), positions + 1.0])[: len(TREND_NAMES[trend])]


class RegressionData:
    """y, NaN where missing, and a design whose first ``n_trend`` columns are the trend."""

    def __init__(self, y: Array, design: Array, n_trend: int) -> None:
        self.y, self.design, self.n_trend = y, design, n_trend
        self.n_observed = len(y) - int(np.isnan(y).sum())
        self.n_evaluations = 0
        self.on_evaluation: Callable[[int], object] | None = None
        self._differenced: dict[int, DifferencedData] = {}
        self._surfaces: dict[int, WhittleSurface] = {}

    def rows(self, start: int, stop: int) -> "RegressionData":
        """A stretch of the series."""
        part = RegressionData(self.y[start:stop], self.design[:, start:stop], self.n_trend)
        part.on_evaluation = self.on_evaluation
        return part

    def count_evaluations(self, count: int) -> None:
        self.n_evaluations += count
        if self.on_evaluation:
            self.on_evaluation(count)

    def most_diffs(self, n_parameters: int) -> int:
        """The most differences that leave two observations beyond all the parameters."""
        return self.n_observed - len(self.design) - n_parameters - 2

    def differenced(self, n_diffs: int) -> DifferencedData:
        """The ``n_diffs``-th differences, which must hold some noise."""
        if n_diffs not in self._differenced:
            self._differenced[n_diffs] = DifferencedData(self.y, self.design, n_diffs)
        sample = self._differenced[n_diffs]
        if n_diffs and sample.is_exact:
            raise ValueError(
                f"Nothing is left of y after {n_diffs} difference(s): it is too short for that "
                "many, or it is exactly a polynomial trend plus the regressors, with no noise to "
                "estimate d from. Check that y is the measured series and not a time index."
            )
        return sample

    def binned_whittle(self, max_diffs: int) -> WhittleSurface:
        """A cheap approximation to the exact likelihood, for finding its modes.

        Too few differences or too many both leak power into the periodogram, so this takes
        differences for as long as they lower it.
        """
        best = self._binned_whittle(0)
        for n_diffs in range(1, min(max_diffs, self.most_diffs(1)) + 1):
            candidate = self._binned_whittle(n_diffs)
            if _mean_log_level(candidate) >= _mean_log_level(best):
                break
            best = candidate
        x = self.differenced(best.n_diffs).residuals
        has_drift = best.n_diffs == max_diffs and abs(x.mean()) > 1e-8 * np.abs(x).max()
        return best.with_mean(x) if has_drift else best

    def _binned_whittle(self, n_diffs: int) -> WhittleSurface:
        if n_diffs not in self._surfaces:
            # Zeros stand in for the values that differencing took, and for a few more that make
            # the transform quick, so that every surface has the same frequencies.
            sample = self.differenced(n_diffs)
            length = max(len(sample.y), 8)
            padded = np.zeros(fft.next_fast_len(length) if length > 2_000 else length)
            padded[: len(sample.residuals)] = sample.residuals - sample.residuals.mean()
            frequencies, power = periodogram(padded)
            power += 1e-25 * float(np.mean(sample.residuals**2))  # an exact zero has no logarithm
            surface = WhittleSurface(frequencies, power, n_diffs, sample.n_obs / 2)
            self._surfaces[n_diffs] = surface.binned()
        return self._surfaces[n_diffs]


def _mean_log_level(surface: WhittleSurface) -> float:
    gain = difference_gain(np.sin(surface.frequencies / 2) ** 2)
    return float(np.mean(np.log(surface.power) - surface.n_diffs * np.log(gain)))

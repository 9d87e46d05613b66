"""Where to evaluate a profile likelihood, so that few points show all of its modes."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate, Mode
from skfima._inference.exact import Effort
from skfima._inference.selection.bound import DEFAULT_D_MIN
from skfima._inference.variance.profile import likelihood_of
from skfima._typing import Array

DEPTH = 18.0
"""How far below a mode the curve is worth seeing: six standard errors."""

# Beyond this length, a point of the profile costs enough to be spared.
_LONG = 2_000
# Two modes are drawn as two if their values of d are this far apart.
_APART = 0.02
# A rival mode is sought this far in d from where it is expected.
_REACH = 0.4
# The curve stops this far below the limit of stationarity, clear of the likelihood's fall there.
_MARGIN = 1e-3


class Trace:
    """The profile of the likelihood of ``n_diffs`` differences, at the points found so far."""

    def __init__(
        self, data: RegressionData, estimate: Estimate, n_diffs: int, on_point: Callable[[], object]
    ) -> None:
        self._data, self._estimate, self._on_point = data, estimate, on_point
        self._is_long, self.n_diffs = len(data.y) > _LONG, n_diffs
        effort = Effort.ONE_START if self._is_long else Effort.ALL_STARTS
        self._likelihood = likelihood_of(data, estimate, n_diffs, effort)
        self._known = [mode.process for mode in estimate.modes] or [estimate.process]
        low, high = estimate.spec.noise.d_domain(n_diffs)
        self.low = max(low, min(DEFAULT_D_MIN, estimate.process.d - 0.5))
        self.high = max(high - _MARGIN, estimate.process.d)
        self._points: dict[float, Mode] = {}

    def at(self, d: float) -> float:
        """The profile log-likelihood at d.

        Its search starts from the nearest modes, and from the known point on each side.
        """
        if d not in self._points:
            below = max((x for x in self._points if x < d), default=None)
            above = min((x for x in self._points if x > d), default=None)
            starts = [self._points[x].process for x in (below, above) if x is not None]
            starts += sorted(self._known, key=lambda process: abs(process.d - d))[:2]
            process = self._likelihood.profile(self._estimate.spec, d, starts)
            self._points[d] = Mode(process, self._likelihood.at(self._estimate.spec, process))
            self._on_point()
        return self._points[d].loglik

    def search(self, low: float) -> list[float]:
        """The d of each maximum above ``low``, best first, whatever bounds the fit had."""
        estimate = self._estimate
        likelihood = likelihood_of(self._data, estimate, self.n_diffs)
        known = [process for process in self._known if process.d >= low]
        modes = likelihood.modes(estimate.spec, (low, self.high), *known)
        # The search above drops what cannot win, so look again where a root near 1 puts a rival.
        for centre in (modes[0].process.d - 1, modes[0].process.d + 1):
            start, stop = max(centre - _REACH, low), min(centre + _REACH, self.high)
            is_known = any(start <= mode.process.d <= stop for mode in modes)
            if estimate.spec.n_free > 1 and stop - start > _REACH / 2 and not is_known:
                found = likelihood.modes(estimate.spec, (start, stop))
                modes += tuple(m for m in found if start + _MARGIN < m.process.d < stop - _MARGIN)
        floor = max(mode.loglik for mode in modes) - DEPTH
        modes = tuple(sorted((m for m in modes if m.loglik >= floor), key=lambda m: -m.loglik))
        self._known += [mode.process for mode in modes]
        return [mode.process.d for mode in modes]

    def peaks(self, candidates: Sequence[float], kept: Sequence[float] = ()) -> list[float]:
        """The new candidates for d that are maxima of the profile, and not of a branch below it."""
        found = list(kept)
        for d in candidates:
            sides = (max(d - _APART / 2, self.low), min(d + _APART / 2, self.high))
            is_new = all(abs(d - other) > _APART for other in found)
            if is_new and self.low < d < self.high and self.at(d) >= max(map(self.at, sides)):
                found.append(d)
        return found[len(kept) :]

    def curve(self, modes: Sequence[float]) -> tuple[Array, Array]:
        """Return values of d and the profile at them, from below the modes to above them.

        The points are densest where the curve bends.
        """
        stderr, least = self._estimate.d_stderr, 0.78 / math.sqrt(self._data.n_observed)
        step = min(stderr, 0.15) if stderr > 0 else min(least, 0.15)
        floor = min(map(self.at, modes)) - DEPTH
        for mode in modes:
            for side in (-2 * step, 2 * step):
                self.at(min(max(mode + side, self.low), self.high))
        low, high = (
            self._end(start, stride, self.at(start) - DEPTH / 3)
            for start, stride in ((min(modes), -step), (max(modes), step))
        )
        count = 9 + 8 * len(modes) if self._is_long else 30 + 10 * len(modes)
        while True:
            d = np.array(sorted(x for x in self._points if low <= x <= high))
            loglik = np.array([self.at(x) for x in d])
            if len(d) >= count or len(d) < 3:
                return d, loglik
            self.at(_roughest(d, np.maximum(loglik, floor)))

    def _end(self, start: float, step: float, floor: float) -> float:
        """The d at which the curve ends: five steps away, or further if it is above the floor."""
        reach = 5 * step
        while True:
            end = min(max(start + reach, self.low), self.high)
            if self.at(end) < floor or end in (self.low, self.high):
                return end
            reach *= 1.6


def _roughest(d: Array, height: Array) -> float:
    """The middle of the step whose chord is likely to be furthest from the curve."""
    across, up = np.diff(d) / np.ptp(d), np.diff(height) / (np.ptp(height) or 1.0)
    turns = np.pad(np.abs(np.diff(np.arctan2(up, across))), 1)
    worst = int(np.argmax(np.hypot(across, up) * (turns[:-1] + turns[1:] + 0.1) * (across > 2e-3)))
    return float(d[worst : worst + 2].mean())

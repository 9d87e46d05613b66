"""The likelihood-ratio test of d, and the interval of the values that it accepts."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate, Mode
from skfima._inference.exact import ExactLikelihood
from skfima._inference.selection.bound import BND_STEPS
from skfima._inference.uncertainty.significance import wald
from skfima._inference.variance.profile import likelihood_of
from skfima._limits import MAX_D
from skfima._model.noise import bound_diffs
from skfima.results import SignificanceResult

_NEAR_BOUND = max(BND_STEPS)
# Beyond the modes, d is tried at this spacing in case the search missed one.
_GRID = 0.25


class Curve:
    """The profile of one likelihood over a range of d, and its modes there."""

    def __init__(
        self, likelihood: ExactLikelihood, estimate: Estimate, low: float, high: float
    ) -> None:
        self._likelihood, self._spec, self.low, self.high = likelihood, estimate.spec, low, high
        self.is_open = estimate.spec.noise.d_limit(likelihood.n_diffs) is not None
        known = [mode.process for mode in estimate.modes]
        self.modes = list(likelihood.modes(estimate.spec, (low, high), *known))
        self.at = functools.cache(self._at)

    @property
    def best(self) -> Mode:
        return max(self.modes, key=lambda mode: mode.loglik)

    def _at(self, d: float) -> float:
        near = sorted(self.modes, key=lambda mode: abs(mode.process.d - d))[:3]
        process = self._likelihood.profile(self._spec, d, [mode.process for mode in near])
        loglik = self._likelihood.at(self._spec, process)
        if loglik > self.best.loglik:  # the search missed a mode
            self.modes += self._likelihood.modes(self._spec, (self.low, self.high), process)
        return loglik

    def reaches_bound(self, drop: float) -> bool:
        """Whether the profile is within ``drop`` of its top where its fall at the bound begins."""
        near, floor = self.high - _NEAR_BOUND, self.best.loglik - drop
        if any(mode.process.d > near and mode.loglik >= floor for mode in self.modes):
            return True
        return self.at(near) >= self.best.loglik - drop

    def span(self, drop: float, step: float) -> tuple[float, float]:
        """The lowest and highest d at which the profile is within ``drop`` of its top.

        ``step`` is a guess at how far they lie from a mode.
        """
        top = self.high - 1e-6 * self.is_open
        points = {mode.process.d: mode.loglik for mode in self.modes}
        if self._spec.n_free > 1:
            inner = [d for d, loglik in points.items() if loglik >= self.best.loglik - drop]
            grid = np.arange(self.low, top, _GRID).tolist()
            points |= {d: self.at(d) for d in grid if not min(inner) < d < max(inner)}
        points |= {mode.process.d: mode.loglik for mode in self.modes}
        floor = self.best.loglik - drop
        accepted = [d for d, loglik in points.items() if loglik >= floor]

        def end(inside: float, stride: float, limit: float) -> float:
            start = inside
            while inside != limit:
                outside = max(inside + stride, limit) if stride < 0 else min(inside + stride, limit)
                if self.at(outside) < floor:
                    return float(
                        brentq(
                            lambda d: (points[d] if d == start else self.at(d)) - floor,
                            inside,
                            outside,
                            xtol=step / 1_000,
                        )
                    )
                inside, stride = outside, 1.5 * stride
            return limit

        return end(min(accepted), -step, self.low), end(max(accepted), step, top)


class Profile(NamedTuple):
    """The likelihood of at least one difference, maximised afresh over all modes.

    The fit's own likelihood ends at its bound, which would cut the interval short. So one more
    difference is taken for as long as the accepted values, or the tested one, reach the bound.
    """

    data: RegressionData
    estimate: Estimate
    d_min: float
    d_max: float | None = None
    """The highest d to try, for a noise that keeps the differences of its fit; else None."""
    inflation: float = 1.0
    """The robust variance of d over the usual one, which divides the statistic (Kent 1982)."""

    def curve(self, drop: float, value: float | None = None) -> Curve:
        estimate, values = self.estimate, [] if value is None else [value]
        spec, low = estimate.spec, min([self.d_min, *values])
        if self.d_max is not None:
            n_diffs, (lowest, highest) = estimate.n_diffs, spec.noise.d_domain(estimate.n_diffs)
        else:
            most = max(
                min(self.data.most_diffs(spec.n_used_up), bound_diffs(MAX_D)), estimate.n_diffs
            )
            # Under a law of the errors, a difference more can move the maximum far.
            fewest = estimate.n_diffs if estimate.is_joint else max(1, estimate.n_diffs)
            n_diffs, lowest, highest = min(fewest, most), -MAX_D, most + 0.49
        if value is not None and not lowest <= value <= highest:
            raise ValueError(
                f"The likelihood of this series is defined for d from {lowest:g} to {highest:g}; "
                f"got {value:g}. Test a value in that range, or use method='wald'."
            )
        while True:
            likelihood = likelihood_of(self.data, estimate, n_diffs)
            if self.d_max is not None:
                return Curve(likelihood, estimate, low, max([self.d_max, *values]))
            is_last = n_diffs == most
            if is_last or max([low, *values]) < n_diffs + 0.5 - _NEAR_BOUND:
                curve = Curve(likelihood, estimate, low, n_diffs + 0.5)
                if is_last or not curve.reaches_bound(drop):
                    return curve
            n_diffs += 1

    def interval(self, coverage: float) -> tuple[float, float]:
        drop, stderr = self.inflation * float(chdtri(1, 1 - coverage)) / 2, self.estimate.d_stderr
        step = math.sqrt(2.5 * drop) * (stderr if stderr < 0.1 else 0.1)
        return self.curve(drop).span(drop, step)

    def test(self, value: float, alternative: str) -> SignificanceResult:
        """Wilks's (1938) statistic, whose signed root gives the one-sided p-values."""
        curve = self.curve(self.inflation * float(chdtri(1, 0.05)) / 2, value)
        held = curve.at(value)
        statistic = max(2 * (curve.best.loglik - held) / self.inflation, 0.0)
        root = math.copysign(math.sqrt(statistic), curve.best.process.d - value)
        return SignificanceResult(statistic, wald(root, 1.0, alternative).pvalue)

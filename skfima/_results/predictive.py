"""The law of the next values on the scale of y: one normal law brought back, or a mixture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr, stdtrit

from skfima._likelihood.forecast import Law
from skfima._results.scales import BoxCox, Scale
from skfima._typing import Array
from skfima._warnings import PendingWarning, emit_warnings
from skfima.exceptions import EffectiveSampleWarning

_HUGE = 1e150  # a far tail in logarithms is cut here, where its square is still finite
_REFINEMENTS = 30
_LIGHT = 0.05  # the weight of a draw that should not decide a variance


@dataclass(frozen=True)
class Normal:
    """Normal on the model's scale."""

    law: Law
    scale: Scale

    def median(self) -> Array:
        return self.scale.inverse(self.law.mean)

    def variance(self) -> Array:
        return self.scale.variance(self.law.mean, self.law.variance())

    def covariance(self) -> Array:
        return self.scale.covariance(self.law.mean, self.law.covariance())

    def quantiles(self, levels: Array) -> Array:
        """A column for each level."""
        return self.scale.quantiles(self.law.mean, self.law.variance(), levels)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.scale.inverse(self.law.draw(size, rng))


@dataclass(frozen=True)
class StudentMixture:
    """Each part is Student's t on its own scale. Variances take it as normal, to be finite."""

    parts: Sequence[Normal]
    weights: Array
    degrees: int

    @cached_property
    def _by_scale(self) -> list[tuple[Scale, Array, Array, Array]]:
        """The parts' weights, and their means and standard deviations as ``[step, part]``."""
        groups = []
        for scale in dict.fromkeys(part.scale for part in self.parts):
            rows = [i for i, part in enumerate(self.parts) if part.scale == scale]
            means = np.column_stack([self.parts[i].law.mean for i in rows])
            variances = np.column_stack([self.parts[i].law.variance() for i in rows])
            groups.append(
                (scale, self.weights[rows], means, np.sqrt(np.maximum(variances, 1e-300)))
            )
        return groups

    def _cdf(self, y: Array) -> Array:
        total = np.zeros(len(y))
        for scale, weights, means, deviations in self._by_scale:
            is_cut = isinstance(scale, BoxCox)
            z = scale.forward(np.maximum(y, 1e-300) if is_cut else y)
            chances = stdtr(self.degrees, (z[:, None] - means) / deviations) @ weights
            total += chances * (y >= 0) if is_cut else chances
        return total

    def _quantile(self, level: float) -> Array:
        """It lies between two of the parts' own, and is found there by the Illinois method."""
        t = stdtrit(self.degrees, level)
        blocks = [scale.inverse(means + t * sd) for scale, _, means, sd in self._by_scale]
        own = np.sort(np.minimum(np.hstack(blocks), _HUGE))
        steps, low, high = (
            np.arange(len(own)),
            np.zeros(len(own), int),
            np.full(len(own), own.shape[1] - 1),
        )
        while (high - low > 1).any():
            middle = (low + high) // 2
            is_below = self._cdf(own[steps, middle]) < level
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        a, b = own[steps, low], own[steps, high]
        miss_a, miss_b = self._cdf(a) - level, self._cdf(b) - level
        b, miss_b = (
            np.where(miss_a >= 0, a, b),
            np.where(miss_a >= 0, 0.0, miss_b),
        )  # a mass at zero
        for _ in range(_REFINEMENTS):
            if not (
                live := (np.abs(miss_b) > 1e-10 * min(level, 1 - level)) & (miss_a * miss_b < 0)
            ).any():
                break
            c = b - (b - a) * np.where(live, miss_b, 0.0) / np.where(live, miss_b - miss_a, 1.0)
            miss_c = np.where(live, self._cdf(c) - level, miss_b)
            crossed = miss_c * miss_b < 0
            a, miss_a = np.where(crossed, b, a), np.where(crossed, miss_b, miss_a / 2)
            b, miss_b = c, miss_c
        return b

    def median(self) -> Array:
        return self._quantile(0.5)

    def quantiles(self, levels: Array) -> Array:
        return np.column_stack([self._quantile(level) for level in levels])

    def _gaps(self) -> Array:
        """``[part, step]``: each mean less that of the mixture."""
        means = np.array([p.scale.mean(p.law.mean, p.law.variance()) for p in self.parts])
        return (means := np.minimum(means, _HUGE)) - self.weights @ means

    def variance(self) -> Array:
        variances = np.minimum([part.variance() for part in self.parts], _HUGE**2)
        shares = self.weights[:, None] * (variances + self._gaps() ** 2)
        total, is_light = shares.sum(axis=0), self.weights < _LIGHT
        if (is_erratic := shares[is_light].max(axis=0, initial=0.0) > total / 2).any():
            message = (
                f"From step {is_erratic.argmax() + 1}, one extreme draw can make up most of the "
                "variance, which then depends on random_state. Use forecast_interval or "
                "forecast_quantiles, or pass boxcox=None."
            )
            emit_warnings([PendingWarning(EffectiveSampleWarning, message)])
        return total

    def covariance(self) -> Array:
        gaps = self._gaps()
        within = sum(
            w * part.covariance() for w, part in zip(self.weights, self.parts, strict=True)
        )
        return within + (gaps.T * self.weights) @ gaps

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        paths = []
        for part, count in zip(self.parts, rng.multinomial(size, self.weights), strict=True):
            if count:
                spread = np.sqrt(self.degrees / rng.chisquare(self.degrees, (count, 1)))
                errors = spread * (part.law.draw(count, rng) - part.law.mean)
                paths.append(np.minimum(part.scale.inverse(part.law.mean + errors), _HUGE))
        return rng.permutation(np.vstack(paths))


Predictive = Normal | StudentMixture

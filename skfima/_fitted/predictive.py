"""The law of the next values on the scale of y: one normal law brought back, or a mixture.

Each of them gives the laws of its steps, taken one at a time, as `Marginals`.
"""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats
from scipy.linalg import block_diag
from scipy.special import logsumexp, ndtr, ndtri, roots_sh_legendre, stdtr, stdtrit

from skfima._model.scales import Scale
from skfima._solvers.laws import Law, Subset
from skfima._typing import Array
from skfima._warnings import PendingWarning, emit_warnings
from skfima.exceptions import EffectiveSampleWarning

# A far tail of a model in logarithms is cut at this value, whose square is still finite.
_HUGE = 1e150
_TINY = 1e-300
_REFINEMENTS = 30
# A draw with less weight than this should not decide a variance.
_LIGHT = 0.05
# Integrals over y stop at these probabilities in each tail. The exponential of Student's t has no
# mean, so its far tail would decide them.
_NORMAL_TAIL, _STUDENT_TAIL = 1e-12, 1e-6
# The tail beyond the probability _FAR_TAIL may add the share _FAR_SHARE to the CRPS.
_FAR_TAIL, _FAR_SHARE = 1e-3, 0.01
_PANELS = 20
_NODES, _WEIGHTS = roots_sh_legendre(8)


@dataclass(frozen=True)
class Marginals:
    """The law of y at each of several steps, which says nothing of how the steps depend.

    Each step is a mixture of parts, and each part is Student's t on its own scale. The weights,
    and the parts' means and variances on those scales, are arrays ``[step, part]``. Moments take
    each part as normal, so that they are finite. Every method takes and gives a value for each
    step.
    """

    weights: Array
    means: Array
    variances: Array
    scales: Sequence[Scale]
    degrees: Array
    """The degrees of freedom at each step, which are infinite where the parts are normal."""
    shrinkage: Array
    """At each step, a part's squared scale over its variance. It is below 1 for heavy tails."""

    @classmethod
    def normal(cls, mean: Array, variance: Array, scale: Scale) -> "Marginals":
        """The laws of values that are normal on this scale."""
        weights, degrees = np.ones((len(mean), 1)), np.full(len(mean), np.inf)
        return cls(weights, mean[:, None], variance[:, None], [scale], degrees, np.ones(len(mean)))

    def with_tails(self, degrees: Array) -> "Marginals":
        """Return laws of the same variances, whose errors are t with these degrees of freedom."""
        lowest = np.minimum(self.degrees, degrees)
        return dataclasses.replace(self, degrees=lowest, shrinkage=1 - 2 / degrees)

    @classmethod
    def stacked(cls, blocks: Sequence["Marginals"]) -> "Marginals":
        """The steps of these blocks in turn. A part has no weight outside its own block."""
        is_own = block_diag(*(np.ones(block.means.shape) for block in blocks)) > 0
        return cls(
            block_diag(*(block.weights for block in blocks)),
            block_diag(*(block.means for block in blocks)),
            np.where(is_own, block_diag(*(block.variances for block in blocks)), 1.0),
            [scale for block in blocks for scale in block.scales],
            np.concatenate([block.degrees for block in blocks]),
            np.concatenate([block.shrinkage for block in blocks]),
        )

    def at(self, steps: Array) -> "Marginals":
        """The laws of the steps at these positions."""
        names = ("weights", "means", "variances", "degrees", "shrinkage")
        return dataclasses.replace(self, **{name: getattr(self, name)[steps] for name in names})

    @property
    def is_normal(self) -> bool:
        """Whether y itself is normal at every step."""
        is_single = (np.count_nonzero(self.weights, axis=1) == 1).all()
        return bool(is_single and np.isinf(self.degrees).all() and set(self.scales) == {Scale()})

    @cached_property
    def _by_scale(self) -> list[tuple[Scale, Array, Array, Array]]:
        """Each scale, with the weights, the means and the spreads of its parts."""
        deviations = np.sqrt(np.maximum(self.variances * self.shrinkage[:, None], _TINY))
        groups = []
        for scale in dict.fromkeys(self.scales):
            parts = [own == scale for own in self.scales]
            groups.append(
                (scale, self.weights[:, parts], self.means[:, parts], deviations[:, parts])
            )
        return groups

    def cdf(self, y: Array) -> Array:
        total = np.zeros(len(y))
        for scale, weights, means, deviations in self._by_scale:
            z = scale.forward(np.maximum(y, scale.lowest + _TINY))
            chances = stdtr(self.degrees[:, None], (z[:, None] - means) / deviations)
            total += (chances * weights).sum(axis=1) * (y >= scale.lowest)
        return total

    def log_density(self, y: Array) -> Array:
        """The logarithm of the density, which leaves out any mass at the scale's lowest value."""
        terms = []
        for scale, weights, means, deviations in self._by_scale:
            is_outside = (y <= scale.lowest) | (y == np.inf)
            inside = np.where(is_outside, 1.0, y)[:, None]
            student = stats.t.logpdf(
                scale.forward(inside), self.degrees[:, None], means, deviations
            )
            with np.errstate(divide="ignore"):
                term = np.log(weights * ~is_outside[:, None]) + student + scale.log_jacobian(inside)
            terms.append(term)
        with np.errstate(divide="ignore"):
            return logsumexp(np.hstack(terms), axis=1)

    def quantile(self, level: float | Array) -> Array:
        """The quantile at a level from 0 to 1, or at a level for each step."""
        level = np.broadcast_to(level, self.degrees.shape)
        bounds = np.array([scale.lowest for scale in self.scales])
        lowest = np.where(self.weights > 0, bounds, np.inf).min(axis=1)
        is_inner = (level > 0) & (level < 1)
        inner = self._inner_quantile(np.where(is_inner, level, 0.5))
        cases = [is_inner | np.isnan(inner), level == 0, level == 1]
        return np.select(cases, [inner, lowest, np.inf], np.nan)

    def _inner_quantile(self, level: Array) -> Array:
        """Find the quantile at a level strictly between 0 and 1.

        It lies between two of the parts' own quantiles, where the Illinois method finds it.
        """
        t = np.where(np.isinf(self.degrees), ndtri(level), stdtrit(self.degrees, level))[:, None]
        blocks = [scale.inverse(means + t * sd) for scale, _, means, sd in self._by_scale]
        own = np.sort(np.minimum(np.hstack(blocks), _HUGE))
        steps, low, high = (
            np.arange(len(own)),
            np.zeros(len(own), int),
            np.full(len(own), own.shape[1] - 1),
        )
        while (high - low > 1).any():
            middle = (low + high) // 2
            is_below = self.cdf(own[steps, middle]) < level
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        a, b = own[steps, low], own[steps, high]
        miss_a, miss_b = self.cdf(a) - level, self.cdf(b) - level
        b, miss_b = (
            np.where(miss_a >= 0, a, b),
            np.where(miss_a >= 0, 0.0, miss_b),
        )  # the level may fall within a mass at zero
        for _ in range(_REFINEMENTS):
            if not (
                live := (np.abs(miss_b) > 1e-10 * np.minimum(level, 1 - level))
                & (miss_a * miss_b < 0)
            ).any():
                break
            c = b - (b - a) * np.where(live, miss_b, 0.0) / np.where(live, miss_b - miss_a, 1.0)
            miss_c = np.where(live, self.cdf(c) - level, miss_b)
            crossed = miss_c * miss_b < 0
            a, miss_a = np.where(crossed, b, a), np.where(crossed, miss_b, miss_a / 2)
            b, miss_b = c, miss_c
        return np.where(np.isnan(miss_b), np.nan, b)

    def _of_parts(self, moment: Callable[[Scale], Callable[[Array, Array], Array]]) -> Array:
        """A moment of y for each step and part, by the method that is picked from its scale."""
        parts = zip(self.scales, self.means.T, self.variances.T, strict=True)
        return np.column_stack([moment(scale)(mean, variance) for scale, mean, variance in parts])

    @cached_property
    def _part_means(self) -> Array:
        return np.minimum(self._of_parts(lambda scale: scale.mean), _HUGE)

    def mean(self) -> Array:
        return (self.weights * self._part_means).sum(axis=1)

    def gaps(self) -> Array:
        """The mean of each part less that of the mixture, as ``[step, part]``."""
        return self._part_means - self.mean()[:, None]

    def variance(self) -> Array:
        variances = np.minimum(self._of_parts(lambda scale: scale.variance), _HUGE**2)
        shares = self.weights * (variances + self.gaps() ** 2)
        total, light = shares.sum(axis=1), np.where(self.weights < _LIGHT, shares, 0.0)
        if (is_erratic := light.max(axis=1) > total / 2).any():
            message = (
                f"From step {is_erratic.argmax() + 1}, one extreme draw can make up most of the "
                "variance, which then depends on random_state. Use forecast_interval or "
                "forecast_quantiles, or pass boxcox=None."
            )
            emit_warnings([PendingWarning(EffectiveSampleWarning, message)])
        return total

    @cached_property
    def _knots(self) -> Array:
        """Rising values, as ``[knot, step]``, between which the distribution function is smooth.

        They are quantiles at evenly spaced normal scores, and the lowest value of each scale.
        """
        reach = ndtri(np.where(np.isinf(self.degrees), _NORMAL_TAIL, _STUDENT_TAIL))
        knots = [self.quantile(level) for level in ndtr(np.linspace(reach, -reach, _PANELS + 1))]
        cuts = [np.clip(scale.lowest, knots[0], knots[-1]) for scale in set(self.scales)]
        return np.sort([*knots, *cuts], axis=0)

    def distance_to(self, y: Array) -> Array:
        """``E|Y - y|``, as the integral of F below y and of 1 - F above it."""
        inside = np.clip(y, self._knots[0], self._knots[-1])
        knots = np.sort([*self._knots, inside], axis=0)
        return np.abs(y - inside) + _integral(lambda x: np.abs(self.cdf(x) - (x > y)), knots)

    def mean_difference(self) -> Array:
        """``E|Y - Y'|`` for two independent draws, as the integral of 2 F (1 - F).

        The CRPS at y is `distance_to` less half of this (Gneiting and Raftery, 2007).
        """

        def integrands(x: Array) -> Array:
            tail = np.minimum(below := self.cdf(x), 1 - below)
            return np.array([2 * tail * (1 - tail), tail**2, tail**2 * (tail < _FAR_TAIL)])

        difference, least_crps, far_part = _integral(integrands, self._knots)
        if (is_erratic := (far_part > _FAR_SHARE * least_crps) & np.isfinite(self.degrees)).any():
            message = (
                f"From row {is_erratic.argmax() + 1} of the forecast, a few extreme draws can "
                "decide the CRPS, which then depends on random_state. Score quantiles, as "
                "PinballLoss does, or pass boxcox=None."
            )
            emit_warnings([PendingWarning(EffectiveSampleWarning, message)])
        return difference

    def density_integral(self, power: float) -> Array:
        """The integral of this power of the density."""
        return _integral(lambda x: np.exp(power * self.log_density(x)), self._knots)


def _integral(function: Callable[[Array], Array], knots: Array) -> Array:
    """Integrate for each step by Gauss and Legendre's rule between each two of its knots."""
    terms = (
        weight * width * function(start + node * width)
        for start, width in zip(knots[:-1], np.diff(knots, axis=0), strict=True)
        for node, weight in zip(_NODES, _WEIGHTS, strict=True)
    )
    return np.asarray(sum(terms))


@dataclass(frozen=True)
class Normal:
    """The law of values that are jointly normal on the model's scale, on the scale of y."""

    law: Law
    scale: Scale

    def at(self, rows: Array) -> "Normal":
        """The joint law of the values at these rows."""
        return Normal(Subset(self.law, rows), self.scale)

    @property
    def marginals(self) -> Marginals:
        return Marginals.normal(self.law.mean, self.law.variance(), self.scale)

    def median(self) -> Array:
        return self.scale.inverse(self.law.mean)

    def variance(self) -> Array:
        return self.scale.variance(self.law.mean, self.law.variance())

    def covariance(self) -> Array:
        return self.scale.covariance(self.law.mean, self.law.covariance())

    def quantiles(self, levels: Array) -> Array:
        """The quantiles of y, with a column for each level."""
        return self.scale.quantiles(self.law.mean, self.law.variance(), levels)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.scale.inverse(self.law.draw(size, rng))


@dataclass(frozen=True)
class StudentMixture:
    """A mixture of joint laws, each of which is Student's t on its own scale.

    Variances take each part as normal, so that they are finite.
    """

    parts: Sequence[Normal]
    weights: Array
    degrees: float
    tails: Callable[[], Array] | None = None
    """It gives each step's degrees of freedom, if the parts' own errors are not normal."""

    def at(self, rows: Array) -> "StudentMixture":
        """The joint law of the values at these rows."""
        parts, tails = [part.at(rows) for part in self.parts], self.tails
        return StudentMixture(parts, self.weights, self.degrees, tails and (lambda: tails()[rows]))

    @cached_property
    def _with_normal_errors(self) -> Marginals:
        means = np.column_stack([part.law.mean for part in self.parts])
        return Marginals(
            np.broadcast_to(self.weights, means.shape),
            means,
            np.column_stack([part.law.variance() for part in self.parts]),
            [part.scale for part in self.parts],
            np.full(len(means), float(self.degrees)),
            np.ones(len(means)),
        )

    @cached_property
    def marginals(self) -> Marginals:
        laws = self._with_normal_errors
        return laws.with_tails(self.tails()) if self.tails else laws

    def median(self) -> Array:
        return self.marginals.quantile(0.5) if len(self.parts) > 1 else self.parts[0].median()

    def quantiles(self, levels: Array) -> Array:
        return np.column_stack([self.marginals.quantile(level) for level in levels])

    def variance(self) -> Array:
        return self._with_normal_errors.variance()

    def covariance(self) -> Array:
        gaps = self._with_normal_errors.gaps().T
        within = sum(
            w * part.covariance() for w, part in zip(self.weights, self.parts, strict=True)
        )
        return within + (gaps.T * self.weights) @ gaps

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        paths = []
        for part, count in zip(self.parts, rng.multinomial(size, self.weights), strict=True):
            if count:
                spread = np.ones((count, 1))
                if np.isfinite(self.degrees):
                    spread = np.sqrt(self.degrees / rng.chisquare(self.degrees, (count, 1)))
                errors = spread * (part.law.draw(count, rng) - part.law.mean)
                paths.append(np.minimum(part.scale.inverse(part.law.mean + errors), _HUGE))
        return rng.permutation(np.vstack(paths))


Predictive = Normal | StudentMixture

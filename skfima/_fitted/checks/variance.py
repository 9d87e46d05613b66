"""Tests of a changing variance, and what one does to a fit's errors and intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri
from scipy.stats import linregress, skew

from skfima._fitted.checks.residuals import LEVEL, Verdict, quoted
from skfima._fitted.result import FitResult
from skfima._inference.variance.choice import AUTOMATIC, choose_shocks, has_atom
from skfima._inference.variance.errors import OneStepErrors
from skfima._model.mean import Clock, MeanTerms, waves_of
from skfima._model.scales import BoxCox
from skfima._model.shocks.law import Shocks
from skfima._typing import Array
from skfima._warnings import passing, using
from skfima.exceptions import Remedy

_WINDOW = 20
# A residual's size is cut at this many times the mean size, so that heavy tails alone do not count.
_HIGHEST = 3.0
_HARMONICS = 2
# The reported standard error of d is too small if the robust one is over this many times it.
_TOO_SMALL = 1.1
# The 95% intervals are badly wrong if they cover less than this on the wildest share of the rows.
_POOR_COVERAGE, _WILDEST = 0.85, 0.1
# Student's t is not advised from this skewness on, since it would move the level.
_SKEWED = 1.0
# Logarithms change little if the highest level is less than this many times the lowest.
_WIDE = 1.5
# The spread has to rise with the level by this many standard errors.
_GROWTH = 3.0
# It takes this many values to give a spread, and this many blocks to give a slope with an error.
_SHORTEST_BLOCK = _FEWEST_BLOCKS = 4


def variance_tests(
    seen: Array, positions: Array, clock: Clock, periods: Sequence[float]
) -> tuple[Array, Array]:
    """Test whether the sizes of residuals cluster, and whether they follow one of the periods.

    The first is Lee and King's (1993) one-sided test against ARCH, on absolute values. The second
    regresses them on the first harmonics. It returns the highest z of each series, and its p-value.
    """
    sizes, n = np.abs(seen), seen.shape[-1]
    sizes = np.minimum(sizes, _HIGHEST * sizes.mean(axis=-1, keepdims=True))
    sizes -= sizes.mean(axis=-1, keepdims=True)
    variance, window = np.vecdot(sizes, sizes) / n + 1e-300, max(min(_WINDOW, n // 5), 1)
    earlier = np.cumsum(sizes, axis=-1)[..., :-1]
    earlier[..., window:] = earlier[..., window:] - earlier[..., :-window]
    z = np.vecdot(sizes[..., 1:], earlier) / (variance * np.sqrt(window * (n - window / 2)))
    for period in periods:
        waves = MeanTerms("n", tuple(waves_of(period, min(_HARMONICS, int(period // 2)))))
        basis = np.linalg.qr(waves.columns(positions, clock).T)[0]
        chance = chdtrc(waves.size, ((sizes @ basis) ** 2).sum(axis=-1) / variance)
        z = np.maximum(z, -ndtri(np.clip(2 * len(periods) * chance, 1e-300, 1.0)))
    return z, ndtr(-z)


@dataclass(frozen=True)
class VarianceCheck:
    """The evidence that a fit's variance changes in a way that its model lacks."""

    result: FitResult
    periods: Sequence[float]
    """The periods that a seasonal variance would have."""

    @cached_property
    def test(self) -> Verdict:
        e, result = self.result.residuals, self.result
        seen = np.flatnonzero(~np.isnan(e))
        positions = result.conditional.sample.span.start + seen
        z, pvalue = map(float, variance_tests(e[seen], positions, result.data.clock, self.periods))
        subject = "standardised residuals" if result.estimate.shocks.variance else "residuals"
        evidence = (
            f"The variance of the {subject} changes over time (z = {z:.1f}, {quoted(pvalue)})"
        )
        return Verdict(z, pvalue, evidence)

    def verdict(self) -> Verdict | None:
        """The verdict, if the change spoils the forecast intervals or the standard error of d."""
        if self.test.pvalue >= LEVEL:
            return None
        estimate, coverage = self.result.estimate, self._coverage
        is_exposed = not (estimate.is_robust or estimate.posterior or math.isnan(estimate.d_stderr))
        robust = estimate.d_stderr * math.sqrt(self.result.inflation) if is_exposed else 0.0
        is_understated = robust > _TOO_SMALL * estimate.d_stderr
        if coverage >= _POOR_COVERAGE and not is_understated:
            return None
        evidence = f"{self.test.evidence}, so the forecast intervals are wrong"
        if coverage < _POOR_COVERAGE:
            evidence += f": at the wildest times those of 95% cover about {coverage:.0%}."
        else:
            evidence += ": too narrow at wild times, and too wide at calm ones."
        remedies = self.remedies()
        if is_understated:
            evidence += (
                f" The standard error of d, {estimate.d_stderr:.3g}, is too small: a robust one is "
                f"{robust:.3g}."
            )
            remedies += (passing("to mend that error alone", cov_type="robust"),)
        return self.test._replace(evidence=evidence, remedies=remedies)

    def remedies(self) -> tuple[Remedy, ...]:
        """The ``variance`` and ``dist`` that fit the evidence, and logarithms if they may help."""
        own, best = self.result.estimate.shocks, self._best[0]
        season = own.season if own.season.waves else best.season
        both = Shocks(own.dynamics if own.has_recursion else best.dynamics, season)
        terms: dict[str, Any] = {"variance": both.argument or "garch"}
        e = self.result.residuals
        if best.has_heavy_tails and abs(skew(e[~np.isnan(e)])) < _SKEWED:
            terms["dist"] = best.tails.name
        rescaled = [passing(boxcox=0)] * grows_with_level(self.result, _WINDOW)
        if own.variance and both.variance == own.variance:
            return (*rescaled, Remedy("fit the stretch since the variance last changed"))
        if not both.variance and has_atom(self.result.data.y):
            return (Remedy("model sums over longer steps, which seldom repeat a value"),)
        return (*rescaled, self._asking_for(terms))

    def missing_parts(self) -> Remedy | None:
        """The remedy that adds any variance or tails which ``"auto"`` finds and the model lacks."""
        own, best, terms = self.result.estimate.shocks, self._best[0], dict[str, Any]()
        if best.variance and not own.variance:
            terms["variance"] = best.argument
        if best.has_heavy_tails and not own.has_heavy_tails:
            terms["dist"] = best.tails.name
        return self._asking_for(terms) if terms else None

    def _asking_for(self, terms: dict[str, Any]) -> Remedy:
        estimate = self.result.estimate
        if estimate.method.is_exact or estimate.posterior:
            return passing(**terms)
        orders = {"p": estimate.spec.p, "q": estimate.spec.q}
        return using("ARFIMA", **{name: order for name, order in orders.items() if order}, **terms)

    @cached_property
    def _best(self) -> tuple[Shocks, Array]:
        """The law that ``"auto"`` would choose, and its variances in units of sigma2."""
        estimate, data = self.result.estimate, self.result.data
        errors = OneStepErrors(data, estimate.process.n_diffs, estimate.process, estimate.sigma2)
        shocks = choose_shocks(errors, AUTOMATIC.safe_for(data.y, estimate), self.periods)
        factors = shocks.season.factors_over(len(data.y), data.clock)
        e = errors.unshifted
        return shocks, shocks.variances(e, factors, shocks.start_for(e, factors))

    @property
    def _coverage(self) -> float:
        """The share of values that the fit's 95% intervals would hold where they are narrowest.

        The values follow the best law, and the rows are those whose variance it raises the most.
        """
        (best, variances), seen = self._best, ~np.isnan(self.result.data.y)
        ratios = (variances / self.result.relative_variances)[seen]
        ratios = np.sort(ratios)[-math.ceil(_WILDEST * len(ratios)) :]
        reach = self.result.estimate.shocks.tails.quantiles(np.array(0.975)) / np.sqrt(ratios)
        return float(1 - 2 * ndtr(-best.tails.normal_scores(reach)).mean())


def grows_with_level(result: FitResult, length: int) -> bool:
    """Whether a positive series in levels has errors that grow with it, in blocks of this length.

    The test is a regression of each block's log spread on its log level (Box and Cox 1964).
    """
    training, e = result.training, result.conditional.quick_residuals
    if isinstance(training.scale, BoxCox) or (training.y <= 0).any():
        return False
    seen, length = ~np.isnan(e), max(length, _SHORTEST_BLOCK)
    y, e = training.y[result.conditional.sample.span][seen], e[seen]
    if (count := len(y) // length) < _FEWEST_BLOCKS:
        return False
    y, e = (x[-count * length :].reshape(count, length) for x in (y, e))
    levels, spreads = y.mean(axis=1), e.std(axis=1)
    if levels.max() < _WIDE * levels.min() or not spreads.all():
        return False
    line = linregress(np.log(levels), np.log(spreads))
    return bool(line.slope > _GROWTH * line.stderr)

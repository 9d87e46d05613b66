"""The estimates of d by likelihood for a block, and the rest of the model given d.

Each follows the rule of the single fit. A series that is out of the ordinary, as one whose d is on
a bound or whose levels demand a polynomial, gets a d of NaN and is left to that fit.
"""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfima._inference.batch.block import Block, MemoryFits, groups_of
from skfima._inference.batch.interpolation import Interpolant
from skfima._inference.batch.likelihood import BlockLikelihood
from skfima._inference.estimate import Mode
from skfima._inference.periodogram import require_power
from skfima._inference.search.chebyshev import lag_one_d
from skfima._inference.search.doubts import NEAR_LIMIT, review
from skfima._inference.search.maximiser import LocalMaximum
from skfima._inference.selection.bound import BND_STEPS
from skfima._inference.selection.polynomial import candidate_means, tolerated_ratio
from skfima._inference.whittle import asymptotic_covariance
from skfima._inference.whittle_surface import LogSpectrum
from skfima._limits import MAX_D
from skfima._model.differences import Differences
from skfima._model.noise import bound_diffs
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._typing import Array

# A maximum this near an end of the range may count as on it, which a single fit decides.
_MARGIN = 1e-5


@dataclass
class BlockFits:
    """The rest of each series' model, with series on the last axis."""

    found: MemoryFits
    loglik: Array
    sigma2: Array
    sigma2_stderr: Array
    coefficients: Array
    """A row for each term of the design; NaN where the term is not identified."""
    coefficient_stderr: Array


class BlockModel:
    """One model of all the series in a block. Its steps share their likelihoods."""

    def __init__(self, block: Block, spec: Specification) -> None:
        self.block, self.spec = block, spec
        self.likelihood = functools.cache(functools.partial(BlockLikelihood, block, spec))

    def exact(self, d_min: float, bounds: Sequence[float], z: float = 0.0) -> MemoryFits:
        """Maximise the exact likelihood, under the lowest of the bounds that passes the tests.

        With d alone free the likelihood has one maximum, so it rises at a bound if d is near it.
        """
        found, rows = MemoryFits.blank(len(self.block)), np.arange(len(self.block))
        for bound in bounds:
            if not len(rows):
                break
            d, stderr = self.likelihood(bound_diffs(bound)).peaks(rows)
            d[d < d_min + _MARGIN] = np.nan
            found.d[rows], found.stderr[rows] = d, stderr
            found.n_diffs[rows], found.d_max[rows] = bound_diffs(bound), bound
            rows = rows[d + np.maximum(z * stderr, np.mean(BND_STEPS)) >= bound]
        if z:  # a series that presses on the last automatic bound has a warning of its own
            found.d[found.d + found.stderr >= found.d_max] = np.nan
        found.d[found.d > found.d_max - _MARGIN] = np.nan
        self._warn_near_limit(found, d_min)
        return found

    def _warn_near_limit(self, found: MemoryFits, d_min: float) -> None:
        for row in np.flatnonzero(found.d > found.d_max - NEAR_LIMIT).tolist():
            likelihood, d = self.likelihood(int(found.n_diffs[row])), found.d[row]
            space = Space(self.spec, DRange(d_min, found.d_max[row], likelihood.limit))
            best = LocalMaximum(space.points(np.array([[d]]))[0], 0.0, np.empty((0, 0)))
            modes, n = [Mode(likelihood.process(d), 0.0)], len(likelihood.sample.y)
            if warnings := review(space, best, modes, found.stderr[row], n):
                found.warnings[row] = warnings

    def whittle(self, d_range: tuple[float, float], n_diffs: int) -> MemoryFits:
        """Maximise Whittle's likelihood, by products of the periodograms and reciprocal spectra."""
        x, spec = self.block.residuals(n_diffs), self.spec
        frequencies, power = x.periodogram()
        require_power(power, x.values)
        spectrum = LogSpectrum(spec, frequencies)
        gain = Differences(n_diffs).gain(frequencies)

        def evaluate(nodes: Array, rows: Array) -> Array:
            reciprocals = np.exp(-spectrum(nodes[:, None])) / gain
            loglik = -len(frequencies) * np.log(reciprocals @ power[rows].T)
            variances = [[_whittle_variance(spec, d)] for d in nodes.tolist()]
            return np.stack(np.broadcast_arrays(loglik, np.log(variances)), axis=1)

        found, rows = MemoryFits.blank(len(self.block)), np.arange(len(self.block))
        interpolant = Interpolant(evaluate, d_range, len(rows))
        found.d = interpolant.peaks(rows, n_diffs + lag_one_d(x.values, 0), None)[0]
        found.n_diffs[:] = n_diffs
        if len(rows := rows[~np.isnan(found.d)]):
            variances = np.exp(interpolant.at(rows, found.d[rows])[0][1])
            found.stderr[rows] = np.sqrt(variances / (len(x) - len(x.cycles)))
        return found

    def by_differences(self, d: Array) -> list[tuple[int, Array]]:
        """The rows that have a d, grouped by the fewest differences that make them stationary."""
        rows = np.flatnonzero(~np.isnan(d))
        needed = np.maximum(np.floor(d[rows] + 0.5), 0)
        return [(n_diffs, rows[at]) for n_diffs, at in groups_of(needed)]

    def completed(self, found: MemoryFits, n_hidden: Array, is_joint: bool) -> BlockFits:
        """Fit the mean and the variance at each series' d.

        Estimation could not see ``n_hidden`` powers of time. If ``is_joint``, d maximises the same
        likelihood as sigma2, and so lends it some of its error.
        """
        data, d = self.block.data, found.d.copy()
        # A single fit cuts a d that the series is too short for.
        d[(abs(d) > MAX_D - 0.5) | (d > data.most_diffs(self.spec.n_used_up))] = np.nan
        loglik, sigma2, spread = np.full((3, len(d)), np.nan)
        coefficients, variances = np.full((2, len(data.design), len(d)), np.nan)
        for needed, group in self.by_differences(d):
            conditional = self.likelihood(needed)
            fit = conditional.at(group, d[group])
            cells = np.ix_(conditional.sample.identified, group)
            coefficients[cells], variances[cells] = fit.coefficients, fit.variances
            for taken, at in groups_of(np.maximum(found.n_diffs[group], needed)):
                rows, likelihood = group[at], self.likelihood(taken)
                loglik[rows], sigma2[rows], slope, *_ = likelihood.at(rows, d[rows])
                lent = (slope * found.stderr[rows]) ** 2 if is_joint else 0.0
                spread[rows] = np.sqrt(2 / likelihood.sample.n_obs + lent)
            for hidden, at in groups_of(n_hidden[group]):
                is_plain = self._needs_no_polynomial(conditional, group[at], d[group[at]], hidden)
                loglik[group[at][~is_plain]] = np.nan
            loglik[group[np.isnan(fit.loglik)]] = np.nan
        found = dataclasses.replace(found, d=np.where(np.isnan(loglik), np.nan, d))
        stderr = np.sqrt(sigma2 * variances)
        return BlockFits(found, loglik, sigma2, sigma2 * spread, coefficients, stderr)

    def _needs_no_polynomial(
        self, held: BlockLikelihood, rows: Array, d: Array, n_hidden: int
    ) -> Array:
        """A mask of the rows for which `demanded_mean` would keep the mean as it is."""
        n_diffs = held.sample.n_diffs
        *smaller, fullest = candidate_means(self.block.data, Differences(n_diffs), n_hidden)
        if not smaller:
            return np.ones(len(rows), bool)
        free = BlockLikelihood(self.block.take(rows).with_terms(fullest), self.spec, n_diffs)
        ratio = tolerated_ratio(
            len(free.sample.design) - len(held.sample.design), free.sample.n_obs
        )
        return held.at(rows, d).sigma2 <= ratio * free.at(np.arange(len(rows)), d).sigma2


@functools.lru_cache(maxsize=256)
def _whittle_variance(spec: Specification, d: float) -> float:
    """n times the variance of Whittle's estimate. Every block asks for it at the same points."""
    return float(asymptotic_covariance(spec, spec.process(np.array([d])), spec.free)[0, 0])

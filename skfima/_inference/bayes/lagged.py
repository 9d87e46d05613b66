"""The posterior of models with long seasonal lags, from their modes.

One likelihood costs milliseconds there, so only the climb to each mode is exact. Around a mode the
log-likelihood is taken to fall by ``sum((n - k) c[k]^2) / 2``, where c is the change in the
cepstrum. To second order that is its expected fall, and unlike a parabola in the parameters it
follows the curved ridge along which d trades against the AR and MA terms.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from skfima._inference.bayes.models import LaggedStructure, Model
from skfima._inference.bayes.posterior import Posterior, Sample
from skfima._inference.bayes.proposals import Mixture, effective_size
from skfima._inference.bayes.sampler import PriorBox, sobol_uniforms
from skfima._inference.data import RegressionData
from skfima._inference.exact import ExactLikelihood
from skfima._inference.search.maximiser import LocalMaximum, Patience, climb
from skfima._inference.selection.criteria import Comparison
from skfima._model.cepstrum import cepstra
from skfima._model.mean import MeanTerms
from skfima._solvers.conditional import Conditional
from skfima._typing import Array

WORTH = 20
"""The evidence between two such models counts as that of this many values.

The plain evidence of hundreds would leave one form and one scale, and they forecast better mixed.
"""

_TO_MODE = Patience(tolerance=0.02, max_steps=60)  # a fifth of a standard error is near enough
_STEP = 1e-5
# A proposal is fitted afresh after about this many draws, which is enough to place it.
_DRAWS_IN_A_ROUND = 110
_ROUNDS = (2, 6)


@dataclass(frozen=True)
class _Surface:
    """The posterior of one structure on one scale, in the coordinates z of its normal prior."""

    structure: LaggedStructure
    data: RegressionData
    d_prior: tuple[float, float]

    @cached_property
    def _likelihood(self) -> ExactLikelihood:
        # One difference serves the whole range of d.
        return ExactLikelihood(self.data, 1, restricted=True)

    @cached_property
    def _weights(self) -> Array:
        """The pairs of values that lie each lag apart."""
        return np.arange(self.data.differenced(1).n_obs - 1, 0, -1)

    def parameters(self, z: Array) -> Array:
        return self.structure.parameters(z, self.d_prior)

    def exact(self, z: Array) -> Array:
        """Return a row of log-likelihoods and a row of innovation variances."""
        return self._likelihood.evaluate(self.structure.spec, self.parameters(z))

    def _cepstra(self, z: Array) -> Array:
        return cepstra(self.structure.spec, self.parameters(z), len(self._weights))

    def information(self, z: Array) -> Array:
        around = self._cepstra(z + _STEP * np.eye(len(z) + 1, len(z), -1))
        slopes = (around[1:] - around[0]) / _STEP
        return (slopes * self._weights) @ slopes.T + np.eye(len(z))

    def mode(self, start: Array) -> Array:
        def objective(z: Array) -> Array:
            return self.exact(z)[0] - np.vecdot(z, z) / 2

        first = LocalMaximum(start, -np.inf, self.information(start))
        return climb(objective, [first], PriorBox(len(start)), _TO_MODE)[0].point

    def sample(self, mode: Array, uniforms: Array) -> tuple[Array, Array]:
        """Return draws, and log weights that sum to the evidence over the mode's likelihood.

        They come in rounds, each from a proposal that is fitted to all the draws before it.
        """
        centre, n_rounds = self._cepstra(mode[None]), len(uniforms) // _DRAWS_IN_A_ROUND
        rounds = np.array_split(uniforms, np.clip(n_rounds, *_ROUNDS))
        proposals = [
            Mixture.of(np.ones(1), mode[None], np.linalg.inv(self.information(mode))[None])
        ]
        z, heights = np.empty((0, len(mode))), np.empty(0)
        for own in rounds:
            new = proposals[-1].draw(own)
            # At the mode, the slope of the likelihood balances that of the prior.
            falls = (self._cepstra(new) - centre) ** 2 @ self._weights / 2 - (new - mode) @ mode
            z = np.vstack([z, new])
            heights = np.append(heights, Mixture.prior(len(mode)).log_density(new) - falls)
            densities = logsumexp([each.log_density(z) for each in proposals], axis=0)
            log_weights = heights - densities - math.log(len(own))
            proposals.append(Mixture.fitted(z, log_weights))
        return z, log_weights

    def loglik_after(self, z: Array, sigma2: float, trend: str, first: int) -> float:
        """The log density of y from this position on, with the trend learnt row by row."""
        data = self.data.with_terms(MeanTerms(trend))
        process = self.structure.spec.process(self.parameters(z[None])[0])
        flat = np.arange(len(data.design)) < data.mean.n_trend
        loglik = Conditional(process, sigma2, data.y, data.design).loglik_from(first, flat, sigma2)
        return loglik + float(np.nansum(data.log_jacobian[first:]))


def lagged_posterior(
    scales: Mapping[float | None, RegressionData],
    structures: Sequence[LaggedStructure],
    trends: Sequence[str],
    d_prior: tuple[float, float],
    n_draws: int,
    rng: np.random.Generator,
    progress: Callable[[int], object],
) -> Posterior:
    """Weigh each structure on each scale and with each trend. The data have no harmonics."""
    y = next(iter(scales.values())).y
    skip = Comparison.of(y, 2, [each.spec.seasonal_lags for each in structures]).skip
    first, *later = np.flatnonzero(~np.isnan(y))[skip:]
    count = max(n_draws // (len(structures) * len(scales)), 64)
    uniforms = sobol_uniforms(max(each.size for each in structures), count, rng)[:count]
    samples, by_draw = {}, []
    for structure in structures:
        mode = np.zeros(structure.size)
        for power, data in reversed(list(scales.items())):
            data = data.with_terms(data.mean, structure.spec.seasonal_lags)
            surface = _Surface(structure, data, d_prior)
            mode = surface.mode(mode)
            sigma2, (z, log_weights) = (
                surface.exact(mode[None])[1, 0],
                surface.sample(mode, uniforms),
            )
            logliks = np.array([surface.loglik_after(mode, sigma2, t, first) for t in trends])
            shares = (logliks + logsumexp(log_weights)) * WORTH / max(len(later), WORTH)
            log_weights -= logsumexp(log_weights)
            for trend, share in zip(trends, shares, strict=True):
                samples[Model(structure, trend, power)] = Sample(
                    surface.parameters(z), np.full(len(z), sigma2), log_weights + share
                )
            by_draw.append(log_weights + logsumexp(shares))
            progress(count)
    weights = np.exp(np.concatenate(by_draw) - np.max(by_draw))
    return Posterior.of(samples, len(later), effective_size(weights))

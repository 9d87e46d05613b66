"""The integral over several parameters, by adaptive multiple importance sampling.

The method is that of Cornuet, Marin, Mira and Robert (2012), as in the Bayesian sampler. Here it
runs in the coordinates of the search, and starts from the maxima of the exact likelihood. The
draws are the same Sobol points every time.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import softmax

from skfima._inference.bayes.proposals import Mixture, effective_size
from skfima._inference.bayes.sampler import sobol_uniforms
from skfima._inference.search.maximiser import LocalMaximum
from skfima._model.space import Space
from skfima._solvers.regression import Coefficients
from skfima._typing import Array

# The rounds take this many draws. The later ones stop at an effective sample of _ENOUGH.
_ROUNDS, _ENOUGH = (384, 256, 256, 384, 1_024, 2_048, 4_096), 400
# The first proposals are fitted to these powers of the likelihood. They so reach the far end of the
# ridge along which d trades against an AR or MA root, and which decides a small p-value.
_POWERS = (0.25, 0.5, 1.0)
# This share of the first round is spread over the whole space.
_BROAD = 0.6


def integrate_space(
    evaluate: Callable[[Array], Coefficients], space: Space, maxima: Sequence[LocalMaximum]
) -> tuple[Array, Array, Coefficients]:
    """Return parameter vectors, their log weights under `Space.log_prior`, and the regressions."""
    uniforms = sobol_uniforms(space.size, sum(_ROUNDS), np.random.default_rng(0))
    proposal, proposals = _around(maxima, space), []
    points, fits = np.empty((0, space.size)), []
    for count, power in itertools.zip_longest(_ROUNDS, _POWERS):
        new, uniforms = proposal.draw(uniforms[:count]), uniforms[count:]
        new = new[(space.clip(new) == new).all(axis=1)]
        new = new[space.admits(new)]
        proposals.append((count, proposal))
        points = np.vstack([points, new])
        fits.append(evaluate(space.vectors(new)))
        found = Coefficients.joined(fits)
        densities = [math.log(size) + each.log_density(points) for size, each in proposals]
        log_weights = found.loglik + space.log_prior(points) - np.logaddexp.reduce(densities)
        if power is None and effective_size(softmax(log_weights)) >= _ENOUGH:
            break
        proposal = Mixture.fitted(
            points, log_weights - (1 - (power or 1)) * np.nan_to_num(found.loglik)
        )
    kept = np.flatnonzero(np.isfinite(log_weights))
    return space.vectors(points[kept]), log_weights[kept], found.at(kept)


def _around(maxima: Sequence[LocalMaximum], space: Space) -> Mixture:
    """Student's t at each maximum, and a broad one in the middle of the space."""
    is_boxed = np.isfinite(space.upper - space.lower)
    lower, upper = (
        np.where(is_boxed, ends, maxima[0].point) for ends in (space.lower, space.upper)
    )
    broad = np.diag(np.where(is_boxed, (upper - lower) / 4, space.spread / 2) ** -2.0)
    shares = (1 - _BROAD) * softmax([0.3 * mode.value for mode in maxima])
    centres = np.array([*(mode.point for mode in maxima), (lower + upper) / 2])
    informations = [*(mode.information + broad for mode in maxima), broad]
    return Mixture.of(np.append(shares, _BROAD), centres, np.linalg.inv(informations))

"""The law of the errors at the joint maximum, with the covariance of all the estimates.

The search has its own coordinates, so the delta method carries their covariance over to the values
that a fit reports: the noise's parameters, those of the errors' law, and sigma2. That is done for
the inverse of the observed information, and for Bollerslev and Wooldridge's (1992) sandwich.
"""

import math

import numpy as np

from skfima._inference.search.maximiser import LocalMaximum
from skfima._inference.variance.likelihood import JointLikelihood
from skfima._inference.variance.volatility import Covariances, Volatility
from skfima._model.space import ON_EDGE
from skfima._typing import Array
from skfima._warnings import PendingWarning

# The slopes of the law's values are difference quotients over this step in each coordinate.
_STEP = 1e-7


def volatility_at(
    likelihood: JointLikelihood, best: LocalMaximum, inside: Array
) -> tuple[Volatility, float, tuple[PendingWarning, ...]]:
    """Return the law at the maximum, the mean of its variances, and the warnings of its bounds.

    ``inside`` marks the coordinates that are not on a bound. A value that depends on any other
    coordinate is pinned there, and has no standard error.
    """
    point, size = best.point, len(inside)
    shocks, (variances, scores, log_slopes) = likelihood.shocks(point), likelihood.slopes(point)
    level = float(variances.mean())

    noise_slopes, has_error = _noise_slopes(likelihood, point, size, len(variances))
    around = point + _STEP * np.eye(len(point))[:size]
    law_slopes = np.array([likelihood.shocks(each).values - shocks.values for each in around]).T
    law_slopes[0] /= level  # the first value is a variance, and is reported in units of sigma2
    is_pinned = np.abs(law_slopes[:, ~inside]).sum(axis=1) > 0
    level_slopes = log_slopes[:size] @ variances / variances.sum()
    jacobian = np.vstack([noise_slopes, law_slopes / _STEP, level_slopes])[:, inside]

    weights = np.linalg.solve(best.information[np.ix_(inside, inside)], jacobian.T).T
    influences = weights @ scores[:size][inside]
    covariances = np.array([weights @ jacobian.T, influences @ influences.T])
    blank = ~np.concatenate([has_error, ~is_pinned, [inside.any()]])
    covariances[:, blank] = covariances[:, :, blank] = math.nan

    own = likelihood.of_shocks
    lower, upper = likelihood.lower[own], likelihood.upper[own]
    sides = 1 * (point[own] >= upper - ON_EDGE) - 1 * (point[own] <= lower + ON_EDGE)
    volatility = Volatility(shocks.scaled(1 / level), Covariances(*covariances))
    return volatility, level, shocks.bound_warnings(sides, is_pinned)


def _noise_slopes(
    likelihood: JointLikelihood, point: Array, size: int, n: int
) -> tuple[Array, Array]:
    """Return the Jacobian of the noise's parameters, and a mask of those that have an error."""
    if not (space := likelihood.space):
        return np.zeros((0, size)), np.zeros(0, bool)
    own, slopes = likelihood.of_noise, np.zeros((len(space.spec.held), size))
    slopes[:, own] = space.jacobians(point[None, own])[0]
    return slopes, space.pinned_at_constraints(point[own], n).interior(point[own])

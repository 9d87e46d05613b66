"""From a fit with a constant variance to the joint maximum, with its errors and its warnings."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.methods import Method
from skfima._inference.search.doubts import as_modes, review
from skfima._inference.search.maximiser import LocalMaximum, distinct
from skfima._inference.search.modes import onto_flat_edges, worth_reporting
from skfima._inference.search.polish import polish
from skfima._inference.selection.bound import capped
from skfima._inference.selection.polynomial import with_demanded_mean
from skfima._inference.variance.choice import ShockRequest, choose_shocks, has_atom
from skfima._inference.variance.covariance import volatility_at
from skfima._inference.variance.errors import OneStepErrors
from skfima._inference.variance.likelihood import JointLikelihood
from skfima._inference.variance.mean import with_fitted_mean
from skfima._model.shocks.law import Shocks
from skfima._model.space import Space
from skfima._model.terms import DRange
from skfima._typing import Array
from skfima._warnings import PendingWarning, passing
from skfima.exceptions import ConvergenceWarning


@dataclasses.dataclass
class _Box:
    lower: Array
    upper: Array


def errors_of(data: RegressionData, estimate: Estimate) -> OneStepErrors:
    """The errors of the differences that the estimate was made from, without a hidden trend."""
    data = data.with_terms(estimate.mean.with_powers(0), estimate.spec.seasonal_lags)
    return OneStepErrors(data, estimate.likelihood_diffs, estimate.process, estimate.sigma2)


def with_shocks(
    data: RegressionData,
    estimate: Estimate,
    request: ShockRequest,
    periods: Sequence[float],
    method: Method,
) -> Estimate:
    """The method's estimate under the best of these laws; as it is, if that is the plain one."""
    errors = errors_of(data, estimate)
    shocks = choose_shocks(errors, request.safe_for(data.y, estimate), periods)
    return jointly(errors, estimate, shocks, method) if shocks.n_extra else estimate


def jointly(errors: OneStepErrors, estimate: Estimate, shocks: Shocks, method: Method) -> Estimate:
    """Maximise the joint likelihood from each of the estimate's modes, and from these shocks.

    A posterior has no maximum to move, so its process and its mean are held.
    """
    spec, n, d_range = estimate.spec, len(errors.sample.y), method.d_range_of(estimate)
    space = d_range and Space(spec, DRange(*d_range, spec.noise.d_limit(errors.n_diffs)))
    likelihood = JointLikelihood(
        errors, shocks, space, shifts_mean=bool(space), restricted=estimate.restricted
    )
    starts = [mode.process for mode in estimate.modes] or [estimate.process]
    best, *rivals = distinct([likelihood.maximise(likelihood.locate(p, shocks)) for p in starts])
    best, inside = _polished(likelihood, best)
    volatility, level, warnings = volatility_at(likelihood, best, inside)
    estimate = dataclasses.replace(estimate, sigma2=errors.sigma2 * level, volatility=volatility)
    if space and has_atom(errors.data.y) and (shocks.has_recursion or shocks.has_heavy_tails):
        warnings = (_NO_PROPER_MAXIMUM, *warnings)
    if not space:
        warnings += () if best.converged else (_NO_MAXIMUM,)
        return with_fitted_mean(errors.data, _warned(estimate, (*estimate.warnings, *warnings)))

    coefficients = errors.coefficients(likelihood.shift(best.point))
    best, *rivals = (_of_noise(each, space) for each in (best, *rivals))
    modes = as_modes(space, worth_reporting(space, [best, *rivals], n))
    estimate = dataclasses.replace(
        estimate, mean=errors.data.mean, process=space.process(best.point), modes=modes
    ).with_joint_covariance(is_robust=False)
    own = review(
        space, dataclasses.replace(best, converged=True), modes, estimate.d_stderr, n, True
    )
    if estimate.is_capped:
        own = capped(_warned(estimate, own)).warnings
    warnings = (*own, *warnings, *[_NO_MAXIMUM] * (not best.converged))
    estimate = with_demanded_mean(errors.data, _warned(estimate, warnings))
    hidden = [math.nan] * (estimate.mean.n_trend - errors.data.mean.n_trend)
    return with_fitted_mean(
        errors.data, estimate, np.insert(coefficients, errors.data.mean.n_trend, hidden)
    )


_NO_PROPER_MAXIMUM = PendingWarning(
    ConvergenceWarning,
    "One value fills over a quarter of the rows. The likelihood of this variance and dist rises "
    "without limit as they close in on it, so the forecasts and intervals are unreliable.",
    (passing(variance="auto", dist="auto"),),
    outlasts_misfit=True,
)
_NO_MAXIMUM = PendingWarning(
    ConvergenceWarning,
    "The joint search did not end at a clear maximum, so the estimates and their standard errors "
    "are unreliable.",
    (passing(variance="auto", dist="auto"), passing(variance=None)),
    "The model may have more terms than the data support.",
)


def _warned(estimate: Estimate, warnings: tuple[PendingWarning, ...]) -> Estimate:
    return dataclasses.replace(estimate, warnings=warnings)


def _of_noise(found: LocalMaximum, space: Space) -> LocalMaximum:
    """The maximum in the noise's coordinates alone."""
    own = slice(space.size)
    return dataclasses.replace(
        found, point=found.point[own], information=found.information[own, own]
    )


def _polished(likelihood: JointLikelihood, found: LocalMaximum) -> tuple[LocalMaximum, Array]:
    """Return the maximum with its observed information, and a mask of where that was measured.

    The mean is held meanwhile. With symmetric errors its estimate is asymptotically independent of
    the others (Engle 1982), and it may have hundreds of coefficients.
    """
    point, own = found.point.copy(), slice(likelihood.of_mean.start)

    def moving(part: slice, points: Array) -> Array:
        whole = np.tile(point, (len(points), 1))
        whole[:, part] = points
        return likelihood(whole)

    box, n = (
        _Box(likelihood.lower[own].copy(), likelihood.upper[own].copy()),
        likelihood.errors.seen.sum(),
    )
    if (space := likelihood.space) and space.size:
        noise = likelihood.of_noise
        point[noise] = onto_flat_edges(
            lambda points: moving(noise, points), space, _of_noise(found, space), n / 2, False
        ).point
        space = space.pinned_at_constraints(point[noise], n)
        box.lower[noise], box.upper[noise] = space.lower, space.upper
    start = LocalMaximum(point[own].copy(), found.value, found.information[own, own])
    best, stencil = polish(lambda points: moving(own, points), start, box)
    point[own] = best.point
    converged = best.converged and stencil.is_maximum
    return LocalMaximum(point, best.value, best.information, converged), stencil.inside

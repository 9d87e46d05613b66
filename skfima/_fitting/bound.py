"""The adaptive bound on d, after Griffin, Samorodnitsky and Matteson."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import ndtri

from skfima._fitting.estimate import Estimate
from skfima._fitting.exact import ExactLikelihood
from skfima._fitting.space import Specification
from skfima._likelihood.data import RegressionData
from skfima._process.model import Process, bound_diffs

BOUNDS = (0.5, 1.5, 2.5, 3.5)
DEFAULT_D_MIN, DEFAULT_EPSILON = -1.0, 5e-16

RISING = "the likelihood is still rising at the bound"


class BoundTrial(NamedTuple):
    """A bound that was tried, and why it was left; no verdict means that it passed."""

    d_max: float
    estimate: Estimate
    verdict: str = ""
    scores: tuple[float, float] | None = None


def chosen(rungs: Sequence[BoundTrial], choice: BoundTrial) -> Estimate:
    """The estimate of the chosen rung, with the table of all that were tried."""
    path = []
    for rung in rungs:
        reason = rung.verdict
        if rung is choice:
            reason = f"chosen as the best available, though {reason}" if reason else "chosen"
        estimate = rung.estimate
        row = {"d_max": rung.d_max, "n_diffs": estimate.n_diffs, "d": estimate.process.d}
        row["stderr"] = estimate.d_stderr
        if rung.scores:
            row["score"], row["score_stderr"] = rung.scores
        path.append({**row, "chosen": rung is choice, "reason": reason})
    return dataclasses.replace(choice.estimate, details={"d_max": choice.d_max, "d_max_path": path})


def under_bound(estimate: Estimate, d_max: float) -> Estimate:
    """The estimate, recorded as `chosen` records it, when no other bound was tried."""
    rung = BoundTrial(d_max, estimate)
    return chosen([rung], rung)


def usable_bounds(data: RegressionData, template: Specification, d_min: float) -> list[float]:
    """Those of `BOUNDS` that are above ``d_min`` and that the series is long enough for."""
    bounds = [bound for bound in BOUNDS if bound > d_min + 0.02]
    most = data.most_diffs(template.n_free + 1)
    return bounds[:1] + [bound for bound in bounds[1:] if bound_diffs(bound) <= most]


def is_clear(estimate: Estimate, bound: float, z: float) -> bool:
    """Whether d is ``z`` standard errors below the bound.

    Without a standard error, d is on an edge of its range or on a ridge: it then has to be a
    whole unit below.
    """
    stderr = estimate.d_stderr
    return estimate.process.d + (z * stderr if stderr == stderr else min(z, 1.0)) < bound


def is_rising(likelihood: ExactLikelihood, estimate: Estimate, bound: float) -> bool:
    """Whether the profile likelihood is higher at ``bound - 0.01`` than at ``bound - 0.02``.

    The step back avoids the plunge in the last sliver. The other parameters are at their best
    midway, which gives the profile's difference to second order.
    """
    middle = likelihood.profile(estimate.template, bound - 0.015)
    nearer, farther = (dataclasses.replace(middle, d=bound - step) for step in (0.01, 0.02))
    return likelihood(nearer) >= likelihood(farther)


def fit_adaptive(
    data: RegressionData,
    template: Specification,
    d_min: float,
    epsilon: float,
    restricted: bool,
    floors: Sequence[Process] = (),
    thorough: bool = True,
) -> Estimate:
    """Fit under the lowest bound that does not press on the estimate."""
    bounds, z = usable_bounds(data, template, d_min), -float(ndtri(epsilon))

    @functools.cache
    def fit(bound: float) -> tuple[ExactLikelihood, Estimate]:
        likelihood = ExactLikelihood(data, bound_diffs(bound), restricted, thorough)
        return likelihood, likelihood.maximise(template, (d_min, bound), floors)

    # Below a bound that is too low, the rival mode (d - 1, an AR root near 1) is the only one,
    # and it passes both tests. So with AR terms the next bound's estimate has to agree.
    looks_ahead = bool(template.p) and template.ar is None
    rungs = []
    for bound in bounds:
        likelihood, estimate = fit(bound)
        if not is_clear(estimate, bound, z):
            verdict = f"d is within {z:.1f} standard errors of the bound"
        elif looks_ahead and bound < bounds[-1] and not is_clear(fit(bound + 1)[1], bound, z):
            verdict = "the estimate under the next bound is not clear of this one"
        elif is_rising(likelihood, estimate, bound):
            verdict = RISING
        else:
            verdict = ""
        rungs.append(BoundTrial(bound, estimate, verdict))
        if not verdict:
            break
    choice = rungs[-1]
    if looks_ahead and choice.d_max < bounds[-1]:
        above = choice.d_max + 1
        rungs.append(BoundTrial(above, fit(above)[1], "fitted only to confirm the bound below"))
    return chosen(rungs, choice)

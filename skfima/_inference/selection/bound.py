"""The upper bound on d, chosen from the data.

The two tests of a bound, BND and BFR, are those of Griffin, Samorodnitsky and Matteson, in the
talk *Estimation of Possibly Non-Stationary Long Memory Processes via Adaptive Overdifferencing*,
which numbers no equations. The look-ahead to the next bound, and the cap for short series, are
ours.
"""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from scipy.special import ndtri

from skfima._inference.data import RegressionData
from skfima._inference.estimate import BoundTrial, Estimate
from skfima._model.noise import bound_diffs
from skfima._model.specification import Specification
from skfima._warnings import PendingWarning, passing, raising
from skfima.exceptions import BoundaryWarning

BOUNDS = (0.5, 1.5, 2.5, 3.5)
DEFAULT_D_MIN, DEFAULT_EPSILON = -1.0, 5e-16

SHORT_SERIES, SHORT_SERIES_BOUND = 30, 1.5
"""With fewer than `SHORT_SERIES` values, the automatic bound stops at `SHORT_SERIES_BOUND`.

No bound is eight standard errors above the d of such a series, so BFR alone would always climb to
three differences, and d would describe what is left after a parabola.
"""

BND_STEPS = (0.01, 0.02)
"""BND compares the profile this far below the bound, clear of its fall at `Noise.d_limit`."""


@dataclass(frozen=True)
class BoundRule:
    """The checked arguments about the range of d."""

    d_min: float = DEFAULT_D_MIN
    d_max: float | str = "auto"
    epsilon: float = DEFAULT_EPSILON
    look_ahead: bool = True
    cv: Any = None

    @property
    def z(self) -> float:
        """The number of standard errors by which d has to clear a bound."""
        return -float(ndtri(self.epsilon))


class BoundedFits(Protocol):
    """One model of one series, which can be fitted under any bound."""

    @property
    def data(self) -> RegressionData: ...

    @property
    def spec(self) -> Specification: ...

    @property
    def most_diffs(self) -> int:
        """The most differences that the series is long enough for."""

    def below(self, d_max: float) -> Estimate:
        """The estimate under this bound."""

    def is_rising(self, estimate: Estimate, d_max: float) -> bool:
        """BND's test: whether the profile likelihood of d is still rising at the bound."""


def trial(d_max: float, estimate: Estimate, reason: str = "") -> BoundTrial:
    return BoundTrial(d_max, estimate.n_diffs, estimate.process.d, estimate.d_stderr, reason=reason)


def with_path(estimate: Estimate, trials: Sequence[BoundTrial], d_max: float) -> Estimate:
    """The estimate under ``d_max``, with the table of all the bounds that were tried."""

    def as_chosen(row: BoundTrial) -> BoundTrial:
        reason = f"chosen as the best available, though {row.reason}" if row.reason else "chosen"
        return row._replace(chosen=True, reason=reason)

    path = tuple(as_chosen(row) if row.d_max == d_max else row for row in trials)
    return dataclasses.replace(estimate, bound_path=path)


def under_bound(estimate: Estimate, d_max: float) -> Estimate:
    """Return the estimate with a table of bounds that holds ``d_max`` alone."""
    return with_path(estimate, [trial(d_max, estimate)], d_max)


def usable_bounds(fits: BoundedFits, d_min: float) -> list[float]:
    """The `BOUNDS` that are above ``d_min`` and that the series is long enough for."""
    bounds = [bound for bound in BOUNDS if bound > d_min + max(BND_STEPS)]
    return bounds[:1] + [bound for bound in bounds[1:] if bound_diffs(bound) <= fits.most_diffs]


def automatic_bounds(fits: BoundedFits, rule: BoundRule) -> list[float]:
    """The usable bounds that ``d_max="auto"`` tries: for a short series, those up to the cap."""
    first, *higher = usable_bounds(fits, rule.d_min)
    if rule.look_ahead and fits.data.n_observed - sum(fits.data.seasonal_lags) < SHORT_SERIES:
        higher = [bound for bound in higher if bound <= SHORT_SERIES_BOUND]
    return [first, *higher]


def is_clear(estimate: Estimate, bound: float, z: float) -> bool:
    """BFR's test: whether d is ``z`` standard errors below the bound.

    Without a standard error, d is on an edge of its range or the information is singular: it
    then has to be a whole unit below.
    """
    stderr = estimate.d_stderr
    return estimate.process.d + (min(z, 1.0) if math.isnan(stderr) else z * stderr) < bound


def fit_adaptive(fits: BoundedFits, rule: BoundRule) -> Estimate:
    """Fit under the lowest bound that passes the tests."""
    bounds, z = automatic_bounds(fits, rule), rule.z
    below = functools.cache(fits.below)

    # Below a bound that is too low, the rival mode (d - 1, an AR root near 1) is the only one,
    # and it passes both tests. So with AR terms the next bound's estimate has to agree.
    looks_ahead = rule.look_ahead and fits.spec["ar"].n_free > 0

    def objection(bound: float) -> str:
        if not is_clear(below(bound), bound, z):
            return f"d is within {z:.1f} standard errors of the bound"
        if looks_ahead and bound < bounds[-1] and not is_clear(below(bound + 1), bound, z):
            return "the estimate under the next bound is not clear of this one"
        if fits.is_rising(below(bound), bound):
            return "the likelihood is still rising at the bound"
        return ""

    trials = []
    for bound in bounds:
        reason = objection(bound)
        trials.append(trial(bound, below(bound), reason))
        if not reason:
            break
    if looks_ahead and bound < bounds[-1]:
        trials.append(trial(bound + 1, below(bound + 1), "fitted only to confirm the bound below"))
    estimate = with_path(below(bound), trials, bound)
    is_capped = reason and bound < usable_bounds(fits, rule.d_min)[-1]
    return capped(estimate) if is_capped else estimate


def capped(estimate: Estimate) -> Estimate:
    """The estimate of a short series, with a warning if it presses on the cap.

    Such a series is far more often a trend or a steady growth than a d above the cap.
    """
    warnings, bound = estimate.warnings, estimate.d_max
    assert bound is not None
    others = tuple(warning for warning in warnings if not warning.outlasts_misfit)
    if others != warnings or estimate.process.d + estimate.d_stderr >= bound:
        fact = (
            f"d = {estimate.process.d:.2f} presses on its upper bound of {bound:g}, where the "
            f"automatic bound stops for fewer than {SHORT_SERIES} values."
        )
        remedies = passing(trend="ct"), passing(boxcox=0), raising(d_max=bound + 1)
        cause = "The series may have a trend, or grow at a steady rate."
        warnings = (
            PendingWarning(
                BoundaryWarning, fact, remedies, cause, outlasts_misfit=True, explains_misfit=True
            ),
            *others,
        )
    return dataclasses.replace(estimate, warnings=warnings, is_capped=True)

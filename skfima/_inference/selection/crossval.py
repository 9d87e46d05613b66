"""Rolling-origin cross-validation, and the choice of the bound on d by it."""

from collections.abc import Callable, Sequence

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.degenerate import fewest_values
from skfima._inference.estimate import Estimate
from skfima._inference.selection.bound import (
    BoundedFits,
    BoundRule,
    is_clear,
    trial,
    usable_bounds,
    with_path,
)
from skfima._inference.selection.polynomial import with_demanded_mean
from skfima._input.splits import Fold, time_folds
from skfima._model.noise import bound_diffs
from skfima._solvers.conditional import Conditional
from skfima._typing import Array

# A bound binds the estimate unless d is this many standard errors below it.
_CLEARANCE = 4.0


def held_out_scores(
    data: RegressionData, folds: Sequence[Fold], fit: Callable[[RegressionData], Estimate]
) -> Array:
    """The one-step predictive log density of every observed test value."""
    scores = []
    for train, test in folds:
        past = data.rows(train.start, train.stop)
        estimate = with_demanded_mean(past, fit(past))
        design = data.with_terms(estimate.mean).design
        later = data.y[train.stop : test.stop].copy()
        later[: test.start - train.stop] = np.nan
        model = Conditional(
            estimate.process, estimate.sigma2, past.y, design[:, train.start : train.stop]
        )
        densities = model.score_next(later, design[:, train.stop : test.stop])
        densities += data.log_jacobian[train.stop : test.stop]
        scores.append(densities[~np.isnan(later)])
    return np.concatenate(scores)


def fit_cross_validated(
    data: RegressionData, fits_of: Callable[[RegressionData], BoundedFits], rule: BoundRule
) -> Estimate:
    """The lowest bound that neither binds the estimate nor predicts worse than the best.

    Scores alone hardly tell the bounds apart, and would often keep one that biases d.
    """
    fits = fits_of(data)
    bounds = usable_bounds(fits, rule.d_min)
    fewest = len(data.design) + 2 * (fits.spec.n_free + 1) + 3 * bound_diffs(bounds[-1]) + 1
    fewest = max(fewest, fewest_values(data, fits.spec) + bound_diffs(bounds[-1]))
    folds = time_folds(rule.cv, data.y, fewest)

    def scores_under(bound: float) -> Array:
        return held_out_scores(data, folds, lambda part: fits_of(part).below(bound))

    estimates = [fits.below(bound) for bound in bounds]
    scores = np.array([scores_under(bound) for bound in bounds])
    means = scores.mean(axis=1)
    best = int(means.argmax())
    errors = (scores - scores[best]).std(axis=1, ddof=1) / np.sqrt(scores.shape[1])
    binds = [
        not is_clear(estimate, bound, _CLEARANCE) or fits.is_rising(estimate, bound)
        for estimate, bound in zip(estimates, bounds, strict=True)
    ]
    close = means >= means[best] - errors
    free = [i for i in range(len(bounds)) if not binds[i]]
    acceptable = [i for i in free if close[i]] or [i for i in free if i >= best]
    choice = min(acceptable, default=len(bounds) - 1)

    def reason(i: int) -> str:
        if binds[i]:
            return "the estimate is too near the bound"
        if not close[i]:
            return "the score is more than one standard error below the best"
        return "" if i == choice else "a lower bound does as well"

    trials = [
        trial(bound, estimates[i], reason(i))._replace(
            score=float(means[i]), score_stderr=float(errors[i])
        )
        for i, bound in enumerate(bounds)
    ]
    return with_path(estimates[choice], trials, bounds[choice])

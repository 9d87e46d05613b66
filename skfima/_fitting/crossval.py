"""Rolling-origin cross-validation, and the choice of the bound on d by it."""

from collections.abc import Callable, Sequence

import numpy as np

from skfima._fitting.bound import BoundTrial, chosen, is_clear
from skfima._fitting.estimate import Estimate
from skfima._likelihood.conditional import Conditional
from skfima._likelihood.data import RegressionData
from skfima._typing import Array

Fold = tuple[range, range]
"""Consecutive training rows, and consecutive test rows after them."""

_CLEARANCE = 4.0  # standard errors


def held_out_scores(
    data: RegressionData, folds: Sequence[Fold], fit: Callable[[RegressionData], Estimate]
) -> Array:
    """The one-step predictive log density of every observed test value."""
    scores = []
    for train, test in folds:
        past = data.rows(train.start, train.stop)
        estimate = fit(past)
        later = data.y[train.stop : test.stop].copy()
        later[: test.start - train.stop] = np.nan
        model = Conditional(estimate.process, estimate.sigma2, past.y, past.design)
        densities = model.score_next(later, data.design[:, train.stop : test.stop])
        scores.append(densities[~np.isnan(later)])
    return np.concatenate(scores)


def fit_cross_validated(
    data: RegressionData,
    bounds: Sequence[float],
    folds: Sequence[Fold],
    fit: Callable[[RegressionData, float], Estimate],
    is_rising: Callable[[Estimate, float], bool],
) -> Estimate:
    """The lowest bound that neither presses on the estimate nor predicts worse than the best.

    Scores alone hardly tell the bounds apart, and would often keep one that biases d.
    """
    estimates = [fit(data, bound) for bound in bounds]
    scores = np.array(
        [held_out_scores(data, folds, lambda part, b=bound: fit(part, b)) for bound in bounds]  # type: ignore[misc]
    )
    means = scores.mean(axis=1)
    best = int(means.argmax())
    errors = (scores - scores[best]).std(axis=1, ddof=1) / np.sqrt(scores.shape[1])
    pressed = [
        not is_clear(estimate, bound, _CLEARANCE) or is_rising(estimate, bound)
        for estimate, bound in zip(estimates, bounds, strict=True)
    ]
    close = means >= means[best] - errors
    free = [i for i in range(len(bounds)) if not pressed[i]]
    acceptable = [i for i in free if close[i]] or [i for i in free if i >= best]
    choice = min(acceptable, default=len(bounds) - 1)

    def verdict(i: int) -> str:
        if pressed[i]:
            return "the bound presses on the estimate"
        if not close[i]:
            return "the score is more than one standard error below the best"
        return "" if i == choice else "a lower bound does as well"

    rungs = [
        BoundTrial(bound, estimates[i], verdict(i), (float(means[i]), float(errors[i])))
        for i, bound in enumerate(bounds)
    ]
    return chosen(rungs, rungs[choice])

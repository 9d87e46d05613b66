"""Scorers that let `~sklearn.model_selection.GridSearchCV` choose by likelihood.

They judge the rows that a model was trained on, all but the first three, whatever differences
it took. One split that trains on every row gives the full-sample choice.

A seasonal difference uses up s more rows. They are taken as fitted by s - 1 more parameters, as
seasonal dummies would fit them. That is approximate: `skfima.compare` leaves them out for all.

Examples
--------
>>> from sklearn.model_selection import GridSearchCV
>>> from skfima import ARFIMA, simulate
>>> from skfima.metrics import bic_scorer
>>> y = simulate(1_000, 0.3, ar=[-0.6], random_state=0)
>>> everything = [(range(len(y)), range(len(y)))]
>>> GridSearchCV(ARFIMA(), {"p": [0, 1]}, scoring=bic_scorer, cv=everything).fit(y).best_params_
{'p': 1}
"""

from typing import Any

import numpy as np
from scipy.signal import lfilter

from skfima._inference.selection.criteria import COMMON_SKIP, Comparison, Criteria
from skfima.estimators._unwrap import result_of

__all__ = ["aic_scorer", "bic_scorer"]


def aic_scorer(estimator: Any, X: Any = None, y: Any = None) -> float:
    """Minus the AIC of a fitted estimator.

    Parameters
    ----------
    estimator : fitted estimator
        Any skfima estimator, or a pipeline that ends in one.
    X, y : array-like, optional
        Not used.

    Returns
    -------
    float
        Higher is better.
    """
    return -_criteria(estimator).aic


def bic_scorer(estimator: Any, X: Any = None, y: Any = None) -> float:
    """Minus the BIC of a fitted estimator.

    Parameters
    ----------
    estimator : fitted estimator
        Any skfima estimator, or a pipeline that ends in one.
    X, y : array-like, optional
        Not used.

    Returns
    -------
    float
        Higher is better.
    """
    return -_criteria(estimator).bic


def _criteria(estimator: Any) -> Criteria:
    result = result_of(estimator)
    data, estimate, lags = result.data, result.estimate, result.data.seasonal_lags
    if not lags:
        return result.comparable_criteria(Comparison())
    n_diffs = max(estimate.process.n_diffs, COMMON_SKIP - sum(lags))
    own = result.comparable_criteria(comparison := Comparison.of(data.y, n_diffs, [lags]))
    rows = np.flatnonzero(~np.isnan(data.y))[COMMON_SKIP : comparison.skip]
    variances = estimate.sigma2 * result.relative_variances[rows]
    loglik = own.loglik + np.sum(data.log_jacobian[rows] - np.log(2 * np.pi * variances) / 2)
    # Laplace's formula replaces the flat prior on each season's first value with its estimate.
    for lag in lags:
        impulse, ma = np.eye(1, data.n_observed // lag)[0], estimate.process.coefficients("ma", lag)
        loglik += lag * np.log(np.sum(lfilter([1.0], [1.0, *ma], impulse) ** 2)) / 2
    return Criteria.of(float(loglik), own.n_params + sum(lags) - 1, own.n_obs + len(rows))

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
    data, estimate, lag = result.data, result.estimate, result.data.seasonal_lag
    if not lag:
        return result.comparable_criteria(Comparison())
    comparison = Comparison.of(data.y, max(estimate.process.n_diffs, COMMON_SKIP - lag), [lag])
    own = result.comparable_criteria(comparison)
    # Laplace's formula replaces the flat prior on each season's first value with its estimate.
    impulse = np.eye(1, data.n_observed // lag)[0]
    information = np.sum(lfilter([1.0], [1.0, *estimate.process.seasonal_ma], impulse) ** 2)
    rows = np.flatnonzero(~np.isnan(data.y))[COMMON_SKIP : comparison.skip]
    loglik = (
        own.loglik
        + (lag * np.log(information) - len(rows) * np.log(2 * np.pi * estimate.sigma2)) / 2
    )
    loglik += data.log_jacobian[rows].sum()
    return Criteria.of(float(loglik), own.n_params + lag - 1, own.n_obs + len(rows))

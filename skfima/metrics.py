"""Scorers that let `~sklearn.model_selection.GridSearchCV` choose by likelihood.

They judge the rows that a model was trained on, all but the first three, whatever differences
it took. One split that trains on every row gives the full-sample choice.

A seasonal difference uses up s more rows. They count at the mean log density of the later ones,
so that no choice depends on the unit of y. `skfima.compare` uses exactly the same rows.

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

from skfima._estimators.unwrap import result_of
from skfima._fitting.criteria import COMMON_SKIP, Comparison, Criteria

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
    lags, n_obs = [result.data.seasonal_lag], result.data.n_observed - COMMON_SKIP
    own = result.comparable_criteria(Comparison.of(result.data.y, COMMON_SKIP, lags))
    return Criteria.of(own.loglik * (n_obs / own.n_obs), own.n_params, n_obs)

"""Information criteria, and the observations on which models are compared."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._model.differences import Differences, Lags
from skfima._solvers.conditional import Conditional
from skfima._solvers.differenced import used_up
from skfima._typing import Array

COMMON_SKIP = 3
"""The number of observations that the highest automatic bound's differences use up."""


class Criteria(NamedTuple):
    """AIC (Akaike 1974), AICc (Hurvich and Tsai 1989) and BIC (Schwarz 1978), with their inputs."""

    n_obs: int
    n_params: int
    loglik: float
    aic: float
    aicc: float
    bic: float

    @classmethod
    def of(cls, loglik: float, n_params: int, n_obs: int) -> "Criteria":
        aic, spare = 2 * (n_params - loglik), n_obs - n_params - 1
        aicc = aic + 2 * n_params * (n_params + 1) / spare if spare > 0 else math.inf
        return cls(n_obs, n_params, loglik, aic, aicc, n_params * math.log(n_obs) - 2 * loglik)


class Comparison(NamedTuple):
    """The observations on which models are judged: all but the first ``skip``."""

    skip: int = COMMON_SKIP
    period: int = 0
    """The longest lag of a seasonal difference, if some model has one; else 0.

    That difference puts a flat prior on the mean of each season. So every model then has one on
    its constant and on its harmonics of this period, and those harmonics are not counted.
    """

    @classmethod
    def of(cls, y: Array, n_diffs: int, lags: Collection[Lags] = ()) -> "Comparison":
        """Skip all that ``n_diffs`` differences use up, with any of these seasonal ones."""
        if not any(lags):
            return cls(n_diffs)
        last = max(used_up(Differences(n_diffs, lag), y)[-1] for lag in lags if lag)
        return cls(int(np.sum(~np.isnan(y[: last + 1]))), max(max(each) for each in lags if each))


def comparable_criteria(
    estimate: Estimate, model: Conditional, data: RegressionData, comparison: Comparison
) -> Criteria:
    """The criteria of a model on the comparison's observations, whatever differences it took."""
    skip, period = comparison
    scored = np.flatnonzero(~np.isnan(data.y))[skip:]
    if model.process.differences.order > skip or not len(scored):
        raise ValueError(
            f"With d = {model.process.d:.2f}, differencing uses up more than the first {skip} "
            "observations, or none are left. Rank such models with compare."
        )
    count, mean = estimate.n_params + len(model.design) + 1, estimate.mean
    flat = np.zeros(len(model.design), bool)
    if period:
        flat[: min(mean.n_trend, 1)] = True
        flat[mean.n_trend : mean.size] = [wave.repeats_after(period) for wave in mean.waves]
    # A polynomial that the differences hid is learnt row by row, as those differences would have
    # it. A parameter's usual penalty is far too small for a power of time.
    flat[: min(mean.n_powers, skip - max(period - 1, 0))] = True
    count -= int(flat[min(mean.n_trend, 1) :].sum())
    if period:
        n = model.sample.n_obs  # the variance allows for what is integrated out, as REML's does
        spare = n if estimate.restricted else n - int((flat & model.sample.identified).sum())
        loglik = model.loglik_from(int(scored[0]), flat, estimate.sigma2 * n / spare)
    elif flat.any():
        loglik = model.loglik_from(int(scored[0]), flat, estimate.sigma2)
    else:
        loglik = model.loglik_after(skip)
    return Criteria.of(loglik + float(data.log_jacobian[scored].sum()), count, len(scored))

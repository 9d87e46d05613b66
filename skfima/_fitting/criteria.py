"""Information criteria, and the observations on which models are compared."""

import math
from typing import NamedTuple

from skfima._fitting.estimate import Estimate
from skfima._likelihood.conditional import Conditional

COMMON_SKIP = 3
"""The observations that the highest automatic bound's differences use up."""


class Criteria(NamedTuple):
    """Of Akaike (1974), Hurvich and Tsai (1989), and Schwarz (1978)."""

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


def comparable_criteria(estimate: Estimate, model: Conditional, skip: int) -> Criteria:
    """Of all but the first ``skip`` observations, whatever differences were taken."""
    if model.process.n_diffs > skip:
        raise ValueError(
            f"With d = {model.process.d:.2f}, differencing uses up more than the first {skip} "
            "observations. Rank such models with compare."
        )
    count = estimate.spec.n_free + len(model.design) + 1
    n_obs = model.sample.n_obs + model.process.n_diffs - skip
    return Criteria.of(model.loglik_after(skip), count, n_obs)

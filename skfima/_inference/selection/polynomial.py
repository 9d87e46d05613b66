"""The polynomial in time that estimation could not see, and that predictions must not drop.

Taking k differences removes any polynomial of a degree below k, so the estimate of d describes
what is left after one. Predictions take only the differences that this d needs. They therefore
keep, as terms of the mean, as much of that polynomial as the levels plainly contain.
"""

import dataclasses
import math
from typing import Any

from scipy.special import chdtri

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._model.differences import Differences
from skfima._model.mean import MeanTerms
from skfima._model.process import Process
from skfima._solvers.choice import regress
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.regression import Regression

_LEVEL = 0.001
"""The size of the likelihood-ratio test: small, as a false polynomial extrapolates badly."""


def candidate_means(
    data: RegressionData, differences: Differences, n_hidden: int
) -> list[MeanTerms]:
    """The data's mean, and then those with more of the ``n_hidden`` powers of time.

    Each seasonal difference hides one power more.
    """
    seasonal = len(differences.seasonal_lags)
    fewest, most = max(data.mean.n_trend, differences.ordinary + seasonal), n_hidden + seasonal
    most = min(most, data.mean.n_trend + data.most_diffs(0))
    return [data.mean, *map(data.mean.with_powers, range(fewest + 1, most + 1))]


def tolerated_ratio(n_extra: int, n_obs: int) -> float:
    """The factor by which leaving out ``n_extra`` powers may raise the variance."""
    return math.exp(chdtri(max(n_extra, 1), _LEVEL) / n_obs)


def demanded_mean(data: RegressionData, process: Process, n_hidden: int) -> MeanTerms:
    """The mean with the fewest powers of time that a likelihood ratio accepts under the process.

    The alternative has the ``n_hidden`` powers that estimation could not see.
    """
    *smaller, fullest = candidate_means(data, process.differences, n_hidden)
    if not smaller:
        return fullest

    def fit(mean: MeanTerms) -> Regression:
        design = data.with_terms(mean).design
        return regress(DifferencedData(data.y, design, *process.differences), process)

    free = fit(fullest)
    for mean in smaller:
        held = fit(mean)
        extra = held.degrees_of_freedom(restricted=True) - free.degrees_of_freedom(restricted=True)
        if held.sigma2() <= free.sigma2() * tolerated_ratio(extra, free.n_obs):
            return mean
    return fullest


def with_demanded_mean(data: RegressionData, estimate: Estimate) -> Estimate:
    """The estimate, with the powers of time that its differences hid and the levels demand.

    A d that was held describes the levels by the user's word, so it gets none.
    """
    if estimate.mean.n_powers or estimate.spec.d is not None:
        return estimate
    mean = demanded_mean(data, estimate.process, estimate.n_diffs)
    return dataclasses.replace(estimate, mean=mean)


def hidden_from_periodogram(n_diffs: Any) -> Any:
    """The number of powers of time that do not change the periodogram of these differences.

    A periodogram leaves out the mean of the differences, so it hides one power more than they do.
    """
    return n_diffs + (n_diffs > 0)

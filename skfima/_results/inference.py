"""Tests of d, and its profile likelihood."""

from typing import Any

import numpy as np

from skfima._fitting.exact import ExactLikelihood
from skfima._input.parameters import check_choice, check_real
from skfima._input.values import as_floats
from skfima._results.result import FitResult
from skfima._significance import wald
from skfima.results import SignificanceResult


def wald_test(result: FitResult, value: Any, alternative: Any) -> SignificanceResult:
    check_choice("alternative", alternative, ("two-sided", "less", "greater"))
    value, stderr = check_real("value", value), result.estimate.d_stderr
    if np.isnan(stderr):
        raise ValueError(
            "d has no standard error in this fit: it is held fixed, or on a bound, or the "
            "method gives none there. Test with ARFIMA() or LocalWhittle()."
        )
    return wald(result.estimate.process.d - value, stderr, alternative)


def d_domain(result: FitResult) -> tuple[float, float]:
    """The range of d in which the likelihood of this fit exists."""
    return result.estimate.spec.noise.d_domain(result.estimate.likelihood_diffs)


def profile_loglik(result: FitResult, d: Any) -> Any:
    estimate, values, (low, high) = result.estimate, as_floats("d", d), d_domain(result)
    if not np.all((values >= low) & (values <= high)):
        raise ValueError(
            f"The likelihood of this fit is defined for d from {low:g} up to {high:g}. Pass "
            "values in that range; ARFIMA with a higher d_max reaches further."
        )
    likelihood = ExactLikelihood(result.data, estimate.likelihood_diffs, estimate.restricted)
    profile = [
        likelihood(likelihood.profile(estimate.spec, value, [estimate.process]))
        for value in values.flat
    ]
    return np.reshape(profile, values.shape)[()]

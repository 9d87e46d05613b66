"""Tests of d, and its profile likelihood."""

from typing import Any

import numpy as np

from skfima._fitted.result import FitResult
from skfima._inference.selection.bound import DEFAULT_D_MIN
from skfima._inference.uncertainty.profile import Profile
from skfima._inference.uncertainty.significance import wald
from skfima._inference.variance.profile import likelihood_of
from skfima._input.values import as_floats
from skfima._limits import DEFAULT_TEMPERED_D_MAX
from skfima.results import SignificanceResult


def wald_test(result: FitResult, value: float, alternative: str) -> SignificanceResult:
    if np.isnan(stderr := result.estimate.d_stderr):
        raise ValueError(
            "d has no standard error in this fit: it is held fixed, or on a bound, or the "
            "method gives none there. Test with ARFIMA() or LocalWhittle()."
        )
    return wald(result.estimate.process.d - value, stderr, alternative)


def profile_of(result: FitResult, d_min: Any, d_max: Any) -> Profile:
    """The profile likelihood of a fit. ``d_min`` and ``d_max`` are its estimator's, or None."""
    estimate = result.estimate
    if not estimate.method.is_exact or not estimate.modes or estimate.spec.d is not None:
        raise ValueError(
            "The profile interval and the likelihood-ratio test need d to be estimated by the "
            "exact likelihood. Fit ARFIMA with d free, or use method='wald'."
        )
    low = DEFAULT_D_MIN if d_min is None else float(d_min)
    inflation = result.inflation if estimate.is_robust and estimate.d_stderr > 0 else 1.0
    noise = estimate.spec.noise
    if noise.spans_differences:
        return Profile(result.data, estimate, low, None, inflation)
    low, high = d_domain(result)
    if noise.d_limit(estimate.n_diffs) is None:
        is_own = d_min is None and d_max is not None  # a search's bounds are for its ARFIMA models
        high = d_max if is_own else DEFAULT_TEMPERED_D_MAX
    return Profile(result.data, estimate, low, high, inflation)


def d_domain(result: FitResult) -> tuple[float, float]:
    """The range of d in which the likelihood of this fit exists."""
    if result.estimate.pattern_evolves:
        raise ValueError(
            "A model whose seasonal pattern evolves has no profile likelihood here. Use "
            "plot_posterior or posterior_, or fit ARFIMA with a seasonal_order."
        )
    return result.estimate.spec.noise.d_domain(result.estimate.likelihood_diffs)


def profile_loglik(result: FitResult, d: Any) -> Any:
    estimate, values, (low, high) = result.estimate, as_floats("d", d), d_domain(result)
    if not np.all((values >= low) & (values <= high)):
        raise ValueError(
            f"The likelihood of this fit is defined for d from {low:g} up to {high:g}. Pass "
            "values in that range; ARFIMA with a higher d_max reaches further."
        )
    likelihood = likelihood_of(result.data, estimate, estimate.likelihood_diffs)
    profile = [
        likelihood.at(estimate.spec, likelihood.profile(estimate.spec, value, [estimate.process]))
        for value in values.flat
    ]
    return np.reshape(profile, values.shape)[()]

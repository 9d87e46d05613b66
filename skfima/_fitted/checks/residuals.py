"""Tests that the residuals are unpredictable, which stay valid when their variance changes."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from skfima._fitted.result import FitResult
from skfima._inference.estimate import Estimate
from skfima._inference.uncertainty.sandwich import cepstral_slopes
from skfima._model.filters import lagged_products
from skfima._model.specification import Specification
from skfima._typing import Array
from skfima._warnings import passing
from skfima.exceptions import Remedy

LEVEL = 0.004
"""The size of each test after a fit, so that together they warn of under 2% of right models."""

DECISIVE = 1e-5
"""A peak with a higher p-value gives way to far stronger evidence of another cause."""


class Verdict(NamedTuple):
    statistic: float
    pvalue: float
    evidence: str = ""
    """The sentence that says what was seen, with which a message starts."""
    remedies: tuple[Remedy, ...] = ()
    """The candidate remedies, best first, as in `PendingWarning`."""


def quoted(pvalue: float) -> str:
    return f"p = {pvalue:.1g}" if pvalue >= 1e-4 else "p < 0.0001"


# A fit is out of date at this many standard errors. They are many, since every update tests again.
_OUTDATED = 8.0
# The longer portmanteau test takes two years of monthly lags, and one more.
_LAGS = 25
# The test of the residuals' mean gets this share of the size of the whole test.
_SHARE_OF_MEAN = 0.2


def standardised_correlations(e: Array, lags: Array) -> tuple[Array, Array]:
    """The sums of lagged products, each over its own standard error, and those errors.

    The errors come from the squared products, as in Diebold (1986). A NaN counts as zero.
    """
    n, padded = e.shape[-1], np.zeros((*e.shape[:-1], e.shape[-1] + lags.max()))
    padded[..., :n] = np.where(np.isnan(e), 0.0, e)
    rows = np.array([padded, padded * padded]).reshape(-1, padded.shape[-1])
    products = np.array([np.correlate(row, row[:n]) for row in rows])[:, lags]
    sums, squares = products.reshape(2, *e.shape[:-1], -1)
    errors = np.sqrt(squares) + 1e-300
    return sums / errors, errors


def _lag_counts(n: int, n_free: int, longest_lag: int) -> list[int]:
    """The numbers of lags in the short and the long portmanteau test, where n allows them."""
    longest = min(max(_LAGS, longest_lag + 10), max(n // 4, n_free + 2), n - 2)
    return sorted({count for count in (n_free + 4, longest) if n_free < count <= longest})


def _portmanteau_pvalue(statistic: Any, count: int, n_free: int, n_tests: int) -> Any:
    return np.minimum(n_tests / (1 - _SHARE_OF_MEAN) * chdtrc(count - n_free, statistic), 1.0)


def _mean_test(seen: Array, d_stderr: Any) -> tuple[Any, Any]:
    """The z of the residuals' mean, and its p-value."""
    # A standard error more in d would widen the spread of that mean by this factor.
    widening = seen.shape[-1] ** np.where(np.isnan(d_stderr), 0.0, np.minimum(d_stderr, 0.15))
    z = seen.sum(axis=-1) / np.sqrt(np.vecdot(seen, seen)) / widening
    return z, np.minimum(2 * ndtr(-abs(z)) / _SHARE_OF_MEAN, 1.0)


def may_be_predictable(residuals: Array, d_stderr: Array, spec: Specification) -> Array:
    """A mask of the rows of residuals in which `autocorrelation` might be significant."""
    seen = residuals[:, ~np.isnan(residuals[0])]
    flagged = _mean_test(seen, d_stderr)[1] < LEVEL
    if counts := _lag_counts(seen.shape[1], spec.n_free, spec.longest_lag):
        statistics = np.cumsum(
            standardised_correlations(seen, 1 + np.arange(counts[-1]))[0] ** 2, 1
        )
        for count in counts:
            flagged |= (
                _portmanteau_pvalue(statistics[:, count - 1], count, spec.n_free, len(counts))
                < LEVEL
            )
    return flagged


def autocorrelation(
    result: FitResult, more_terms: tuple[Remedy, ...] = (), level: float = 1.0
) -> Verdict:
    """Test the residuals' mean, and their autocorrelations over a few lags and over many.

    The verdict is that of the most significant test, with Bonferroni's p-value. Above ``level``,
    only a lower bound on the p-value is found. ``more_terms`` are the remedies for a correlation.
    """
    estimate, residuals, scores = result.estimate, result.residuals, result.location_scores
    seen, n_free = scores[~np.isnan(scores)], estimate.n_params
    verdicts = [_mean(estimate, *map(float, _mean_test(seen, estimate.d_stderr)))]
    if counts := _lag_counts(len(seen), n_free, estimate.spec.longest_lag):
        z, errors = standardised_correlations(residuals, 1 + np.arange(counts[-1]))
        for count in counts:
            statistic = float(z[:count] @ z[:count])
            if n_free and _portmanteau_pvalue(statistic, count, n_free, len(counts)) <= level:
                # The fit has used up the directions in which its parameters move the correlations.
                slopes = cepstral_slopes(estimate, count)[estimate.spec.free][:n_free]
                slopes /= errors[:count]
                left = z[:count] - np.linalg.lstsq(slopes.T, z[:count])[0] @ slopes
                statistic = float(left @ left)
            pvalue = float(_portmanteau_pvalue(statistic, count, n_free, len(counts)))
            evidence = (
                f"The residuals are autocorrelated, most at lag {np.abs(z[:count]).argmax() + 1} "
                f"(Q({count}) = {statistic:.1f}, {quoted(pvalue)}), so d may stand in for short "
                "memory that the model lacks."
            )
            verdicts.append(Verdict(statistic, pvalue, evidence, more_terms))
    # Residuals with a mean are also correlated, so the mean is the cause.
    return verdicts[0] if verdicts[0].pvalue < 1e-3 else min(verdicts, key=lambda v: v.pvalue)


def _mean(estimate: Estimate, z: float, pvalue: float) -> Verdict:
    evidence = (
        f"The one-step forecasts are too {'low' if z > 0 else 'high'} on average (z = {z:.1f}), "
        "as when the series has a level or a drift that the model lacks."
    )
    order, n_trend = estimate.process.differences, estimate.mean.n_trend
    lacking = max(order.ordinary + len(order.seasonal_lags), n_trend)
    remedies = (passing(trend=("c", "ct")[lacking]),) if lacking < 2 else ()
    return Verdict(z, pvalue, evidence, (*remedies, passing(boxcox=0)))


def outdated(residuals: Array) -> Verdict | None:
    """A verdict if the residuals would move d far, by Tanaka's (1999) score statistic."""
    e = np.nan_to_num(residuals)
    products = lagged_products(e, len(e) - 1)
    score = products[1:] @ (1 / np.arange(1, len(e))) / (products[0] + 1e-300)
    if abs(z := math.sqrt(6 * len(e)) / math.pi * float(score)) < _OUTDATED:
        return None
    evidence = (
        "The rows since the fit do not follow the model: its one-step errors are now predictable, "
        "so its forecasts may contradict the series."
    )
    return Verdict(
        z, 2 * float(ndtr(-abs(z))), evidence, (Remedy("fit it again, to all the rows"),)
    )


def hidden_trend(estimate: Estimate) -> Verdict:
    """The verdict on a fit whose mean has more powers of time than its arguments asked for."""
    mean = estimate.mean
    evidence = (
        f"y contains {mean.polynomial} that trend={mean.trend!r} leaves out. d describes what is "
        "left after it, and the forecasts extrapolate it."
    )
    named = passing(trend="c" if mean.n_trend == 1 else "ct")
    if mean.n_trend <= 2:
        return Verdict(
            math.inf, 0.0, evidence, (named, *[passing(trend="ct", boxcox=0)] * (mean.n_trend == 2))
        )
    own = Remedy("give the powers of time as regressors, if the curve is real")
    return Verdict(math.inf, 0.0, evidence, (passing(trend="ct", boxcox=0), own))

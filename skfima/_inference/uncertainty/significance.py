"""Tests of significance that both the estimators and the diagnostics report."""

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from skfima._model.filters import lagged_products
from skfima._typing import Array
from skfima.results import SignificanceResult


def normal_interval(mean: Array, deviation: Array, coverage: float) -> dict[str, Array]:
    half = -ndtri((1 - coverage) / 2) * deviation
    return {"lower": mean - half, "upper": mean + half}


def wald(difference: float, stderr: float, alternative: str = "two-sided") -> SignificanceResult:
    z = float(difference / stderr)
    pvalue = {"two-sided": 2 * ndtr(-abs(z)), "less": ndtr(z), "greater": ndtr(-z)}[alternative]
    return SignificanceResult(z, float(pvalue))


def simulated_pvalue(statistic: float, null: Array) -> float:
    """The share of the null's draws that reach the statistic, which counts as one of them."""
    return (1 + int(np.sum(null >= statistic))) / (1 + len(null))


def default_lags(n: int, n_fitted: int) -> int:
    return max(min(20, n // 5), n_fitted + 1)


def autocorrelations(x: Array, lags: int) -> tuple[Array, Array]:
    """The sample autocorrelations at lags 1 to ``lags``, and the pairs observed at each."""
    observed = ~np.isnan(x)
    products = lagged_products(np.where(observed, x - x[observed].mean(), 0.0), lags)
    return products[1:] / products[0], np.rint(lagged_products(observed * 1.0, lags)[1:])


def portmanteau(residuals: Array, lags: int, n_fitted: int) -> SignificanceResult:
    """Ljung and Box's (1978) test. Each lag is weighed by its pairs, which gaps make fewer."""
    n = int(np.sum(~np.isnan(residuals)))
    correlations, pairs = autocorrelations(residuals, lags)
    statistic = n * (n + 2) * float(np.sum(correlations**2 / np.maximum(pairs, 1)))
    return SignificanceResult(statistic, float(chdtrc(lags - n_fitted, statistic)))

"""The tests of a fit, and its outliers, as tables."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from skfima._misfit.autocorrelation import autocorrelation
from skfima._misfit.review import FEWEST, Review
from skfima._misfit.variance import changing_variance
from skfima._misfit.verdict import Verdict
from skfima._typing import Array

_LEVEL = 0.01


def checks_table(review: Review) -> pd.DataFrame:
    _require_residuals(review)
    estimate, e = review.result.estimate, review.result.conditional.quick_residuals
    variance = changing_variance(e)
    if estimate.is_robust:
        remedy = "the standard errors allow for it, but the forecast intervals do not"
        variance = variance._replace(remedies=(remedy,))
    verdicts = {
        "seasonality": review.seasonality(),
        "autocorrelation": autocorrelation(estimate, e),
        "heteroskedasticity": variance,
        "normality": _normality(e[~np.isnan(e)], bool(np.nanmin(review.result.training.y) > 0)),
    }
    passed = {name: verdict.pvalue >= _LEVEL for name, verdict in verdicts.items()}
    outliers = review.outliers()
    passed["outliers"] = not len(outliers.positions)
    largest = float(np.nanmax(np.abs(e)))
    verdicts["outliers"] = (
        Verdict(largest, -math.expm1(len(e) * math.log1p(-2 * stats.norm.sf(largest))))
        if passed["outliers"]
        else review.describe(outliers)
    )
    rows = {
        name: (*verdict[:2], passed[name], "" if passed[name] else review.remedy(verdict))
        for name, verdict in verdicts.items()
    }
    return pd.DataFrame(rows.values(), list(rows), ["statistic", "pvalue", "passed", "remedy"])


def outliers_table(review: Review) -> pd.DataFrame:
    _require_residuals(review)
    found, training = review.outliers(), review.result.training
    columns = {"value": training.y[found.positions], "z": found.z, "d_without": found.d_without}
    return pd.DataFrame(columns, training.index(found.positions))


def _normality(e: Array, is_positive: bool) -> Verdict:
    """Jarque and Bera's (1980) test."""
    statistic, pvalue = stats.jarque_bera(e)
    remedy = "the estimate of d holds, but do not trust the tails of the forecast intervals"
    if is_positive and stats.skew(e) > 0.5:
        remedy = "try a lower {boxcox}, such as 0"
    return Verdict(float(statistic), float(pvalue), remedies=(remedy,))


def _require_residuals(review: Review) -> None:
    if not review.is_possible:
        raise ValueError(
            f"There is too little to check: the fit is exact, or leaves under {FEWEST} residuals. "
            "Use a longer series, with noise in it."
        )

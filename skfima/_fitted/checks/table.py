"""The tests of a fit, and its outliers, as tables."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from skfima._fitted.checks.residuals import Verdict
from skfima._fitted.checks.review import FEWEST, Review
from skfima._typing import Array
from skfima._warnings import advice_from, passing
from skfima.exceptions import Remedy

_LEVEL = 0.01


def checks_table(review: Review) -> pd.DataFrame:
    _require_residuals(review)
    e, variance = review.result.residuals, review.variance.test
    if variance.pvalue < _LEVEL:
        variance = variance._replace(remedies=review.variance.remedies())
    verdicts = {
        "seasonality": review.seasonality(),
        "autocorrelation": review.autocorrelation(),
        "heteroskedasticity": variance,
        "normality": _normality(e[~np.isnan(e)]),
    }
    found = review.outliers()
    verdicts["outliers"] = review.describe(found) if len(found.positions) else _largest_error(e)
    rows = {}
    for name, verdict in verdicts.items():
        passed = verdict.pvalue >= _LEVEL and not (name == "outliers" and len(found.positions))
        remedy = "" if passed else advice_from(review.caller.offer(verdict.remedies)[:1])
        rows[name] = (verdict.statistic, verdict.pvalue, passed, remedy)
    return pd.DataFrame(rows.values(), list(rows), ["statistic", "pvalue", "passed", "remedy"])


def outliers_table(review: Review) -> pd.DataFrame:
    _require_residuals(review)
    found, training = review.outliers(), review.result.training
    columns = {"value": training.y[found.positions], "z": found.z, "d_without": found.d_without}
    return pd.DataFrame(columns, training.index(found.positions))


def _largest_error(e: Array) -> Verdict:
    """The chance of so large an error among normal ones, where no value is an outlier."""
    largest = float(np.nanmax(np.abs(e)))
    pvalue = -math.expm1(len(e) * math.log1p(-2 * stats.norm.sf(largest)))
    remedy = (
        "look at the largest of std_resid_, which may be a step, a turbulent spell or a value that "
        "is extreme but harmless"
    )
    return Verdict(largest, pvalue, remedies=(Remedy(remedy),))


def _normality(e: Array) -> Verdict:
    """Jarque and Bera's (1980) test. Logarithms, the lowest power, can mend a skew to the right."""
    statistic, pvalue = stats.jarque_bera(e)
    remedies = (
        *[passing(boxcox=0)] * bool(stats.skew(e) > 0.5),
        *[passing(dist="t")] * bool(stats.kurtosis(e) > 0),
        Remedy("the estimate of d holds, but do not trust the tails of the forecast intervals"),
    )
    return Verdict(float(statistic), float(pvalue), remedies=remedies)


def _require_residuals(review: Review) -> None:
    if not review.is_possible:
        raise ValueError(
            f"There is too little to check: the fit is exact, or leaves under {FEWEST} residuals. "
            "Use a longer series, with noise in it."
        )

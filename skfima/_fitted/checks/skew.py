"""A level that skewed errors have pulled away from the series.

Student's t, and a variance that changes, centre a fit on the errors' peak and on the calm rows. If
the errors are skewed, that is not their mean (Newey and Steigerwald 1997), and long memory
multiplies the gap many times over in the constant.
"""

import math

import numpy as np
from scipy.special import ndtr
from scipy.stats import skew

from skfima._fitted.checks.residuals import LEVEL, Verdict
from skfima._fitted.result import FitResult
from skfima._solvers.conditional import Conditional
from skfima._warnings import passing
from skfima.exceptions import Remedy

# The two levels are far apart from this share of the series' spread about the plain one.
_FAR = 0.5


def displaced_level(result: FitResult) -> Verdict | None:
    """A verdict if a joint fit's errors are skewed, and its level is far from that of GLS."""
    estimate, data, path = result.estimate, result.data, result.path
    if path is None or not estimate.is_joint or estimate.process.differences.order:
        return None
    seen = ~np.isnan(path.errors)
    z = float(skew(path.normal_scores()[seen])) * math.sqrt(seen.sum() / 6)
    plain = Conditional(estimate.process, estimate.sigma2, data.y, data.design)
    ours, theirs = (
        np.nan_to_num(model.coefficients) @ data.design[:, seen]
        for model in (result.conditional, plain)
    )
    is_far = np.linalg.norm(ours - theirs) > _FAR * np.linalg.norm(data.y[seen] - theirs)
    if (pvalue := 2 * float(ndtr(-abs(z)))) >= LEVEL or not is_far:
        return None
    evidence = (
        f"The errors are skewed, so the fitted level of {ours.mean():.4g} is far from the series' "
        f"own, {theirs.mean():.4g}. Long forecasts and synthetic records are wrong by that much."
    )
    thinner = [passing(dist="normal")] * estimate.shocks.has_heavy_tails
    remedies = (
        *[passing(boxcox=0)] * (z > 0),
        *thinner,
        Remedy("model a less skewed function of y"),
    )
    return Verdict(z, pvalue, evidence, remedies)

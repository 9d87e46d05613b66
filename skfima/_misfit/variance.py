"""A test that the variance of the residuals is constant."""

import numpy as np
from scipy.special import ndtr

from skfima._misfit.verdict import Verdict, quoted
from skfima._typing import Array
from skfima._warnings import passing, using

_WINDOW = 20
_HIGHEST = 3.0  # mean sizes, at which a size is cut, so that heavy tails alone do not count


def changing_variance(residuals: Array) -> Verdict:
    """Whether the size of a residual is correlated with the sum of the sizes before it.

    This is Lee and King's (1993) one-sided test against ARCH, on absolute values.
    """
    sizes = np.abs(residuals[~np.isnan(residuals)])
    sizes = np.minimum(sizes, _HIGHEST * sizes.mean())
    sizes -= sizes.mean()
    n, window = len(sizes), max(min(_WINDOW, len(sizes) // 5), 1)
    earlier = np.cumsum(sizes)[:-1]
    earlier[window:] = earlier[window:] - earlier[:-window]
    variance = float(sizes @ sizes) / n
    z = float(sizes[1:] @ earlier) / (variance * np.sqrt(window * (n - window / 2)) + 1e-300)
    pvalue = float(ndtr(-z))
    evidence = f"The variance of the residuals changes over time (z = {z:.1f}, {quoted(pvalue)})"
    remedies = passing(cov_type="robust"), using("ARFIMA", cov_type="robust")
    return Verdict(z, pvalue, evidence, remedies)

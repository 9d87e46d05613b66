"""Complete a semiparametric estimate of d with an ARMA part."""

import numpy as np

from skfima._fitting.estimate import Estimate, PendingWarning
from skfima._fitting.exact import ExactLikelihood
from skfima._fitting.space import Specification, as_vector
from skfima._likelihood.data import RegressionData
from skfima._likelihood.whittle import asymptotic_information
from skfima._limits import MAX_D
from skfima._process.model import stationary_diffs
from skfima.exceptions import BoundaryWarning


def fit_given_d(
    data: RegressionData, template: Specification, d: float, stderr: float, n_diffs: int
) -> Estimate:
    """Fit the rest by exact likelihood with d held, and pass d's error on to the ARMA part."""
    # The pole itself is out of reach, and a short series supports few differences.
    high = min(MAX_D, max(data.most_diffs(template.n_free + 1), 0) + 0.5) - 0.01
    notes: tuple[PendingWarning, ...] = ()
    if not -MAX_D <= d <= high:
        message = (
            f"d was estimated as {d:.3f}, and cut to the range from {-MAX_D:g} to {high:g} that "
            "this series can be modelled in. Raise the bandwidth, or use ARFIMA."
        )
        d, stderr, notes = (
            min(max(d, -MAX_D), high),
            np.nan,
            (PendingWarning(BoundaryWarning, message),),
        )
    given = ExactLikelihood(data, max(n_diffs, stationary_diffs(d))).maximise(template.holding(d))
    covariance = given.covariance.copy()
    if np.isfinite(stderr):
        # The ARMA estimates move with d along the ridge of the information matrix.
        direction = np.zeros(len(covariance))
        direction[0] = 1.0
        if template.p or template.q:
            information = asymptotic_information(as_vector(given.process), template.p)
            direction[2:-1] = -np.linalg.lstsq(information[2:, 2:], information[2:, 0])[0]
        covariance[0] = covariance[:, 0] = np.where(np.isnan(covariance.diagonal()), np.nan, 0.0)
        covariance[0, 0] = 0.0
        covariance += stderr**2 * np.outer(direction, direction)
    return Estimate(
        given.process, given.sigma2, n_diffs, template, covariance, notes=notes + given.notes
    )

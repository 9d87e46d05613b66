"""Complete a semiparametric estimate of d with an ARMA part."""

import math

import numpy as np

from skfima._fitting.estimate import Estimate
from skfima._fitting.exact import ExactLikelihood
from skfima._fitting.polynomial import demanded_mean, hidden_from_periodogram
from skfima._likelihood.data import RegressionData
from skfima._likelihood.whittle import asymptotic_information
from skfima._limits import MAX_D
from skfima._parameters.specification import Specification
from skfima._process.noise import stationary_diffs
from skfima._typing import Array
from skfima._warnings import PendingWarning, using
from skfima.exceptions import BoundaryWarning


def fit_given_d(
    data: RegressionData, spec: Specification, d: float, stderr: float, n_diffs: int
) -> Estimate:
    """Fit the rest by exact likelihood with d held, and pass d's error on to the ARMA part."""
    # The limit of stationarity itself is out of reach, and a short series supports few differences.
    high = min(MAX_D, max(data.most_diffs(spec.demand), 0) + 0.5) - 0.01
    warnings: tuple[PendingWarning, ...] = ()
    if not -MAX_D <= d <= high:
        message = (
            f"d was estimated as {d:.3f}, and cut to the range from {-MAX_D:g} to {high:g} that "
            "this series can be modelled in."
        )
        warnings = (PendingWarning(BoundaryWarning, message, (using("ARFIMA"),)),)
        d, stderr = min(max(d, -MAX_D), high), math.nan
    held, taken = spec.holding(d=float(d)), max(n_diffs, stationary_diffs(d))
    # The first fit has every hidden power, or else an AR root would stand in for a drift.
    hidden = hidden_from_periodogram(n_diffs)
    fullest = data.mean.with_powers(hidden) if hidden > data.mean.n_trend else data.mean
    given = ExactLikelihood(data.with_terms(fullest), taken).maximise(held)
    if (data := data.with_terms(demanded_mean(data, given.process, hidden))).mean != fullest:
        given = ExactLikelihood(data, taken).maximise(held)
    covariance = given.covariance if math.isnan(stderr) else _with_error_of_d(given, stderr)
    warnings += given.warnings
    return Estimate(
        spec, data.mean, given.process, given.sigma2, n_diffs, covariance, warnings=warnings
    )


def _with_error_of_d(given: Estimate, stderr: float) -> Array:
    """The covariance of a two-step estimate (Murphy and Topel 1985), with independent steps.

    The other estimates move with d along the ridge of the information matrix.
    """
    spec, covariance = given.spec, given.covariance.copy()
    d, free = spec.position("d"), np.flatnonzero(spec.free)
    direction = np.zeros(len(covariance))
    direction[d] = 1.0
    if len(free):
        information = asymptotic_information(spec, spec.vector(given.process))
        direction[free] = -np.linalg.lstsq(information[np.ix_(free, free)], information[free, d])[0]
    covariance[d] = covariance[:, d] = np.where(np.isnan(covariance.diagonal()), np.nan, 0.0)
    covariance[d, d] = 0.0
    return covariance + stderr**2 * np.outer(direction, direction)

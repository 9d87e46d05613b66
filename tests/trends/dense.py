"""Regressions under ARFIMA noise by dense algebra, which shares no code with the package."""

import numpy as np
from scipy import linalg, signal, special, stats


def covariance(n, d, ar=(1,), ma=(1,)):
    """Hosking's (1981) autocovariances, filtered by polynomials that start at lag 0."""
    reach = 1 if len(ar) == len(ma) == 1 else 1_500
    lags = np.arange(1, n + reach)
    gamma = np.cumprod(np.append(1, (lags - 1 + d) / (lags - d)))
    gamma *= special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    weights = signal.lfilter(ma, ar, np.eye(1, reach)[0])
    both_ways = np.append(gamma[reach - 1 : 0 : -1], gamma)
    return linalg.toeplitz(
        signal.convolve(both_ways, signal.correlate(weights, weights), "valid")[:n]
    )


def regression(y, design, d, lags=(1,), **polynomials):
    """Return the log-likelihood, the restricted one, and the last coefficient's Student's t.

    They are of the differences at these lags, and each gap has an indicator.
    """
    gaps = np.eye(len(y))[np.isnan(y)]
    columns = np.vstack([gaps, *design, np.nan_to_num(y)])
    for lag in lags:
        columns = columns[:, lag:] - columns[:, :-lag]
    root = np.linalg.cholesky(covariance(columns.shape[1], d - lags.count(1), **polynomials))
    triangle = np.linalg.qr(linalg.solve_triangular(root, columns.T, lower=True), mode="r")
    logs = np.log(np.abs(triangle.diagonal()))
    count, degrees = len(root) - len(gaps), len(root) - len(columns) + 1
    base = -np.log(root.diagonal()).sum() - logs[: len(gaps)].sum()
    loglik = base - count * logs[-1]
    if not len(design):
        return loglik, loglik, None
    restricted = base - logs[len(gaps) : -1].sum() - degrees * logs[-1]
    centre, spread = triangle[-2:, -1] / triangle[-2, -2]
    return loglik, restricted, (degrees, centre, abs(spread) / degrees**0.5)


def integrated_cdf(regressions):
    """The distribution function of the last coefficient, over equally likely noises."""
    _, restricted, laws = zip(*regressions, strict=True)
    return lambda x: special.softmax(restricted) @ stats.t.cdf(x, *np.transpose(laws))


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count

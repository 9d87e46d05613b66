"""Dense, high-precision answers that share no code and no method with the package.

The autocovariance starts from hypergeometric functions and is filtered by the ARMA part.
Everything after that is textbook Gaussian algebra on the observed values, in which differencing
is a flat prior on polynomials.
"""

import functools
import math
from decimal import Decimal, localcontext

import mpmath as mp
import numpy as np

DIGITS = 120


def _decimal(value):
    return Decimal(mp.nstr(value, mp.mp.dps))


def _noise_autocovariance(d, tempering, count):
    if not tempering:
        with mp.workdps(DIGITS):
            delta = mp.mpf(str(d))
            gamma = [_decimal(mp.gamma(1 - 2 * delta) / mp.gamma(1 - delta) ** 2)]
        for k in range(1, count):
            gamma.append(gamma[-1] * (k - 1 + d) / (k - d))
        return gamma
    live = min(count, int(200 / tempering))
    digits = DIGITS + 40 + int(live * tempering)  # the recurrence is unstable forwards
    with mp.workdps(digits), localcontext(prec=digits):
        d += Decimal("1e-25")  # off the integers, where the recurrence would divide by zero
        delta, rho = mp.mpf(str(d)), mp.exp(-mp.mpf(tempering))
        gamma = [
            _decimal(mp.hyp2f1(delta, delta, 1, rho**2)),
            _decimal(delta * rho * mp.hyp2f1(delta, delta + 1, 2, rho**2)),
        ]
        twice_cosh = _decimal(rho + 1 / rho)
        for k in range(1, live):
            gamma.append((twice_cosh * k * gamma[k] - (k - 1 + d) * gamma[k - 1]) / (k + 1 - d))
    return gamma + [Decimal(0)] * (count - live)


def _autoregress(values, ar):
    values = list(values)
    for t in range(len(ar), len(values)):
        for lag, coefficient in enumerate(ar, 1):
            values[t] += coefficient * values[t - lag]
    return values


def autocovariance(n, d, ar=(), ma=(), tempering=0.0):
    """Lags 0 to n - 1, as Decimals."""
    with localcontext(prec=DIGITS):
        reach = 0
        if any(ar):
            largest = max(abs(np.roots([1, *(-a for a in ar)])))
            reach = 2 * len(ar) + int((200 if tempering else 70) / -math.log(largest))
        gamma = _noise_autocovariance(Decimal(d), tempering, n + len(ma) + reach + 1)
        if reach:
            ar = [Decimal(value) for value in ar]
            backward = _autoregress(gamma[::-1] + gamma[1 : reach + 1], ar)
            gamma = _autoregress(backward[::-1], ar)[reach:]
        theta = list(enumerate(Decimal(value) for value in (1, *ma)))
        return [
            sum(a * b * gamma[abs(h + i - j)] for i, a in theta for j, b in theta) for h in range(n)
        ]


_recent_autocovariance = functools.lru_cache(maxsize=4)(autocovariance)


def _decimals(values):
    return np.vectorize(Decimal, otypes=[object])(np.asarray(values, dtype=float))


def _cholesky(matrix):
    lower = np.full(matrix.shape, Decimal(0), dtype=object)
    for j in range(len(matrix)):
        rest = matrix[j:, j] - lower[j:, :j] @ lower[j, :j]
        lower[j:, j] = rest / rest[0].sqrt() if rest[0] > 0 else Decimal(0)
    return lower


def _forward(lower, right):
    solution = right.copy()
    for i in range(len(lower)):
        solution[i] = (right[i] - lower[i, :i] @ solution[:i]) / lower[i, i]
    return solution


def _log_det(lower):
    return 2 * sum(math.log(value) for value in lower.diagonal())


class Dense:
    """A model for ``n`` levels whose ``n_diffs``-th differences are stationary.

    With a ``lag``, or a list of them, that is after those seasonal differences too.
    """

    def __init__(self, n, n_diffs, d, ar=(), ma=(), tempering=0.0, lag=0):
        lags = [each for each in np.ravel(lag).tolist() if each]
        with localcontext(prec=DIGITS):
            gamma = _recent_autocovariance(n, Decimal(d) - n_diffs, tuple(ar), tuple(ma), tempering)
            time = np.arange(n)
            covariance = np.array(gamma, dtype=object)[abs(time[:, None] - time)]
            for _ in range(n_diffs):
                covariance = covariance.cumsum(axis=0).cumsum(axis=1)
            for step in np.repeat(lags, 2).astype(int):
                for t in range(step, n):
                    covariance[t] += covariance[t - step]
                covariance = covariance.T
        self.covariance, self.n_diffs = covariance, n_diffs + sum(lags)
        self.flat = np.array([[math.comb(t, j) for j in range(n_diffs)] for t in range(n)])
        if lags:  # the sequences that the differences remove, from unit first values
            factors = ([1, *[0] * (step - 1), -1] for step in lags)
            polynomial = functools.reduce(np.convolve, factors, np.poly(np.ones(n_diffs)))
            self.flat = np.eye(n, self.n_diffs)
            for t in range(self.n_diffs, n):
                self.flat[t] = -polynomial[:0:-1] @ self.flat[t - self.n_diffs : t]

    def _whiten(self, y, design):
        seen = np.flatnonzero(~np.isnan(y))
        design = np.hstack([self.flat, np.reshape(design, (len(self.flat), -1))])
        lower = _cholesky(self.covariance[np.ix_(seen, seen)])
        white = _forward(lower, _decimals(np.column_stack([design[seen], y[seen]])))
        return seen, design, lower, white, _cholesky(white.T @ white)

    def loglik(self, y, design=(), restricted=False):
        """The profile log-likelihood and sigma2. The design has one row for each level."""
        with localcontext(prec=DIGITS):
            seen, _, lower, _, gram = self._whiten(y, design)
            flat = len(gram) - 1 if restricted else self.n_diffs
            count = len(seen) - flat
            sigma2 = float(gram[-1, -1] ** 2 / count)
            total = _log_det(lower) + _log_det(gram[:flat, :flat])
        return -(total + count * (math.log(2 * math.pi * sigma2) + 1)) / 2, sigma2

    def krige(self, y, targets, design=()):
        """The mean of the target levels given the observed ones, and the covariance / sigma2."""
        targets = np.asarray(targets)
        with localcontext(prec=DIGITS):
            seen, design, lower, white, gram = self._whiten(y, design)
            cross = _forward(lower, self.covariance[np.ix_(seen, targets)])
            mean = cross.T @ white[:, -1]
            covariance = self.covariance[np.ix_(targets, targets)] - cross.T @ cross
            if design.size:
                left = _decimals(design[targets]).T - white[:, :-1].T @ cross
                left = _forward(gram[:-1, :-1], left)
                mean, covariance = mean + left.T @ gram[-1, :-1], covariance + left.T @ left
        return mean.astype(float), covariance.astype(float)

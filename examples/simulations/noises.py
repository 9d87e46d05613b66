"""Innovations that are not Gaussian white noise, and ARFIMA series that are driven by them.

Each noise is a function of a length and a generator. `stock_returns` needs the package ``arch``,
which is no dependency of skfima: ``pip install arch``.
"""

import functools

import numpy as np
from scipy.signal import fftconvolve, lfilter

BURN_IN = 18_000


def plain(n, rng):
    return rng.standard_normal(n)


def student(n, rng):
    return rng.standard_t(5, n)


def garch(n, rng):
    """GARCH(1,1) with parameters 0.02, 0.12 and 0.86, whose variance is 1."""
    values, variance = [], 1.0
    for z in rng.standard_normal(n).tolist():
        values.append(variance**0.5 * z)
        variance = 0.02 + 0.12 * values[-1] ** 2 + 0.86 * variance
    return np.array(values)


def falling(n, rng, factor, last):
    """The variance falls by this factor for the ``last`` values."""
    return rng.standard_normal(n) * np.repeat([factor**0.5, 1], [n - last, last])


@functools.cache
def sp500():
    """The 5,030 daily log returns from 1999 to 2018, in per cent."""
    from arch.data import sp500

    return 100 * np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))


def stock_returns(n, rng):
    """Returns with random signs, to a random day after the 2,000th. Their past wraps around."""
    end = rng.integers(2_000, len(sp500()), endpoint=True)
    return sp500().take(np.arange(end - n, end), mode="wrap") * rng.choice([-1, 1], n)


def driven_by(noise, n, d, rng, ar=0.0):
    """A stationary ARFIMA(1,d,0) series with mean zero."""
    lags = np.arange(1, BURN_IN + n)
    weights = np.cumprod(np.append(1, (lags - 1 + d) / lags))
    memory = fftconvolve(noise(BURN_IN + n, rng), weights)[: BURN_IN + n]
    return lfilter([1], [1, -ar], memory)[BURN_IN:]

"""Series whose variance changes, made by plain loops that share no code with the package."""

import functools

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve


def garch_noise(n, seed=0, nu=None, alpha=0.15, beta=0.8):
    rng = np.random.default_rng(seed)
    z = rng.standard_normal(n) if nu is None else rng.standard_t(nu, n) * np.sqrt(1 - 2 / nu)
    h, e = 1.0, np.empty(n)
    for t in range(n):
        e[t] = np.sqrt(h) * z[t]
        h = 1 - alpha - beta + alpha * e[t] ** 2 + beta * h
    return e


def with_memory(e, d):
    lags = np.arange(1, len(e))
    return fftconvolve(e, np.cumprod(np.append(1, (lags - 1 + d) / lags)))[: len(e)]


def monthly(n=480, seed=0, start="1980-01"):
    """Its standard deviation is 2 in January and a half in July."""
    index = pd.period_range(start, periods=n, freq="M")
    spread = 2 ** np.cos(2 * np.pi * (index.month.to_numpy() - 1) / 12)
    e = spread * np.random.default_rng(seed).standard_normal(n)
    return pd.Series(20 + with_memory(e, 0.2), index, name="flow")


@functools.cache
def returns():
    from arch.data import sp500

    return 100 * np.log(sp500.load()["Adj Close"]).diff().dropna()

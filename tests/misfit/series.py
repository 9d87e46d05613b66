import numpy as np


def garch(n, seed):
    """Bollerslev's GARCH(1, 1) noise, with the parameters of daily stock returns."""
    z, variance = np.random.default_rng(seed).standard_normal(n + 200), 1.0
    for t in range(len(z)):
        z[t] *= np.sqrt(variance)
        variance = 0.02 + 0.12 * z[t] ** 2 + 0.86 * variance
    return z[200:]

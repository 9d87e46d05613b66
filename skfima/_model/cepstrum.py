"""The cepstrum of a process: the coefficients of the logarithm of its transfer function."""

import numpy as np

from skfima._model.specification import Specification
from skfima._typing import Array


def cepstra(spec: Specification, vectors: Array, n_lags: int) -> Array:
    """Return the cepstrum at lags 1 to ``n_lags`` for each vector of an ARFIMA model.

    It is ``d / k``, plus ``r^k / k`` for each inverse AR root r, less the same for each MA one.
    """
    lags = np.arange(1, n_lags + 1)
    result = vectors[:, spec.slices["d"]] / lags
    for term in spec.polynomials:
        order, count = term.order, n_lags // term.period
        companions = np.tile(np.eye(order, k=-1), (len(vectors), 1, 1))
        companions[:, 0, np.subtract(term.powers, 1)] = (
            -term.sign * vectors[:, spec.slices[term.name]]
        )
        roots = np.linalg.eigvals(companions)
        logs = np.log(np.where(roots == 0, 1e-300, roots).astype(complex))[:, :, None]
        sizes = np.exp(np.maximum(logs.real * lags[:count], -50.0))
        sums = (sizes * np.cos(logs.imag * lags[:count]) if logs.imag.any() else sizes).sum(axis=1)
        result[:, term.period - 1 :: term.period] -= term.sign * sums / lags[:count]
    return result

"""Recursive least squares: the errors of predicting each row from the rows before it.

Standardised, the errors are Brown, Durbin and Evans's (1975) recursive residuals. The recursion
takes a block of rows at a time, in square-root form.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack, solve_triangular

from skfima._solvers.algebra import BLOCK, solve, triangle_of
from skfima._typing import Array

_NONE = np.empty(0, int)
# LAPACK reduces this many columns at a time, which is its own usual choice.
_LAPACK_BLOCK = 32


def recursive_errors(
    regressors: Array,
    series: Array,
    start: int,
    n_singly: int,
    onsets: Array = _NONE,
    observed: Array | None = None,
) -> tuple[Array, Array]:
    """Return the errors of each white series from row ``start`` on, and their variances.

    The last regressors are unknowns, each of which is zero before its row in ``onsets``. Such a row
    is predicted like any other, but then determines only that unknown. Alternatively, the rows that
    are not ``observed`` are predicted and then left out. The first ``n_singly`` rows, whose scales
    can differ enormously, are taken one at a time.
    """
    length = series.shape[1]
    errors, variances = series.copy(), np.ones(length)
    if not len(regressors):
        return errors[:, start:], variances[start:]
    observed = np.ones(length, bool) if observed is None else observed
    triangle, effects = np.zeros((0, 0)), np.zeros((0, len(series)))
    singly = min(max(n_singly, start), length)
    for low, high in pairwise([0, *range(start, singly), *range(singly, length, BLOCK), length]):
        rows, seen = slice(low, high), observed[low:high]
        known, grown = len(triangle), len(regressors) - int(np.sum(onsets >= high))
        if low >= start and high > low:
            gain = solve(triangle, regressors[:known, rows], transposed=True).T
            first, new = (
                onsets[(onsets >= low) & (onsets < high)] - low,
                regressors[known:grown, rows],
            )
            if not seen.all():
                first, new = np.flatnonzero(~seen), np.eye(high - low)[~seen]
            found = _block_errors(series[:, rows].T - gain @ effects, gain, new, first)
            errors[:, rows], variances[rows] = found[0].T, found[1]
        if grown > known:
            triangle = np.pad(triangle, (0, grown - known))
            effects = np.pad(effects, ((0, grown - known), (0, 0)))
        if grown and seen.any():
            block, values = regressors[:grown, rows][:, seen].T, series[:, rows][:, seen].T
            triangle, reflectors, t, _ = lapack.dtpqrt(
                0, min(_LAPACK_BLOCK, grown), triangle, block
            )
            effects = lapack.dtpmqrt(0, reflectors, t, effects, values, trans="T")[0]
    return errors[:, start:], variances[start:]


def _block_errors(residuals: Array, gain: Array, new: Array, first: Array) -> tuple[Array, Array]:
    """Return sequential errors and variances, for residuals with covariance ``I + gain gain'``.

    ``new`` holds the columns of the unknowns that start in this block, at the rows ``first``.
    """
    size = len(residuals)
    loadings = np.hstack([np.eye(size), gain])
    if not len(first):
        root = triangle_of(loadings)
        deviations = root.diagonal()
        return solve(root, residuals, transposed=True) * deviations[:, None], deviations**2

    # Eliminating the new unknowns leaves the other rows free of them.
    elimination = np.eye(size)
    elimination[:, first] = np.tril(np.ones((size, size)))[:, first] * new.T
    reduced = solve_triangular(elimination, np.hstack([loadings, residuals]), lower=True)
    reduced *= elimination.diagonal()[:, None]
    loadings, residuals = np.split(reduced, [loadings.shape[1]], axis=1)
    seen = np.delete(np.arange(size), first)
    directions, root = np.linalg.qr(loadings[seen].T)
    learnt = (loadings @ directions) * (seen < np.arange(size)[:, None])
    errors = residuals - learnt @ solve(root, residuals[seen], transposed=True)
    return errors, ((loadings - learnt @ directions.T) ** 2).sum(axis=1)

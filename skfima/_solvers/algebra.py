"""Small dense factorisations, called through LAPACK because every evaluation uses them."""

import functools

import numpy as np
from scipy.linalg import blas, lapack

from skfima._typing import Array

BLOCK = 96
"""The rows that a recursion takes at a time, so that LAPACK and not Python does the work."""

_PANEL = 16


def triangle_of(columns: Array) -> Array:
    """The square upper-triangular R with ``R' R = columns columns'``."""
    count = len(columns)
    packed = lapack.dgeqrf(columns.T, lwork=64 * count)[0][:count]
    if len(packed) < count:
        packed = np.vstack([packed, np.zeros((count - len(packed), count))])
    return np.where(_upper(count), packed, 0.0)


@functools.lru_cache(maxsize=8)
def _upper(count: int) -> Array:
    return ~np.tri(count, k=-1, dtype=bool)


def cholesky(matrix: Array) -> Array:
    """The upper-triangular R with ``R' R = matrix``."""
    factor, info = lapack.dpotrf(matrix)
    if info:
        raise np.linalg.LinAlgError("The covariance is singular to working precision.")
    return factor


def solve(triangle: Array, right: Array, *, transposed: bool = False) -> Array:
    """``R^-1 right``, or ``R'^-1 right``."""
    if not triangle.size or not right.size:
        return np.zeros(right.shape)
    if not triangle.diagonal().all():
        raise np.linalg.LinAlgError("The regressors are collinear to working precision.")
    # OpenBLAS's dtrtrs starts threads even for a tiny system, which doubles the time of a fit.
    columns = right.reshape(len(right), -1)
    return blas.dtrsm(1.0, triangle, columns, trans_a=int(transposed)).reshape(right.shape)


def log_det(triangle: Array) -> float:
    """The log-determinant of ``R' R``."""
    return 2 * float(np.log(np.abs(triangle.diagonal())).sum())


def orthogonalise(columns: Array, floors: Array | None = None) -> tuple[Array, Array]:
    """Take from each column, in place, its regression on the ones before it.

    Returns the unit upper-triangular T with ``before = T' after``, and a mask of the columns
    whose length stays above their ``floors``. Nothing is rescaled, so a constant
    comes off a series without rounding. This is Gram-Schmidt, run twice (Golub and Van Loan 2013).
    """
    count = len(columns)
    transform, kept, squares = np.eye(count), np.ones(count, dtype=bool), np.full(count, np.inf)
    for j, column in enumerate(columns):
        first = j - j % _PANEL
        if j == first and j:  # one product takes the earlier panels off all of this one
            for _ in range(2):
                coefficients = columns[:j] @ columns[j : j + _PANEL].T / squares[:j, None]
                columns[j : j + _PANEL] -= coefficients.T @ columns[:j]
                transform[:j, j : j + _PANEL] += coefficients
        for _ in range(2 if j > first else 0):  # the second pass removes the rounding of the first
            coefficients = columns[first:j] @ column / squares[first:j]
            column -= coefficients @ columns[first:j]
            transform[first:j, j] += coefficients
        after = column @ column
        kept[j] = after > (0.0 if floors is None else floors[j] ** 2)
        if kept[j]:
            squares[j] = after
    return transform, kept

"""The whitening of a series with gaps, through their block of the precision matrix.

It gives what a column for each gap would, in far less time once there are more than a few.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.linalg import lapack

from skfima._model.factors import Factors
from skfima._solvers.algebra import solve
from skfima._solvers.differenced import indicators
from skfima._solvers.whitened import Whitened
from skfima._typing import Array

_FEW_GAPS = 8  # up to this many, a column for each is quicker than their block
_MIN_RECIPROCAL_CONDITION = 1e-8  # below this, the precision matrix loses too many digits


def whiten_with_gaps(
    factors: Factors,
    columns: Array,
    n_flat: int,
    missing: Array,
    whitening_of: Callable[[Factors, Array, int], Whitened],
    most_columns: float,
) -> tuple[Array, float] | None:
    """Return `Whitened`'s triangle and log-determinant, with an indicator of each gap put first.

    The result is None if the block is ill conditioned and the gaps are too many for columns.
    """
    flat, data = columns[:n_flat], columns[n_flat:]
    length = columns.shape[1] + factors.differences.order

    def whiten(*parts: Array) -> Whitened:
        return whitening_of(factors, np.vstack([flat, *parts]), n_flat)

    def differenced_indicators(positions: Array) -> Array:
        return factors.differences.apply(indicators(positions, length))

    if len(missing) > _FEW_GAPS:
        products = whiten(differenced_indicators(np.array([0])), data).precision_products()
        root = _reliable_root(_precision_block(products[0], missing))
        if root is not None:
            cross = solve(root, products[1:, missing].T, transposed=True)
            shifts = np.zeros((len(data), length))
            shifts[:, missing] = solve(root, cross).T
            complete = whiten(data - factors.differences.apply(shifts))
            below = np.zeros((len(data), len(missing)))
            return np.block([[root, cross], [below, complete.triangle]]), complete.log_det
    if len(missing) > most_columns:
        return None
    whitening = whiten(differenced_indicators(missing), data)
    return whitening.triangle, whitening.log_det


def precision_generators(first_column: Array) -> Array:
    """The rows a and b of Gohberg and Semencul's (1972) formula for a precision matrix."""
    a = first_column / np.sqrt(first_column[0])
    return np.array([a, np.concatenate([[0.0], a[:0:-1]])])


def _precision_block(first_column: Array, missing: Array) -> Array:
    """The upper triangle of the precision matrix Q, at the missing rows and columns.

    By Gohberg and Semencul (1972), ``Q[i, j] = Q[i-1, j-1] + a[i] a[j] - b[i] b[j]``. The sum
    along each diagonal crosses a whole block of rows by one FFT, and reaches the rows inside a
    block by one matrix product.
    """
    length, count = len(first_column), len(missing)
    generators = precision_generators(first_column)
    signs = np.array([[1.0], [-1.0]])
    width = min(length, max(16, 16 * length // count))
    size = fft.next_fast_len(length + width, real=True)
    spectra = signs * fft.rfft(generators, size)

    # windows[j, g, lag] is generator g at missing[j] - lag.
    padded = np.pad(generators, ((0, 0), (width - 1, 0)))
    windows = sliding_window_view(padded, width, axis=1)[:, missing, ::-1].transpose(1, 0, 2).copy()
    block, diagonals = np.zeros((count, count)), np.zeros(length)
    for start in range(0, missing[-1] + 1, width):
        low, high = np.searchsorted(missing, [start, start + width])
        if high > low:
            rows = missing[low:high, None]
            inside = windows[low:high] * signs * (np.arange(width) <= rows - start)[:, None]
            sums = inside.reshape(high - low, -1) @ windows[low:].reshape(count - low, -1).T
            block[low:high, low:] = sums + diagonals[missing[low:] - rows]
        piece = fft.rfft(generators[:, start : start + width], size)
        correlation = fft.irfft((spectra * piece.conj()).sum(axis=0), size)
        diagonals[: length - start] += correlation[start:length]
    return np.triu(block)


def _reliable_root(upper: Array) -> Array | None:
    """The Cholesky factor of a symmetric matrix, or None if it is too ill conditioned."""
    sizes = np.abs(upper)
    norm = (sizes.sum(axis=0) + sizes.sum(axis=1) - sizes.diagonal()).max()
    root, info = lapack.dpotrf(upper)
    if info or lapack.dpocon(root, norm)[0] < _MIN_RECIPROCAL_CONDITION:
        return None
    return root

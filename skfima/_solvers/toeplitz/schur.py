"""Levinson's recursion in O(n log^2 n): the generalised Schur algorithm of Ammar and Gragg (1988).

One step of the recursion takes the forward and backward prediction errors (f, b) of a series to
``(f + k z b, k f + z b)``, where z delays by one. So m steps are a 2-by-2 matrix of polynomials.
The first half of the steps is found from the first half of the values, and one FFT then carries
the second half through them. The autocovariances themselves are such a series, and give each k.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.linalg import blas, lapack
from scipy.signal import lfilter

from skfima._model.filters import Convolution
from skfima._typing import Array

_LEAF = 160  # up to this many steps, one Cholesky factor is quicker than halving again


class Innovations(NamedTuple):
    white: Array
    """The standardised one-step errors of each column."""
    scale: Array
    """Their standard deviations."""
    predictor: Array
    """The filter that gives the last value's error from all the values, lag 0 first."""


def innovations(gamma: Array, columns: Array) -> Innovations:
    """Whiten the columns under these autocovariances, or raise `LinAlgError`."""
    rows = np.vstack([gamma[: columns.shape[1]], columns])
    forward = rows.copy()
    forward[0, 0] = 0.0
    if not gamma[0] > 0:
        raise np.linalg.LinAlgError("The covariance is singular to working precision.")
    white, scale, (own, cross) = _steps(np.array([forward, rows]))
    first = np.sqrt(gamma[:1])
    return Innovations(
        np.hstack([columns[:, :1] / first, white]), np.append(first, scale), own + cross
    )


def _steps(errors: Array) -> tuple[Array, Array, Array]:
    """Take m steps, from the errors at m + 1 times as ``[forward or backward, row, time]``.

    Row 0 is the autocovariances'. Return the other rows' standardised errors at the last m times,
    their scales, and the first row of the steps' matrix. Its second row is that one reversed.
    """
    if (m := errors.shape[2] - 1) <= _LEAF:
        return _leaf(errors)
    half, size = m // 2, fft.next_fast_len(m + 1, real=True)
    *early, row = _steps(errors[..., : half + 1])
    first, spectra = fft.rfft([row, row[::-1, ::-1]], size), fft.rfft(errors, size)
    moved = first[:, :1] * spectra[0] + first[:, 1:] * spectra[1]
    errors = fft.irfft(moved, size)[..., half : m + 1]
    errors[0, 0, 0] = 0.0  # the error is uncorrelated with what it was predicted from
    *late, row = _steps(errors)
    second = fft.rfft(row, size)
    row = fft.irfft(second[0] * first[0] + second[1] * first[1], size)[:, : m + 1]
    return np.hstack([early[0], late[0]]), np.append(early[1], late[1]), row


def _leaf(errors: Array) -> tuple[Array, Array, Array]:
    """Return what `_steps` does, from one small Cholesky factor.

    Any run of reflection coefficients k is also the first run of some stationary series. The errors
    give that series' correlations, and its factor takes all the steps at once.
    """
    (forward, backward), count = errors, errors.shape[2]
    variance = backward[0, 0]
    correlations = lfilter([1.0], backward[0] - forward[0], backward[0])
    lags = np.concatenate([np.zeros(count - 1), correlations])
    # This view holds the correlation at lag j - i in row i and column j, and zeros below.
    upper = np.ndarray((count, count), float, lags, 8 * (count - 1), (-8, 8)).copy()
    root, info = lapack.dpotrf(upper.T, lower=1)
    if info or not variance > 0:
        raise np.linalg.LinAlgError("The covariance is singular to working precision.")
    series = backward[1:] + (forward[1:] - backward[1:]) @ upper
    white = blas.dtrsm(1.0, root, series.T, lower=1).T[:, 1:]
    last = np.zeros(count)
    last[-1] = root[-1, -1]
    predictor = blas.dtrsv(root, last, lower=1, trans=1)[::-1]
    own = predictor @ upper
    deviation = np.sqrt(variance)
    return white / deviation, deviation * root.diagonal()[1:], np.array([own, predictor - own])


def precision_times(found: Innovations, x: Array) -> Array:
    """The inverse covariance times each row, by Gohberg and Semencul's (1972) formula.

    The rows may be as long as the predictor, or one value shorter.
    """
    a, length = found.predictor / found.scale[-1], x.shape[1]
    b = np.append(0.0, a[:0:-1]) if length == len(a) else a[::-1]
    gained, lost = Convolution(a, length), Convolution(b, length)
    return gained(gained(x[:, ::-1])[:, ::-1]) - lost(lost(x[:, ::-1])[:, ::-1])

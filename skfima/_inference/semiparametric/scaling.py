"""Multifractal DFA (Kantelhardt and others 2002), and the DCCA coefficient (Zebende 2011).

Both cut the cumulated series into blocks from each end in turn, so that no value is left out.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft, stats
from scipy.special import logsumexp, ndtri, softmax

from skfima._inference.semiparametric.fluctuation import block_residuals, log_slope, profile_of
from skfima._typing import Array

# A block whose root mean square is a smaller share of the cumulated series holds only rounding.
_ROUNDING = 1e-13
# The surrogates are drawn this many values at a time.
_CELLS = 1 << 16


class FlatBlockError(ValueError):
    """The polynomial leaves nothing of the rows from ``start`` up to ``stop``."""

    def __init__(self, start: int, stop: int) -> None:
        super().__init__(start, stop)
        self.start, self.stop = start, stop


class Scaling(NamedTuple):
    fluctuations: Array
    """F, as ``[window, q]``."""
    hurst: Array
    alpha: Array
    """The singularity strength of each q."""


def _from_both_ends(profile: Array, size: int, order: int) -> Iterator[Array]:
    """Yield the residuals in the blocks from the start, and then in those that reach the end."""
    for start in (0, profile.shape[-1] % size):
        yield block_residuals(profile[..., start:], size, order)


def _log_deviations(profile: Array, size: int, order: int) -> Array:
    """The logarithm of each block's root mean square; minus infinity where nothing is left."""
    squares = [np.vecdot(part, part) for part in _from_both_ends(profile, size, order)]
    deviations = np.sqrt(np.concatenate(squares, axis=-1) / size)
    floor = _ROUNDING * np.abs(profile).max(axis=-1, keepdims=True)
    return np.log(deviations, out=np.full(deviations.shape, -np.inf), where=deviations > floor)


def _log_power_means(logs: Array, q: Array) -> Array:
    """The logarithm of the mean of order q over the blocks, with a last axis for q."""
    count = np.log(logs.shape[-1])
    sums = logsumexp(np.where(q, q, 1)[:, None] * logs[..., None, :], axis=-1)
    return np.where(q, (sums - count) / np.where(q, q, 1), logs.mean(axis=-1, keepdims=True))


def multifractal(x: Array, q: Array, sizes: Array, order: int) -> Scaling:
    """The scaling of one series.

    alpha is the derivative of ``q h(q)``. That is the slope of the blocks' log deviations under the
    weights that q gives them (Chhabra and Jensen 1989), so it needs no differences over q.
    """
    profile, means, weighted = profile_of(x), [], []
    for size in sizes.tolist():
        logs = _log_deviations(profile, size, order)
        if (is_flat := np.isinf(logs)).all() or (is_flat.any() and q.min() <= 0):
            from_end, block = divmod(int(is_flat.argmax()), len(x) // size)
            start = block * size + from_end * (len(x) % size)
            raise FlatBlockError(start, start + size)
        means.append(_log_power_means(logs, q))
        weighted.append(softmax(np.outer(q, logs[~is_flat]), axis=1) @ logs[~is_flat])
    hurst, alpha = (log_slope(np.transpose(each), sizes) for each in (means, weighted))
    return Scaling(np.exp(means), hurst, alpha)


def surrogates(x: Array, count: int, rng: np.random.Generator) -> Array:
    """Series with the values of x, and the spectrum of its normal scores (Theiler and others 1992).

    Each is a monotone transform of a Gaussian series.
    """
    n = len(x)
    amplitudes = np.abs(fft.rfft(ndtri(stats.rankdata(x) / (n + 1))))
    turns = np.exp(2j * np.pi * rng.random((count, len(amplitudes))))
    if n % 2 == 0:  # the last ordinate is real
        turns[:, -1] = np.sign(turns[:, -1].real)
    drawn = np.empty((count, n))
    np.put_along_axis(drawn, fft.irfft(amplitudes * turns, n).argsort(axis=1), np.sort(x), axis=1)
    return drawn


def null_widths(
    x: Array,
    q: Array,
    sizes: Array,
    order: int,
    count: int,
    rng: np.random.Generator,
    progress: Callable[[int], object],
) -> Array:
    """The range of h(q) in each of ``count`` surrogates. A flat block makes it infinite."""
    together, widths = max(_CELLS // len(x), 1), []
    for start in range(0, count, together):
        profiles = profile_of(surrogates(x, min(together, count - start), rng))
        means = [_log_power_means(_log_deviations(profiles, s, order), q) for s in sizes.tolist()]
        logs = np.stack(means, axis=-1)
        is_finite = np.isfinite(logs).all(axis=(1, 2))
        widths.append(np.full(len(logs), np.inf))
        widths[-1][is_finite] = np.ptp(log_slope(logs[is_finite], sizes), axis=1)
        progress(len(logs))
    return np.concatenate(widths)


def cross_correlations(x: Array, y: Array, sizes: Array, order: int) -> Array:
    """The correlation of the two series' residuals, over all the blocks of each size."""
    profiles, found = profile_of(np.array([x, y])), []
    profiles /= np.abs(profiles).max(axis=1, keepdims=True)
    for size in sizes.tolist():
        residuals = np.hstack([*_from_both_ends(profiles, size, order)]).reshape(2, -1)
        products = residuals @ residuals.T / residuals.shape[1]
        if products.diagonal().min() <= _ROUNDING**2:
            raise FlatBlockError(0, len(x))
        found.append(products[0, 1] / np.sqrt(products.diagonal().prod()))
    return np.clip(found, -1, 1)

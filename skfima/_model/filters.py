"""Causal linear filters along the last axis, started from rest."""

import functools
import math

import numpy as np
from scipy import fft
from scipy.signal import lfilter, oaconvolve

from skfima._typing import Array

# Decaying powers stop at this logarithm, well short of the slow denormal numbers.
_NEGLIGIBLE_LOG = -300.0
# The FFT takes this many numbers at a time, to bound the work space.
_FFT_CELLS = 1 << 22


def running_product(ratios: Array) -> Array:
    """``1, r[0], r[0] r[1], ...``: one value more than there are ratios."""
    product = np.empty((*ratios.shape[:-1], ratios.shape[-1] + 1))
    product[..., 0] = 1.0
    np.multiply.accumulate(ratios, axis=-1, out=product[..., 1:])
    return product


def binomial_weights(d: float | Array, length: int, tempering: float = 0.0) -> Array:
    """The first coefficients of ``(1 - exp(-tempering) B)^d``.

    Sabzikar, McLeod and Meerschaert (2.2).
    """
    lags = np.arange(1.0, length)
    weights = running_product((lags - 1 - d) / lags)
    if tempering:
        weights[1:] *= np.exp(np.maximum(-tempering * lags, _NEGLIGIBLE_LOG))
    return weights


def difference_gain(haversine: Array, tempering: float | Array = 0.0) -> Array:
    """``|1 - exp(-tempering - i w)|^2`` from ``sin(w / 2)^2``, free of cancellation near w = 0.

    Sabzikar, McLeod and Meerschaert (3.1).
    """
    return np.expm1(-tempering) ** 2 + 4 * np.exp(-tempering) * haversine


class Convolution:
    """Causal convolution of series of up to ``length`` values with a kernel, or one for each."""

    def __init__(self, kernel: Array, length: int) -> None:
        self.length, self._kernel = length, kernel[..., :length]
        width = self._kernel.shape[-1]
        self._size = fft.next_fast_len(length + width - 1, real=True)
        self._in_pieces = length > max(50_000, 16 * width)
        self._spectrum = None if self._in_pieces else fft.rfft(self._kernel, self._size)

    def __call__(self, x: Array) -> Array:
        length = x.shape[-1]
        if x.ndim == 2 and len(x) > 1 and len(x) * self._size > _FFT_CELLS:
            result = np.empty(x.shape)
            batch = max(1, _FFT_CELLS // self._size)
            for start in range(0, len(x), batch):
                result[start : start + batch] = self(x[start : start + batch])
            return result
        if self._in_pieces:
            kernel = self._kernel.reshape((1,) * (x.ndim - 1) + (-1,))
            return oaconvolve(x, kernel, axes=-1)[..., :length]
        spectrum = fft.rfft(x, self._size)
        spectrum *= self._spectrum
        return fft.irfft(spectrum, self._size, overwrite_x=True)[..., :length]


def apply_polynomial(polynomial: Array, x: Array) -> Array:
    """``polynomial(B) x``, without the first values, whose lags do not all exist."""
    order, length = len(polynomial) - 1, x.shape[-1]
    result = x[..., order:].copy()
    for lag in polynomial.nonzero()[0][1:]:
        result += polynomial[lag] * x[..., order - lag : length - lag]
    return result


def apply_polynomial_transposed(polynomial: Array, x: Array) -> Array:
    """The transpose of `apply_polynomial`, which lengthens x by the polynomial's order."""
    order = len(polynomial) - 1
    padded = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(order, order)])
    return apply_polynomial(polynomial, padded[..., ::-1])[..., ::-1]


def fractional_filter(x: Array, d: float, tempering: float = 0.0) -> Array:
    """``(1 - exp(-tempering) B)^d x``, with zeros before the start.

    Whole factors run as recursions. The FFT then sees only weights that decay, so its
    rounding, which is relative to the largest value, does not swamp the early ones.
    """
    whole = round(d)
    factor = [1.0, -math.exp(-tempering)]
    for _ in range(whole):
        x = lfilter(factor, [1.0], x)
    if d != whole:
        x = Convolution(binomial_weights(d - whole, x.shape[-1], tempering), x.shape[-1])(x)
    for _ in range(-whole):
        x = lfilter([1.0], factor, x)
    return x


def decay_powers(exponents: Array, log_decays: Array) -> Array:
    """Return the powers as ``[exponent, decay]``, held above the denormal numbers."""
    return np.exp(np.maximum(np.multiply.outer(exponents, log_decays), _NEGLIGIBLE_LOG / 3))


def exponential_sums(weights: Array, log_decays: Array, length: int) -> Array:
    """``sum_i weights[:, i] exp(t log_decays[i])`` for t from 0 to ``length - 1``.

    Writing ``t = block * width + offset`` makes this one matrix product, with about
    ``2 sqrt(length)`` exponentials for each decay.
    """
    width = math.isqrt(length - 1) + 1
    offsets, blocks = _power_tables(log_decays.tobytes(), width)
    scaled = (weights[:, None, :] * blocks).reshape(-1, len(log_decays))
    return (scaled @ offsets.T).reshape(len(weights), width * width)[:, :length]


@functools.lru_cache(maxsize=4)
def _power_tables(log_decays: bytes, width: int) -> tuple[Array, Array]:
    """Return the powers of the decays at each offset within a block, and at each block's start.

    Fractional noise has the same decays at every d, so a search computes these only once.
    """
    steps, logs = np.arange(width), np.frombuffer(log_decays)
    return decay_powers(steps, logs), decay_powers(width * steps, logs)


def lagged_products(x: Array, n_lags: int) -> Array:
    """``sum_t x[t] x[t + h]`` for h from 0 to ``n_lags``."""
    size = fft.next_fast_len(x.shape[-1] + n_lags, real=True)
    transform = fft.rfft(x, size)
    return fft.irfft(transform.real**2 + transform.imag**2, size)[..., : n_lags + 1]

"""Starting values for a narrow notch or peak in the spectrum.

A pair of AR roots and a pair of MA roots at one frequency nearly cancel, and leave a band whose
width is their distance from the unit circle. The likelihood has such a maximum near every low or
high stretch of the periodogram, and a search finds it only from within the band.
"""

import numpy as np
from scipy import fft

from skfima._inference.search.starts import whittle_modes
from skfima._inference.whittle_surface import LogSpectrum, WhittleSurface
from skfima._model.filters import difference_gain
from skfima._model.polynomials import multiply
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._typing import Array

_WIDTHS = (1.5, 6.0, 24.0)  # the MA roots' distances from the circle, times the series' length
_PER_WIDTH = 3  # notches at each width, and as many peaks
_WIDEST = 0.7  # a pair of roots with a smaller radius is no narrow band
_OVERSAMPLING = 8  # frequencies that are scanned for each Fourier frequency


def narrow_band_starts(surface: WhittleSurface, space: Space, x: Array) -> Array:
    """Return the best model with two fewer AR and MA terms, times each of the likeliest pairs.

    ``x`` is the series whose periodogram the surface holds.
    """
    spec = space.spec
    if min(spec.p, spec.q) < 2 or not (spec["ar"].is_full and spec["ma"].is_full):
        return np.empty((0, len(spec.held)))
    smaller = spec.with_orders(spec.p - 2, spec.q - 2)
    base = smaller.held
    if smaller.n_free:
        base = whittle_modes(surface, Space(smaller, space.d_range))[0]
    frequencies, ar_radii, ma_radii = _scan(
        _residual_correlations(smaller, base, x, surface.n_diffs)
    )

    vectors = np.tile(spec.vector(smaller.process(base)), (len(frequencies), 1))
    for name, radii in (("ar", ar_radii), ("ma", ma_radii)):
        pairs = np.column_stack([np.ones(len(radii)), -2 * radii * np.cos(frequencies), radii**2])
        rest = smaller[name].polynomials(base[None, smaller.slices[name]])
        vectors[:, spec.slices[name]] = spec[name].sign * multiply(pairs, rest)[:, 1:]
    return vectors


def _residual_correlations(spec: Specification, vector: Array, x: Array, n_diffs: int) -> Array:
    """The autocorrelations, from lag 0, of x after it is whitened in the frequency domain."""
    size = fft.next_fast_len(2 * len(x), real=True)
    frequencies = 2 * np.pi * fft.rfftfreq(size)[1:]
    log_g = LogSpectrum(spec, frequencies)(vector[None])[0]
    log_g += n_diffs * np.log(difference_gain(np.sin(frequencies / 2) ** 2))
    power = np.abs(fft.rfft(x - x.mean(), size))
    power[1:] = (power[1:] / power.max()) ** 2 * np.exp(log_g.min() - log_g)
    power[0] = power[1]
    products = fft.irfft(power, size)[: len(x)]
    return products / products[0]


def _scan(correlations: Array) -> Array:
    """The frequencies, AR radii and MA radii of the pairs with the largest predicted gain.

    With ``z = exp(i w) B``, the factor ``(1 - a z) / (1 - r z)`` is ``1 - (a - r) z / (1 - r z)``.
    So to first order ``a - r`` is the slope of the residuals on their own past, weighted by
    ``2 r^(h - 1) cos(h w)``, and one FFT gives that slope at every w.
    """
    n, found = len(correlations), []
    lags, size = np.arange(n), fft.next_fast_len(_OVERSAMPLING * n, real=True)
    for width in _WIDTHS:
        radius = max(1 - width / n, _WIDEST)
        weights = radius ** (lags - 1.0) * (lags > 0)
        slopes = fft.rfft(weights * correlations, size).real / (weights**2 @ (1 - lags / n))
        for signed in (-slopes, slopes):
            peaks = 1 + np.flatnonzero((signed[1:-1] > signed[:-2]) & (signed[1:-1] >= signed[2:]))
            for j in peaks[np.argsort(-signed[peaks])[:_PER_WIDTH]]:
                found.append((2 * np.pi * j / size, min(radius + slopes[j], 1 - 0.5 / n), radius))
    return np.reshape(found, (-1, 3)).T

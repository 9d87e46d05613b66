"""The generators of starts for the exact likelihood. Each finds a kind of maximum."""

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.signal import lfilter

from skfima._inference.data import RegressionData
from skfima._inference.periodogram import leakage
from skfima._inference.search.narrow_bands import narrow_band_starts
from skfima._inference.search.starts import is_short, whittle_modes
from skfima._inference.whittle_surface import WhittleSurface
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._typing import Array

_MOST_DIFFS = 3  # of the approximation, for a noise that is stationary at every d
_LEAKING = 0.3  # the share of the periodogram at high frequencies, above which it misleads
_ROOT, _SHIFT = 0.9, 0.8  # a root at the first does about the work of the second in d
_MAX_ANGLE = 1.35  # a start stays off the unit circle, which has no slope to leave it by


def approximation(data: RegressionData, n_diffs: int, space: Space) -> WhittleSurface:
    """The binned Whittle likelihood that stands for that of the ``n_diffs``-th differences."""
    most = _MOST_DIFFS if space.d_range.limit is None else n_diffs
    return data.binned_whittle(most, space.spec.longest_lag)


def all_starts(
    data: RegressionData, n_diffs: int, space: Space, nested: Sequence[Process]
) -> Array:
    """The parameter vectors from every generator."""
    surface = approximation(data, n_diffs, space)
    modes = whittle_modes(surface, space, nested, on_circle=True)
    starts = [modes, *_under_other_differences(data, n_diffs, space, surface)]
    starts.append(narrow_band_starts(surface, space, data.differenced(surface.n_diffs).residuals))
    if is_short(surface, space):
        starts += _restatements(space, modes[0])
    return np.concatenate(starts)


def _under_other_differences(
    data: RegressionData, n_diffs: int, space: Space, surface: WhittleSurface
) -> Iterator[Array]:
    """Yield Whittle's modes for other differences, where those of the surface may mislead."""
    lag, differences = space.spec.longest_lag, data.differenced(surface.n_diffs).residuals
    if space.spec.polynomials and leakage(surface.power, differences) > _LEAKING:
        with contextlib.suppress(ValueError):  # one more difference may leave nothing of y
            yield whittle_modes(data.binned_whittle(surface.n_diffs + 1, lag), space)
    if surface.n_diffs > n_diffs:  # the mean of those differences may be a drift
        yield whittle_modes(data.binned_whittle(surface.n_diffs, lag), space)


def _restatements(space: Space, vector: Array) -> Iterator[Array]:
    """Yield nearly the same model, with most of a difference moved between d and a polynomial.

    For a polynomial of one lag, `whittle_modes` has begun from these already.
    """
    spec, factor = space.spec, np.array([1.0, -_ROOT])
    for name, shift in (("ar", -_SHIFT), ("ma", _SHIFT), ("ma", -_SHIFT)):
        term, part = spec[name], spec.slices[name]
        if "d" in space.parts and term.order > 1 and term.is_full:
            ratio = (factor, [1.0]) if shift * term.sign > 0 else ([1.0], factor)
            row = vector.copy()
            row[part] = term.sign * lfilter(*ratio, term.polynomials(vector[None, part])[0])[1:]
            row[spec.position("d")] += shift
            point, angles = space.points(row[None]), space.parts[name]
            point[:, angles] = point[:, angles].clip(-_MAX_ANGLE, _MAX_ANGLE)
            yield space.vectors(point)

"""Where the search of the exact likelihood begins: under one bound on d, or under each in turn."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.periodogram import leakage
from skfima._inference.search.modes import MARGIN
from skfima._inference.search.narrow_bands import narrow_band_starts
from skfima._inference.search.starts import expand, starting_values
from skfima._inference.whittle_surface import WhittleSurface
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._typing import Array

_LEAKING = 0.3  # of the periodogram at high frequencies
_SAME_MODE = 1.0  # the most that a shared start may promise to gain on a bound's own surface


def surface_for(data: RegressionData, n_diffs: int, space: Space) -> WhittleSurface:
    """The approximation to the likelihood of the ``n_diffs``-th differences."""
    most = 3 if space.d_range.limit is None else n_diffs
    return data.binned_whittle(most, space.spec.longest_lag)


def exact_starts(
    data: RegressionData, n_diffs: int, space: Space, nested: Sequence[Process], thorough: bool
) -> Array:
    """Parameter vectors: Whittle's maxima, and if ``thorough`` the starts that those miss."""
    surface, lag = surface_for(data, n_diffs, space), space.spec.longest_lag
    starts = [starting_values(surface, space, nested, on_circle=thorough)]
    if thorough and space.spec.polynomials:
        differences = data.differenced(surface.n_diffs).residuals
        starts.append(narrow_band_starts(surface, space, differences))
        if leakage(surface.power, differences) > _LEAKING:
            starts.append(_starts_beyond(data, space, surface.n_diffs + 1))
    if thorough and surface.n_diffs > n_diffs:  # the mean of those differences may be a drift
        starts.append(starting_values(data.binned_whittle(surface.n_diffs, lag), space))
    return np.concatenate(starts)


def _starts_beyond(data: RegressionData, space: Space, n_diffs: int) -> Array:
    """From more differences than the bound allows, whose periodogram does not leak."""
    try:
        return starting_values(data.binned_whittle(n_diffs, space.spec.longest_lag), space)
    except ValueError:  # nothing is left of y
        return np.empty((0, len(space.spec.held)))


class SharedStarts:
    """The `exact_starts` under the highest bound, which serve each bound that does not bind."""

    def __init__(
        self, data: RegressionData, n_diffs: int, widest: Space, nested: Sequence[Process]
    ) -> None:
        self._data, self._n_diffs, self._widest, self._nested = data, n_diffs, widest, nested

    @cached_property
    def _ranked(self) -> tuple[Array, Array]:
        """The starts, and how far each is below the best by Whittle's likelihood."""
        data, n_diffs, space = self._data, self._n_diffs, self._widest
        try:
            starts = exact_starts(data, n_diffs, space, self._nested, thorough=True)
        except ValueError:  # so many differences leave nothing of y
            return np.empty((0, len(space.spec.held))), np.empty(0)
        values = surface_for(data, n_diffs, space).loglik(space.spec, starts)
        return starts, values.max() - values

    def under(self, n_diffs: int, space: Space) -> Array | None:
        """Those in the space; or None if it needs a search of its own.

        It does where it cuts off a start that could be the best. It does too where its own
        surface is not level at the best start, as when a drift is left in its differences.
        """
        starts, shortfalls = self._ranked
        inside = starts[:, space.spec.position("d")] < space.d_range.high - 0.011
        if not len(starts) or (shortfalls[~inside] < MARGIN).any():
            return None
        surface = surface_for(self._data, n_diffs, space)
        best = space.points(starts[None, shortfalls.argmin()])
        _, gradient, information = (each[0] for each in expand(surface, space, best))
        promise = gradient @ np.linalg.solve(information + np.eye(space.size) / 2, gradient) / 2
        return starts[inside] if promise < _SAME_MODE else None

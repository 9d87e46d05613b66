"""Functions of d for many series, from their values at points that all the series share.

The idea is that of `skfima._inference.search.chebyshev`. Here the windows of d are fixed, so each
point costs one filter for all the series, and a series pays only for the windows that it visits.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial import chebyshev

from skfima._inference.batch.block import groups_of
from skfima._typing import Array

_COUNT = 10  # points in a window
_WIDTH = 0.25  # of a window, so that its ends are where the solver takes another difference
# The likelihood of fGn has a pole just below its range, so the lowest windows are narrower.
_LOWEST_EDGES = (0.0, 0.015, 0.06)
# The last terms of the log-likelihood's series may be this large, and may change its curvature by
# this share. A series for which they are larger is left to a single fit.
_TOLERANCE, _CURVATURE_TOLERANCE = 1e-3, 0.02
_HALVINGS = 34  # of a window, which leaves an error of 1e-11 in d

_NODES = chebyshev.chebpts1(_COUNT)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _COUNT - 1))

Evaluate = Callable[[Array, Array], Array]
"""From values of d and rows of a block to quantities, as ``[value of d, quantity, row]``."""


class Interpolant:
    """Quantities that are analytic in d. The first is a log-likelihood, less its fall."""

    def __init__(self, evaluate: Evaluate, domain: tuple[float, float], n_rows: int) -> None:
        low, high = domain
        inner = _WIDTH * np.arange(np.ceil((low + 0.1) / _WIDTH), (high - 0.1) / _WIDTH)
        self._edges = np.concatenate([np.add(low, _LOWEST_EDGES), inner, [high]])
        self._centres, self._reaches = (
            (self._edges[1:] + self._edges[:-1]) / 2,
            np.diff(self._edges) / 2,
        )
        self._evaluate, self._n_rows = evaluate, n_rows
        self._tables: dict[int, Array] = {}
        self._is_known = np.zeros((len(self._centres), n_rows), bool)

    def _windows_of(self, d: Array) -> Array:
        return np.searchsorted(self._edges[1:-1], d, side="right")

    def _nodes(self, window: int) -> Array:
        return self._centres[window] + self._reaches[window] * _NODES

    def _series(self, windows: Array, rows: Array) -> Array:
        """The Chebyshev series of each row in its window, as ``[degree, quantity, row]``."""
        parts = []
        for window, at in groups_of(windows):
            if len(new := rows[at][~self._is_known[window, rows[at]]]):
                series = np.tensordot(_TO_SERIES, self._evaluate(self._nodes(window), new), 1)
                if window not in self._tables:
                    self._tables[window] = np.empty((*series.shape[:2], self._n_rows))
                self._tables[window][..., new], self._is_known[window, new] = series, True
            parts.append(self._tables[window][..., rows[at]])
        return np.concatenate(parts, axis=-1)[..., np.argsort(np.argsort(windows, kind="stable"))]

    def at(self, rows: Array, d: Array) -> tuple[Array, Array]:
        """The quantities and their slopes at each row's own d; NaN where they are inaccurate."""
        windows = self._windows_of(d)
        series, reach = self._series(windows, rows), self._reaches[windows]
        x = np.where(
            _error(series[:, 0]) < _TOLERANCE, (d - self._centres[windows]) / reach, np.nan
        )
        return _sum(series, x), _sum(chebyshev.chebder(series), x) / reach

    def weights(self, d: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield the positions of the d in a window, its points, and the weight of each for each."""
        for window, at in groups_of(self._windows_of(d)):
            x = (d[at] - self._centres[window]) / self._reaches[window]
            yield at, self._nodes(window), (chebyshev.chebvander(x, _COUNT - 1) @ _TO_SERIES).T

    def peaks(self, rows: Array, guess: Array, limit: float | None) -> tuple[Array, Array]:
        """Return the d of the maximum that lies uphill from each guess, and the information there.

        The log-likelihood is the first quantity plus ``log(limit - d) / 2``. d is NaN if the
        maximum is at an end of the domain, or if the polynomial is inaccurate.
        """
        windows, heading = self._windows_of(guess), np.zeros(len(rows), int)
        while True:
            series = self._series(windows, rows)[:, 0]
            centre, reach = self._centres[windows], self._reaches[windows]
            slopes = chebyshev.chebder(series) / reach
            left, right = (_rises(slopes, x, centre + reach * x, limit) for x in (-1.0, 1.0))
            steps = np.where(left, right, -1)
            # A row never turns back, since its maximum is then on the edge between two windows.
            steps[steps * heading < 0] = 0
            is_outside = (windows + steps < 0) | (windows + steps == len(self._centres))
            steps[is_outside] = 0
            if not steps.any():
                break
            windows, heading = windows + steps, np.where(steps, steps, heading)

        x = np.zeros(len(rows))
        for halving in range(1, _HALVINGS + 1):
            x += np.where(_rises(slopes, x, centre + reach * x, limit), 1, -1) / 2**halving
        d, tail = centre + reach * x, series * (np.arange(_COUNT) >= _COUNT - 2)[:, None]
        curvature, doubt = (_sum(chebyshev.chebder(s, 2), x) / reach**2 for s in (series, tail))
        information = (0 if limit is None else 0.5 / (limit - d) ** 2) - curvature
        is_sure = (_error(series) < _TOLERANCE) & (abs(doubt) < _CURVATURE_TOLERANCE * information)
        is_sure &= ~is_outside
        return np.where(is_sure, d, np.nan), np.where(is_sure, information, np.nan)


def _sum(series: Array, x: Array | float) -> Array:
    return chebyshev.chebval(x, series, tensor=False)


def _error(series: Array) -> Array:
    return np.abs(series[-2:]).sum(axis=0)


def _rises(slopes: Array, x: Array | float, d: Array, limit: float | None) -> Array:
    """Whether the log-likelihood rises with d, given the series of the slope of its smooth part."""
    return _sum(slopes, x) > 0 if limit is None else _sum(slopes, x) * (limit - d) > 0.5

"""Lag polynomials with lags left out or held, whose admissible region is not a box."""

import functools

import numpy as np
from scipy.optimize import least_squares

from skfima._parameters.transforms import MAX_ANGLE, Transform
from skfima._process.polynomials import from_partials, to_partials
from skfima._typing import Array

_MAX_PARTIAL = np.sin(MAX_ANGLE)


class NoAdmissibleValuesError(ValueError):
    """The held coefficients put a root on or inside the unit circle, whatever the others are."""


class SubsetCoefficients(Transform):
    """The free coefficients as they are, within a wall where a root reaches the unit circle.

    ``entries`` are the rising lags, each with its held value or None.
    """

    has_wall = True

    def __init__(self, entries: tuple[tuple[int, float | None], ...], sign: float) -> None:
        self._sign, self._held = sign, np.zeros(entries[-1][0])
        for lag, value in entries:
            self._held[lag - 1] = value or 0.0
        self._free = np.array([lag - 1 for lag, value in entries if value is None])
        self.upper = np.full(len(self._free), np.inf)
        self.lower = -self.upper
        self._centre = self._admissible_point()

    def values(self, coordinates: Array) -> Array:
        return coordinates

    def jacobians(self, coordinates: Array) -> Array:
        return np.tile(np.eye(len(self._free)), (len(coordinates), 1, 1))

    def coordinates(self, values: Array) -> Array:
        return values

    def margins(self, coordinates: Array) -> Array:
        coefficients = np.tile(self._held, (len(coordinates), 1))
        coefficients[:, self._free] = coordinates
        return _MAX_PARTIAL - np.abs(to_partials(-self._sign * coefficients))

    def towards_centre(self, coordinates: Array, share: float) -> Array:
        return coordinates + share * (self._centre - coordinates)

    def flat_edge(self, coordinates: Array) -> tuple[Array, Array]:
        return coordinates, np.full(coordinates.shape, self.margins(coordinates[None]).min())

    def _admissible_point(self) -> Array:
        """Zeros if they will do; or else from partial autocorrelations that give what is held."""
        order, point = len(self._held), np.zeros(len(self._free))
        fixed = np.delete(np.arange(order), self._free)

        def misses(angles: Array, ridge: float) -> Array:
            coefficients = -self._sign * from_partials(np.sin(angles))
            return np.append((coefficients - self._held)[fixed], ridge * angles)

        starts = iter(np.random.default_rng(0).uniform(-1, 1, (8, order)) / np.sqrt(order))
        while self.margins(point[None]).min() <= 0:
            if (angles := next(starts, None)) is None:
                raise NoAdmissibleValuesError
            for ridge in (1e-2, 1e-5):  # which keeps the point away from the wall
                box = (-MAX_ANGLE, MAX_ANGLE)
                angles = least_squares(misses, angles, bounds=box, args=(ridge,), max_nfev=50).x
            point = -self._sign * from_partials(np.sin(angles))[self._free]
        return point


subset_transform = functools.lru_cache(maxsize=32)(SubsetCoefficients)

"""Maps from a box of coordinates to parameters, chosen to make the likelihood near quadratic.

Each works on a batch: one point in each row.
"""

import functools
import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import least_squares

from skfima._model.polynomials import from_partials, to_partials
from skfima._typing import Array

# This angle is the arcsine of a partial autocorrelation of 0.999998.
MAX_ANGLE = math.pi / 2 - 0.002


class Transform(ABC):
    lower: Array
    upper: Array
    is_constrained = False
    spread = 0.8
    """How far scattered starts reach to either side of the default start."""

    @abstractmethod
    def values(self, coordinates: Array) -> Array:
        """Return the parameters at each row of coordinates."""

    @abstractmethod
    def jacobians(self, coordinates: Array) -> Array:
        """The derivatives of `values`, as ``[point, parameter, coordinate]``."""

    @abstractmethod
    def coordinates(self, values: Array) -> Array:
        """The inverse of `values`. It may lie outside the box."""

    def log_prior(self, coordinates: Array) -> Array:
        """The log density in these coordinates of a flat prior, by default on the values."""
        return np.linalg.slogdet(self.jacobians(coordinates))[1]

    def flat_edge(self, coordinates: Array) -> tuple[Array, Array]:
        """The edge on which the likelihood levels off, and the distance to it in the parameter.

        It levels off within about one over the length of the series.
        """
        return coordinates, np.full(coordinates.shape, np.inf)

    def faces(self, distance: float) -> list[tuple[int, float]]:
        """Return pairs of a coordinate and a value that put a root this far from the circle.

        The distance from the unit circle is approximate.
        """
        return []

    def margins(self, coordinates: Array) -> Array:
        """Return a row of margins for each point. Each is positive if its constraint holds."""
        return np.empty((len(coordinates), 0))

    def towards_centre(self, coordinates: Array, share: float) -> Array:
        """Move the points this share of the way to one well inside the constraint, if any."""
        return coordinates


class Identity(Transform):
    def __init__(self, low: float, high: float) -> None:
        self.lower, self.upper = np.array([low]), np.array([high])

    def values(self, coordinates: Array) -> Array:
        return coordinates

    def jacobians(self, coordinates: Array) -> Array:
        return np.ones((len(coordinates), 1, 1))

    def coordinates(self, values: Array) -> Array:
        return values


class Logarithm(Transform):
    def __init__(self, low: float, high: float, spread: float) -> None:
        self.lower, self.upper, self.spread = np.log([low]), np.log([high]), spread

    def values(self, coordinates: Array) -> Array:
        return np.exp(coordinates)

    def jacobians(self, coordinates: Array) -> Array:
        return np.exp(coordinates)[:, :, None]

    def coordinates(self, values: Array) -> Array:
        return np.log(values)

    def log_prior(self, coordinates: Array) -> Array:
        """The prior is flat in the logarithm."""
        return np.zeros(len(coordinates))

    def flat_edge(self, coordinates: Array) -> tuple[Array, Array]:
        return self.lower, np.exp(coordinates)


class LogDistance(Transform):
    """``-log(limit - d)``, in which the fall of the likelihood at `Noise.d_limit` is a line."""

    def __init__(self, low: float, high: float, limit: float) -> None:
        self._limit = limit
        self.lower, self.upper = self.coordinates(np.array([[low], [high]]))

    def values(self, coordinates: Array) -> Array:
        return self._limit - np.exp(-coordinates)

    def jacobians(self, coordinates: Array) -> Array:
        return np.exp(-coordinates)[:, :, None]

    def coordinates(self, values: Array) -> Array:
        return -np.log(np.maximum(self._limit - values, 1e-7))


class PartialAngles(Transform):
    """The arcsines of the partial autocorrelations of ``1 + sign * (c[0] B + ...)``.

    Every point has its roots outside the unit circle (Barndorff-Nielsen and Schou 1973), and the
    information is about the same all over the box. Each face of the box puts roots on the circle.
    """

    spread = 1.45

    def __init__(self, order: int, sign: float, period: int = 1) -> None:
        self._order, self._sign = order, sign
        # The roots of an AR polynomial in B^period keep as far from the circle as any others.
        angle = math.asin(math.sin(MAX_ANGLE) ** period) if sign < 0 and period > 1 else MAX_ANGLE
        self.lower, self.upper = np.full(order, -angle), np.full(order, angle)
        self._unit_steps = np.eye(order + 1, order)

    def values(self, coordinates: Array) -> Array:
        partials = np.sin(coordinates)
        return -self._sign * (from_partials(partials) if self._order > 1 else partials)

    def jacobians(self, coordinates: Array) -> Array:
        if self._order == 1:
            return -self._sign * np.cos(coordinates)[:, :, None]
        # The coefficients are linear in each partial, so a unit step is an exact derivative.
        moved = from_partials(np.sin(coordinates)[:, None] + self._unit_steps)
        slopes = (moved[:, :-1] - moved[:, -1:]) * np.cos(coordinates)[:, :, None]
        return -self._sign * slopes.transpose(0, 2, 1)

    def coordinates(self, values: Array) -> Array:
        return np.arcsin(to_partials(-self._sign * values))

    def log_prior(self, coordinates: Array) -> Array:
        """The prior is flat in the partial autocorrelations."""
        return np.log(np.cos(coordinates)).sum(axis=1)

    def flat_edge(self, coordinates: Array) -> tuple[Array, Array]:
        return np.where(coordinates > 0, self.upper, self.lower), 1 - np.abs(np.sin(coordinates))

    def faces(self, distance: float) -> list[tuple[int, float]]:
        # The first partial gives a root at 1 or -1, and the second a pair. The later ones put
        # three or more on the circle at once, which is rare.
        angle = min(math.asin(1 - min(distance, 0.2)), MAX_ANGLE)
        return [(j, side * angle) for j in range(min(self._order, 2)) for side in (1, -1)]


_MAX_PARTIAL = np.sin(MAX_ANGLE)
# A polynomial's value at 1 is at least this, which keeps that face inside the constraint.
_LEAST_GAIN = 1e-5


class NoAdmissibleValuesError(ValueError):
    """The held coefficients put a root on or inside the unit circle, whatever the others are."""


class SubsetCoefficients(Transform):
    """The free coefficients of a polynomial with lags left out or held, under a constraint.

    The constraint keeps every root outside the unit circle. The root that most often reaches it is
    1, so the first coordinate is the square root of the polynomial's value there. That makes this
    root a face of the box, with the even information that `PartialAngles` has. The other
    coordinates are the other coefficients. ``entries`` are the rising lags, each with its held
    value or None.
    """

    is_constrained = True

    def __init__(self, entries: tuple[tuple[int, float | None], ...], sign: float) -> None:
        self._sign, self._held = sign, np.zeros(entries[-1][0])
        for lag, value in entries:
            self._held[lag - 1] = value or 0.0
        self._free = np.array([lag - 1 for lag, value in entries if value is None])
        self.upper = np.full(len(self._free), np.inf)
        self.lower = np.append(math.sqrt(_LEAST_GAIN), -self.upper[1:])
        self._centre = self.coordinates(self._admissible_point()[None])[0]

    def values(self, coordinates: Array) -> Array:
        total = self._sign * (coordinates[:, 0] ** 2 - 1) - self._held.sum()
        return np.column_stack([total - coordinates[:, 1:].sum(axis=1), coordinates[:, 1:]])

    def jacobians(self, coordinates: Array) -> Array:
        jacobians = np.tile(np.eye(len(self._free)), (len(coordinates), 1, 1))
        jacobians[:, 0] = -1.0
        jacobians[:, 0, 0] = 2 * self._sign * coordinates[:, 0]
        return jacobians

    def coordinates(self, values: Array) -> Array:
        gains = 1 + self._sign * (self._held.sum() + values.sum(axis=1))
        return np.column_stack([np.sqrt(np.maximum(gains, 0.0)), values[:, 1:]])

    def margins(self, coordinates: Array) -> Array:
        return self._margins_of(self.values(coordinates))

    def _margins_of(self, values: Array) -> Array:
        coefficients = np.tile(self._held, (len(values), 1))
        coefficients[:, self._free] = values
        return _MAX_PARTIAL - np.abs(to_partials(-self._sign * coefficients))

    def towards_centre(self, coordinates: Array, share: float) -> Array:
        return coordinates + share * (self._centre - coordinates)

    def flat_edge(self, coordinates: Array) -> tuple[Array, Array]:
        edges = np.append(self.lower[0], coordinates[1:])
        return edges, np.full(coordinates.shape, self.margins(coordinates[None]).min())

    def _admissible_point(self) -> Array:
        """Return free coefficients that put every root outside the unit circle.

        They are zeros if those will do. Otherwise a least-squares search finds partial
        autocorrelations that reproduce the held coefficients.
        """
        order, point = len(self._held), np.zeros(len(self._free))
        fixed = np.delete(np.arange(order), self._free)

        def misses(angles: Array, ridge: float) -> Array:
            coefficients = -self._sign * from_partials(np.sin(angles))
            return np.append((coefficients - self._held)[fixed], ridge * angles)

        starts = iter(np.random.default_rng(0).uniform(-1, 1, (8, order)) / np.sqrt(order))
        while self._margins_of(point[None]).min() <= 0:
            if (angles := next(starts, None)) is None:
                raise NoAdmissibleValuesError
            for ridge in (1e-2, 1e-5):  # the ridge keeps the point off the unit circle
                box = (-MAX_ANGLE, MAX_ANGLE)
                angles = least_squares(misses, angles, bounds=box, args=(ridge,), max_nfev=50).x
            point = -self._sign * from_partials(np.sin(angles))[self._free]
        return point


subset_transform = functools.lru_cache(maxsize=32)(SubsetCoefficients)

"""The box of coordinates in which the free parameters of a model are searched."""

import copy

import numpy as np

from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._typing import Array

ON_EDGE = 1e-9
"""The distance from a face of the box within which a coordinate counts as on it."""

# n values cannot tell a root within _UNRESOLVED / n of the unit circle from one on it.
_UNRESOLVED = 0.1


class Space:
    """The box in which the free parameters of a model are searched.

    A *point* has one coordinate for each free parameter, through its term's transform.

    Attributes
    ----------
    parts : dict of str to slice
        The coordinates of each term that has any.
    lower, upper : array
        The corners of the box.
    """

    def __init__(self, spec: Specification, d_range: DRange) -> None:
        self.spec, self.d_range, self.size = spec, d_range, spec.n_free
        terms = [term for term in spec.terms if term.n_free]
        self._transforms = {term.name: term.transform(d_range) for term in terms}
        self.parts, start = {}, 0
        for term in terms:
            self.parts[term.name] = slice(start, start := start + term.n_free)
        self._entries = spec.free.nonzero()[0]
        # Where each term lies in the vector. A slice is the quicker index, if none of it is held.
        self._places = {
            t.name: spec.slices[t.name]
            if t.n_free == len(t.held)
            else self._entries[self.parts[t.name]]
            for t in terms
        }
        self.lower = np.concatenate([[], *(t.lower for t in self._transforms.values())])
        self.upper = np.concatenate([[], *(t.upper for t in self._transforms.values())])
        self.is_constrained = any(t.is_constrained for t in self._transforms.values())

    def vectors(self, points: Array) -> Array:
        """The parameter vector of each row of coordinates."""
        vectors = np.empty((len(points), len(self.spec.held)))
        vectors[:] = self.spec.held
        for name, part in self.parts.items():
            vectors[:, self._places[name]] = self._transforms[name].values(points[:, part])
        return vectors

    def jacobians(self, points: Array) -> Array:
        """The derivatives of `vectors`, as ``[point, parameter, coordinate]``."""
        result = np.zeros((len(points), len(self.spec.held), self.size))
        for name, part in self.parts.items():
            result[:, self._places[name], part] = self._transforms[name].jacobians(points[:, part])
        return result

    def log_prior(self, points: Array) -> Array:
        """The log density of each point under the terms' flat priors, up to a constant."""
        parts = [t.log_prior(points[:, self.parts[name]]) for name, t in self._transforms.items()]
        return np.sum(parts, axis=0)

    def process(self, point: Array) -> Process:
        return self.spec.process(self.vectors(point[None])[0])

    def locate(self, process: Process) -> Array:
        """The point nearest to a process of this model, or of one nested in it."""
        return self.points(self.spec.vector(process)[None])[0]

    def points(self, vectors: Array) -> Array:
        """The inverse of `vectors`, brought `inside`."""
        points = vectors[:, self._entries]
        for name, part in self.parts.items():
            points[:, part] = self._transforms[name].coordinates(points[:, part])
        return self.inside(points)

    @property
    def spread(self) -> Array:
        """How far scattered starts reach to either side, in each coordinate."""
        return np.array([t.spread for t in self._transforms.values() for _ in t.lower])

    def clip(self, points: Array) -> Array:
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def margins(self, points: Array) -> Array:
        """Return the `Transform.margins` of all the terms side by side, a row for each point."""
        blocks = [t.margins(points[:, self.parts[name]]) for name, t in self._transforms.items()]
        return np.hstack([np.empty((len(points), 0)), *blocks])

    def admits(self, points: Array) -> Array:
        """A mask of the points that are within every constraint."""
        if not self.is_constrained:
            return np.ones(len(points), bool)
        return self.margins(points).min(axis=1) > 0

    def towards_centre(self, points: Array, share: float) -> Array:
        """Move each point by this share of the way to a point well inside the constraints."""
        parts = self.parts.items()
        return np.hstack(
            [self._transforms[n].towards_centre(points[:, p], share) for n, p in parts]
        )

    def inside(self, points: Array) -> Array:
        """The points cut to the box, and drawn in until they are within the constraints."""
        points = self.clip(points)
        for share in (0.01, 0.1, 0.2, 0.3, 0.5, 0.5, 0.5, 1.0) if self.is_constrained else ():
            if (admitted := self.admits(points)).all():
                break
            points[~admitted] = self.towards_centre(points[~admitted], share)
        return points

    def pinned_at_constraints(self, point: Array, n: int) -> "Space":
        """A copy whose box holds still each term that n values cannot tell from its constraint."""
        if not self.is_constrained:
            return self
        tolerance = _UNRESOLVED / n
        pinned = copy.copy(self)
        pinned.lower, pinned.upper = self.lower.copy(), self.upper.copy()
        for name, part in self.parts.items():
            if (self._transforms[name].margins(point[None, part]) < tolerance).any():
                pinned.lower[part] = pinned.upper[part] = point[part]
        return pinned

    def sides(self, points: Array) -> Array:
        """For each coordinate, -1 or 1 if it is at that end of the box, or else 0."""
        return np.where(points >= self.upper - ON_EDGE, 1, -1 * (points <= self.lower + ON_EDGE))

    def edges(self, point: Array) -> dict[str, int]:
        """For each free term, the `sides` of a coordinate that is on an edge, or else 0."""
        sides = self.sides(point).tolist()
        return {name: int(max(sides[part], key=abs)) for name, part in self.parts.items()}

    def flat_edges(self, point: Array) -> tuple[Array, Array]:
        """Return the edge and the distance of `Transform.flat_edge`, for every coordinate."""
        edges, distances = np.empty((2, self.size))
        for name, part in self.parts.items():
            edges[part], distances[part] = self._transforms[name].flat_edge(point[part])
        return edges, distances

    def unit_ma_faces(self, distance: float) -> list[tuple[int, float]]:
        """Return pairs of a coordinate and a value that put an MA root this far from the circle.

        The distance from the unit circle is approximate.
        """
        return [
            (self.parts[term.name].start + coordinate, value)
            for term in self.spec.polynomials
            if term.sign > 0 and term.n_free
            for coordinate, value in self._transforms[term.name].faces(distance)
        ]

    def off_unit_ma_faces(self, point: Array, distances: Array) -> Array:
        """Return copies of the point with an MA root moved to each of these rising distances.

        The distances are from the unit circle. Only a coordinate that puts a root nearer than the
        first of them is moved.
        """
        moved = []
        for coordinate, value in self.unit_ma_faces(distances[0]):
            if point[coordinate] / value > 1:
                for distance in distances:
                    sizes = dict(self.unit_ma_faces(distance))
                    moved.append(point.copy())
                    moved[-1][coordinate] = np.copysign(sizes[coordinate], value)
        return np.reshape(moved, (-1, self.size))

    def has_unit_root(self, point: Array, tolerance: float) -> bool:
        """Whether an estimated polynomial has a root this near to the unit circle."""
        distances = self.flat_edges(point)[1]
        parts = [self.parts[term.name] for term in self.spec.polynomials if term.n_free]
        return any(distances[part].min() <= tolerance for part in parts)

    def interior(self, point: Array) -> Array:
        """A mask of the parameters that are free and off the edges. A term counts as a whole."""
        mask = self.spec.free.copy()
        for name, edge in self.edges(point).items():
            mask[self.spec.slices[name]] &= not edge
        return mask

"""Starting values: the maxima of the cheap, binned Whittle likelihood, sought all at once."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.stats import qmc

from skfima._inference.whittle_surface import WhittleSurface
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._typing import Array

_MAX_STEPS = 40
_MARGIN = 10.0  # a mode this far below the best, in log-likelihood, is no rival
_MAX_MODES = 6
_MAX_MODES_ON_FACE = 2
_FACE_DISTANCE = 1.0  # from the unit circle, in units of one over the number of frequencies

_ARMA_RIVALS: tuple[Mapping[str, float], ...] = (
    # An AR root near 1 stands in for a difference,
    {"d": -1.0, "ar": 0.99},
    {"d": -0.8, "ar": 0.9},
    {"d": -0.3, "ar": 0.6},
    # an MA root near 1 cancels one,
    {"d": 1.0, "ma": -0.99},
    {"d": 0.6, "ma": -0.8},
    # and an AR and an MA root can nearly cancel each other.
    *({"d": 0.0, "ar": root, "ma": -0.95 * root} for root in (0.99, 0.9, -0.9, -0.99)),
    # A seasonal pattern that hardly changes has seasonal roots near 1.
    {"d": 0.0, "seasonal_ar": 0.9},
    {"d": 0.0, "seasonal_ma": -0.7},
    {"d": 0.0, "seasonal_ar": 0.99, "seasonal_ma": -0.8},
)
"""Shifts of d, and first coefficients."""


def starting_values(
    surface: WhittleSurface, space: Space, hints: Sequence[Process] = (), on_circle: bool = False
) -> Array:
    """The parameter vectors of the distinct, competitive maxima of the surface.

    The exact likelihood is often highest with an MA root on the unit circle (Cryer and Ledolter
    1981), where Whittle's has no maximum. With ``on_circle``, the best points beside each such
    face of the box are added.
    """
    low, high, limit = space.d_range
    if limit is not None:  # this surface does not fall there as the exact one does
        high = min(high, max(limit - 0.01, (low + high) / 2))
    space = Space(space.spec, DRange(low, high))
    points = _first_points(surface, space, hints)
    faces = np.full(len(points), -1)
    held = np.zeros(points.shape, bool)
    if on_circle:
        points, held, faces = _with_faces(surface, space, points)
    points, values, information = _ascend(surface, space, points, held)

    kept = []
    for face in np.unique(faces):
        rows = np.flatnonzero((faces == face) & (values >= values.max() - _MARGIN))
        rows = rows[np.argsort(-values[rows])]
        rows = rows[~repeats(points[rows], values[rows], information[rows])]
        kept += list(rows[: _MAX_MODES if face < 0 else _MAX_MODES_ON_FACE])
    return space.vectors(points[kept])


def repeats(points: Array, values: Array, information: Array, square: float = 0.25) -> Array:
    """A mask of the points within half a standard error, or ``sqrt(square)``, of a higher one."""
    gaps = points - points[:, None]
    near = ((gaps @ information + gaps) * gaps).sum(axis=2) < square
    order = np.argsort(-values, kind="stable").argsort()
    return (near & (order[:, None] < order)).any(axis=0)


def expand(surface: WhittleSurface, space: Space, points: Array) -> tuple[Array, Array, Array]:
    """`WhittleSurface.expand` in the coordinates of the space."""
    values, gradient, information = surface.expand(space.spec, space.vectors(points))
    jacobians = space.jacobians(points)
    transposed = jacobians.transpose(0, 2, 1)
    return (
        np.where(space.admits(points), values, -np.inf) if space.has_walls else values,
        (transposed @ gradient[:, :, None])[:, :, 0],
        transposed @ information @ jacobians,
    )


def _first_points(surface: WhittleSurface, space: Space, hints: Sequence[Process]) -> Array:
    """The plain start, its known rivals, the hints, and an even scatter over the box."""
    spec, d = space.spec, _log_periodogram_d(surface)
    rivals = [
        rival
        for rival in ({"d": 0.0}, *spec.noise.rival_starts, *_ARMA_RIVALS)
        if rival.keys() - {"d"} <= space.parts.keys()
    ]
    vectors = [_vector(spec, {**rival, "d": d + rival["d"]}) for rival in rivals]
    points = space.points(np.array([*vectors, *map(spec.vector, hints)]))
    count = min(6 * sum(term.n_free for term in spec.polynomials), 30)
    scatter = points[0] + sobol(space.size)[:count] * space.spread if count else points[:0]
    return np.vstack([points, space.inside(scatter)])


def _log_periodogram_d(surface: WhittleSurface) -> float:
    """Geweke and Porter-Hudak's (1983) regression, on the lower half of the ordinates."""
    low = slice(0, max(3, len(surface.power) // 2))
    x = -2 * np.log(2 * np.sin(surface.frequencies[low] / 2))
    slope = (x - x.mean()) @ np.log(surface.power[low]) / (len(x) * x.var())
    return surface.n_diffs + float(slope)


def _vector(spec: Specification, first_entries: Mapping[str, Any]) -> Array:
    vector = spec.held.copy()
    shapes = {shape.name: shape.start for shape in spec.noise.shapes}
    for name, value in (shapes | dict(first_entries)).items():
        vector[spec.position(name)] = value
    return vector


@functools.lru_cache(maxsize=32)
def sobol(dimension: int) -> Array:
    """Sobol's points from -1 to 1, without the corner and the centre."""
    return 2 * qmc.Sobol(dimension, scramble=False).random_base2(5)[:1:-1] - 1


def _with_faces(surface: WhittleSurface, space: Space, points: Array) -> tuple[Array, Array, Array]:
    """The points, then copies of some held beside each face; that mask; and each one's face."""
    blocks, masks, faces = [points], [np.zeros(points.shape, bool)], [np.full(len(points), -1)]
    for face, (coordinate, value) in enumerate(space.unit_ma_faces(_FACE_DISTANCE / surface.count)):
        copies = points[:: max(1, len(points) // 8)].copy()
        copies[:, coordinate] = value
        blocks.append(copies)
        masks.append(np.broadcast_to(np.arange(space.size) == coordinate, copies.shape))
        faces.append(np.full(len(copies), face))
    return np.vstack(blocks), np.vstack(masks), np.concatenate(faces)


def _ascend(
    surface: WhittleSurface, space: Space, points: Array, fixed: Array
) -> tuple[Array, Array, Array]:
    """Levenberg-Marquardt from every point. Each stops when it converges or falls behind."""
    values, gradient, information = expand(surface, space, points)
    ends = points, values, information
    identity, highest = np.eye(space.size), values.max()
    # From here on, the arrays hold only the searches that are still going.
    live, damping = np.arange(len(points)), np.full(len(points), 0.02 * surface.count)
    for remaining in range(_MAX_STEPS, -1, -1):
        held = np.where(gradient > 0, points >= space.upper, points <= space.lower) | fixed
        system = information + identity * np.where(held, 1e30, damping[:, None])[:, None]
        steps = np.linalg.solve(system, gradient[:, :, None])[:, :, 0]
        promise = np.vecdot(steps, gradient)
        going = promise > np.where(damping > 1, 1e-6, 1e-3)
        going &= values + 3 * remaining * promise > highest - _MARGIN
        if not (remaining and going.all()):
            for end, now in zip(ends, (points, values, information), strict=True):
                end[live] = now
            if not (remaining and going.any()):
                break
            live, points, values, gradient, information, damping, fixed, steps = (
                each[going]
                for each in (live, points, values, gradient, information, damping, fixed, steps)
            )
        trials = space.clip(points + steps / np.abs(steps).max(axis=1, keepdims=True, initial=1.0))
        new = expand(surface, space, trials)
        better = new[0] > values
        for old, update in zip(
            (points, values, gradient, information), (trials, *new), strict=True
        ):
            old[better] = update[better]
        damping = np.where(better, damping / 4 + 1e-3, 8 * damping + 1)
        highest = max(highest, values.max())
    return ends

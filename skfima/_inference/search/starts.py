"""Starting values: the maxima of the binned Whittle likelihood, which is cheap to climb."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.stats import qmc

from skfima._inference.search.maximiser import Patience, maximise, repeats
from skfima._inference.whittle_surface import WhittleSurface
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._model.terms import DRange, seasonal_name
from skfima._typing import Array

_PATIENCE = Patience(tolerance=0.003, max_steps=40, margin=10.0, safety_factor=100)
"""The exact likelihood seldom ranks first a mode that Whittle's puts 10 below its best.

A climb along a curved ridge gains far more than one step predicts, so the safety factor is large.
"""

_FIRST_DAMPING = 0.02  # times the number of frequencies, since the first points are far from a top
_SCATTER_PER_TERM, _MAX_SCATTER = 6, 30  # Sobol points, which are cheap on this surface
_PER_FACE = 8  # the first points that are copied onto each face with an MA root on the circle
_SHORT = 150  # frequencies, up to which Whittle's likelihood lacks some of the exact modes
_SHORT_FOR_MA = 400  # the same with two MA terms, whose deep troughs are filled by leakage
_MAX_MODES, _MAX_MODES_ON_FACE = 6, 2  # each that is kept costs a climb of the exact likelihood

SHORT_OF_LIMIT = 0.01
"""The starts stay this far below `Noise.d_limit`, as Whittle's likelihood does not fall there."""

_ARMA_RIVALS: tuple[Mapping[str, float], ...] = (
    # An AR root near 1 stands in for a difference.
    {"d": -1.0, "ar": 0.99},
    {"d": -0.8, "ar": 0.9},
    {"d": -0.3, "ar": 0.6},
    # An MA root near 1 cancels a difference.
    {"d": 1.0, "ma": -0.99},
    {"d": 0.6, "ma": -0.8},
    # An AR root and an MA root can nearly cancel each other.
    *({"d": 0.0, "ar": root, "ma": -0.95 * root} for root in (0.99, 0.9, -0.9, -0.99)),
)
"""The usual rivals of the plain start, each as a shift of d and some first coefficients."""

_SEASONAL_RIVALS = ({"ar": 0.9}, {"ma": -0.7}, {"ar": 0.99, "ma": -0.8})
"""The same for each period: a pattern that hardly changes has seasonal roots near 1."""


def whittle_modes(
    surface: WhittleSurface, space: Space, hints: Sequence[Process] = (), on_circle: bool = False
) -> Array:
    """The parameter vectors of the distinct, competitive maxima of the surface.

    The exact likelihood is often highest with an MA root on the unit circle (Cryer and Ledolter
    1981), where Whittle's has no maximum. With ``on_circle``, the best points beside each such
    face of the box are added.
    """
    low, high, limit = space.d_range
    if limit is not None:
        high = min(high, max(limit - SHORT_OF_LIMIT, (low + high) / 2))
    space = Space(space.spec, DRange(low, high))
    inner = _first_points(surface, space, hints)
    groups = [
        (inner, np.zeros(inner.shape, bool)),
        *(_on_faces(surface, space, inner) if on_circle else ()),
    ]
    first, held = (np.vstack(part) for part in zip(*groups, strict=True))
    points, values, information, *_ = maximise(
        lambda points, _: expand(surface, space, points),
        first,
        np.empty(0),
        space,
        _PATIENCE,
        damping=_FIRST_DAMPING * surface.count,
        held=held,
    )
    points, is_raised = _off_the_plateau(space, points, surface.count)
    kept, group_of = [], np.repeat(range(len(groups)), [len(each) for each, _ in groups])
    for group in range(len(groups)):
        rows = np.flatnonzero((group_of == group) & (values >= values.max() - _PATIENCE.margin))
        rows = rows[np.argsort(-values[rows])]
        rows = rows[~repeats(points[rows], values[rows], information[rows])]
        # The modes with no tempering are those of a smaller model, and have places of their own.
        for alike in (rows[~is_raised[rows]], rows[is_raised[rows]]):
            kept += list(alike[: _MAX_MODES_ON_FACE if group else _MAX_MODES])
    points = points[kept]
    for coordinate, value in space.unit_ma_faces(1 / surface.count):
        # On the unit circle the exact likelihood has no slope, so no start is left nearer to it.
        points[points[:, coordinate] / value > 1, coordinate] = value
    return space.vectors(points)


def _off_the_plateau(space: Space, points: Array, count: float) -> tuple[Array, Array]:
    """Raise any tempering to the least that ``count`` frequencies resolve, and mask those raised.

    Below that the likelihood is level in the logarithm of the tempering. One mode would pass for
    many there, and a climb would have no slope to follow.
    """
    if "tempering" not in space.parts:
        return points, np.zeros(len(points), bool)
    vectors, position = space.vectors(points), space.spec.position("tempering")
    is_raised = vectors[:, position] < 1 / count
    vectors[is_raised, position] = 1 / count
    return space.points(vectors), is_raised


def is_short(surface: WhittleSurface, space: Space) -> bool:
    """Whether the series is so short that this approximation is a poor guide to the exact modes."""
    return surface.count <= (_SHORT_FOR_MA if space.spec["ma"].n_free > 1 else _SHORT)


def expand(surface: WhittleSurface, space: Space, points: Array) -> tuple[Array, Array, Array]:
    """`WhittleSurface.expand` in the coordinates of the space."""
    values, gradient, information = surface.expand(space.spec, space.vectors(points))
    jacobians = space.jacobians(points)
    transposed = jacobians.transpose(0, 2, 1)
    return (
        np.where(space.admits(points), values, -np.inf) if space.is_constrained else values,
        (transposed @ gradient[:, :, None])[:, :, 0],
        transposed @ information @ jacobians,
    )


def _first_points(surface: WhittleSurface, space: Space, hints: Sequence[Process]) -> Array:
    """The plain start, its known rivals, the hints, and an even scatter over the box."""
    spec, d = space.spec, _log_periodogram_d(surface)
    seasonal = (
        {"d": 0.0} | {seasonal_name(side, index): value for side, value in rival.items()}
        for index in range(len(spec.periods))
        for rival in _SEASONAL_RIVALS
    )
    rivals = [
        rival
        for rival in ({"d": 0.0}, *spec.noise.rival_starts, *_ARMA_RIVALS, *seasonal)
        if rival.keys() - {"d"} <= space.parts.keys()
    ]
    vectors = [_vector(spec, {**rival, "d": d + rival["d"]}) for rival in rivals]
    points = space.points(np.array([*vectors, *map(spec.vector, hints)]))
    count = min(_SCATTER_PER_TERM * sum(term.n_free for term in spec.polynomials), _MAX_SCATTER)
    scatter = points[0] + sobol(space.size)[:count] * space.spread if count else points[:0]
    return np.vstack([points, space.inside(scatter)])


def _on_faces(
    surface: WhittleSurface, space: Space, points: Array
) -> Iterator[tuple[Array, Array]]:
    """Yield copies of some points with an MA root beside the circle, and the coordinate held.

    The root lies as near to the circle as the frequencies of the series can resolve.
    """
    for coordinate, value in space.unit_ma_faces(1 / surface.count):
        copies = points[:: max(1, len(points) // _PER_FACE)].copy()
        copies[:, coordinate] = value
        yield copies, np.broadcast_to(np.arange(space.size) == coordinate, copies.shape)


def _log_periodogram_d(surface: WhittleSurface) -> float:
    """Geweke and Porter-Hudak's (1983) estimate of d, from the lower half of the ordinates."""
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
    """Thirty of Sobol's points from -1 to 1: the first 32 without the corner and the centre."""
    return 2 * qmc.Sobol(dimension, scramble=False).random_base2(5)[:1:-1] - 1

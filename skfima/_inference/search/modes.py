"""From starting values to the distinct maxima of a log-likelihood."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skfima._inference.search.maximiser import (
    LocalMaximum,
    Objective,
    Patience,
    by_differences,
    climb,
    distinct,
    maximise,
)
from skfima._inference.search.starts import SHORT_OF_LIMIT, expand, is_short
from skfima._inference.whittle_surface import WhittleSurface
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._typing import Array

_PATIENCE = Patience(
    tolerance=1e-4, max_steps=150, margin=3.0, safety_factor=4.0, merging=0.05, first_move=0.2
)
"""A mode 3 below the best is outside every usual interval, so it is not worth the climb."""

_IF_SHORT = _PATIENCE._replace(safety_factor=20.0)
"""A short series' likelihood is far from quadratic, and one more climb of it costs little."""

_ALONE = _PATIENCE._replace(margin=np.inf, merging=0.0)
_ROUGH = _ALONE._replace(tolerance=0.02)
_HANDOVER, _MAX_HANDOVER = 5e-5, 0.05  # the first is for each frequency, as they sharpen the guess
_REACH = 25.0  # a long series' start that is this far below the best one is not climbed from
_PROBES = np.array([0.5, 2.0, 8.0])  # distances from the unit circle, times the frequencies' count
_LEVEL = 1e-7  # a fall in the log-likelihood that is only rounding
_ON_EDGE = _ALONE._replace(tolerance=_LEVEL)  # a ridge rises by less than the usual tolerance
_NEAR_CONSTRAINT = 0.01  # in a partial autocorrelation: a climb that ends so near was stopped by it
_BARRIERS = (0.3, 0.03, 3e-3, 3e-4)  # the falling weights of the barrier; the last is what it costs


def find_modes(
    objective: Objective,
    space: Space,
    surface: WhittleSurface,
    starts: Array,
    nested: Sequence[Process] = (),
    thorough: bool = True,
    will_polish: bool = False,
) -> list[LocalMaximum]:
    """Climb from each competitive start, or from the highest alone. The best maximum comes first.

    The starts are parameter vectors. The result is at least as high as each of the ``nested``.
    """
    points = space.points(np.vstack([starts, *map(space.spec.vector, nested)]))
    if space.d_range.limit is not None and "d" in space.parts:
        _approach_limit(surface, space, points[: len(starts)])
    is_wide = thorough and is_short(surface, space)
    if len(points) > 1 and not is_wide:
        points = points[_competitive(objective, space, surface, points, thorough)]
    patience = _IF_SHORT if is_wide else _PATIENCE
    if will_polish and not space.is_constrained:  # the polish cannot follow a constraint
        patience = patience._replace(handover=min(_HANDOVER * surface.count, _MAX_HANDOVER))
    maxima = climb(objective, _begin(surface, space, points), space, patience)
    maxima = _off_the_circle(objective, space, surface, maxima)
    if space.is_constrained:
        floor = maxima[0].value
        maxima = [_along_constraints(objective, space, m, surface.count, floor) for m in maxima]
    return distinct(
        [onto_flat_edges(objective, space, m, surface.count, along_ridges=False) for m in maxima]
    )


def rough_mode(
    objective: Objective,
    space: Space,
    surface: WhittleSurface,
    starts: Array,
    nested: Sequence[Process],
) -> list[LocalMaximum]:
    """Climb from the highest of the starts and the ``nested``, to within a fraction of its top."""
    points = space.points(np.vstack([starts, *map(space.spec.vector, nested)]))
    return climb(
        objective, _begin(surface, space, points[[objective(points).argmax()]]), space, _ROUGH
    )


def _competitive(
    objective: Objective, space: Space, surface: WhittleSurface, points: Array, thorough: bool
) -> Array:
    """A mask of the starts that are worth a climb."""
    values = objective(points)
    chosen = np.arange(len(points)) == values.argmax()
    if thorough and not (chosen := chosen | (values >= values.max() - _REACH)).all():
        # An MA root on the unit circle can spoil a good start's exact value.
        approximate = surface.loglik(space.spec, space.vectors(points))
        chosen |= (approximate >= approximate.max() - _PATIENCE.margin) & np.isfinite(values)
    return chosen


def _begin(surface: WhittleSurface, space: Space, points: Array) -> list[LocalMaximum]:
    """The starts, with Whittle's information as the first guess at the Hessian."""
    # The added half is the curvature of the fall at `Noise.d_limit`. It also tames flat directions.
    guesses = expand(surface, space, points)[2] + np.eye(space.size) / 2
    return [
        LocalMaximum(point, -np.inf, guess) for point, guess in zip(points, guesses, strict=True)
    ]


def _approach_limit(surface: WhittleSurface, space: Space, points: Array) -> None:
    """Move each start whose d is at its limit to where the fall there balances its slope s in d.

    That is ``1 / (2 s)`` below the limit, which a climb would take many steps to reach.
    """
    d = space.parts["d"].start
    at_limit = np.exp(-points[:, d]) <= SHORT_OF_LIMIT + _LEVEL
    if at_limit.any():
        slopes = expand(surface, space, points[at_limit])[1][:, d]
        points[at_limit, d] += np.log(np.maximum(2 * slopes, 1.0))
        points[:] = space.clip(points)


def _off_the_circle(
    objective: Objective, space: Space, surface: WhittleSurface, maxima: list[LocalMaximum]
) -> list[LocalMaximum]:
    """The maxima, with each climb resumed that ended in a trough at an MA root on the circle.

    A root and its reciprocal have the same likelihood, so the slope there is always zero.
    """
    kept, higher = [], []
    for found in maxima:
        probes = space.off_unit_ma_faces(found.point, _PROBES / surface.count)
        if len(probes) and (values := objective(probes)).max() > found.value + _ALONE.tolerance:
            higher.append(probes[values.argmax()])
        else:
            kept.append(found)
    if not higher:
        return kept
    return distinct(
        kept + climb(objective, _begin(surface, space, np.array(higher)), space, _ALONE)
    )


def onto_flat_edges(
    objective: Objective,
    space: Space,
    maximum: LocalMaximum,
    count: float,
    along_ridges: bool = True,
) -> LocalMaximum:
    """Move to its `Transform.flat_edge` each coordinate that stopped just short of it.

    An AR root and an MA root that nearly cancel reach the circle along a curved ridge, which a move
    of either alone falls off. With ``along_ridges``, the other coordinates climb back onto it.
    """
    edges, distances = space.flat_edges(maximum.point)
    is_near = distances <= max(space.spec.periods, default=1) / count
    for coordinate in np.flatnonzero(is_near & (edges != maximum.point)):
        point = maximum.point.copy()
        point[coordinate] = edges[coordinate]
        trial = replace(maximum, point=point, value=float(objective(point[None])[0]))
        if along_ridges and -np.inf < trial.value <= maximum.value - _LEVEL:
            (trial,) = maximise(
                by_differences(objective),
                point[None],
                maximum.information[None],
                space,
                _ON_EDGE,
                held=(point == edges)[None] & is_near,
            ).maxima()
        if trial.value > maximum.value - _LEVEL:
            maximum = trial
    return maximum


def constrained(objective: Objective, space: Space) -> Objective:
    """The objective, with minus infinity where a root is inside the unit circle."""
    if not space.is_constrained:
        return objective

    def within(points: Array) -> Array:
        values, admitted = np.full(len(points), -np.inf), space.admits(points)
        if admitted.any():
            values[admitted] = objective(points[admitted])
        return values

    return within


def _along_constraints(
    objective: Objective, space: Space, found: LocalMaximum, count: float, floor: float
) -> LocalMaximum:
    """Resume a climb that a constraint has stopped, behind a falling logarithmic barrier.

    The method is that of Nocedal and Wright (2006), section 19.6. A barrier costs about its own
    weight, so a climb ends early if the rest could not bring it up to the ``floor``.
    """
    if found.converged or not (space.margins(found.point[None]) < _NEAR_CONSTRAINT).any():
        return found
    point = space.inside(space.towards_centre(found.point[None], 2 * _NEAR_CONSTRAINT))[0]
    here = LocalMaximum(point, -np.inf, count * np.eye(space.size))  # its own Hessian is spoilt
    for weight in _BARRIERS:

        def barred(points: Array, weight: float = weight) -> Array:
            margins = np.maximum(space.margins(points), np.finfo(float).tiny)
            return objective(points) + weight * np.log(margins).sum(axis=1)

        here = climb(barred, [here], space, _ALONE._replace(tolerance=weight / 100))[0]
        value = float(objective(here.point[None])[0])
        if value + _PATIENCE.safety_factor * weight < floor:
            break
    return LocalMaximum(here.point, value, here.information) if value > found.value else found


def worth_reporting(space: Space, maxima: Sequence[LocalMaximum], n: int) -> list[LocalMaximum]:
    """The distinct maxima, without the lower ones that have a root on the unit circle.

    Within 1 / n of the circle, a root only restates a smaller model with d moved by one.
    """
    best, *others = distinct(maxima)
    return [best, *(other for other in others if not space.has_unit_root(other.point, 1 / n))]

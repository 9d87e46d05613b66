"""From starting values to the distinct maxima of a log-likelihood."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from skfima._inference.search.maximiser import LocalMaximum, Objective, maximise
from skfima._inference.search.starts import expand, repeats, sobol
from skfima._inference.search.walls import along_walls
from skfima._inference.whittle_surface import WhittleSurface
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._typing import Array

MARGIN = 3.0  # a search that cannot come this near to the best is given up
_REACH = 25.0  # and one is not begun from this far below the best
_OPTIMISM = 4.0  # the most that a search may gain, over what its quadratic model promises
_TRUST = 0.05  # a promise that needs no check, if Whittle's information is as good as at n = 2,000
_SHORT = 100  # frequencies; five times as many where a second MA term deepens the leakage
_MANY_TERMS, _CLOSE, _SCATTERED = 4, 1.0, 10
_PROBES = np.array([0.5, 2.0, 8.0])  # distances from the unit circle, times the frequencies' count


def find_modes(
    objective: Objective,
    space: Space,
    surface: WhittleSurface,
    starts: Array,
    nested: Sequence[Process] = (),
    thorough: bool = True,
    will_polish: bool = False,
    by_newton: bool = False,
) -> list[LocalMaximum]:
    """Maximise from each competitive start, or from the highest alone; the best comes first.

    The starts are parameter vectors. The result is at least as high as each of the ``nested``.
    """
    points = space.points(np.vstack([starts, *map(space.spec.vector, nested)]))
    if space.d_range.limit is not None and "d" in space.parts:
        _approach_limit(surface, space, points[: len(starts)])
    values = objective(points) if len(points) > 1 else np.zeros(1)
    chosen = values >= values.max() - _REACH if thorough else np.zeros(len(values), bool)
    chosen[values.argmax()] = True
    if thorough and not chosen.all():
        # An MA root on the unit circle can spoil a good start's value.
        approximate = surface.loglik(space.spec, space.vectors(points))
        chosen |= (approximate >= approximate.max() - MARGIN) & np.isfinite(values)
    points, values = points[chosen], values[chosen]
    begun = _begin(surface, space, points, values)
    # The polish measures the slope anyway. It cannot follow a wall, or leave the unit circle.
    is_plain = will_polish and not space.has_walls and len(begun) == 1
    is_plain = is_plain and not space.has_unit_root(points[0], 20 / surface.count)
    trust = is_plain * _TRUST * min(surface.count / 1_000, 1.0)
    maxima = distinct(
        maximise(objective, begun, space, prune=_hopeless, trust=trust, by_newton=by_newton)
    )
    if is_plain and not space.has_unit_root(maxima[0].point, 20 / surface.count):
        return [onto_flat_edges(objective, space, maxima[0], surface.count)]
    if escapes := _off_the_circle(objective, space, surface, maxima):
        resumed = maximise(objective, list(escapes.values()), space)
        maxima = distinct([m for i, m in enumerate(maxima) if i not in escapes] + resumed)
    if space.has_walls:
        maxima = [along_walls(objective, space, found, surface.count) for found in maxima]
    return distinct([onto_flat_edges(objective, space, found, surface.count) for found in maxima])


def search_further(
    objective: Objective, space: Space, surface: WhittleSurface, maxima: list[LocalMaximum]
) -> list[LocalMaximum]:
    """More starts for a short series, where Whittle's likelihood lacks some of the exact modes.

    They are the best point moved onto the faces with MA roots on the unit circle, its rivals with
    d about one away, and, where a model with many terms has close rivals, a scatter over the box.
    """
    best, blocks = maxima[0], [np.empty((0, space.size))]
    longest = _SHORT * (5 if space.spec["ma"].n_free > 1 else 1)
    if surface.count > longest or not np.isfinite(best.value):
        return maxima
    if space.spec["ma"].n_free > 1:
        for coordinate, value in space.unit_ma_faces(1 / surface.count):
            blocks.append(np.where(np.arange(space.size) == coordinate, value, best.point)[None])
    # With one AR and one MA term, the usual starts already hold each of these rivals.
    if "d" in space.parts and (space.size, space.spec.p, space.spec.q) != (3, 1, 1):
        rivals = space.points(_restatements(space.spec, space.vectors(best.point[None])[0]))
        for term in space.spec.polynomials:  # a root on the circle has no slope to leave it by
            if term.n_free:
                rivals[:, space.parts[term.name]] = rivals[:, space.parts[term.name]].clip(
                    -1.35, 1.35
                )
        blocks.append(rivals)
    is_flat = len(maxima) > 1 and maxima[1].value > best.value - _CLOSE
    if is_flat and space.size >= _MANY_TERMS and surface.count <= _SHORT:
        blocks.append(space.scatter(sobol(space.size)[:_SCATTERED]))
    if not len(points := space.inside(np.vstack(blocks))):
        return maxima
    begun = _begin(surface, space, points, np.full(len(points), -np.inf))

    def rejoins(points: Array, values: Array, information: Array, promises: Array) -> Array:
        return repeats(points, values, information, 0.05)

    found = maximise(objective, [*maxima[:3], *begun], space, prune=rejoins)
    found = [onto_flat_edges(objective, space, each, surface.count) for each in distinct(found)[:4]]
    return distinct([*maxima, *found]) if found[0].value > best.value + 1e-3 else maxima


def _restatements(spec: Specification, vector: Array) -> Array:
    """Nearly the same model, with most of a difference moved between d and the AR or MA part."""
    factor, rows = np.array([1.0, -0.9]), []
    for name, shift in (("ar", -0.8), ("ma", 0.8), ("ma", -0.8)):
        term, part = spec[name], spec.slices[name]
        if term.order and term.is_full:
            ratio = (factor, [1.0]) if shift * term.sign > 0 else ([1.0], factor)
            rows.append(row := vector.copy())
            row[part] = term.sign * lfilter(*ratio, term.polynomials(vector[None, part])[0])[1:]
            row[spec.position("d")] += shift
    return np.reshape(rows, (-1, len(vector)))


def _begin(
    surface: WhittleSurface, space: Space, points: Array, values: Array
) -> list[LocalMaximum]:
    """Starts, with Whittle's information as the first guess at the Hessian."""
    # The added half is the curvature of the fall at `Noise.d_limit`. It also tames flat directions.
    guesses = expand(surface, space, points)[2] + np.eye(space.size) / 2
    return [LocalMaximum(*start) for start in zip(points, values, guesses, strict=True)]


def _off_the_circle(
    objective: Objective, space: Space, surface: WhittleSurface, maxima: Sequence[LocalMaximum]
) -> dict[int, LocalMaximum]:
    """A higher start for each search that ended in a trough at an MA root on the unit circle.

    A root and its reciprocal have the same likelihood, so the slope there is always zero.
    """
    escapes = {}
    for i, found in enumerate(maxima):
        trials = space.off_unit_ma_faces(found.point, _PROBES / surface.count)
        if len(trials) and (values := objective(trials)).max() > found.value + 1e-4:
            best = [values.argmax()]
            escapes[i] = _begin(surface, space, trials[best], values[best])[0]
    return escapes


def _hopeless(points: Array, values: Array, information: Array, promises: Array) -> Array:
    """Searches that are too far behind, or are on their way to where a higher one already is."""
    optimistic = values + _OPTIMISM * promises
    return (optimistic < values.max() - MARGIN) | repeats(points, values, information, 0.05)


def _approach_limit(surface: WhittleSurface, space: Space, points: Array) -> None:
    """Move each start whose d is at its limit to where the fall there balances its slope s in d.

    That is ``1 / (2 s)`` below the limit, which a search would take many steps to reach.
    """
    d = space.parts["d"].start
    at_limit = points[:, d] > -np.log(0.011)
    if at_limit.any():
        slopes = expand(surface, space, points[at_limit])[1][:, d]
        points[at_limit, d] += np.log(np.maximum(2 * slopes, 1.0))
        points[:] = space.clip(points)


def distinct(maxima: Sequence[LocalMaximum]) -> list[LocalMaximum]:
    """The maxima, best first, without those that repeat a higher one."""
    if len(maxima) < 2:
        return list(maxima)
    maxima = sorted(maxima, key=lambda found: -found.value)
    points, values = np.array([m.point for m in maxima]), np.array([m.value for m in maxima])
    repeated = repeats(points, values, np.array([m.information for m in maxima]))
    return [maxima[i] for i in np.flatnonzero(~repeated)]


def worth_reporting(space: Space, maxima: Sequence[LocalMaximum], n: int) -> list[LocalMaximum]:
    """The distinct maxima, without the lower ones that have a root on the unit circle.

    Within 1 / n of the circle, a root only restates a smaller model with d moved by one.
    """
    best, *others = distinct(maxima)
    return [best, *(other for other in others if not space.has_unit_root(other.point, 1 / n))]


def onto_flat_edges(
    objective: Objective, space: Space, maximum: LocalMaximum, count: float
) -> LocalMaximum:
    """Move to its `Transform.flat_edge` each coordinate that stopped just short of it."""
    point, value = maximum.point, maximum.value
    edges, distances = space.flat_edges(point)
    for coordinate in np.flatnonzero(
        (distances <= max(space.spec.period, 1) / count) & (edges != point)
    ):
        trial = point.copy()
        trial[coordinate] = edges[coordinate]
        if (reached := float(objective(trial[None])[0])) > value - 1e-7:
            point, value = trial, reached
    return LocalMaximum(point, value, maximum.information, maximum.converged)

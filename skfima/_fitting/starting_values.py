"""Search the cheap Whittle surface from many starts, all at once."""

import math
from collections.abc import Sequence

import numpy as np

from skfima._likelihood.whittle import WhittleSurface
from skfima._parameters.space import Space
from skfima._parameters.terms import DRange
from skfima._process.model import Process
from skfima._typing import Array

_MAX_STEPS = 40
_MARGIN = 10.0  # a mode this far below the best, in log-likelihood, is no rival
_MAX_MODES = 6


def starting_values(
    surface: WhittleSurface, space: Space, hints: Sequence[Process] = ()
) -> list[Process]:
    """The distinct, competitive maxima of the surface, best first."""
    if not space.size:
        return [space.process(np.empty(0))]
    low, high, limit = space.d_range
    if limit is not None:  # this surface does not plunge there, so keep clear of the pole
        high = min(high, max(limit - 0.01, (low + high) / 2))
    space = Space(space.spec, DRange(low, high))
    points = np.array([*_starts(surface, space), *(space.locate(hint) for hint in hints)])
    points, values, information = _ascend(surface, space, points)
    kept: list[int] = []
    for i in np.argsort(-values):
        if values[i] < values.max() - _MARGIN or len(kept) == _MAX_MODES:
            break
        if not any(same_mode(points[i], points[j], information[j]) for j in kept):
            kept.append(i)
    return [space.process(points[i]) for i in kept]


def same_mode(point: Array, mode: Array, information: Array) -> bool:
    """Whether a point is within half a standard error of a mode."""
    gap = point - mode
    return bool(gap @ information @ gap + gap @ gap < 0.25)


def expand(surface: WhittleSurface, space: Space, points: Array) -> tuple[Array, Array, Array]:
    """`WhittleSurface.expand` in the coordinates of the space."""
    values, gradient, information = surface.expand(space.spec, space.vectors(points))
    jacobians = space.jacobians(points)
    transposed = jacobians.transpose(0, 2, 1)
    return (
        values,
        (transposed @ gradient[:, :, None])[:, :, 0],
        transposed @ information @ jacobians,
    )


def _starts(surface: WhittleSurface, space: Space) -> Array:
    """The plain start, its known rivals, and an even scatter over the rest of the box."""
    spec = space.spec
    p, q = spec.p, spec.q
    # A log-periodogram regression on the lowest frequencies gives a first d.
    low = slice(0, max(3, len(surface.power) // 2))
    x = -2 * np.log(2 * np.sin(surface.frequencies[low] / 2))
    d = surface.n_diffs + float((x - x.mean()) @ np.log(surface.power[low]) / (len(x) * x.var()))

    def start(shift: float, ar: float = 0.0, ma: float = 0.0, tempering: float = 0.02) -> Array:
        angles = np.zeros(p + q)
        angles[:p][:1], angles[p:][:1] = math.asin(ar), math.asin(-ma)
        return np.array([d + shift, math.log(tempering), *angles])

    starts = [start(0.0)]
    if "tempering" in space.parts:
        starts += [
            start(0.0, tempering=1e-3),
            start(0.5, tempering=0.3),
            start(-0.5, tempering=0.3),
        ]
    if "ar" in space.parts:  # an AR root near 1 stands in for a difference
        starts += [start(-1.0, ar=0.99), start(-0.8, ar=0.9), start(-0.3, ar=0.6)]
        if "tempering" in space.parts:  # and a high, well-tempered d for a second AR root
            starts.append(start(2.5, ar=0.6, tempering=2.0))
    if "ma" in space.parts:  # an MA root near 1 cancels a difference
        starts += [start(1.0, ma=-0.99), start(0.6, ma=-0.8)]
    if p and q:
        starts += [start(0.0, a, -0.95 * a) for a in (0.99, 0.9, -0.9, -0.99)]
    if count := min(6 * sum(t.n_free for t in spec.polynomials), 30):
        scatter = 2 * _low_discrepancy(count, 2 + p + q) - 1
        starts += list(start(0.0) + scatter * np.array([0.8, 3.5] + [1.45] * (p + q)))
    return np.clip(
        np.array(starts)[:, np.insert(spec.free, 1, False) if not spec.noise.shapes else spec.free],
        space.lower,
        space.upper,
    )


def _low_discrepancy(count: int, dimension: int) -> Array:
    """Points spread evenly over the unit cube, by multiples of a generalised golden ratio."""
    ratio = 2.0
    for _ in range(20):
        ratio = (1 + ratio) ** (1 / (dimension + 1))
    return (0.5 + np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, dimension + 1))) % 1


def _ascend(surface: WhittleSurface, space: Space, points: Array) -> tuple[Array, Array, Array]:
    """Levenberg-Marquardt from every point. Each stops when it converges or falls behind."""
    values, gradient, information = expand(surface, space, points)
    damping, identity = np.full(len(points), 0.02 * surface.count), np.eye(space.size)
    live = np.arange(len(points))
    for remaining in range(_MAX_STEPS, 0, -1):
        here, slope = points[live], gradient[live]
        held = np.where(slope > 0, here >= space.upper, here <= space.lower)
        system = information[live] + identity * (damping[live, None] + 1e30 * held)[:, None]
        steps = np.linalg.solve(system, slope[:, :, None])[:, :, 0]
        promise = (steps * slope).sum(axis=1)
        going = (promise > 1e-3) | (damping[live] > 1) & (promise > 1e-6)
        going &= values[live] + 3 * remaining * promise > values.max() - _MARGIN
        if not going.any():
            break
        live, steps = live[going], steps[going]
        steps /= np.maximum(1.0, np.abs(steps).max(axis=1, keepdims=True))
        trials = np.clip(points[live] + steps, space.lower, space.upper)
        new = expand(surface, space, trials)
        better = new[0] > values[live]
        moved = live[better]
        for old, update in zip(
            (points, values, gradient, information), (trials, *new), strict=True
        ):
            old[moved] = update[better]
        damping[live] = np.where(better, damping[live] / 4 + 1e-3, 8 * damping[live] + 1)
    return points, values, information

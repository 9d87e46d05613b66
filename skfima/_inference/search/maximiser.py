"""Quasi-Newton maximisation within a box, from several starts at once.

SciPy's optimisers take one start, and call the objective for one point at a time. Here every
step of every start, with its gradient, is one call of a batched objective, and Whittle's
information is the first Hessian. ``examples/benchmarks/optimiser.py`` measures the gain.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from skfima._model.space import ON_EDGE
from skfima._typing import Array

Objective = Callable[[Array], Array]
"""The value at each row of points; minus infinity where there is none."""

Pruning = Callable[[Array, Array, Array, Array], Array]
"""From points, values, information and the rises that they promise: a mask of those to give up."""

_MAX_STEPS = 150
_MAX_MOVE = 1.0  # in any one coordinate, at one step
_MAX_FAILURES = 12  # steps in a row that do not rise
_FLATTEST = 0.01  # the least curvature that a measured Hessian is given


class Box(Protocol):
    lower: Array
    upper: Array


@dataclass(frozen=True)
class LocalMaximum:
    """Where a search ended, or where one is to begin."""

    point: Array
    value: float
    information: Array
    """Minus the Hessian, or the search's estimate of it."""
    converged: bool = True


def maximise(
    objective: Objective,
    starts: Sequence[LocalMaximum],
    box: Box,
    tolerance: float = 1e-4,
    prune: Pruning | None = None,
    trust: float = 0.0,
    by_newton: bool = False,
) -> list[LocalMaximum]:
    """Damped BFGS from each start, until its step promises less than ``tolerance``.

    Nocedal and Wright (2006), with backtracking. Pruned starts are left out of the result.
    A lone search whose step promises less than ``trust`` takes that step and ends, with the value
    that was promised: for a caller that goes on to evaluate it. With ``by_newton`` a lone search
    measures its Hessian, and takes fewer steps of more points. Rivals do not, since its longer
    steps can carry one out of its own basin.
    """
    points = np.array([start.point for start in starts])
    information = np.array([start.information for start in starts])
    expand = _with_hessians if by_newton and len(points) == 1 else _with_gradients
    values, gradients, information = expand(objective, points, information)
    steps, promises = np.zeros(points.shape), np.zeros(len(points))
    radii, failures = np.full(len(points), _MAX_MOVE), np.zeros(len(points))
    kept = np.isfinite(values) | ~np.isfinite(values).any()
    for _ in range(_MAX_STEPS):
        steps = newton_steps(points, gradients, information, box)
        promises = np.vecdot(gradients, steps) / 2
        if prune and kept.sum() > 1:
            kept[kept] = ~prune(points[kept], values[kept], information[kept], promises[kept])
        live = np.flatnonzero(kept & (promises >= tolerance) & (failures < _MAX_FAILURES))
        if not len(live):
            break
        trials = step_within(points[live], steps[live], box, radii[live])
        if kept.sum() == 1 and promises[live[0]] < trust and not failures[live[0]]:
            return [
                LocalMaximum(trials[0], float((values + promises)[live[0]]), information[live[0]])
            ]
        if by_newton and kept.sum() == 1:
            expand = _with_hessians
        new_values, new_gradients, measured = expand(objective, trials, information[live])
        moves, rises = trials - points[live], new_values - values[live]
        slopes = np.vecdot(gradients[live], moves)
        rose = rises > 1e-3 * slopes
        shorter = _backtrack(slopes, rises) * np.abs(moves).max(axis=1)
        radii[live] = np.where(rose, np.minimum(3 * radii[live], _MAX_MOVE), shorter)
        failures[live] = np.where(rose, 0, failures[live] + 1)
        moved = live[rose]
        if expand is _with_hessians:
            information[moved] = measured[rose]
        else:
            changes = gradients[moved] - new_gradients[rose]
            information[moved] = _bfgs_update(information[moved], moves[rose], changes)
        points[moved], values[moved] = trials[rose], new_values[rose]
        gradients[moved] = new_gradients[rose]
    converged = promises < 100 * tolerance
    return [
        LocalMaximum(points[i], float(values[i]), information[i], bool(converged[i]))
        for i in np.flatnonzero(kept)
    ]


def _with_gradients(
    objective: Objective, points: Array, information: Array
) -> tuple[Array, Array, Array]:
    """Values, forward differences less the bias that the information gives them, and that."""
    count, size = points.shape
    curvature = information.diagonal(0, 1, 2)
    lengths = np.minimum(3e-4 / np.sqrt(curvature), 1e-4)
    around = points[:, None] + _offsets(size)[: size + 1] * lengths[:, None]
    values = objective(around.reshape(-1, size)).reshape(count, size + 1)
    with np.errstate(invalid="ignore"):
        rises = values[:, 1:] - values[:, :1]
    gradients = np.where(np.isfinite(rises), rises / lengths + lengths * curvature / 2, 0.0)
    return values[:, 0].copy(), gradients, information


def _with_hessians(
    objective: Objective, points: Array, information: Array
) -> tuple[Array, Array, Array]:
    """Values, gradients, and minus the Hessians with their eigenvalues made positive."""
    count, size = points.shape
    lengths = np.minimum(2e-3 / np.sqrt(information.diagonal(0, 1, 2)), 5e-4)
    around = points[:, None] + _offsets(size) * lengths[:, None]
    values = objective(around.reshape(-1, size)).reshape(count, -1)
    if not np.isfinite(values).all():
        return _with_gradients(objective, points, information)
    derivatives = (values - values[:, :1]) @ _differences(size)
    hessians = (
        derivatives[:, size:].reshape(count, size, size) / lengths[:, None] / lengths[:, :, None]
    )
    sizes, axes = np.linalg.eigh(hessians)
    information = (axes * np.maximum(np.abs(sizes), _FLATTEST)[:, None]) @ axes.transpose(0, 2, 1)
    return values[:, 0].copy(), derivatives[:, :size] / lengths, information


@functools.cache
def _offsets(size: int) -> Array:
    """The centre, a step ahead on each axis, one behind, and one ahead on each pair of axes."""
    axes, (i, j) = np.eye(size), np.tril_indices(size, -1)
    return np.vstack([np.zeros(size), axes, -axes, axes[i] + axes[j]])


@functools.cache
def _differences(size: int) -> Array:
    """From values at the `_offsets` to the gradient and Hessian of the quadratic through them."""
    offsets = _offsets(size)
    products = (offsets[:, :, None] * offsets[:, None]).reshape(len(offsets), -1)
    return np.linalg.pinv(np.hstack([offsets, products / 2])).T


def newton_steps(points: Array, gradients: Array, information: Array, box: Box) -> Array:
    """Newton's steps, with each coordinate that one would push off an edge held still."""
    at_lower, at_upper = points <= box.lower + ON_EDGE, points >= box.upper - ON_EDGE
    if not (at_lower | at_upper).any():
        return np.linalg.solve(information, gradients[:, :, None])[:, :, 0]
    held = (at_lower & (gradients <= 0)) | (at_upper & (gradients >= 0))
    while True:
        system = information
        if held.any():
            system = np.where(held[:, None] | held[:, :, None], np.eye(held.shape[1]), information)
        steps = np.linalg.solve(system, (gradients * ~held)[:, :, None])[:, :, 0]
        leaving = ((at_lower & (steps < 0)) | (at_upper & (steps > 0))) & ~held
        if not leaving.any():
            return steps
        held |= leaving


def step_within(points: Array, steps: Array, box: Box, radii: Array | float = _MAX_MOVE) -> Array:
    """Where the steps lead, once cut at the box and at the radius in each coordinate."""
    room = np.where(steps > 0, box.upper - points, points - box.lower)
    room = np.maximum(np.minimum(room, np.reshape(radii, (-1, 1))), 1e-100)
    excess = np.maximum((np.abs(steps) / room).max(axis=1, keepdims=True), 1.0)
    return np.minimum(np.maximum(points + steps / excess, box.lower), box.upper)


def _backtrack(slopes: Array, rises: Array) -> Array:
    """The share of a failed step at which a parabola through its ends peaks, within limits."""
    return np.minimum(np.maximum(slopes / np.maximum(2 * (slopes - rises), 1e-100), 0.1), 0.5)


def _bfgs_update(information: Array, moves: Array, changes: Array) -> Array:
    """The BFGS update, with Powell's (1978) damping to keep it positive definite."""
    pushed = (information @ moves[:, :, None])[:, :, 0]
    expected = (moves * pushed).sum(axis=1, keepdims=True)
    seen = (moves * changes).sum(axis=1, keepdims=True)
    expected = np.maximum(expected, 1e-100)
    share = 0.8 * expected / np.maximum(expected - seen, 0.8 * expected) * (expected > 1e-14)
    changes = share * changes + (1 - share) * pushed
    gained = changes / np.sqrt(share * seen + (1 - share) * expected)
    lost = pushed / np.sqrt(expected)
    updated = information + gained[:, None] * gained[:, :, None] - lost[:, None] * lost[:, :, None]
    return updated + 1e-12 * updated.max(axis=(1, 2), keepdims=True) * np.eye(moves.shape[1])

"""Quasi-Newton maximisation within a box, from several starts at once.

SciPy's optimisers take one start, and call the objective for one point at a time. Here every
step of every start, with its gradient, is one call of a batched objective, and Whittle's
information is the first Hessian. ``examples/benchmarks/optimiser.py`` measures the gain.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from skfima._parameters.space import ON_EDGE
from skfima._typing import Array

Objective = Callable[[Array], Array]
"""The value at each row of points; minus infinity where there is none."""

Pruning = Callable[[Array, Array, Array, Array], Array]
"""From points, values, information and the rises that they promise: a mask of those to give up."""

_MAX_STEPS = 150
_MAX_MOVE = 1.0  # in any one coordinate, at one step
_MAX_FAILURES = 12  # steps in a row that do not rise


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
) -> list[LocalMaximum]:
    """Damped BFGS from each start, until its step promises less than ``tolerance``.

    Nocedal and Wright (2006), with backtracking. Pruned starts are left out of the result.
    A lone search whose step promises less than ``trust`` takes that step and ends, with the value
    that was promised: for a caller that goes on to evaluate it.
    """
    points = np.array([start.point for start in starts])
    information = np.array([start.information for start in starts])
    values, gradients = _with_gradients(objective, points, information)
    steps, promises = np.zeros(points.shape), np.zeros(len(points))
    radii, failures = np.full(len(points), _MAX_MOVE), np.zeros(len(points))
    kept = np.isfinite(values) | ~np.isfinite(values).any()
    for _ in range(_MAX_STEPS):
        steps = newton_steps(points, gradients, information, box)
        promises = (gradients * steps).sum(axis=1) / 2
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
        new_values, new_gradients = _with_gradients(objective, trials, information[live])
        moves, rises = trials - points[live], new_values - values[live]
        slopes = (gradients[live] * moves).sum(axis=1)
        rose = rises > 1e-3 * slopes
        shorter = _backtrack(slopes, rises) * np.abs(moves).max(axis=1)
        radii[live] = np.where(rose, np.minimum(3 * radii[live], _MAX_MOVE), shorter)
        failures[live] = np.where(rose, 0, failures[live] + 1)
        moved = live[rose]
        changes = gradients[moved] - new_gradients[rose]
        information[moved] = _bfgs_update(information[moved], moves[rose], changes)
        points[moved], values[moved] = trials[rose], new_values[rose]
        gradients[moved] = new_gradients[rose]
    converged = promises < 100 * tolerance
    return [
        LocalMaximum(points[i], float(values[i]), information[i], bool(converged[i]))
        for i in np.flatnonzero(kept)
    ]


def _with_gradients(objective: Objective, points: Array, information: Array) -> tuple[Array, Array]:
    """Values, and forward differences less the bias that the known curvature gives them."""
    count, size = points.shape
    curvature = information.diagonal(0, 1, 2)
    lengths = np.minimum(3e-4 / np.sqrt(curvature), 1e-4)
    around = points[:, None] + np.eye(size + 1, size, -1) * lengths[:, None]
    values = objective(around.reshape(-1, size)).reshape(count, size + 1)
    with np.errstate(invalid="ignore"):
        rises = values[:, 1:] - values[:, :1]
    return values[:, 0].copy(), np.where(
        np.isfinite(rises), rises / lengths + lengths * curvature / 2, 0.0
    )


def newton_steps(points: Array, gradients: Array, information: Array, box: Box) -> Array:
    """Newton's steps, with each coordinate that one would push off an edge held still."""
    at_lower, at_upper = points <= box.lower + ON_EDGE, points >= box.upper - ON_EDGE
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

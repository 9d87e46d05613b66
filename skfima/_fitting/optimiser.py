"""A quasi-Newton climb within a box, for a log-likelihood that is costly to evaluate.

SciPy's optimisers cannot be given a first Hessian together with bounds. With Whittle's
information as that Hessian a climb takes two or three steps instead of twenty.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Protocol

import numpy as np

from skfima._typing import Array

Objective = Callable[[Array], float]

_MAX_STEPS = 100
_MAX_MOVE = 1.0  # in any one coordinate, at one step


class Box(Protocol):
    lower: Array
    upper: Array


@dataclass(frozen=True)
class LocalMaximum:
    """Where a climb ended."""

    point: Array
    value: float
    information: Array
    """Minus the Hessian, or the climb's estimate of it."""
    converged: bool = True


def maximise(
    objective: Objective,
    start: LocalMaximum,
    box: Box,
    tolerance: float = 1e-4,
    hopeless: Callable[[Array, float], bool] | None = None,
) -> LocalMaximum | None:
    """Damped BFGS with forward differences, until a step promises less than ``tolerance``.

    None if ``hopeless(next point, optimistic value)`` calls the climb off.
    """
    point, value, information = start.point, start.value, start.information
    gradient = _forward_gradient(objective, point, value, information)
    for _ in range(_MAX_STEPS):
        step = _newton_step(point, gradient, information, box)
        promise = float(gradient @ step) / 2
        if hopeless and hopeless(point + step, value + 4 * promise):
            return None
        if promise < tolerance:
            return LocalMaximum(point, value, information)
        moved = _line_search(objective, point, value, gradient, step, box)
        if moved is None:
            return LocalMaximum(point, value, information, converged=promise < 100 * tolerance)
        new_gradient = _forward_gradient(objective, *moved, information)
        information = _update(information, moved[0] - point, gradient - new_gradient)
        (point, value), gradient = moved, new_gradient
    return LocalMaximum(point, value, information, converged=False)


def polish(objective: Objective, maximum: LocalMaximum, box: Box) -> tuple[LocalMaximum, "Stencil"]:
    """Measure the Hessian at a maximum, and spend it on a last Newton step.

    Where it shows that the climb stopped early, on a ridge or a saddle, the climb resumes.
    """
    for _ in range(6):
        stencil = Stencil(objective, maximum, box)
        point, value, information = maximum.point, maximum.value, stencil.information
        step = _newton_step(point, stencil.gradient, information, box)
        promise = float(stencil.gradient @ step) / 2
        moved = None
        if stencil.escape is not None:
            moved = _line_search(objective, point, value, stencil.gradient, stencil.escape, box)
        if moved is None or moved[1] < value + 1e-6:
            moved = None
            if promise > 1e-13:
                tries = 1 if promise < 1e-3 else 12
                moved = _line_search(objective, point, value, stencil.gradient, step, box, tries)
            if promise < 1e-3 or moved is None:
                point, value = moved or (point, value)
                return LocalMaximum(point, value, information, converged=promise < 0.01), stencil
        maximum = maximise(objective, LocalMaximum(*moved, information), box, 1e-5) or maximum
    return LocalMaximum(maximum.point, maximum.value, maximum.information, converged=False), stencil


class Stencil:
    """Central differences along the principal axes of a guess at the information.

    On those axes the Hessian is well conditioned, however long the ridge. Coordinates on the
    edge of the box are left out, and keep the guess.
    """

    def __init__(self, objective: Objective, maximum: LocalMaximum, box: Box) -> None:
        self.centre = centre = maximum.point
        self.inside = inside = (centre > box.lower + 1e-9) & (centre < box.upper - 1e-9)
        block = np.ix_(inside, inside)
        values, axes = np.linalg.eigh(maximum.information[block])
        lengths = np.minimum(0.01 / np.sqrt(np.maximum(values, 1e-12)), 0.003)
        self._steps = np.zeros((len(lengths), len(centre)))
        self._steps[:, inside] = (axes * lengths).T
        self._dual = axes / lengths

        ahead, behind = self._around(objective) - maximum.value
        second = np.diag(-(ahead + behind))
        for i, j in combinations(range(len(lengths)), 2):
            corner = objective(centre + self._steps[i] + self._steps[j]) - maximum.value
            second[i, j] = second[j, i] = ahead[i] + ahead[j] - corner
        self.gradient, self.escape = np.zeros(len(centre)), None
        self.information = np.diag(maximum.information.diagonal())
        self.is_maximum = bool(np.isfinite(second).all())
        if not self.is_maximum:  # some point of the stencil has no likelihood
            return
        self.gradient[inside] = self._dual @ (ahead - behind) / 2
        values, axes = np.linalg.eigh(self._dual @ second @ self._dual.T)
        self.information[block] = (axes * np.maximum(np.abs(values), 1e-6)) @ axes.T
        if len(values) and values[0] < -1e-2:
            self.is_maximum, self.escape = False, np.zeros(len(centre))
            self.escape[inside] = np.copysign(0.2, self.gradient[inside] @ axes[:, 0]) * axes[:, 0]

    def _around(self, function: Objective) -> Array:
        return np.array(
            [[function(self.centre + s * step) for step in self._steps] for s in (1, -1)]
        )

    def slope(self, function: Objective) -> Array:
        """The gradient of another function, from its values at the points already visited."""
        ahead, behind = self._around(function)
        gradient = np.zeros(len(self.centre))
        gradient[self.inside] = self._dual @ (ahead - behind) / 2
        return gradient


def _forward_gradient(
    objective: Objective, point: Array, value: float, information: Array
) -> Array:
    """Forward differences, less the bias that the known curvature gives them."""
    curvature = information.diagonal()
    lengths = np.minimum(3e-4 / np.sqrt(curvature), 1e-4)
    rises = np.array([objective(point + step) for step in np.diag(lengths)]) - value
    return np.where(np.isfinite(rises), rises / lengths + lengths * curvature / 2, 0.0)


def _newton_step(point: Array, gradient: Array, information: Array, box: Box) -> Array:
    """The Newton step, with each coordinate that it would push off an edge held still."""
    at_lower, at_upper = point <= box.lower + 1e-9, point >= box.upper - 1e-9
    held = (at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0))
    while True:
        step = np.zeros(len(point))
        step[~held] = np.linalg.solve(information[~held][:, ~held], gradient[~held])
        leaving = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not leaving.any():
            return step
        held |= leaving


def _line_search(
    objective: Objective,
    point: Array,
    value: float,
    gradient: Array,
    step: Array,
    box: Box,
    tries: int = 12,
) -> tuple[Array, float] | None:
    """Backtrack along a step, cut at the box, until the objective rises."""
    moving = step != 0
    room = (np.where(step > 0, box.upper, box.lower) - point)[moving] / step[moving]
    step = step * min(1.0, _MAX_MOVE / np.abs(step).max(), room.min())
    for _ in range(tries):
        trial, slope = np.clip(point + step, box.lower, box.upper), float(gradient @ step)
        rise = objective(trial) - value
        if rise > 1e-3 * slope:
            return trial, value + rise
        step = step * (min(0.5, max(0.1, slope / (2 * (slope - rise)))) if slope > rise else 0.5)
    return None


def _update(information: Array, step: Array, change: Array) -> Array:
    """The BFGS update, with Powell's damping to keep it positive definite."""
    pushed = information @ step
    expected, seen = float(step @ pushed), float(step @ change)
    if expected < 1e-14:
        return information
    if seen < 0.2 * expected:
        share = 0.8 * expected / (expected - seen)
        change, seen = share * change + (1 - share) * pushed, 0.2 * expected
    updated = information + np.outer(change, change) / seen - np.outer(pushed, pushed) / expected
    return updated + 1e-12 * updated.diagonal().max() * np.eye(len(step))

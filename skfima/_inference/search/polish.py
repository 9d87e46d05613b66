"""The observed information at a maximum, and the last Newton step that it allows."""

import numpy as np

from skfima._inference.search.maximiser import (
    Box,
    LocalMaximum,
    Objective,
    maximise,
    newton_steps,
    step_within,
)
from skfima._model.space import ON_EDGE
from skfima._typing import Array

_MAX_ROUNDS = 6


def polish(objective: Objective, maximum: LocalMaximum, box: Box) -> tuple[LocalMaximum, "Stencil"]:
    """Measure the Hessian at a maximum, and spend it on a last Newton step.

    Where it shows that the search stopped early, on a ridge or a saddle, the search resumes.
    """
    for attempt in range(_MAX_ROUNDS):
        stencil = Stencil(objective, maximum, box)
        point, information = maximum.point, stencil.information
        here = LocalMaximum(point, stencil.value, information)
        step = newton_steps(point[None], stencil.gradient[None], information[None], box)[0]
        promise = float(stencil.gradient @ step) / 2
        moved = (
            here if stencil.escape is None else _best_along(objective, here, stencil.escape, box)
        )
        if moved.value < here.value + 1e-6:
            moved = here
            if promise > 1e-11:
                moved = _best_along(objective, here, step, box, 1 if promise < 1e-3 else 8)
            # On a curved ridge, the step falls short of its promise or overshoots.
            is_quadratic = abs(moved.value - here.value - promise) < 0.02 * promise + 2e-7
            if promise < 1e-3 and not is_quadratic and moved is not here and attempt < 2:
                maximum = moved
                continue
            if promise < 1e-3 or moved is here:
                return LocalMaximum(moved.point, moved.value, information, promise < 0.01), stencil
        maximum = maximise(objective, [moved], box, 1e-5)[0]
    return LocalMaximum(maximum.point, maximum.value, maximum.information, converged=False), stencil


def _best_along(
    objective: Objective, start: LocalMaximum, step: Array, box: Box, tries: int = 8
) -> LocalMaximum:
    """The first of a step and its fractions that rises, or else the start."""
    move = step_within(start.point[None], step[None], box) - start.point
    for shrunk in range(tries):
        trial = start.point + move / 3**shrunk
        if (value := float(objective(trial)[0])) > start.value:
            return LocalMaximum(trial[0], value, start.information)
    return start


def _conjugate_steps(information: Array) -> Array:
    """A row for each axis, of a hundredth of a standard error or less.

    Only the first moves the first coordinate, which is d, so the others share the noise's core.
    """
    values, axes = np.linalg.eigh(information)
    longest = np.minimum(0.01 / np.sqrt(np.maximum(values, 1e-12)), 0.003)
    return np.linalg.qr((axes * longest).T)[1]


class Stencil:
    """Central differences along axes that are conjugate under a guess at the information.

    On those axes the Hessian is well conditioned, however long the ridge. Coordinates on the
    edge of the box are left out, and keep the guess.

    Attributes
    ----------
    escape : array or None
        At a saddle, a step along which the objective curves upwards.
    """

    def __init__(self, objective: Objective, maximum: LocalMaximum, box: Box) -> None:
        centre = maximum.point
        self.inside = inside = (centre > box.lower + ON_EDGE) & (centre < box.upper - ON_EDGE)
        (axes,) = inside.nonzero()
        block, size = (axes[:, None], axes), len(axes)
        steps = np.zeros((size, len(centre)))
        steps[:, inside] = _conjugate_steps(maximum.information[block])
        self._dual = np.linalg.inv(steps[:, inside])
        self._around = centre + np.concatenate([steps, -steps])

        i, j = np.nonzero(np.tri(size, k=-1))
        values = objective(np.vstack([centre, self._around, centre + steps[i] + steps[j]]))
        self.value = float(values[0])
        self.gradient, self.escape = np.zeros(len(centre)), None
        self.information = np.diag(maximum.information.diagonal())
        self.is_maximum = bool(np.isfinite(values).all())
        if not self.is_maximum:  # some point of the stencil has no likelihood
            return
        rises = values[1:] - values[0]
        ahead, behind, corners = rises[:size], rises[size : 2 * size], rises[2 * size :]
        second = np.diag(-(ahead + behind))
        second[i, j] = second[j, i] = ahead[i] + ahead[j] - corners
        self.gradient = self._gradient(rises[: 2 * size])
        values, axes = np.linalg.eigh(self._dual @ second @ self._dual.T)
        self.information[block] = (axes * np.maximum(np.abs(values), 1e-6)) @ axes.T
        if len(values) and values[0] < -1e-2:
            self.is_maximum, self.escape = False, np.zeros(len(centre))
            self.escape[inside] = np.copysign(0.2, self.gradient[inside] @ axes[:, 0]) * axes[:, 0]

    def _gradient(self, values: Array) -> Array:
        ahead, behind = values.reshape(2, -1)
        gradient = np.zeros(len(self.inside))
        gradient[self.inside] = self._dual @ (ahead - behind) / 2
        return gradient

    def slope(self, function: Objective) -> Array:
        """The gradient of another function, from its values at the points already visited."""
        return self._gradient(function(self._around))

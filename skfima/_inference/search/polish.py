"""The polish: the observed information at a maximum, and the last Newton step that it allows."""

import numpy as np

from skfima._inference.search.maximiser import (
    MAX_MOVE,
    Box,
    LocalMaximum,
    Objective,
    Patience,
    climb,
)
from skfima._model.space import ON_EDGE
from skfima._typing import Array

_MAX_ROUNDS, _REMEASURED = 6, 2  # Hessians in all, and those that only confirm a last step
_RESUMED = Patience(tolerance=1e-5, max_steps=150)  # stricter than the climb that stopped early
_LAST_STEP = 1e-3  # a predicted gain below this is under a twentieth of a standard error away
_CONVERGED = 0.01  # a predicted gain that no step can realise is forgiven up to this
_QUADRATIC, _ROUNDING = 0.02, 2e-7  # the share and the amount by which a gain may miss its forecast
_FRACTIONS = 3.0 ** -np.arange(8)  # of a step, which are tried in turn
_STENCIL, _MAX_STENCIL = 0.01, 0.003  # its step in standard errors, and at most in the coordinates
_FLATTEST = 1e-6  # the least curvature that is reported, so that the information can be inverted
_SADDLE, _ESCAPE = -0.01, 0.2  # a curvature below the first is left by a step of the second


def polish(objective: Objective, maximum: LocalMaximum, box: Box) -> tuple[LocalMaximum, "Stencil"]:
    """Measure the Hessian at a maximum, and spend it on a last Newton step.

    Where it shows that the climb stopped early, on a ridge or at a saddle, the climb resumes.
    """
    for attempt in range(_MAX_ROUNDS):
        stencil = Stencil(objective, maximum, box)
        here = LocalMaximum(maximum.point, stencil.value, stencil.information)
        moved = (
            here if stencil.escape is None else _first_rise(objective, here, stencil.escape, box)
        )
        if moved.value < here.value + _ROUNDING:
            step = np.linalg.solve(stencil.information, stencil.gradient)
            gain = float(stencil.gradient @ step) / 2
            moved = _first_rise(objective, here, step, box, is_last := gain < _LAST_STEP)
            # The Hessian is measured anew after a step that leaves the stencil, or misses its gain.
            miss = abs(moved.value - here.value - gain)
            is_near = np.abs(moved.point - here.point).max(initial=0.0) < _MAX_STENCIL
            is_settled = (
                is_near and miss < _QUADRATIC * gain + _ROUNDING
            ) or attempt >= _REMEASURED
            if moved is here or (is_last and is_settled):
                is_converged = gain < _CONVERGED
                return LocalMaximum(
                    moved.point, moved.value, here.information, is_converged
                ), stencil
            if is_last:
                maximum = moved
                continue
        maximum = climb(objective, [moved], box, _RESUMED)[0]
    return LocalMaximum(maximum.point, maximum.value, maximum.information, converged=False), stencil


def _first_rise(
    objective: Objective, start: LocalMaximum, step: Array, box: Box, is_whole: bool = False
) -> LocalMaximum:
    """The first of a step and its fractions that rises within the box, or else the start."""
    room = np.minimum(
        np.where(step > 0, box.upper - start.point, start.point - box.lower), MAX_MOVE
    )
    step = step / np.max(np.abs(step) / np.maximum(room, ON_EDGE), initial=1.0)
    for fraction in _FRACTIONS[: 1 if is_whole else None]:
        trial = np.clip(start.point + fraction * step, box.lower, box.upper)
        if (value := float(objective(trial[None])[0])) > start.value:
            return LocalMaximum(trial, value, start.information)
    return start


def _conjugate_steps(information: Array) -> Array:
    """Return a step along each axis of the information, as the rows of a triangle.

    Only the first moves the first coordinate, which is d, so the others share the noise's core.
    """
    values, axes = np.linalg.eigh(information)
    longest = np.minimum(_STENCIL / np.sqrt(np.maximum(values, _FLATTEST)), _MAX_STENCIL)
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
        self.information[block] = (axes * np.maximum(np.abs(values), _FLATTEST)) @ axes.T
        if len(values) and values[0] < _SADDLE:
            self.is_maximum, self.escape = False, np.zeros(len(centre))
            self.escape[inside] = (
                np.copysign(_ESCAPE, self.gradient[inside] @ axes[:, 0]) * axes[:, 0]
            )

    def _gradient(self, values: Array) -> Array:
        ahead, behind = values.reshape(2, -1)
        gradient = np.zeros(len(self.inside))
        gradient[self.inside] = self._dual @ (ahead - behind) / 2
        return gradient

    def slope(self, function: Objective) -> Array:
        """The gradient of another function, from its values at the points of the stencil."""
        return self._gradient(function(self._around))

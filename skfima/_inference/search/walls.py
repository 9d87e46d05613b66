"""Maxima on the wall of a polynomial whose lags are left out or held."""

import numpy as np

from skfima._inference.search.maximiser import LocalMaximum, Objective, maximise
from skfima._model.space import Space
from skfima._typing import Array

_NEAR = 0.01  # in a partial autocorrelation
_BARRIERS = (0.3, 0.03, 3e-3, 3e-4)


def within_walls(objective: Objective, space: Space) -> Objective:
    """The objective, with minus infinity where a root is inside the unit circle."""
    if not space.has_walls:
        return objective

    def walled(points: Array) -> Array:
        values, admitted = np.full(len(points), -np.inf), space.admits(points)
        if admitted.any():
            values[admitted] = objective(points[admitted])
        return values

    return walled


def along_walls(
    objective: Objective, space: Space, found: LocalMaximum, count: float
) -> LocalMaximum:
    """Go on from a search that a wall has stopped, behind a falling logarithmic barrier.

    Nocedal and Wright (2006), section 19.6. The last barrier costs about its own weight.
    """
    if not (space.margins(found.point[None]) < _NEAR).any():
        return found
    point = space.inside(space.towards_centre(found.point[None], 0.02))[0]
    here = LocalMaximum(point, -np.inf, count * np.eye(space.size))  # the wall spoilt its Hessian
    for weight in _BARRIERS:

        def barred(points: Array, weight: float = weight) -> Array:
            margins = np.maximum(space.margins(points), 1e-300)
            return objective(points) + weight * np.log(margins).sum(axis=1)

        here = maximise(barred, [here], space, weight / 100)[0]
    value = float(objective(here.point[None])[0])
    return LocalMaximum(here.point, value, here.information) if value > found.value else found


def pinned(space: Space, best: LocalMaximum, n: int) -> Space:
    """The space in which a term that n values cannot tell from its wall is on an edge."""
    return space.pinned_at_walls(best.point, 0.1 / n) if space.has_walls else space

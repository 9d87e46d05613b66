"""From candidate starts to the distinct maxima of a log-likelihood."""

from collections.abc import Sequence

import numpy as np

from skfima._fitting.optimiser import LocalMaximum, Objective, maximise
from skfima._fitting.starting_values import expand, same_mode
from skfima._likelihood.whittle import WhittleSurface
from skfima._parameters.space import Space
from skfima._process.model import Process

_MARGIN = 3.0  # a climb that cannot come this near to the best is called off
_REACH = 25.0  # and a start this far below the best is not climbed at all


def find_modes(
    objective: Objective,
    space: Space,
    surface: WhittleSurface,
    starts: Sequence[Process],
    nested: Sequence[Process] = (),
    thorough: bool = True,
) -> list[LocalMaximum]:
    """Climb from each competitive start, or from the highest alone; the best maximum comes first.

    The result is at least as high as each of the ``nested``, such as fits of nested models.
    """
    points = np.array([space.locate(start) for start in (*starts, *nested)])
    if space.d_range.limit is not None and "d" in space.parts:
        _approach_pole(surface, space, points[: len(starts)])
    values = np.array([objective(point) for point in points])
    if not space.size or not np.isfinite(values).any():
        return [LocalMaximum(points[0], values[0], np.eye(space.size))]
    # The added half is the curvature of the plunge at the pole. It also tames flat directions.
    guesses = expand(surface, space, points)[2] + np.eye(space.size) / 2
    maxima: list[LocalMaximum] = []

    def hopeless(point: np.ndarray, optimistic: float) -> bool:
        return bool(maxima) and (
            optimistic < maxima[0].value - _MARGIN
            or any(
                optimistic < maximum.value + 0.5
                and same_mode(point, maximum.point, maximum.information)
                for maximum in maxima
            )
        )

    for i in np.argsort(-values):
        best = maxima[0].value if maxima else -np.inf
        leads = values[i] > best
        if not leads and (not thorough or i >= len(starts) or values[i] < best - _REACH):
            continue
        start = LocalMaximum(points[i], values[i], guesses[i])
        maximum = maximise(objective, start, space, hopeless=None if leads else hopeless)
        if maximum:
            maxima.append(_snap(objective, space, maximum, surface.count))
            maxima.sort(key=lambda found: -found.value)
    return distinct(maxima)


def _approach_pole(surface: WhittleSurface, space: Space, points: np.ndarray) -> None:
    """Move each start that presses on the pole to where the plunge balances its slope s in d.

    That is ``1 / (2 s)`` below the pole, which a climb would take many steps to reach.
    """
    pressing = points[:, 0] > -np.log(0.011)
    if pressing.any():
        slopes = expand(surface, space, points[pressing])[1][:, 0]
        points[pressing, 0] += np.log(np.maximum(2 * slopes, 1.0))
        points[:, 0] = np.minimum(points[:, 0], space.upper[0])


def distinct(maxima: Sequence[LocalMaximum]) -> list[LocalMaximum]:
    """The maxima, best first, without those that repeat a higher one."""
    kept: list[LocalMaximum] = []
    for maximum in sorted(maxima, key=lambda found: -found.value):
        if not any(same_mode(maximum.point, other.point, other.information) for other in kept):
            kept.append(maximum)
    return kept


def worth_reporting(space: Space, maxima: Sequence[LocalMaximum], n: int) -> list[LocalMaximum]:
    """The distinct maxima, without the lower ones that have a root on the unit circle.

    Within 1 / n of the circle, a root only restates a smaller model with d moved by one.
    """
    best, *others = distinct(maxima)
    return [best, *(other for other in others if not space.has_unit_root(other.point, 1 / n))]


def _snap(objective: Objective, space: Space, maximum: LocalMaximum, count: float) -> LocalMaximum:
    """Move to the edge each coordinate that is creeping towards it.

    The surface flattens as tempering nears zero or a root nears the unit circle, on a scale of
    one over the series' length, so a climb stops short of a maximum there.
    """
    point, value = maximum.point, maximum.value
    edges, distances = space.flat_edges(point)
    for coordinate in np.flatnonzero(distances <= 1 / count):
        here, trial = point[coordinate], point.copy()
        trial[coordinate] = edges[coordinate]
        if trial[coordinate] != here and (reached := objective(trial)) > value - 1e-7:
            point, value = trial, reached
    return LocalMaximum(point, value, maximum.information, maximum.converged)

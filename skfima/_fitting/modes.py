"""From candidate starts to the distinct maxima of a log-likelihood."""

from collections.abc import Sequence

import numpy as np

from skfima._fitting.optimiser import LocalMaximum, Objective, climb
from skfima._fitting.space import Space
from skfima._fitting.starting_values import expand, same_mode
from skfima._likelihood.whittle import WhittleSurface
from skfima._process.model import Process

_MARGIN = 3.0  # a climb that cannot come this near to the best is called off
_REACH = 25.0  # and a start this far below the best is not climbed at all


def find_modes(
    objective: Objective,
    space: Space,
    sketch: WhittleSurface,
    starts: Sequence[Process],
    floors: Sequence[Process] = (),
    thorough: bool = True,
) -> list[LocalMaximum]:
    """Climb from each competitive start, or from the highest alone; the best summit comes first.

    The result is at least as high as each of the ``floors``, such as fits of nested models.
    """
    points = np.array([space.locate(start) for start in (*starts, *floors)])
    if space.pole is not None and space.free[0]:
        _approach_pole(sketch, space, points[: len(starts)])
    values = np.array([objective(point) for point in points])
    if not space.size or not np.isfinite(values).any():
        return [LocalMaximum(points[0], values[0], np.eye(space.size))]
    # The added half is the curvature of the plunge at the pole. It also tames flat directions.
    guesses = expand(sketch, space, points)[2] + np.eye(space.size) / 2
    summits: list[LocalMaximum] = []

    def hopeless(point: np.ndarray, optimistic: float) -> bool:
        return bool(summits) and (
            optimistic < summits[0].value - _MARGIN
            or any(
                optimistic < summit.value + 0.5
                and same_mode(point, summit.point, summit.information)
                for summit in summits
            )
        )

    for i in np.argsort(-values):
        best = summits[0].value if summits else -np.inf
        leads = values[i] > best
        if not leads and (not thorough or i >= len(starts) or values[i] < best - _REACH):
            continue
        start = LocalMaximum(points[i], values[i], guesses[i])
        summit = climb(objective, start, space, hopeless=None if leads else hopeless)
        if summit:
            summits.append(_snap(objective, space, summit, sketch.count))
            summits.sort(key=lambda found: -found.value)
    return distinct(summits)


def _approach_pole(sketch: WhittleSurface, space: Space, points: np.ndarray) -> None:
    """Move each start that presses on the pole to where the plunge balances its slope s in d.

    That is ``1 / (2 s)`` below the pole, which a climb would take many steps to reach.
    """
    pressing = points[:, 0] > -np.log(0.011)
    if pressing.any():
        slopes = expand(sketch, space, points[pressing])[1][:, 0]
        points[pressing, 0] += np.log(np.maximum(2 * slopes, 1.0))
        points[:, 0] = np.minimum(points[:, 0], space.upper[0])


def distinct(summits: Sequence[LocalMaximum]) -> list[LocalMaximum]:
    """The summits, best first, without those that repeat a higher one."""
    kept: list[LocalMaximum] = []
    for summit in sorted(summits, key=lambda found: -found.value):
        if not any(same_mode(summit.point, other.point, other.information) for other in kept):
            kept.append(summit)
    return kept


def worth_reporting(space: Space, summits: Sequence[LocalMaximum], n: int) -> list[LocalMaximum]:
    """The distinct summits, without the lower ones that have a root on the unit circle.

    Within 1 / n of the circle, a root only restates a smaller model with d moved by one.
    """
    best, *others = distinct(summits)
    is_angle = np.flatnonzero(space.free) >= 2
    return [best, *(s for s in others if np.all(1 - abs(np.sin(s.point[is_angle])) > 1 / n))]


def _snap(objective: Objective, space: Space, summit: LocalMaximum, count: float) -> LocalMaximum:
    """Move to the edge each coordinate that is creeping towards it.

    The surface flattens as tempering nears zero or a root nears the unit circle, on a scale of
    one over the series' length, so a climb stops short of a maximum there.
    """
    point, value = summit.point, summit.value
    for coordinate, parameter in enumerate(np.flatnonzero(space.free)):
        here = point[coordinate]
        if (
            parameter == 0
            or (np.exp(here) if parameter == 1 else 1 - abs(np.sin(here))) > 1 / count
        ):
            continue
        trial = point.copy()
        trial[coordinate] = (space.upper if parameter > 1 and here > 0 else space.lower)[coordinate]
        if trial[coordinate] != here and (reached := objective(trial)) > value - 1e-7:
            point, value = trial, reached
    return LocalMaximum(point, value, summit.information, summit.converged)

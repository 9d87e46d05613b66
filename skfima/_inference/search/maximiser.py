"""The one maximiser: damped Newton steps within a box, from many starts at once.

It is the method of Levenberg and Marquardt (Nocedal and Wright 2006, section 10.3). SciPy's
optimisers take one start and one point at a time. Here a step of all the starts is one call of a
batched objective. ``examples/benchmarks/optimiser.py`` measures the gain.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from skfima._typing import Array

Objective = Callable[[Array], Array]
"""It gives the value at each row of points, or minus infinity where there is none."""

Expansion = Callable[[Array, Array], tuple[Array, Array, Array | None]]
"""From points and a guess at their information, it gives their values, gradients and information.

One that cannot measure the information gives None for it, and the guess is then improved by BFGS.
"""

MAX_MOVE = 1.0
"""The longest step in one coordinate. A longer one could carry a climb out of its own basin."""

_SHORTEST, _LONGEST = 0.1, 0.5  # the shares of a failed step that the next try may take
_RELIEF = 5.0  # the factor by which a step that rises lowers the damping
_MAX_FAILURES = 12  # steps in a row that do not rise, after which the rest is rounding
_TELLING = 10.0  # a step that falls by less than this still tells the curvature near its start
_NEARLY = 100.0  # a climb that stops within this many tolerances of its top has converged
_POWELL = 0.8  # the most of its curvature along a step that one update may take from the guess
_QUOTIENT_STEP = 3e-4  # of a forward difference, in standard errors, which balances its two errors
_MAX_QUOTIENT_STEP = 1e-4  # the same in the coordinates, for a direction that is flat
_SAME_MAXIMUM = 0.25  # the squared standard errors within which two maxima are one
_TINY = 1e-100  # keeps a denominator from zero
_ROUNDING = 1e-12  # the share of its largest entry that keeps a matrix from being singular
_NO_MOVE = 1e-14  # in squared standard errors: a move so short tells nothing of the curvature
_RIGID = 1e30  # a damping that holds a coordinate still


class Box(Protocol):
    lower: Array
    upper: Array


@dataclass(frozen=True)
class LocalMaximum:
    """The point at which a climb ended, or at which one is to begin."""

    point: Array
    value: float
    information: Array
    """Minus the Hessian, or the climb's estimate of it."""
    converged: bool = True


class Patience(NamedTuple):
    """When a climb ends, and when it is given up."""

    tolerance: float
    """It ends when its next step is predicted to gain less than this."""
    max_steps: int
    margin: float = np.inf
    """It is given up if it cannot come this near to the highest value."""
    safety_factor: float = 1.0
    """The most that it may still gain, as a multiple of its next step's predicted gain."""
    merging: float = 0.0
    """It is also given up within this many squared standard errors of a higher climb."""
    first_move: float = MAX_MOVE
    """The longest first step. Each later one may be twice as long, as the guess is improved."""
    handover: float = 0.0
    """The last climb left takes a step that gains less than this unchecked, for the polish."""


class Climbs(NamedTuple):
    """The state of some climbs, with a row for each."""

    points: Array
    values: Array
    information: Array
    converged: Array
    is_kept: Array

    def maxima(self) -> list[LocalMaximum]:
        """The ends of the climbs that were not given up."""
        return [
            LocalMaximum(self.points[i], float(self.values[i]), self.information[i], bool(flag))
            for i, flag in enumerate(self.converged)
            if self.is_kept[i]
        ]


def maximise(
    expand: Expansion,
    points: Array,
    information: Array,
    box: Box,
    patience: Patience,
    *,
    damping: float = 0.0,
    held: Array | None = None,
) -> Climbs:
    """Climb from each of the points, with a guess at the information there.

    ``damping`` is first added to every curvature. ``held`` masks coordinates that are not to move.
    """
    points, (count, size) = points.copy(), points.shape
    values, gradients, measured = expand(points, information)
    information = information.copy() if measured is None else measured
    dampings, failures, gains = np.full(count, damping), np.zeros(count), np.zeros(count)
    is_kept = np.isfinite(values) | ~np.isfinite(values).any()
    live, identity = np.flatnonzero(is_kept), np.eye(size)
    for remaining in range(patience.max_steps, -1, -1):
        here, slopes = points[live], gradients[live]
        is_still = np.where(slopes > 0, here >= box.upper, here <= box.lower)
        is_still = is_still if held is None else is_still | held[live]
        added = np.where(is_still, _RIGID, dampings[live, None])
        steps = np.linalg.solve(information[live] + identity * added[:, None], slopes[:, :, None])
        steps = steps[:, :, 0]
        # The damping's share is counted too, or a heavy one would pass for convergence.
        gains[live] = np.vecdot(steps, slopes) / 2 * (1 + dampings[live])
        if count > 1:
            highest = values[live] + patience.safety_factor * gains[live]
            is_kept[live] = highest >= values.max() - patience.margin
            if patience.merging:
                kept = (each[is_kept] for each in (points, values, information))
                is_kept[is_kept] = ~repeats(*kept, square=patience.merging)
        is_last = (failures[live] == 0) & (is_kept.sum() == 1)
        hands_over = is_last & (gains[live] < patience.handover)
        is_rising = (gains[live] >= patience.tolerance) & (failures[live] < _MAX_FAILURES)
        going = is_kept[live] & (is_rising | hands_over)
        if not (remaining and going.any()):
            break
        if not going.all():
            live, here, slopes, steps = live[going], here[going], slopes[going], steps[going]

        radius = min(patience.first_move * 2.0 ** (patience.max_steps - remaining), MAX_MOVE)
        steps /= np.abs(steps).max(axis=1, keepdims=True, initial=radius) / radius
        trials = np.minimum(np.maximum(here + steps, box.lower), box.upper)
        if np.any(hands_over & going):
            points[live], values[live], gains[live] = trials, values[live] + gains[live], 0.0
            break
        new_values, new_gradients, measured = expand(trials, information[live])
        rises = new_values - values[live]
        rose = rises > 0
        moved = live[rose]
        if measured is None:
            near = rises > -_TELLING
            moves, changes = (trials - here)[near], (slopes - new_gradients)[near]
            information[live[near]] = _bfgs_update(information[live[near]], moves, changes)
        else:
            information[moved] = measured[rose]
        points[moved], values[moved] = trials[rose], new_values[rose]
        gradients[moved], failures[moved] = new_gradients[rose], 0
        dampings[moved] /= _RELIEF
        if not rose.all():
            failed = ~rose
            dampings[live[failed]] += _shortening(steps[failed], slopes[failed], rises[failed])
            failures[live[failed]] += 1
    return Climbs(points, values, information, gains < _NEARLY * patience.tolerance, is_kept)


def _shortening(steps: Array, gradients: Array, rises: Array) -> Array:
    """The damping that shortens each failed step to where a parabola through its ends peaks."""
    slopes = np.vecdot(steps, gradients)
    shares = np.clip(slopes / np.maximum(2 * (slopes - rises), _TINY), _SHORTEST, _LONGEST)
    return (1 / shares - 1) * slopes / np.maximum(np.vecdot(steps, steps), _TINY)


def _bfgs_update(information: Array, moves: Array, changes: Array) -> Array:
    """The BFGS update, with Powell's (1978) damping to keep it positive definite."""
    pushed = (information @ moves[:, :, None])[:, :, 0]
    expected = np.maximum((moves * pushed).sum(axis=1, keepdims=True), _TINY)
    seen = (moves * changes).sum(axis=1, keepdims=True)
    share = _POWELL * expected / np.maximum(expected - seen, _POWELL * expected)
    share *= expected > _NO_MOVE
    changes = share * changes + (1 - share) * pushed
    gained = changes / np.sqrt(share * seen + (1 - share) * expected)
    lost = pushed / np.sqrt(expected)
    updated = information + gained[:, None] * gained[:, :, None] - lost[:, None] * lost[:, :, None]
    return updated + _ROUNDING * updated.max(axis=(1, 2), keepdims=True) * np.eye(moves.shape[1])


def by_differences(objective: Objective) -> Expansion:
    """The expansion of an objective by forward differences, less the bias of its curvature."""

    def expand(points: Array, information: Array) -> tuple[Array, Array, None]:
        count, size = points.shape
        curvatures = information.diagonal(0, 1, 2)
        lengths = np.minimum(_QUOTIENT_STEP / np.sqrt(curvatures), _MAX_QUOTIENT_STEP)
        around = points[:, None] + np.eye(size + 1, size, -1) * lengths[:, None]
        values = objective(around.reshape(-1, size)).reshape(count, size + 1)
        with np.errstate(invalid="ignore"):
            gradients = (values[:, 1:] - values[:, :1]) / lengths + curvatures * lengths / 2
        return values[:, 0].copy(), np.where(np.isfinite(gradients), gradients, 0.0), None

    return expand


def climb(
    objective: Objective, starts: Sequence[LocalMaximum], box: Box, patience: Patience
) -> list[LocalMaximum]:
    """The distinct maxima that `maximise` reaches for an objective with no derivatives."""
    points = np.array([start.point for start in starts])
    information = np.array([start.information for start in starts])
    return distinct(
        maximise(by_differences(objective), points, information, box, patience).maxima()
    )


def repeats(
    points: Array, values: Array, information: Array, *, square: float = _SAME_MAXIMUM
) -> Array:
    """A mask of the points that are within ``sqrt(square)`` standard errors of a higher one."""
    gaps = points - points[:, None]
    near = ((gaps @ information + gaps) * gaps).sum(axis=2) < square
    order = np.argsort(-values, kind="stable").argsort()
    return (near & (order[:, None] < order)).any(axis=0)


def distinct(maxima: Sequence[LocalMaximum]) -> list[LocalMaximum]:
    """The maxima, best first, without those that repeat a higher one."""
    if len(maxima) < 2:
        return list(maxima)
    maxima = sorted(maxima, key=lambda found: -found.value)
    points, values = np.array([m.point for m in maxima]), np.array([m.value for m in maxima])
    repeated = repeats(points, values, np.array([m.information for m in maxima]))
    return [maxima[i] for i in np.flatnonzero(~repeated)]

"""The conditions under which a maximum of the likelihood should not be taken at face value."""

from collections.abc import Sequence

import numpy as np

from skfima._fitting.estimate import PendingWarning
from skfima._fitting.optimiser import LocalMaximum
from skfima._fitting.space import Space
from skfima._process.model import Process
from skfima.exceptions import BoundaryWarning, ConvergenceWarning, RivalModeWarning

_RIVAL_LOGLIK, _RIVAL_D = 2.0, 0.3


def has_stderr(space: Space, point: np.ndarray) -> np.ndarray:
    """Which parameters are free and inside their bounds. A polynomial counts as a whole."""
    known = space.free & (space.on_edge(point) == 0)
    for part in np.split(known, [2, 2 + space.template.p])[1:]:
        part &= part.all()
    return known


def review(
    space: Space, summits: Sequence[LocalMaximum], d_stderr: float, n: int
) -> tuple[PendingWarning, ...]:
    """The warnings that the best of these summits deserves."""
    best = summits[0]
    process, edges = space.process(best.point), space.on_edge(best.point)
    messages = [
        *_d_on_bound(space, process, edges[0], d_stderr),
        *_tempering_on_bound(space, process, edges[1], n),
    ]
    ar_edges, ma_edges = np.split(edges[2:], [space.template.p])
    if ar_edges.any():
        messages.append(
            "The AR part has a root on the unit circle, so it has no standard errors. It may "
            "stand in for a difference or a fixed cycle: lower p, raise d_max, or add the cycle "
            "as regressors."
        )
    if ma_edges.any():
        messages.append(
            "The MA part has a root on the unit circle, so it has no standard errors. It may "
            "cancel a difference or an AR root: lower q, or lower d."
        )
    notes = [PendingWarning(BoundaryWarning, message) for message in messages]
    if not best.converged:
        message = (
            "The search did not end at a clear maximum, so the estimates and their standard "
            "errors are unreliable. The model may have more terms than the data support: "
            "lower p or q."
        )
        notes.append(PendingWarning(ConvergenceWarning, message))
    for rival in summits[1:]:
        d, shortfall = space.process(rival.point).d, best.value - rival.value
        if shortfall < _RIVAL_LOGLIK and abs(d - process.d) > _RIVAL_D:
            message = (
                f"The likelihood has another maximum at d = {d:.3f}, only {shortfall:.2f} below "
                f"the best one at d = {process.d:.3f}, so the standard error understates the "
                "doubt about d. See modes_; fewer AR and MA terms, or a d_min or d_max that you "
                "can defend, would settle it."
            )
            return (*notes, PendingWarning(RivalModeWarning, message))
    return tuple(notes)


def _d_on_bound(space: Space, process: Process, edge: float, stderr: float) -> list[str]:
    if space.template.d is not None:
        return []
    tempered = space.template.tempering != 0
    low, high = space.d_range
    # At a pole the plunge holds the maximum just inside, by less than its standard error.
    if edge > 0 or (high == space.pole and high - process.d < min(stderr, 0.03)):
        remedy = (
            "Hold d or tempering fixed, or use AR terms instead."
            if tempered
            else "Raise d_max, or leave it at 'auto' if it is below 3.5."
        )
        return [f"d = {process.d:.4f} sits on its upper bound of {high:g}. {remedy}"]
    if edge < 0:
        remedy = (
            "Hold d or tempering fixed, or use MA terms instead."
            if tempered
            else "The series may be overdifferenced; if not, lower d_min or p."
        )
        return [f"d sits on its lower bound of {low:g}, and has no standard error. {remedy}"]
    return []


def _tempering_on_bound(space: Space, process: Process, edge: float, n: int) -> list[str]:
    if space.template.tempering is not None:
        return []
    if edge > 0:
        return [
            f"Tempering ran to its upper bound of {process.tempering:g}: the series has short "
            "memory. Fit an ARMA model, as ARFIMA(d=0) with p or q."
        ]
    if edge < 0 or process.tempering * n < 1:
        return [
            f"Tempering ran to zero ({process.tempering:.2g}): the spectrum does not flatten "
            "within the frequencies of this series. Use ARFIMA."
        ]
    return []

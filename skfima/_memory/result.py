"""What a semiparametric method finds."""

from dataclasses import dataclass

from skfima._warnings import PendingWarning, using
from skfima.exceptions import Remedy, ValidRangeWarning


@dataclass(frozen=True)
class MemoryFit:
    """The fields of `skfima.memory.MemoryEstimate`, and the warnings about them."""

    d: float
    stderr: float
    n_diffs: int
    bandwidth: int | None
    warnings: tuple[PendingWarning, ...] = ()
    windows: tuple[int, ...] = ()


def outside(d: float, low: float, high: float, *remedies: Remedy) -> tuple[PendingWarning, ...]:
    """A warning if d is not in the range where its method is known to work.

    The remedies are for a d that is too high.
    """
    if low < d < high:
        return ()
    fact, cause = f"d = {d:.3f} is outside ({low:g}, {high:g}), where this estimate is valid.", ""
    if d <= low:
        cause = "The series may be overdifferenced."
        remedies = (using("ARFIMA", "which handles any d"),)
    return (PendingWarning(ValidRangeWarning, fact, remedies, cause),)

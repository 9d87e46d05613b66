"""What a semiparametric method returns."""

from typing import NamedTuple

from skfima._fitting.estimate import PendingWarning
from skfima._public import public
from skfima.exceptions import ValidRangeWarning


@public("skfima.memory")
class MemoryEstimate(NamedTuple):
    """An estimate of the memory parameter."""

    d: float
    """The estimate, with any differences added back."""
    stderr: float
    """Its asymptotic standard error; NaN where the method has none."""
    n_diffs: int
    """The differences that were taken."""
    bandwidth: int | None
    """The highest Fourier frequency used, as a count; None for R/S."""

    @property
    def hurst(self) -> float:
        """The Hurst exponent, ``d + 0.5``."""
        return self.d + 0.5


Finding = tuple[MemoryEstimate, tuple[PendingWarning, ...]]


def outside(d: float, low: float, high: float, remedy: str) -> tuple[PendingWarning, ...]:
    """A warning if d is not in the range where its method is known to work."""
    if low < d < high:
        return ()
    if d <= low:
        remedy = "The series may be overdifferenced; ARFIMA handles any d."
    message = f"d = {d:.3f} is outside ({low:g}, {high:g}), where this estimate is valid. {remedy}"
    return (PendingWarning(ValidRangeWarning, message),)

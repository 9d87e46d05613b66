"""What a test of the residuals finds."""

from typing import NamedTuple

from skfima.exceptions import Remedy

LEVEL = 0.004
"""The size of each test after a fit, so that together they warn of under 2% of right models."""

DECISIVE = 1e-5
"""A peak with a higher p-value gives way to far stronger evidence of another cause."""


class Verdict(NamedTuple):
    statistic: float
    pvalue: float
    evidence: str = ""
    """What was seen, as the start of a message."""
    remedies: tuple[Remedy, ...] = ()
    """The candidates, best first, as in `PendingWarning`."""


def quoted(pvalue: float) -> str:
    return f"p = {pvalue:.1g}" if pvalue >= 1e-4 else "p < 0.0001"

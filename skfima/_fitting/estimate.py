"""What every method of estimation returns."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from skfima._fitting.space import Specification
from skfima._process.model import Process
from skfima._typing import Array
from skfima.exceptions import SkfimaWarning


class PendingWarning(NamedTuple):
    """A warning that has not been given yet. Only the fit that the user gets gives its own."""

    category: type[SkfimaWarning]
    message: str


def emit_warnings(notes: Iterable[PendingWarning], depth: int = 1) -> None:
    """Give the warnings at the user's line, which is ``depth`` calls above our caller."""
    for note in notes:
        warnings.warn(note.message, note.category, stacklevel=2 + depth)


@dataclass(frozen=True)
class Estimate:
    """A fitted noise model."""

    process: Process
    sigma2: float
    n_diffs: int
    """The differences taken to estimate d."""
    template: Specification
    covariance: Array
    """Over ``(d, tempering, ar..., ma..., sigma2)``; NaN for what has no standard error."""
    modes: tuple[tuple[Process, float], ...] = ()
    """The distinct maxima and the objective at each, best first."""
    restricted: bool = False
    notes: tuple[PendingWarning, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    """What only some methods have, as plain data: the bound, its path, the bandwidth."""

    @property
    def d_stderr(self) -> float:
        return float(np.sqrt(self.covariance[0, 0]))

    @property
    def warning_names(self) -> str:
        return ", ".join(dict.fromkeys(note.category.__name__ for note in self.notes))

    @property
    def likelihood_diffs(self) -> int:
        """The differences whose density the log-likelihood is."""
        return max(self.n_diffs, self.process.n_diffs)


def with_sigma2(
    covariance: Array, known: Array, sigma2: float, count: int, slope: Array | None = None
) -> Array:
    """Add sigma2 to a covariance of the other parameters, and blank those not ``known``.

    sigma2 was profiled out over ``count`` observations; ``slope`` is its covariance with each
    parameter, followed by the variance that they lend it, in units of sigma2.
    """
    full = np.zeros((len(known) + 1, len(known) + 1))
    full[:-1, :-1] = covariance
    if slope is not None:
        full[-1] = full[:, -1] = slope
    full[-1, -1] += 2 / count
    with np.errstate(over="ignore"):  # the variance of a huge variance may not fit in a float
        full[-1] *= sigma2
        full[:, -1] *= sigma2
    blank = np.append(~known, False)
    full[blank] = full[:, blank] = np.nan
    return full

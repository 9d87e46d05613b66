"""What every method of estimation returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from skfima._model.mean import MeanTerms
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._typing import Array
from skfima._warnings import PendingWarning

EXACT_METHODS = ("exact likelihood", "restricted exact likelihood")


class Mode(NamedTuple):
    """A local maximum, and the objective there."""

    process: Process
    loglik: float


class BoundTrial(NamedTuple):
    """A bound on d that was tried: a row of ``d_max_path_``."""

    d_max: float
    n_diffs: int
    d: float
    stderr: float
    score: float | None = None
    score_stderr: float | None = None
    chosen: bool = False
    reason: str = ""
    """Why the bound was left; empty until one has been chosen, if it passed."""


class CandidateRow(NamedTuple):
    """A model that an order search tried: a row of ``results_``."""

    model: dict[str, Any]
    scores: dict[str, float]
    warnings: str
    error: str | None


class Selection(NamedTuple):
    """The candidates of an order search, best first."""

    criterion: str
    rows: tuple[CandidateRow, ...]


@dataclass(frozen=True)
class Estimate:
    """A fitted noise model, and the terms of the mean that it was fitted with."""

    spec: Specification
    mean: MeanTerms
    process: Process
    sigma2: float
    n_diffs: int
    """The differences taken to estimate d."""
    covariance: Array
    """Over the parameter vector, then sigma2; NaN for what has no standard error."""
    modes: tuple[Mode, ...] = ()
    """The distinct maxima, best first."""
    restricted: bool = False
    warnings: tuple[PendingWarning, ...] = ()
    method: str = ""
    """How a summary names the method."""
    n_observed: int | None = None
    """The observations that it was estimated from; None if a stored model did not say."""
    bound_path: tuple[BoundTrial, ...] = ()
    bandwidth: int | None = None
    selection: Selection | None = None
    is_robust: bool = False
    """Whether the covariances are sandwiches."""
    is_applied: bool = False
    """Whether it now stands beside another series than its own."""
    d_offset: int = 0
    """1 where the unit root in the process's seasonal difference counts as part of d."""
    windows: tuple[int, ...] = ()
    is_capped: bool = False
    """Whether the automatic bound would have risen further on a longer series."""

    @property
    def d(self) -> float:
        return self.process.d + self.d_offset

    @property
    def n_params(self) -> int:
        """Of the noise. The MA terms that restate an evolving season come from one."""
        return self.spec.n_free - self.d_offset * (self.spec.period - 2)

    @property
    def d_stderr(self) -> float:
        d = self.spec.position("d")
        return float(np.sqrt(self.covariance[d, d]))

    @property
    def is_exact(self) -> bool:
        """Whether it maximises an exact likelihood."""
        return self.method in EXACT_METHODS

    @property
    def d_max(self) -> float | None:
        return next((trial.d_max for trial in self.bound_path if trial.chosen), None)

    @property
    def warning_names(self) -> str:
        return ", ".join(dict.fromkeys(warning.category.__name__ for warning in self.warnings))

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

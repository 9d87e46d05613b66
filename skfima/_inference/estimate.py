"""What every method of estimation returns."""

import dataclasses
import enum
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from skfima._inference.bayes.posterior import Posterior
from skfima._inference.variance.volatility import Volatility
from skfima._model.mean import MeanTerms
from skfima._model.process import Process
from skfima._model.shocks.law import Shocks
from skfima._model.specification import Specification
from skfima._typing import Array
from skfima._warnings import PendingWarning, class_names


class MethodKind(enum.Enum):
    """How d was estimated. A stored model holds the value, so none may ever change."""

    EXACT = "exact likelihood"
    RESTRICTED = "restricted exact likelihood"
    WHITTLE = "Whittle likelihood"
    POSTERIOR = "posterior median"
    LOG_PERIODOGRAM = "log-periodogram regression"
    SMOOTHED_PERIODOGRAM = "smoothed periodogram regression"
    TRIMMED_LOG_PERIODOGRAM = "trimmed log-periodogram regression"
    AVERAGED_PERIODOGRAM = "averaged periodogram"
    LOCAL_WHITTLE = "local Whittle likelihood"
    EXACT_LOCAL_WHITTLE = "exact local Whittle likelihood"
    RESCALED_RANGE = "rescaled range"
    FLUCTUATION = "detrended fluctuation analysis"

    @property
    def is_exact(self) -> bool:
        """Whether the estimate maximises an exact likelihood."""
        return self in (MethodKind.EXACT, MethodKind.RESTRICTED)

    @property
    def models_short_memory(self) -> bool:
        """Whether d is estimated with the ARMA part, so that the residuals have to be white."""
        return self.is_exact or self in (MethodKind.WHITTLE, MethodKind.POSTERIOR)

    @property
    def uses_windows(self) -> bool:
        """Whether d is a slope over sizes of window, which has no bandwidth or standard error."""
        return self in (MethodKind.RESCALED_RANGE, MethodKind.FLUCTUATION)

    @property
    def exponent(self) -> tuple[str, float]:
        """The name that the method's users give its estimate, and that estimate less d."""
        return ("alpha", 0.5) if self is MethodKind.FLUCTUATION else ("d", 0.0)

    def quoted(self, d: float) -> str:
        name, offset = self.exponent
        return f"{name} = {d + offset:.2f}"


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
    """Why the bound was rejected. For one that passed, it is empty until a bound is chosen."""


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


_PLAIN = Shocks()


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
    """The covariance of the parameter vector, then sigma2; NaN for what has no standard error."""
    modes: tuple[Mode, ...] = ()
    """The distinct maxima, best first."""
    restricted: bool = False
    warnings: tuple[PendingWarning, ...] = ()
    method: MethodKind = MethodKind.EXACT
    n_observed: int | None = None
    """The number of observations in the fit, or None if a stored model did not record it."""
    bound_path: tuple[BoundTrial, ...] = ()
    bandwidth: int | None = None
    selection: Selection | None = None
    is_robust: bool = False
    """Whether the covariances are sandwiches."""
    is_applied: bool = False
    """Whether the estimate is now applied to a series other than the one it was fitted to."""
    windows: tuple[int, ...] = ()
    is_capped: bool = False
    """Whether the automatic bound would have risen further on a longer series."""
    posterior: Posterior | None = None
    """The posterior that this estimate stands for, as its most probable model at its medians."""
    volatility: Volatility | None = None
    """The law of the errors, unless they are normal with a constant variance."""
    n_latest: int | None = None
    """The number of the latest observations that the noise was estimated from, if not from all."""

    @property
    def shocks(self) -> Shocks:
        return self.volatility.shocks if self.volatility else _PLAIN

    @property
    def is_joint(self) -> bool:
        """Whether the process and the mean were estimated together with a law of the errors."""
        return self.volatility is not None and self.posterior is None

    def with_joint_covariance(self, is_robust: bool) -> "Estimate":
        """Return the estimate with this kind of its volatility's covariance as its own."""
        assert self.volatility is not None
        own = np.append(np.arange(len(self.spec.held)), -1)
        covariance = self.volatility.covariances.of_kind(is_robust)[np.ix_(own, own)]
        covariance = in_units(covariance, -1, self.sigma2)
        return dataclasses.replace(self, covariance=covariance, is_robust=is_robust)

    @property
    def pattern_evolves(self) -> bool:
        """Whether the process restates a posterior's evolving season as a seasonal difference."""
        return self.posterior is not None and self.posterior.best.structure.evolves

    @property
    def d(self) -> float:
        """The memory parameter, with the unit root of an evolving season's difference included."""
        return self.process.d + self.pattern_evolves

    @property
    def n_params(self) -> int:
        """The number of the noise's parameters that were estimated."""
        return self.posterior.best.structure.size if self.posterior else self.spec.n_free

    @property
    def d_stderr(self) -> float:
        d = self.spec.position("d")
        return float(np.sqrt(self.covariance[d, d]))

    @property
    def d_max(self) -> float | None:
        return next((trial.d_max for trial in self.bound_path if trial.chosen), None)

    @property
    def warning_names(self) -> str:
        return class_names(self.warnings)

    @property
    def likelihood_diffs(self) -> int:
        """The number of differences whose density the log-likelihood is."""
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
    full = in_units(full, -1, sigma2)
    blank = np.append(~known, False)
    full[blank] = full[:, blank] = np.nan
    return full


def in_units(covariance: Array, entries: int | list[int], sigma2: float) -> Array:
    """The covariance after these entries, which were in units of sigma2, are multiplied by it."""
    covariance = covariance.copy()
    with np.errstate(over="ignore"):  # the variance of a huge variance may not fit in a float
        covariance[entries] *= sigma2
        covariance[:, entries] *= sigma2
    return covariance

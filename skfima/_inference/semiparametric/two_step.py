"""Complete a semiparametric estimate of d with an ARMA part."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skfima._inference.batch.block import Block, MemoryFit, MemoryFits
from skfima._inference.batch.estimates import BlockModel
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate, MethodKind
from skfima._inference.exact import ExactLikelihood
from skfima._inference.methods import Method
from skfima._inference.selection.polynomial import demanded_mean, hidden_from_periodogram
from skfima._inference.whittle_surface import asymptotic_information
from skfima._limits import MAX_D
from skfima._model.noise import stationary_diffs
from skfima._model.specification import Specification
from skfima._typing import Array
from skfima._warnings import PendingWarning, using
from skfima.exceptions import BoundaryWarning, Remedy, ValidRangeWarning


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


@dataclass(frozen=True)
class TwoStepMethod(Method):
    """A method that finds d first, and then fits the rest of the model with d held there."""

    first_step: MethodKind
    find_d: Callable[[Block], MemoryFits]

    @property
    def kind(self) -> MethodKind:
        return self.first_step

    def estimate(self, data: RegressionData) -> Estimate:
        return self.completed(data, self.first_estimate(data))

    def first_estimate(self, data: RegressionData) -> MemoryFit:
        return self.find_d(Block.of(data))[0]

    @property
    def takes_blocks(self) -> bool:
        return self.spec.has_only_d

    def estimate_block(self, model: BlockModel) -> MemoryFits:
        return self.find_d(model.block)

    def completed(self, data: RegressionData, found: MemoryFit) -> Estimate:
        """Fit the rest of the model, given the d that the first step has found."""
        estimate = _fit_given_d(data, self.spec, found, self.kind)
        warnings = found.warnings + estimate.warnings
        return dataclasses.replace(
            estimate, warnings=warnings, bandwidth=found.bandwidth, windows=found.windows
        )

    def without_noise(self, estimate: Estimate) -> Estimate:
        return dataclasses.replace(estimate, bandwidth=None if self.kind.uses_windows else 0)


def _fit_given_d(
    data: RegressionData, spec: Specification, found: MemoryFit, kind: MethodKind
) -> Estimate:
    """Fit the rest by exact likelihood with d held, and pass d's error on to the ARMA part."""
    d, stderr, n_diffs = found.d, found.stderr, found.n_diffs
    # The limit of stationarity itself is out of reach, and a short series supports few differences.
    high = min(MAX_D, max(data.most_diffs(spec.n_used_up), 0) + 0.5) - 0.01
    warnings: tuple[PendingWarning, ...] = ()
    if not -MAX_D <= d <= high:
        name, offset = kind.exponent
        message = (
            f"{name} was estimated as {d + offset:.3f}, and cut to the range from "
            f"{offset - MAX_D:g} to {offset + high:g} that this series can be modelled in."
        )
        warnings = (PendingWarning(BoundaryWarning, message, (using("ARFIMA"),)),)
        d, stderr = min(max(d, -MAX_D), high), math.nan
    held, taken = spec.holding(d=float(d)), max(n_diffs, stationary_diffs(d))
    # The first fit has every hidden power, or else an AR root would stand in for a drift.
    hidden = hidden_from_periodogram(n_diffs)
    fullest = data.mean.with_powers(hidden) if hidden > data.mean.n_trend else data.mean
    given = ExactLikelihood(data.with_terms(fullest), taken).maximise(held)
    if (data := data.with_terms(demanded_mean(data, given.process, hidden))).mean != fullest:
        given = ExactLikelihood(data, taken).maximise(held)
    covariance = given.covariance if math.isnan(stderr) else _with_error_of_d(given, stderr)
    warnings += given.warnings
    return Estimate(
        spec,
        data.mean,
        given.process,
        given.sigma2,
        n_diffs,
        covariance,
        warnings=warnings,
        method=kind,
    )


def _with_error_of_d(given: Estimate, stderr: float) -> Array:
    """The covariance of a two-step estimate (Murphy and Topel 1985), with independent steps.

    The other estimates move with d along the ridge of the information matrix.
    """
    spec, covariance = given.spec, given.covariance.copy()
    d, free = spec.position("d"), np.flatnonzero(spec.free)
    direction = np.zeros(len(covariance))
    direction[d] = 1.0
    if len(free):
        information = asymptotic_information(spec, spec.vector(given.process))
        direction[free] = -np.linalg.lstsq(information[np.ix_(free, free)], information[free, d])[0]
    covariance[d] = covariance[:, d] = np.where(np.isnan(covariance.diagonal()), np.nan, 0.0)
    covariance[d, d] = 0.0
    return covariance + stderr**2 * np.outer(direction, direction)

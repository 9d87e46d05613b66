"""The methods of estimation: an estimator's checked arguments, and what is done with them."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfima._inference import exact, whittle
from skfima._inference.batch.block import MemoryFits
from skfima._inference.batch.estimates import BlockModel
from skfima._inference.data import RegressionData
from skfima._inference.degenerate import perfect_fit, require_length
from skfima._inference.estimate import Estimate, MethodKind
from skfima._inference.exact import Effort, ExactFits
from skfima._inference.selection.bound import (
    BoundedFits,
    BoundRule,
    automatic_bounds,
    fit_adaptive,
    under_bound,
)
from skfima._inference.selection.crossval import fit_cross_validated
from skfima._inference.selection.forms import searched_periods
from skfima._inference.selection.harmonics import with_harmonics
from skfima._inference.selection.polynomial import hidden_from_periodogram, with_demanded_mean
from skfima._input.seasons import SeasonRequest
from skfima._model.noise import bound_diffs
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._typing import Array
from skfima._warnings import Caller, PendingWarning, passing, using
from skfima.exceptions import Remedy

_LIKELIHOODS = {
    "ml": MethodKind.EXACT,
    "reml": MethodKind.RESTRICTED,
    "whittle": MethodKind.WHITTLE,
}


@dataclass(frozen=True)
class Method(ABC):
    spec: Specification

    @property
    @abstractmethod
    def kind(self) -> MethodKind:
        """How the method estimates d."""

    @property
    def handles_gaps(self) -> bool:
        return self.kind.is_exact

    @property
    def accepts_constant(self) -> bool:
        """Whether the method can fit a series that never varies."""
        return False

    @property
    def shows_progress(self) -> bool:
        """Whether the method shows its own progress bar, in place of a count of evaluations."""
        return False

    def for_check(self, estimate: Estimate) -> "Method":
        """The method that repeats this estimate without a few values. It shows no progress."""
        return self

    @abstractmethod
    def estimate(self, data: RegressionData) -> Estimate:
        """Fit a series that is long enough, and has noise in it."""

    @property
    def takes_blocks(self) -> bool:
        """Whether many series can share the work, through `estimate_block`."""
        return False

    def estimate_block(self, model: BlockModel) -> MemoryFits:
        """Estimate d for each series of a block, as `estimate` would."""
        raise NotImplementedError

    def hidden_powers(self, n_diffs: Array) -> Array:
        """The number of powers of time that an estimate from these differences is blind to."""
        return hidden_from_periodogram(n_diffs)

    def d_range_of(self, estimate: Estimate) -> tuple[float, float] | None:
        """The range in which this estimate's d maximised an exact likelihood, if it did."""
        return None

    def without_noise(self, estimate: Estimate) -> Estimate:
        """Add to a perfect fit whatever else this method reports."""
        return estimate

    @property
    def searches_seasonal_orders(self) -> bool:
        return False

    def worded(self, warning: PendingWarning, estimate: Estimate, caller: Caller) -> PendingWarning:
        """The warning, with the remedies that could change this method's estimate."""
        return warning.worded_for(caller)

    def more_terms(self, estimate: Estimate) -> tuple[Remedy, ...]:
        """The remedies for short memory that the model lacks."""
        if not (lagged := estimate.spec.periods):
            return (using("AutoARFIMA", "which chooses p and q"),)
        periods = sorted({*estimate.mean.seasons, *lagged})
        if set(lagged) <= set(searched_periods(dict.fromkeys(periods))):
            seasons = periods if len(periods) > 1 else periods[0]
            return (using("AutoARFIMA", "which chooses p and q", seasons=seasons),)
        return (passing(p=estimate.spec.p + 2),)

    def for_seasons(self, data: RegressionData, seasons: SeasonRequest) -> "Method":
        """The method to use, once the data have their harmonics."""
        return self

    @property
    def periods(self) -> tuple[int, ...]:
        """The periods of the seasonal lags that the method fits."""
        return self.spec.periods

    def periods_for(self, data: RegressionData, seasons: SeasonRequest) -> tuple[int, ...]:
        """The periods of the seasonal lags that `fit` would try on these data."""
        data = with_harmonics(data, seasons)
        if perfect_fit(data, self.spec):
            return self.periods
        require_length(data, self.spec)
        return self.for_seasons(data, seasons).periods

    def fit(self, data: RegressionData, seasons: SeasonRequest, caller: Caller) -> Estimate:
        """The estimate that the user gets, with its warnings worded for the caller."""
        data = with_harmonics(data.with_terms(data.mean, self.spec.seasonal_lags), seasons)
        if perfect := perfect_fit(data, self.spec):
            estimate = self.without_noise(perfect)
        else:
            require_length(data, self.spec)
            estimate = self.for_seasons(data, seasons).estimate(data)
        return dataclasses.replace(
            estimate,
            warnings=tuple(self.worded(warning, estimate, caller) for warning in estimate.warnings),
            method=self.kind,
            n_observed=data.n_observed,
        )


@dataclass(frozen=True)
class BoundedMethod(Method):
    """A likelihood method whose bound on d is given, adaptive or cross-validated."""

    rule: BoundRule

    @abstractmethod
    def fits(self, data: RegressionData) -> BoundedFits: ...

    def adaptive(self, data: RegressionData) -> Estimate:
        return fit_adaptive(self.fits(data), self.rule)

    def _fixed_bound(self, process: Process) -> float:
        d_max = self.rule.d_max
        return process.n_diffs + 0.5 if isinstance(d_max, str) else d_max

    def estimate(self, data: RegressionData) -> Estimate:
        if self.spec.d is None and self.rule.d_max == "auto":
            return self.adaptive(data)
        if self.spec.d is None and self.rule.d_max == "cv":
            return fit_cross_validated(data, self.fits, self.rule)
        d_max = self._fixed_bound(self.spec.without_memory())
        if bound_diffs(d_max) > data.most_diffs(self.spec.n_used_up):
            raise ValueError(
                f"The series is too short for d_max={d_max:g}, which takes {bound_diffs(d_max)} "
                "difference(s). Lower d_max, or use a longer series."
            )
        return under_bound(self.fits(data).below(d_max), d_max)

    def without_noise(self, estimate: Estimate) -> Estimate:
        return under_bound(estimate, self._fixed_bound(estimate.process))


@dataclass(frozen=True)
class ExactMethod(BoundedMethod):
    restricted: bool = False
    nested: Sequence[Process] = ()
    """Fits of smaller models, which this one must not end below."""
    effort: Effort = Effort.WHOLE

    @property
    def kind(self) -> MethodKind:
        return MethodKind.RESTRICTED if self.restricted else MethodKind.EXACT

    def estimate(self, data: RegressionData) -> Estimate:
        return with_demanded_mean(data, super().estimate(data))

    def d_range_of(self, estimate: Estimate) -> tuple[float, float] | None:
        assert estimate.d_max is not None
        return self.rule.d_min, estimate.d_max

    @property
    def takes_blocks(self) -> bool:
        return self.spec.has_only_d and not self.restricted and self.rule.d_max != "cv"

    def estimate_block(self, model: BlockModel) -> MemoryFits:
        rule, fits = self.rule, self.fits(model.block.data)
        if isinstance(rule.d_max, str):
            return model.exact(rule.d_min, automatic_bounds(fits, rule), rule.z)
        is_long_enough = bound_diffs(rule.d_max) <= fits.most_diffs
        return model.exact(rule.d_min, [rule.d_max] * is_long_enough)

    def hidden_powers(self, n_diffs: Array) -> Array:
        return n_diffs

    def fits(self, data: RegressionData) -> ExactFits:
        return ExactFits(
            data, self.spec, self.rule.d_min, self.restricted, self.nested, self.effort
        )


@dataclass(frozen=True)
class WhittleMethod(BoundedMethod):
    log_term: bool
    tests_bounds: bool
    """Whether the adaptive bound is found by BND or BFR, and not by the normal range."""

    @property
    def kind(self) -> MethodKind:
        return MethodKind.WHITTLE

    def fits(self, data: RegressionData) -> whittle.WhittleFits:
        return whittle.WhittleFits(data, self.spec, self.rule.d_min, self.log_term)

    def adaptive(self, data: RegressionData) -> Estimate:
        return super().adaptive(data) if self.tests_bounds else self.fits(data).in_normal_range()


@dataclass(frozen=True)
class StationaryMethod(Method):
    """A likelihood method for given differences, which are stationary over the whole range of d."""

    d_range: tuple[float, float]
    likelihood: str = "ml"
    """The likelihood to maximise: ``"ml"``, ``"reml"`` or ``"whittle"``."""
    nested: Sequence[Process] = ()
    effort: Effort = Effort.WHOLE
    n_diffs: int = 0

    @property
    def kind(self) -> MethodKind:
        return _LIKELIHOODS[self.likelihood]

    def estimate(self, data: RegressionData) -> Estimate:
        if self.kind is MethodKind.WHITTLE:
            return whittle.fit_whittle(
                data, self.spec, DRange(*self.d_range), self.n_diffs, log_term=False
            )
        likelihood = exact.ExactLikelihood(
            data, self.n_diffs, self.kind is MethodKind.RESTRICTED, self.effort
        )
        return likelihood.maximise(self.spec, self.d_range, self.nested)

    def d_range_of(self, estimate: Estimate) -> tuple[float, float] | None:
        return self.d_range if self.kind.is_exact else None

    @property
    def takes_blocks(self) -> bool:
        return self.spec.has_only_d and self.kind is not MethodKind.RESTRICTED

    def estimate_block(self, model: BlockModel) -> MemoryFits:
        if self.kind is MethodKind.WHITTLE:
            return model.whittle(self.d_range, self.n_diffs)
        found = model.exact(self.d_range[0], self.d_range[1:])
        found.d_max[:] = np.nan  # the range is the model's own, and not a bound that was chosen
        return found

    def hidden_powers(self, n_diffs: Array) -> Array:
        return 0 * n_diffs if self.kind.is_exact else super().hidden_powers(n_diffs)

"""An estimate of d with no model around it, for one series or for each of many."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from skfima._fitted.blocks import FIELDS, BlockFit, takes_blocks
from skfima._fitted.many import Columns, Job
from skfima._fitted.plan import Plan
from skfima._fitted.result import FitResult
from skfima._fitted.training import Training
from skfima._inference.batch.block import MemoryFit
from skfima._inference.semiparametric.reading import read_data
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima._input.series import read_rows
from skfima._input.values import as_series
from skfima._typing import Array
from skfima._warnings import PendingWarning
from skfima.exceptions import ShortSeriesWarning

# A trial series of this length is too short for no usual argument.
AMPLE_LENGTH = 4_096


@dataclass(frozen=True)
class MemoryTask:
    """The `Task` of the functions in `skfima.memory`. Its ``warnings`` are tuples, or None."""

    plan: Plan

    def estimate(self, y: Any) -> MemoryFit:
        """Estimate d, with the warnings that the matching estimator would give."""
        plan, method = self.plan, self.plan.method
        data = read_data(y, plan.caller.name, plan.trend, plan.seasons)
        if isinstance(method, TwoStepMethod):
            found = method.first_estimate(data)
            estimate = method.completed(data, found) if plan.checks else None
        else:
            estimate = dataclasses.replace(method.estimate(data), method=method.kind)
            found = MemoryFit(
                estimate.d, estimate.d_stderr, estimate.n_diffs, None, estimate.warnings
            )
        warnings = self._worded(found.warnings)
        if estimate and plan.checks:
            training = Training.of(read_rows(None, y), plan.scale)
            result = FitResult(training, dataclasses.replace(estimate, warnings=warnings))
            warnings = plan.review(result).warnings()
        return dataclasses.replace(found, warnings=warnings)

    def _worded(self, warnings: tuple[PendingWarning, ...]) -> tuple[PendingWarning, ...]:
        return tuple(warning.worded_for(self.plan.caller) for warning in warnings)

    @property
    def takes_blocks(self) -> bool:
        return takes_blocks(self.plan)

    def alone(self, X: Any, y: Any) -> dict[str, Any]:
        if np.isnan(as_series("y", y)).all():  # land on a map of the sea is no failure
            return {}
        found = self.estimate(y)
        numbers = found.d, found.stderr, found.n_diffs, found.bandwidth or np.nan
        return dict(zip(FIELDS, numbers, strict=True), warnings=found.warnings)

    def together(self, X: Any, y: Any, values: Array) -> Columns | None:
        fit = BlockFit.of(self.plan, read_rows(None, y), values)
        return fit.memory() if fit else None

    def run(self, job: Job) -> Columns:
        """The `FIELDS`, the ``warnings`` and the ``error`` of every series."""
        count = len(job.collection)
        blank = {name: np.full(count, np.nan) for name in FIELDS}
        return blank | {"warnings": np.full(count, None)} | job.run(self)

    def counted_warnings(
        self, columns: Columns, name_of: Callable[[int], str]
    ) -> list[PendingWarning]:
        """One warning of each class, which counts the series and quotes the first."""
        counts: dict[type[Warning], list[int]] = {}
        own = columns["warnings"]
        for position in np.flatnonzero(own.astype(bool)).tolist():
            for category in dict.fromkeys(warning.category for warning in own[position]):
                counts.setdefault(category, []).append(position)

        def tally(positions: Any) -> str:
            return (
                f"For {len(positions):,} of {len(own):,} series; the first, {name_of(positions[0])}"
            )

        counted = []
        for category, positions in counts.items():
            first = next(each for each in own[positions[0]] if each.category is category)
            first = first.worded_for(self.plan.caller)
            counted.append(first._replace(fact=f"{tally(positions)}: {first.fact}"))
        errors = columns["error"]
        if len(failed := np.flatnonzero(errors.astype(bool))):
            cause = errors[failed[0]].partition(": ")[2]
            fact = f"The estimate is NaN. {tally(failed)}: {cause}"
            counted.append(PendingWarning(ShortSeriesWarning, fact))
        return counted


def try_arguments(plan: Plan, length: int) -> None:
    """Raise the error of an argument that fails on white noise of this length.

    A method that finds d first checks its arguments against the series. Without this trial, a bad
    one would be the error of each of many series.
    """
    if isinstance(plan.method, TwoStepMethod):
        noise = np.random.default_rng(0).standard_normal(length)
        plan.method.first_estimate(read_data(noise, plan.caller.name, plan.trend))

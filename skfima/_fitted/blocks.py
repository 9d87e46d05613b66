"""The path of a fit for a block of series, which ends in a column for each figure."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from skfima._fitted.checks.screen import may_misfit
from skfima._fitted.checks.summer_time import clock_change
from skfima._fitted.many import UNCHECKED, Columns
from skfima._fitted.parameters import coefficient_names
from skfima._fitted.plan import Plan
from skfima._fitted.tests_of_mean import TREND_COLUMNS, CoefficientLaws
from skfima._fitted.training import Training
from skfima._inference.batch.block import Block, MemoryFits
from skfima._inference.batch.estimates import BlockFits, BlockModel
from skfima._inference.degenerate import left_out, require_length
from skfima._inference.integrated.noise import noises_of_block
from skfima._inference.selection.harmonics import with_harmonics
from skfima._input.calendar.timeline import read_labels
from skfima._input.seasons import read_seasons
from skfima._input.series import Rows
from skfima._model.mean import MeanTerms
from skfima._model.scales import BoxCox
from skfima._typing import Array
from skfima._warnings import class_names

FIELDS = ("d", "stderr", "n_diffs", "bandwidth")
"""The fields of `skfima.memory.MemoryEstimate`."""


FIGURES = ("d_max", "n_diffs", "n_obs", "loglik", "warnings", "error", "hurst", "model")
"""The columns of `skfima.fit_many` that follow the parameters."""


def parameter_columns(name: str, value: Any, stderr: Any) -> dict[str, Any]:
    """A parameter's two columns. A regressor is marked if one of the `FIGURES` has its name."""
    name = f"{name} (regressor)" if name in (*FIGURES, *TREND_COLUMNS, UNCHECKED) else name
    return {name: value, f"{name}_stderr": stderr}


def takes_blocks(plan: Plan) -> bool:
    """Whether series can share the work of this plan."""
    is_plain = plan.shocks.is_plain and not (plan.is_robust or isinstance(plan.scale, BoxCox))
    return plan.method.takes_blocks and is_plain


@dataclass(frozen=True)
class BlockFit:
    """A plan, applied to a block. A series whose d is NaN is left to `Plan.fit`."""

    plan: Plan
    training: Training
    model: BlockModel

    @classmethod
    def of(cls, plan: Plan, rows: Rows, values: Array) -> "BlockFit | None":
        """Prepare series that differ from these rows only in their ``values``.

        Return None if they cannot share the work after all: their index has gaps or is out of
        order, each has to choose its own harmonics, or each gets a warning about the clocks.
        """
        training = Training.of(rows, plan.scale, plan.events)
        seasons = read_seasons(plan.seasons, training.grid.timeline)
        data = training.data(MeanTerms(plan.trend))
        is_in_order = read_labels(rows.index)[1] is None
        is_whole = data.n_observed == len(data.differenced(0).y) == values.shape[1]
        if None in seasons.counts.values() or not (is_in_order and is_whole):
            return None
        data = with_harmonics(data, seasons)
        if clock_change(training.grid.timeline, data.mean.seasons):
            return None
        require_length(data, plan.method.spec)
        return cls(plan, training, BlockModel(Block(data, values), plan.method.spec))

    @cached_property
    def _found(self) -> MemoryFits:
        return self.plan.method.estimate_block(self.model)

    @cached_property
    def _completed(self) -> BlockFits:
        """The rest of each model."""
        method, model, found = self.plan.method, self.model, self._found
        fits = model.completed(found, method.hidden_powers(found.n_diffs), method.kind.is_exact)
        for n_diffs, rows in model.by_differences(fits.found.d):
            process = model.likelihood(n_diffs).process(n_diffs)
            if left_out(model.block.data, process, self.training.regressors):
                fits.found.d[rows] = np.nan
        return fits

    def _unchecked(self) -> Array:
        """A mask of the series whose warnings a single fit has to give."""
        if not self.plan.checks:
            return np.zeros(len(self.model.block), bool)
        fits, is_white = self._completed, self.plan.method.kind.models_short_memory
        training = self.training
        of_variance = training.variance_periods(
            read_seasons(self.plan.seasons, training.grid.timeline)
        )
        flagged = may_misfit(self.model, fits, training.periods, of_variance, is_white)
        return flagged | np.isnan(fits.found.d)

    def memory(self) -> Columns:
        """The estimates of d. The rest of the model is fitted only if the check needs it."""
        found, warnings = self._found, np.full(len(self.model.block), None)
        for row, own in found.warnings.items():
            warnings[row] = own
        numbers = {name: getattr(found, name) for name in FIELDS}
        return numbers | {"warnings": warnings, UNCHECKED: self._unchecked()}

    def _trend_tests(self) -> Columns:
        """The test of each trend, or NaN where only a single fit can give it."""
        model, d = self.model, self._completed.found.d
        columns = {name: np.full(len(d), np.nan) for name in TREND_COLUMNS}
        trend = model.block.data.mean.labels.index("trend")
        for _, rows in model.by_differences(d):
            noises = noises_of_block(model, rows, d[rows])
            is_lost = model.likelihood(0).sample.identified & ~noises.sample.identified
            if not is_lost[trend:].any():
                is_settled = ~noises.is_pressed(model.spec)
                for name, values in CoefficientLaws.of(noises, trend).trend_columns().items():
                    columns[name][rows[is_settled]] = values[is_settled]
        return columns

    def table(self, tests_trend: bool = False) -> Columns:
        """The columns of `skfima.fit_many`."""
        fits, spec, data = self._completed, self.model.spec, self.model.block.data
        found, tests = fits.found, self._trend_tests() if tests_trend else {}
        is_settled = ~np.isnan(found.d + tests.get("trend_pvalue", 0.0))
        columns = {"d": np.where(is_settled, found.d, np.nan), "d_stderr": found.stderr} | tests
        names = coefficient_names(
            spec, data.mean, self.training.regressors, self.training.events.labels
        )
        for name, values, stderr in zip(
            names, fits.coefficients, fits.coefficient_stderr, strict=True
        ):
            if not np.isnan(values[is_settled]).all():
                columns |= parameter_columns(name, values, stderr)
        warnings, hurst = np.full(len(found.d), "", object), np.full(len(found.d), np.nan)
        for row, own in found.warnings.items():
            warnings[row] = class_names(own)
        hurst[is_settled] = [spec.noise(d).hurst for d in found.d[is_settled].tolist()]
        return columns | {
            "sigma2": fits.sigma2,
            "sigma2_stderr": fits.sigma2_stderr,
            "d_max": found.d_max,
            "n_diffs": found.n_diffs,
            "n_obs": np.full(len(found.d), data.n_observed),
            "loglik": fits.loglik,
            "warnings": warnings,
            "hurst": hurst,
            UNCHECKED: self._unchecked(),
        }

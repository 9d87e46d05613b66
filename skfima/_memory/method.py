"""The method of the estimators that find d first, and the ARMA part with d held there."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

from skfima._fitting.estimate import Estimate
from skfima._fitting.methods import Method
from skfima._fitting.two_step import fit_given_d
from skfima._likelihood.data import RegressionData
from skfima._memory.result import MemoryFit


@dataclass(frozen=True)
class TwoStepMethod(Method):
    name: str
    find_d: Callable[[RegressionData], MemoryFit]
    has_bandwidth: bool = True
    own_exponent: tuple[str, float] = ("d", 0.0)

    @property
    def exponent(self) -> tuple[str, float]:
        return self.own_exponent

    @property
    def description(self) -> str:
        return self.name

    @property
    def models_short_memory(self) -> bool:
        return False

    def estimate(self, data: RegressionData) -> Estimate:
        found = self.find_d(data)
        estimate = fit_given_d(data, self.spec, found.d, found.stderr, found.n_diffs)
        warnings = found.warnings + estimate.warnings
        return dataclasses.replace(
            estimate, warnings=warnings, bandwidth=found.bandwidth, windows=found.windows
        )

    def without_noise(self, estimate: Estimate) -> Estimate:
        return dataclasses.replace(estimate, bandwidth=0 if self.has_bandwidth else None)

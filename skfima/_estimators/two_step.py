"""The base of the estimators that find d first, and the ARMA part with d held there."""

import dataclasses

from skfima._estimators.base import LongMemoryRegressor
from skfima._fitting.estimate import Estimate
from skfima._fitting.space import Specification
from skfima._fitting.two_step import fit_given_d
from skfima._likelihood.data import RegressionData
from skfima._memory.result import Finding


class TwoStepRegressor(LongMemoryRegressor):
    def _find_d(self, data: RegressionData) -> Finding:
        raise NotImplementedError

    def _estimate(self, data: RegressionData, template: Specification) -> Estimate:
        found, notes = self._find_d(data)
        estimate = fit_given_d(data, template, found.d, found.stderr, found.n_diffs)
        details = {} if found.bandwidth is None else {"bandwidth": found.bandwidth}
        return dataclasses.replace(estimate, notes=notes + estimate.notes, details=details)


class BandwidthRegressor(TwoStepRegressor):
    @property
    def bandwidth_(self) -> int:
        """The number of frequencies that were used."""
        return self._detail("bandwidth")

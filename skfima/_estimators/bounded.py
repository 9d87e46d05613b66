"""What ARFIMA and Whittle share: a bound on d that is given, adaptive or cross-validated."""

import dataclasses
from typing import Any

from skfima._estimators.attributes import HasBound, HasModes
from skfima._estimators.base import LongMemoryRegressor
from skfima._fitting.bound import under_bound, usable_bounds
from skfima._fitting.crossval import fit_cross_validated
from skfima._fitting.estimate import Estimate
from skfima._fitting.space import Specification
from skfima._input.parameters import check_choice, check_real
from skfima._input.splits import check_cv, time_folds
from skfima._likelihood.data import RegressionData
from skfima._limits import MAX_D
from skfima._process.model import bound_diffs, stationary_diffs


class BoundedRegressor(HasBound, HasModes, LongMemoryRegressor):
    d: float | None
    d_max: Any
    d_min: float
    cv: Any

    def _fit_below(self, data: RegressionData, template: Specification, d_max: float) -> Estimate:
        raise NotImplementedError

    def _fit_adaptive(self, data: RegressionData, template: Specification) -> Estimate:
        raise NotImplementedError

    def _is_rising(self, data: RegressionData, estimate: Estimate, d_max: float) -> bool:
        raise NotImplementedError

    def _with_d(self, template: Specification) -> Specification:
        """Check the arguments about d, and hold it if it is given."""
        check_cv(self.cv)
        d_min = check_real("d_min", self.d_min, -MAX_D, 3.0)
        d = None if self.d is None else check_real("d", self.d, -MAX_D, MAX_D, strict=True)
        if isinstance(self.d_max, str):
            check_choice("d_max, if it is not a number,", self.d_max, ("auto", "cv"))
        else:
            name, lowest = ("d_min", d_min) if d is None else ("d", d)
            if check_real("d_max", self.d_max, -MAX_D, MAX_D) <= lowest:
                raise ValueError(
                    f"d_max={self.d_max:g} must be above {name}={lowest:g}. Raise d_max, or leave "
                    "it at 'auto'."
                )
        return dataclasses.replace(template, d=d)

    def _estimate(self, data: RegressionData, template: Specification) -> Estimate:
        if not isinstance(self.d_max, str):
            d_max = float(self.d_max)
        elif template.d is not None:
            d_max = stationary_diffs(template.d) + 0.5
        elif self.d_max == "auto":
            return self._fit_adaptive(data, template)
        else:
            return self._fit_cross_validated(data, template)
        if bound_diffs(d_max) > data.most_diffs(template.n_free + 1):
            raise ValueError(
                f"The series is too short for d_max={d_max:g}, which takes {bound_diffs(d_max)} "
                "difference(s). Lower d_max, or use a longer series."
            )
        return under_bound(self._fit_below(data, template, d_max), d_max)

    def _fit_cross_validated(self, data: RegressionData, template: Specification) -> Estimate:
        bounds = usable_bounds(data, template, self.d_min)
        fewest = len(data.design) + 2 * (template.n_free + 1) + 3 * bound_diffs(bounds[-1]) + 1
        return fit_cross_validated(
            data,
            bounds,
            time_folds(self.cv, data.y, fewest),
            lambda part, bound: self._fit_below(part, template, bound),
            lambda estimate, bound: self._is_rising(data, estimate, bound),
        )

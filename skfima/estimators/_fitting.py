"""What every estimator does with its `Plan`: make it, fit by it, and take on the result."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any

from sklearn.utils.validation import validate_data

from skfima._fitted.plan import OF_ROWS, Plan
from skfima._fitted.result import FitResult
from skfima._fitted.storage.estimators import Stored, fit_of, redrafting, set_fit
from skfima._inference.estimate import MethodKind
from skfima._inference.methods import Method
from skfima._inference.variance.choice import ShockRequest
from skfima._input.events import read_events
from skfima._input.parameters import check_choice, check_real
from skfima._input.seasons import read_seasons
from skfima._input.series import Rows
from skfima._model.mean import TREND_NAMES
from skfima._model.scales import BoxCox, Scale
from skfima._warnings import Caller, emit_warnings
from skfima.estimators._arguments import shock_request


class Planned(Stored):
    """An estimator whose arguments make a `Plan`. A subclass has to supply `_method`."""

    trend: str
    seasons: Any = None
    events: Any = None
    boxcox: Any = None
    variance: Any = None
    dist: str = "normal"
    cov_type: str = "observed"

    def _method(self) -> Method:
        """Check the arguments, and say what is to be estimated, and how."""
        raise NotImplementedError

    def _trend(self) -> str:
        """Check ``trend``, and return the trend that the fit begins with."""
        return check_choice("trend", self.trend, tuple(TREND_NAMES))

    def _scale(self) -> Scale:
        """Check ``boxcox``, and return the scale that the fit begins with."""
        if self.boxcox is None:
            return Scale()
        return BoxCox(check_real("boxcox, a power such as 0 for logarithms,", self.boxcox, 0, 2))

    def _shocks(self) -> ShockRequest:
        return shock_request(self.variance, self.dist)

    def _plan(self) -> Plan:
        trend, scale, _ = self._trend(), self._scale(), read_seasons(self.seasons)
        is_robust = check_choice("cov_type", self.cov_type, ("observed", "robust")) == "robust"
        names = _argument_names(type(self).__init__)
        caller = Caller(type(self).__name__, {name: getattr(self, name, None) for name in names})
        verbose = bool(getattr(self, "verbose", False))
        method, shocks = self._method(), self._shocks()
        if method.kind is MethodKind.WHITTLE and not shocks.is_plain:
            raise ValueError(
                "variance and dist need the exact likelihood. Pass method='ml', or leave them out."
            )
        return Plan(
            method,
            trend,
            self.seasons,
            scale,
            is_robust,
            verbose,
            caller,
            shocks=shocks,
            events=read_events(self.events),
        )


def plan_of(estimator: Planned) -> Plan:
    """The estimator's checked arguments. A wrong one raises an error."""
    return estimator._plan()  # noqa: SLF001  (the one caller, beside the class)


def fit_quietly(estimator: Planned, rows: Rows, checks: bool = True) -> FitResult:
    """Fit the estimator, and leave its warnings in the result."""
    result = dataclasses.replace(plan_of(estimator), checks=checks).fit(rows)
    with redrafting(estimator) as draft:
        if rows.X is None:
            vars(draft).pop("feature_names_in_", None)
            draft.n_features_in_ = 0
        else:
            validate_data(draft, rows.X, skip_check_array=True)
        set_fit(draft, result)
    return result


def take_rows(estimator: Planned, result: FitResult, first_new: int) -> None:
    """Give a fitted estimator this result, which has other rows, and emit what is new about them.

    The warnings come first, so that one which the caller has made an error changes nothing.
    """
    known = fit_of(estimator).estimate.warnings
    if not first_new:  # another series is told afresh of what is wrong with its rows
        known = [warning for warning in known if warning.category not in OF_ROWS]
    result = plan_of(estimator).checked(result, first_new)
    emit_warnings(warning for warning in result.estimate.warnings if not warning.is_among(known))
    set_fit(estimator, result)


@functools.lru_cache(maxsize=64)
def _argument_names(constructor: Callable[..., None]) -> tuple[str, ...]:
    """The names that ``get_params`` would look up afresh, which is slow beside a short fit."""
    return tuple(inspect.signature(constructor).parameters)[1:]

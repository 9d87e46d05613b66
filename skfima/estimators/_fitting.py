"""From an estimator's arguments and its rows to all that it learns."""

import contextlib
import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

from sklearn.utils.validation import validate_data
from tqdm.auto import tqdm

from skfima._fitted.checks.review import Review, new_misfit
from skfima._fitted.result import FitResult
from skfima._fitted.storage.estimators import fit_of, redrafting, set_fit
from skfima._fitted.training import Training
from skfima._inference.data import RegressionData
from skfima._inference.degenerate import left_out
from skfima._inference.methods import Method
from skfima._input.parameters import check_choice, check_real
from skfima._input.seasons import SeasonRequest, read_seasons
from skfima._input.series import Rows, require_no_gaps, require_variation
from skfima._model.mean import MeanTerms
from skfima._model.scales import BoxCox, Scale
from skfima._warnings import Caller, emit_warnings
from skfima.exceptions import CollinearityWarning


def method_of(estimator: Any) -> Any:
    """The estimator's `Method`; an error if one of its arguments is wrong."""
    _trend_of(estimator), scale_of(estimator), read_seasons(estimator.seasons)
    check_choice("cov_type", estimator.cov_type, ("observed", "robust"))
    return estimator._method()  # noqa: SLF001  (the hook that each estimator supplies)


def _trend_of(estimator: Any) -> str:
    return estimator._trend()  # noqa: SLF001  (the same)


def scale_of(estimator: Any) -> Scale:
    if estimator.boxcox is None or (estimator._averages_scales and estimator.boxcox == "auto"):  # noqa: SLF001
        return Scale()
    return BoxCox(check_real("boxcox, a power such as 0 for logarithms,", estimator.boxcox, 0, 2))


@contextlib.contextmanager
def counting(estimator: Any, data: RegressionData, is_wanted: bool = True) -> Iterator[None]:
    """Show the evaluations of the likelihood of these data, if the estimator is verbose."""
    if not (is_wanted and getattr(estimator, "verbose", False)):
        yield
        return
    with tqdm(desc=type(estimator).__name__, unit=" evaluations") as bar:
        data.on_evaluation = bar.update
        try:
            yield
        finally:
            data.on_evaluation = None


def learn(estimator: Any, rows: Rows) -> FitResult:
    """The estimate by the estimator's `Method`."""
    method, training = method_of(estimator), Training.of(rows, scale_of(estimator))
    require_variation(training.y)
    mean, name = MeanTerms(_trend_of(estimator)), type(estimator).__name__
    seasons = read_seasons(estimator.seasons, training.grid.timeline)

    def fit(training: Training) -> FitResult:
        data = training.data(mean)
        if not method.handles_gaps:
            require_no_gaps(data.y, f"{name} by {method.description}")
        with counting(estimator, data, not method.shows_progress):
            return FitResult(training, method.fit(data, seasons, caller_of(estimator, training)))

    result = on_its_grid(fit, training, method, mean, seasons)
    return result.with_robust_errors() if estimator.cov_type == "robust" else result


def on_its_grid(
    fit: Callable[[Training], FitResult],
    training: Training,
    method: Method,
    mean: MeanTerms,
    seasons: SeasonRequest,
) -> FitResult:
    """The result of ``fit``, on a grid that holds the closed slots only if it has seasonal lags.

    A method that weighs such lags fits all its models on their grid, and so on the same
    observations. If it keeps none of them, it starts afresh without the closed slots.
    """
    result = fit(training.for_lags(_period_to_try(training, method, mean, seasons)))
    if len(result.training.grid.closed) and not result.lag_period:
        result = fit(training)
    final = result.training.for_lags(result.lag_period)  # later rows may have closed slots
    return result if final is result.training else dataclasses.replace(result, training=final)


def _period_to_try(
    training: Training, method: Method, mean: MeanTerms, seasons: SeasonRequest
) -> int:
    """The period of the method's seasonal lags. A search is asked only where slots are closed."""
    if method.searches_seasonal_orders:
        for period in seasons.counts:
            if isinstance(period, int) and len((spread := training.for_lags(period)).grid.closed):
                return method.period_for(spread.data(mean), seasons)
    return method.period


def checked(estimator: Any, result: FitResult, first_new: int | None = None) -> FitResult:
    """The result with the warnings that its rows deserve: the last step of fit, update and apply.

    ``first_new`` is the position of the first row that the estimate was not made from. If there
    is none, the estimate is new, and it is checked for every kind of misfit.
    """
    estimate = result.estimate
    warnings = (
        *(warning for warning in estimate.warnings if warning.category is not CollinearityWarning),
        *left_out(result.data, estimate.process, result.training.regressors),
    )
    if first_new is not None:
        misfit = new_misfit(result, caller_of(estimator, result.training), first_new)
        return result.amended(warnings=(*warnings, *(w for w in misfit if w not in warnings)))
    result = result.amended(warnings=warnings)
    return result.amended(warnings=_review(estimator, result).warnings())


def fit_quietly(estimator: Any, rows: Rows) -> FitResult:
    """Fit the estimator, and leave its warnings in the result."""
    result = checked(estimator, estimator._learn(rows))  # noqa: SLF001  (a hook, as above)
    with redrafting(estimator) as draft:
        if rows.X is None:
            vars(draft).pop("feature_names_in_", None)
            draft.n_features_in_ = 0
        else:
            validate_data(draft, rows.X, skip_check_array=True)
        set_fit(draft, result)
    return result


def take_rows(estimator: Any, result: FitResult, first_new: int) -> None:
    """Give a fitted estimator this result, which has other rows, and emit what is new about them.

    The warnings come first, so that one which the caller has made an error changes nothing.
    """
    known = [warning.message for warning in fit_of(estimator).estimate.warnings]
    result = checked(estimator, result, first_new)
    emit_warnings(
        warning
        for warning in result.estimate.warnings
        if warning.message not in known
        or (warning.category is CollinearityWarning and not first_new)
    )
    set_fit(estimator, result)


def review_of(estimator: Any) -> Review:
    """The review of a fitted estimator."""
    return _review(estimator, fit_of(estimator))


def _review(estimator: Any, result: FitResult) -> Review:
    seasons = read_seasons(estimator.seasons, result.training.grid.timeline)
    return Review(result, method_of(estimator), seasons, caller_of(estimator, result.training))


def caller_of(estimator: Any, training: Training) -> Caller:
    """The estimator's name and arguments. ``boxcox`` is of use only for a positive series."""
    names = _argument_names(type(estimator).__init__)
    caller = Caller(type(estimator).__name__, {k: getattr(estimator, k, None) for k in names})
    return caller.without("boxcox") if (training.y <= 0).any() else caller


@functools.lru_cache(maxsize=64)
def _argument_names(constructor: Callable[..., None]) -> tuple[str, ...]:
    """The names that ``get_params`` would look up afresh, which is slow beside a short fit."""
    return tuple(inspect.signature(constructor).parameters)[1:]

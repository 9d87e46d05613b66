"""From an estimator's arguments and its rows to all that it learns."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

from sklearn.utils.validation import validate_data
from tqdm.auto import tqdm

from skfima._fitting.methods import Method
from skfima._input.parameters import check_choice, check_real
from skfima._input.seasons import SeasonRequest, read_seasons
from skfima._input.series import Rows, require_no_gaps, require_variation
from skfima._likelihood.data import RegressionData
from skfima._likelihood.mean import MeanTerms
from skfima._misfit.review import Review
from skfima._results.result import FitResult
from skfima._results.scales import BoxCox, Scale
from skfima._results.training import Training
from skfima._storage.estimators import fit_of, set_fit
from skfima._warnings import Caller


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
    """The estimate by the estimator's `Method`, checked for misfit."""
    method, training = method_of(estimator), Training.of(rows, scale_of(estimator))
    require_variation(training.y)
    data, name = training.data(MeanTerms(_trend_of(estimator))), type(estimator).__name__
    seasons = read_seasons(estimator.seasons, training.grid.timeline)
    if not method.handles_gaps:
        require_no_gaps(data.y, f"{name} by {method.description}")
    with counting(estimator, data, not method.shows_progress):
        estimate = method.fit(data, seasons, training.regressors, caller_of(estimator, training))
    result = FitResult(training, estimate)
    if estimator.cov_type == "robust":
        result = result.with_robust_errors()
    return reviewed(estimator, result, method, seasons)


def reviewed(
    estimator: Any, result: FitResult, method: Method, seasons: SeasonRequest
) -> FitResult:
    review = Review(result, method, seasons, caller_of(estimator, result.training))
    return result.amended(warnings=review.warnings())


def fit_quietly(estimator: Any, rows: Rows) -> FitResult:
    """Fit the estimator, and leave its warnings in the result."""
    result = estimator._learn(rows)  # noqa: SLF001  (a hook, as above)
    if rows.X is None:
        if hasattr(estimator, "feature_names_in_"):
            del estimator.feature_names_in_
        estimator.n_features_in_ = 0
    else:
        validate_data(estimator, rows.X, skip_check_array=True)
    set_fit(estimator, result)
    return result


def review_of(estimator: Any) -> Review:
    """Of a fitted estimator."""
    result = fit_of(estimator)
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

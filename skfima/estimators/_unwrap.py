"""Arguments that must be estimators of ours."""

from typing import Any

from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline

from skfima._fitted.result import FitResult
from skfima._fitted.storage.estimators import fit_of
from skfima.estimators._base import LongMemoryRegressor


def result_of(model: Any, *, unwrap: bool = True) -> FitResult:
    """The fit of a model, or of its final estimator as `estimator_of` finds it."""
    return fit_of(estimator_of(model, unwrap=unwrap))


def estimator_of(model: Any, *, unwrap: bool = True) -> LongMemoryRegressor:
    """The model itself; for a pipeline or a search, its final estimator.

    A frozen estimator is opened even without ``unwrap``, because it does not transform the data.
    """
    while not isinstance(model := unfrozen(model), LongMemoryRegressor):
        if unwrap and isinstance(model, Pipeline):
            model = model[-1]
        elif unwrap and hasattr(model, "best_estimator_"):
            model = model.best_estimator_
        else:
            remedy = (
                "Pass the estimator inside it, as pipeline[-1] or search.best_estimator_, and mind "
                "that it knows only the transformed data."
                if hasattr(model, "fit")
                else "Fit one to the series, and pass that."
            )
            raise TypeError(
                "This needs a fitted skfima estimator, such as ARFIMA().fit(y); got "
                f"{type(model).__name__}. {remedy}"
            )
    return model


def unfrozen(model: Any) -> Any:
    """The estimator inside a ``FrozenEstimator``, and any other argument as it is."""
    return unfrozen(model.estimator) if isinstance(model, FrozenEstimator) else model


def unfitted_copy(estimator: Any) -> LongMemoryRegressor:
    """A clone of an ``estimator`` argument."""
    if not isinstance(estimator, LongMemoryRegressor):
        raise TypeError(f"estimator must be one of skfima's, such as ARFIMA(); got {estimator!r}.")
    return clone(estimator)

"""The state of a pickled estimator."""

import contextlib
import numbers
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import TimeSeriesSplit

from skfima._fitted.storage.grids import State, decode_array, encode_array

FORMAT = 3


class Stored:
    """A mixin that holds one immutable fit, and pickles as plain data.

    The state is ``{"format", "params", "fit", "other"}``. It has no cache and no private class.
    """

    _earlier_arguments: ClassVar[Sequence[tuple[str, Any]]] = ()
    """The values of later arguments with which an estimator stored before them fits as it did."""

    def _encode_fit(self) -> State:
        raise NotImplementedError

    def _decode_fit(self, state: State, version: int) -> Any:
        raise NotImplementedError

    def _derive(self, fit: Any) -> dict[str, Any]:
        """Attributes that are made anew from each fit, and so are not stored."""
        return {}

    def __sklearn_is_fitted__(self) -> bool:
        return "_fit_result" in vars(self)

    def __getstate__(self) -> State:
        params = self.get_params(deep=False)  # type: ignore[attr-defined]
        derived = vars(self).get("_fit_derived", {})
        other = {
            key: value
            for key, value in vars(self).items()
            if key not in {*params, "_fit_result", "_fit_derived"}
            and not (key in derived and derived[key] is value)
        }
        return {
            "format": FORMAT,
            "params": {key: _encode(value) for key, value in params.items()},
            "fit": self._encode_fit() if "_fit_result" in vars(self) else None,
            "other": {key: _encode(value) for key, value in other.items()},
        }

    def __setstate__(self, state: State) -> None:
        check_format(type(self).__name__, state)
        # An argument that a later release adds takes its default, unless that changes the fit.
        params = {key: _decode(value) for key, value in state["params"].items()}
        type(self).__init__(self, **dict(self._earlier_arguments) | params)
        other = {key: _decode(value) for key, value in state["other"].items()}
        vars(self).update(other)
        if state["fit"] is not None:
            set_fit(self, self._decode_fit(state["fit"], state["format"]))
            vars(self).update(other)  # a subclass's own values win over derived ones


def fit_of(estimator: Any) -> Any:
    """What the estimator has learnt."""
    if "_fit_result" not in vars(estimator):
        raise NotFittedError(f"This {type(estimator).__name__} is not fitted yet. Call fit first.")
    return vars(estimator)["_fit_result"]


def set_fit(estimator: Stored, fit: Any) -> None:
    """Swap in what the estimator has learnt, in one step."""
    derived = estimator._derive(fit)  # noqa: SLF001  (the one caller, beside the class)
    vars(estimator).update(derived, _fit_result=fit, _fit_derived=derived)


@contextlib.contextmanager
def redrafting(estimator: Any) -> Iterator[Any]:
    """A stand-in to change, whose attributes then replace the estimator's in one step.

    An error or an interruption therefore leaves the old model or the new one, and never a mixture.
    """
    draft = object.__new__(type(estimator))
    vars(draft).update(vars(estimator))
    yield draft
    estimator.__dict__ = vars(draft)


def check_format(name: str, state: State) -> None:
    if state.get("format") not in range(1, FORMAT + 1):
        raise ValueError(
            f"This {name} was saved in format {state.get('format')}, and this version of skfima "
            f"reads formats up to {FORMAT}. Upgrade skfima to load a newer format."
        )


def _encode(value: Any) -> Any:
    """Plain data for the usual arguments. Objects of the user's own are pickled as they are."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return {"encoded": "objects", "value": value.tolist()}
        return {"encoded": "array", "value": encode_array(value)}
    if type(value) is TimeSeriesSplit:
        names = ("n_splits", "max_train_size", "test_size", "gap")
        return {"encoded": "split", "value": {key: _encode(getattr(value, key)) for key in names}}
    if type(value) in (list, tuple):
        return type(value)(map(_encode, value))
    if type(value) is dict and all(isinstance(key, numbers.Real) for key in value):
        return {_encode(key): _encode(item) for key, item in value.items()}
    return value


def _decode(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_decode, value))
    match value:
        case {"encoded": "objects", "value": items}:
            return np.array(items, dtype=object)
        case {"encoded": "array", "value": array}:
            return decode_array(array)
        case {"encoded": "split", "value": arguments}:
            return TimeSeriesSplit(**arguments)
    return value

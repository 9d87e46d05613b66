"""The state of a pickled estimator."""

from typing import Any

import numpy as np
from sklearn.model_selection import TimeSeriesSplit

from skfima._storage.grids import decode_array, encode_array

FORMAT = 1

_DERIVED = {"_fit_result", "best_estimator_"}  # rebuilt from the "fit" part of the state


class Stored:
    """Pickles as ``{"format", "params", "fit", "other"}``, with no cache and no private class."""

    def _encode_fit(self) -> dict[str, Any]:
        raise NotImplementedError

    def _decode_fit(self, state: dict[str, Any]) -> None:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        params = self.get_params(deep=False)  # type: ignore[attr-defined]
        other = {key: value for key, value in vars(self).items() if key not in {*params, *_DERIVED}}
        return {
            "format": FORMAT,
            "params": {key: _encode(value) for key, value in params.items()},
            "fit": self._encode_fit() if "_fit_result" in vars(self) else None,
            "other": {key: _encode(value) for key, value in other.items()},
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(type(self).__name__, state)
        # An argument that a later release adds takes its default.
        type(self).__init__(self, **{key: _decode(value) for key, value in state["params"].items()})
        vars(self).update({key: _decode(value) for key, value in state["other"].items()})
        if state["fit"] is not None:
            self._decode_fit(state["fit"])


def check_format(name: str, state: dict[str, Any]) -> None:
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

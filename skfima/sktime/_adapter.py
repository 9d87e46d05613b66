"""What the adapters share."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, ClassVar, Self

import pandas as pd

from skfima._fitted.storage.estimators import FORMAT, check_format
from skfima._input.calendar.calendars import joined
from skfima._warnings import silenced
from skfima.estimators._base import LongMemoryRegressor
from skfima.estimators._fitting import plan_of
from skfima.estimators._unwrap import unfitted_copy
from skfima.estimators.arfima import ARFIMA

TAGS = {"authors": "skfima developers", "maintainers": "skfima developers"}


class Versioned:
    """A mixin that pickles sktime's own state under skfima's format version."""

    _earlier_arguments: ClassVar[Sequence[tuple[str, Any]]] = ()
    """The values of later arguments with which an adapter stored before them works as it did."""

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, "attributes": dict(vars(self))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(type(self).__name__, state)
        # An argument that a later release adds takes its default, unless that changes the fit.
        defaults = self.get_param_defaults() | dict(self._earlier_arguments)  # type: ignore[attr-defined]
        vars(self).update(defaults | state["attributes"])


class Wrapper(Versioned):
    """An adapter whose tags depend on its ``estimator``."""

    estimator: Any

    def set_params(self, **params: Any) -> Self:
        """Set the arguments of this object or of its estimator, and reset it.

        Parameters
        ----------
        **params : dict
            The new values. The estimator's arguments are named as ``estimator__p``; where
            ``estimator`` is None, they are those of the default, ``ARFIMA()``.

        Returns
        -------
        self
            Not fitted, and with the tags that the new arguments imply.
        """
        is_nested = any(name.startswith("estimator__") for name in params)
        if is_nested and params.get("estimator", self.estimator) is None:
            params["estimator"] = fresh(None)
        adapter = super().set_params(**params)  # type: ignore[misc]
        # sktime resets the adapter before it sets the nested arguments, so it is reset again.
        return adapter.reset() if params else adapter


def as_configured(adapter: Any) -> AbstractContextManager[None]:
    """Honour ``set_config(warnings="off")``."""
    return silenced(adapter.get_config()["warnings"] != "on")


def fresh(estimator: Any) -> LongMemoryRegressor:
    return ARFIMA() if estimator is None else unfitted_copy(estimator)


def handles_gaps(estimator: Any) -> bool:
    try:
        return plan_of(fresh(estimator)).method.handles_gaps
    # Gaps are allowed, so that fit reports the wrong argument and not a gap.
    except (TypeError, ValueError):
        return True


def merged(old: Any, new: Any) -> Any:
    """The rows of both by label, oldest first. sktime may send rows again, and the new ones win."""
    if old is None or new is None:
        return old if new is None else new.copy()
    old = old[~old.index.isin(new.index)]
    rows = pd.concat([old, new], ignore_index=True)
    return rows.set_axis(joined(old.index, new.index)).sort_index()

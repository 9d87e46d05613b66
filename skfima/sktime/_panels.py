"""sktime fits a panel one series at a time, and tells none of them its name."""

import contextlib
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from sktime.datatypes import check_is_scitype, convert_to

_AS_FRAME = {
    "Series": "pd.DataFrame",
    "Panel": "pd-multiindex",
    "Hierarchical": "pd_multiindex_hier",
}


@contextlib.contextmanager
def naming_the_series(data: Any, *, by_column: bool) -> Iterator[None]:
    """Name the series that failed, in any error from a fit of these data.

    sktime may split the data by instance and ``by_column``. The fit of one series leaves its values
    on the error, which survives a worker process. The fit of the whole panel finds them, and puts
    their name in the message.
    """
    try:
        yield
    except (ValueError, TypeError) as error:
        parts = dict(_parts(data, by_column))
        if list(parts) == [""]:
            vars(error)["values_of_series"] = parts[""]
        elif (failed := vars(error).pop("values_of_series", None)) is not None:
            failed = pd.DataFrame(failed)
            if name := next((k for k, v in parts.items() if failed.equals(pd.DataFrame(v))), ""):
                error.args = (f"In {name}: {error}",)
        raise


def as_frame(data: Any) -> pd.DataFrame | None:
    """The data as a frame whose last index level is time; None if sktime cannot read them."""
    is_valid, _, found = check_is_scitype(data, list(_AS_FRAME), return_metadata=[])
    return convert_to(data, _AS_FRAME[found["scitype"]], found["scitype"]) if is_valid else None


def _parts(data: Any, by_column: bool) -> Iterator[tuple[str, np.ndarray]]:
    """Each series with its name, which is empty if there is no panel."""
    if (frame := as_frame(data)) is None:
        return
    instances = [(None, frame)] if frame.index.nlevels == 1 else instances_of(frame)
    for key, rows in instances:
        names = [] if key is None else [f"the series {key!r}"]
        if by_column and rows.shape[1] > 1:
            for label, column in rows.items():
                yield " of ".join([f"the column {label!r}", *names]), column.to_numpy()
        else:
            yield "".join(names), rows.to_numpy()


def instances_of(frame: pd.DataFrame) -> list[tuple[Hashable, pd.DataFrame]]:
    """The key and the rows of each instance, in their order in the frame."""
    codes, keys = frame.index.droplevel(-1).factorize()
    return list(zip(keys.tolist(), (rows for _, rows in frame.groupby(codes)), strict=True))


def fitted_parts(adapter: Any, name: str) -> pd.DataFrame:
    """The adapters that do the work, with a row for each series and a column for each variable.

    sktime keeps them in the attribute ``name`` if it split the data. Otherwise the adapter is the
    only one.
    """
    adapter.check_is_fitted()
    if (parts := vars(adapter).get(name)) is None:
        parts = pd.DataFrame(np.full((1, 1), None), index=[name.rstrip("_")])
        parts.iat[0, 0] = adapter
    return parts


@contextlib.contextmanager
def all_or_nothing(objects: Iterable[Any]) -> Iterator[None]:
    """Put back the attributes of these objects if anything fails or is interrupted."""
    restore = snapshot(objects)
    try:
        yield
    except BaseException:
        restore()
        raise


def snapshot(objects: Iterable[Any]) -> Callable[[], None]:
    """Return a function that puts back the attributes which these objects have now."""
    saved = [(item, attributes_of(item)) for item in objects]

    def restore() -> None:
        for item, attributes in saved:
            vars(item).clear()
            vars(item).update(attributes)

    return restore


def attributes_of(item: Any) -> dict[str, Any]:
    """The object's attributes. Each dict is copied, since sktime changes some in place."""
    return {
        name: value.copy() if type(value) is dict else value for name, value in vars(item).items()
    }

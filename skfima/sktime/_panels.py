"""sktime fits a panel one series at a time, and tells none of them its name."""

import contextlib
from collections.abc import Hashable, Iterator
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
    """Around a fit of these data, which sktime may split by instance and ``by_column``.

    The fit of one series leaves its values on the error, which survives a worker process. The
    fit of the whole panel finds them, and puts their name in the message.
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


def _parts(data: Any, by_column: bool) -> Iterator[tuple[str, np.ndarray]]:
    """Each series with its name, which is empty if there is no panel."""
    is_valid, _, found = check_is_scitype(data, list(_AS_FRAME), return_metadata=[])
    if not is_valid:
        return
    frame = convert_to(data, _AS_FRAME[found["scitype"]], found["scitype"])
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


@contextlib.contextmanager
def all_or_nothing(objects: list[Any]) -> Iterator[None]:
    """Put back the attributes of these objects if anything fails."""
    saved = [dict(vars(item)) for item in objects]
    try:
        yield
    except Exception:
        for item, attributes in zip(objects, saved, strict=True):
            vars(item).clear()
            vars(item).update(attributes)
        raise

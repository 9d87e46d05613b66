"""Warnings as data. Only the fit that the user gets emits its own, so searches stay quiet."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import NamedTuple

Arguments = Mapping[str, str]
"""The arguments that can change a fit, each with the name that the caller knows it by."""

_PACKAGE = os.path.join(os.path.dirname(__file__), "")
_IS_SILENT = ContextVar("is_silent", default=False)


class PendingWarning(NamedTuple):
    """A warning that has not been emitted yet.

    A remedy names its arguments in braces, as in ``"lower {p}"``, and is offered only to a
    caller who has them.
    """

    category: type[Warning]
    message: str
    remedies: tuple[str, ...] = ()

    def worded_for(self, arguments: Arguments) -> "PendingWarning":
        """With the remedies that these arguments allow written into the message."""
        usable = []
        for remedy in self.remedies:
            try:
                usable.append(remedy.format_map(arguments))
            except KeyError:
                continue
        if not usable:
            return PendingWarning(self.category, self.message)
        *first, last = usable
        advice = f"{', '.join(first)}, or {last}" if first else last
        return PendingWarning(self.category, f"{self.message} {advice[0].upper()}{advice[1:]}.")


def as_named(*names: str) -> dict[str, str]:
    """`Arguments` that go by their own names."""
    return {name: name for name in names}


@contextlib.contextmanager
def silenced(is_silent: bool) -> Iterator[None]:
    """Emit nothing in this thread, with the warning filters left as they are."""
    token = _IS_SILENT.set(is_silent or _IS_SILENT.get())
    try:
        yield
    finally:
        _IS_SILENT.reset(token)


def emit_warnings(pending: Iterable[PendingWarning], arguments: Arguments | None = None) -> None:
    """Give the warnings at the line that called into this package."""
    for warning in () if _IS_SILENT.get() else pending:
        frame, level = sys._getframe(), 1  # noqa: SLF001  (documented, despite its name)
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
            frame, level = frame.f_back, level + 1
        warnings.warn(warning.worded_for(arguments or {}).message, warning.category, level)

"""Warnings as data. Only the fit that the user gets emits its own, so searches stay quiet."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from skfima.exceptions import Remedy, SkfimaWarning

_PACKAGE = os.path.join(os.path.dirname(__file__), "")
_IS_SILENT = ContextVar("is_silent", default=False)

_SHARED_DEFAULTS = {
    "trend": "c",
    "seasons": None,
    "events": None,
    "boxcox": None,
    "variance": None,
    "dist": "normal",
}
"""The arguments that go along when a remedy names another estimator."""


def passing(when: str = "", /, **arguments: Any) -> Remedy:
    """The remedy of giving these values. ``when`` follows them in its sentence."""
    return Remedy(f"pass {{assigned}} {when}".rstrip(), arguments)


def raising(**arguments: Any) -> Remedy:
    return Remedy("raise {moved}", arguments)


def lowering(**arguments: Any) -> Remedy:
    return Remedy("lower {moved}", arguments)


def using(estimator: str, why: str = "", /, **arguments: Any) -> Remedy:
    """The remedy of fitting another estimator. ``why`` follows it in its sentence."""
    return Remedy(f"use {{call}}{why and ', '}{why}", arguments, estimator)


class Caller(NamedTuple):
    """The estimator or function that a warning is for, and the arguments that it can change."""

    name: str = ""
    arguments: Mapping[str, Any] = {}
    is_function: bool = False

    def without(self, *names: str) -> "Caller":
        return self._replace(arguments={k: v for k, v in self.arguments.items() if k not in names})

    def offer(self, remedies: Iterable[Remedy]) -> tuple[Remedy, ...]:
        """Return the remedies that would change something for this caller, put into words.

        Another estimator is not offered for arguments that the caller can take itself.
        """
        offered: list[Remedy] = []
        wanted: list[Mapping[str, Any]] = []
        for remedy in remedies:
            if remedy.arguments in wanted or (changes := self._changes(remedy)) is None:
                continue
            if (worded := _in_words(remedy._replace(arguments=changes))) not in offered:
                offered.append(worded)
                wanted += [remedy.arguments] * bool(remedy.arguments)
        return tuple(offered)

    def _changes(self, remedy: Remedy) -> dict[str, Any] | None:
        """The arguments to give, or None if the remedy is of no use to this caller."""
        if remedy.estimator == self.name:
            return None
        if remedy.estimator:
            shared = {name: self.arguments.get(name) for name in _SHARED_DEFAULTS}
            return {
                name: value
                for name, value in (shared | dict(remedy.arguments)).items()
                if not any(_is_same(value, v) for v in (None, "auto", _SHARED_DEFAULTS.get(name)))
            }
        if not remedy.arguments.keys() <= self.arguments.keys():
            return None
        changes = {k: v for k, v in remedy.arguments.items() if not _is_same(self.arguments[k], v)}
        return changes if changes or not remedy.arguments else None


def _is_same(first: Any, second: Any) -> bool:
    """Whether two values of an argument are equal. An array or a tuple counts as its list."""

    def plain(value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        return list(value) if isinstance(value, tuple) else value

    return bool(plain(first) == plain(second))


def _in_words(remedy: Remedy) -> Remedy:
    assigned = [f"{name}={value!r}" for name, value in remedy.arguments.items()]
    words = {
        "{assigned}": _listed(assigned, "and"),
        "{moved}": _listed([f"{name} to {v}" for name, v in remedy.arguments.items()], "and"),
        "{call}": f"{remedy.estimator}({', '.join(assigned)})".removesuffix("()"),
    }
    text = remedy.text
    for placeholder, phrase in words.items():
        text = text.replace(placeholder, phrase)
    return remedy._replace(text=text)


def _listed(phrases: list[str], conjunction: str) -> str:
    if len(phrases) < 3 and conjunction == "and":
        return " and ".join(phrases)
    *first, last = phrases
    return f"{', '.join(first)}, {conjunction} {last}" if first else last


def advice_from(remedies: tuple[Remedy, ...]) -> str:
    """A sentence for the first of the remedies that a caller was offered, and one for the rest."""
    if not remedies:
        return ""
    first, *others = (remedy.text for remedy in remedies)
    advice = f"{first[0].upper()}{first[1:]}."
    return f"{advice} Or {_listed(others, 'or')}." if others else advice


class PendingWarning(NamedTuple):
    """A warning that has not been emitted yet."""

    category: type[Warning]
    fact: str
    """What was seen."""
    remedies: tuple[Remedy, ...] = ()
    """The remedies, best first. `worded_for` keeps those that a caller can use."""
    cause: str = ""
    """What the fact may mean, if the model otherwise fits."""
    outlasts_misfit: bool = False
    """Whether the remedies are still worth a try where a misfit may have caused the warning."""
    explains_misfit: bool = False
    """Whether it gives the cause of any correlation or changing variance in the residuals."""

    @property
    def message(self) -> str:
        return " ".join(filter(None, (self.fact, self.cause, advice_from(self.remedies))))

    def is_among(self, others: Iterable["PendingWarning"]) -> bool:
        """Whether one of the others says the same. A stored warning keeps only its message."""
        return any(other.message == self.message for other in others)

    def worded_for(self, caller: Caller) -> "PendingWarning":
        return self._replace(remedies=caller.offer(self.remedies))


def class_names(pending: Iterable[PendingWarning]) -> str:
    """The names of the warnings' classes, as a table lists them."""
    return ", ".join(dict.fromkeys(warning.category.__name__ for warning in pending))


@contextlib.contextmanager
def silenced(is_silent: bool) -> Iterator[None]:
    """Emit nothing in this thread, with the warning filters left as they are."""
    token = _IS_SILENT.set(is_silent or _IS_SILENT.get())
    try:
        yield
    finally:
        _IS_SILENT.reset(token)


def emit_warnings(pending: Iterable[PendingWarning]) -> None:
    """Give the warnings, which are worded already, at the line that called into this package."""
    for each in () if _IS_SILENT.get() else pending:
        frame, level = sys._getframe(), 1  # noqa: SLF001  (documented, despite its name)
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
            frame, level = frame.f_back, level + 1
        warning = each.category(each.message)
        if isinstance(warning, SkfimaWarning):
            warning.remedies = each.remedies
        warnings.warn(warning, stacklevel=level)

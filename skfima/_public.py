"""Classes that pickles name by their public import path, so that private modules can move."""

from collections.abc import Callable
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


def public(module: str = "skfima") -> Callable[[_Class], _Class]:
    def rename(cls: _Class) -> _Class:
        cls.__module__ = module
        return cls

    return rename

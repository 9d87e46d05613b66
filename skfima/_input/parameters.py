"""Checks on single arguments. Each returns the value as a plain Python object."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from skfima._limits import FIXED_TEMPERING, MAX_CELLS
from skfima._typing import Array, RandomState


def is_integer(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def check_integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """A whole number from ``low`` to ``high``."""
    wanted = f"at least {low:,}" if high == math.inf else f"from {low:,} to the limit of {high:,}"
    if is_integer(value) and low <= value <= high:
        return int(value)
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    raise (ValueError if is_number else TypeError)(
        f"{name} must be an integer, {wanted}; got {value!r}."
    )


def check_real(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, strict: bool = False
) -> float:
    """A finite number from ``low`` to ``high``; ``strict`` leaves out both ends."""
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be a number; got {value!r}.")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number; got {number}.")
    if not (low < number < high if strict else low <= number <= high):
        if high == math.inf:
            wanted = f"above {low:g}" if strict else f"at least {low:g}"
        else:
            wanted = f"{'strictly ' if strict else ''}between {low:g} and {high:g}"
        raise ValueError(f"{name} must be {wanted}; got {number:g}.")
    return number


def check_flag(name: str, value: Any) -> bool:
    """True or False, and not something that only converts to one."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def check_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    """One of the ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return str(value)


def check_choices(name: str, values: Any, choices: Sequence[str]) -> list[str]:
    """At least one of the ``choices``, without repeats. A lone string counts as one."""
    if not isinstance(values, list | tuple | np.ndarray):
        values = [values]
    if not len(values):
        raise ValueError(f"{name} is empty. Name at least one of {', '.join(map(repr, choices))}.")
    return list(dict.fromkeys(check_choice(f"Each of {name}", value, choices) for value in values))


def check_coverage(coverage: Any) -> float:
    """The probability of an interval."""
    return check_real("coverage, such as 0.95,", coverage, 0, 1, strict=True)


def check_levels(levels: Any) -> Array:
    """The probabilities of one quantile or several."""
    if np.ndim(levels) > 1 or not np.size(levels):
        raise ValueError(f"quantiles must be a list of levels, such as [0.1, 0.9]; got {levels!r}.")
    name = "Each of the quantiles, such as 0.9,"
    return np.array([check_real(name, v, 0, 1, strict=True) for v in np.ravel(levels).tolist()])


def check_cells(what: str, rows: int, columns: int) -> None:
    """Refuse an array that is too large, before it is allocated."""
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"{what} would hold {rows * columns:,} numbers, and the limit is {MAX_CELLS:,}. "
            "Ask for it in several smaller parts."
        )


def check_random_state(random_state: RandomState) -> np.random.Generator:
    """A generator that does not touch NumPy's global state."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**32, size=4, dtype=np.uint32))
    if not (random_state is None or isinstance(random_state, np.random.Generator)):
        check_integer("random_state, if it is not a Generator,", random_state, 0)
    return np.random.default_rng(random_state)


def spawning_generator(random_state: RandomState) -> np.random.Generator:
    """A generator for code that spawns from its seed and ignores its state, as SciPy's Sobol does.

    The caller's own generator may have a seed that says nothing of its state, or no seed at all.
    So a new one is seeded with its next numbers.
    """
    if isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state.integers(2**32, size=4, dtype=np.uint32))
    return check_random_state(random_state)


def check_tempering(tempering: Any) -> float:
    """Zero, or a tempering that the tempered core can compute with."""
    if check_real("tempering", tempering, 0) == 0:
        return 0.0
    return check_real("tempering, unless it is 0,", tempering, *FIXED_TEMPERING)

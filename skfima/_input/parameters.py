"""Checks on single arguments. Each returns the value as a plain Python object."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from skfima._limits import FIXED_TEMPERING, MAX_CELLS, MAX_ORDER
from skfima._process.polynomials import is_stationary
from skfima._typing import RandomState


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


def check_cells(what: str, rows: int, columns: int) -> None:
    """Refuse an array that is too large, before it is allocated."""
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"{what} would hold {rows * columns:,} numbers, and the limit is {MAX_CELLS:,}. "
            "Ask for it in several smaller parts."
        )


def check_coefficients(name: str, values: Any) -> tuple[float, ...]:
    """The coefficients of an AR or MA part, lag 1 first."""
    if isinstance(values, str) or np.ndim(values) > 1:
        raise TypeError(f"{name} must be a list of numbers, lag 1 first; got {values!r}.")
    values = np.atleast_1d(values)
    check_integer(f"The length of {name}", len(values), 0, MAX_ORDER)
    return tuple(check_real(f"Each value of {name}", value) for value in values.tolist())


def check_ar(values: Any) -> tuple[float, ...]:
    """The coefficients of a stationary AR part."""
    ar = check_coefficients("ar", values)
    if not is_stationary(np.array([1.0, *(-value for value in ar)])):
        raise ValueError(
            f"ar={list(ar)} is not stationary: 1 - ar[0] B - ... has a root on or inside the unit "
            "circle. Give the coefficients without the leading 1, and put a unit root into d."
        )
    return ar


def check_ma(values: Any) -> tuple[float, ...]:
    """The coefficients of an MA part with no root inside the unit circle."""
    ma = check_coefficients("ma", values)
    if not is_stationary(np.array([1.0, *ma]) * (1 - 1e-6) ** np.arange(len(ma) + 1)):
        raise ValueError(
            f"ma={list(ma)} is not invertible: 1 + ma[0] B + ... has a root inside the unit "
            "circle. Replace that root by its reciprocal, which leaves the correlations the same."
        )
    return ma


def check_random_state(random_state: RandomState) -> np.random.Generator:
    """A generator that does not touch NumPy's global state."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**32, size=4, dtype=np.uint32))
    if not (random_state is None or isinstance(random_state, np.random.Generator)):
        check_integer("random_state, if it is not a Generator,", random_state, 0)
    return np.random.default_rng(random_state)


def check_tempering(tempering: Any) -> float:
    """Zero, or a tempering that the tempered core can compute with."""
    if check_real("tempering", tempering, 0) == 0:
        return 0.0
    return check_real("tempering, unless it is 0,", tempering, *FIXED_TEMPERING)

"""The arguments that several estimators share, checked and turned into a specification."""

from typing import Any

from skfima._estimators.polynomials import read_polynomial
from skfima._fitting.bound import DEFAULT_EPSILON, BoundRule
from skfima._input.parameters import (
    check_choice,
    check_flag,
    check_real,
)
from skfima._input.splits import check_cv
from skfima._limits import MAX_D
from skfima._parameters.specification import Specification
from skfima._process.fractional import FractionalNoise
from skfima._process.noise import Noise


def specification(
    p: Any,
    q: Any,
    ar: Any = None,
    ma: Any = None,
    noise: type[Noise] = FractionalNoise,
    **held: float | None,
) -> Specification:
    """From the orders and held coefficients, and held parameters of the noise that are checked."""
    return Specification.of(
        noise, read_polynomial("ar", p, ar), read_polynomial("ma", q, ma), **held
    )


def held_d(d: Any) -> float | None:
    return None if d is None else check_real("d", d, -MAX_D, MAX_D, strict=True)


def bound_rule(
    d: float | None,
    d_min: Any,
    d_max: Any,
    cv: Any,
    epsilon: Any = DEFAULT_EPSILON,
    look_ahead: Any = True,
) -> BoundRule:
    """From the arguments about the range of d, and the value at which it is held."""
    if cv is not None:
        check_cv(cv)
    d_min = check_real("d_min", d_min, -MAX_D, 3.0)
    if isinstance(d_max, str):
        d_max = check_choice("d_max, if it is not a number,", d_max, ("auto", "cv"))
    else:
        d_max = check_real("d_max", d_max, -MAX_D, MAX_D)
        name, lowest = ("d_min", d_min) if d is None else ("d", d)
        if d_max <= lowest:
            raise ValueError(
                f"d_max={d_max:g} must be above {name}={lowest:g}. Raise d_max, or leave it at "
                "'auto'."
            )
    epsilon = check_real("epsilon", epsilon, 1e-300, 0.5)
    return BoundRule(d_min, d_max, epsilon, check_flag("look_ahead", look_ahead), cv)

"""The arguments that several estimators share, checked and turned into a specification."""

import dataclasses
import math
from numbers import Real
from typing import Any

import numpy as np

from skfima._inference.selection.bound import DEFAULT_EPSILON, BoundRule
from skfima._inference.variance.choice import AUTOMATIC, ShockRequest
from skfima._input.parameters import (
    check_choice,
    check_flag,
    check_integer,
    check_real,
)
from skfima._input.splits import check_cv
from skfima._limits import MAX_D, MAX_LAG, MAX_ORDER, MAX_PERIOD, MAX_SEASONS
from skfima._model.fractional import FractionalNoise
from skfima._model.noise import Noise
from skfima._model.polynomials import is_stationary
from skfima._model.shocks.law import DYNAMICS, TAILS
from skfima._model.specification import SeasonalOrder, Specification
from skfima._model.terms import Held, LagPolynomial
from skfima._model.transforms import NoAdmissibleValuesError


def specification(
    p: Any,
    q: Any,
    ar: Any = None,
    ma: Any = None,
    noise: type[Noise] = FractionalNoise,
    **held: float | None,
) -> Specification:
    """Build a specification from the orders and the held coefficients, which are checked here.

    The ``held`` parameters of the noise must have been checked already.
    """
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
    """Check the arguments about the range of d. ``d`` is the value at which it is held, if any."""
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


def shock_request(variance: Any, dist: Any) -> ShockRequest:
    """Check ``variance`` and ``dist``."""
    dist = check_choice("dist", dist, (*TAILS, "auto"))
    tails = AUTOMATIC.tails if dist == "auto" else (dist,)
    if isinstance(variance, str) and variance == "auto":
        return dataclasses.replace(AUTOMATIC, tails=tails)
    names = list(variance) if isinstance(variance, list | tuple) else [variance]
    names, recursions = [] if variance is None else names, list(filter(None, DYNAMICS))
    is_known = all(isinstance(name, str) and name in (*recursions, "seasonal") for name in names)
    if not is_known or len(dynamics := {*names} - {"seasonal"}) > 1:
        raise ValueError(
            f"variance must be None, 'auto', 'seasonal', {' or '.join(map(repr, recursions))}, or "
            f"a pair of 'seasonal' and one of those; got {variance!r}."
        )
    return ShockRequest(tuple(map(str, dynamics)) or ("",), ("seasonal" in names,), tails)


_ORDERS = {"ar": "p", "ma": "q", "seasonal_ar": "P", "seasonal_ma": "Q"}


def read_polynomial(name: str, order: Any, values: Any = None, period: int = 1) -> LagPolynomial:
    """Build a polynomial from an order or a list of lags, and a value for each lag.

    A value of NaN is estimated.
    """
    letter = _ORDERS[name]
    lags = _read_lags(letter if period == 1 else f"{letter} in seasonal_order", order, period)
    held = (None,) * len(lags) if values is None else read_coefficients(name, values)
    if len(held) != len(lags):
        where = f"{letter}={order}" if period == 1 else f"{letter}={order} in seasonal_order"
        raise ValueError(
            f"{name} has length {len(held)}, which does not match {where}. Give one value for each "
            f"lag, or pass {letter}={len(held)}, or leave {name} out to estimate it."
        )
    rising = np.argsort(lags).tolist()
    term = LagPolynomial.of(name, tuple(held[i] for i in rising), sorted(lags), period)
    if values is not None:
        _require_admissible(term)
    return term


def with_seasonal_order(spec: Specification, order: Any, ar: Any, ma: Any) -> Specification:
    """Add to a specification the ``seasonal_order``, ``seasonal_ar`` and ``seasonal_ma``."""
    orders = _seasonal_orders(order)
    terms = [
        _seasonal_polynomials(name, [(each[place], each[3]) for each in orders], values)
        for name, place, values in (("seasonal_ar", 0, ar), ("seasonal_ma", 2, ma))
    ]
    for (_, n_diffs, _, period), own_ar, own_ma in zip(orders, *terms, strict=True):
        spec = spec.with_season(own_ar, n_diffs, own_ma, period)
    if len(set(spec.periods)) < len(spec.periods) or len(set(spec.labels)) < len(spec.labels):
        raise ValueError(
            f"seasonal_order={order!r} has the same period, or the same lag, twice. Give each once."
        )
    return spec


def _seasonal_orders(order: Any) -> list[SeasonalOrder]:
    """Check one order or a list of them, and return those that are not empty."""

    def is_list(value: Any) -> bool:
        return isinstance(value, list | tuple) or np.ndim(value) > 0

    is_several = is_list(order) and all(map(is_list, order))
    orders = []
    for each in [] if order is None else order if is_several else [order]:
        if not is_list(each) or len(each) != 4:
            raise ValueError(
                "seasonal_order must be (P, D, Q, s), such as (0, 1, 1, 12), or a list of those; "
                f"got {order!r}."
            )
        p, n_diffs, q, period = each
        n_diffs = check_integer("D in seasonal_order", n_diffs, 0, 1)
        # An empty order needs no period, as in statsmodels' default, which has s = 0.
        if n_diffs or np.any(p) or np.any(q):
            orders.append((p, n_diffs, q, _seasonal_period(period)))
    if len(orders) > MAX_SEASONS:
        raise ValueError(
            f"seasonal_order has {len(orders)} periods, and the limit is {MAX_SEASONS}. Pass the "
            "others in seasons, as fixed patterns."
        )
    return orders


def _seasonal_period(period: Any) -> int:
    if isinstance(period, int | float | np.integer) and (period > MAX_PERIOD or period % 1):
        raise ValueError(
            f"s in seasonal_order must be a whole number up to the limit of {MAX_PERIOD}; got "
            f"{period}. Pass seasons={period} in its place, which takes any period."
        )
    if isinstance(period, float) and period.is_integer():
        period = int(period)
    return check_integer("s in seasonal_order, the steps in one cycle,", period, 2)


def _seasonal_polynomials(
    name: str, orders: list[tuple[Any, int]], values: Any
) -> list[LagPolynomial]:
    """A polynomial for each pair of an order and a period. The values run through them in turn."""
    if not orders and values is not None and np.size(values):
        raise ValueError(f"{name} needs its order and period. Pass seasonal_order too.")
    if values is None or len(orders) < 2:
        return [read_polynomial(name, order, values, period) for order, period in orders]
    sizes = [len(read_polynomial(name, order, None, period).held) for order, period in orders]
    if len(read_coefficients(name, values)) != sum(sizes):
        raise ValueError(
            f"{name} has length {np.size(values)}, and seasonal_order has {sum(sizes)} such "
            f"lag(s). Give one value for each, period by period, or leave {name} out."
        )
    parts = np.split(np.array(values, float, ndmin=1), np.cumsum(sizes)[:-1])
    return [read_polynomial(name, p, own, s) for (p, s), own in zip(orders, parts, strict=True)]


def read_coefficients(name: str, values: Any) -> Held:
    """Check a list of held coefficients, and return it with None for each NaN."""
    if isinstance(values, str) or np.ndim(values) > 1:
        raise TypeError(f"{name} must be a list of numbers, lag 1 first; got {values!r}.")
    values = np.atleast_1d(values).tolist()
    check_integer(f"The length of {name}", len(values), 0, MAX_ORDER)
    return tuple(
        None if isinstance(v, float) and math.isnan(v) else check_real(f"Each value of {name}", v)
        for v in values
    )


def _read_lags(name: str, order: Any, period: int) -> list[int]:
    if isinstance(order, list | tuple | range) or np.ndim(order) == 1:
        check_integer(f"The number of lags in {name}", len(order), 0, MAX_ORDER)
        if any(isinstance(lag, Real) and lag < 1 for lag in order) or len(set(order)) < len(order):
            raise ValueError(
                f"{name} must list lags from 1 up, each once, such as [1, 12]; got {list(order)}. "
                "List the lags themselves, and not a 0 or 1 for each."
            )
        lags = [check_integer(f"Each lag in {name}", lag, 1) for lag in order]
    else:
        lags = list(range(1, check_integer(name, order, 0, MAX_ORDER) + 1))
    if (longest := period * max(lags, default=0)) > (limit := max(MAX_LAG, 2 * period)):
        raise ValueError(
            f"{name} reaches lag {longest:,}, and the limit is {limit}. Lower it, or model a "
            "long cycle with seasons."
        )
    return lags


def _require_admissible(term: LagPolynomial) -> None:
    """Held AR coefficients must be stationary, and held MA ones have no root inside the circle."""
    name, is_ar = term.name, term.sign < 0
    shown = f"{name}={[math.nan if value is None else value for value in term.held]}"
    quality = "stationary" if is_ar else "invertible"
    if term.n_free:
        try:
            term.transform()
        except NoAdmissibleValuesError:
            raise ValueError(
                f"{shown} is not {quality} with any values that were found for its NaN: a root "
                "stays on or inside the unit circle. Hold smaller values, or fewer of them."
            ) from None
        return
    entries = term.coefficients([value or 0.0 for value in term.held])
    polynomial = np.append(1.0, term.sign * np.array(entries))
    if is_ar and not is_stationary(polynomial):
        raise ValueError(
            f"{shown} is not stationary: 1 - {name}[0] B - ... has a root on or inside the unit "
            "circle. Give the coefficients without the leading 1, and put a unit root into "
            f"{'d' if term.period == 1 else 'D'}."
        )
    if not is_ar and not is_stationary(polynomial * (1 - 1e-6) ** np.arange(len(polynomial))):
        raise ValueError(
            f"{shown} is not invertible: 1 + {name}[0] B + ... has a root inside the unit "
            "circle. Replace that root by its reciprocal, which leaves the correlations the same."
        )

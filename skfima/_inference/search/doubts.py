"""The conditions under which a maximum of the likelihood should not be taken at face value."""

import math
from collections.abc import Sequence

import numpy as np

from skfima._inference.estimate import Mode
from skfima._inference.search.maximiser import LocalMaximum
from skfima._inference.selection.bound import DEFAULT_D_MIN
from skfima._limits import MAX_D, MAX_HARMONICS
from skfima._model.noise import Noise
from skfima._model.process import Process
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._warnings import PendingWarning, lowering, passing, raising
from skfima.exceptions import BoundaryWarning, ConvergenceWarning, Remedy, RivalModeWarning

NEAR_LIMIT = 0.03
"""An estimate farther than this from the limit of d is never said to sit on it."""

_RIVAL_LOGLIK, _RIVAL_D = 2.0, 0.3
_NEAR_UNIT_ROOT = 100.0  # over the length of the series


def as_modes(
    space: Space, maxima: Sequence[LocalMaximum], jacobian: float = 0.0
) -> tuple[Mode, ...]:
    return tuple(
        Mode(space.process(found.point), float(found.value) + jacobian) for found in maxima
    )


def review(
    space: Space,
    best: LocalMaximum,
    modes: Sequence[Mode],
    d_stderr: float,
    n: int,
    has_profile: bool = False,
) -> tuple[PendingWarning, ...]:
    """The warnings that the highest maximum deserves. It is the first of the modes."""
    process, edges = modes[0].process, space.edges(best.point)
    return (
        *_d_on_bound(space, process.noise, edges, d_stderr),
        *process.noise.shape_warnings(edges, n),
        *_roots_on_circle(space, process, edges),
        *(w for s in space.spec.periods for w in _seasonal_roots_on_circle(space.spec, s, edges)),
        *([] if best.converged else [_no_clear_maximum(space)]),
        *(_rival_mode(space, modes, has_profile) or _near_unit_root(space, process, edges, n)),
    )


def _lower_order(spec: Specification, name: str) -> tuple[Remedy, ...]:
    """The remedy that drops the last lag of this polynomial, if it has one and holds none."""
    term = next((each for each in spec.polynomials if each.name == name), None)
    if term is None or not term.n_free or term.n_free < len(term.held):
        return ()
    order = term.argument - 1 if isinstance(term.argument, int) else list(term.argument[:-1]) or 0
    if name in ("ar", "ma"):
        return (lowering(**{"p" if name == "ar" else "q": order}),)
    ar, n_diffs, ma, period = spec.seasonal_orders[term.period]
    ar, ma = (order, ma) if term.side == "ar" else (ar, order)
    return (lowering(seasonal_order=spec.seasonal_order_with(ar, n_diffs, ma, period)),)


def _fewer_terms(spec: Specification) -> tuple[Remedy, ...]:
    seasonal = (_lower_order(spec, term.name) for term in spec.polynomials if term.period > 1)
    return (*_lower_order(spec, "ar"), *_lower_order(spec, "ma"), *next(filter(None, seasonal), ()))


def _higher_bound(space: Space) -> tuple[Remedy, ...]:
    high, highest = space.d_range.high, space.spec.noise.d_domain(round(MAX_D - 0.5))[1]
    if "d" not in space.parts or high >= highest - 1e-3:
        return ()
    return (raising(d_max=min(math.floor(high + 0.51) + 0.5, highest)),)


def _d_on_bound(
    space: Space, noise: Noise, edges: dict[str, int], stderr: float
) -> list[PendingWarning]:
    if "d" not in edges:
        return []
    d, (low, high, limit), spec = noise.d, space.d_range, space.spec
    # The likelihood's fall at the limit holds the maximum just inside, by under a standard error.
    side = 1 if high == limit and high - d < min(stderr, NEAR_LIMIT) else edges["d"]
    if side and (own := noise.bound_warning(side)):
        return [own]
    if side > 0:
        remedies = _higher_bound(space) or (Remedy("fit the differences of y"),)
        if limit is None and isinstance(p := spec["ar"].argument, int):
            remedies += (raising(p=p + 1),)
        fact = f"d = {d:.4f} sits on its upper bound of {high:g}."
        can_rise = bool(_higher_bound(space))  # a higher bound rules nothing out
        return [PendingWarning(BoundaryWarning, fact, remedies, outlasts_misfit=can_rise)]
    if side < 0:
        remedies = (lowering(d_min=max(low - 1, -MAX_D)),) if low > -MAX_D else ()
        remedies += (*_lower_order(spec, "ar"), Remedy("fit the cumulative sum of y"))
        fact = f"d sits on its lower bound of {low:g}, and has no standard error."
        return [
            PendingWarning(BoundaryWarning, fact, remedies, "The series may be overdifferenced.")
        ]
    return []


def _cycle_of(process: Process) -> tuple[Remedy, ...]:
    """The remedy of a fixed cycle at the AR root nearest the unit circle, unless that is at 1."""
    roots = np.roots(process.ar_factors[0])
    if (angle := abs(float(np.angle(roots[np.abs(roots).argmax()])))) < 1e-3:
        return ()
    return (passing(seasons=float(f"{2 * math.pi / angle:.5g}")),)


def _roots_on_circle(space: Space, process: Process, edges: dict[str, int]) -> list[PendingWarning]:
    found, spec = [], space.spec
    fact = "The {} part has a root on the unit circle, so it has no standard errors."
    if edges.get("ar"):
        cause = "It may stand in for a difference or a fixed cycle."
        higher = _higher_bound(space) if "d" in edges else (raising(d=process.d + 1),)
        remedies = (*_cycle_of(process), *_lower_order(spec, "ar"), *higher)
        found.append(PendingWarning(BoundaryWarning, fact.format("AR"), remedies, cause))
    if edges.get("ma"):
        cause = "It may cancel a difference or an AR root."
        remedies = _lower_order(spec, "ma") + (lowering(d=process.d - 1),) * ("d" not in edges)
        found.append(PendingWarning(BoundaryWarning, fact.format("MA"), remedies, cause))
    return found


def _seasonal_roots_on_circle(
    spec: Specification, period: int, edges: dict[str, int]
) -> list[PendingWarning]:
    found, (ar, ma), n_diffs = [], spec.seasonal_terms(period), period in spec.seasonal_lags
    remedies: tuple[Remedy, ...]
    which = f" of period {period}" * (len(spec.periods) > 1)
    fact = f"The seasonal {{}} part{which} has a root on the unit circle"
    fact += ", so it has no standard errors."
    # A seasonal difference that is cancelled leaves a mean for each season: all the harmonics.
    harmonics = {period: min(period // 2, MAX_HARMONICS)}
    fixed = passing(seasonal_order=spec.seasonal_order_with(0, 0, 0, period), seasons=harmonics)
    if edges.get(ar.name):
        cause = "It may stand in for a seasonal difference or a fixed pattern."
        differenced = passing(seasonal_order=spec.seasonal_order_with(0, 1, 1, period))
        remedies = (fixed,) if n_diffs else (differenced, fixed)
        found.append(PendingWarning(BoundaryWarning, fact.format("AR"), remedies, cause))
    if edges.get(ma.name):
        remedies, cause = _lower_order(spec, ma.name), ""
        if n_diffs or ar.name in edges:
            remedies = (fixed,)
            cause = (
                "Where it cancels the seasonal difference or AR root, the pattern is fixed, and "
                "the forecasts hold."
            )
        found.append(PendingWarning(BoundaryWarning, fact.format("MA"), remedies, cause))
    return found


def _no_clear_maximum(space: Space) -> PendingWarning:
    fact = (
        "The search did not end at a clear maximum, so the estimates and their standard errors "
        "are unreliable."
    )
    cause = "The model may have more terms than the data support."
    remedies = _fewer_terms(space.spec) or (Remedy("use a longer series"),)
    return PendingWarning(ConvergenceWarning, fact, remedies, cause)


def _near_unit_root(
    space: Space, process: Process, edges: dict[str, int], n: int
) -> list[PendingWarning]:
    """Estimating the mean favours d - 1 with such a root, by more the longer the series is."""
    gain = 1 - sum(process.ar)
    is_free = "d" in edges and edges.get("ar") == 0 and process.noise.spans_differences
    if not (is_free and process.d < -0.3 and gain < min(_NEAR_UNIT_ROOT / n, 0.02)):
        return []
    fact = (
        f"The AR coefficients sum to {1 - gain:.4f}, which this series can hardly tell from a "
        f"difference, so d may be {process.d + 1:.2f} and not {process.d:.2f}."
    )
    above = Remedy("rule that out with {assigned}", {"d_min": round(process.d + 0.5, 1)})
    return [PendingWarning(RivalModeWarning, fact, (*_lower_order(space.spec, "ar"), above))]


def _is_ruled_out(space: Space, d: float) -> bool:
    """Whether d is on a bound that narrows the usual range, and so rules out a maximum beyond."""
    low, high, limit = space.d_range
    narrowed = [low] * (low > DEFAULT_D_MIN) + [high] * (limit is not None and high < limit)
    return any(math.isclose(d, bound, abs_tol=1e-6) for bound in narrowed)


def _rival_mode(space: Space, modes: Sequence[Mode], has_profile: bool) -> list[PendingWarning]:
    best, *others = modes
    for rival in (mode for mode in others if not _is_ruled_out(space, mode.process.d)):
        d, shortfall = rival.process.d, best.loglik - rival.loglik
        if shortfall < _RIVAL_LOGLIK and abs(d - best.process.d) > _RIVAL_D:
            fact = (
                f"The likelihood has another maximum at d = {d:.3f}, only {shortfall:.2f} below "
                f"the best one at d = {best.process.d:.3f}, so the standard error understates the "
                "doubt about d."
            )
            cause = "See modes_"
            cause += ", and conf_int(method='profile'), which spans both." if has_profile else "."
            between = round((d + best.process.d) / 2, 2)
            bounds = [
                Remedy("rule one out with {assigned}", {name: between})
                for name in ("d_min", "d_max")
            ]
            remedies = (*_fewer_terms(space.spec), *bounds)
            return [PendingWarning(RivalModeWarning, fact, remedies, cause)]
    return []

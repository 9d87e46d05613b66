"""The conditions under which a maximum of the likelihood should not be taken at face value."""

from collections.abc import Sequence

from skfima._fitting.estimate import Mode
from skfima._fitting.optimiser import LocalMaximum
from skfima._limits import MAX_D
from skfima._parameters.space import Space
from skfima._process.model import Process
from skfima._process.noise import Noise
from skfima._warnings import PendingWarning
from skfima.exceptions import BoundaryWarning, ConvergenceWarning, RivalModeWarning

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
        *_roots_on_circle(space, edges),
        *_seasonal_roots_on_circle(space, edges),
        *([] if best.converged else [_no_clear_maximum(space)]),
        *(_rival_mode(space, modes, has_profile) or _near_unit_root(space, process, edges, n)),
    )


def _fewer_terms(space: Space) -> tuple[str, ...]:
    remedies = {"ar": "lower {p}", "ma": "lower {q}"}
    remedies |= dict.fromkeys(("seasonal_ar", "seasonal_ma"), "lower {seasonal_order}")
    return tuple(dict.fromkeys(remedies[name] for name in space.parts if name in remedies))


def _higher_bound(space: Space) -> tuple[str, ...]:
    highest = space.spec.noise.d_domain(round(MAX_D - 0.5))[1]
    return ("raise {d_max}",) if "d" in space.parts and space.d_range.high < highest - 1e-3 else ()


def _d_on_bound(
    space: Space, noise: Noise, edges: dict[str, int], stderr: float
) -> list[PendingWarning]:
    if "d" not in edges:
        return []
    d, (low, high, limit) = noise.d, space.d_range
    # The likelihood's fall at the limit holds the maximum just inside, by under a standard error.
    side = 1 if high == limit and high - d < min(stderr, 0.03) else edges["d"]
    if side and (own := noise.bound_warning(side)):
        return [own]
    if side > 0:
        message = f"d = {d:.4f} sits on its upper bound of {high:g}."
        remedies = _higher_bound(space) or ("fit the differences of y",)
        if limit is None:
            remedies += ("raise {p}",)
    elif side < 0:
        message = (
            f"d sits on its lower bound of {low:g}, and has no standard error. The series may be "
            "overdifferenced."
        )
        remedies = ("lower {d_min}",) if low > -MAX_D else ()
        remedies += ("lower {p}",) if "ar" in edges else ()
        remedies += ("fit the cumulative sum of y",)
    else:
        return []
    can_rise = side > 0 and bool(_higher_bound(space))  # a higher bound rules nothing out
    return [PendingWarning(BoundaryWarning, message, remedies, outlasts_misfit=can_rise)]


def _roots_on_circle(space: Space, edges: dict[str, int]) -> list[PendingWarning]:
    found = []
    if edges.get("ar"):
        message = (
            "The AR part has a root on the unit circle, so it has no standard errors. It may "
            "stand in for a difference or a fixed cycle."
        )
        higher = _higher_bound(space) if "d" in edges else ("raise {d}",)
        remedies = ("lower {p}", *higher, "pass the cycle's period as {seasons}")
        found.append(PendingWarning(BoundaryWarning, message, remedies))
    if edges.get("ma"):
        message = (
            "The MA part has a root on the unit circle, so it has no standard errors. It may "
            "cancel a difference or an AR root."
        )
        remedies = ("lower {q}",) if "d" in edges else ("lower {q}", "lower {d}")
        found.append(PendingWarning(BoundaryWarning, message, remedies))
    return found


def _seasonal_roots_on_circle(space: Space, edges: dict[str, int]) -> list[PendingWarning]:
    found, spec = [], space.spec
    fixed = f"pass {{seasons}}={spec.period} in place of {{seasonal_order}}"
    if edges.get("seasonal_ar"):
        message = (
            "The seasonal AR part has a root on the unit circle, so it has no standard errors. It "
            "may stand in for a seasonal difference or a fixed pattern."
        )
        remedies = (fixed,) if spec.seasonal_diffs else ("set D to 1 in {seasonal_order}", fixed)
        found.append(PendingWarning(BoundaryWarning, message, remedies))
    if edges.get("seasonal_ma"):
        message = (
            "The seasonal MA part has a root on the unit circle, so it has no standard errors."
        )
        if spec.seasonal_diffs or "seasonal_ar" in edges:
            message += (
                " Where it cancels the seasonal difference or AR root, the pattern is fixed, and "
                "the forecasts hold."
            )
        found.append(PendingWarning(BoundaryWarning, message, ("lower {seasonal_order}", fixed)))
    return found


def _no_clear_maximum(space: Space) -> PendingWarning:
    message = (
        "The search did not end at a clear maximum, so the estimates and their standard errors "
        "are unreliable. The model may have more terms than the data support."
    )
    return PendingWarning(ConvergenceWarning, message, _fewer_terms(space) or ("hold {d} fixed",))


def _near_unit_root(
    space: Space, process: Process, edges: dict[str, int], n: int
) -> list[PendingWarning]:
    """Estimating the mean favours d - 1 with such a root, by more the longer the series is."""
    gain = 1 - sum(process.ar)
    is_free = "d" in edges and edges.get("ar") == 0 and process.noise.spans_differences
    if not (is_free and process.d < -0.3 and gain < min(_NEAR_UNIT_ROOT / n, 0.02)):
        return []
    message = (
        f"The AR coefficients sum to {1 - gain:.4f}, which this series can hardly tell from a "
        f"difference, so d may be {process.d + 1:.2f} and not {process.d:.2f}."
    )
    return [PendingWarning(RivalModeWarning, message, ("lower {p}", "rule that out with {d_min}"))]


def _rival_mode(space: Space, modes: Sequence[Mode], has_profile: bool) -> list[PendingWarning]:
    best, *others = modes
    for rival in others:
        d, shortfall = rival.process.d, best.loglik - rival.loglik
        if shortfall < _RIVAL_LOGLIK and abs(d - best.process.d) > _RIVAL_D:
            message = (
                f"The likelihood has another maximum at d = {d:.3f}, only {shortfall:.2f} below "
                f"the best one at d = {best.process.d:.3f}, so the standard error understates the "
                "doubt about d. See modes_"
            )
            message += ", and conf_int(method='profile'), which spans both." if has_profile else "."
            bounds = ("rule one out with {d_min}", "rule one out with {d_max}")
            return [PendingWarning(RivalModeWarning, message, _fewer_terms(space) + bounds)]
    return []

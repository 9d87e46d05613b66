"""The picture of the likelihood of d."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri
from tqdm.auto import tqdm

from skfima._fitted.result import FitResult
from skfima._fitted.tests_of_d import d_domain, profile_loglik, profile_of
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._input.values import as_floats
from skfima._limits import MAX_D
from skfima._model.noise import bound_diffs
from skfima._typing import Array
from skfima.estimators._unwrap import result_of
from skfima.plotting._canvas import DATA, MODEL, SECOND, new_axes
from skfima.plotting._trace import DEPTH, Trace

# After this many seconds, progress is shown unasked.
_PATIENCE = 2.0


class _Drawing(NamedTuple):
    d: Array
    loglik: Array
    modes: dict[float, float]
    """The log-likelihood at each mode other than the estimate, by its d."""
    n_diffs: int


def plot_profile(model: Any, d: Any = None, *, ax: Any = None, verbose: bool = False) -> Any:
    """The profile log-likelihood of d, with the estimate, the other modes and the bound.

    The fit's likelihood ends where its differences stop being stationary. If an exact fit has a
    mode beyond that, a dashed curve shows the likelihood of more differences, shifted to meet
    the fit's own at the estimate. The line of the 95% interval allows for ``cov_type="robust"``.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    d : array-like, optional
        Where to evaluate the fit's own likelihood. By default the points span all of ``modes_``
        and any other mode within 18 of the highest, and are fewer in a long series.
    ax : matplotlib Axes, optional
        Where to draw.
    verbose : bool, default=False
        Show progress from the start, and not only after two seconds.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.
    """
    result = result_of(model, unwrap=False)
    estimate = result.estimate
    d_domain(result)  # this call refuses a fit that has no profile
    here, bound = estimate.process.d, estimate.d_max
    values = None if d is None else np.ravel(as_floats("d", d))
    ax = ax or new_axes()
    with tqdm(
        desc="plot_profile",
        total=None if values is None else len(values),
        unit=" points",
        delay=0 if verbose else _PATIENCE,
        miniters=0,
    ) as bar:
        if values is None:
            data = result.training.data(estimate.mean, estimate.spec.seasonal_lags)
            data.on_evaluation = lambda _: bar.update(0)  # the clock runs while modes are sought
            top, own, wider = _traced(data, estimate, bar.update)
        else:
            top, own, wider = profile_loglik(result, here), _given(result, values, bar.update), None

    ax.plot(own.d, own.loglik, color=MODEL, label="profile")
    ax.plot(here, top, "o", color=MODEL, label=f"d = {here:.3f}")
    highest = max([top, *own.loglik, *(wider.loglik if wider else ())])
    ax.axhline(highest - _drop(result), color=DATA, linestyle=":", label="95% interval")
    if bound is not None:
        ax.axvline(bound, color="C3", linestyle="--", label=f"d_max = {bound:g}")
    _draw_modes(ax, own.modes, MODEL)
    if wider:
        label = f"{wider.n_diffs} difference{'s' * (wider.n_diffs > 1)}, shifted"
        ax.plot(wider.d, wider.loglik, "--", color=SECOND, label=label)
        _draw_modes(ax, wider.modes, SECOND)
    if values is None:
        _frame(ax, top, [own, wider] if wider else [own])
    ax.set(xlabel="d", ylabel="profile log-likelihood")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(fontsize="small")
    return ax


def _drop(result: FitResult) -> float:
    """How far below the top the 95% interval ends, which a robust fit scales as `conf_int` does."""
    estimate, drop = result.estimate, float(chdtri(1, 0.05)) / 2
    if estimate.is_robust and _has_free_d(estimate):
        return drop * profile_of(result, None, None).inflation
    return drop


def _has_free_d(estimate: Estimate) -> bool:
    return estimate.method.is_exact and bool(estimate.modes) and estimate.spec.d is None


def _given(result: FitResult, values: Array, on_point: Callable[[], object]) -> _Drawing:
    loglik = np.empty(len(values))
    for i, value in enumerate(values):
        loglik[i] = profile_loglik(result, value)
        on_point()
    return _Drawing(values, loglik, {}, result.estimate.likelihood_diffs)


def _traced(
    data: RegressionData, estimate: Estimate, on_point: Callable[[], object]
) -> tuple[float, _Drawing, _Drawing | None]:
    """The height at the estimate, the fit's own profile, and one beyond it if that has a mode."""
    here, spec = estimate.process.d, estimate.spec
    own = Trace(data, estimate, estimate.likelihood_diffs, on_point)
    modes = [here, *(m.process.d for m in estimate.modes[1:] if own.low <= m.process.d <= own.high)]
    is_free = _has_free_d(estimate)
    if is_free:
        modes += own.peaks(own.search(own.low), modes)
    drawing = _Drawing(*own.curve(modes), {d: own.at(d) for d in modes[1:]}, own.n_diffs)
    top = own.at(here)
    # With d alone free there is one mode, so it is elsewhere only if the fit is near its limit.
    may_have_more = spec.n_free > 1 or own.high - here < 0.1
    if is_free and may_have_more and spec.noise.spans_differences:
        most = min(data.most_diffs(spec.n_used_up), bound_diffs(MAX_D))
        for n_diffs in range(own.n_diffs + 1, most + 1):
            wider = Trace(data, estimate, n_diffs, on_point)
            found = wider.search(own.high - 0.1)
            if found and found[0] > wider.high - 0.02 and n_diffs < most:
                continue  # the profile is still rising at this limit
            shift = top - wider.at(here)
            near = [d for d in found if d > own.high and wider.at(d) + shift > top - DEPTH]
            if not (beyond := wider.peaks(near)):
                break
            d, loglik = wider.curve([here, *beyond])
            heights = {mode: wider.at(mode) + shift for mode in beyond}
            return top, drawing, _Drawing(d, loglik + shift, heights, n_diffs)
    return top, drawing, None


def _draw_modes(ax: Any, modes: dict[float, float], colour: str) -> None:
    if modes:
        label = f"also d = {', '.join(dict.fromkeys(f'{d:.2f}' for d in sorted(modes)))}"
        ax.plot([*modes], [*modes.values()], "o", color=colour, markerfacecolor="w", label=label)


def _frame(ax: Any, top: float, drawings: list[_Drawing]) -> None:
    """Cut off the valleys, which in a long series are deep enough to flatten the modes."""
    modes = [top, *(height for drawing in drawings for height in drawing.modes.values())]
    heights = np.concatenate([drawing.loglik for drawing in drawings])
    if heights.min() < (floor := min(modes) - DEPTH):
        ax.set_ylim(floor, heights.max() + 0.06 * (heights.max() - floor))

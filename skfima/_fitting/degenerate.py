"""Series and regressors that leave too little, or nothing, to estimate."""

from collections.abc import Sequence

import numpy as np

from skfima._fitting.estimate import Estimate
from skfima._likelihood.data import RegressionData
from skfima._likelihood.differenced import DifferencedData
from skfima._parameters.specification import Specification
from skfima._process.model import Process
from skfima._warnings import PendingWarning
from skfima.exceptions import CollinearityWarning, PerfectFitWarning

MIN_LENGTH = 8


def require_length(data: RegressionData, spec: Specification) -> None:
    """Refuse a series with fewer than two observations beyond its model's parameters."""
    count = len(spec.held) + 1 + len(data.design)
    n_diffs = spec.without_memory().n_diffs
    needed = max(MIN_LENGTH, count + 2 + n_diffs)
    if data.n_observed < needed:
        raise ValueError(
            f"The series is too short: y has {data.n_observed} sample(s), and this model needs at "
            f"least {needed}. Use a longer series, or fewer terms and regressors."
        )


def require_noise(data: RegressionData) -> None:
    """Refuse a series, without regressors, that is nothing but its trend."""
    if data.differenced(0).is_exact:
        raise ValueError(
            "y is exactly its trend, a constant or a straight line to within rounding, so it has "
            "no noise to estimate d from. Check that y is the measured series, not a time index."
        )


def perfect_fit(data: RegressionData, spec: Specification) -> Estimate | None:
    """A model with next to no noise if the regressors explain y exactly, or else None."""
    if data.n_observed < MIN_LENGTH:
        return None
    sample = data.differenced(0)
    if not sample.is_exact or sample.n_obs <= len(sample.design):
        return None
    require_noise(RegressionData(data.y, data.design[: data.n_trend], data.n_trend))
    process = spec.without_memory()
    message = (
        "The regressors explain y exactly, so there is no noise to estimate d from; it is "
        f"reported as {process.d:g}, with no standard error. Check that X does not contain y."
    )
    return Estimate(
        spec,
        process,
        (1e-13 * float(np.abs(sample.y).max())) ** 2,
        process.n_diffs,
        np.full((len(spec.held) + 1,) * 2, np.nan),
        warnings=(PendingWarning(PerfectFitWarning, message),),
    )


def left_out(
    data: RegressionData, process: Process, names: Sequence[str]
) -> tuple[PendingWarning, ...]:
    """A warning that names the regressors which this process cannot identify, if there are any."""
    if not names:
        return ()
    identified = DifferencedData(data.y, data.design, process.n_diffs).identified
    lost = [name for name, kept in zip(names, identified[data.n_trend :], strict=True) if not kept]
    if not lost:
        return ()
    cause = "collinear with the trend or with earlier regressors"
    if process.n_diffs:
        cause += f", or removed by the {process.n_diffs} difference(s) that d needs"
    message = f"Left out, with a coefficient of NaN: {', '.join(lost)}; {cause}. Drop them from X."
    return (PendingWarning(CollinearityWarning, message),)

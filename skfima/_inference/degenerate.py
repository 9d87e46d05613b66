"""Series and regressors that leave too little, or nothing, to estimate."""

from collections.abc import Sequence

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._solvers.differenced import DifferencedData
from skfima._warnings import PendingWarning
from skfima.exceptions import CollinearityWarning, PerfectFitWarning

MIN_LENGTH = 8


def fewest_values(data: RegressionData, spec: Specification) -> int:
    """The fewest values that can be fitted: two more than the parameters or the longest lag.

    The values that differencing uses up are added to that.
    """
    count = len(spec.held) + 1 + len(data.design)
    after_differences = max(count + 2, spec.longest_lag + 2, spec.degree(-1) + len(data.design) + 2)
    if spec.d is None:
        return after_differences + sum(spec.seasonal_lags)
    return after_differences + spec.without_memory().differences.order


def require_length(data: RegressionData, spec: Specification) -> None:
    """Refuse a series that is shorter than `fewest_values`, or than two of several cycles."""
    if len(spec.periods) > 1 and data.n_observed < 2 * (longest := max(spec.periods)):
        raise ValueError(
            f"The series is too short: y has {data.n_observed} sample(s), fewer than two cycles of "
            f"{longest}. Leave that period out of seasonal_order, or use a longer series."
        )
    if data.n_observed < (needed := max(MIN_LENGTH, fewest_values(data, spec))):
        fewer = "fewer terms and regressors"
        if spec.periods:
            fewer = "a lower seasonal_order"
            if (longest := max(spec.periods)) <= data.n_observed:
                fewer += f", or seasons={longest} in its place"
        elif data.mean.waves:
            fewer = "fewer harmonics in seasons, or fewer other terms"
        raise ValueError(
            f"The series is too short: y has {data.n_observed} sample(s), and this model needs at "
            f"least {needed}. Use a longer series, or {fewer}."
        )


def require_noise(data: RegressionData) -> None:
    """Refuse a series, without regressors, that is nothing but its trend."""
    if data.differenced(0).is_exact:
        terms = " and its cycles" if data.mean.waves else ", a constant or a straight line"
        raise ValueError(
            f"y is exactly its trend{terms} to within rounding, so it has "
            "no noise to estimate d from. Check that y is the measured series, not a time index."
        )


def perfect_fit(data: RegressionData, spec: Specification) -> Estimate | None:
    """A model with next to no noise if the regressors explain y exactly, or else None."""
    if data.n_observed < MIN_LENGTH + sum(data.seasonal_lags):
        return None
    sample = data.differenced(0)
    if not sample.is_exact or sample.n_obs <= len(sample.design):
        return None
    require_noise(RegressionData.of(data.y, data.mean.trend))
    process = spec.without_memory()
    terms, check = "regressors", "X does not contain y"
    if data.mean.waves or data.seasonal_lags:
        terms = "seasonal terms and the regressors" if len(data.regressors) else "seasonal terms"
        check = "y is the measured series"
    message = (
        f"The {terms} explain y exactly, so there is no noise to estimate d from; it is "
        f"reported as {process.d:g}, with no standard error. Check that {check}."
    )
    return Estimate(
        spec,
        data.mean,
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
    identified = DifferencedData(data.y, data.design, *process.differences).identified
    lost = [
        name for name, kept in zip(names, identified[data.mean.size :], strict=False) if not kept
    ]
    if not lost:
        return ()
    cause = "collinear with the trend or with earlier regressors"
    if process.seasonal_lags:
        cause += ", or removed by the seasonal difference"
    if process.n_diffs:
        cause += f", or removed by the {process.n_diffs} difference(s) that d needs"
    message = f"Left out, with a coefficient of NaN: {', '.join(lost)}; {cause}. Drop them from X."
    return (PendingWarning(CollinearityWarning, message),)

"""The printed account of a fit."""

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtri

from skfima._fitted.averaged import AveragedResult
from skfima._fitted.result import FitResult
from skfima._fitted.tests_of_mean import integral_warnings, law_to_test, testable_names
from skfima._inference.bayes.models import LaggedStructure
from skfima._inference.estimate import BoundTrial, Estimate, Selection
from skfima._inference.selection.bound import SHORT_SERIES
from skfima._inference.uncertainty.significance import default_lags, portmanteau
from skfima._input.events import week_edge
from skfima._model.scales import BoxCox
from skfima._model.shocks.law import Shocks
from skfima.exceptions import RivalModeWarning
from skfima.results import Summary

# Beyond this many values, a summary names the integrated test of the trend and does not run it.
_LONGEST_TESTED = 20_000


def summarise(
    name: str, result: FitResult, table: pd.DataFrame, is_integrated: bool = False
) -> Summary:
    """The account of a fit by the estimator of this name, around its table of parameters."""
    facts = _facts(name, result)
    if isinstance(result, AveragedResult):
        facts |= _facts_of_posterior(result)
    notes = [*_notes(result), *_notes_on_mean(result, is_integrated)]
    return Summary(_title(result), facts, table, notes)


def _notes_on_mean(result: FitResult, is_integrated: bool) -> Iterator[str]:
    """Say which p-values allow for the doubt about d. Give the trend's if the table does not."""
    estimate, names = result.estimate, testable_names(result)
    if is_integrated and names:
        yield (
            "For the terms of the mean, but the constant, the intervals, z and p allow for the "
            "doubt about the noise. The standard errors take it as known."
        )
        yield from (warning.message for warning in integral_warnings(result))
    if is_integrated or "trend" not in names or estimate.posterior or estimate.spec.d is not None:
        return
    caution = "The trend's p above takes d as known, and is often too small."
    if result.data.n_observed > _LONGEST_TESTED:
        yield f"{caution} test_coef('trend') allows for the doubt about d."
        return
    with contextlib.suppress(ValueError):  # test_coef says why there is no test
        laws = law_to_test(result, "trend")
        (lower,), (upper,) = laws.interval(0.95)
        pvalue = f"p = {p:.3f}" if (p := laws.test()[1][0]) >= 0.001 else "p < 0.001"
        yield (
            f"{caution} With the doubt about d, {pvalue} and the 95% interval is {lower:.4g} to "
            f"{upper:.4g}. Quote those, which test_coef('trend') and "
            "conf_int(method='integrated') give."
        )
        yield from (warning.message for warning in integral_warnings(result))


def _title(result: FitResult) -> str:
    spec, noise = result.estimate.spec, result.estimate.process.noise
    if isinstance(result, AveragedResult):
        structure = result.posterior.best.structure
        title = f"ARFIMA({structure.p}, {result.d:.3f}, {structure.q})"
    elif noise.hurst < 1 and not noise.spans_differences:
        title = f"{noise.family}(H = {noise.hurst:.3f}){spec.seasonal_order or ''}"
    else:
        orders = f"{spec['ar'].argument}, {noise.d:.3f}, {spec['ma'].argument}"
        title = f"{noise.family}({orders}){spec.seasonal_order or ''}"
    return title if result.training.name is None else f"{title} for {result.training.name}"


def _notes(result: FitResult) -> Iterator[str]:
    """Yield the warnings, and then whatever else a reader should know."""
    estimate, process = result.estimate, result.estimate.process
    yield from (warning.message for warning in estimate.warnings)
    if not any(warning.category is RivalModeWarning for warning in estimate.warnings):
        yield from _rivals(estimate)[:1]
    if estimate.method.uses_windows:
        yield (
            "d has no standard error: the points share their data, so the slope's own would be far "
            "too small. FractionalGaussianNoise and LocalWhittle give one."
        )
    if held := [term.name for term in estimate.spec.terms if term.n_free < len(term.held)]:
        yield f"Held fixed: {', '.join(held)}."
    if estimate.mean.n_powers:
        yield (
            f"The differences hid {estimate.mean.polynomial} from the estimate of d. "
            "Forecasts, residuals and scores keep it in the mean."
        )
    if estimate.n_latest:
        yield (
            f"The noise was estimated from the latest {estimate.n_latest:,} observations, which is "
            "enough for it. The mean, the variance and the forecasts use them all."
        )
    if estimate.is_capped:
        yield (
            f"The bound on d stopped at {estimate.d_max:g}, because fewer than {SHORT_SERIES} "
            "values cannot pay for another difference. A number for d_max overrides that."
        )
    if result.training.events.days and (edge := week_edge(result.training.grid.timeline)):
        yield (
            f"To place the events, each label was taken as the {edge} day of its row. If that is "
            "wrong, give y a PeriodIndex, such as y.to_period('W-SAT') for Sunday to Saturday."
        )
    if idle := result.idle_events:
        yield (
            "These events have no effect, since the training rows never show them apart from the "
            f"other terms: {', '.join(idle)}."
        )
    powers = estimate.mean.labels[: estimate.mean.n_trend]
    trend = zip(powers, result.conditional.sample.identified, strict=False)
    lost = " or ".join(name for name, is_identified in trend if not is_identified)
    if lost and not estimate.pattern_evolves:
        causes = ["a seasonal difference"] if process.seasonal_lags else []
        causes += [f"d of {process.n_diffs - 0.5:g} or more"] if process.n_diffs else []
        yield f"With {' and '.join(causes)}, no {lost} can be estimated."


def _facts_of_posterior(result: AveragedResult) -> dict[str, str]:
    """The facts that replace or follow those of the most probable model."""
    posterior, structure = result.posterior, result.posterior.best.structure
    facts = {"Hurst exponent": f"{result.d + 0.5:.3f}, as d + 0.5"}
    if structure.period and not isinstance(structure, LaggedStructure):
        form = "a pattern that evolves" if structure.evolves else "a seasonal AR term"
        harmonics = _harmonics(result.estimate.mean.seasons)
        facts["Season"] = "; ".join([f"{form}, of period {structure.period}", *harmonics])
    probability = np.exp(posterior.samples[posterior.best].log_weights).sum()
    facts["Posterior"] = (
        f"{len(posterior.samples)} models and {posterior.ess:,.0f} effective draws. But for d, the "
        f"figures are those of the most probable, at {probability:.0%}"
    )
    return facts


def _facts(name: str, result: FitResult) -> dict[str, str]:
    estimate, data, timeline = result.estimate, result.data, result.training.grid.timeline
    facts = {
        "Estimator": f"{name}, by {estimate.method.value}",
        "Observations": f"{data.n_observed:,}",
    }
    if missing := result.training.grid.n_steps - data.n_observed:
        facts["Observations"] += f", and {missing:,} missing"
    if estimate.is_applied:
        facts["Estimated from"] = "another series, but for the coefficients of the mean"
    elif estimate.n_observed != data.n_observed and estimate.is_joint:
        facts["Estimated from"] = f"{estimate.n_observed:,} observations"
    elif estimate.n_observed not in (None, data.n_observed):
        facts["Estimated from"] = (
            f"{estimate.n_observed:,} observations; since then only the coefficients of the mean "
            "have been refreshed"
        )
    if timeline is not None:
        first, last = timeline.labels[[0, -1]].astype(str)
        facts["Time"] = f"{first} to {last} in {timeline.describe()}"
    if closed := len(result.training.grid.closed):
        facts["Time"] += f"; but the seasonal lags take {closed:,} closed slot(s) as missing values"
    if isinstance(result.training.scale, BoxCox):
        facts["Scale"] = f"{result.training.scale.describe()}; likelihoods are on the scale of y"
    if season := _season(estimate):
        facts["Season"] = season
    if estimate.volatility:
        facts["Errors"] = _errors(estimate.shocks)
    if estimate.bound_path:
        facts["Bound on d"] = f"d_max = {estimate.d_max:g}"
    if len(estimate.bound_path) > 1:
        tried = ", ".join(f"{trial.d_max:g}" for trial in estimate.bound_path)
        facts["Bound on d"] += f" (tried {tried})"
    if selection := estimate.selection:
        facts["Chosen"] = f"from {len(selection.rows)} models, by {selection.criterion.upper()}"
    if estimate.bandwidth:
        facts["Bandwidth"] = f"{estimate.bandwidth:,} frequencies"
    if estimate.posterior is None:  # each draw of a posterior has its own differences
        taken = f"{estimate.n_diffs} to estimate, {estimate.process.n_diffs} to forecast"
        facts["Differences"] = taken + ", beside the seasonal one" * bool(
            estimate.spec.seasonal_lags
        )
    if not np.isnan(hurst := estimate.process.noise.hurst):
        facts["Hurst exponent"] = f"{hurst:.3f}"
        if hurst >= 1:
            facts["Hurst exponent"] += (
                f", as d + 0.5. From 1 up the series is not stationary: it is the sum of a noise "
                f"whose exponent is {hurst - 1:.3f}"
            )
    if estimate.is_robust:
        against = "a wrong law of the errors" if estimate.volatility else "changing variance"
        facts["Standard errors"] = f"robust to {against}"
    criteria = result.criteria
    facts["Log-likelihood"] = f"{criteria.loglik:.3f}"
    facts["AIC, AICc, BIC"] = f"{criteria.aic:.3f}, {criteria.aicc:.3f}, {criteria.bic:.3f}"

    residuals, n_free = result.standardised_residuals, estimate.n_params
    lags = default_lags(data.n_observed, n_free)
    if lags < criteria.n_obs and np.nanstd(residuals) > 0:
        test = portmanteau(residuals, lags, n_free)
        facts["Ljung-Box"] = f"Q({lags}) = {test.statistic:.2f}, p = {test.pvalue:.3f}"
    return facts


def _harmonics(counts: dict[float, int]) -> list[str]:
    return [f"period {p:g} with {k} harmonic{'s' * (k > 1)}" for p, k in counts.items()]


def _errors(shocks: Shocks) -> str:
    parts = [shocks.dynamics.name.upper()] * shocks.has_recursion
    if seasons := _harmonics(shocks.season.harmonics):
        parts.insert(0, f"seasonal ({'; '.join(seasons)})")
    return f"{shocks.tails.name}, with a {' and '.join(parts) or 'constant'} variance"


def _season(estimate: Estimate) -> str:
    parts = _harmonics(estimate.mean.seasons)
    if order := estimate.spec.seasonal_order:
        parts.append(f"seasonal order {order}")
    return "; ".join(parts)


def _rivals(estimate: Estimate) -> list[str]:
    """A note for each mode that the profile interval holds, and Wald's does not."""
    if not estimate.method.is_exact or not estimate.modes or estimate.spec.d is not None:
        return []
    floor = estimate.modes[0].loglik - chdtri(1, 0.05) / 2
    reach = ndtri(0.975) * np.nan_to_num(estimate.d_stderr)
    return [
        f"Another maximum, at d = {process.d:.3f}, is outside the interval above. "
        "conf_int(method='profile') spans both."
        for process, loglik in estimate.modes[1:]
        if loglik > floor and abs(process.d - estimate.process.d) > reach
    ]


def modes_table(estimate: Estimate) -> pd.DataFrame:
    spec = estimate.spec
    rows = [[*spec.vector(mode.process), mode.loglik] for mode in estimate.modes]
    return pd.DataFrame(rows, columns=[*spec.labels, "loglik"])


def bounds_table(path: Sequence[BoundTrial]) -> pd.DataFrame:
    table = pd.DataFrame(path)
    return table.drop(columns=["score", "score_stderr"]) if path[0].score is None else table


def candidates_table(selection: Selection) -> pd.DataFrame:
    table = pd.DataFrame([row.model | row.scores for row in selection.rows])
    table["warnings"] = [row.warnings for row in selection.rows]
    table["error"] = [row.error for row in selection.rows]
    return table

"""The printed account of a fit."""

import html
import textwrap
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skfima._estimators.fitted import FitResult
from skfima._likelihood.data import TREND_NAMES
from skfima._public import public
from skfima._significance import default_lags, portmanteau

_WIDTH = 78


@public()
@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """What ``summary()`` returns. It prints as a table, in a terminal and in a notebook.

    Attributes
    ----------
    title : str
        The model and its orders.
    facts : dict of str to str
        The sample, the method and the measures of fit.
    table : DataFrame
        Each parameter's estimate, standard error and 95% interval.
    notes : list of str
        The warnings that the fit gave, and the terms that are held fixed or not identified.
    """

    title: str
    facts: dict[str, str]
    table: pd.DataFrame
    notes: list[str]

    def __repr__(self) -> str:
        margin = max(map(len, self.facts)) + 2
        facts = [
            textwrap.fill(f"{key:<{margin}}{value}", _WIDTH, subsequent_indent=" " * margin)
            for key, value in self.facts.items()
        ]
        table = self.table.to_string(float_format=_number, na_rep="-", col_space=12)
        notes = [textwrap.fill(f"* {note}", _WIDTH, subsequent_indent="  ") for note in self.notes]
        rule, edge = "-" * _WIDTH, "=" * _WIDTH
        return "\n".join([self.title, edge, *facts, rule, table, edge, *notes])

    def _repr_html_(self) -> str:
        facts = pd.Series(self.facts).to_frame().to_html(header=False)
        table = self.table.to_html(float_format=_number, na_rep="-")
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"<div><h4>{html.escape(self.title)}</h4>{facts}{table}{notes}</div>"


def _number(value: float) -> str:
    return f"{value:.4f}" if 1e-3 <= abs(value) < 1e6 or not value else f"{value:.3e}"


def summarise(name: str, fitted: FitResult, table: pd.DataFrame) -> Summary:
    estimate = fitted.estimate
    process, template = estimate.process, estimate.template
    notes = [note.message for note in estimate.notes]
    held = {"d": template.d, "tempering": template.tempering or None}
    held |= {"ar": template.ar or None, "ma": template.ma or None}  # type: ignore[dict-item]
    if fixed := [key for key, value in held.items() if value is not None]:
        notes.append(f"Held fixed: {', '.join(fixed)}.")
    if not fitted.conditional.sample.identified[: fitted.data.n_trend].all():
        lost = " or ".join(TREND_NAMES[fitted.training.trend][: process.n_diffs])
        notes.append(f"With d of {process.n_diffs - 0.5:g} or more, no {lost} can be estimated.")

    family = "ARTFIMA" if process.tempering else "ARFIMA"
    title = f"{family}({template.p}, {process.d:.3f}, {template.q})"
    if fitted.training.name is not None:
        title += f" for {fitted.training.name}"
    return Summary(title, _facts(name, fitted), table, notes)


def _facts(name: str, fitted: FitResult) -> dict[str, str]:
    estimate, data, timeline = fitted.estimate, fitted.data, fitted.training.record.timeline
    details, criteria = estimate.details, fitted.criteria
    facts = {"Estimator": f"{name}, by {details['method']}", "Observations": f"{data.n_observed:,}"}
    if missing := len(data.y) - data.n_observed:
        facts["Observations"] += f", and {missing:,} missing"
    if timeline is not None:
        first, last = timeline.labels[[0, -1]].astype(str)
        facts["Time"] = f"{first} to {last} in {timeline.describe()}"
    if "d_max" in details:
        tried = ", ".join(f"{row['d_max']:g}" for row in details["d_max_path"])
        facts["Bound on d"] = f"d_max = {details['d_max']:g}" + f" (tried {tried})" * ("," in tried)
    if "results" in details:
        facts["Chosen"] = (
            f"from {len(details['results'])} models, by {details['criterion'].upper()}"
        )
    if "bandwidth" in details:
        facts["Bandwidth"] = f"{details['bandwidth']:,} frequencies"
    facts["Differences"] = f"{estimate.n_diffs} to estimate, {estimate.process.n_diffs} to forecast"
    facts["Log-likelihood"] = f"{criteria['loglik']:.3f}"
    facts["AIC, AICc, BIC"] = ", ".join(f"{criteria[key]:.3f}" for key in ("aic", "aicc", "bic"))

    residuals, n_free = fitted.standardised_residuals, estimate.template.n_free
    lags = default_lags(data.n_observed, n_free)
    if lags < criteria["n_obs"] and np.nanstd(residuals) > 0:
        test = portmanteau(residuals, lags, n_free)
        facts["Ljung-Box"] = f"Q({lags}) = {test.statistic:.2f}, p = {test.pvalue:.3f}"
    return facts

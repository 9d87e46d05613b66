"""The search over families and orders, from the smallest models up."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from joblib import Parallel, delayed
from tqdm.auto import tqdm

from skfima._estimators.fitted import COMMON_SKIP, FitResult, Training
from skfima._fitting.bound import DEFAULT_D_MIN, DEFAULT_EPSILON, fit_adaptive, under_bound
from skfima._fitting.crossval import Fold, held_out_scores
from skfima._fitting.degenerate import require_length
from skfima._fitting.estimate import Estimate
from skfima._fitting.exact import ExactLikelihood
from skfima._fitting.space import Specification
from skfima._likelihood.data import RegressionData
from skfima._process.model import Process

FAMILIES = ("arima", "arfima", "artfima")

_CONTENTION = 10.0
"""A candidate whose first climb leaves its criterion this far behind the leader is left there."""


class Candidate(NamedTuple):
    family: str
    template: Specification

    def nests(self, other: "Candidate") -> bool:
        """Whether every model of the other is one of ours."""
        ours, theirs = self.template, other.template
        if self == other or theirs.p > ours.p or theirs.q > ours.q:
            return False
        if self.family == other.family:
            return ours.d == theirs.d
        return other.family == "arima" and (self.family == "arfima" or theirs.d == 0)

    def embed(self, process: Process) -> Process:
        """A nested model's process, written with our orders."""
        ar = process.ar + (0.0,) * (self.template.p - len(process.ar))
        ma = process.ma + (0.0,) * (self.template.q - len(process.ma))
        tempering = process.tempering or (0.1 if self.family == "artfima" else 0.0)
        return Process(process.d, ar, ma, tempering)

    def fit(
        self, data: RegressionData, floors: Sequence[Process] = (), thorough: bool = True
    ) -> Estimate:
        template = self.template
        require_length(data, template)
        if self.family == "arfima":
            return fit_adaptive(
                data, template, DEFAULT_D_MIN, DEFAULT_EPSILON, False, floors, thorough
            )
        n_diffs = int(template.d or 0)
        estimate = ExactLikelihood(data, n_diffs, False, thorough).maximise(template, floors=floors)
        return estimate if self.family == "artfima" else under_bound(estimate, n_diffs + 0.5)


class Outcome(NamedTuple):
    candidate: Candidate
    estimate: Estimate | None
    scores: dict[str, float]
    error: str | None = None

    def loss(self, criterion: str) -> float:
        value = self.scores.get(criterion, math.nan)
        return math.inf if math.isnan(value) else -value if criterion == "cv" else value


def candidates(families: Sequence[str], max_p: int, max_q: int) -> Iterator[Candidate]:
    for family, p, q in itertools.product(families, range(max_p + 1), range(max_q + 1)):
        if family == "arima":
            yield from (Candidate(family, Specification(p, q, d)) for d in (0.0, 1.0, 2.0))
        else:
            yield Candidate(family, Specification(p, q, None, None if family == "artfima" else 0.0))


def search(
    training: Training,
    pending: Sequence[Candidate],
    criterion: str,
    folds: Sequence[Fold] | None,
    n_jobs: int | None,
    verbose: bool,
) -> list[Outcome]:
    """Fit every candidate. Those with as many parameters run together, after all smaller ones."""
    done: list[Outcome] = []
    with (
        Parallel(n_jobs) as parallel,
        tqdm(total=len(pending), unit=" models", disable=not verbose) as bar,
    ):
        for size in sorted({candidate.template.n_free for candidate in pending}):
            wave = [candidate for candidate in pending if candidate.template.n_free == size]
            leader = min((outcome.loss(criterion) for outcome in done), default=math.inf)
            to_beat = leader + _CONTENTION
            done += parallel(
                delayed(_try)(
                    training, candidate, _nested(candidate, done), folds, criterion, to_beat
                )
                for candidate in wave
            )
            bar.update(len(wave))
    return done


def _nested(candidate: Candidate, done: Sequence[Outcome]) -> list[Outcome]:
    """The fits nested in the candidate, but for those nested in another of them."""
    inside = [
        outcome for outcome in done if outcome.estimate and candidate.nests(outcome.candidate)
    ]
    return [a for a in inside if not any(b.candidate.nests(a.candidate) for b in inside)]


def _try(
    training: Training,
    candidate: Candidate,
    nested: list[Outcome],
    folds: Sequence[Fold] | None,
    criterion: str,
    to_beat: float,
) -> Outcome:
    data = training.data()
    floors = [candidate.embed(outcome.estimate.process) for outcome in nested if outcome.estimate]
    best = max(nested, key=lambda outcome: outcome.scores["loglik"], default=None)
    try:
        for thorough in (True,) if folds or candidate.template.n_free < 2 else (False, True):
            estimate = candidate.fit(data, floors, thorough)
            scores = FitResult(training, estimate).comparable_criteria(COMMON_SKIP)
            if best and best.estimate and best.scores["loglik"] > scores["loglik"]:
                scores = _no_lower_than(training, estimate, candidate, best.estimate)
            if folds:
                scores["cv"] = float(held_out_scores(data, folds, candidate.fit).mean())
            elif scores[criterion] > to_beat:
                break
    except (ValueError, ArithmeticError) as error:
        return Outcome(candidate, None, {}, str(error))
    return Outcome(candidate, estimate, scores)


def _no_lower_than(
    training: Training, estimate: Estimate, candidate: Candidate, nested: Estimate
) -> dict[str, float]:
    """The criteria of the nested fit, at the price of the larger model's parameters.

    A fit maximises the density of its own differences, not the one that candidates share, so by
    the shared one it can end a little below a point that it contains.
    """
    inside = dataclasses.replace(
        estimate, process=candidate.embed(nested.process), sigma2=nested.sigma2
    )
    where = {"d": inside.process.d, "tempering": inside.process.tempering}
    return FitResult(training, inside).comparable_criteria(COMMON_SKIP) | where


def rank(outcomes: Sequence[Outcome], criterion: str) -> list[Outcome]:
    """Best first, the smaller of two that tie, and the failures last."""
    return sorted(outcomes, key=lambda outcome: (not outcome.estimate, outcome.loss(criterion)))


def as_row(outcome: Outcome) -> dict[str, Any]:
    template, estimate = outcome.candidate.template, outcome.estimate
    row: dict[str, Any] = {"family": outcome.candidate.family, "p": template.p, "q": template.q}
    row["d"] = estimate.process.d if estimate else math.nan if template.d is None else template.d
    row["tempering"] = estimate.process.tempering if estimate else math.nan
    warnings = estimate.warning_names if estimate else ""
    return row | outcome.scores | {"warnings": warnings, "error": outcome.error}

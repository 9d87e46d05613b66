"""What an order search has found so far, and the work that this lets it leave out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from skfima._inference.data import RegressionData
from skfima._inference.estimate import CandidateRow, Estimate
from skfima._inference.exact import Effort, ExactFits
from skfima._inference.selection.bound import automatic_bounds, is_clear
from skfima._inference.selection.candidates import Candidate
from skfima._model.process import Process

_CONTENTION = 10.0
"""A candidate whose first maximum leaves its criterion this far behind the leader is left there."""

# The choice of the bound changes a criterion by about this much at most.
_BOUND_EFFECT = 2.0


@dataclass(frozen=True)
class Outcome:
    candidate: Candidate
    estimate: Estimate | None = None
    scored: Estimate | None = None
    """The estimate that was scored: the candidate's own, or a nested model's that does better."""
    scores: dict[str, float] = field(default_factory=dict)
    error: str | None = None
    effort: Effort = Effort.WHOLE
    floor: float = -math.inf
    """The highest log-likelihood among the nested fits that this fit began from."""

    def loss(self, criterion: str) -> float:
        value = self.scores.get(criterion, math.nan)
        return math.inf if math.isnan(value) else -value if criterion == "cv" else value

    def as_row(self, with_mean: bool = False) -> CandidateRow:
        warnings = self.estimate.warning_names if self.estimate else ""
        model = self.candidate.describe(self.scored.process if self.scored else None, with_mean)
        return CandidateRow(model, self.scores, warnings, self.error)


def effort_due(outcome: Outcome, done: Sequence[Outcome], criterion: str) -> Effort | None:
    """The effort of the candidate's next fit, or None if the fit that it has will do.

    The nearer a candidate is to the leader, the more effort it gets. It is also fitted again when a
    model that is nested in it has since done better.
    """
    if not outcome.estimate:
        return None
    behind = outcome.loss(criterion) - min(each.loss(criterion) for each in done)
    due = Effort.ONE_START if behind > _CONTENTION else Effort.ALL_STARTS
    if behind <= (_CONTENTION if _is_over_differenced(outcome) else _BOUND_EFFECT):
        due = Effort.WHOLE
    if outcome.candidate.is_long:
        due = Effort.ROUGH if behind else Effort.POLISHED
    if due > outcome.effort:
        return due
    reached = max(outcome.floor, outcome.scores["loglik"])
    is_overtaken = any(
        inner.scores["loglik"] > reached for inner in nested_in(outcome.candidate, done)
    )
    return outcome.effort if is_overtaken else None


def _is_over_differenced(outcome: Outcome) -> bool:
    """Whether a search from all starts took three or more differences where one would do.

    That can move the estimate of a short series far.
    """
    estimate, is_searched = outcome.estimate, outcome.effort is Effort.ALL_STARTS
    return is_searched and estimate is not None and estimate.n_diffs >= 3 and estimate.d < 1.5


def screen(
    data: RegressionData,
    candidate: Candidate,
    starts: Sequence[Process],
    effort: Effort,
    lowest: float,
) -> Estimate:
    """Fit a candidate with this effort. A partial effort skips most tests of an adaptive bound.

    One start is followed under the first bound from ``lowest`` on that d is clear of. All the
    starts are followed under the bound after ``lowest`` alone.
    """
    if effort is Effort.WHOLE or not candidate.adapts_bound:
        return candidate.fit(data, starts, effort)
    usable = automatic_bounds(ExactFits(data, candidate.spec, candidate.rule.d_min), candidate.rule)
    if candidate.is_long:  # the lowest bound is seldom clear, and a fit under it is dear
        lowest = max(lowest, 1.5)
    lowest += effort is Effort.ALL_STARTS
    for bound in [each for each in usable if each >= lowest] or usable[-1:]:
        estimate = candidate.under(bound).fit(data, starts, effort)
        if effort is Effort.ALL_STARTS or is_clear(estimate, bound, candidate.rule.z):
            break
    return estimate


def first_steps(candidates: Sequence[Candidate]) -> list[Candidate]:
    """The candidates that a stepwise search starts from.

    They have no ARMA terms, any family and trend, and a usual seasonal form or none.
    """
    return [
        each
        for each in candidates
        if not each.spec.p + each.spec.q
        and (each.is_long or each.season.is_usual or not any(each.season))
    ]


def next_steps(
    candidates: Sequence[Candidate], done: Sequence[Outcome], criterion: str
) -> list[Candidate]:
    """The untried candidates that are one step from the best so far."""
    best = min(done, key=lambda outcome: outcome.loss(criterion)).candidate
    tried = [outcome.candidate for outcome in done]
    return [each for each in candidates if best.is_beside(each) and each not in tried]


def nested_in(candidate: Candidate, done: Sequence[Outcome]) -> list[Outcome]:
    """The fits nested in the candidate, but for those nested in another of them."""
    inside = [
        outcome for outcome in done if outcome.estimate and candidate.nests(outcome.candidate)
    ]
    return [a for a in inside if not any(b.candidate.nests(a.candidate) for b in inside)]

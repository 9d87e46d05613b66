"""What an order search has found so far, and the work that this lets it leave out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from skfima._fitting.bound import BOUNDS, is_clear
from skfima._fitting.candidates import Candidate
from skfima._fitting.estimate import CandidateRow, Estimate
from skfima._likelihood.data import RegressionData
from skfima._process.model import Process
from skfima._process.noise import bound_diffs

_CONTENTION = 10.0
"""A candidate whose first maximum leaves its criterion this far behind the leader is left there."""

_BOUND_EFFECT = 2.0  # about the most that the choice of the bound changes a criterion


@dataclass(frozen=True)
class Outcome:
    candidate: Candidate
    estimate: Estimate | None = None
    scored: Process | None = None
    """The process that the scores are of: the estimate's, or a nested one that does better."""
    scores: dict[str, float] = field(default_factory=dict)
    error: str | None = None

    def loss(self, criterion: str) -> float:
        value = self.scores.get(criterion, math.nan)
        return math.inf if math.isnan(value) else -value if criterion == "cv" else value

    def as_row(self, with_mean: bool = False) -> CandidateRow:
        warnings = self.estimate.warning_names if self.estimate else ""
        model = self.candidate.describe(self.scored, with_mean)
        return CandidateRow(model, self.scores, warnings, self.error)


def screen(
    data: RegressionData,
    candidate: Candidate,
    starts: Sequence[Process],
    bound: float,
    outcome: Callable[[Estimate], Outcome],
    criterion: str,
    leader: float,
) -> Outcome | None:
    """The outcome of less than a full fit, if that shows the candidate to be behind the leader.

    It is first sought from one start, under the ``bound`` of the smaller models if they have one.
    One that is not far behind is then searched thoroughly, under the next bound alone.
    """
    usable = [
        each
        for each in BOUNDS
        if each >= bound and bound_diffs(each) <= data.most_diffs(candidate.spec.demand)
    ]
    if bound not in usable:
        quick = outcome(candidate.fit(data, starts, thorough=False))
        return quick if quick.loss(criterion) > leader + _CONTENTION else None
    for each in usable:
        estimate = candidate.under(each).fit(data, starts, thorough=False)
        if is_clear(estimate, each, candidate.rule.z):
            break
    if (quick := outcome(estimate)).loss(criterion) > leader + _CONTENTION:
        return quick
    if quick.loss(criterion) <= leader + _BOUND_EFFECT:
        return None
    wide = outcome(
        candidate.under(min(each + 1, usable[-1])).fit(data, [estimate.process, *starts])
    )
    if wide.loss(criterion) <= leader + _BOUND_EFFECT:
        return None
    return wide if wide.loss(criterion) < quick.loss(criterion) - 0.1 else quick


def first_steps(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Each usual seasonal form, and none, with each family and trend and no ARMA terms."""
    return [
        each
        for each in candidates
        if not each.spec.p + each.spec.q and (each.season.is_usual or not any(each.season))
    ]


def next_steps(
    candidates: Sequence[Candidate], done: Sequence[Outcome], criterion: str
) -> list[Candidate]:
    """Those beside the best so far that have not been tried."""
    best = min(done, key=lambda outcome: outcome.loss(criterion)).candidate
    tried = [outcome.candidate for outcome in done]
    return [each for each in candidates if best.is_beside(each) and each not in tried]


def nested_in(candidate: Candidate, done: Sequence[Outcome]) -> list[Outcome]:
    """The fits nested in the candidate, but for those nested in another of them."""
    inside = [
        outcome for outcome in done if outcome.estimate and candidate.nests(outcome.candidate)
    ]
    return [a for a in inside if not any(b.candidate.nests(a.candidate) for b in inside)]

"""The search over families and orders, from the smallest models up."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from joblib import Parallel, delayed
from tqdm.auto import tqdm

from skfima._fitting import exact
from skfima._fitting.bound import under_bound
from skfima._fitting.candidates import Candidate, family_of
from skfima._fitting.criteria import COMMON_SKIP, Criteria, comparable_criteria
from skfima._fitting.crossval import held_out_scores
from skfima._fitting.degenerate import MIN_LENGTH
from skfima._fitting.estimate import CandidateRow, Estimate, Selection
from skfima._fitting.methods import Method
from skfima._input.splits import Fold, time_folds
from skfima._likelihood.conditional import Conditional
from skfima._likelihood.data import RegressionData
from skfima._process.model import Process
from skfima._process.noise import bound_diffs
from skfima._warnings import Arguments

_CONTENTION = 10.0
"""A candidate whose first maximum leaves its criterion this far behind the leader is left there."""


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

    def as_row(self) -> CandidateRow:
        warnings = self.estimate.warning_names if self.estimate else ""
        return CandidateRow(self.candidate.describe(self.scored), self.scores, warnings, self.error)


@dataclass(frozen=True)
class OrderSearch(Method):
    """``spec`` is that of the first and smallest candidate."""

    candidates: Sequence[Candidate]
    criterion: str
    n_jobs: int | None
    verbose: bool

    @property
    def description(self) -> str:
        return exact.describe(restricted=False)

    @property
    def handles_gaps(self) -> bool:
        return True

    @property
    def shows_progress(self) -> bool:
        return True

    @property
    def skip(self) -> int:
        """The first observations, on which no candidate is judged."""
        d_max = self.candidates[0].rule.d_max
        return max(COMMON_SKIP, 0 if isinstance(d_max, str) else bound_diffs(d_max))

    def adjustable(self, estimate: Estimate, arguments: Arguments) -> Arguments:
        bounds = (
            {"d_min": "d_min", "d_max": "d_max"} if family_of(estimate.spec) == "arfima" else {}
        )
        return {"p": "max_p", "q": "max_q", **bounds}

    def without_noise(self, estimate: Estimate) -> Estimate:
        scores = dict.fromkeys([*Criteria._fields, self.criterion], math.nan)
        row = Outcome(self.candidates[0], estimate, estimate.process, scores).as_row()
        estimate = under_bound(estimate, estimate.process.n_diffs + 0.5)
        return dataclasses.replace(estimate, selection=Selection(self.criterion, (row,)))

    def estimate(self, data: RegressionData) -> Estimate:
        cv = self.candidates[0].rule.cv
        outcomes = self._fit_all(
            data, time_folds(cv, data.y, MIN_LENGTH) if self.criterion == "cv" else ()
        )
        # Best first, the smaller of two that tie, and the failures last.
        outcomes.sort(key=lambda outcome: (not outcome.estimate, outcome.loss(self.criterion)))
        if outcomes[0].estimate is None:
            raise ValueError(f"Every candidate failed. The first said: {outcomes[0].error}")
        selection = Selection(self.criterion, tuple(outcome.as_row() for outcome in outcomes))
        return dataclasses.replace(outcomes[0].estimate, selection=selection)

    def _fit_all(self, data: RegressionData, folds: Sequence[Fold]) -> list[Outcome]:
        """Those with as many parameters run together, after all smaller ones."""
        done: list[Outcome] = []
        with (
            Parallel(self.n_jobs) as parallel,
            tqdm(total=len(self.candidates), unit=" models", disable=not self.verbose) as bar,
        ):
            for size in sorted({candidate.spec.n_free for candidate in self.candidates}):
                group = [
                    candidate for candidate in self.candidates if candidate.spec.n_free == size
                ]
                leader = min((outcome.loss(self.criterion) for outcome in done), default=math.inf)
                done += parallel(
                    delayed(self._fit_one)(data, candidate, _nested(candidate, done), folds, leader)
                    for candidate in group
                )
                bar.update(len(group))
        return done

    def _fit_one(
        self,
        data: RegressionData,
        candidate: Candidate,
        nested: Sequence[Outcome],
        folds: Sequence[Fold],
        leader: float,
    ) -> Outcome:
        starts = [
            candidate.spec.embed(inner.estimate.process) for inner in nested if inner.estimate
        ]
        best = max(nested, key=lambda inner: inner.scores["loglik"], default=None)
        try:
            for thorough in (True,) if folds or candidate.spec.n_free < 2 else (False, True):
                estimate = scored = candidate.fit(data, starts, thorough)
                scores = self._scores(data, scored)
                # A fit maximises the density of its own differences, not the one that candidates
                # share, so by the shared one it can end a little below a point that it contains.
                if best and best.estimate and best.scores["loglik"] > scores["loglik"]:
                    process = candidate.spec.embed(best.estimate.process)
                    scored = dataclasses.replace(
                        estimate, process=process, sigma2=best.estimate.sigma2
                    )
                    scores = self._scores(data, scored)
                if folds:
                    scores["cv"] = float(held_out_scores(data, folds, candidate.fit).mean())
                elif scores[self.criterion] > leader + _CONTENTION:
                    break
        except (ValueError, ArithmeticError) as error:
            return Outcome(candidate, error=str(error))
        return Outcome(candidate, estimate, scored.process, scores)

    def _scores(self, data: RegressionData, estimate: Estimate) -> dict[str, float]:
        model = Conditional(estimate.process, estimate.sigma2, data.y, data.design)
        return comparable_criteria(estimate, model, self.skip)._asdict()


def _nested(candidate: Candidate, done: Sequence[Outcome]) -> list[Outcome]:
    """The fits nested in the candidate, but for those nested in another of them."""
    inside = [
        outcome for outcome in done if outcome.estimate and candidate.nests(outcome.candidate)
    ]
    return [a for a in inside if not any(b.candidate.nests(a.candidate) for b in inside)]

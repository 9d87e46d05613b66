"""The search over families and orders, from the smallest models up."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from joblib import Parallel, delayed
from tqdm.auto import tqdm

from skfima._inference.data import RegressionData
from skfima._inference.degenerate import MIN_LENGTH
from skfima._inference.estimate import Estimate, MethodKind, Selection
from skfima._inference.exact import Effort
from skfima._inference.methods import Method
from skfima._inference.selection.bound import under_bound
from skfima._inference.selection.candidates import Candidate, Grid, family_of
from skfima._inference.selection.criteria import (
    COMMON_SKIP,
    Comparison,
    Criteria,
    comparable_criteria,
)
from skfima._inference.selection.crossval import held_out_scores
from skfima._inference.selection.forms import latest, seasonal_forms, short_periods
from skfima._inference.selection.harmonics import has_seasonal_correlation, less_harmonics
from skfima._inference.selection.screening import (
    Outcome,
    effort_due,
    first_steps,
    nested_in,
    next_steps,
    screen,
)
from skfima._input.seasons import SeasonRequest
from skfima._input.splits import Fold, time_folds
from skfima._limits import MAX_SEARCH_ORDER, MAX_SEARCH_PERIOD
from skfima._model.noise import bound_diffs
from skfima._model.specification import Specification
from skfima._solvers.conditional import Conditional
from skfima._warnings import Caller, PendingWarning, passing, raising, using
from skfima.exceptions import Remedy

_EXPLAIN = Remedy("give what drives the series as regressors")


@dataclass(frozen=True)
class OrderSearch(Method):
    """The method that fits a grid of candidates and keeps the best by a criterion.

    ``spec`` is the specification of the first and smallest candidate.
    """

    grid: Grid
    criterion: str
    n_jobs: int | None
    verbose: bool
    only: Specification | None = None
    """The one model to fit, if it is among the candidates."""

    @property
    def kind(self) -> MethodKind:
        return MethodKind.EXACT

    @property
    def shows_progress(self) -> bool:
        return True

    @property
    def periods(self) -> tuple[int, ...]:
        return self.grid.periods

    def for_check(self, estimate: Estimate) -> Method:
        """The search again; but where it is over long lags, and so is dear, its winner alone."""
        winner = (
            estimate.spec if max(estimate.spec.periods, default=0) > MAX_SEARCH_PERIOD else None
        )
        return dataclasses.replace(self, verbose=False, only=winner)

    def comparison(self, data: RegressionData, *periods: int) -> Comparison:
        d_max = self.grid.rule.d_max
        n_diffs = max(COMMON_SKIP, 0 if isinstance(d_max, str) else bound_diffs(d_max))
        return Comparison.of(data.y, n_diffs, [(period,) for period in periods])

    def for_seasons(self, data: RegressionData, seasons: SeasonRequest) -> Method:
        """Add to the search the forms of long periods, or the orders of one short period."""
        if forms := seasonal_forms(data, seasons.counts):
            return dataclasses.replace(self, grid=dataclasses.replace(self.grid, forms=forms))
        for period in short_periods(seasons.counts):
            if not data.has_seasons_in_step(period):
                continue
            if data.n_observed - self.comparison(data, period).skip < MIN_LENGTH:
                continue
            if period in data.mean.seasons or has_seasonal_correlation(data, period):
                return dataclasses.replace(self, grid=dataclasses.replace(self.grid, period=period))
        return self

    @property
    def searches_seasonal_orders(self) -> bool:
        return True

    def worded(self, warning: PendingWarning, estimate: Estimate, caller: Caller) -> PendingWarning:
        """Return the warning, with remedies that suit an order search.

        The search has found the smaller models worse, so averaging is advised before lower orders.
        """
        family, remedies = family_of(estimate.spec), []
        for remedy in warning.remedies:
            if remedy.arguments.keys() & {"p", "q", "seasonal_order"}:
                remedies.append(using("BayesianARFIMA", "which averages over models"))
            if family == "artfima" and "d_max" in remedy.arguments:
                orders = {"p": estimate.spec.p, "q": estimate.spec.q}
                remedy = using("ARTFIMA", **orders, **remedy.arguments)
            elif remedy.arguments.keys() & {"p", "q"}:
                renamed = {f"max_{name}": order for name, order in remedy.arguments.items()}
                remedy = remedy._replace(arguments=renamed)
            remedies.append(remedy)
        if family != "arfima":
            caller = caller.without("d_min", "d_max")
        return warning._replace(remedies=tuple(remedies)).worded_for(caller)

    def more_terms(self, estimate: Estimate) -> tuple[Remedy, ...]:
        max_p, max_q = self.grid.max_p, self.grid.max_q
        if estimate.spec.p < max_p and estimate.spec.q < max_q and min(max_p, max_q) >= 2:
            return passing("to favour larger models", criterion="aicc"), _EXPLAIN
        wider = {"max_p": min(max_p + 2, MAX_SEARCH_ORDER), "max_q": max(max_q, 2)}
        return raising(**wider), _EXPLAIN

    def d_range_of(self, estimate: Estimate) -> tuple[float, float] | None:
        return Candidate(estimate.spec, self.grid.rule, estimate.mean).method().d_range_of(estimate)

    def without_noise(self, estimate: Estimate) -> Estimate:
        scores = dict.fromkeys([*Criteria._fields, self.criterion], math.nan)
        candidate = next(self.grid.candidates(estimate.mean.waves))
        row = Outcome(candidate, estimate, estimate, scores).as_row(bool(estimate.mean.waves))
        estimate = under_bound(estimate, estimate.process.n_diffs + 0.5)
        return dataclasses.replace(estimate, selection=Selection(self.criterion, (row,)))

    def estimate(self, data: RegressionData) -> Estimate:
        if not self.grid.forms:
            return self._best(data)
        # The harmonics of other periods are taken off, since the latest rows may not span those.
        others = data.mean.without_periods(self.periods).waves
        own = tuple(wave for wave in data.mean.waves if wave not in others)
        best = self._best(recent := latest(less_harmonics(data, own)))
        mean = best.mean._replace(waves=best.mean.waves + others)
        n_latest = recent.n_observed if recent.n_observed < data.n_observed else None
        return dataclasses.replace(best, mean=mean, n_latest=n_latest)

    def _best(self, data: RegressionData) -> Estimate:
        grid = self.grid
        candidates = list(grid.candidates(data.mean.waves))
        outcomes = self._search(data, [c for c in candidates if c.spec == self.only] or candidates)
        # The best comes first, as does the smaller of two that tie. The failures come last.
        outcomes.sort(key=lambda outcome: (not outcome.estimate, outcome.loss(self.criterion)))
        if outcomes[0].estimate is None:
            raise ValueError(f"Every candidate failed. The first said: {outcomes[0].error}")
        with_mean = bool(grid.periods or data.mean.waves or len(grid.trends) > 1)
        rows = tuple(outcome.as_row(with_mean) for outcome in outcomes)
        return dataclasses.replace(outcomes[0].estimate, selection=Selection(self.criterion, rows))

    def _folds(self, data: RegressionData) -> list[Fold]:
        """The folds for cross-validation, without those too short for the seasonal terms."""
        folds = time_folds(self.grid.rule.cv, data.y, MIN_LENGTH)
        if not (self.periods or data.mean.waves):
            return folds
        fewest = max(2 * max(self.periods, default=0), len(data.design)) + MIN_LENGTH
        fewest = max(fewest, math.ceil(max(data.mean.seasons, default=0)))
        if folds := [
            fold for fold in folds if data.rows(fold[0].start, fold[0].stop).n_observed >= fewest
        ]:
            return folds
        raise ValueError(
            f"The series is too short for criterion='cv' with its season: no fold trains on "
            f"{fewest} values. Use criterion='bic', or seasons=None."
        )

    def _search(self, data: RegressionData, candidates: list[Candidate]) -> list[Outcome]:
        """Fit every candidate, or with seasonal orders search stepwise.

        The stepwise search is Hyndman and Khandakar's (2008). Each candidate is first screened, and
        only those that end near the leader get more effort. Those with as many parameters run
        together, after all smaller ones.
        """
        folds = self._folds(data) if self.criterion == "cv" else ()
        comparison = self.comparison(data, *self.periods)
        terms = {(each.mean, each.spec.seasonal_lags) for each in candidates}
        variants = {key: data.with_terms(*key) for key in terms}
        done: dict[int, Outcome] = {}  # keyed by position among the candidates

        def due(i: int) -> Effort | None:
            if i in done:
                return effort_due(done[i], list(done.values()), self.criterion)
            if candidates[i].is_long:
                return Effort.ROUGH
            return Effort.WHOLE if folds or candidates[i].spec.n_free <= 1 else Effort.ONE_START

        def task(i: int, effort: Effort) -> Any:
            each = candidates[i]
            own = variants[each.mean, each.spec.seasonal_lags]
            nested = nested_in(each, list(done.values()))
            return delayed(self._fit_one)(own, each, effort, nested, done.get(i), folds, comparison)

        new, n_fits = (
            first_steps(candidates) if self.periods and len(candidates) > 2 else candidates,
            0,
        )
        with (
            Parallel(self.n_jobs) as parallel,
            tqdm(total=0, unit=" models", disable=not self.verbose) as bar,
        ):
            while pending := [candidates.index(each) for each in new] or [*filter(due, done)]:
                bar.total += len(new)
                for size in sorted({candidates[i].spec.n_free for i in pending}):
                    group = [i for i in pending if candidates[i].spec.n_free == size]
                    tasks = {i: task(i, effort) for i in group if (effort := due(i))}
                    done.update(zip(tasks, parallel(tasks.values()), strict=True))
                    bar.set_postfix(fits=(n_fits := n_fits + len(tasks)), refresh=False)
                    bar.update(len(done) - bar.n)
                outcomes = list(done.values())
                new = next_steps(candidates, outcomes, self.criterion) if self.periods else []
        return outcomes

    def _fit_one(
        self,
        data: RegressionData,
        candidate: Candidate,
        effort: Effort,
        nested: Sequence[Outcome],
        earlier: Outcome | None,
        folds: Sequence[Fold],
        comparison: Comparison,
    ) -> Outcome:
        """Fit and score one candidate. ``earlier`` is its own outcome so far, if it has one."""
        best = max(nested, key=lambda inner: inner.scores["loglik"], default=None)
        floor = best.scores["loglik"] if best else -math.inf
        known = [each.estimate for each in (earlier, *nested) if each and each.estimate]
        starts = [candidate.spec.embed(each.process) for each in known]
        bounds = [each.d_max or 0.0 for each in (known[:1] if earlier else known)]

        def scores_of(estimate: Estimate) -> dict[str, float]:
            design = data.with_terms(estimate.mean).design
            model = Conditional(estimate.process, estimate.sigma2, data.y, design)
            return comparable_criteria(estimate, model, data, comparison)._asdict()

        try:
            candidate.require_length(data)
            estimate = screen(data, candidate, starts, effort, max(bounds, default=0.0))
            scored, scores = estimate, scores_of(estimate)
            # A fit maximises the density of its own differences, not the one that candidates
            # share, so by the shared one it can end a little below a point that it contains.
            if best and best.scored and floor > scores["loglik"]:
                process = candidate.spec.embed(best.scored.process)
                scored = dataclasses.replace(
                    estimate, process=process, sigma2=best.scored.sigma2, mean=best.scored.mean
                )
                scores = scores_of(scored)
            if folds:
                fit = functools.partial(candidate.fit, effort=effort)
                scores["cv"] = float(held_out_scores(data, folds, fit).mean())
        except (ValueError, ArithmeticError) as error:
            return Outcome(candidate, error=str(error))
        # The fit under the higher bound is kept only if it gains likelihood.
        if earlier and effort is Effort.ALL_STARTS:
            loglik = earlier.scores["loglik"]
            if candidate.adapts_bound and loglik >= max(floor, scores["loglik"] - 0.05):
                return dataclasses.replace(earlier, effort=effort, floor=floor)
        return Outcome(candidate, estimate, scored, scores, None, effort, floor)

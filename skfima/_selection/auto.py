"""A model in one line."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import pandas as pd

from skfima._estimators.arfima import ARFIMA
from skfima._estimators.artfima import ARTFIMA
from skfima._estimators.attributes import HasBound, HasModes
from skfima._estimators.base import LongMemoryRegressor
from skfima._estimators.fitted import FitResult, Training
from skfima._fitting.degenerate import MIN_LENGTH
from skfima._fitting.estimate import Estimate
from skfima._fitting.exact import METHODS
from skfima._fitting.space import Specification
from skfima._input.parameters import check_choice, check_choices, check_integer
from skfima._input.splits import check_cv, time_folds
from skfima._likelihood.data import RegressionData
from skfima._limits import MAX_SEARCH_ORDER
from skfima._public import public
from skfima._selection.search import FAMILIES, as_row, candidates, rank, search


@public()
class AutoARFIMA(HasBound, HasModes, LongMemoryRegressor):
    """Search orders and model families by exact likelihood, and behave as the winner.

    All candidates are judged on the same observations, all but the first three, whatever
    differences each one takes. So the criteria in ``results_`` are not the winner's ``bic_``.
    A candidate whose most promising mode ends more than 10 behind the best smaller model is not
    searched for other modes.

    Parameters
    ----------
    max_p, max_q : int, default=2
        The highest AR and MA orders.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    criterion : {"bic", "aic", "aicc", "cv"}, default="bic"
        ``"cv"`` is the mean held-out one-step log density.
    families : sequence of {"arima", "arfima", "artfima"}, default=("arfima",)
        ARIMA is tried with d at 0, 1 and 2.
    cv : int or splitter, optional
        The folds of ``criterion="cv"``; five of `~sklearn.model_selection.TimeSeriesSplit` by
        default.
    n_jobs : int, optional
        The number of joblib workers.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    best_estimator_ : ARFIMA or ARTFIMA
        The fitted winner.

    Examples
    --------
    >>> from skfima import AutoARFIMA
    >>> from skfima.datasets import load_nile_minima
    >>> model = AutoARFIMA(max_p=1, max_q=1).fit(load_nile_minima())
    >>> model.best_estimator_
    ARFIMA()
    >>> len(model.results_)
    4
    """

    _method = METHODS["ml"]

    def __init__(
        self,
        max_p: int = 2,
        max_q: int = 2,
        *,
        trend: str = "c",
        criterion: str = "bic",
        families: Sequence[str] = ("arfima",),
        cv: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.max_p = max_p
        self.max_q = max_q
        self.trend = trend
        self.criterion = criterion
        self.families = families
        self.cv = cv
        self.n_jobs = n_jobs
        self.verbose = verbose

    @property
    def results_(self) -> pd.DataFrame:
        """Every candidate, best first, with its criteria and warnings, or why it failed."""
        table = pd.DataFrame(self._detail("results"))
        return table[[*table.columns.drop(["warnings", "error"]), "warnings", "error"]]

    def _template(self) -> Specification:
        """Of the smallest candidate."""
        check_integer("max_p", self.max_p, 0, MAX_SEARCH_ORDER)
        check_integer("max_q", self.max_q, 0, MAX_SEARCH_ORDER)
        check_choice("criterion", self.criterion, ("aic", "aicc", "bic", "cv"))
        check_choices("families", self.families, FAMILIES)
        check_cv(self.cv)
        return Specification()

    def _handles_gaps(self) -> bool:
        return True

    def _run(self, training: Training, data: RegressionData, template: Specification) -> Estimate:
        families = check_choices("families", self.families, FAMILIES)
        pending = list(candidates(families, self.max_p, self.max_q))
        folds = time_folds(self.cv, data.y, MIN_LENGTH) if self.criterion == "cv" else None
        outcomes = search(training, pending, self.criterion, folds, self.n_jobs, self.verbose)
        outcomes = rank(outcomes, self.criterion)
        best = outcomes[0].estimate
        if best is None:
            raise ValueError(f"Every candidate failed. The first said: {outcomes[0].error}")
        details = {
            "results": [as_row(outcome) for outcome in outcomes],
            "criterion": str(self.criterion),
        }
        return dataclasses.replace(best, details=best.details | details)

    def _adopt(self, fitted: FitResult) -> None:
        template, trend = fitted.estimate.template, fitted.training.trend
        family = ARTFIMA if fitted.estimate.process.tempering else ARFIMA
        winner = family(template.p, template.q, trend=trend, d=template.d)
        for name in {"n_features_in_", "feature_names_in_"} & set(vars(self)):
            setattr(winner, name, getattr(self, name))
        winner._adopt(fitted)
        self.best_estimator_ = winner
        super()._adopt(fitted)

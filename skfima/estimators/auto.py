"""ARFIMA with its orders, family and seasonal terms chosen from the data."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from skfima._docstrings import MODEL, fill_docstring
from skfima._fitted.result import FitResult
from skfima._fitted.storage.estimators import set_fit
from skfima._fitted.summary import candidates_table
from skfima._inference.methods import Method
from skfima._inference.selection.bound import DEFAULT_D_MIN
from skfima._inference.selection.candidates import FAMILIES, Grid, family_of
from skfima._inference.selection.order_search import OrderSearch
from skfima._input.parameters import check_choice, check_choices, check_integer
from skfima._limits import MAX_SEARCH_ORDER
from skfima._model.mean import TREND_NAMES
from skfima._model.scales import BoxCox
from skfima.estimators import _attributes
from skfima.estimators._arguments import bound_rule
from skfima.estimators._base import LongMemoryRegressor
from skfima.estimators.arfima import ARFIMA
from skfima.estimators.artfima import ARTFIMA

__all__ = ["AutoARFIMA"]


@fill_docstring(MODEL)
class AutoARFIMA(LongMemoryRegressor):
    """Search orders and model families by exact likelihood, and behave as the winner.

    All candidates are judged on the same observations, all but the first three, whatever
    differences each one takes. So the criteria in ``results_`` are not the winner's ``bic_``.
    A candidate whose most promising mode ends more than 10 behind the best smaller model is not
    searched for other modes, and one that is more than 2 behind is not tried under every bound.
    Each AR or MA term needs 15 values, so a short series leaves the larger candidates unfitted.

    The harmonics of ``seasons`` are chosen first. If there is a season with a whole period s of at
    most 24, the search also tries seasonal AR, MA and differences. It then goes stepwise, and
    judges the candidates on all but the first s + 3 observations. For a day and a week, such as
    ``[24, 168]``, it tries two forms with seasonal terms at both periods. With ``seasons="auto"``
    it also takes up a strong cycle that the index does not imply.

    The candidates have a constant variance. ``variance`` and ``dist`` apply to the winner.

    Parameters
    ----------
    max_p : int, default=2
        The highest AR order.
    max_q : int, default=2
        The highest MA order.
    trend : {"n", "c", "ct", "auto"}, default="c"
        No trend, a constant, or a constant and a straight line. ``"auto"`` searches the last two.
    criterion : {"bic", "aic", "aicc", "cv"}, default="bic"
        ``"cv"`` is the mean held-out one-step log density.
    families : sequence of {"arima", "arfima", "artfima"}, default=("arfima",)
        ARIMA is tried with d at 0, 1 and 2.
    d_min : float, default=-1.0
        The lower bound on d in the ARFIMA candidates.
    d_max : float, "auto" or "cv", default="auto"
        Their upper bound, as in `ARFIMA`.
    cv : int or splitter, optional
        The folds of ``criterion="cv"``; five of `~sklearn.model_selection.TimeSeriesSplit` by
        default.

    Attributes
    ----------
    best_estimator_ : ARFIMA or ARTFIMA
        The fitted winner.

    See Also
    --------
    ARFIMA : One model of given orders.
    compare : Ranks models that are already fitted.

    References
    ----------
    Akaike, H. (1974). A new look at the statistical model identification. *IEEE Transactions on
    Automatic Control*.

    Schwarz, G. (1978). Estimating the dimension of a model. *The Annals of Statistics*.

    Hurvich, C. M. and Tsai, C.-L. (1989). Regression and time series model selection in small
    samples. *Biometrika*.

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

    modes_ = _attributes.modes
    d_max_ = _attributes.d_max
    d_max_path_ = _attributes.d_max_path

    _earlier_arguments = (("seasons", None),)

    def __init__(
        self,
        max_p: int = 2,
        max_q: int = 2,
        *,
        trend: str = "c",
        seasons: Any = "auto",
        events: Any = None,
        boxcox: float | None = None,
        variance: Any = None,
        dist: str = "normal",
        criterion: str = "bic",
        families: Sequence[str] = ("arfima",),
        d_min: float = DEFAULT_D_MIN,
        d_max: float | str = "auto",
        cv: Any = None,
        n_jobs: int | None = None,
        cov_type: str = "observed",
        verbose: bool = False,
    ) -> None:
        self.max_p = max_p
        self.max_q = max_q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.variance = variance
        self.dist = dist
        self.criterion = criterion
        self.families = families
        self.d_min = d_min
        self.d_max = d_max
        self.cv = cv
        self.n_jobs = n_jobs
        self.cov_type = cov_type
        self.verbose = verbose

    @property
    def results_(self) -> pd.DataFrame:
        """Every candidate, best first, with its criteria and warnings, or why it failed."""
        return candidates_table(_attributes.reported(self, "selection"))

    def _method(self) -> Method:
        max_p = check_integer("max_p", self.max_p, 0, MAX_SEARCH_ORDER)
        max_q = check_integer("max_q", self.max_q, 0, MAX_SEARCH_ORDER)
        criterion = check_choice("criterion", self.criterion, ("aic", "aicc", "bic", "cv"))
        families = check_choices("families", self.families, FAMILIES)
        rule = bound_rule(None, self.d_min, self.d_max, self.cv)
        trends = ("c", "ct") if self.trend == "auto" else (self._trend(),)
        grid = Grid(families, max_p, max_q, rule, trends)
        return OrderSearch(next(grid.candidates()).spec, grid, criterion, self.n_jobs, self.verbose)

    def _trend(self) -> str:
        trend = check_choice("trend", self.trend, (*TREND_NAMES, "auto"))
        return "c" if trend == "auto" else trend

    def _derive(self, result: FitResult) -> dict[str, Any]:
        spec, mean, scale = result.estimate.spec, result.estimate.mean, result.training.scale
        shocks = result.estimate.shocks
        winner: LongMemoryRegressor = {
            "arima": ARFIMA(d=spec.d),
            "arfima": ARFIMA(d_min=self.d_min, d_max=self.d_max),
            "artfima": ARTFIMA(),
        }[family_of(spec)]
        winner.set_params(
            p=spec.p,
            q=spec.q,
            trend=mean.trend,
            cov_type="robust" if result.estimate.is_robust else "observed",
            seasons=dict.fromkeys(shocks.season.harmonics, 0) | mean.seasons or None,
            events=self.events,
            variance=shocks.argument,
            dist=shocks.tails.name,
            seasonal_order=spec.seasonal_order,
            boxcox=scale.power if isinstance(scale, BoxCox) else None,
        )
        if winner.get_params().get("d_max") == "cv":
            winner.set_params(cv=self.cv)
        for name in {"n_features_in_", "feature_names_in_"} & set(vars(self)):
            setattr(winner, name, getattr(self, name))
        set_fit(winner, result)
        return {"best_estimator_": winner}

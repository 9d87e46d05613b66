"""ARFIMA by exact likelihood."""

from typing import Any

from skfima._estimators.bounded import BoundedRegressor
from skfima._fitting.bound import DEFAULT_D_MIN, DEFAULT_EPSILON, fit_adaptive, is_rising
from skfima._fitting.estimate import Estimate
from skfima._fitting.exact import METHODS, ExactLikelihood
from skfima._fitting.space import Specification
from skfima._input.parameters import check_choice, check_real
from skfima._likelihood.data import RegressionData
from skfima._process.model import bound_diffs
from skfima._public import public


@public()
class ARFIMA(BoundedRegressor):
    """ARFIMA(p, d, q) by exact Gaussian likelihood, for stationary and non-stationary series.

    The model is ``phi(B) (1 - B)^d (y - mu) = theta(B) z``, where ``mu`` is the trend plus the
    regressors. The series is differenced until every d below a bound is stationary, and that
    bound is chosen from the data, after Griffin, Samorodnitsky and Matteson. One evaluation of
    the likelihood costs O(n log n). Missing values are handled exactly.

    Parameters
    ----------
    p, q : int, default=0
        The AR and MA orders.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    d : float, optional
        Hold d at this value.
    ar, ma : sequence of float, optional
        Hold these coefficients, with the signs of statsmodels. Their lengths must be p and q.
    d_max : float, "auto" or "cv", default="auto"
        The upper bound on d. 0.5 gives the classical stationary fit. ``"auto"`` takes the
        lowest of 0.5, 1.5, 2.5 and 3.5 that does not press on the estimate, and ``"cv"`` also
        consults held-out scores.
    d_min : float, default=-1.0
        The lower bound on d.
    epsilon : float, default=5e-16
        ``"auto"`` raises the bound while it is inside the one-sided ``1 - epsilon`` interval
        for d. 0.5 is the BND rule, and anything smaller is BFR.
    method : {"ml", "reml"}, default="ml"
        ``"reml"`` integrates the regression coefficients out.
    cv : int or splitter, optional
        The folds of ``d_max="cv"``; five of `~sklearn.model_selection.TimeSeriesSplit` by default.
    verbose : bool, default=False
        Show the progress of the fit.

    Examples
    --------
    >>> from skfima import ARFIMA
    >>> from skfima.datasets import load_nile_minima
    >>> model = ARFIMA().fit(load_nile_minima())
    >>> round(model.d_, 3), model.d_max_
    (0.402, 1.5)
    >>> model.forecast(2).round().to_dict()
    {1285: 1134.0, 1286: 1144.0}
    """

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        d: float | None = None,
        ar: Any = None,
        ma: Any = None,
        d_max: float | str = "auto",
        d_min: float = DEFAULT_D_MIN,
        epsilon: float = DEFAULT_EPSILON,
        method: str = "ml",
        cv: Any = None,
        verbose: bool = False,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.d = d
        self.ar = ar
        self.ma = ma
        self.d_max = d_max
        self.d_min = d_min
        self.epsilon = epsilon
        self.method = method
        self.cv = cv
        self.verbose = verbose

    def _template(self) -> Specification:
        check_choice("method", self.method, ("ml", "reml"))
        check_real("epsilon", self.epsilon, 1e-300, 0.5)
        return self._with_d(self._arma_template(self.ar, self.ma))

    def _handles_gaps(self) -> bool:
        return True

    def _describe_method(self) -> str:
        return METHODS[self.method]

    def _likelihood(self, data: RegressionData, d_max: float) -> ExactLikelihood:
        return ExactLikelihood(data, bound_diffs(d_max), self.method == "reml")

    def _fit_below(self, data: RegressionData, template: Specification, d_max: float) -> Estimate:
        return self._likelihood(data, d_max).maximise(template, (self.d_min, d_max))

    def _fit_adaptive(self, data: RegressionData, template: Specification) -> Estimate:
        return fit_adaptive(data, template, self.d_min, self.epsilon, self.method == "reml")

    def _is_rising(self, data: RegressionData, estimate: Estimate, d_max: float) -> bool:
        return is_rising(self._likelihood(data, d_max), estimate, d_max)

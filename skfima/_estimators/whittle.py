"""ARFIMA by Whittle's likelihood."""

from typing import Any

from skfima._estimators.bounded import BoundedRegressor
from skfima._fitting.bound import DEFAULT_D_MIN
from skfima._fitting.estimate import Estimate
from skfima._fitting.space import Specification
from skfima._fitting.whittle import METHOD, fit_adaptive, fit_tapered
from skfima._likelihood.data import RegressionData
from skfima._public import public


@public()
class Whittle(BoundedRegressor):
    """ARFIMA(p, d, q) by Whittle's approximate likelihood, which fits the periodogram.

    d is estimated jointly with the ARMA part. Forecasts, scores and ``loglik_`` are exact, at
    those estimates. The series must have no gaps.

    Parameters
    ----------
    p, q : int, default=0
        The AR and MA orders.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    d : float, optional
        Hold d at this value.
    d_max : float, "auto" or "cv", default="auto"
        The upper bound on d. ``"auto"`` differences while the estimate is 0.75 or more. A number
        above 0.5 differences for that bound and applies Hurvich and Chen's taper, which widens
        the standard errors. ``"cv"`` chooses among such bounds by held-out scores.
    d_min : float, default=-1.0
        The lower bound on d.
    cv : int or splitter, optional
        The folds of ``d_max="cv"``; five of `~sklearn.model_selection.TimeSeriesSplit` by default.
    verbose : bool, default=False
        Show the progress of the fit.

    Examples
    --------
    >>> from skfima import Whittle
    >>> from skfima.datasets import load_nile_minima
    >>> round(Whittle().fit(load_nile_minima()).d_, 3)
    0.399
    """

    _method = METHOD

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        d: float | None = None,
        d_max: float | str = "auto",
        d_min: float = DEFAULT_D_MIN,
        cv: Any = None,
        verbose: bool = False,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.d = d
        self.d_max = d_max
        self.d_min = d_min
        self.cv = cv
        self.verbose = verbose

    def _template(self) -> Specification:
        return self._with_d(self._arma_template())

    def _fit_below(self, data: RegressionData, template: Specification, d_max: float) -> Estimate:
        return fit_tapered(data, template, self.d_min, d_max)

    def _fit_adaptive(self, data: RegressionData, template: Specification) -> Estimate:
        return fit_adaptive(data, template, self.d_min)

    def _is_rising(self, data: RegressionData, estimate: Estimate, d_max: float) -> bool:
        return estimate.process.d >= d_max - 0.015  # this likelihood has no plunge at the bound

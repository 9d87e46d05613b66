"""ARFIMA by exact likelihood."""

from collections.abc import Sequence
from typing import Any

from skfima._docstrings import EXACT, fill_docstring
from skfima._inference.methods import ExactMethod, Method
from skfima._inference.selection.bound import DEFAULT_D_MIN, DEFAULT_EPSILON
from skfima._input.parameters import check_choice
from skfima.estimators import _attributes
from skfima.estimators._arguments import bound_rule, held_d, specification, with_seasonal_order
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["ARFIMA"]


@fill_docstring(EXACT)
class ARFIMA(LongMemoryRegressor):
    """ARFIMA(p, d, q) by exact Gaussian likelihood, for stationary and non-stationary series.

    The model is ``phi(B) (1 - B)^d (y - mu) = theta(B) z``, where ``mu`` is the trend, the
    seasons and the regressors. The series is differenced until every d below a bound is
    stationary, and that bound is chosen from the data, after Griffin, Samorodnitsky and Matteson.
    One evaluation of the likelihood costs O(n log n). Missing values are handled exactly.

    Parameters
    ----------
    d_max : float, "auto" or "cv", default="auto"
        The upper bound on d. 0.5 gives the classical stationary fit. ``"auto"`` takes the
        lowest of 0.5, 1.5, 2.5 and 3.5 that the estimate is clear of, and ``"cv"`` also
        consults held-out scores.
    epsilon : float, default=5e-16
        ``"auto"`` raises the bound while it is inside the one-sided ``1 - epsilon`` interval
        for d. 0.5 is the BND rule, and anything smaller is BFR.
    look_ahead : bool, default=True
        With estimated AR terms, ``"auto"`` also requires the estimate under the next bound to be
        clear of this one. That is our addition: False gives the authors' rule as it stands.
    method : {"ml", "reml"}, default="ml"
        ``"reml"`` integrates the regression coefficients out.

    See Also
    --------
    AutoARFIMA : Chooses p and q.
    ARTFIMA : Long memory that ends at some scale.
    Whittle : The same model by an approximate likelihood.

    References
    ----------
    Granger, C. W. J. and Joyeux, R. (1980). An introduction to long-memory time series models and
    fractional differencing. *Journal of Time Series Analysis*.

    Hosking, J. R. M. (1981). Fractional differencing. *Biometrika*.

    Sowell, F. (1992). Maximum likelihood estimation of stationary univariate fractionally
    integrated time series models. *Journal of Econometrics*.

    Griffin, M. (2025). Estimation of possibly non-stationary long memory processes via adaptive
    overdifferencing. A talk on joint work with G. Samorodnitsky and D. S. Matteson.

    Griffin, M., Samorodnitsky, G. and Matteson, D. S. (2025). Likelihood inference for possibly
    nonstationary processes via adaptive overdifferencing. *Technometrics*.
    doi:10.1080/00401706.2025.2453207.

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

    modes_ = _attributes.modes
    d_max_ = _attributes.d_max
    d_max_path_ = _attributes.d_max_path

    def __init__(
        self,
        p: int | Sequence[int] = 0,
        q: int | Sequence[int] = 0,
        *,
        trend: str = "c",
        seasons: Any = None,
        events: Any = None,
        seasonal_order: Any = None,
        boxcox: float | None = None,
        variance: Any = None,
        dist: str = "normal",
        d: float | None = None,
        ar: Any = None,
        ma: Any = None,
        seasonal_ar: Any = None,
        seasonal_ma: Any = None,
        d_max: float | str = "auto",
        d_min: float = DEFAULT_D_MIN,
        epsilon: float = DEFAULT_EPSILON,
        look_ahead: bool = True,
        method: str = "ml",
        cv: Any = None,
        cov_type: str = "observed",
        verbose: bool = False,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.seasonal_order = seasonal_order
        self.boxcox = boxcox
        self.variance = variance
        self.dist = dist
        self.d = d
        self.ar = ar
        self.ma = ma
        self.seasonal_ar = seasonal_ar
        self.seasonal_ma = seasonal_ma
        self.d_max = d_max
        self.d_min = d_min
        self.epsilon = epsilon
        self.look_ahead = look_ahead
        self.method = method
        self.cv = cv
        self.cov_type = cov_type
        self.verbose = verbose

    def _method(self) -> Method:
        restricted = check_choice("method", self.method, ("ml", "reml")) == "reml"
        spec = specification(self.p, self.q, self.ar, self.ma, d=held_d(self.d))
        spec = with_seasonal_order(spec, self.seasonal_order, self.seasonal_ar, self.seasonal_ma)
        rule = bound_rule(spec.d, self.d_min, self.d_max, self.cv, self.epsilon, self.look_ahead)
        return ExactMethod(spec, rule, restricted)

"""ARFIMA by Whittle's likelihood."""

from typing import Any

from skfima._docstrings import MODEL, fill_docstring
from skfima._inference.methods import Method, WhittleMethod
from skfima._inference.selection.bound import DEFAULT_D_MIN, DEFAULT_EPSILON
from skfima._input.parameters import check_flag
from skfima.estimators import _attributes
from skfima.estimators._arguments import bound_rule, held_d, specification
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["Whittle"]


@fill_docstring(MODEL)
class Whittle(LongMemoryRegressor):
    """ARFIMA(p, d, q) by Whittle's approximate likelihood, which fits the periodogram.

    d is estimated jointly with the ARMA part. Forecasts, scores and ``loglik_`` are exact, at
    those estimates. The series must have no gaps.

    Parameters
    ----------
    d_max : float, "auto" or "cv", default="auto"
        The upper bound on d. ``"auto"`` differences while the estimate is 0.75 or more. A number
        above 0.5 differences for that bound and applies Hurvich and Chen's taper, which widens
        the standard errors. ``"cv"`` chooses among such bounds by held-out scores.
    epsilon : float, optional
        With ``d_max="auto"``, a number tries the tapered fits under 0.5, 1.5, 2.5 and 3.5 in turn,
        by the tests of `ARFIMA`: 0.5 is the BND rule, and anything smaller is BFR.
    log_term : bool, default=True
        Keep the sum of the log spectrum in the objective, as in equation (2.3) of Reisen, Abraham
        and Toscano. Without it the fit favours the rival with d - 1 and an AR root near 1, but
        gives their 0.399 for the Nile. A tapered fit always keeps it.

    See Also
    --------
    ARFIMA : The same model by its exact likelihood.
    LocalWhittle : Fits only the lowest frequencies.

    Notes
    -----
    ``Whittle(d_max=model.d_max_)`` does not repeat a default fit. That fit has no taper, and its
    ``d_max_`` is ``n_diffs_ + 0.75``, whereas a number above 0.5 takes one more difference and
    tapers. Fit again with ``d_max="auto"``. Where ``d_`` is below ``n_diffs_ + 0.5``,
    ``Whittle(d_max=0.5)`` on the ``n_diffs_``-th differences also gives ``d_ - n_diffs_``. With
    ``epsilon`` or ``"cv"``, ``d_max=model.d_max_`` does repeat the fit.

    References
    ----------
    Whittle, P. (1953). Estimation and information in stationary time series. *Arkiv för Matematik*.

    Fox, R. and Taqqu, M. S. (1986). Large-sample properties of parameter estimates for strongly
    dependent stationary Gaussian time series. *The Annals of Statistics*.

    Hurvich, C. M. and Chen, W. W. (2000). An efficient taper for potentially overdifferenced
    long-memory time series. *Journal of Time Series Analysis*.

    Reisen, V. A., Abraham, B. and Toscano, E. M. Parametric and semiparametric estimations
    of stationary univariate ARFIMA models.

    Examples
    --------
    >>> from skfima import Whittle
    >>> from skfima.datasets import load_nile_minima
    >>> round(Whittle().fit(load_nile_minima()).d_, 3)
    0.405
    """

    modes_ = _attributes.modes
    d_max_ = _attributes.d_max
    d_max_path_ = _attributes.d_max_path

    _earlier_arguments = (("log_term", False),)

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        seasons: Any = None,
        events: Any = None,
        boxcox: float | None = None,
        d: float | None = None,
        d_max: float | str = "auto",
        d_min: float = DEFAULT_D_MIN,
        epsilon: float | None = None,
        log_term: bool = True,
        cv: Any = None,
        cov_type: str = "observed",
        verbose: bool = False,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.d = d
        self.d_max = d_max
        self.d_min = d_min
        self.epsilon = epsilon
        self.log_term = log_term
        self.cv = cv
        self.cov_type = cov_type
        self.verbose = verbose

    def _method(self) -> Method:
        spec = specification(self.p, self.q, d=held_d(self.d))
        epsilon = DEFAULT_EPSILON if self.epsilon is None else self.epsilon
        rule = bound_rule(spec.d, self.d_min, self.d_max, self.cv, epsilon)
        log_term = check_flag("log_term", self.log_term)
        return WhittleMethod(spec, rule, log_term, tests_bounds=self.epsilon is not None)

"""Tempered long memory."""

from collections.abc import Sequence
from typing import Any

from skfima._docstrings import EXACT, fill_docstring
from skfima._inference.methods import Method, StationaryMethod
from skfima._input.parameters import check_choice, check_real, check_tempering
from skfima._limits import DEFAULT_TEMPERED_D_MAX, TEMPERED_D
from skfima._model.tempered import TemperedNoise
from skfima.estimators import _attributes
from skfima.estimators._arguments import specification, with_seasonal_order
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["ARTFIMA"]


@fill_docstring(EXACT)
class ARTFIMA(LongMemoryRegressor):
    """Tempered long memory, after Sabzikar, McLeod and Meerschaert.

    The model is ``phi(B) (1 - exp(-tempering) B)^d (y - mu) = theta(B) z``. Its spectrum is a
    power law that flattens below the frequency ``tempering``, so it is stationary for every d.
    d is sought from -1 to ``d_max``, and tempering from 1e-6 to 3.

    Parameters
    ----------
    d : float, optional
        Hold d at this value. ``d=5/6`` is Kolmogorov's law of turbulence.
    tempering : float, optional
        Hold the tempering at this value.
    d_max : float, default=3.0
        The upper bound on d, up to 10.
    method : {"ml", "reml", "whittle"}, default="ml"
        The exact likelihood, the same with the regression coefficients integrated out, or
        Whittle's approximation. The last needs a series with no gaps.

    See Also
    --------
    ARFIMA : The model with no tempering.
    compare : Ranks models of one series.

    References
    ----------
    Sabzikar, F., McLeod, A. I. and Meerschaert, M. M. (2019). Parameter estimation for ARTFIMA time
    series. *Journal of Statistical Planning and Inference*.

    Examples
    --------
    >>> from skfima import ARTFIMA, simulate
    >>> y = simulate(20_000, 0.8, tempering=0.05, random_state=0)
    >>> model = ARTFIMA().fit(y)
    >>> round(model.d_, 1), round(model.tempering_, 2)
    (0.8, 0.04)
    """

    modes_ = _attributes.modes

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
        tempering: float | None = None,
        ar: Any = None,
        ma: Any = None,
        seasonal_ar: Any = None,
        seasonal_ma: Any = None,
        d_max: float = DEFAULT_TEMPERED_D_MAX,
        method: str = "ml",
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
        self.tempering = tempering
        self.ar = ar
        self.ma = ma
        self.seasonal_ar = seasonal_ar
        self.seasonal_ma = seasonal_ma
        self.d_max = d_max
        self.method = method
        self.cov_type = cov_type
        self.verbose = verbose

    def _method(self) -> Method:
        likelihood = check_choice("method", self.method, ("ml", "reml", "whittle"))
        d_min, d_max = TEMPERED_D[0], check_real("d_max", self.d_max, *TEMPERED_D)
        if d_max == d_min:
            raise ValueError(f"d_max must be above {d_min:g}, where the search for d starts.")
        d = None
        if self.d is not None:
            d = check_real(f"With d_max={d_max:g}, d", self.d, d_min, d_max)
        tempering = None if self.tempering is None else check_tempering(self.tempering)
        if tempering == 0:
            raise ValueError("tempering=0 is the untempered model. Use ARFIMA for it.")
        if d == 0 and tempering is None:
            raise ValueError("With d=0, tempering has no effect to estimate. Use ARFIMA(d=0).")
        spec = specification(
            self.p, self.q, self.ar, self.ma, TemperedNoise, d=d, tempering=tempering
        )
        spec = with_seasonal_order(spec, self.seasonal_order, self.seasonal_ar, self.seasonal_ma)
        if spec.periods and likelihood == "whittle":
            raise ValueError(
                "seasonal_order needs the exact likelihood. Pass method='ml', or model the cycle "
                f"with seasons={max(spec.periods)}."
            )
        return StationaryMethod(spec, (d_min, d_max), likelihood)

"""Tempered long memory."""

import dataclasses
from typing import Any

from skfima._estimators.attributes import HasModes
from skfima._estimators.base import LongMemoryRegressor
from skfima._fitting.estimate import Estimate
from skfima._fitting.exact import METHODS, ExactLikelihood
from skfima._fitting.space import Specification
from skfima._fitting.whittle import METHOD, fit_whittle
from skfima._input.parameters import check_choice, check_real, check_tempering
from skfima._likelihood.data import RegressionData
from skfima._limits import TEMPERED_D
from skfima._public import public


@public()
class ARTFIMA(HasModes, LongMemoryRegressor):
    """Tempered long memory, after Sabzikar, McLeod and Meerschaert.

    The model is ``phi(B) (1 - exp(-tempering) B)^d (y - mu) = theta(B) z``. Its spectrum is a
    power law that flattens below the frequency ``tempering``, so it is stationary for every d.
    d is sought from -1 to 3, and tempering from 1e-6 to 3.

    Parameters
    ----------
    p, q : int, default=0
        The AR and MA orders.
    trend : {"n", "c", "ct"}, default="c"
        No trend, a constant, or a constant and a straight line.
    d, tempering : float, optional
        Hold them at these values. ``d=5/6`` is Kolmogorov's law of turbulence.
    ar, ma : sequence of float, optional
        Hold these coefficients, with the signs of statsmodels. Their lengths must be p and q.
    method : {"ml", "reml", "whittle"}, default="ml"
        The exact likelihood, the same with the regression coefficients integrated out, or
        Whittle's approximation. The last needs a series with no gaps.
    verbose : bool, default=False
        Show the progress of the fit.

    Examples
    --------
    >>> from skfima import ARTFIMA, simulate
    >>> y = simulate(20_000, 0.8, tempering=0.05, random_state=0)
    >>> model = ARTFIMA().fit(y)
    >>> round(model.d_, 1), round(model.tempering_, 2)
    (0.8, 0.04)
    """

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        trend: str = "c",
        d: float | None = None,
        tempering: float | None = None,
        ar: Any = None,
        ma: Any = None,
        method: str = "ml",
        verbose: bool = False,
    ) -> None:
        self.p = p
        self.q = q
        self.trend = trend
        self.d = d
        self.tempering = tempering
        self.ar = ar
        self.ma = ma
        self.method = method
        self.verbose = verbose

    def _template(self) -> Specification:
        check_choice("method", self.method, (*METHODS, "whittle"))
        d = None if self.d is None else check_real("d", self.d, *TEMPERED_D)
        tempering = None if self.tempering is None else check_tempering(self.tempering)
        if tempering == 0:
            raise ValueError("tempering=0 is the untempered model. Use ARFIMA for it.")
        if d == 0 and tempering is None:
            raise ValueError("With d=0, tempering has no effect to estimate. Use ARFIMA(d=0).")
        return dataclasses.replace(self._arma_template(self.ar, self.ma), d=d, tempering=tempering)

    def _handles_gaps(self) -> bool:
        return self.method != "whittle"

    def _describe_method(self) -> str:
        return METHODS.get(self.method, METHOD)

    def _estimate(self, data: RegressionData, template: Specification) -> Estimate:
        if self.method == "whittle":
            return fit_whittle(data, template, TEMPERED_D, 0)
        return ExactLikelihood(data, 0, self.method == "reml").maximise(template)

"""ARFIMA, averaged over its parameters and over models."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from skfima._docstrings import MODEL, fill_docstring
from skfima._fitted.averaged import AveragedResult
from skfima._fitted.storage.estimators import fit_of
from skfima._inference.bayes.method import MOST_DRAWS, ORDERS, BayesianMethod, medians
from skfima._inference.bayes.models import D_RANGE
from skfima._inference.bayes.posterior import quantiles
from skfima._inference.variance.choice import ShockRequest
from skfima._input.parameters import (
    check_choice,
    check_coverage,
    check_integer,
    check_random_state,
    check_real,
)
from skfima._limits import MAX_SEARCH_ORDER
from skfima._model.mean import TREND_NAMES
from skfima._model.scales import BoxCox, Scale
from skfima._model.specification import Specification
from skfima._typing import Array, RandomState
from skfima.estimators._base import LongMemoryRegressor
from skfima.results import SignificanceResult, Summary

__all__ = ["BayesianARFIMA"]

_FEWEST_TO_CHOOSE = 200


@fill_docstring(MODEL)
class BayesianARFIMA(LongMemoryRegressor):
    """A forecaster that averages over d, the ARMA terms, the trend, the scale and the season.

    In a short series none of these can be picked with confidence. Forecasts, their intervals and
    ``score`` come from the whole posterior, and a forecast is its median. So do ``d_`` and d's
    interval and test. Everything else is that of the most probable model, at its medians.

    The evidence for each trend and scale counts to the power 1/4, which forecasts real series
    better. Within a trend and a scale, the posterior is the true one.

    Parameters
    ----------
    orders : sequence of (p, q), default=((0, 0), (1, 0), (0, 1), (1, 1))
        The ARMA orders, which are equally likely. Their partial autocorrelations are uniform.
        Beside the forms for a day and a week, the default stands for the one order (3, 1).
    trend : {"auto", "n", "c", "ct"}, default="auto"
        ``"auto"`` averages over a constant, and a constant with a straight line.
    seasons : float, list, dict or "auto", default="auto"
        One whole period of at most 24, given or found in the index, averages over no season, a
        seasonal AR term, and a pattern that evolves. A day and a week, such as ``[24, 168]``,
        average over two forms with seasonal terms at both. Anything else gives harmonics that all
        the models share, as in `ARFIMA`. ``"auto"`` also takes up any other strong cycle.
    boxcox : float or "auto", default="auto"
        ``"auto"`` averages over y and, where it is positive and has a trend or a constant, its
        square root and its logarithm. A power, or None, fixes the scale.
    variance : str, tuple or None, default="auto"
        As in `ARFIMA`. It is fitted once, to the errors of the most probable model, and all the
        draws share it. Below 200 observed values, ``"auto"`` is None.
    dist : {"auto", "normal", "t"}, default="auto"
        The same for the errors' distribution. Below 200 observed values, ``"auto"`` is normal.
    d_prior : (float, float), default=(0.75, 0.4)
        The mean and standard deviation of a normal prior, which is cut to ``-1 < d < 2.5``.
    n_draws : int, default=4096
        The most draws. Sampling stops early once their effective number is 0.3 of this. Beyond
        500 values the draws fall in proportion to the length, down to a quarter.
    random_state : int, Generator or RandomState, default=0
        The seed, or the source of random numbers.

    See Also
    --------
    AutoARFIMA : Picks one model.
    skfima.plotting.plot_posterior : Draws the density of d.

    References
    ----------
    Koop, G., Ley, E., Osiewalski, J. and Steel, M. F. J. (1997). Bayesian analysis of long memory
    and persistence using ARFIMA models. *Journal of Econometrics*.

    Cornuet, J.-M., Marin, J.-M., Mira, A. and Robert, C. P. (2012). Adaptive multiple importance
    sampling. *Scandinavian Journal of Statistics*.

    Examples
    --------
    >>> from skfima import BayesianARFIMA
    >>> from skfima.datasets import load_nile_minima
    >>> model = BayesianARFIMA().fit(load_nile_minima()[-100:])
    >>> round(model.d_, 1), model.forecast(1).round(-1).to_dict()
    (0.6, {1285: 1120.0})
    """

    _earlier_arguments = (("variance", None), ("dist", "normal"))

    def __init__(
        self,
        orders: Sequence[tuple[int, int]] = ORDERS,
        *,
        trend: str = "auto",
        seasons: Any = "auto",
        events: Any = None,
        boxcox: float | str | None = "auto",
        variance: Any = "auto",
        dist: str = "auto",
        d_prior: tuple[float, float] = (0.75, 0.4),
        n_draws: int = 4096,
        random_state: RandomState = 0,
        verbose: bool = False,
    ) -> None:
        self.orders = orders
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.variance = variance
        self.dist = dist
        self.d_prior = d_prior
        self.n_draws = n_draws
        self.random_state = random_state
        self.verbose = verbose

    def _trend(self) -> str:
        trend = check_choice("trend", self.trend, (*TREND_NAMES, "auto"))
        return "c" if trend == "auto" else trend

    def _method(self) -> BayesianMethod:
        if isinstance(self.orders, str) or np.array(self.orders, object).shape[1:] != (2,):
            raise ValueError(
                f"orders must list pairs (p, q), such as [(1, 0)]; got {self.orders!r}."
            )
        orders = [
            (
                check_integer("Each p", p, 0, MAX_SEARCH_ORDER),
                check_integer("Each q", q, 0, MAX_SEARCH_ORDER),
            )
            for p, q in self.orders
        ]
        if np.shape(self.d_prior) != (2,):
            raise ValueError(
                f"d_prior must be a mean and a standard deviation; got {self.d_prior!r}."
            )
        mean = check_real("The mean of d_prior", self.d_prior[0], *D_RANGE)
        sd = check_real("The standard deviation of d_prior", self.d_prior[1], 1e-6, 1e6)
        if isinstance(self.random_state, bool) or not isinstance(
            self.random_state, np.random.RandomState
        ):
            check_random_state(self.random_state)
        return BayesianMethod(
            Specification.of(),
            list(dict.fromkeys(orders)),
            ("c", "ct") if self.trend == "auto" else (self._trend(),),
            (mean, sd),
            check_integer("n_draws", self.n_draws, 64, MOST_DRAWS),
            self.random_state,
            self.verbose,
            scale.power if isinstance(scale := self._scale(), BoxCox) else None,
            # A mean of zero on another scale would depend on the unit of y.
            self._averages_scales and self.trend != "n",
        )

    def _shocks(self) -> ShockRequest:
        return dataclasses.replace(super()._shocks(), fewest_to_choose=_FEWEST_TO_CHOOSE)

    def _scale(self) -> Scale:
        return Scale() if self._averages_scales else super()._scale()

    @property
    def _averages_scales(self) -> bool:
        return isinstance(self.boxcox, str) and self.boxcox == "auto"

    @property
    def _averaged(self) -> AveragedResult:
        return fit_of(self)

    @property
    def d_(self) -> float:
        """The posterior median of the memory parameter, over all the models."""
        return self._averaged.d

    @property
    def hurst_(self) -> float:
        """The Hurst exponent, ``d_ + 0.5``."""
        return self.d_ + 0.5

    @property
    def ma_(self) -> Array:
        """The MA coefficients, as in ``1 + ma_[0] B + ...``."""
        structure = self._averaged.posterior.best.structure
        return medians(self._averaged.posterior)[1 + structure.p :][: structure.q]

    @property
    def posterior_(self) -> pd.DataFrame:
        """The draws: their ``weight``, ``d``, model, and coefficients where it has them."""
        return self._averaged.draws()

    @property
    def models_(self) -> pd.DataFrame:
        """Each model and its posterior ``probability``, highest first."""
        return self._averaged.models()

    @property
    def ess_(self) -> float:
        """The effective number of draws."""
        return self._averaged.posterior.ess

    def conf_int(self, coverage: float = 0.95, *, method: str = "wald") -> pd.DataFrame:
        """Credible intervals: with equal tails, but normal approximations for the mean and sigma2.

        Parameters
        ----------
        coverage : float, default=0.95
            The probability in each interval.
        method : {"wald"}, default="wald"
            There is no other for a posterior.

        Returns
        -------
        DataFrame
            A row for each parameter, with the columns ``lower`` and ``upper``.
        """
        table, tail = super().conf_int(coverage, method=method), (1 - check_coverage(coverage)) / 2
        posterior, levels = self._averaged.posterior, np.array([tail, 1 - tail])
        draws, _, log_weights = posterior.samples[posterior.best]
        for label, column in zip(posterior.best.structure.labels, draws.T, strict=True):
            table.loc[label] = quantiles(column, softmax(log_weights), levels)
        table.loc["d"] = quantiles(*posterior.d, levels)
        return table

    def test_d(
        self, value: float, alternative: str = "two-sided", *, method: str = "wald"
    ) -> SignificanceResult:
        """The posterior probability that d is on the other side of ``value``.

        Parameters
        ----------
        value : float
            0 for short memory, and 1 for a unit root.
        alternative : {"two-sided", "less", "greater"}, default="two-sided"
            Where d is thought to lie. ``"two-sided"`` gives twice the smaller tail.
        method : {"wald"}, default="wald"
            There is no other for a posterior.

        Returns
        -------
        SignificanceResult
            ``pvalue`` is that probability, and ``statistic`` is ``(d_ - value) / stderr``.
        """
        super().test_d(value, alternative, method=method)  # this call checks the arguments
        d, weights = self._averaged.posterior.d
        above, below = float(weights[d > value].sum()), float(weights[d <= value].sum())
        tails = {"less": above, "greater": below, "two-sided": 2 * min(above, below)}
        stderr = float(self.stderr_["d"]) or math.nan
        return SignificanceResult((self.d_ - value) / stderr, min(tails[alternative], 1.0))

    def summary(self, *, method: str = "wald") -> Summary:
        """An account of the posterior, and of the most probable model.

        Parameters
        ----------
        method : {"wald"}, default="wald"
            There is no other for a posterior.

        Returns
        -------
        Summary
            It prints as a table, in a terminal and in a notebook.
        """
        summary = super().summary(method=method)
        summary.table.loc["d", "p"] = self.test_d(0).pvalue
        return summary

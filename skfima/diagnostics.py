"""Tests of a fitted model's residuals, of a break, and of whether long memory is real."""

import functools
import math
from typing import Any

import numpy as np
import pandas as pd

from skfima._docstrings import SCALING, fill_docstring
from skfima._fitted.breaks import break_result
from skfima._fitted.checks.review import Review
from skfima._fitted.checks.table import checks_table, outliers_table
from skfima._fitted.scaling import Multifractal
from skfima._inference.integrated.breaks import SUMS
from skfima._inference.semiparametric.reading import read_data
from skfima._inference.semiparametric.rescaled import adjusted_range
from skfima._inference.semiparametric.spectral import (
    count_frequencies,
    local_whittle,
    low_frequencies,
)
from skfima._inference.semiparametric.two_step import outside
from skfima._inference.uncertainty.significance import default_lags, portmanteau, simulated_pvalue
from skfima._inference.whittle import NORMAL_BELOW
from skfima._input.parameters import check_choice, check_integer, check_random_state, check_real
from skfima._model.filters import lagged_products
from skfima._typing import Array, RandomState
from skfima._warnings import Caller, emit_warnings
from skfima.estimators._fitting import plan_of
from skfima.estimators._unwrap import estimator_of, result_of
from skfima.exceptions import Remedy
from skfima.results import BreakResult, SignificanceResult

__all__ = [
    "SignificanceResult",
    "break_test",
    "check",
    "ljung_box",
    "modified_rescaled_range",
    "multifractality",
    "outliers",
    "spurious_memory",
]

_NULL_DRAWS = 10_000
_NULL_FREQUENCIES = 1_000  # beyond this many, the law of Qu's statistic no longer changes


def check(model: Any) -> pd.DataFrame:
    """Test a fitted model in five ways, and say what to do about each that fails.

    Every fit runs a stricter form of these tests, and warns of the first that matters. Mend the
    outliers first and then the rest from the top, since each can cause the later ones.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator, or a pipeline or search that ends in one.

    Returns
    -------
    DataFrame
        The rows ``seasonality``, ``autocorrelation``, ``heteroskedasticity``, ``normality`` and
        ``outliers``, with the ``statistic``, the ``pvalue``, whether the test ``passed`` at 1%,
        and the ``remedy``. The last fails where `outliers` finds some, or the largest error is
        too large for normal noise.

    Examples
    --------
    >>> from skfima import ARFIMA, simulate
    >>> from skfima.diagnostics import check
    >>> table = check(ARFIMA().fit(simulate(1_000, 0.2, ar=[0.5], random_state=0)))
    >>> table.loc[~table["passed"], "remedy"].to_dict()
    {'autocorrelation': 'Use AutoARFIMA, which chooses p and q.'}
    """
    return checks_table(_review(model))


def outliers(model: Any) -> pd.DataFrame:
    """The values that lie over six robust standard deviations from their interpolation.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator, or a pipeline or search that ends in one.

    Returns
    -------
    DataFrame
        By label: the ``value``; ``z``, its standardised error under the model fitted again with
        all of them missing; and ``d_without``, the d of that fit. If only a constant is then left,
        ``z`` is infinite and ``d_without`` is NaN.

    Examples
    --------
    >>> from skfima import ARFIMA
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.diagnostics import outliers
    >>> y = load_nile_minima()
    >>> y[900] = 0
    >>> outliers(ARFIMA().fit(y)).loc[900].round(1).to_dict()
    {'value': 0.0, 'z': -19.2, 'd_without': 0.4}
    """
    return outliers_table(_review(model))


def ljung_box(model: Any, lags: int | None = None) -> SignificanceResult:
    """Ljung and Box's test that the standardised residuals are uncorrelated.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator.
    lags : int, optional
        The number of autocorrelations; 20 by default, or a fifth of a short series. One degree
        of freedom is lost for each of d, tempering, AR and MA that was estimated.

    Returns
    -------
    SignificanceResult
        A small ``pvalue`` means that the model has left structure behind.

    References
    ----------
    Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
    *Biometrika*.

    Examples
    --------
    >>> from skfima import ARFIMA
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.diagnostics import ljung_box
    >>> round(ljung_box(ARFIMA().fit(load_nile_minima()), 20).pvalue, 2)
    0.86
    """
    result = result_of(model)
    residuals, n_free = result.standardised_residuals, result.estimate.n_params
    n = int(np.sum(~np.isnan(residuals)))
    lags = default_lags(result.data.n_observed, n_free) if lags is None else lags
    name = f"With {n_free} fitted parameter(s) and {n:,} residuals, lags"
    return portmanteau(residuals, check_integer(name, lags, n_free + 1, n - 1), n_free)


def break_test(
    model: Any,
    kind: str = "level",
    trim: float = 0.1,
    n_boot: int = 999,
    random_state: RandomState = 0,
) -> BreakResult:
    """Test for one break in the mean, at an unknown date, under long memory.

    The statistic is the largest likelihood ratio over the dates. Its null law is simulated from the
    fit without a break, with d and the ARMA terms estimated afresh in each draw. It uses the exact
    likelihood with a constant variance, and its own differences, whichever method made the fit. If
    the fit has a ``variance`` or a ``dist``, the draws have its tails and each row's variance.

    To keep a break in the model, fit again with the regressor ``y.index >= result.label``.

    Parameters
    ----------
    model : fitted estimator
        Any skfima estimator but `BayesianARFIMA`, or a pipeline or search that ends in one.
    kind : {"level", "slope"}, default="level"
        A step, or a bend in a straight line. For a bend, both fits have a line.
    trim : float, default=0.1
        The share of the observations at each end in which no date is tried.
    n_boot : int, default=999
        The number of simulated series. The p-value is never below ``1 / (n_boot + 1)``.
    random_state : int, Generator or RandomState, default=0
        The seed, or the source of random numbers.

    Returns
    -------
    BreakResult
        With the ``statistic``, the ``pvalue``, the ``label`` of the first row after the break, its
        ``size``, ``d`` and ``d_without``.

    See Also
    --------
    skfima.plotting.plot_break : Draws the result.
    spurious_memory : Tests against many shifts, or a smooth trend.

    References
    ----------
    Quandt, R. E. (1960). Tests of the hypothesis that a linear regression system obeys two separate
    regimes. *Journal of the American Statistical Association*.

    Examples
    --------
    >>> from skfima import ARFIMA, simulate
    >>> from skfima.diagnostics import break_test
    >>> y = simulate(200, 0.1, random_state=0)
    >>> y[120:] += 3
    >>> result = break_test(ARFIMA().fit(y))
    >>> result.label, result.pvalue
    (120, 0.001)
    """
    return break_result(
        _review(model),
        check_choice("kind", kind, tuple(SUMS)),
        check_real("trim", trim, 0, 0.5, strict=True),
        check_integer("n_boot", n_boot, 1),
        _own_stream(random_state),
    )


def modified_rescaled_range(y: Any, lags: int | None = None) -> SignificanceResult:
    """Lo's (1991) two-sided test of short memory against long memory.

    Parameters
    ----------
    y : array-like of shape (n,)
        A series with no gaps.
    lags : int, optional
        The lags in the long-run variance; by default from Andrews's (1991) rule for an AR(1).

    Returns
    -------
    SignificanceResult
        At the 5% level, a ``statistic`` above 1.862 points to long memory, and one below 0.809
        to antipersistence.

    References
    ----------
    Lo, A. W. (1991). Long-term memory in stock market prices. *Econometrica*.

    Examples
    --------
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.diagnostics import modified_rescaled_range
    >>> modified_rescaled_range(load_nile_minima()).pvalue < 0.05
    True
    """
    x = read_data(y, "Lo's test").differenced(0).residuals
    n = len(x)
    if lags is None:
        rho = min(abs(x[1:] @ x[:-1]) / (x @ x), 1 - 1 / n)
        lags = min(math.floor((1.5 * n) ** (1 / 3) * (2 * rho / (1 - rho**2)) ** (2 / 3)), n // 2)
    lags = check_integer("lags", lags, 0, n - 1)
    weighted = lagged_products(x, lags) * (1 - np.arange(lags + 1) / (lags + 1))
    statistic = float(adjusted_range(x) / math.sqrt(2 * weighted.sum() - weighted[0]))
    # The p-value follows from Feller's (1951) law of the range of a Brownian bridge.
    squares = (np.arange(1, 200) * max(statistic, 0.1)) ** 2
    above = float(np.clip(2 * np.sum((4 * squares - 1) * np.exp(-2 * squares)), 0, 1))
    return SignificanceResult(statistic, 2 * min(above, 1 - above))


def spurious_memory(
    y: Any, bandwidth: float = 0.7, trim: float | None = None
) -> SignificanceResult:
    """Qu's (2011) test of true long memory against level shifts and smooth trends.

    Parameters
    ----------
    y : array-like of shape (n,)
        A series with no gaps.
    bandwidth : int or float, default=0.7
        The number of frequencies, or an exponent of n that gives it.
    trim : float, optional
        The share of the lowest frequencies at which the statistic is not evaluated: by default
        0.02, or 0.05 below 500 values.

    Returns
    -------
    SignificanceResult
        A small ``pvalue`` means that the memory is spurious. It comes from 10,000 draws under
        the null hypothesis, the same ones every time, so it is never below 0.0001.

    See Also
    --------
    skfima.memory.local_whittle : With ``robust_to="level_shifts"``, d after this test rejects.
    break_test : Finds a single step far more often, and gives the date for its regressor.

    References
    ----------
    Qu, Z. (2011). A test against spurious long memory. *Journal of Business and Economic
    Statistics*.

    Examples
    --------
    >>> from skfima.datasets import load_nile_minima
    >>> from skfima.diagnostics import spurious_memory
    >>> spurious_memory(load_nile_minima()).pvalue > 0.05
    True
    """
    x = read_data(y, "Qu's test").residuals(0)
    m = count_frequencies(bandwidth, len(x), fewest=4)
    trim = (0.02 if len(x) >= 500 else 0.05) if trim is None else check_real("trim", trim, 0, 0.5)
    d = float(local_whittle(x, m)[0])
    frequencies, power = low_frequencies(x, m)
    statistic = float(_qu_statistic(power * frequencies ** (2 * d), trim))
    remedy = Remedy("if the series is non-stationary, test its differences")
    emit_warnings(each.worded_for(Caller()) for each in outside(d, -0.5, NORMAL_BELOW, remedy))
    null = _qu_null(min(m, _NULL_FREQUENCIES), trim)
    return SignificanceResult(statistic, simulated_pvalue(statistic, null))


@fill_docstring(SCALING)
def multifractality(
    y: Any,
    q: Any = (-4, -2, 0, 2, 4),
    *,
    windows: Any = None,
    order: int = 1,
    n_boot: int = 199,
    random_state: RandomState = 0,
) -> SignificanceResult:
    """Test whether the range of h(q) is wider than a linear series would give.

    Under the null hypothesis, y is a monotone transform of a Gaussian series. Each draw has the
    values of y, and the spectrum of their normal scores with random phases. Clustered volatility
    rejects it, but so can a linear series whose shocks have heavy tails.

    Parameters
    ----------
    n_boot : int, default=199
        The number of draws. The p-value is never below ``1 / (n_boot + 1)``.
    random_state : int, Generator or RandomState, default=0
        The seed, or the source of random numbers.

    Returns
    -------
    SignificanceResult
        The ``statistic`` is the ``width`` of `skfima.memory.multifractal_fluctuation`.

    References
    ----------
    Theiler, J., Eubank, S., Longtin, A., Galdrikian, B. and Farmer, J. D. (1992). Testing for
    nonlinearity in time series: the method of surrogate data. *Physica D*.
    """
    n_boot, rng = check_integer("n_boot", n_boot, 1), _own_stream(random_state)
    return Multifractal(y, q, windows, order).test(n_boot, rng)


def _own_stream(random_state: RandomState) -> np.random.Generator:
    """Random numbers that are apart from those of a series simulated with the same seed."""
    return np.random.default_rng(check_random_state(random_state).integers(1 << 62))


def _review(model: Any) -> Review:
    estimator = estimator_of(model)
    result = result_of(estimator)
    return plan_of(estimator).review(result)


def _centred_logs(m: int) -> Array:
    logs = np.log(np.arange(1, m + 1))
    return logs - logs.mean()


def _qu_statistic(flattened: Array, trim: float) -> Array:
    """Qu's (2011) W: the largest partial sum of the local Whittle score, along the last axis."""
    nu = _centred_logs(flattened.shape[-1])
    sums = np.cumsum(nu * (flattened / flattened.mean(axis=-1, keepdims=True) - 1), axis=-1)
    first = max(math.floor(trim * len(nu)), 1) - 1
    return np.abs(sums[..., first:]).max(axis=-1) / math.sqrt(nu @ nu)


@functools.lru_cache(maxsize=16)
def _qu_null(m: int, trim: float) -> Array:
    """Draws of the statistic when the flattened periodogram is independent and exponential."""
    rng, nu = np.random.default_rng(0), _centred_logs(m)
    draws = []
    for _ in range(10):
        power = rng.standard_exponential((_NULL_DRAWS // 10, m))
        # Newton's method finds each draw's own local Whittle estimate.
        for _ in range(4):
            power /= power.sum(axis=1, keepdims=True)
            slope = power @ nu
            step = np.clip(slope / (power @ nu**2 - slope**2), -1, 1)
            power *= np.exp(-np.outer(step, nu))
        draws.append(_qu_statistic(power, trim))
    return np.concatenate(draws)

"""Plain functions that make or filter a series."""

import dataclasses
import math
from typing import Any

import numpy as np
import pandas as pd

from skfima._input.calendar.grid import TimeGrid
from skfima._input.containers import index_of
from skfima._input.parameters import (
    check_cells,
    check_integer,
    check_random_state,
    check_real,
    check_tempering,
)
from skfima._input.series import require_no_gaps
from skfima._input.values import as_floats, check_finite
from skfima._limits import MAX_FILTER_D, TEMPERED_D
from skfima._model import fractional_gaussian as gaussian
from skfima._model.filters import fractional_filter
from skfima._model.moments import draw
from skfima._model.specification import Specification
from skfima._model.tempered import noise_with
from skfima._typing import Array, RandomState
from skfima.estimators._arguments import read_coefficients, read_polynomial, with_seasonal_order


def simulate(
    n: int,
    d: float = 0.0,
    *,
    ar: Any = (),
    ma: Any = (),
    seasonal_order: Any = None,
    seasonal_ar: Any = (),
    seasonal_ma: Any = (),
    tempering: float = 0.0,
    sigma2: float = 1.0,
    size: int | None = None,
    random_state: RandomState = None,
) -> Array:
    """Exact Gaussian draws from an ARFIMA or ARTFIMA process with mean zero.

    There is no burn-in and no truncation. Where d is 0.5 or more and there is no tempering,
    the series is the cumulative sum of its stationary differences.

    Parameters
    ----------
    n : int
        The length of each series.
    d : float, default=0.0
        The memory parameter; from -1 to 10 if there is tempering.
    ar, ma : sequence of float, default=()
        The coefficients of ``1 - ar[0] B - ...`` and ``1 + ma[0] B + ...``.
    seasonal_order : tuple or list of tuples, optional
        ``(P, D, Q, s)`` for each period. With D = 1, each season is summed from zero.
    seasonal_ar, seasonal_ma : sequence of float, default=()
        The P and Q coefficients of ``1 - seasonal_ar[0] B^s - ...`` and
        ``1 + seasonal_ma[0] B^s + ...``, through the periods in turn.
    tempering : float, default=0.0
        The rate at which the memory is damped.
    sigma2 : float, default=1.0
        The variance of the innovations.
    size : int, optional
        The number of independent series.
    random_state : int, Generator or RandomState, optional
        The seed, or the source of random numbers.

    Returns
    -------
    ndarray of shape (n,) or (size, n)
        One series, or one in each row.

    Examples
    --------
    >>> from skfima import simulate
    >>> simulate(500, d=0.3, ar=[0.5], size=4, random_state=0).shape
    (4, 500)
    """
    n, count = check_integer("n", n, 1), 1 if size is None else check_integer("size", size, 1)
    check_cells("The simulation", count, n)
    tempering = check_tempering(tempering)
    d = check_real("d", d, *(TEMPERED_D if tempering else (-MAX_FILTER_D, MAX_FILTER_D)))
    spec = Specification.of(ar=read_polynomial("ar", len(read_coefficients("ar", ar)), ar), d=0.0)
    spec = with_seasonal_order(spec, seasonal_order, seasonal_ar, seasonal_ma)
    moving = tuple(value for value in read_coefficients("ma", ma) if value is not None)
    if spec.n_free or len(moving) < np.size(ma):
        raise ValueError("Each coefficient of a simulation must be a finite number; got nan.")
    # The MA part need not be invertible.
    process = dataclasses.replace(
        spec.process(spec.held), noise=noise_with(d, tempering), ma=moving
    )
    scale = math.sqrt(check_real("sigma2", sigma2, 0, strict=True))
    series = draw(process, n, count, check_random_state(random_state))
    series *= scale
    return series[0] if size is None else series


def fractional_difference(x: Any, d: float, *, tempering: float = 0.0) -> Any:
    """Apply ``(1 - exp(-tempering) B)^d``, with the lags that exist. The mean is not removed.

    A negative d integrates, so ``-d`` undoes ``d``.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, n_columns)
        One series, or one in each column, with no missing values.
    d : float
        The order of differencing.
    tempering : float, default=0.0
        The rate at which the weights are damped.

    Returns
    -------
    ndarray, Series or DataFrame
        Of the shape of x, and with its labels.

    Examples
    --------
    >>> from skfima import fractional_difference
    >>> fractional_difference([1, 1, 1], 0.5)
    array([1.   , 0.5  , 0.375])
    """
    d = check_real("d", d, -MAX_FILTER_D, MAX_FILTER_D)
    tempering, values = check_real("tempering", tempering, 0), as_floats("x", x)
    if values.ndim not in (1, 2) or not values.size:
        raise ValueError(
            f"x must be a series, or a table with one in each column, but has shape {values.shape}."
        )
    check_finite("x", values)
    grid, positions = TimeGrid.of(np.atleast_2d(values.T), index_of(x))
    require_no_gaps(grid.values[0], "fractional_difference")
    result = fractional_filter(grid.values, d, tempering)[:, positions].T.reshape(values.shape)
    if isinstance(x, pd.Series):
        return pd.Series(result, x.index, name=x.name)
    return pd.DataFrame(result, x.index, x.columns) if isinstance(x, pd.DataFrame) else result


def simulate_fgn(
    n: int, hurst: float, *, size: int | None = None, random_state: RandomState = None
) -> Array:
    """Exact draws of fractional Gaussian noise, with mean zero and unit variance.

    Their cumulative sum is fractional Brownian motion.

    Parameters
    ----------
    n : int
        The length of each series.
    hurst : float
        The Hurst exponent, between 0 and 1.
    size : int, optional
        The number of independent series.
    random_state : int, Generator or RandomState, optional
        The seed, or the source of random numbers.

    Returns
    -------
    ndarray of shape (n,) or (size, n)
        One series, or one in each row.

    Examples
    --------
    >>> from skfima import simulate_fgn
    >>> simulate_fgn(500, 0.7, size=4, random_state=0).shape
    (4, 500)
    """
    n, count = check_integer("n", n, 1), 1 if size is None else check_integer("size", size, 1)
    check_cells("The simulation", count, n)
    hurst = check_real("hurst", hurst, 0, 1, strict=True)
    series = gaussian.draw(hurst, n, count, check_random_state(random_state))
    return series[0] if size is None else series

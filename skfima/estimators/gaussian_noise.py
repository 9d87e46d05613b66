"""The Hurst exponent as that of fractional Gaussian noise."""

from typing import Any

from skfima._docstrings import MODEL, fill_docstring
from skfima._inference.methods import Method, StationaryMethod
from skfima._input.parameters import check_choice, check_integer, check_real
from skfima._model.fractional_gaussian import LOWEST_HURST, FractionalGaussian
from skfima._model.specification import Specification
from skfima.estimators import _attributes
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["FractionalGaussianNoise"]


@fill_docstring(MODEL)
class FractionalGaussianNoise(LongMemoryRegressor):
    """Fractional Gaussian noise by exact likelihood, in O(n log n).

    This is the model that most users of the Hurst exponent mean. Its long memory is that of
    ARFIMA with ``d = H - 0.5``, but its short memory differs, and so the two estimates do.
    Missing values are handled exactly.

    Parameters
    ----------
    hurst : float, optional
        Hold H at this value, between 0 and 1.
    n_diffs : int, default=0
        1 fits fractional Brownian motion: a path whose steps are the noise.
    method : {"ml", "reml", "whittle"}, default="ml"
        The exact likelihood, the same with the regression coefficients integrated out, or
        Whittle's approximation. The last needs a series with no gaps.

    Attributes
    ----------
    hurst_ : float
        The Hurst exponent of the noise, between 0 and 1. Its standard error is that of d.
    d_ : float
        The memory parameter, ``hurst_ - 0.5 + n_diffs``.

    See Also
    --------
    ARFIMA : Long memory with a short memory of its own.
    DetrendedFluctuation : An estimate that assumes no model.
    simulate_fgn : Exact draws.

    References
    ----------
    Mandelbrot, B. B. and Van Ness, J. W. (1968). Fractional Brownian motions, fractional noises and
    applications. *SIAM Review*.

    Examples
    --------
    >>> from skfima import FractionalGaussianNoise
    >>> from skfima.datasets import load_nile_minima
    >>> round(FractionalGaussianNoise().fit(load_nile_minima()).hurst_, 3)
    0.831
    """

    modes_ = _attributes.modes

    def __init__(
        self,
        hurst: float | None = None,
        *,
        n_diffs: int = 0,
        trend: str = "c",
        seasons: Any = None,
        events: Any = None,
        boxcox: float | None = None,
        variance: Any = None,
        dist: str = "normal",
        method: str = "ml",
        cov_type: str = "observed",
        verbose: bool = False,
    ) -> None:
        self.hurst = hurst
        self.n_diffs = n_diffs
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox
        self.variance = variance
        self.dist = dist
        self.method = method
        self.cov_type = cov_type
        self.verbose = verbose

    def _method(self) -> Method:
        likelihood = check_choice("method", self.method, ("ml", "reml", "whittle"))
        n_diffs, d = check_integer("n_diffs", self.n_diffs, 0, 2), None
        if self.hurst is not None:
            name = "hurst, which is that of the steps if n_diffs=1,"
            hurst = check_real(name, self.hurst, 0, 1, strict=True)
            d = check_real(name, hurst, LOWEST_HURST, 1 - 1e-7) - 0.5 + n_diffs
        high = n_diffs + 0.5 - 1e-4 * (likelihood == "whittle")
        d_range = FractionalGaussian.d_domain(n_diffs)[0], high
        spec = Specification.of(FractionalGaussian, d=d)
        return StationaryMethod(spec, d_range, likelihood, n_diffs=n_diffs)

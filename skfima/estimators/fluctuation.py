"""Detrended fluctuation analysis as an estimator."""

from functools import partial
from typing import Any

import numpy as np

from skfima._docstrings import FLUCTUATION, fill_docstring
from skfima._inference.estimate import MethodKind
from skfima._inference.semiparametric import fluctuation
from skfima._inference.semiparametric.two_step import TwoStepMethod
from skfima._input.series import require_no_gaps
from skfima._typing import Array
from skfima.estimators._arguments import specification
from skfima.estimators._base import LongMemoryRegressor

__all__ = ["DetrendedFluctuation"]


@fill_docstring(FLUCTUATION)
class DetrendedFluctuation(LongMemoryRegressor):
    """Detrended fluctuation analysis, DFA. ``hurst_`` is its exponent alpha.

    The centred series is cumulated, and cut from its start into whole blocks that do not overlap.
    alpha is the slope, in logarithms, of the root mean square about a polynomial in each block
    against the blocks' size. It is near 0.5 for white noise, and 1.5 for a random walk.

    There is no standard error. The points share their data, so the slope's own is far too small,
    and the bias depends on the windows. `FractionalGaussianNoise` and `LocalWhittle` give one.

    See Also
    --------
    FractionalGaussianNoise : The Hurst exponent by exact likelihood.
    skfima.memory.detrended_fluctuation : The estimate alone, as a function.
    skfima.plotting.plot_fluctuation : Draws the points and the line.

    References
    ----------
    Peng, C.-K., Buldyrev, S. V., Havlin, S., Simons, M., Stanley, H. E. and Goldberger, A. L.
    (1994). Mosaic organization of DNA nucleotides. *Physical Review E*.

    Examples
    --------
    >>> from skfima import DetrendedFluctuation
    >>> from skfima.datasets import load_nile_minima
    >>> round(DetrendedFluctuation().fit(load_nile_minima()).hurst_, 1)
    0.9
    """

    def __init__(
        self,
        order: int = 1,
        min_window: int | None = None,
        max_window: int | None = None,
        *,
        p: int = 0,
        q: int = 0,
        trend: str = "c",
        seasons: Any = None,
        events: Any = None,
        boxcox: float | None = None,
    ) -> None:
        self.order = order
        self.min_window = min_window
        self.max_window = max_window
        self.p = p
        self.q = q
        self.trend = trend
        self.seasons = seasons
        self.events = events
        self.boxcox = boxcox

    @property
    def windows_(self) -> Array:
        """The sizes of the blocks: about 20, geometrically spaced, with both ends included."""
        return np.array(self._result.estimate.windows, dtype=int)

    @property
    def fluctuations_(self) -> Array:
        """The fluctuation F of the model's present rows, for each of ``windows_``."""
        data, sizes = self._result.data, self.windows_
        if not len(sizes):  # a series with no noise has no windows
            return np.empty(0)
        require_no_gaps(data.y, "fluctuations_")
        if sizes[-1] > data.n_observed:
            raise ValueError("These rows are fewer than the largest of windows_. Fit them afresh.")
        return fluctuation.fluctuations(data.residuals(0), sizes, self.order)

    def _method(self) -> TwoStepMethod:
        find_d = partial(
            fluctuation.detrended_fluctuation,
            order=self.order,
            min_window=self.min_window,
            max_window=self.max_window,
        )
        spec = specification(self.p, self.q)
        return TwoStepMethod(spec, MethodKind.FLUCTUATION, find_d)

"""The analyses by scale, from the user's series and arguments to labelled results."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfima._inference.semiparametric import fluctuation, scaling
from skfima._inference.uncertainty.significance import simulated_pvalue
from skfima._input.calendar.grid import TimeGrid
from skfima._input.calendar.timeline import is_default, read_labels
from skfima._input.containers import index_of
from skfima._input.parameters import check_integer, check_real
from skfima._input.series import require_no_gaps
from skfima._input.values import as_series
from skfima._parallel import bar_if_slow
from skfima._typing import Array
from skfima.results import MultifractalResult, SignificanceResult

# In a shorter window, the quietest blocks are so by chance, and they decide F for negative q.
_SMALLEST = 16
_LARGEST_Q = 100
# A grid from np.arange holds 1e-16 for 0, and F divides by q. So each q keeps this many decimals.
_Q_DECIMALS = 9
# A difference of a series that is a smaller share of its range holds only rounding.
_ROUNDING = 1e-11
_ONE_AT_A_TIME = "This analysis takes one series at a time, so call it for each column."


class _Series(NamedTuple):
    """Complete series in time order, a row for each, and the labels of their values."""

    values: Array
    labels: pd.Index

    @classmethod
    def of(cls, series: dict[str, Array], index: pd.Index | None, method: str) -> "_Series":
        grid = TimeGrid.of(np.array([*series.values()]), index)[0]
        for name, row in zip(series, grid.values, strict=True):
            if np.isnan(row).all() or (len(row) > 1 and np.nanmin(row) == np.nanmax(row)):
                raise ValueError(
                    f"{name} is empty, all NaN or constant, so it has no fluctuation. Check that "
                    "it is the measured series."
                )
        span = require_no_gaps(grid.values.sum(axis=0), method)
        positions = np.arange(len(grid))[span]
        labels = pd.Index(positions) if grid.timeline is None else grid.labels_at(positions)
        return cls(grid.values[:, span], labels)

    def sizes(self, windows: Any, order: int, fewest: int, smallest: int = 8) -> Array:
        """The given windows, or about 20 from the ``smallest`` to a quarter of the series."""
        n, smallest = len(self.labels), max(smallest, 2 * order + 4)
        if windows is None:
            if n < 8 * smallest:
                raise ValueError(
                    f"The series is too short: it has {n} values, and the default windows need "
                    f"{8 * smallest}. Use a longer series, or pass windows."
                )
            return fluctuation.windows(n, order, smallest, None)
        name = f"With order={order} and {n:,} values, each of windows"
        sizes = np.unique([check_integer(name, _whole(w), order + 2, n) for w in np.ravel(windows)])
        if len(sizes) < fewest:
            raise ValueError(
                f"windows has {len(sizes)} different size(s), and needs at least {fewest}. Pass "
                "more, such as [16, 32, 64, 128]."
            )
        return sizes


def _whole(size: Any) -> Any:
    """A whole float, as ``np.floor(np.logspace(...))`` gives, as an integer."""
    return int(size) if isinstance(size, float) and size.is_integer() else size


class Multifractal:
    """One series, with its checked arguments."""

    def __init__(self, y: Any, q: Any, windows: Any, order: Any) -> None:
        values = as_series("y", y, _ONE_AT_A_TIME)
        self._series = _Series.of({"y": values}, index_of(y), "Multifractal DFA")
        self._order = fluctuation.check_order(order)
        q = [check_real("Each q", each, -_LARGEST_Q, _LARGEST_Q) for each in np.ravel(q)]
        self._q = np.unique(np.round(q, _Q_DECIMALS)) + 0.0  # the sum turns -0.0 into 0.0
        if not len(self._q):
            raise ValueError("q is empty. Pass at least one order, such as (-4, -2, 0, 2, 4).")
        self._sizes = self._series.sizes(windows, self._order, 3, _SMALLEST)
        self._arguments = self._series.values[0], self._q, self._sizes, self._order

    def result(self) -> MultifractalResult:
        try:
            found = scaling.multifractal(*self._arguments)
        except scaling.FlatBlockError as flat:
            raise ValueError(self._flat(flat.start, flat.stop)) from None
        q, windows = pd.Index(self._q, name="q"), pd.Index(self._sizes, name="window")
        spectrum = {"alpha": found.alpha, "f": 1 + self._q * (found.alpha - found.hurst)}
        return MultifractalResult(
            pd.Series(found.hurst, q, name="hurst"),
            pd.DataFrame(found.fluctuations, windows, q),
            pd.DataFrame(spectrum, q),
            float(np.ptp(found.hurst)),
        )

    def _flat(self, start: int, stop: int) -> str:
        """Name the longest stretch that the polynomial fits exactly, or else this block."""
        (x,), labels = self._series
        is_rough = np.abs(np.diff(x, self._order or 1)) > _ROUNDING * np.ptp(x)
        ends = np.flatnonzero(np.concatenate([[True], is_rough, [True]]))
        longest = np.diff(ends).argmax()
        same = np.arange(ends[longest], ends[longest + 1] - 1 + (self._order or 1))
        if len(same) < stop - start - 1:
            same = np.arange(start, stop)
        what = "exactly a polynomial" if np.ptp(x[same]) else "flat"
        first, last = labels[same[[0, -1]]].astype(str)
        return (
            f"y is {what} from {first} to {last}, so a block there has no fluctuation, and the sum "
            f"in F is infinite for negative q. Cut that stretch, pass windows longer than "
            f"{len(same) + 1:,}, or keep q above 0."
        )

    def test(self, n_boot: int, rng: np.random.Generator) -> SignificanceResult:
        if len(self._q) < 2:
            raise ValueError("A width needs at least two values of q, such as (-4, 4).")
        width = self.result().width
        with bar_if_slow("multifractality", n_boot) as bar:
            null = scaling.null_widths(*self._arguments, n_boot, rng, bar.update)
        return SignificanceResult(width, simulated_pvalue(width, null))


def cross_correlation(x: Any, y: Any, windows: Any, order: Any) -> pd.Series:
    series, order = _Series.of(*_aligned(x, y), "DCCA"), fluctuation.check_order(order)
    sizes, (first, second) = series.sizes(windows, order, 1), series.values
    try:
        found = scaling.cross_correlations(first, second, sizes, order)
    except scaling.FlatBlockError:
        raise ValueError(
            f"Nothing is left of x or y in some windows once a polynomial of order {order} is "
            "removed. Use longer windows, or check that both are measured series."
        ) from None
    return pd.Series(found, pd.Index(sizes, name="window"), name="correlation")


def _aligned(x: Any, y: Any) -> tuple[dict[str, Array], pd.Index | None]:
    """The two series at the labels that they share, or by position if one has no labels.

    An index of 0, 1, 2, ... counts as none if the other is not of integers, as dates are not.
    """
    series = {"x": as_series("x", x, _ONE_AT_A_TIME), "y": as_series("y", y, _ONE_AT_A_TIME)}
    indexes = [each for each in map(index_of, (x, y)) if each is not None]
    if len(indexes) == 2:
        for index in indexes:
            read_labels(index)  # this call refuses a label that is repeated
        if len(shared := indexes[0].intersection(indexes[1])):
            pairs = zip(series.items(), indexes, strict=True)
            return {name: own[index.get_indexer(shared)] for (name, own), index in pairs}, shared
        if not any(map(is_default, indexes)) or all(each.dtype.kind in "iu" for each in indexes):
            raise ValueError(
                "x and y have no label in common. Give them the same kind of index, or pass arrays "
                "to pair them by position."
            )
    if len(series["x"]) != len(series["y"]):
        raise ValueError(
            f"x has {len(series['x']):,} values and y has {len(series['y']):,}. Cut them to the "
            "same times, or give both an index of the same kind to be aligned by."
        )
    return series, min(indexes, key=is_default, default=None)

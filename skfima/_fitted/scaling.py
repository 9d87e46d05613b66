"""The analyses by scale, from the user's series and arguments to labelled results."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from skfima._inference.semiparametric import fluctuation, scaling
from skfima._inference.uncertainty.significance import simulated_pvalue
from skfima._input.calendar.grid import TimeGrid
from skfima._input.calendar.timeline import is_default, read_labels
from skfima._input.containers import index_of
from skfima._input.parameters import check_integer, check_real
from skfima._input.series import require_no_gaps, require_variation
from skfima._input.values import as_series
from skfima._typing import Array
from skfima.results import MultifractalResult, SignificanceResult

# In a shorter window, the quietest blocks are so by chance, and they decide F for negative q.
_SMALLEST = 16
_LARGEST_Q = 100


class _Series(NamedTuple):
    """Complete series in time order, a row for each, and the labels of their values."""

    values: Array
    labels: pd.Index

    @classmethod
    def of(cls, rows: Array, index: pd.Index | None, method: str) -> "_Series":
        grid = TimeGrid.of(rows, index)[0]
        for row in grid.values:
            require_variation(row)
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
        sizes = np.unique([check_integer(name, size, order + 2, n) for size in np.ravel(windows)])
        if len(sizes) < fewest:
            raise ValueError(
                f"windows has {len(sizes)} different size(s), and needs at least {fewest}. Pass "
                "more, such as [16, 32, 64, 128]."
            )
        return sizes


class Multifractal:
    """One series, with its checked arguments."""

    def __init__(self, y: Any, q: Any, windows: Any, order: Any) -> None:
        self._series = _Series.of(as_series("y", y)[None], index_of(y), "Multifractal DFA")
        self._order = fluctuation.check_order(order)
        self._q = np.unique([check_real("Each q", k, -_LARGEST_Q, _LARGEST_Q) for k in np.ravel(q)])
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
        """Name the stretch around this block, which reaches as far as y stays the same."""
        (x,), labels = self._series
        runs = np.append(0, np.cumsum(np.diff(x) != 0))
        same = np.flatnonzero(runs == runs[stop - 1])
        what = "flat"
        if same[0] > start + 1:
            what, same = "exactly a polynomial", np.arange(start, stop)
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
        with tqdm(total=n_boot, desc="multifractality", unit=" draws", delay=3) as bar:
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


def _aligned(x: Any, y: Any) -> tuple[Array, pd.Index | None]:
    """The two series as rows, at the labels that they share or else by position."""
    values = as_series("x", x), as_series("y", y)
    indexes = [each for each in map(index_of, (x, y)) if each is not None and not is_default(each)]
    if len(indexes) == 2:
        for index in indexes:
            read_labels(index)  # this call refuses a label that is repeated
        if (shared := indexes[0].intersection(indexes[1])).empty:
            raise ValueError(
                "x and y have no label in common. Give them the same kind of index, or pass arrays "
                "to pair them by position."
            )
        rows = [own[index.get_indexer(shared)] for own, index in zip(values, indexes, strict=True)]
        return np.array(rows), shared
    if len(values[0]) != len(values[1]):
        raise ValueError(
            f"x has {len(values[0]):,} values and y has {len(values[1]):,}. Cut them to the same "
            "times, or give both an index to be aligned by."
        )
    return np.array(values), next(iter(indexes), None)

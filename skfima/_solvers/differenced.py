"""A series and its regressors, prepared once for many evaluations of the likelihood."""

import math
from typing import NamedTuple

import numpy as np

from skfima._limits import MAX_CELLS
from skfima._model.differences import Differences, Lags
from skfima._solvers.algebra import orthogonalise
from skfima._typing import Array

# A column that keeps less than this share of its length is a combination of the others.
_ROUNDING = 1e-13
# The share is larger under a seasonal difference, since the sine of a large angle has fewer digits.
_ROUNDING_OF_CYCLES = 1e-10


class DifferencedData:
    """The observations whose ``n_diffs``-th differences a likelihood describes.

    Parameters
    ----------
    y : (n,) array
        NaN where missing. Missing values at either end are dropped.
    design : (c, n) array
        The trend and the regressors. Their values are not used where y is missing.
    n_diffs : int
    seasonal_lags : tuple of int
        The lags of the seasonal differences that are taken as well.

    Attributes
    ----------
    span : slice
        The part of the series that is left.
    y, design : array
        That part, with the gaps bridged, and without the regressors that are not identified.
    observed, missing : array
        A mask of the observed values within it, and the positions of the others.
    identified : (c,) bool array
        False for a regressor that differencing, or the regressors before it, leave nothing of.
    is_exact : bool
        Whether differencing and the regressors leave nothing of y.
    n_obs : int
        The number of differences that can be formed from the observed values.
    """

    def __init__(self, y: Array, design: Array, n_diffs: int, seasonal_lags: Lags = ()) -> None:
        observed = ~np.isnan(y)
        self.span = slice(int(observed.argmax()), len(y) - int(observed[::-1].argmax()))
        y, design, observed = y[self.span], design[:, self.span], observed[self.span]
        self.n_diffs, self.seasonal_lags = n_diffs, seasonal_lags
        self.observed = observed
        self.missing = np.flatnonzero(~observed)
        self.n_obs = len(y) - len(self.missing) - n_diffs - sum(seasonal_lags)
        kept = _identified(np.vstack([design, y]), observed, Differences(n_diffs, seasonal_lags))
        self.identified, self.is_exact = kept[:-1], not kept[-1]
        self.y = bridge(y[None], self.missing)[0]
        self.design = bridge(design if kept.all() else design[self.identified], self.missing)
        self._columns: dict[int, tuple[Array, Array]] = {}
        self._levels: dict[int, tuple[Array, Array]] = {}

    def columns(self, n_diffs: int) -> tuple[Array, Array]:
        """The polynomials, regressors and y after ``n_diffs`` of the sample's differences.

        The differences not taken become polynomials with a flat prior, which gives the same
        density and is far better conditioned. The columns are orthogonalised, so that no
        offset costs digits; the second result undoes that for the regressors and y. For the
        equality of the two densities, see Harville (1974).
        """
        if n_diffs not in self._columns:
            data = Differences(n_diffs, self.seasonal_lags).apply(np.vstack([self.design, self.y]))
            count = self.n_diffs - n_diffs
            columns = np.vstack([polynomials(data.shape[1], count), data]) if count else data
            self._columns[n_diffs] = columns, orthogonalise(columns)[0][count:, count:]
        return self._columns[n_diffs]

    def from_level(self, columns: Array) -> Array:
        return Differences(self.n_diffs, self.seasonal_lags).from_level(columns)

    def levels(self, n_diffs: int) -> tuple[Array, Array]:
        """Return what `columns` does, but for the levels whose differences those columns are."""
        if n_diffs not in self._levels:
            differences, count = Differences(n_diffs, self.seasonal_lags), self.n_diffs - n_diffs
            flat = polynomials(len(self.y) - differences.order, count)
            flat = differences.integrate(np.pad(flat, ((0, 0), (differences.order, 0))))
            columns = np.vstack([flat, self.from_level(np.vstack([self.design, self.y]))])
            self._levels[n_diffs] = columns, orthogonalise(columns)[0][count:, count:]
        return self._levels[n_diffs]

    @property
    def residuals(self) -> Array:
        """The differences of y, less their least-squares fit on those of the regressors."""
        return self.columns(self.n_diffs)[0][-1]


def _identified(columns: Array, observed: Array, differences: Differences) -> Array:
    """A mask of the columns that the differences and the earlier columns leave something of."""
    n_diffs, lags = differences
    removed = polynomials(len(observed), n_diffs + len(lags))[len(lags) :]
    levels = np.vstack([removed, columns])
    levels = levels if observed.all() else levels[:, observed]
    floors = _ROUNDING * np.sqrt(np.vecdot(levels, levels))
    # A seasonal difference removes a mean for each season, and polynomials of one degree more.
    if lags:
        LateStarts.of(differences, observed)
        floors[:-1] *= _ROUNDING_OF_CYCLES / _ROUNDING
        seasons = np.flatnonzero(observed) % max(lags)
        *shorter, _ = sorted(lags)
        # Each further difference removes the running sums of what it would remove alone.
        sums = Differences(0, lags).integrate(np.eye(sum(shorter), len(observed)))[:, observed]
        for column in (*levels, *sums):
            column -= (np.bincount(seasons, column) / np.bincount(seasons))[seasons]
        if shorter:
            basis = np.linalg.qr(sums.T)[0]
            levels -= levels @ basis @ basis.T
    return orthogonalise(levels, floors)[1][n_diffs:]


def polynomials(length: int, count: int) -> Array:
    """Polynomials of degree j < ``count`` whose j-th differences are 1: a unit Jacobian."""
    if not count:
        return np.empty((0, length))
    time = np.arange(length) - (length - 1) / 2
    return np.array([time**degree / math.factorial(degree) for degree in range(count)])


def bridge(columns: Array, missing: Array) -> Array:
    """The columns with straight lines across the missing positions, and flat beyond the ends.

    The values put in never affect a result. Smooth ones keep the rounding small.
    """
    if not len(missing):
        return columns
    present = np.delete(np.arange(columns.shape[1]), missing)
    columns = columns.copy()
    for column in columns:
        column[missing] = np.interp(missing, present, column[present])
    return columns


def indicators(positions: Array, length: int) -> Array:
    """One column for each position: 1 there and 0 elsewhere."""
    if len(positions) * length > MAX_CELLS:
        raise ValueError(
            f"This needs a column for each of {len(positions):,} missing values in {length:,} "
            f"rows, and the limit on their product is {MAX_CELLS:,}. Use a stretch with fewer gaps."
        )
    columns = np.zeros((len(positions), length))
    columns[np.arange(len(positions)), positions] = 1.0
    return columns


class LateStarts(NamedTuple):
    """The observations that have no prediction: one for each gap among the first values.

    Each is the first to show a sequence which the differences remove. These are the diffuse
    observations of Ansley and Kohn (1985).
    """

    rows: Array
    """The positions of the observations that have no prediction, in rising order."""
    sequences: Array
    """The sequence that each of `rows` first shows: 1 there, and 0 at earlier observations."""

    @classmethod
    def of(cls, differences: Differences, observed: Array) -> "LateStarts":
        """Find the late starts from a mask of the observed values, whose first entry is true."""
        order = differences.order
        lost = np.flatnonzero(~observed[:order])
        if not len(lost):
            return cls(lost, np.empty((0, len(observed))))
        # The sequence that is 1 at one of the first values, and 0 at the others.
        impulses = np.zeros((len(lost), order + len(observed)))
        impulses[np.arange(len(lost)), order + lost] = 1.0
        forcing = differences.apply(impulses) * (np.arange(len(observed)) < order)
        sequences = differences.integrate(forcing)
        rounding, rows = 1e-11 * (1 + np.abs(sequences).max(axis=0)), []
        for i in range(len(lost)):  # Gaussian elimination, in the order of time
            rest = sequences[i:]
            rest[np.abs(rest) < rounding] = 0.0
            if not len(shown := np.flatnonzero(rest.any(axis=0) & observed)):
                raise ValueError(_unidentified(differences))
            rows.append(row := shown[0])
            pivot = int(np.abs(rest[:, row]).argmax())
            rest[[0, pivot]] = rest[[pivot, 0]]
            rest[0] /= rest[0, row]
            rest[1:] -= np.outer(rest[1:, row], rest[0])
        return cls(np.array(rows), sequences)


def used_up(differences: Differences, y: Array) -> Array:
    """The rising positions of the observations that have no density, given those before them."""
    observed = ~np.isnan(y)
    origin = int(observed.argmax())
    observed = observed[origin:]
    if not differences.seasonal_lags:
        return origin + np.flatnonzero(observed)[: differences.order]
    first = np.flatnonzero(observed[: differences.order])
    return origin + np.append(first, LateStarts.of(differences, observed).rows)


def _unidentified(differences: Differences) -> str:
    lag = max(differences.seasonal_lags)
    return (
        f"Some of the {lag} seasons have no observed value, or too few, so the seasonal difference "
        f"has nothing to start from there. Use seasons={lag} in its place, whose smooth cycle "
        "spans them."
    )

"""Exact one-step predictions, with unknown coefficients learnt row by row."""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack, solve_triangular

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._solvers import choice as routes
from skfima._solvers.algebra import solve, triangle_of
from skfima._solvers.differenced import LateStarts, bridge, indicators
from skfima._solvers.fft.causal import BLOCK, CausalForm
from skfima._solvers.kalman.solver import innovations
from skfima._typing import Array


def one_step(
    process: Process, y: Array, design: Array | None = None, first: int = 0
) -> tuple[Array, Array]:
    """The mean of each value of y given those before it, and its variance over sigma2.

    Rows before ``first``, and those that differencing uses up, get NaN. The coefficients of
    ``design`` have a flat prior, and the rows before ``first`` must identify them.
    """
    factors = Factors.of(process, process.n_diffs)
    origin = int(np.isnan(y).argmin())
    first = max(first, origin + factors.differences.order)
    mean, variance = np.full((2, len(y)), np.nan)
    if first >= len(y):
        return mean, variance

    observed = ~np.isnan(y[origin:])
    late = LateStarts.of(factors.differences, observed)
    data = y[None] if design is None else np.vstack([design, y])
    data = bridge(data[:, origin:], np.flatnonzero(~observed))
    start = first - origin
    if routes.columns_suit_kalman(int(np.sum(~observed))):
        if len(late.rows) and start <= late.rows[-1]:
            stop = late.rows[-1] + factors.ar_order + 2  # the flat states are known by then
            head = _by_columns(factors, data[:, :stop], observed[:stop], late, start)
            mean[first : origin + stop], variance[first : origin + stop] = head
            start = late.rows[-1] + 1
        predictions = _by_kalman(factors, data, observed, start)
    else:
        predictions = _by_columns(factors, data, observed, late, start)
    mean[origin + start :], variance[origin + start :] = predictions
    for row, sequence in zip(late.rows, late.sequences, strict=True):
        undetermined = origin + np.flatnonzero(sequence[: row + 1])
        mean[undetermined] = variance[undetermined] = np.nan
    return mean, variance


def _by_columns(
    factors: Factors, data: Array, observed: Array, late: LateStarts, start: int
) -> tuple[Array, Array]:
    """For the last row of the data, from ``start`` on, with an unknown for each gap."""
    m, q = factors.differences.order, factors.ma_order
    births, unknowns = _unknowns(observed, m, late)
    x = factors.undo_ma(factors.differences.apply(np.vstack([data[:-1], unknowns, data[-1:]])))
    white, scale = CausalForm(factors, x.shape[1]).innovations(x)
    row = start - m + q
    errors, variances = _recursive_errors(white, births - m + q, row, 2 * factors.ar_order + q)
    return data[-1, start:] - errors * scale[row:], variances * scale[row:] ** 2


def _by_kalman(factors: Factors, data: Array, observed: Array, start: int) -> tuple[Array, Array]:
    """The same by the filter. The rows before ``start`` must identify its flat states."""
    white, scale = innovations(factors, factors.differences.from_level(data), observed)
    errors, variances = white[-1].copy(), np.ones(len(scale))
    if count := len(white) - 1:
        triangle = triangle_of((white * observed)[:, :start])
        head = min(start + 2 * factors.ar_order + count, len(scale))
        for low, high in pairwise(
            [*range(start, head), *range(head, len(scale), BLOCK), len(scale)]
        ):
            block, seen = white[:, low:high], observed[low:high]
            gain = solve(triangle[:-1, :-1], block[:-1], transposed=True).T
            residuals, unseen = block[-1] - gain @ triangle[:-1, -1], np.flatnonzero(~seen)
            found = _block_errors(residuals, gain, np.eye(high - low)[unseen], unseen)
            errors[low:high], variances[low:high] = found
            triangle = triangle_of(np.hstack([triangle.T, block[:, seen]]))
    return (data[-1] - errors * scale)[start:], (variances * scale**2)[start:]


def _unknowns(observed: Array, n_initial: int, late: LateStarts) -> tuple[Array, Array]:
    """A column for each missing value, and the rising rows before which each is zero.

    For one among the initial values, the tail of its sequence spans the same differences as its
    indicator would.
    """
    missing = n_initial + np.flatnonzero(~observed[n_initial:])
    births = np.sort(np.append(missing, late.rows))
    columns = indicators(births, len(observed))
    tails = late.sequences[:, : len(observed)] * (np.arange(len(observed)) >= late.rows[:, None])
    columns[np.searchsorted(births, late.rows)] = tails
    return births, columns


def log_density(y: Array, mean: Array, variance: Array) -> Array:
    """The Gaussian log density of each value."""
    return -(np.log(2 * np.pi * variance) + (y - mean) ** 2 / variance) / 2


def _recursive_errors(columns: Array, births: Array, start: int, head: int) -> tuple[Array, Array]:
    """The prediction errors, from row ``start`` on, of the last column regressed on the others.

    The last regressors are unknowns, each zero until its row in ``births``. Such a row is
    predicted like any other, but then determines only that unknown's coefficient.
    The first ``head`` rows, whose scales can differ enormously, are taken one at a time.
    Standardised, the errors are Brown, Durbin and Evans's (1975) recursive residuals.
    """
    y, length = columns[-1], columns.shape[1]
    errors, variances = y.copy(), np.ones(length)
    if len(columns) == 1:
        return errors[start:], variances[start:]

    def known_before(row: int) -> int:
        return len(columns) - 1 - int(np.sum(births >= row))

    known = known_before(start)
    triangle = np.zeros((known + 1, known + 1))
    if start:
        triangle = triangle_of(np.vstack([columns[:known, :start], y[:start]]))
    head = min(max(head, start), length)
    for low, high in pairwise([*range(start, head), *range(head, length, BLOCK), length]):
        rows = slice(low, high)
        grown = known_before(rows.stop)
        gain = solve(triangle[:-1, :-1], columns[:known, rows], transposed=True).T
        residuals = y[rows] - gain @ triangle[:-1, -1]
        born = births[(births >= low) & (births < rows.stop)] - low
        errors[rows], variances[rows] = _block_errors(
            residuals, gain, columns[known:grown, rows], born
        )
        if grown > known:
            old, triangle = triangle, np.zeros((grown + 1, grown + 1), order="F")
            triangle[:known, :known], triangle[:known, -1] = old[:-1, :-1], old[:-1, -1]
        block = np.vstack([columns[:grown, rows], y[rows]]).T
        triangle = lapack.dtpqrt(0, min(32, grown + 1), triangle, block, overwrite_a=True)[0]
        known = grown
    return errors[start:], variances[start:]


def _block_errors(residuals: Array, gain: Array, new: Array, born: Array) -> tuple[Array, Array]:
    """Sequential errors and variances for residuals with covariance ``I + gain gain'``."""
    size = len(residuals)
    loadings = np.hstack([np.eye(size), gain])
    if not len(born):
        root = triangle_of(loadings)
        return solve(root, residuals, transposed=True) * root.diagonal(), root.diagonal() ** 2

    # Eliminating the new indicators leaves the other rows free of them.
    elimination = np.eye(size)
    elimination[:, born] = np.tril(np.ones((size, size)))[:, born] * new.T
    reduced = solve_triangular(elimination, np.column_stack([loadings, residuals]), lower=True)
    reduced *= elimination.diagonal()[:, None]
    loadings, residuals = reduced[:, :-1], reduced[:, -1]
    seen = np.delete(np.arange(size), born)
    directions, root = np.linalg.qr(loadings[seen].T)
    learnt = (loadings @ directions) * (seen < np.arange(size)[:, None])
    errors = residuals - learnt @ solve(root, residuals[seen], transposed=True)
    return errors, ((loadings - learnt @ directions.T) ** 2).sum(axis=1)

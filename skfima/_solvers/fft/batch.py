"""The exact likelihood of many parameter vectors, in one pass of array operations.

On a short series the time of `FFTSolver.regress` is Python's overhead, which a batch shares. The
steps are those of `Whitening`, on arrays indexed ``[column, vector, time]``. The AR initial state
is kept as plain values, which is quick but loses digits as roots near the unit circle. The batch
declines such vectors.
"""

import functools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from skfima._model.batch_moments import lag_tables, mixture_over, yule_walker
from skfima._model.differences import Differences
from skfima._model.factors import TINY
from skfima._model.filters import decay_powers
from skfima._model.noise import Core
from skfima._model.polynomials import multiply, to_partials
from skfima._model.specification import Specification
from skfima._solvers.differenced import DifferencedData, indicators
from skfima._solvers.regression import Coefficients, profiled_loglik
from skfima._typing import Array

_CELLS = 1 << 16  # numbers in one pass, which then stays in the processor's cache
# The batch keeps seven decimals while the innovations hold these shares of the AR part's variance.
_MIN_SHRINKAGE, _MIN_WITH_MEMORY = 2e-6, 1e-5
_MIN_NEAR_ONE = 2e-8  # that share times phi(1), since a root near 1 compounds with long memory
_MAX_LONE_ROOT = 1 - 1e-6
# From this AR order, and this many rows in all, filtering the mixture's 200 exponentials once is
# quicker than filtering p rows for each vector. At p = 50 it is four times as quick.
_SHARED_ORDER, _SHARED_ROWS = 12, 600
_DIFFERENCE = np.array([1.0, -1.0])


def batch_loglik(
    sample: DifferencedData, spec: Specification, vectors: Array, restricted: bool = False
) -> Array:
    """Return the log-likelihoods and the innovation variances, or NaN for a declined vector."""
    result = np.full((2, len(vectors)), np.nan)
    for done in _passes(sample, spec, vectors, restricted):
        result[:, done.rows] = done.loglik, done.sigma2
    return result


def batch_coefficients(
    sample: DifferencedData, spec: Specification, vectors: Array
) -> Coefficients:
    """Return the regression under each vector, which is blank for a declined one."""
    found = Coefficients.blank(len(vectors), len(sample.design))
    for done in _passes(sample, spec, vectors, restricted=True):
        transform, count = sample.columns(done.n_diffs)[1], done.packed.shape[1]
        own = slice(count - len(transform), count)
        triangles = np.triu(done.packed[:, own, own].transpose(0, 2, 1)) @ transform
        found.put(done.rows, Coefficients.of(done.loglik, done.sigma2, triangles))
    return found


class _Pass(NamedTuple):
    rows: Array
    n_diffs: int
    loglik: Array
    sigma2: Array
    packed: Array
    """The QR factorisations of the whitened columns, as LAPACK packs them."""


def _passes(
    sample: DifferencedData, spec: Specification, vectors: Array, restricted: bool
) -> Iterator[_Pass]:
    phi, theta = spec.products(vectors)
    p, q = phi.shape[1] - 1, theta.shape[1] - 1
    count = sample.n_obs - restricted * len(sample.design)
    groups = _groups(sample, spec, vectors, phi)
    for (n_diffs, n_factors, shared), (all_rows, deltas) in groups.items():
        columns, n_flat = _columns(sample, n_diffs)
        length = columns.shape[1] + q + n_factors - p
        shared_core = None if shared is None else _SharedCore(spec.noise(shared).core(length))
        size = max(1, _CELLS // ((len(columns) + q + 2 + p * (shared is None)) * len(sample.y)))
        for start in range(0, len(deltas), size):
            rows = np.array(all_rows[start : start + size])
            ma = functools.reduce(multiply, [_DIFFERENCE] * n_factors, theta[rows])
            x = _undo_ma(ma, columns)
            try:
                if shared_core:
                    white, log_det = shared_core.whiten(phi[rows], x)
                else:
                    noise = spec.noise(np.array(deltas[start : start + size])[:, None])  # type: ignore[arg-type]
                    white, log_det = _whiten(noise.core(length), phi[rows], x)
            except np.linalg.LinAlgError:
                continue
            packed = np.linalg.qr(white.transpose(1, 2, 0), mode="raw")[0]
            diagonal = packed.diagonal(0, 1, 2) ** 2
            if integrated := len(x) - 1 if restricted else len(x) - len(columns) + n_flat:
                log_det = log_det + np.log(diagonal[:, :integrated] + 1e-300).sum(axis=1)
            sigma2 = diagonal[:, -1] / count
            yield _Pass(rows, n_diffs, profiled_loglik(log_det, count, sigma2), sigma2, packed)


class _Kind(NamedTuple):
    """What the vectors of one pass have in common."""

    n_diffs: int
    n_factors: int
    """The factors ``1 - B`` that have moved from the noise to the MA part."""
    shared: float | None
    """The d of the core, if they all use one."""


def _groups(
    sample: DifferencedData, spec: Specification, vectors: Array, phi: Array
) -> dict[_Kind, tuple[list[int], list[float]]]:
    """The rows of each kind, and the d of each row's core. Those that lose digits are left out."""
    by_d = defaultdict(list)
    for row, d in enumerate(vectors[:, spec.position("d")].tolist()):
        by_d[d].append(row)
    is_served = _keeps_digits(phi).tolist()
    groups: dict[_Kind, tuple[list[int], list[float]]] = defaultdict(lambda: ([], []))
    for d, own in by_d.items():
        factors = spec.noise(d).factorise(sample.n_diffs)
        if own := [row for row in own if is_served[factors.noise.d > 0][row]]:
            is_shared = phi.shape[1] > _SHARED_ORDER and phi.shape[1] * len(own) > _SHARED_ROWS
            shared = factors.noise.d if is_shared else None
            rows, deltas = groups[_Kind(factors.n_diffs, len(factors.ma), shared)]
            rows += own
            deltas += [factors.noise.d] * len(own)
    return groups


def _keeps_digits(phi: Array) -> Array:
    """Return a mask of the AR polynomials that a core with d <= 0 can take, and one for d > 0."""
    if phi.shape[1] <= 2:  # a lone first value has no other to be collinear with
        return np.tile(np.abs(phi[:, 1:]).sum(axis=1) < _MAX_LONE_ROOT, (2, 1))
    shrinkage = (1 - to_partials(-phi[:, 1:]) ** 2).prod(axis=1)
    is_clear = (shrinkage > _MIN_WITH_MEMORY) & (shrinkage * phi.sum(axis=1) > _MIN_NEAR_ONE)
    return np.array([shrinkage > _MIN_SHRINKAGE, is_clear])


def _columns(sample: DifferencedData, n_diffs: int) -> tuple[Array, int]:
    """The differenced columns, and how many of them, at the front, have a flat prior."""
    columns = sample.columns(n_diffs)[0]
    if len(sample.missing):
        gaps = indicators(sample.missing, len(sample.y))
        columns = np.vstack([Differences(n_diffs, sample.seasonal_lags).apply(gaps), columns])
    return columns, len(sample.missing) + sample.n_diffs - n_diffs


def _undo_ma(theta: Array, columns: Array) -> Array:
    """Do `Factors.undo_ma` for every polynomial, as one banded system with a block for each."""
    count, q = len(theta), theta.shape[1] - 1
    if not q:
        return columns[:, None].repeat(count, axis=1)
    length = columns.shape[1] + q
    x = np.full((q + len(columns), count, length), TINY)
    x[q:, :, q:] = columns[:, None]
    bands = theta[:, None].repeat(length, axis=1)
    for j in range(q):
        x[j, :, j] = 1.0
        bands[:, -1 - j, j + 1 :] = 0.0  # no block reaches into the next
    right = x.reshape(len(x), -1).T
    solved = lapack.dtbtrs(bands.reshape(-1, q + 1).T, right, "L", diag="U", overwrite_b=True)[0]
    return solved.T.reshape(x.shape)


def _whiten(core: Core, phi: Array, x: Array) -> tuple[Array, Array]:
    """Whiten x, with ``phi(B) x = u``, and return the log-determinant of its covariance too."""
    p = phi.shape[1] - 1
    if not p:
        return core.filter(x), np.asarray(core.log_det)
    weights, powers = mixture_over(core, phi)
    lagged = weights @ powers[: core.length + p - 1].T
    stack = np.empty((p + len(x), len(phi), core.length))
    for j in range(p):
        stack[p - 1 - j] = lagged[:, j : j + core.length]
    stack[p:] = _apply_ar(phi, x)
    filtered = core.filter(stack)
    products = filtered[:p].transpose(1, 0, 2) @ filtered.transpose(1, 2, 0)
    return _with_head(core, phi, x, lagged, filtered[p:], products)


class _SharedCore:
    """The whitening for vectors with the same d, which filters the mixture's exponentials once."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._filtered = core.filter(decay_powers(np.arange(core.length), core.mixture()[0]).T)
        self._gram = self._filtered @ self._filtered.T

    def whiten(self, phi: Array, x: Array) -> tuple[Array, Array]:
        core, p = self._core, phi.shape[1] - 1
        weights, powers = mixture_over(core, phi)
        u = _apply_ar(phi, x)
        filtered = core.filter(u.reshape(-1, core.length)).reshape(u.shape)
        loadings = weights[:, None] * powers[p - 1 :: -1]
        projected = (filtered.reshape(-1, core.length) @ self._filtered.T).reshape(*u.shape[:2], -1)
        right = np.concatenate([loadings @ self._gram, projected.transpose(1, 0, 2)], axis=1)
        products = loadings @ right.transpose(0, 2, 1)
        return _with_head(core, phi, x, weights @ powers[:p].T, filtered, products)


def _apply_ar(phi: Array, x: Array) -> Array:
    p = phi.shape[1] - 1
    u = x[..., p:].copy()
    for lag in np.flatnonzero(phi.any(axis=0))[1:].tolist():
        u += phi[:, lag, None] * x[..., p - lag : -lag]
    return u


def _with_head(
    core: Core, phi: Array, x: Array, lagged: Array, filtered: Array, products: Array
) -> tuple[Array, Array]:
    """Add the first p values given u, from the products of their filtered covariances with u."""
    p = phi.shape[1] - 1
    errors = x[..., :p].transpose(1, 2, 0) - products[:, :, p:]
    covariance = yule_walker(core, phi, lagged[:, :p])[:, lag_tables(p)[0]] - products[:, :, :p]
    root = np.linalg.cholesky(covariance)
    head = errors / root if p == 1 else np.linalg.solve(root, errors)
    white = np.concatenate([filtered, head.transpose(2, 0, 1)], axis=-1)
    return white, core.log_det + 2 * np.log(root.diagonal(0, 1, 2)).sum(axis=1)

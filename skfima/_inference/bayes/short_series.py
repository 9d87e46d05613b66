"""The restricted likelihoods of a short series, and of its first values, for many draws at once.

A missing value is an unknown with a flat prior. Among the first values, it is bridged instead.
"""

import functools
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from skfima._inference.bayes.models import Draws, Fit, Structure, Variant
from skfima._inference.data import RegressionData
from skfima._model.batch_moments import arfima_autocovariances
from skfima._model.differences import Differences
from skfima._solvers.algebra import orthogonalise
from skfima._solvers.differenced import DifferencedData, indicators
from skfima._solvers.levinson import LevinsonSolver
from skfima._typing import Array

# A residual sum of squares is at least this share of the total, which is its rounding.
_ROUNDING = 1e-14
# One pass whitens at most this many numbers.
_CELLS = 1 << 21


class _Columns(NamedTuple):
    """The differenced columns: an indicator of each gap, then the variants' distinct columns."""

    values: Array
    places: list[Array]
    """For each variant, where its design and its y are, counting from after the indicators."""
    n_trends: list[int]


class ShortSeries:
    def __init__(self, variants: Mapping[Variant, RegressionData], n_first: int) -> None:
        self._variants, self._n_first = list(variants.values()), n_first
        self._solver = LevinsonSolver()
        sample = self._variants[0].differenced(0)
        self._length, self._missing = len(sample.y), sample.missing
        self._columns = functools.cache(self._differenced)

    def fits(self, draws: Draws) -> dict[Structure, tuple[Fit, Fit]]:
        """Return for each structure a `Fit` of all the values, and one of the first values.

        Draws that need the same differences are whitened together.
        """
        groups: dict[Differences, list[tuple[Structure, Array, Array]]] = defaultdict(list)
        for structure, parameters in draws.items():
            vectors = structure.vectors(parameters)
            phi, theta = structure.spec.products(vectors)
            for differences, rows in structure.by_differences(vectors):
                delta, length = vectors[rows, 0] - differences.ordinary, self._length
                length = max(length - differences.order, 1)
                gamma = arfima_autocovariances(delta, phi[rows], theta[rows], length)
                groups[differences].append((structure, rows, gamma))
        found = {key: np.empty((4, len(rows), len(self._variants))) for key, rows in draws.items()}
        for differences, members in groups.items():
            values = self._regress(differences, np.hstack([gamma for *_, gamma in members]))
            for structure, rows, _ in members:
                found[structure][:, rows], values = np.split(values, [len(rows)], axis=1)
        return {key: (Fit(*values[:2]), Fit(*values[2:])) for key, values in found.items()}

    def _regress(self, differences: Differences, gamma: Array) -> Array:
        """Return a `Fit` of all the values and one of the first, as ``[4, draw, variant]``."""
        result = np.zeros((4, gamma.shape[1], len(self._variants)))
        if self._length == differences.order:
            return result
        if not (columns := self._columns(differences)):
            return result + np.nan
        n_first, count = self._n_first - differences.order, len(self._missing)
        step = max(_CELLS // columns.values.size, 1)
        for start in range(0, gamma.shape[1], step):
            part = result[:, start : start + step]
            white, log_variances = self._solver.whiten_batch(
                gamma[:, start : start + step], columns.values
            )
            gram, head = (x @ x.transpose(0, 2, 1) for x in (white, white[:, count:, :n_first]))
            gram, of_gaps = _without_gaps(gram, count)
            for column, (place, n_trend) in enumerate(zip(*columns[1:], strict=True)):
                cells = np.ix_(np.arange(len(gram)), place, place)
                part[:, :, column] = _whole_and_first(gram[cells], head[cells], n_trend)
            part[0] += (log_variances.sum(axis=1) + of_gaps)[:, None]
            part[2] += log_variances[:, :n_first].sum(axis=1, keepdims=True)
        return result

    def _differenced(self, differences: Differences) -> _Columns | None:
        """Return the differenced columns, or None if a season that they need is never observed."""
        distinct: dict[bytes, tuple[int, Array]] = {}
        places, n_trends = [], []
        for data in self._variants:
            try:
                sample = DifferencedData(data.y, data.design, *differences)
            except ValueError:
                return None
            # Making the columns orthogonal changes no determinant and no residual.
            block = differences.apply(np.vstack([sample.design, sample.y]))
            orthogonalise(block)
            found = [distinct.setdefault(x.tobytes(), (len(distinct), x))[0] for x in block]
            places.append(np.array(found))
            n_trends.append(int(sample.identified[: data.mean.n_trend].sum()))
        gaps = differences.apply(indicators(self._missing, self._length))
        return _Columns(np.vstack([gaps, *(x for _, x in distinct.values())]), places, n_trends)


def _without_gaps(gram: Array, count: int) -> tuple[Array, Array]:
    """The Schur complement of the first ``count`` columns, and their log-determinant."""
    if not count:
        return gram, np.zeros(len(gram))
    is_sound = np.isfinite(gram).all(axis=(1, 2))
    gram[~is_sound] = np.eye(gram.shape[1])
    gaps, cross = gram[:, :count, :count], gram[:, :count, count:]
    rest = gram[:, count:, count:] - cross.transpose(0, 2, 1) @ np.linalg.solve(gaps, cross)
    return rest, np.where(is_sound, np.linalg.slogdet(gaps)[1], np.nan)


def _whole_and_first(gram: Array, head: Array, n_trend: int) -> tuple[Array, ...]:
    """Return the fields of a `Fit` of all the values, and then of one of the first values.

    The regressors are taken off the first values at their coefficients from the whole series.
    """
    whole, beta = _eliminate(gram)
    keep = np.zeros((*gram.shape[:2], n_trend + 1))
    keep[:, :n_trend, :-1] = np.eye(n_trend)
    keep[:, n_trend:-1, -1], keep[:, -1, -1] = -beta[:, n_trend:], 1.0
    return (*whole, *_eliminate(keep.transpose(0, 2, 1) @ head @ keep)[0])


def _eliminate(gram: Array) -> tuple[Fit, Array]:
    """The fit of the last column on the others, and its coefficients, by Gauss-Jordan sweeps."""
    gram, log_det, total = gram.copy(), np.zeros(len(gram)), gram[:, -1, -1].copy()
    with np.errstate(all="ignore"):
        for j in range(gram.shape[1] - 1):
            log_det += np.log(gram[:, j, j])
            row = gram[:, j] / gram[:, j, j, None]
            gram -= gram[:, :, j, None] * row[:, None]
            gram[:, j] = row
    return Fit(log_det, np.maximum(gram[:, -1, -1], _ROUNDING * total)), gram[:, :-1, -1]

"""The restricted likelihoods of a long series: one whitening a draw serves every variant."""

import contextlib
import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from skfima._inference.bayes.models import Fit, Structure, Variant
from skfima._inference.data import RegressionData
from skfima._model.differences import Differences
from skfima._solvers.base import Solver
from skfima._solvers.differenced import DifferencedData
from skfima._typing import Array


class _Joint(NamedTuple):
    """A sample of y on one scale, whose regressors are the widest design and y's other scales."""

    sample: DifferencedData
    places: dict[int, list[int]]
    """For each variant, which of the sample's columns are its design and its y."""


class LongSeries:
    def __init__(self, variants: Mapping[Variant, RegressionData], solver: Solver) -> None:
        self._variants, self._solver = list(variants.items()), solver
        self._joints = functools.cache(self._join)

    def fit(self, structure: Structure, parameters: Array, wanted: Array) -> Fit:
        """Return the `Fit` of each draw under each variant.

        It is NaN for the variants that are not ``wanted``, and where it cannot be computed.
        """
        spec, vectors = structure.spec, structure.vectors(parameters)
        found = np.full((2, len(vectors), len(self._variants)), np.nan)
        columns = tuple(np.flatnonzero(wanted).tolist())
        for differences, rows in structure.by_differences(vectors):
            for sample, places in self._joints(differences, columns):
                size = len(sample.design) + 1
                log_dets, triangles = np.full(len(rows), np.nan), np.ones((len(rows), size, size))
                for i, vector in enumerate(vectors[rows]):
                    with contextlib.suppress(np.linalg.LinAlgError):
                        regression = self._solver.regress(sample, spec.process(vector))
                        log_dets[i] = regression.log_det
                        triangles[i] = regression.triangle[-size:, -size:]
                for column, place in places.items():
                    packed = np.linalg.qr(triangles[:, :, place], mode="raw")[0]
                    squares = packed.diagonal(0, 1, 2) ** 2
                    of_design = np.log(squares[:, :-1] + 1e-300).sum(axis=1)
                    found[:, rows, column] = log_dets + of_design, squares[:, -1]
        return Fit(*found)

    def _join(self, differences: Differences, columns: tuple[int, ...]) -> list[_Joint]:
        """Join these variants in one sample, or give each its own if they are collinear."""
        variants = {column: self._variants[column] for column in columns}
        widest = max((data for _, data in variants.values()), key=lambda data: data.mean.n_trend)
        series = {power: data.y for (_, power), data in variants.values()}
        *others, y = series.values()
        try:
            sample = DifferencedData(y, np.vstack([widest.design, *others]), *differences)
        except ValueError:  # a season is never observed
            return []
        kept, n_trend = np.append(sample.identified, not sample.is_exact), widest.mean.n_trend
        # A regressor that is a straight line counts only where the trend has none.
        if len(columns) > 1 and not kept[n_trend:].all():
            return [joint for column in columns for joint in self._joints(differences, (column,))]
        index, size = np.append(0, np.cumsum(sample.identified)), len(widest.design)
        places = {}
        for column, ((_, power), data) in variants.items():
            design = [*range(data.mean.n_trend), *range(n_trend, size)]
            own = size + list(series).index(power)
            places[column] = [*(index[j] for j in design if kept[j]), index[own]]
        return [_Joint(sample, places)]

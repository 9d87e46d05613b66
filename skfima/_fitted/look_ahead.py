"""The joint laws of the next values, kept from one update to the next.

A new value then costs one step of Gaussian conditioning, and not a pass over the whole series.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skfima._solvers.laws import DenseNormal, Law
from skfima._typing import Array

SPARE, LONGEST = 96, 400
"""The laws reach `SPARE` steps beyond the forecast that made them, which has at most `LONGEST`."""


class LookAhead(NamedTuple):
    """A normal law for each of several models, as arrays whose first axis is the model."""

    means: Array
    roots: Array
    """The lower Cholesky factors of the covariances."""
    design: Array
    """The terms of the mean at those steps, by which a change of calendar is known."""

    @classmethod
    def of(cls, laws: Sequence[Law], design: Array) -> "LookAhead":
        roots = np.linalg.cholesky([law.covariance() for law in laws])
        return cls(np.array([law.mean for law in laws]), roots, design)

    def covers(self, design: Array) -> bool:
        """Whether these are the terms of the mean at the first steps."""
        return np.array_equal(self.design[:, : design.shape[1]], design)

    def after(self, values: Array) -> "LookAhead":
        """The laws given the first values, of which each model has a row on its own scale."""
        k = values.shape[1]
        errors = np.linalg.solve(self.roots[:, :k, :k], (values - self.means[:, :k])[..., None])
        means = self.means[:, k:] + (self.roots[:, k:, :k] @ errors)[..., 0]
        return LookAhead(means, self.roots[:, k:, k:], self.design[:, k:])

    def laws(self, steps: int) -> list[DenseNormal]:
        return [*map(DenseNormal, self.means[:, :steps], self.roots[:, :steps, :steps])]

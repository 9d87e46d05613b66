"""The values that differencing uses up, where gaps have taken some of the first ones."""

from typing import NamedTuple

import numpy as np

from skfima._process.differences import Differences
from skfima._typing import Array


class LateStarts(NamedTuple):
    """Each missing value among the first ones leaves one later observation with no prediction.

    That observation is the first to show a sequence which the differences remove. These are the
    diffuse observations of Ansley and Kohn (1985).
    """

    rows: Array
    """Those observations, rising."""
    sequences: Array
    """A row for each: that sequence. It is 1 there, and 0 at every observation before."""

    @classmethod
    def of(cls, differences: Differences, observed: Array) -> "LateStarts":
        """For a mask of the observed values, which starts with one."""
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
    if not differences.seasonal_lag:
        return origin + np.flatnonzero(observed)[: differences.order]
    first = np.flatnonzero(observed[: differences.order])
    return origin + np.append(first, LateStarts.of(differences, observed).rows)


def _unidentified(differences: Differences) -> str:
    lag = differences.seasonal_lag
    return (
        f"Some of the {lag} seasons have no observed value, or too few, so the seasonal difference "
        f"has nothing to start from there. Use seasons={lag} in its place, whose smooth cycle "
        "spans them."
    )

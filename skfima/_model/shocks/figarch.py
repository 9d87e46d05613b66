"""Baillie, Bollerslev and Mikkelsen's (1996) FIGARCH(1,d,1), whose variance has long memory.

``h = omega / (1 - beta) + (1 - (1 - phi B) (1 - B)^d / (1 - beta B)) e^2``. The cut in the lags
and the constraints are those of the package arch, so that the two give the same variances.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular
from scipy.signal import lfilter

from skfima._model.filters import Convolution, binomial_weights
from skfima._model.shocks.parts import Dynamics
from skfima._typing import Array
from skfima._warnings import PendingWarning, passing
from skfima.exceptions import BoundaryWarning, Remedy

LAGS = 1_000
"""The weights stop here. They fall so slowly that the cut is part of the model."""

_MOST_BETA = 1 - 1e-6  # as a share of d + phi, which keeps omega / (1 - beta) finite
_GAPS_AT_ONCE = 256


@dataclass(frozen=True)
class Figarch(Dynamics):
    """FIGARCH(1,d,1), searched over a box within which no weight is negative.

    The coordinates are omega, phi's share of ``(1 - d) / 2``, d, and beta's share of ``d + phi``.
    """

    values: tuple[float, ...] = (0.05, 0.1, 0.4, 0.3)
    name = "figarch"

    @property
    def labels(self) -> tuple[str, ...]:
        return "omega", "phi", "d_variance", "beta"

    @property
    def box(self) -> list[tuple[float, float]]:
        return [(1e-12, 1e3), (0.0, 1.0), (0.0, 1.0), (0.0, _MOST_BETA)]

    @property
    def point(self) -> tuple[float, ...]:
        omega, phi, d, beta = self.values
        return omega, phi and 2 * phi / (1 - d), d, beta and beta / (d + phi)

    def at(self, *point: float) -> Self:
        omega, phi_share, d, beta_share = point
        phi = phi_share * (1 - d) / 2
        return type(self)((omega, phi, d, beta_share * (d + phi)))

    def starts(self) -> list[Self]:
        shapes = [self.at(1.0, 0.5, d, share) for d in (0.1, 0.3, 0.6) for share in (0.5, 0.85)]
        return [each.scaled((1 - each.weights.sum()) * (1 - each.values[3])) for each in shapes]

    @cached_property
    def weights(self) -> Array:
        """The weight of the square at each lag from 0, with a zero at each end."""
        _, phi, d, beta = self.values
        weights = -lfilter([1.0, -phi], [1.0, -beta], binomial_weights(d, LAGS + 2))
        weights[[0, -1]] = 0.0
        return weights

    def variances(self, squares: Array, start: float) -> Array:
        # The squares before the sample are at the start, so only departures from it are filtered.
        (omega, _, _, beta), gaps = self.values, np.flatnonzero(np.isnan(squares))
        convolve, excess = Convolution(self.weights, len(squares)), squares - start
        excess[gaps] = 0.0
        level = omega / (1 - beta) + start * self.weights.sum()
        h = level + convolve(excess)
        if len(gaps):
            excess[gaps] = self._in_gaps(gaps, h[gaps] - start)
            h = level + convolve(excess)
        return h

    def _in_gaps(self, gaps: Array, forcing: Array) -> Array:
        """Solve ``x = forcing + weights * x`` at the gaps, by forward substitution in blocks."""
        x = np.zeros(len(gaps))
        for low in range(0, len(gaps), _GAPS_AT_ONCE):
            own = slice(low, low + _GAPS_AT_ONCE)
            first = int(np.searchsorted(gaps, gaps[low] - LAGS))
            block = self.weights.take(gaps[own, None] - gaps[first : own.stop], mode="clip")
            known = forcing[own] + block[:, : low - first] @ x[first:low]
            x[own] = solve_triangular(
                -block[:, low - first :], known, lower=True, unit_diagonal=True, check_finite=False
            )
        return x

    def simulate(self, squares: Array, start: float, ratios: Array) -> Array:
        from_past = self.variances(np.append(squares, np.zeros(len(ratios))), start)[len(squares) :]
        h, later = np.empty((2, *ratios.shape))
        backwards = self.weights[LAGS:0:-1].copy()
        for step in range(len(h)):
            count = min(step, LAGS)
            h[step] = from_past[step] + backwards[LAGS - count :] @ later[step - count : step]
            later[step] = h[step] * ratios[step]
        return h

    def bound_warning(self, sides: list[int]) -> PendingWarning | None:
        if sides[2] < 0:
            fact = "d_variance sits on its lower bound of 0, so the variance has no long memory."
            return PendingWarning(BoundaryWarning, fact, (passing(variance="auto"),))
        if sides[2] > 0:
            fact = "d_variance sits on its upper bound of 1, so the variance has no level."
            remedies = passing(boxcox=0), Remedy("fit the stretch since the variance last changed")
            return PendingWarning(BoundaryWarning, fact, remedies)
        return None

"""Bollerslev's (1986) GARCH(1,1): ``h[t] = omega + alpha e[t-1]^2 + beta h[t-1]``."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import blas

from skfima._model.shocks.parts import Dynamics
from skfima._typing import Array
from skfima._warnings import PendingWarning, passing
from skfima.exceptions import BoundaryWarning


@dataclass(frozen=True)
class Garch(Dynamics):
    """GARCH(1,1), searched over omega, the persistence ``alpha + beta``, and alpha's share."""

    values: tuple[float, ...] = (0.1, 0.1, 0.8)
    name = "garch"

    @property
    def labels(self) -> tuple[str, ...]:
        return "omega", "alpha[1]", "beta[1]"

    @property
    def box(self) -> list[tuple[float, float]]:
        return [(1e-12, 1e3), (0.0, 1.0), (0.0, 1.0)]

    @property
    def point(self) -> tuple[float, ...]:
        omega, alpha, beta = self.values
        return omega, alpha + beta, alpha and alpha / (alpha + beta)

    def at(self, *point: float) -> Self:
        omega, persistence, share = point
        return type(self)((omega, persistence * share, persistence * (1 - share)))

    def starts(self) -> list[Self]:
        pairs = (0.3, 0.5), (0.7, 0.1), (0.7, 0.4), (0.9, 0.1), (0.98, 0.03), (0.98, 0.15)
        return [self.at(1 - persistence, persistence, share) for persistence, share in pairs]

    def variances(self, squares: Array, start: float) -> Array:
        # The recursion is a triangular system with one band, whose entry is larger after a gap.
        (omega, alpha, beta), is_gap = self.values, np.isnan(squares)
        forcing, band = np.empty(len(squares)), np.empty((len(squares), 2))
        forcing[0], forcing[1:] = start, omega + alpha * squares[:-1]
        forcing[1:][is_gap[:-1]], band[:, 1] = omega, -beta - alpha * is_gap
        return blas.dtbsv(1, band.T, forcing, lower=1, diag=1, overwrite_x=1)

    def simulate(self, squares: Array, start: float, ratios: Array) -> Array:
        omega, alpha, beta = self.values
        h, growth = np.empty(ratios.shape), alpha * ratios + beta
        h[0] = self.variances(np.append(squares, np.nan), start)[-1]
        for step in range(1, len(h)):
            h[step] = omega + growth[step - 1] * h[step - 1]
        return h

    def bound_warning(self, sides: list[int]) -> PendingWarning | None:
        _, persistence, share = sides
        if share < 0 or persistence < 0:
            fact = "alpha[1] sits on its lower bound of 0, so the errors do not move the variance."
            return PendingWarning(BoundaryWarning, fact, (passing(variance="auto"),))
        if persistence > 0:
            fact = (
                "alpha[1] + beta[1] sits on its upper bound of 1, so the variance has no level to "
                "return to, and its forecasts rise without end."
            )
            cause = "It may have long memory, or grow with the series."
            remedies = passing(variance="figarch"), passing(boxcox=0)
            return PendingWarning(BoundaryWarning, fact, remedies, cause)
        return None

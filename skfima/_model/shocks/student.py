"""Student's t, scaled to a variance of 1 as in Bollerslev (1987)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaln, ndtri, stdtr, stdtrit

from skfima._model.shocks.parts import Tails
from skfima._typing import Array
from skfima._warnings import PendingWarning, passing
from skfima.exceptions import BoundaryWarning, Remedy

DEGREES = (2.05, 500.0)
"""The range of nu. At 2 the variance is infinite, and at 500 the law is all but normal."""


@dataclass(frozen=True)
class StudentTails(Tails):
    """Student's t, searched over ``1 / nu``, in which the likelihood stays curved as nu grows."""

    values: tuple[float, ...] = (8.0,)
    name = "t"

    @property
    def labels(self) -> tuple[str, ...]:
        return ("nu",)

    @property
    def box(self) -> list[tuple[float, float]]:
        return [(1 / DEGREES[1], 1 / DEGREES[0])]

    @property
    def point(self) -> tuple[float, ...]:
        return (1 / self.degrees,)

    def at(self, *point: float) -> Self:
        return type(self)((1 / point[0],))

    @property
    def degrees(self) -> float:
        return self.values[0]

    @property
    def _scale(self) -> float:
        return math.sqrt(1 - 2 / self.degrees)

    @property
    def information(self) -> tuple[float, float]:
        nu = self.degrees
        return (nu + 1) / (nu + 3) / self._scale**2, nu / (nu + 3) / 2

    def log_density(self, squares: Array) -> Array:
        nu = self.degrees
        height = -betaln(0.5, nu / 2) - np.log(nu - 2) / 2
        return height - (nu + 1) / 2 * np.log1p(squares / (nu - 2))

    def score(self, z: Array) -> Array:
        return (self.degrees + 1) * z / (self.degrees - 2 + z * z)

    def quantiles(self, levels: Array) -> Array:
        return self._scale * stdtrit(self.degrees, levels)

    def normal_scores(self, z: Array) -> Array:
        tail = np.maximum(stdtr(self.degrees, -np.abs(z) / self._scale), np.finfo(float).tiny)
        return np.copysign(ndtri(tail), z)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return self._scale * rng.standard_t(self.degrees, shape)

    def bound_warning(self, sides: list[int]) -> PendingWarning | None:
        if sides[0] < 0:
            fact = f"nu sits on its upper bound of {DEGREES[1]:g}, so the tails are not heavy."
            return PendingWarning(BoundaryWarning, fact, (passing(dist="normal"),))
        if sides[0] > 0:
            fact = (
                f"nu sits on its lower bound of {DEGREES[0]:g}, so the errors may have no finite "
                "variance, and sigma2 and forecast_var mean little."
            )
            cause = "y may be skewed, or hold the same value many times."
            remedies = passing(boxcox=0), Remedy("model a transformation of y with lighter tails")
            return PendingWarning(BoundaryWarning, fact, remedies, cause)
        return None

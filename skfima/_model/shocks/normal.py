"""Normal errors."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from skfima._model.shocks.parts import Tails
from skfima._typing import Array


@dataclass(frozen=True)
class NormalTails(Tails):
    name = "normal"

    @property
    def degrees(self) -> float:
        return math.inf

    @property
    def information(self) -> tuple[float, float]:
        return 1.0, 0.5

    def log_density(self, squares: Array) -> Array:
        return -0.5 * (math.log(2 * math.pi) + squares)

    def score(self, z: Array) -> Array:
        return z

    def quantiles(self, levels: Array) -> Array:
        return ndtri(levels)

    def normal_scores(self, z: Array) -> Array:
        return z

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return rng.standard_normal(shape)

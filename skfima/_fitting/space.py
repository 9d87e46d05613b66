"""The free parameters of a model, and the coordinates in which they are searched."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from skfima._limits import TEMPERING
from skfima._process.model import Process
from skfima._process.polynomials import Lattice, from_partials
from skfima._typing import Array

MAX_ANGLE = math.pi / 2 - 0.002  # a partial autocorrelation of 0.999998


@dataclass(frozen=True)
class Specification:
    """The orders of a model and the values held fixed. None marks what is to be estimated."""

    p: int = 0
    q: int = 0
    d: float | None = None
    tempering: float | None = 0.0
    ar: tuple[float, ...] | None = None
    ma: tuple[float, ...] | None = None

    @property
    def free(self) -> Array:
        """A mask over the parameter vector ``(d, tempering, ar..., ma...)``."""
        flags = [self.d is None, self.tempering is None]
        return np.array(flags + [self.ar is None] * self.p + [self.ma is None] * self.q)

    @property
    def n_free(self) -> int:
        return int(self.free.sum())

    @property
    def fixed(self) -> Array:
        """The parameter vector, with zeros for what is free."""
        ar, ma = self.ar or (0.0,) * self.p, self.ma or (0.0,) * self.q
        return np.array([self.d or 0.0, self.tempering or 0.0, *ar, *ma])

    def holding(self, d: float) -> "Specification":
        return dataclasses.replace(self, d=float(d))

    def process(self, vector: Array) -> Process:
        d, tempering, *rest = vector.tolist()
        return Process(d, tuple(rest[: self.p]), tuple(rest[self.p :]), tempering)


def as_vector(process: Process) -> Array:
    return np.array([process.d, process.tempering, *process.ar, *process.ma])


class Space:
    """A box of coordinates in which the likelihood is close to quadratic.

    - d is itself, or ``-log(pole - d)`` where the likelihood plunges like ``log(pole - d) / 2``;
    - tempering is its logarithm;
    - AR and MA parts are the arcsines of their partial autocorrelations. Every point is then
      stationary and invertible, and the information is about the same all over the box.
    """

    def __init__(
        self, template: Specification, d_range: tuple[float, float], pole: float | None = None
    ) -> None:
        self.template, self.d_range, self.pole = template, d_range, pole
        self.free, self._fixed = template.free, template.fixed
        p, q = template.p, template.q
        self._parts = [
            (part, sign)
            for part, sign in ((slice(2, 2 + p), 1.0), (slice(2 + p, 2 + p + q), -1.0))
            if self.free[part].any()
        ]
        lower = [self._d_coordinate(d_range[0]), math.log(TEMPERING[0])] + [-MAX_ANGLE] * (p + q)
        upper = [self._d_coordinate(d_range[1]), math.log(TEMPERING[1])] + [MAX_ANGLE] * (p + q)
        self.lower, self.upper = np.array(lower)[self.free], np.array(upper)[self.free]
        self.size = len(self.lower)

    def _d_coordinate(self, d: float) -> float:
        return d if self.pole is None else -math.log(max(self.pole - d, 1e-7))

    def _spread(self, points: Array) -> Array:
        full = np.zeros((len(points), len(self.free)))
        full[:, self.free] = points
        return full

    def vectors(self, points: Array) -> Array:
        """The parameter vector of each row of coordinates."""
        full = self._spread(points)
        if self.pole is not None:
            full[:, 0] = self.pole - np.exp(-full[:, 0])
        full[:, 1] = np.exp(full[:, 1])
        for part, sign in self._parts:
            full[:, part] = sign * from_partials(np.sin(full[:, part]))
        return np.where(self.free, full, self._fixed)

    def jacobians(self, points: Array) -> Array:
        """``[point, parameter, coordinate]``: the derivatives of `vectors`."""
        full = self._spread(points)
        result = np.zeros((len(points), len(self.free), len(self.free)))
        result[:, 0, 0] = 1.0 if self.pole is None else np.exp(-full[:, 0])
        result[:, 1, 1] = np.exp(full[:, 1])
        for part, sign in self._parts:
            # The coefficients are linear in each partial, so a unit step is an exact derivative.
            order = part.stop - part.start
            moved = from_partials(np.sin(full[:, None, part]) + np.eye(order + 1, order))
            slopes = (moved[:, :-1] - moved[:, -1:]) * np.cos(full[:, part, None])
            result[:, part, part] = sign * slopes.transpose(0, 2, 1)
        return result[:, :, self.free]

    def process(self, point: Array) -> Process:
        return self.template.process(self.vectors(point[None])[0])

    def locate(self, process: Process) -> Array:
        """The point nearest to a process of these orders or lower."""
        p, q = self.template.p, self.template.q
        full = np.zeros(2 + p + q)
        full[0] = self._d_coordinate(process.d)
        full[1] = math.log(max(process.tempering, TEMPERING[0]))
        for part, sign in self._parts:
            try:
                partials = Lattice.of([process.phi if sign > 0 else process.theta]).partials
            except np.linalg.LinAlgError:  # rounding has put a root on the unit circle
                continue
            full[part][: len(partials)] = np.arcsin(partials)
        return np.clip(full[self.free], self.lower, self.upper)

    def on_edge(self, point: Array) -> Array:
        """For each parameter, -1 or 1 if its coordinate is at that end of the box, or else 0."""
        sides = 1.0 * (point >= self.upper - 1e-9) - (point <= self.lower + 1e-9)
        return self._spread(sides[None])[0]

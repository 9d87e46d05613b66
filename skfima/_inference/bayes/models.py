"""The models that are averaged over, and the prior of their parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from skfima._model.differences import Differences
from skfima._model.polynomials import from_partials, lag_polynomial, multiply
from skfima._model.specification import SeasonalOrder, Specification
from skfima._typing import Array

D_RANGE = (-1.0, 2.5)
SEASON_PRIOR = {"none": 0.3, "ar": 0.1, "evolving": 0.6}
AUTO_POWERS = (0.5, 0.0)
"""The Box-Cox powers that are averaged with the levels of a positive series."""

SOFTENING = 0.25
"""The power of the evidence for each trend and scale.

Real series keep neither for long, so the plain evidence is too sure of the one that fitted the
past. Within a trend and a scale the posterior is the true one.
"""

_MAX_SEASONAL_AR, _MAX_FADING = 0.9, 0.97
# The parameters keep this far from the ends of their ranges.
_INSIDE = 1e-6


@dataclass(frozen=True)
class Structure:
    """The noise of a model. A row of *parameters* is d, the AR and MA terms, and a seasonal one.

    The seasonal parameter is an AR coefficient, or for an ``"evolving"`` pattern ``rho^s``: with
    ``S(B) = 1 + B + ... + B^(s-1)``, the model's left side gains ``S(B)`` and its right side
    ``S(rho B)``. d keeps its meaning, and ``rho = 1`` is a fixed pattern.
    """

    p: int
    q: int
    season: str = "none"
    period: int = 0

    d_range: ClassVar[tuple[float, float]] = D_RANGE

    @property
    def size(self) -> int:
        return 1 + self.p + self.q + (self.season != "none")

    @property
    def evolves(self) -> bool:
        return self.season == "evolving"

    @property
    def labels(self) -> list[str]:
        seasonal = {"none": [], "ar": [f"ar.S.L{self.period}"], "evolving": ["persistence"]}
        return Specification.of(ar=self.p, ma=self.q).labels + seasonal[self.season]

    def parameters(self, z: Array, d_prior: tuple[float, float]) -> Array:
        """Map rows of z, which are independent standard normal under the prior, to parameters."""
        u = np.clip(ndtr(z), _INSIDE, 1 - _INSIDE)
        (mean, sd), (lowest, highest) = d_prior, self.d_range
        mean = min(mean, highest)
        low, high = ndtr((np.array(self.d_range) - mean) / sd)
        d = mean + sd * ndtri(low + ndtr(z[:, :1]) * (high - low))
        d = np.clip(d, lowest + _INSIDE, highest - _INSIDE)
        ar, ma, last = np.split(u[:, 1:], [self.p, self.p + self.q], axis=1)
        ordinary = from_partials(2 * ar - 1), -from_partials(2 * ma - 1)
        return np.hstack([d, *ordinary, self._seasonal(last)])

    def _seasonal(self, u: Array) -> Array:
        """The seasonal parameters, from columns that are uniform under the prior."""
        return 1 - u**2 if self.evolves else _MAX_SEASONAL_AR * u

    @cached_property
    def spec(self) -> Specification:
        """The structure as a seasonal ARFIMA model.

        For an evolving pattern, ``S(B) (1 - B)^d`` is written as ``(1 - B^s) (1 - B)^(d - 1)``.
        """
        if self.evolves:
            spec = Specification.of(ar=self.p, ma=self.q + self.period - 1)
            return spec.with_season(0, 1, 0, self.period)
        spec = Specification.of(ar=self.p, ma=self.q)
        return spec.with_season(int(self.season == "ar"), 0, 0, self.period)

    def vectors(self, parameters: Array) -> Array:
        """Convert rows of parameters to the parameter vectors of `spec`."""
        if not self.evolves:
            return parameters
        ma = lag_polynomial(parameters[:, 1 + self.p : -1], np.arange(1, self.q + 1))
        theta = multiply(parameters[:, -1:] ** (np.arange(self.period) / self.period), ma)
        return np.hstack([parameters[:, :1] - 1, parameters[:, 1 : 1 + self.p], theta[:, 1:]])

    def by_differences(self, vectors: Array) -> Iterator[tuple[Differences, Array]]:
        """Group the vectors by the fewest differences that make them stationary.

        Yield each group's differences, and its rows.
        """
        taken = np.maximum(np.floor(vectors[:, 0] + 0.5), 0).astype(int)
        for n_diffs in np.unique(taken).tolist():
            yield Differences(n_diffs, self.spec.seasonal_lags), np.flatnonzero(taken == n_diffs)


@dataclass(frozen=True)
class LaggedStructure(Structure):
    """The noise of a model with long seasonal lags. Its parameters are the vector of its `spec`.

    Each period has an AR and an MA coefficient, and d is in addition to a seasonal difference.
    """

    form: tuple[SeasonalOrder, ...] = ()

    d_range = (-1.0, 1.5)

    @classmethod
    def of(cls, p: int, q: int, form: tuple[SeasonalOrder, ...]) -> "LaggedStructure":
        return cls(p, q, "".join(map(str, form)), max(order[3] for order in form), form)

    @property
    def size(self) -> int:
        return len(self.spec.held)

    @property
    def labels(self) -> list[str]:
        return self.spec.labels

    @cached_property
    def spec(self) -> Specification:
        return Specification.of(ar=self.p, ma=self.q).with_seasons(self.form)

    def _seasonal(self, u: Array) -> Array:
        """Beside a difference, the MA part is likeliest near -1, where the pattern is fixed.

        Without one, it cancels part of a positive AR term, which leaves a pattern that fades.
        """
        columns = []
        for (_, n_diffs, _, _), first, second in zip(self.form, u.T[::2], u.T[1::2], strict=True):
            if n_diffs:
                columns += [_MAX_SEASONAL_AR * (2 * first - 1), second**2 - 1]
            else:
                columns += [_MAX_FADING * first, -_MAX_FADING * first * second]
        return np.column_stack(columns)


Draws = Mapping[Structure, Array]
"""The draws of each structure, as rows of parameters."""

Variant = tuple[str, float | None]
"""A trend and a Box-Cox power. All variants share the draws of a `Structure`."""


class Fit(NamedTuple):
    """A restricted likelihood's log-determinant and sum of squares, as ``[draw, variant]``."""

    log_det: Array
    squares: Array


class Model(NamedTuple):
    structure: Structure
    trend: str
    power: float | None
    """The power of the Box-Cox transformation, or None for y as it is."""

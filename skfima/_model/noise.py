"""What a family of long-memory noise has to supply. Each family is one file.

A `Noise` holds d and any shape parameters. It knows its spectrum, the differences that it needs,
and how to split into whole factors and a `Core`, which does the fast exact algebra.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from skfima._typing import Array
from skfima._warnings import PendingWarning


class Core(Protocol):
    """``length`` values u of a stationary noise that has a fast causal filter.

    The filter leaves ``e = z + presample.T @ eta``, with z and eta independent standard normal.
    So `presample` is the low-rank effect of the values before the start, and where it has no
    rows the filter whitens exactly. It may stop short of ``length``; the rest is zero.
    """

    length: int
    variance: float
    presample: Array

    @property
    def scale(self) -> Array:
        """The reciprocal of the filter's diagonal."""

    @property
    def log_det(self) -> float:
        """Twice the sum of the logarithms of `scale`."""

    def mixture(self) -> tuple[Array, Array]:
        """``log x, w`` such that the autocovariance at lag h >= 1 is ``sum(w x^(h - 1))``."""

    def filter(self, u: Array) -> Array:
        """Apply the causal filter to the noise u, and return e."""

    def filter_transposed(self, e: Array) -> Array:
        """The transpose of `filter`."""

    def colour(self, e: Array) -> Array:
        """The last values of u from as many last values of e, with the earlier e at zero."""

    def colour_variance(self, steps: int, response: Callable[[Array], Array]) -> Array:
        """The variances of ``response(colour(z))``, for a time-invariant causal ``response``."""


class Shape(NamedTuple):
    """A positive parameter of the noise beside d. It is searched in logarithms."""

    name: str
    low: float
    high: float
    start: float
    """The value at which a search begins."""
    spread: float
    """How far, in logarithms, scattered starts reach to either side."""
    neutral: float
    """The value with which a model that lacks the parameter is written in this family."""


class NoiseFactors(NamedTuple):
    """``(1 - B)^n_diffs prod(ar) y = prod(ma) u``, with u a well-conditioned noise."""

    noise: "Noise"
    n_diffs: int
    ar: tuple[Array, ...] = ()
    ma: tuple[Array, ...] = ()
    shrinks_levels: bool = False
    """Whether the factors all but remove a constant, which then has to be kept free of rounding."""


class ExponentialWeights(NamedTuple):
    """The moving-average weights, as ``sum(weights * decays^(k - 1))`` at each lag k >= 1."""

    decays: Array
    """The decay rates, which rise and are below 1."""
    weights: Array
    variance: float = 0.0
    """The noise's variance, if the sum omits some at frequencies too low to be seen; else 0."""


@dataclass(frozen=True)
class Noise(ABC):
    """Noise with memory d and unit innovation variance.

    The spectral methods also work on a batch, whose fields are columns of values.
    """

    d: float

    family: ClassVar[str]
    """The name of the model, in summaries and in stored estimators."""
    shapes: ClassVar[tuple[Shape, ...]] = ()
    rival_starts: ClassVar[tuple[Mapping[str, float], ...]] = ()
    """More starts for a search: a shift of ``d``, any shapes, and a first ``ar``."""
    has_batch_core: ClassVar[bool] = False
    """Whether `core` works on a batch too, with no presample and the same decays for all."""

    spans_differences: ClassVar[bool] = False
    """Whether the likelihood of more differences holds the same models, and those of higher d."""

    @classmethod
    def d_limit(cls, n_diffs: int) -> float | None:
        """The d at which the ``n_diffs``-th differences cease to be stationary, if there is one.

        Their variance grows like ``1 / (limit - d)`` (Hosking 1981), so the log-likelihood falls
        like ``log(limit - d) / 2``.
        """
        return n_diffs + 0.5

    @classmethod
    @abstractmethod
    def d_domain(cls, n_diffs: int) -> tuple[float, float]:
        """The range of d in which the likelihood of the ``n_diffs``-th differences exists."""

    @property
    def n_diffs(self) -> int:
        """The fewest differences that make the noise stationary."""
        return stationary_diffs(self.d)

    @property
    def hurst(self) -> float:
        return self.d + 0.5

    @abstractmethod
    def factorise(self, max_diffs: int) -> NoiseFactors:
        """Move whole factors out of the noise, with at most ``max_diffs`` differences among them.

        The condition number of a covariance grows as a power of the order of integration, and
        this keeps that power small.
        """

    @abstractmethod
    def core(self, length: int) -> Core:
        """Return the `Core` of ``length`` values, for a noise that `factorise` has left."""

    @abstractmethod
    def exponential_weights(self, horizon: float) -> ExponentialWeights:
        """Return moving-average weights that are accurate for ``horizon`` lags.

        The noise must be one that `factorise` has left.
        """

    @abstractmethod
    def impulse_response(self, length: int) -> Array:
        """The first weights of the moving-average form."""

    @abstractmethod
    def log_spectrum(self, haversine: Array) -> Array:
        """The logarithm of 2 pi times the spectral density, given ``sin(w / 2)^2``."""

    @abstractmethod
    def log_spectrum_slopes(self, haversine: Array) -> dict[str, Array]:
        """The derivative of `log_spectrum` with respect to each parameter, by name."""

    def bound_warning(self, side: int) -> PendingWarning | None:
        """Return the family's own warning for d on a bound, or None if it has none.

        ``side`` is -1 for the lower bound and 1 for the upper.
        """
        return None

    def shape_warnings(self, edges: Mapping[str, int], n: int) -> list[PendingWarning]:
        """Return the warnings about shape parameters that were estimated from n values.

        ``edges`` holds -1 for a parameter on its lower bound, 1 for one on its upper, and else 0.
        """
        return []


def stationary_diffs(d: float) -> int:
    """The fewest differences that bring d below 0.5."""
    whole = math.floor(d)
    return max(0, whole + (d - whole >= 0.5))


def bound_diffs(d_max: float) -> int:
    """The fewest differences that make every d below ``d_max`` stationary."""
    return max(0, math.ceil(d_max - 0.5))

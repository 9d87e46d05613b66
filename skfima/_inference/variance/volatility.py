"""What a fit with a changing variance, or with heavy tails, adds to its `Estimate`."""

from dataclasses import dataclass
from typing import NamedTuple

from skfima._model.shocks.law import Shocks
from skfima._typing import Array


class Covariances(NamedTuple):
    observed: Array
    robust: Array
    """The sandwich of Bollerslev and Wooldridge (1992), which holds if the tails are wrong."""

    def of_kind(self, is_robust: bool) -> Array:
        return self.robust if is_robust else self.observed


class MeanFit(NamedTuple):
    """The coefficients of the design that are likeliest under a law of the errors."""

    coefficients: Array
    """A coefficient that is not identified is NaN."""
    covariances: Covariances
    """The covariances of the coefficients that are identified."""


@dataclass(frozen=True)
class Volatility:
    """The fitted law of the errors. Every variance here is in units of the estimate's sigma2."""

    shocks: Shocks
    covariances: Covariances
    """The covariances of the noise's parameters, the shocks' values and sigma2, in that order."""
    start: float = 1.0
    """The start of the recursion."""
    mean: MeanFit | None = None
    """A posterior has no such fit, since each of its draws has its own coefficients."""

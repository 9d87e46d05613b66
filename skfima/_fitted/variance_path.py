"""A fitted law of the errors, run over one series and on into its future."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import betaln

from skfima._model.filters import Convolution
from skfima._model.mean import Clock
from skfima._model.process import Process
from skfima._model.shocks.law import Shocks
from skfima._model.shocks.student import DEGREES
from skfima._solvers.laws import Causal
from skfima._typing import Array

# The shape of a forecast's error is measured on this many paths, and is held after this many steps.
_PATHS, _SHAPED_STEPS = 4_096, 256


@dataclass(frozen=True)
class VariancePath:
    """The one-step errors of a series in units of sigma, NaN where it has none, under their law."""

    shocks: Shocks
    start: float
    errors: Array
    clock: Clock

    @cached_property
    def factors(self) -> Array:
        return self.shocks.season.factors_over(len(self.errors), self.clock)

    @cached_property
    def variances(self) -> Array:
        """The variance of each error given the earlier ones, in units of sigma2."""
        return self.shocks.variances(self.errors, self.factors, self.start)

    def extended(self, errors: Array, clock: Clock) -> "VariancePath":
        return dataclasses.replace(self, errors=np.append(self.errors, errors), clock=clock)

    def normal_scores(self) -> Array:
        """The errors as they would be under a constant variance and normal tails."""
        return self.shocks.tails.normal_scores(self.errors / np.sqrt(self.variances))

    def gains(self) -> Array:
        """How far each row's log density exceeds that of a constant variance and normal tails."""
        plain = Shocks().log_densities(self.errors, np.ones(1))
        return self.shocks.log_densities(self.errors, self.variances) - plain


class Outlook:
    """The errors after the last observed value, through ``steps`` rows after the last row."""

    def __init__(self, path: VariancePath, steps: int, clock: Clock) -> None:
        self._path = path.extended(np.full(steps, np.nan), clock)
        self._first = len(path.errors) - int(np.isnan(path.errors[::-1]).argmin())
        self.skip = len(path.errors) - self._first
        self.variances = self._path.variances[self._first :]

    def errors(self, z: Array) -> Array:
        """The first errors as ``[path, step]``, from standardised ones as ``[step, path]``."""
        path, first = self._path, self._first
        factors = path.factors[: first + len(z)]
        return path.shocks.continuations(path.errors[:first], factors, path.start, z).T

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.errors(self._path.shocks.tails.draw((len(self.variances), size), rng))

    def degrees(self, process: Process) -> Array:
        """For each step, the degrees of freedom of the Student's t that stands for its error.

        One step ahead that is the errors' own law. Later errors are sums, whose law has no closed
        form, so the t is given their variance and their mean absolute value. The latter comes from
        fixed paths, on which each step holds the same evenly spaced quantiles in another order.
        """
        shocks, count = self._path.shocks, min(len(self.variances), _SHAPED_STEPS)
        degrees = np.full(len(self.variances), shocks.tails.degrees)
        if count > 1 and (shocks.has_recursion or shocks.has_heavy_tails):
            grid = shocks.tails.quantiles((np.arange(_PATHS) + 0.5) / _PATHS)
            z = np.random.default_rng(0).permuted(np.tile(grid, (count, 1)), axis=1)
            weights = process.impulse_response(count)
            sizes = np.abs(self.errors(z) @ np.triu(toeplitz(weights))).mean(axis=0)
            sizes /= np.sqrt(Convolution(weights**2, count)(self.variances[:count]))
            # The first step, whose size is known, shows what the grid's short tails leave out.
            sizes *= _mean_size(1 / degrees[0]) / sizes[0]
            inverses = np.linspace(1 / DEGREES[0], 0, 200)
            found = np.interp(sizes, _mean_size(inverses), inverses)
            with np.errstate(divide="ignore"):
                degrees[1:] = 1 / found.take(np.arange(1, len(degrees)), mode="clip")
        return degrees[self.skip :]


def _mean_size(inverse_degrees: float | Array) -> Array:
    """The mean absolute value of Student's t with a variance of 1, from ``1 / nu``."""
    nu = 1 / np.maximum(inverse_degrees, 1e-7)
    return 2 * np.sqrt(nu - 2) / (nu - 1) * np.exp(-betaln(0.5, nu / 2))


class VaryingLaw:
    """The law of the next values, from their law under a constant variance and an `Outlook`.

    A forecast's error is the impulse response times the errors to come. So its variance is the
    constant one times the mean of theirs, weighted by the squared response. The small part that is
    due to the unseen past and to the mean's coefficients takes the same factor.
    """

    def __init__(
        self,
        constant: Causal,
        process: Process,
        sigma2: float,
        outlook: Outlook,
        level: float = 1.0,
    ) -> None:
        """``sigma2`` is that of the ``constant`` law, and ``level`` multiplies every variance."""
        self.mean, self._constant, self._outlook = constant.mean, constant, outlook
        self._process, self._sigma2, self._level = process, sigma2, level

    @cached_property
    def _weights(self) -> Array:
        return self._process.impulse_response(len(self._outlook.variances))

    @cached_property
    def _ratios(self) -> Array:
        squares, variances = self._weights**2, self._outlook.variances
        means = Convolution(squares, len(squares))(variances) / np.cumsum(squares)
        # The transform's rounding is relative to the last sum, which may dwarf the first ones.
        bounds = np.minimum.accumulate(variances), np.maximum.accumulate(variances)
        return np.clip(means, *bounds)[self._outlook.skip :]

    def variance(self) -> Array:
        return self._level * self._ratios * self._constant.variance()

    def covariance(self) -> Array:
        response = np.tril(toeplitz(self._weights))[self._outlook.skip :] * math.sqrt(self._sigma2)
        rest, spread = self._constant.covariance() - response @ response.T, np.sqrt(self._ratios)
        own = (response * self._outlook.variances) @ response.T
        return self._level * (own + rest * np.outer(spread, spread))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        errors = math.sqrt(self._level) * self._outlook.draw(size, rng)
        return self._constant.colour(errors, rng)

"""The likelihood that all the models share: the density of the later values, given the first few.

The coefficients of the trend have a flat prior, and the variance has ``1 / sigma2``. With e the
standardised one-step errors of the N later values and s their relative standard deviations, its
logarithm is ``-sum(log s) - N log(sum(e^2)) / 2``, plus the Jacobian of the scale. It is found as
the ratio of two restricted likelihoods: of all the values, and of the first ones.

The coefficients of regressors and harmonics, which the first values may not identify, have a
prior that is flat in units of sigma.
"""

from collections.abc import Mapping

import numpy as np

from skfima._inference.bayes.long_series import LongSeries
from skfima._inference.bayes.models import Draws, Structure, Variant
from skfima._inference.bayes.short_series import ShortSeries
from skfima._inference.data import RegressionData
from skfima._model.fractional import FractionalNoise
from skfima._model.process import Process
from skfima._solvers.choice import Task, regress, solver_for
from skfima._solvers.differenced import bridge
from skfima._solvers.levinson import LevinsonSolver
from skfima._typing import Array

# The later values of a long series have at least this share of its sum of squares.
_LATER_SHARE = 1e-3


class SharedLikelihood:
    """The likelihood of one series under variants that share their harmonics and regressors."""

    def __init__(self, variants: Mapping[Variant, RegressionData], n_first: int) -> None:
        self.variants = variants
        first = next(iter(variants.values()))
        sample = first.differenced(0)
        self.n_later = first.n_observed - n_first
        solver = solver_for(sample.observed, Task.POSTERIOR)
        self._long = None if isinstance(solver, LevinsonSolver) else LongSeries(variants, solver)
        if self._long:
            heads = {key: _first_values(data, n_first) for key, data in variants.items()}
            self._short = ShortSeries(heads, n_first)
        else:
            self._short = ShortSeries(variants, n_first)
        self._jacobians = np.array(
            [
                np.nansum(data.log_jacobian[sample.span][sample.observed])
                - bridge(data.log_jacobian[None, sample.span], sample.missing)[0, :n_first].sum()
                for data in variants.values()
            ]
        )
        self._floors = np.array(
            [(1e-13 * np.nanmax(np.abs(data.y))) ** 2 + 1e-280 for data in variants.values()]
        )

    def __call__(
        self, draws: Draws, wanted: Mapping[Structure, Array]
    ) -> dict[Structure, tuple[Array, Array]]:
        """Return the log-likelihood and sigma2 by draw and variant, at least where ``wanted``."""
        result = {}
        for key, (whole, first) in self._short.fits(draws).items():
            least = np.zeros(1)
            if self._long:
                whole = self._long.fit(key, draws[key], wanted[key])
                least = _LATER_SHARE * whole.squares
            squares = np.maximum(whole.squares - first.squares, least)
            sigma2 = np.maximum(squares / self.n_later, self._floors)
            log_det = whole.log_det - first.log_det
            loglik = self._jacobians - (log_det + self.n_later * np.log(sigma2)) / 2
            result[key] = np.where(np.isfinite(loglik), loglik, -np.inf), sigma2
        return result


def _first_values(data: RegressionData, count: int) -> RegressionData:
    """Return the first values of a long series, with gaps bridged and regressors removed.

    The regressors' coefficients come from a rough fit to the whole series, with d = 0.45.
    """
    sample, trend = data.differenced(0), data.mean.trend
    y = sample.y
    if len(data.design) > data.mean.n_trend:
        beta = regress(sample, Process(FractionalNoise(0.45))).coefficients()[-len(sample.design) :]
        n_trend = int(sample.identified[: data.mean.n_trend].sum())
        y = y - beta[n_trend:] @ sample.design[n_trend:]
    return RegressionData.of(y[:count], trend)

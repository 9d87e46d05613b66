"""The exact one-step errors of a series, as a function of its process and of its mean."""

import math
from typing import NamedTuple

import numpy as np

from skfima._inference.data import RegressionData
from skfima._model.process import Process
from skfima._solvers.algebra import log_det
from skfima._solvers.choice import one_step, regress
from skfima._typing import Array


class ShiftedErrors(NamedTuple):
    """Errors under one process, in units of sigma. They are NaN at the rows that have none."""

    errors: Array
    """A row for each shift of the mean."""
    log_scales: Array
    """The logarithm of each row's standard deviation under a constant variance."""
    directions: Array
    """The whitened directions in which the mean shifts, if they were asked for."""


class OneStepErrors:
    """The errors of the ``n_diffs``-th differences, near a fit with a constant variance.

    The mean is that fit's, plus a *shift*. A shift of 1 in any coordinate moves the errors by a
    root mean square of 1, and the coordinates are orthogonal, so the data's units do not matter.
    """

    def __init__(self, data: RegressionData, n_diffs: int, process: Process, sigma2: float) -> None:
        self.data, self.n_diffs, self.process, self.sigma2 = data, n_diffs, process, sigma2
        self.sample = sample = data.differenced(n_diffs)
        fit, design = regress(sample, process), data.design[sample.identified]
        self._centre = fit.coefficients()[fit.n_missing :]
        self.root = math.sqrt(sigma2 * sample.n_obs) * fit.error_root(fit.n_missing)
        columns = np.vstack([data.y - self._centre @ design, self.root.T @ design])
        columns[:, np.isnan(data.y)] = np.nan
        if n_diffs or data.seasonal_lags:  # a level that differences remove would cost digits
            columns -= columns[:, sample.span.start, None]
        self._residuals, self._directions = columns[0] / math.sqrt(sigma2), columns[1:]
        self._directions /= math.sqrt(sigma2)
        self._last: tuple[object, ShiftedErrors] | None = None

        errors, log_scales, _ = self.whiten(process, np.zeros((1, self.n_shifts)))
        self.unshifted, self.seen = errors[0], ~np.isnan(errors[0])
        # Gaps among the values that differencing uses up leave a Jacobian that no parameter moves.
        self.offset = data.jacobian_of(n_diffs) + log_scales[self.seen].sum() - fit.log_det / 2
        self.offset -= sample.n_obs * math.log(sigma2) / 2

    @property
    def n_shifts(self) -> int:
        return len(self._centre)

    def coefficients(self, shift: Array) -> Array:
        """The coefficients of the design after this shift; NaN for those not identified."""
        values = np.full(len(self.data.design), np.nan)
        values[self.sample.identified] = self._centre + self.root @ shift
        return values

    def shift_to(self, coefficients: Array) -> Array:
        """The shift that gives these coefficients. One that is NaN stays where it is."""
        gaps = np.nan_to_num(coefficients[self.sample.identified] - self._centre)
        return np.linalg.solve(self.root, gaps)

    def whiten(
        self, process: Process, shifts: Array, with_directions: bool = False
    ) -> ShiftedErrors:
        """The errors under this process, for each row of shifts. The last result is kept."""
        key = process, shifts.shape, shifts.tobytes(), with_directions
        if self._last is None or self._last[0] != key:
            series = self._residuals - shifts @ self._directions
            series = np.vstack([series, self._directions]) if with_directions else series
            mean, variance = one_step(process, series, n_diffs=self.n_diffs)
            errors, directions = np.split((series - mean) / np.sqrt(variance), [len(shifts)])
            self._last = key, ShiftedErrors(errors, np.log(variance) / 2, directions)
        return self._last[1]

    def restriction(self, directions: Array, variances: Array) -> float:
        """What integrating the coefficients out adds to a log-likelihood, by Laplace's formula.

        For normal errors of a given variance it is exact, and gives the restricted likelihood.
        """
        weighted = directions[:, self.seen] / np.sqrt(2 * np.pi * variances[self.seen])
        return (log_det(self.root) - float(np.linalg.slogdet(weighted @ weighted.T)[1])) / 2

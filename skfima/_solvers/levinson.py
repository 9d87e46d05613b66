"""The solver that needs only autocovariances. Its time is O(n^2), so it suits short series."""

import numpy as np

from skfima._model.factors import Factors
from skfima._model.moments import autocovariance_of_differences
from skfima._solvers.columns import ColumnSolver
from skfima._typing import Array


class LevinsonSolver(ColumnSolver):
    """A solver by Levinson's recursion, which can run for thousands of autocovariances at once."""

    def whiten(self, factors: Factors, differences: Array) -> tuple[Array, Array]:
        gamma = autocovariance_of_differences(factors, differences.shape[1] - 1)
        white, log_variances = self.whiten_batch(gamma[:, None], differences)
        if not np.isfinite(log_variances).all():
            raise np.linalg.LinAlgError("The covariance is singular to working precision.")
        return white[0], np.exp(log_variances[0] / 2)

    def whiten_batch(self, gamma: Array, columns: Array) -> tuple[Array, Array]:
        """Return the standardised errors ``[draw, column, time]`` and their log variances.

        ``gamma`` has a column of autocovariances for each draw. The recursion is Levinson's (1947)
        and Durbin's (1960). A draw whose covariance is singular to working precision gets NaN.
        """
        length, count = columns.shape[1], gamma.shape[1]
        errors, variances = np.empty((length, len(columns), count)), np.empty((length, count))
        weights, backwards = np.zeros((length, count)), np.ascontiguousarray(columns[:, ::-1])
        weights[0], variances[0], errors[0] = 1.0, gamma[0], columns[:, :1]
        with np.errstate(all="ignore"):
            for t in range(1, length):
                partial = np.einsum("ij,ij->j", weights[:t], gamma[t:0:-1]) / variances[t - 1]
                weights[1 : t + 1] -= partial * weights[t - 1 :: -1]
                variances[t] = variances[t - 1] * (1 - partial * partial)
                errors[t] = backwards[:, length - 1 - t :] @ weights[: t + 1]
            errors /= np.sqrt(variances)[:, None]
            return np.ascontiguousarray(errors.transpose(2, 1, 0)), np.log(variances).T

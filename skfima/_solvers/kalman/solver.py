"""The solver for series with many gaps, whose time is linear in the length of the series."""

import numpy as np

from skfima._model.factors import Factors
from skfima._model.filters import Convolution
from skfima._model.process import Process
from skfima._solvers.algebra import log_det, solve, triangle_of
from skfima._solvers.base import Solver
from skfima._solvers.differenced import DifferencedData, LateStarts
from skfima._solvers.kalman.filter import KalmanFilter
from skfima._solvers.laws import Causal
from skfima._solvers.recursion import recursive_errors
from skfima._solvers.regression import Regression
from skfima._typing import Array

# One product of matrices gives this many forecasts.
_STRIDE = 256


class KalmanSolver(Solver):
    """A solver that skips the gaps, and carries the differences' flat states as regressors."""

    def __init__(self, for_first_rows: Solver) -> None:
        self._for_first_rows = for_first_rows

    def regress(
        self, sample: DifferencedData, process: Process, *, with_residuals: bool = False
    ) -> Regression:
        factors = Factors.of(process, sample.n_diffs)
        columns, transform = sample.levels(factors.differences.ordinary)
        triangle, total = KalmanFilter(factors, columns, sample.observed).regress()
        flat = len(triangle) - len(transform)
        total += log_det(triangle[:flat, :flat])
        return Regression(triangle[flat:, flat:] @ transform, total, sample.n_obs, 0)

    def prediction_errors(
        self, factors: Factors, regressors: Array, series: Array, observed: Array, start: int
    ) -> tuple[Array, Array]:
        late = LateStarts.of(factors.differences, observed).rows
        if len(late) and start <= late[-1]:
            # The flat states are not known until the last late start, so the few rows up to there
            # are left to a solver that has a column for each gap.
            head, count = slice(late[-1] + factors.ar_order + 2), late[-1] + 1 - start
            first = self._for_first_rows.prediction_errors(
                factors, regressors[:, head], series[:, head], observed[head], start
            )
            rest = self.prediction_errors(factors, regressors, series, observed, late[-1] + 1)
            return np.hstack([first[0][:, :count], rest[0]]), np.append(first[1][:count], rest[1])
        columns = factors.differences.from_level(np.vstack([regressors, series]))
        white, scale = innovations(factors, columns, observed)
        regressors, series = np.split(white, [-len(series)])
        n_singly = start + 2 * factors.ar_order + len(regressors)
        errors, variances = recursive_errors(regressors, series, start, n_singly, observed=observed)
        return errors * scale[start:], variances * scale[start:] ** 2

    def forecast(
        self,
        sample: DifferencedData,
        process: Process,
        regression: Regression,
        sigma2: float,
        future: Array,
        skip: int = 0,
    ) -> Causal:
        return KalmanForecast(process, sigma2, sample, future, skip)

    def interpolate(
        self, sample: DifferencedData, process: Process, regression: Regression, design: Array
    ) -> tuple[Array, Array]:
        return smooth(process, sample, design)


def innovations(factors: Factors, columns: Array, observed: Array) -> tuple[Array, Array]:
    """The standardised one-step errors of the flat states and the columns, and their scale.

    A missing row has them too, but tells the later ones nothing.
    """
    kalman = KalmanFilter(factors, columns, observed)
    white, scale = np.empty((len(observed), kalman.means.shape[1])), np.empty(len(observed))
    for rows, seen, errors, seen_white, triangle in kalman.steps(in_full=True):
        count, first = len(seen_white), len(seen_white) + kalman.system.size
        loadings = triangle[:, first : first + len(seen) - count].copy()
        learnt = loadings[:count] * (np.flatnonzero(seen)[:, None] < np.flatnonzero(~seen))
        loadings[:count] -= learnt
        scale[rows][seen], scale[rows][~seen] = triangle.diagonal()[:count], _norms(loadings)
        white[rows][seen] = seen_white
        white[rows][~seen] = (errors[~seen] - learnt.T @ seen_white) / scale[rows][~seen, None]
    return white.T * np.sign(scale), np.abs(scale)


def smooth(process: Process, sample: DifferencedData, design: Array) -> tuple[Array, Array]:
    """The mean and the variance over sigma2 of each missing value, given all the observed ones.

    ``design`` has the regressors' true values in the gaps. The pass backwards is Rauch, Tung and
    Striebel's (1965), on the standardised errors of the state, where it needs no inverse.
    """
    factors, columns = Factors.of(process, sample.n_diffs), np.vstack([design, sample.y])
    kalman = KalmanFilter(factors, sample.from_level(columns), sample.observed)
    size, whites, blocks = kalman.system.size, [], []
    for _, seen, errors, white, triangle in kalman.steps(in_full=True):
        count = len(white)
        by_data, by_state, rest = np.split(triangle[:, count + size :], [count, count + size])
        whites.append(white)
        blocks.append((errors[~seen], by_data.T @ white, by_state.copy(), rest.copy()))

    means, covariance = np.zeros(kalman.means.shape), np.eye(size)
    residuals, variances = [], []
    for errors, known, by_state, rest in reversed(blocks):
        count, means = len(errors), known + by_state.T @ means
        covariance = by_state.T @ covariance @ by_state + rest.T @ rest
        residuals.append(errors - means[:count])
        variances.append(covariance.diagonal()[:count].copy())
        means, covariance = means[count:], covariance[count:, count:]
    errors, spread = _with_coefficients(
        triangle_of(np.vstack(whites).T), np.vstack(residuals[::-1])
    )
    return sample.y[sample.missing] - errors, np.concatenate(variances[::-1]) + _norms(spread) ** 2


class KalmanForecast:
    """The joint law of the next values, from the filter's last state."""

    def __init__(
        self, process: Process, sigma2: float, sample: DifferencedData, future: Array, skip: int = 0
    ) -> None:
        n, steps = len(sample.y), future.shape[1]
        guess = np.pad(sample.y, (0, steps), mode="edge")
        columns = sample.from_level(np.vstack([np.hstack([sample.design, future]), guess]))
        factors = Factors.of(process, sample.n_diffs)
        kalman = KalmanFilter(factors, columns[:, :n], sample.observed, steps)
        triangle, count = kalman.regress()[0], kalman.means.shape[1]

        state = np.hstack([kalman.means, kalman.root.T])
        from_state, paths = kalman.system.over(_STRIDE).from_state, []
        for _ in range(0, steps, _STRIDE):
            path, state = np.split(from_state @ state, [_STRIDE])
            paths.append(path)
        predicted, of_state = np.split(np.vstack(paths)[skip:steps], [count], axis=1)
        errors = -predicted
        errors[:, kalman.n_flat :] += columns[:, n + skip :].T
        errors, of_coefficients = _with_coefficients(triangle, errors)

        self.mean = guess[-1] - errors
        self._sigma2, self._skip, self._weights = sigma2, skip, process.impulse_response(steps)
        self._rows = np.vstack([of_state.T, of_coefficients])

    def _respond(self, z: Array) -> Array:
        return Convolution(self._weights, len(self._weights))(z)[:, self._skip :]

    def variance(self) -> Array:
        return self._sigma2 * (np.cumsum(self._weights**2)[self._skip :] + _norms(self._rows) ** 2)

    def covariance(self) -> Array:
        rows = np.vstack([self._rows, self._respond(np.eye(len(self._weights)))])
        return self._sigma2 * rows.T @ rows

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.colour(rng.standard_normal((size, len(self._weights))), rng)

    def colour(self, errors: Array, rng: np.random.Generator) -> Array:
        from_past = rng.standard_normal((len(errors), len(self._rows))) @ self._rows
        return self.mean + np.sqrt(self._sigma2) * (self._respond(errors) + from_past)


def _with_coefficients(triangle: Array, errors: Array) -> tuple[Array, Array]:
    """Return y's errors less their GLS fit on the other columns, and that fit's error loadings."""
    loadings = solve(triangle[:-1, :-1], errors[:, :-1].T, transposed=True)
    return errors[:, -1] - triangle[:-1, -1] @ loadings, loadings


def _norms(rows: Array) -> Array:
    return np.linalg.norm(rows, axis=0)

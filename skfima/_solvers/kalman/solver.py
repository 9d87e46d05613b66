"""Predictions from the Kalman filter, for a series with many gaps."""

import numpy as np

from skfima._model.factors import Factors
from skfima._model.filters import Convolution
from skfima._model.process import Process
from skfima._solvers.algebra import solve, triangle_of
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.kalman.filter import KalmanFilter
from skfima._typing import Array

_STRIDE = 256  # forecasts in one product of matrices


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
    """`Forecast`, from the filter's last state."""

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
        errors = self._respond(rng.standard_normal((size, len(self._weights))))
        errors += rng.standard_normal((size, len(self._rows))) @ self._rows
        return self.mean + np.sqrt(self._sigma2) * errors


def _with_coefficients(triangle: Array, errors: Array) -> tuple[Array, Array]:
    """y's errors less the other columns' at their GLS coefficients, and those ones' loadings."""
    loadings = solve(triangle[:-1, :-1], errors[:, :-1].T, transposed=True)
    return errors[:, -1] - triangle[:-1, -1] @ loadings, loadings


def _norms(rows: Array) -> Array:
    return np.linalg.norm(rows, axis=0)

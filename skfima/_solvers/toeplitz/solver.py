"""The solver that whitens by the autocovariances alone, however long the lags are."""

import contextlib
import math

import numpy as np
from scipy import fft

from skfima._model.factors import Factors
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._solvers.base import Solver
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.fft.solver import FFTSolver
from skfima._solvers.laws import Causal
from skfima._solvers.regression import Coefficients, Regression
from skfima._solvers.toeplitz.forecast import ToeplitzForecast
from skfima._solvers.toeplitz.moments import quick_autocovariance
from skfima._solvers.toeplitz.schur import Innovations, innovations, precision_times
from skfima._solvers.whitened import Whitened
from skfima._typing import Array

# Below this `_risk`, the log-likelihood as a rule keeps seven decimals, and at worst two.
_ACCURATE = 1e9


class ToeplitzSolver(FFTSolver):
    """A solver that whitens by the autocovariances, with the generalised Schur algorithm.

    If it ``is_careful``, it hands an ill-conditioned process to `FFTSolver`, which keeps its digits
    but is slow at long lags.
    """

    most_columns = np.inf

    def __init__(self, is_careful: bool = True) -> None:
        super().__init__()
        self._is_careful = is_careful

    def _innovations(self, factors: Factors, gamma: Array, columns: Array) -> Innovations | None:
        """Whiten the columns, or return None if that is for the parent to do."""
        if not self._is_careful:
            return innovations(gamma, columns)
        with contextlib.suppress(np.linalg.LinAlgError):
            if _risk(factors, gamma, found := innovations(gamma, columns)) < _ACCURATE:
                return found
        return None

    def logliks(
        self, sample: DifferencedData, spec: Specification, vectors: Array, restricted: bool = False
    ) -> Array:
        """A search evaluates thousands of processes, so it keeps to the quick way for them all."""
        return Solver.logliks(
            ToeplitzSolver(is_careful=not spec.n_free), sample, spec, vectors, restricted
        )

    def coefficients(
        self, sample: DifferencedData, spec: Specification, vectors: Array
    ) -> Coefficients:
        quick = ToeplitzSolver(is_careful=not spec.n_free)
        return Solver.coefficients(quick, sample, spec, vectors)

    def whitening(self, factors: Factors, columns: Array, n_flat: int) -> Whitened:
        gamma = quick_autocovariance(factors, columns.shape[1] - 1)
        if found := self._innovations(factors, gamma, columns):
            return _ToeplitzWhitening(factors, found, columns, n_flat)
        return super().whitening(factors, columns, n_flat)

    def whiten(self, factors: Factors, differences: Array) -> tuple[Array, Array]:
        gamma = quick_autocovariance(factors, differences.shape[1] - 1)
        found = self._innovations(factors, gamma, differences)
        return found[:2] if found else super().whiten(factors, differences)

    def is_quick_in_batches(self, sample: DifferencedData, spec: Specification) -> bool:
        return False

    def forecast(
        self,
        sample: DifferencedData,
        process: Process,
        regression: Regression,
        sigma2: float,
        future: Array,
        skip: int = 0,
    ) -> Causal:
        factors = Factors.of(process, sample.n_diffs)
        past = len(sample.y) - factors.differences.order
        gamma = quick_autocovariance(factors, past + future.shape[1] - 1)
        if step := self._innovations(factors, gamma, np.empty((0, past + 1))):
            return ToeplitzForecast(factors, gamma, step, sigma2, sample, regression, future, skip)
        return super().forecast(sample, process, regression, sigma2, future, skip)


def _risk(factors: Factors, gamma: Array, found: Innovations) -> float:
    """About how much the covariance, and then the Yule-Walker system, magnify the rounding.

    The predictor's spectrum gives the first condition number, and the AR part's gain the second.
    """
    highest = np.abs(fft.rfft(found.predictor, fft.next_fast_len(2 * len(found.predictor)))).max()
    gain = math.prod(min(abs(factor.sum()), 1.0) for factor in factors.ar)
    return float(gamma[0] * (highest / found.scale[-1]) ** 2 / gain)


class _ToeplitzWhitening(Whitened):
    def __init__(self, factors: Factors, found: Innovations, columns: Array, n_flat: int) -> None:
        self._differences, self._columns, self._found = factors.differences, columns, found
        super().__init__(found.white, 2 * float(np.log(found.scale).sum()), n_flat)

    def precision_products(self) -> Array:
        products = precision_times(self._found, self._less(self._flat, self._columns))
        return self._differences.apply_transposed(products)

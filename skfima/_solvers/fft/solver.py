"""The solver for series with few gaps. ``docs/method.md`` derives its whitening."""

import functools

import numpy as np

from skfima._model.factors import Factors, make_core
from skfima._model.process import Process
from skfima._model.specification import Specification
from skfima._solvers.columns import MANY_GAPS, ColumnSolver, regression_of
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.fft.batch import batch_coefficients, batch_loglik
from skfima._solvers.fft.causal import CausalForm
from skfima._solvers.fft.forecast import Forecast
from skfima._solvers.fft.gaps import whiten_with_gaps
from skfima._solvers.fft.whitening import Whitening
from skfima._solvers.kalman.solver import KalmanSolver
from skfima._solvers.laws import Causal
from skfima._solvers.regression import Coefficients, Regression
from skfima._solvers.whitened import Whitened
from skfima._typing import Array

# Beyond this length, or this length times the square of the gaps, overhead is not what takes time.
_BATCH_LENGTH, _BATCH_GAP_WORK = 3_000, 1_000_000
# From this AR order on, `Whitening` is slow to invert its 200 matrices, so a batch pays for longer.
_LONG_AR, _LONG_AR_LENGTH, _GAPS_PER_LAG = 12, 16_000, 4
_CACHED_CORES = 3  # a difference quotient visits three values of d


class FFTSolver(ColumnSolver):
    """It has its own regression and forecasts, which unlike `whiten` need no recursion in time."""

    most_columns: float = MANY_GAPS
    """With more gaps than this, an ill-conditioned block of them is left to the Kalman filter."""

    def __init__(self) -> None:
        # A search's steps in the AR and MA parts leave the noise's core as it was.
        self._make_core = functools.lru_cache(maxsize=_CACHED_CORES)(make_core)

    def whitening(self, factors: Factors, columns: Array, n_flat: int) -> Whitened:
        """Whiten complete, differenced columns, of which the first ``n_flat`` have a flat prior."""
        return Whitening(factors, columns, n_flat, self._make_core)

    def whiten(self, factors: Factors, differences: Array) -> tuple[Array, Array]:
        x = factors.undo_ma(differences)
        return CausalForm(factors, x.shape[1]).innovations(x)

    def regress(
        self, sample: DifferencedData, process: Process, *, with_residuals: bool = False
    ) -> Regression:
        factors = Factors.of(process, sample.n_diffs)
        columns, transform = sample.columns(factors.differences.ordinary)
        n_flat = len(columns) - len(transform)
        if not len(sample.missing):
            white = self.whitening(factors, columns, n_flat)
            residuals = white.residuals() if with_residuals else None
            return regression_of(sample, white.triangle, white.log_det, transform, residuals)
        found = whiten_with_gaps(
            factors, columns, n_flat, sample.missing, self.whitening, self.most_columns
        )
        if found:
            return regression_of(sample, *found, transform)
        return KalmanSolver(self).regress(sample, process)

    def logliks(
        self, sample: DifferencedData, spec: Specification, vectors: Array, restricted: bool = False
    ) -> Array:
        is_worth_it = len(vectors) > 1 or spec.degree(-1) > 0
        if not (is_worth_it and self.is_quick_in_batches(sample, spec)):
            return super().logliks(sample, spec, vectors, restricted)
        found = batch_loglik(sample, spec, vectors, restricted)
        if (declined := np.isnan(found[0])).any():
            found[:, declined] = super().logliks(sample, spec, vectors[declined], restricted)
        return found

    def coefficients(
        self, sample: DifferencedData, spec: Specification, vectors: Array
    ) -> Coefficients:
        if len(vectors) < 2 or not self.is_quick_in_batches(sample, spec):
            return super().coefficients(sample, spec, vectors)
        found = batch_coefficients(sample, spec, vectors)
        declined = np.isinf(found.loglik)
        found.put(declined, super().coefficients(sample, spec, vectors[declined]))
        return found

    def is_quick_in_batches(self, sample: DifferencedData, spec: Specification) -> bool:
        n, gaps, ar_order = len(sample.y), len(sample.missing), spec.degree(-1)
        if not spec.noise.has_batch_core:
            return False
        if ar_order >= _LONG_AR:
            return n <= _LONG_AR_LENGTH and gaps <= min(_GAPS_PER_LAG * ar_order, MANY_GAPS)
        return n <= _BATCH_LENGTH and n * gaps**2 <= _BATCH_GAP_WORK

    def forecast(
        self,
        sample: DifferencedData,
        process: Process,
        regression: Regression,
        sigma2: float,
        future: Array,
        skip: int = 0,
    ) -> Causal:
        return Forecast(process, sigma2, sample, regression, future, skip)

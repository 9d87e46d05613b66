"""Synthetic records: draws from a fitted model that do not depend on the observed values."""

import math

import numpy as np

from skfima._fitted.result import FitResult
from skfima._fitted.training import design_of
from skfima._model.moments import draw
from skfima._typing import Array


def synthetic_records(result: FitResult, X: Array, size: int, rng: np.random.Generator) -> Array:
    """Draw ``size`` records with a value for each time in X, from the first training row's on."""
    estimate, process, grid = result.estimate, result.estimate.process, result.training.grid
    if process.differences.order:
        cause = "a seasonal difference" if process.seasonal_lags else f"d = {estimate.d:.3f}"
        cycle = f", with seasons={max(process.periods, default=0)} for the cycle" * bool(
            process.seasonal_lags
        )
        raise ValueError(
            f"With {cause} the model is not stationary, so its records would wander without limit. "
            f"Fit ARTFIMA, whose memory ends at some scale, or ARFIMA(d_max=0.5){cycle}. To "
            "continue the series, use sample_paths."
        )
    # A closed slot has a position on the grid, and is no row of a record.
    rows, clock = grid.positions_of(np.arange(X.shape[1])), result.data.clock
    length, errors = int(rows[-1]) + 1, None
    if result.path:
        shocks = estimate.shocks
        factors = shocks.season.factors_over(length, clock)
        z = shocks.tails.draw((length, size), rng)
        errors = shocks.continuations(np.empty(0), factors, 1 / result.path.factors.mean(), z).T
    regressors = np.zeros((len(X), length))
    regressors[:, rows] = X
    design = design_of(estimate.mean, result.training.with_events(regressors), 0, clock)
    level = np.nan_to_num(result.conditional.coefficients) @ design
    noise = math.sqrt(estimate.sigma2) * draw(process, length, size, rng, errors)
    return result.training.scale.inverse((level + noise)[:, rows])

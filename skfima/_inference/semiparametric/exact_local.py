"""Shimotsu's (2010) two-step exact local Whittle estimator."""

import math
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from skfima._inference.batch.block import Block, MemoryFit, MemoryFits, one_by_one
from skfima._inference.data import RegressionData
from skfima._inference.periodogram import Residuals
from skfima._inference.semiparametric import differencing
from skfima._inference.semiparametric.kernels import local_whittle_stderr
from skfima._inference.semiparametric.spectral import count_frequencies, is_automatic
from skfima._inference.semiparametric.two_step import outside
from skfima._model.filters import fractional_filter
from skfima._model.fractional import FractionalNoise
from skfima._model.process import Process
from skfima._solvers.choice import regress
from skfima._typing import Array
from skfima._warnings import using

_MAX_STEPS = 40


def exact_local_whittle(block: Block, bandwidth: Any) -> MemoryFits:
    return one_by_one(_estimate, block, bandwidth=bandwidth)


def _estimate(data: RegressionData, bandwidth: Any) -> MemoryFit:
    """The minimum of the objective nearest to a first estimate, from the differenced series."""
    taken = int(differencing.choose_diffs(block := Block.of(data), "auto")[0])
    if is_automatic(bandwidth):
        bandwidth = differencing.local_whittle(block, bandwidth, taken)[0].bandwidth
    m = count_frequencies(bandwidth, data.n_observed)
    first_count = min(m, (data.n_observed - taken) // 2)
    d = differencing.local_whittle(block, first_count, taken)[0].d
    x = Residuals(_detrended(data, taken), data.residuals(0).cycles)

    stderr = local_whittle_stderr(len(x.periodogram(m)[0]))
    step, here = min(stderr, 0.1), _objective(d, x, m)
    for direction in (step, -step):
        for _ in range(_MAX_STEPS):
            if not (there := _objective(d + direction, x, m)) < here:
                break
            d, here = d + direction, there
    best = minimize_scalar(
        _objective, bounds=(d - step, d + step), args=(x, m), options={"xatol": 1e-7}
    )
    d = float(best.x)
    valid_below = 1.75 if data.mean.n_trend > 1 else 2.0
    return MemoryFit(d, stderr, 0, m, outside(d, -0.5, valid_below, using("LocalWhittle")))


def _detrended(data: RegressionData, n_diffs: int) -> Array:
    """y less all the terms of its mean. A regression in levels would be spurious for large d."""
    if not n_diffs or len(data.design) == data.mean.n_trend:
        return data.differenced(0).residuals
    sample = data.differenced(n_diffs)
    fit = regress(sample, Process(FractionalNoise(float(n_diffs)))).coefficients() @ sample.design
    return RegressionData.of(sample.y - fit, data.mean.trend).differenced(0).residuals


def _objective(d: float, x: Residuals, m: int) -> float:
    """Shimotsu and Phillips's (2005) objective, with Shimotsu's (2010) estimate of the level."""
    # The mean estimates the level for small d, and the first value does for large d.
    weight = (1 + math.cos(4 * math.pi * min(max(d, 0.5), 0.75))) / 2
    level = weight * x.values.mean() + (1 - weight) * x.values[0]
    frequencies, power = Residuals(fractional_filter(x.values - level, d), x.cycles).periodogram(m)
    return math.log(power.mean() + 1e-300) - 2 * d * float(np.log(frequencies).mean())

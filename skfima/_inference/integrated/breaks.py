"""The largest likelihood ratio for a break in the mean (Quandt 1960), with a simulated null.

Under one noise, a step lowers the sum of squares by ``(s' Q r)^2 / s' Q s``, where s is the step,
r the residuals and Q the precision matrix. Running sums give that for every date at once. The noise
is estimated afresh for each series and each date, as the best of a set of plausible ones, so all
the series share each whitening.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.exact import Effort, ExactLikelihood
from skfima._inference.integrated.noise import Noises, plausible_noises
from skfima._inference.selection.bound import DEFAULT_D_MIN
from skfima._inference.uncertainty.significance import simulated_pvalue
from skfima._model.differences import Differences
from skfima._model.factors import Factors, make_core
from skfima._model.moments import draw
from skfima._model.process import Process
from skfima._solvers.algebra import solve
from skfima._solvers.differenced import DifferencedData, indicators
from skfima._solvers.fft.gaps import precision_generators
from skfima._solvers.fft.whitening import SharedWhitening, Whitening
from skfima._solvers.regression import profiled_loglik
from skfima._typing import Array

SUMS = {"level": 1, "slope": 2}
"""The number of running sums that turn a pulse into each kind of break."""

# The set has at most this many noises. They are spread as the likelihood to the power _FLATTENING,
# and none has a log-likelihood that is _FAR below the best.
_MOST_NOISES, _FLATTENING, _FAR = 128, 1 / 3, 12.0
# A break that keeps less than this share of its squared length is among the mean's terms already.
_COLLINEAR = 1e-9
# The draws are whitened this many values at a time, which the cache holds, or this many series.
_CACHED_CELLS, _FEWEST_TOGETHER = 1 << 16, 8


class Break(NamedTuple):
    """The best date of a break, and the fits with and without it."""

    position: int
    statistic: float
    pvalue: float
    ratios: Array
    """Twice the gain in log-likelihood from a break at each of the dates that were tried."""
    process: Process
    without: Process
    n_diffs: int


def break_column(length: int, position: int, sums: int) -> Array:
    """A step, or a ramp, whose first value that is not zero is at this position."""
    return Differences(sums).integrate(indicators(np.array([position]), length)[0])


class Scan:
    """The likelihoods of series under one noise, with a break at each of the ``dates``.

    The dates are positions in the sample's span, and the series have its gaps and its design.
    """

    def __init__(self, sample: DifferencedData, process: Process, dates: Array, sums: int) -> None:
        self._sample, self._dates, self._summed = sample, dates, Differences(sums).integrate
        self._factors = Factors.of(process, sample.n_diffs)
        self._make_core = functools.cache(make_core)

    def _shared(self) -> tuple[Array, int]:
        """The differenced columns of the mean, with first those that have a flat prior."""
        sample, taken = self._sample, self._factors.differences
        columns = sample.columns(taken.ordinary)[0][:-1]
        n_flat = sample.n_diffs - taken.ordinary
        gaps = taken.apply(indicators(sample.missing, len(sample.y)))
        return np.vstack([columns[:n_flat], gaps, columns[n_flat:]]), n_flat

    def _with_breaks(self, products: Array) -> Array:
        """The inner product of each row with the break at each date."""
        return self._summed(products[:, ::-1])[:, -1 - self._dates]

    @functools.cached_property
    def _reciprocal_lengths(self) -> Array:
        """``1 / s' Q s`` for what the mean's terms leave of each break; 0 if they leave nothing.

        By Gohberg and Semencul (1972), Q is ``A'A - B'B``. Those are triangular Toeplitz matrices
        from its first column, so they move with the break.
        """
        shared, n_flat = self._shared()
        pulse = self._factors.differences.apply(indicators(np.zeros(1, int), len(self._sample.y)))
        white = Whitening(self._factors, np.vstack([shared, pulse]), n_flat, self._make_core)
        products = white.precision_products()
        a, b = self._summed(precision_generators(products[-1]))
        whole = np.cumsum(a * a - b * b)[-1 - self._dates]
        cross = self._with_breaks(products[:-1])
        explained = solve(white.triangle[:-1, :-1], cross, transposed=True)
        left = whole - (explained**2).sum(axis=0)
        return 1 / np.where(left > _COLLINEAR * whole, left, np.inf)

    def logliks(self, series: Array, by_date: bool = False) -> tuple[Array, Array]:
        """The log-likelihood of each series without a break, and with its best one or each one."""
        (shared, n_flat), factors = self._shared(), self._factors
        columns = np.vstack([shared, factors.differences.apply(series)])
        n_flat += len(self._sample.missing)
        white = SharedWhitening(factors, columns, n_flat, len(shared) - n_flat, self._make_core)
        gains = self._with_breaks(white.precision_products()) ** 2 * self._reciprocal_lengths
        squares, count = white.squares[:, None], self._sample.n_obs
        left = squares - (gains if by_date else gains.max(axis=1, keepdims=True))
        without, broken = (
            profiled_loglik(white.log_det, count, each / count)
            for each in (white.squares, np.maximum(left, 1e-14 * squares))
        )
        return without, broken


def find_break(
    data: RegressionData,
    estimate: Estimate,
    dates: Array,
    sums: int,
    n_boot: int,
    rng: np.random.Generator,
    progress: Callable[[int], object],
    variances: Array | None = None,
) -> Break:
    """Find the best of these dates, and compare its likelihood ratio with ``n_boot`` null ones.

    If each row has its own fitted variance, the null series have those ``variances`` and the
    estimate's tails. So a turbulent spell is in the draws too, and does not pass for a break.
    """
    noises, spec = plausible_noises(data, estimate), estimate.spec
    (n_diffs, d_range), sample = noises.region, noises.sample
    scan = functools.partial(Scan, sample, dates=dates - sample.span.start, sums=sums)
    y = _less_mean(sample)[None]

    def best(each: RegressionData, start: Process, low: float = d_range[0]) -> Process:
        likelihood = ExactLikelihood(each, n_diffs, effort=Effort.ALL_STARTS)
        return likelihood.maximise(spec, (low, d_range[1]), [start]).process

    processes = [spec.process(vector) for vector in _spread(noises)]
    scans = [scan(process) for process in processes]
    whole, broken = map(np.concatenate, zip(*(s.logliks(y, True) for s in scans), strict=True))
    without = best(data, processes[whole.argmax()])
    scans.append(scan(without))

    # The date and the noise are improved in turn, until the date stays.
    process, logliks, tried = processes[broken.max(axis=1).argmax()], broken.max(axis=0), set[int]()
    while (position := int(dates[logliks.argmax()])) not in tried:
        tried.add(position)
        with_break = data.with_regressor(break_column(len(data.y), position, sums))
        process = best(with_break, process)
        logliks = np.maximum(logliks, scan(process).logliks(y, True)[1][0])
    ratios = np.maximum(2 * (logliks - scans[-1].logliks(y)[0]), 0.0)
    if spec.noise.spans_differences and math.isclose(process.d, d_range[0], abs_tol=1e-4):
        # A large break calls for differences that its own fit does not need.
        process = best(with_break, process, min(DEFAULT_D_MIN, d_range[0]))

    def null_series(count: int) -> Array:
        length, errors = len(sample.y), None
        if variances is not None:
            errors = np.sqrt(variances[sample.span]) * estimate.shocks.tails.draw(
                (count, length), rng
            )
        return draw(without, length, count, rng, errors)

    null = _null_statistics(scans, null_series, len(sample.y), n_boot, progress)
    pvalue = simulated_pvalue(ratios.max(), null)
    return Break(position, float(ratios.max()), pvalue, ratios, process, without, n_diffs)


def _less_mean(sample: DifferencedData) -> Array:
    """y less a fit of its mean, which changes no likelihood here and would cost digits."""
    differences = Differences(sample.n_diffs, sample.seasonal_lags)
    fit = np.linalg.lstsq(differences.apply(sample.design).T, differences.apply(sample.y))[0]
    return sample.from_level(sample.y - fit @ sample.design)


def _null_statistics(
    scans: Sequence[Scan],
    null_series: Callable[[int], Array],
    length: int,
    count: int,
    progress: Callable[[int], object],
) -> Array:
    """The statistic of each of ``count`` series of this length, which are drawn in batches."""
    size, parts = max(_CACHED_CELLS // length, _FEWEST_TOGETHER), []
    for start in range(0, count, size):
        series = null_series(min(size, count - start))
        whole, broken = zip(*(scan.logliks(series) for scan in scans), strict=True)
        parts.append(2 * (np.max(broken, axis=0)[:, 0] - np.max(whole, axis=0)))
        progress(len(series))
    return np.concatenate(parts)


def _spread(noises: Noises) -> Array:
    """The parameter vectors among which a series like this one would find its maximum."""
    loglik = noises.fits.loglik
    near = np.flatnonzero(loglik > loglik.max() - _FAR)
    if len(near) > _MOST_NOISES:  # a systematic resample (Kitagawa 1996)
        weights = softmax(noises.log_weights[near] - (1 - _FLATTENING) * loglik[near])
        levels = (np.arange(_MOST_NOISES) + 0.5) / _MOST_NOISES
        near = np.unique(near[np.searchsorted(np.cumsum(weights), levels)])
    return noises.vectors[near]

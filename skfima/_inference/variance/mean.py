"""The mean, and what else belongs to one series, under a law of the errors that is held.

Generalised least squares would not do: it lets the turbulent rows decide the coefficients.
"""

import dataclasses
from collections.abc import Mapping

import numpy as np

from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.search.maximiser import LocalMaximum
from skfima._inference.uncertainty.sandwich import inflated_by_residuals
from skfima._inference.variance.errors import OneStepErrors
from skfima._inference.variance.likelihood import JointLikelihood
from skfima._inference.variance.volatility import Covariances, MeanFit
from skfima._model.shocks.law import Shocks
from skfima._typing import Array

_PHASES = 100  # at most this many are tried for each period


def _maximum(
    data: RegressionData, estimate: Estimate, n_diffs: int, near: Array | None = None
) -> tuple[JointLikelihood, LocalMaximum]:
    """The best mean for these differences, sought from GLS's or from known coefficients."""
    assert estimate.volatility is not None
    errors = OneStepErrors(
        data.with_terms(estimate.mean), n_diffs, estimate.process, estimate.sigma2
    )
    shocks, shifts_mean = estimate.volatility.shocks, estimate.posterior is None
    likelihood = JointLikelihood(errors, shocks, shifts_mean=shifts_mean, moves_shocks=False)
    starts = np.zeros((2, len(likelihood.lower)))
    if near is None and estimate.volatility.mean:
        near = estimate.volatility.mean.coefficients
    if near is not None:
        starts[1] = errors.shift_to(near)
    return likelihood, likelihood.maximise(starts[likelihood(starts).argmax()])


def loglik_of_differences(data: RegressionData, estimate: Estimate, n_diffs: int) -> float:
    """The log-likelihood of these differences, with the mean at its best for them."""
    return _maximum(data, estimate, n_diffs)[1].value


def with_fitted_mean(
    data: RegressionData, estimate: Estimate, near: Array | None = None
) -> Estimate:
    """The estimate with the coefficients and the recursion's start that suit this series.

    They come from the differences that the forecasts take. The search may start ``near`` these.
    """
    assert estimate.volatility is not None
    likelihood, best = _maximum(data, estimate, estimate.process.n_diffs, near)
    errors, shocks, shift = (
        likelihood.errors,
        estimate.volatility.shocks,
        likelihood.shift(best.point),
    )
    e = errors.whiten(estimate.process, shift[None]).errors[0]
    factors = shocks.season.factors_over(len(e), data.clock)
    mean = None
    if estimate.posterior is None:
        covariances = _covariances(likelihood, best.point, e[errors.seen])
        mean = MeanFit(errors.coefficients(shift), covariances)
    start = shocks.start_for(e, factors)
    volatility = dataclasses.replace(estimate.volatility, start=start, mean=mean)
    return dataclasses.replace(estimate, volatility=volatility)


def _covariances(likelihood: JointLikelihood, point: Array, e: Array) -> Covariances:
    if not len(point):
        return Covariances(np.empty((0, 0)), np.empty((0, 0)))
    variances, _, log_slopes = likelihood.slopes(point)
    observed = np.linalg.inv(likelihood.mean_information(point, variances, log_slopes))
    tails, z = likelihood.shocks(point).tails, e / np.sqrt(variances)
    columns = likelihood.whitened_directions(point) / np.sqrt(variances)
    robust = inflated_by_residuals(observed, columns, tails.score(z) ** 2 / tails.information[0])
    root = likelihood.errors.root
    return Covariances(root @ observed @ root.T, root @ robust @ root.T)


def in_phase(data: RegressionData, estimate: Estimate, offsets: Mapping[float, float]) -> Estimate:
    """The estimate with its seasonal variance moved to the seasons of another series.

    ``offsets`` holds for some periods the steps by which that series starts later. The other
    periods take the phase that is likeliest.
    """
    assert estimate.volatility is not None
    shocks = estimate.volatility.shocks
    shifts = dict.fromkeys(shocks.season.harmonics, 0.0) | dict(shocks.season.shifts)
    shifts |= {period: (shifts[period] + steps) % period for period, steps in offsets.items()}

    def moved(new: Mapping[float, float]) -> Shocks:
        season = dataclasses.replace(shocks.season, shifts=tuple((shifts | dict(new)).items()))
        return dataclasses.replace(shocks, season=season)

    if unknown := [period for period in shifts if period not in offsets]:
        errors = OneStepErrors(data, estimate.process.n_diffs, estimate.process, estimate.sigma2)

        def loglik(new: Mapping[float, float]) -> float:
            return JointLikelihood(errors, moved(new), moves_shocks=False)(np.empty((1, 0)))[0]

        for period in unknown:
            phases = np.arange(0, period, np.ceil(period / _PHASES)).tolist()
            shifts |= max(({period: phase} for phase in phases), key=loglik)
    volatility = dataclasses.replace(estimate.volatility, shocks=moved({}))
    return dataclasses.replace(estimate, volatility=volatility)

"""The table of a fit's parameters: their names, their values and their covariance."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfima._inference.estimate import Estimate, in_units
from skfima._inference.uncertainty.sandwich import robust_coefficient_covariance
from skfima._model.mean import MeanTerms
from skfima._model.shocks.law import Shocks
from skfima._model.specification import Specification
from skfima._solvers.conditional import Conditional
from skfima._typing import Array


class ParameterTable(NamedTuple):
    names: pd.Index
    values: Array
    covariance: Array


def parameter_table(
    estimate: Estimate, conditional: Conditional, design_names: Sequence[str]
) -> ParameterTable:
    """The table of every identified parameter: the noise's, the mean's, and then the variance's.

    The coefficients of the mean are asymptotically independent of the other parameters.
    """
    identified, noise = conditional.sample.identified, estimate.spec.labels
    mean = [name for name, kept in zip(design_names, identified, strict=True) if kept]
    names, last, of_rest = _variance_parameters(estimate)
    coefficients = conditional.coefficients[identified]
    values = np.concatenate([estimate.spec.vector(estimate.process), coefficients, last])
    covariance = np.zeros((len(values), len(values)))
    of_mean = len(noise) + np.arange(len(mean))
    rest = np.delete(np.arange(len(values)), of_mean)
    covariance[np.ix_(rest, rest)] = of_rest
    covariance[np.ix_(of_mean, of_mean)] = _coefficient_covariance(estimate, conditional)
    blank = np.isnan(covariance.diagonal())
    covariance[blank] = covariance[:, blank] = np.nan
    return ParameterTable(_index(*noise, *mean, *names).copy(), values, covariance)


def _variance_parameters(estimate: Estimate) -> tuple[list[str], Array, Array]:
    """Return the last names and values of the table, and their covariance with the noise's."""
    if not (volatility := estimate.volatility):
        return ["sigma2"], np.array([estimate.sigma2]), estimate.covariance
    names, n_noise = [*volatility.shocks.labels, "sigma2"], len(estimate.spec.held)
    values = np.append(volatility.shocks.scaled(estimate.sigma2).values, estimate.sigma2)
    covariance = volatility.covariances.of_kind(estimate.is_robust)
    covariance = np.pad(covariance, (n_noise + len(names) - len(covariance), 0))
    covariance = in_units(covariance, [n_noise, -1], estimate.sigma2)
    is_shown = np.array([True] * n_noise + [bool(name) for name in names])
    shown = np.ix_(is_shown, is_shown)
    return [*filter(None, names)], values[is_shown[n_noise:]], covariance[shown]


def _coefficient_covariance(estimate: Estimate, conditional: Conditional) -> Array:
    if mean := estimate.volatility and estimate.volatility.mean:
        return mean.covariances.of_kind(estimate.is_robust)
    if estimate.is_robust:
        return robust_coefficient_covariance(conditional)
    return conditional.coefficient_covariance()


def coefficient_names(
    spec: Specification,
    mean: MeanTerms,
    regressors: Sequence[str],
    events: Sequence[str] = (),
    shocks: Shocks | None = None,
) -> list[str]:
    """The name of each term of the design. A regressor's is marked if a parameter has it too."""
    taken = {
        *spec.labels,
        *mean.labels,
        *events,
        *(shocks or Shocks()).labels,
        "tempering",
        "sigma2",
    }
    own = [f"{name} (regressor)" if name in taken else name for name in regressors]
    return [*mean.labels, *own, *events]


@lru_cache(maxsize=64)
def _index(*names: str) -> pd.Index:
    """Return a cached index of these names.

    Making one takes as long as evaluating the likelihood of a short series.
    """
    return pd.Index(names)

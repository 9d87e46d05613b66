"""Intervals and tests for the coefficients of the mean, with the noise integrated out."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from skfima._fitted.predictive import Marginals
from skfima._fitted.result import FitResult
from skfima._inference.bayes.proposals import effective_size
from skfima._inference.integrated.noise import Noises
from skfima._model.scales import Scale
from skfima._typing import Array
from skfima._warnings import PendingWarning
from skfima.exceptions import EffectiveSampleWarning, HeteroskedasticityWarning, Remedy
from skfima.results import SignificanceResult

TREND_COLUMNS = ("trend_pvalue", "trend_lower", "trend_upper")
"""The columns that ``test="trend"`` adds to the table of `skfima.fit_many`."""

NEEDS_ONE_MODEL = (
    "This test needs one model of the noise, and BayesianARFIMA averages over many, with a prior "
    "that is made for forecasts. Fit ARFIMA or AutoARFIMA instead."
)
_FEWEST_EFFECTIVE = 100
# A part with less than this share of an interval's tail cannot move its ends.
_LIGHT = 1e-5


@dataclass(frozen=True)
class CoefficientLaws:
    """A mixture of Student's t for each of several coefficients, or for one in several series."""

    laws: Marginals

    @classmethod
    def of(cls, noises: Noises, columns: Array | int) -> "CoefficientLaws":
        """The laws for these columns of the design. A block of series takes only one."""
        at = (np.cumsum(noises.sample.identified) - 1)[columns]
        means, variances = (x[..., at] for x in (noises.fits.estimates, noises.fits.variances))
        if noises.log_weights.ndim == 1:
            means, variances = np.atleast_2d(means.T, variances.T)
        weights, ones = np.broadcast_to(noises.weights, means.shape), np.ones(len(means))
        scales = [Scale()] * means.shape[1]
        return cls(Marginals(weights, means, variances, scales, noises.degrees * ones, ones))

    def interval(self, coverage: float) -> Array:
        """A row of lower ends and a row of upper ends."""
        laws, tail = self.laws, (1 - coverage) / 2
        count = (laws.weights > _LIGHT * tail).sum(axis=1).max()
        heaviest = np.argsort(-laws.weights, axis=1)[:, :count]
        weights, means, variances = (
            np.take_along_axis(x, heaviest, 1) for x in (laws.weights, laws.means, laws.variances)
        )
        weights /= weights.sum(axis=1, keepdims=True)
        scales = laws.scales[:count]
        laws = Marginals(weights, means, variances, scales, laws.degrees, laws.shrinkage)
        return np.array([laws.quantile(tail), laws.quantile(1 - tail)])

    def test(self, value: float = 0.0, alternative: str = "two-sided") -> tuple[Array, Array]:
        """Return the normal score that has the same tails, and the p-value."""
        values = np.full(len(self.laws.means), value)
        below = self.laws.cdf(values)
        above = dataclasses.replace(self.laws, means=-self.laws.means).cdf(-values)
        pvalues = {"two-sided": 2 * np.minimum(below, above), "greater": below, "less": above}
        scores = np.where(below < above, -ndtri(below), ndtri(above))
        return scores, np.minimum(pvalues[alternative], 1.0)

    def trend_columns(self) -> dict[str, Array]:
        return dict(zip(TREND_COLUMNS, [self.test()[1], *self.interval(0.95)], strict=True))


def testable_names(result: FitResult) -> list[str]:
    """The coefficients in ``params_`` that have an integrated test: all but the constant."""
    kept = zip(result.design_names, result.conditional.sample.identified, strict=True)
    return [name for name, is_identified in kept if is_identified and name != "const"]


def require_one_model(result: FitResult) -> None:
    if result.estimate.posterior is not None:
        raise ValueError(NEEDS_ONE_MODEL)


def laws_of(result: FitResult, names: Iterable[str]) -> CoefficientLaws:
    """The laws of these coefficients, or an error that says why one of them has none."""
    require_one_model(result)
    known, names = result.design_names, list(names)
    for name in names:
        if name not in known:
            raise ValueError(_unknown(result, name))
    noises, columns = result.noises, np.array([known.index(name) for name in names], int)
    is_lost = result.conditional.sample.identified & ~noises.sample.identified
    first = result.estimate.mean.n_trend
    if is_lost[first:].any():
        raise ValueError(
            f"The test's differences remove {known[first + is_lost[first:].argmax()]}, which with "
            "the other regressors makes up a constant or a trend. Leave it out, and pass "
            "trend='c' or trend='ct'."
        )
    for name, column in zip(names, columns, strict=True):
        if not noises.sample.identified[column]:
            raise ValueError(_removed(result, name, column))
    return CoefficientLaws.of(noises, columns)


def _unknown(result: FitResult, name: object) -> str:
    if name == "trend":
        return "The model has no trend to test. Fit it with trend='ct'."
    listed = ", ".join(map(repr, testable_names(result))) or "none"
    return (
        f"{name!r} is not a coefficient of the mean. Those that this fit can test are: {listed}. "
        "For d, use test_d; for the other parameters, method='wald'."
    )


def _removed(result: FitResult, name: str, column: int) -> str:
    if name == "const":
        return (
            "The integrated test takes at least one difference, which removes the constant. Use "
            "method='wald', which takes d as known."
        )
    if column >= result.estimate.mean.n_trend:
        return (
            f"{name} cannot be told from the other terms once the series is differenced, so it has "
            "no test. Leave it out, or use rows in which it varies."
        )
    remedy, seasonal = "If theory fixes d, hold it, as in ARFIMA(d=1, trend='ct').", ""
    if lags := result.estimate.spec.seasonal_lags:
        seasonal = " beside the seasonal one"
        remedy = (
            f"To test it beside a fixed pattern, fit ARFIMA(trend='ct', seasons={lags[0]}). If "
            "theory says that the seasonal difference is enough, hold d=0."
        )
    return (
        f"This series needs {result.noises.region.n_diffs} difference(s){seasonal}, which remove "
        f"{name}: noise that wanders so far cannot be told from it. {remedy}"
    )


def law_to_test(result: FitResult, name: str) -> CoefficientLaws:
    """The law of one coefficient. Beside higher powers of time, the trend is no average slope."""
    if name == "trend" and result.estimate.posterior is None and result.estimate.mean.n_trend > 2:
        raise ValueError(
            f"The mean of this fit is {result.estimate.mean.polynomial}, so it has no one slope to "
            "test. To test a straight line, fit ARFIMA(trend='ct', d_max=1.5). To test for a bend, "
            "use diagnostics.break_test(model, 'slope')."
        )
    return laws_of(result, [name])


def integrated_test(
    result: FitResult, name: str, value: float, alternative: str
) -> SignificanceResult:
    (score,), (pvalue,) = law_to_test(result, name).test(value, alternative)
    return SignificanceResult(float(score), float(pvalue))


def integrated_table(result: FitResult, coverage: float) -> pd.DataFrame:
    """The columns ``lower``, ``upper``, ``z`` and ``p`` for the `testable_names`."""
    require_one_model(result)
    columns, names = ["lower", "upper", "z", "p"], testable_names(result)
    if not names:
        return pd.DataFrame(columns=columns, dtype=float)
    laws = laws_of(result, names)
    return pd.DataFrame(np.transpose([*laws.interval(coverage), *laws.test()]), names, columns)


def assumption_warnings(result: FitResult) -> list[PendingWarning]:
    """A warning if the fit has found, or models, errors that these tests do not allow for."""
    estimate = result.estimate
    is_changing = any(each.category is HeteroskedasticityWarning for each in estimate.warnings)
    if not (estimate.volatility or is_changing):
        return []
    fact = (
        "This test takes the errors as normal with a constant variance, and by the fit they are "
        "not. A turbulent spell or an extreme value can then make or hide an effect."
    )
    remedy = Remedy("test the calm rows alone, or a scale on which the variance is steady")
    return [PendingWarning(HeteroskedasticityWarning, fact, (remedy,))]


def integral_warnings(result: FitResult) -> list[PendingWarning]:
    """The `assumption_warnings`, and one if too few draws carry the weight of the integral."""
    if not testable_names(result):
        return []
    warnings, size = assumption_warnings(result), effective_size(result.noises.weights)
    if result.estimate.spec.n_free > 1 and size < _FEWEST_EFFECTIVE:
        fact = f"The integral over the noise has only {size:.0f} effective draws, so it is rough."
        warnings.append(PendingWarning(EffectiveSampleWarning, fact, (Remedy("use lower orders"),)))
    return warnings

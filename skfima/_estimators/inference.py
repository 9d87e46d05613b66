"""Intervals, tests, and the properties of the fitted process."""

from typing import Any

import numpy as np
import pandas as pd

from skfima._estimators.attributes import Attributes
from skfima._estimators.summary import Summary, summarise
from skfima._fitting.exact import ExactLikelihood
from skfima._input.parameters import check_choice, check_coverage, check_integer, check_real
from skfima._input.values import as_floats, check_finite
from skfima._limits import MAX_D, MAX_HORIZON, TEMPERED_D
from skfima._process.moments import autocovariance
from skfima._significance import SignificanceResult, normal_interval, wald
from skfima._typing import Array


class Inference(Attributes):
    def summary(self) -> Summary:
        """The fit as a table that prints in a terminal and in a notebook."""
        parts = [self.params_, self.stderr_, self.conf_int().add_suffix(" 95%")]
        return summarise(type(self).__name__, self._fitted, pd.concat(parts, axis=1))

    def conf_int(self, coverage: float = 0.95) -> pd.DataFrame:
        """Wald intervals, as columns ``lower`` and ``upper`` with a row for each parameter."""
        return pd.DataFrame(normal_interval(self.params_, self.stderr_, check_coverage(coverage)))

    def test_d(self, value: float, alternative: str = "two-sided") -> SignificanceResult:
        """A Wald test that d equals ``value``.

        Parameters
        ----------
        value : float
            0 tests for short memory, and 1 for a unit root.
        alternative : {"two-sided", "less", "greater"}, default="two-sided"
            Where d lies, relative to ``value``, if it is not equal.

        Returns
        -------
        SignificanceResult
            With ``statistic`` and ``pvalue``.
        """
        check_choice("alternative", alternative, ("two-sided", "less", "greater"))
        value, stderr = check_real("value", value), self._fitted.estimate.d_stderr
        if np.isnan(stderr):
            raise ValueError(
                "d has no standard error in this fit: it is held fixed, or on a bound, or the "
                "method gives none there. Test with ARFIMA() or LocalWhittle()."
            )
        return wald(self.d_ - value, stderr, alternative)

    def profile_loglik(self, d: Any) -> Any:
        """The exact log-likelihood at each given d, with the other free parameters at their best.

        It is the density of the same differences as ``loglik_``, so d must be below their
        bound. After ``method="reml"`` it is the restricted likelihood.
        """
        fitted, values = self._fitted, as_floats("d", d)
        estimate = fitted.estimate
        pole = estimate.likelihood_diffs + 0.5
        low, high = TEMPERED_D if estimate.process.tempering else (-MAX_D, np.nextafter(pole, 0))
        if not np.all((values >= low) & (values <= high)):
            raise ValueError(
                f"The likelihood of this fit is defined for d from {low:g} up to {high:g}. Pass "
                "values in that range; ARFIMA with a higher d_max reaches further."
            )
        likelihood = ExactLikelihood(fitted.data, estimate.likelihood_diffs, estimate.restricted)
        profile = [
            likelihood(likelihood.profile(estimate.template, value, [estimate.process]))
            for value in values.flat
        ]
        return np.reshape(profile, values.shape)[()]

    def autocovariance(self, n_lags: int) -> Array:
        """The fitted model's autocovariance at lags 0 to ``n_lags``."""
        process = self._fitted.estimate.process
        if process.n_diffs:
            raise ValueError(
                f"With d = {process.d:.3f} the model is not stationary, so it has no "
                "autocovariance. Use impulse_response, or fit the differences of y."
            )
        return self.sigma2_ * autocovariance(process, _check_lags(n_lags))

    def impulse_response(self, n_lags: int) -> Array:
        """The effect of a unit innovation on the series, at lags 0 to ``n_lags``."""
        return self._fitted.estimate.process.impulse_response(_check_lags(n_lags) + 1)

    def spectral_density(self, frequencies: Any) -> Array:
        """The fitted spectrum at radians per step. White noise gives ``sigma2 / (2 pi)``."""
        frequencies = as_floats("frequencies", frequencies)
        check_finite("frequencies", frequencies)
        return self.sigma2_ / (2 * np.pi) * self._fitted.estimate.process.spectrum(frequencies)


def _check_lags(n_lags: Any) -> int:
    return check_integer("n_lags", n_lags, 0, MAX_HORIZON)

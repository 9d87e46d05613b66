"""The public methods that say how sure the estimates are."""

from typing import Any

import pandas as pd
from scipy.special import ndtr

from skfima._fitted import tests_of_d, tests_of_mean
from skfima._fitted.summary import summarise
from skfima._inference.uncertainty.profile import Profile
from skfima._inference.uncertainty.significance import normal_interval, wald
from skfima._input.parameters import check_choice, check_coverage, check_real
from skfima._warnings import emit_warnings
from skfima.estimators._attributes import FittedAttributes
from skfima.estimators._fitting import Planned
from skfima.results import SignificanceResult, Summary

_ALTERNATIVES = ("two-sided", "less", "greater")


class Uncertainty(FittedAttributes, Planned):
    """A mixin with the summary, the intervals and the tests of a fit."""

    def summary(self, *, method: str = "wald") -> Summary:
        """An account of the fit.

        Parameters
        ----------
        method : {"wald", "integrated"}, default="wald"
            How the terms of the mean get their intervals and p-values, as in `conf_int`. With
            ``"wald"``, a note gives the integrated ones for a trend.

        Returns
        -------
        Summary
            It prints as a table, in a terminal and in a notebook.
        """
        z = (self.params_ / self.stderr_).rename("z")
        parts = [self.params_, self.stderr_, self.conf_int().add_suffix(" 95%")]
        table = pd.concat([*parts, z, 2 * ndtr(-z.abs()).rename("p")], axis=1)
        is_integrated = check_choice("method", method, ("wald", "integrated")) == "integrated"
        if is_integrated:
            rows = self._integrated(0.95)
            table.loc[rows.index, ["lower 95%", "upper 95%", "z", "p"]] = rows.to_numpy()
        return summarise(type(self).__name__, self._result, table, is_integrated)

    def _integrated(self, coverage: float) -> pd.DataFrame:
        with self._plan().counting(self._result.data):
            table = tests_of_mean.integrated_table(self._result, coverage)
        emit_warnings(tests_of_mean.integral_warnings(self._result))
        return table

    def conf_int(self, coverage: float = 0.95, *, method: str = "wald") -> pd.DataFrame:
        """Confidence intervals for the parameters.

        Parameters
        ----------
        coverage : float, default=0.95
            The confidence level.
        method : {"wald", "profile", "integrated"}, default="wald"
            With ``"profile"``, d's row spans every value that a likelihood-ratio test accepts,
            rival modes included, whatever bound was chosen. It is for the exact fits, and is the
            one to use with AR or MA terms. With ``"integrated"``, the rows of the trend, the
            harmonics, the regressors and the events allow for the doubt about d and the ARMA
            terms, as in `test_coef`.

        Returns
        -------
        DataFrame
            A row for each parameter, with the columns ``lower`` and ``upper``.
        """
        coverage = check_coverage(coverage)
        table = pd.DataFrame(normal_interval(self.params_, self.stderr_, coverage))
        if check_choice("method", method, ("wald", "profile", "integrated")) == "profile":
            with self._plan().counting(self._result.data):
                table.loc["d"] = self._profile().interval(coverage)
        elif method == "integrated":
            rows = self._integrated(coverage)
            table.loc[rows.index] = rows[table.columns]
        return table

    def test_coef(
        self,
        name: str,
        value: float = 0,
        alternative: str = "two-sided",
        *,
        method: str = "integrated",
    ) -> SignificanceResult:
        """A test that a coefficient of the mean, such as the trend, equals ``value``.

        Wald's test takes d as known, and so finds too many trends. The integrated test averages
        over d and the ARMA terms, weighed by the exact restricted likelihood with a constant
        variance. It takes its own differences, whichever method and bound made the fit.

        Parameters
        ----------
        name : str
            Its label in ``params_``, such as ``"trend"`` or the name of a regressor.
        value : float, default=0
            Its value under the null hypothesis. A trend is per step, on the scale of the model.
        alternative : {"two-sided", "less", "greater"}, default="two-sided"
            Where the coefficient lies, relative to ``value``, if it is not equal.
        method : {"integrated", "wald"}, default="integrated"
            ``"wald"`` takes any parameter that has a standard error.

        Returns
        -------
        SignificanceResult
            The ``statistic`` is the standard normal value that has the same ``pvalue``.
        """
        check_choice("alternative", alternative, _ALTERNATIVES)
        value, result = check_real("value", value), self._result
        tests_of_mean.require_one_model(result)
        if check_choice("method", method, ("integrated", "wald")) == "wald":
            name = check_choice("name", name, tuple(self.stderr_.dropna().index))
            return wald(self.params_[name] - value, self.stderr_[name], alternative)
        with self._plan().counting(result.data):
            found = tests_of_mean.integrated_test(result, name, value, alternative)
        emit_warnings(tests_of_mean.integral_warnings(result))
        return found

    def test_d(
        self, value: float, alternative: str = "two-sided", *, method: str = "wald"
    ) -> SignificanceResult:
        """A test that d equals ``value``.

        Parameters
        ----------
        value : float
            0 tests for short memory, and 1 for a unit root.
        alternative : {"two-sided", "less", "greater"}, default="two-sided"
            Where d lies, relative to ``value``, if it is not equal.
        method : {"wald", "lr"}, default="wald"
            ``"lr"`` is the likelihood-ratio test over all modes, for the exact fits. Its statistic
            is twice the fall in the log-likelihood, and Wald's is z.

        Returns
        -------
        SignificanceResult
            With ``statistic`` and ``pvalue``.
        """
        check_choice("alternative", alternative, _ALTERNATIVES)
        if check_choice("method", method, ("wald", "lr")) == "lr":
            with self._plan().counting(self._result.data):
                return self._profile().test(check_real("value", value), alternative)
        return tests_of_d.wald_test(self._result, check_real("value", value), alternative)

    def _profile(self) -> Profile:
        return tests_of_d.profile_of(
            self._result, *(getattr(self, k, None) for k in ("d_min", "d_max"))
        )

    def profile_loglik(self, d: Any) -> Any:
        """The exact log-likelihood at each given d, with the other free parameters at their best.

        It is the density of the same differences as ``loglik_``. After ``method="reml"`` it is
        the restricted likelihood.

        Parameters
        ----------
        d : float or array-like
            Values below the bound of those differences.

        Returns
        -------
        float or ndarray
            Of the shape of d.
        """
        with self._plan().counting(self._result.data):
            return tests_of_d.profile_loglik(self._result, d)

"""The public methods that say how sure the estimates are."""

from typing import Any

import pandas as pd
from scipy.special import ndtr

from skfima._fitted import tests_of_d
from skfima._fitted.summary import summarise
from skfima._inference.uncertainty.profile import Profile
from skfima._inference.uncertainty.significance import normal_interval
from skfima._input.parameters import check_choice, check_coverage, check_real
from skfima.estimators._attributes import FittedAttributes
from skfima.estimators._fitting import Planned
from skfima.results import SignificanceResult, Summary


class Uncertainty(FittedAttributes, Planned):
    """A mixin with the summary, the intervals and the tests of a fit."""

    def summary(self) -> Summary:
        """An account of the fit.

        Returns
        -------
        Summary
            It prints as a table, in a terminal and in a notebook.
        """
        z = (self.params_ / self.stderr_).rename("z")
        parts = [self.params_, self.stderr_, self.conf_int().add_suffix(" 95%")]
        table = pd.concat([*parts, z, 2 * ndtr(-z.abs()).rename("p")], axis=1)
        return summarise(type(self).__name__, self._result, table)

    def conf_int(self, coverage: float = 0.95, *, method: str = "wald") -> pd.DataFrame:
        """Confidence intervals for the parameters.

        Parameters
        ----------
        coverage : float, default=0.95
            The confidence level.
        method : {"wald", "profile"}, default="wald"
            With ``"profile"``, d's row spans every value that a likelihood-ratio test accepts,
            rival modes included, whatever bound was chosen. It is for the exact fits, and is the
            one to use with AR or MA terms.

        Returns
        -------
        DataFrame
            A row for each parameter, with the columns ``lower`` and ``upper``.
        """
        coverage = check_coverage(coverage)
        table = pd.DataFrame(normal_interval(self.params_, self.stderr_, coverage))
        if check_choice("method", method, ("wald", "profile")) == "profile":
            with self._plan().counting(self._result.data):
                table.loc["d"] = self._profile().interval(coverage)
        return table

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
        check_choice("alternative", alternative, ("two-sided", "less", "greater"))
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

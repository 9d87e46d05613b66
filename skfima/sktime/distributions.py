"""The distributions that ``predict_proba`` returns."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from skfima._fitted.predictive import Marginals
from skfima._model.scales import power_of, scale_with
from skfima._typing import Array
from skfima.sktime._adapter import TAGS

try:
    from skpro.distributions.base import BaseDistribution
    from skpro.distributions.normal import Normal
except ImportError:  # sktime's own forecasters then use these copies of skpro's classes
    from sktime.base._proba._base import BaseDistribution
    from sktime.base._proba._normal import Normal

__all__ = ["ForecastDistribution", "NormalForecast"]


def distribution_of(laws: Marginals, index: pd.Index, columns: pd.Index) -> BaseDistribution:
    """The laws under these labels, as sktime's usual ``Normal`` if they are normal."""
    if not laws.is_normal:
        return ForecastDistribution.of(laws, index, columns)
    mu, variance = (
        pd.DataFrame(values, index, columns) for values in (laws.mean(), laws.variance())
    )
    return NormalForecast(mu, np.sqrt(variance), index, columns)


class _KnownLabels:
    """Refuse an unknown label, for which skpro's distributions would silently take the last row."""

    index: pd.Index
    columns: pd.Index

    def _loc(self, rowidx: Any = None, colidx: Any = None) -> Any:
        for labels, ours in ((rowidx, self.index), (colidx, self.columns)):
            if labels is None or isinstance(labels, slice):
                continue
            labels = list(labels) if np.ndim(labels) else [labels]
            if len(absent := np.flatnonzero(ours.get_indexer_for(labels) < 0)):
                raise KeyError(
                    f"The forecast has no label {labels[absent[0]]!r}. Use those of its index and "
                    "columns. If a holiday has moved the dates, score y.reset_index(drop=True)."
                )
        return super()._loc(rowidx, colidx)  # type: ignore[misc]


class NormalForecast(_KnownLabels, Normal):
    """The normal law of each step of a forecast, with means ``mu`` and deviations ``sigma``."""


class ForecastDistribution(_KnownLabels, BaseDistribution):
    """The law of each step of a forecast that is not normal, with the methods of skpro's laws.

    Each step is a mixture of Student's t laws, each on its own Box-Cox scale. The steps are taken
    one at a time, so ``sample`` draws them independently.

    Parameters
    ----------
    weights, means, variances : ndarray of shape (n_steps, n_parts)
        The weight of each part, and its location and variance after the transformation.
    powers : sequence of float or None
        The Box-Cox power of each part; None for no transformation.
    degrees : ndarray of shape (n_steps,)
        The degrees of freedom, which are infinite where the parts are normal.
    index, columns : pandas.Index, optional
        The labels of the steps, and of the one variable. Without them there is one step, and the
        methods take and return numbers.
    shrinkage : ndarray of shape (n_steps,), optional
        A part's squared scale over its variance; 1 by default.
    """

    _tags: ClassVar[dict[str, Any]] = TAGS | {
        "capabilities:approx": ["energy", "pdfnorm", "mean", "var"],
        "capabilities:exact": ["pdf", "log_pdf", "cdf", "ppf"],
        "distr:measuretype": "mixed",  # a Box-Cox scale with a positive power puts a mass at zero
        "broadcast_init": "off",
    }

    def __init__(
        self,
        weights: Array,
        means: Array,
        variances: Array,
        powers: Sequence[float | None],
        degrees: Array,
        index: pd.Index | None = None,
        columns: pd.Index | None = None,
        *,
        shrinkage: Array | None = None,
    ) -> None:
        self.shrinkage = shrinkage
        self.weights = weights
        self.means = means
        self.variances = variances
        self.powers = powers
        self.degrees = degrees
        super().__init__(index=index, columns=columns)

    @classmethod
    def of(cls, laws: Marginals, index: pd.Index | None, columns: pd.Index | None) -> Self:
        """The distribution of these laws, under these labels."""
        powers = [power_of(scale) for scale in laws.scales]
        parts = laws.weights, laws.means, laws.variances, powers
        return cls(*parts, laws.degrees, index, columns, shrinkage=laws.shrinkage)

    @cached_property
    def _laws(self) -> Marginals:
        scales = [scale_with(power) for power in self.powers]
        shrinkage = np.ones(len(self.degrees)) if self.shrinkage is None else self.shrinkage
        return Marginals(self.weights, self.means, self.variances, scales, self.degrees, shrinkage)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_laws"}

    def mean(self) -> Any:
        """The mean of each step. ``predict`` gives the median."""
        return self._labelled(self._laws.mean())

    def var(self) -> Any:
        """The variance of each step, as ``predict_var`` gives it."""
        return self._labelled(self._laws.variance())

    def cdf(self, x: Any) -> Any:
        """The probability that each step is at most its value in x."""
        return self._evaluated(Marginals.cdf, x)

    def ppf(self, p: Any) -> Any:
        """The quantile of each step at its level in p."""
        return self._evaluated(Marginals.quantile, p)

    def log_pdf(self, x: Any) -> Any:
        """The logarithm of the density of each step at its value in x."""
        return self._evaluated(Marginals.log_density, x)

    def pdf(self, x: Any) -> Any:
        """The density of each step at its value in x."""
        return np.exp(self.log_pdf(x))

    def pdfnorm(self, a: float = 2) -> Any:
        """The integral of the density of each step to the power a."""
        return self._labelled(self._laws.density_integral(a))

    def energy(self, x: Any = None) -> Any:
        """The mean distance of each step from its value in x, or else from a second draw."""
        if x is None:
            return self._labelled(self._laws.mean_difference(), ["energy"])
        return self._evaluated(Marginals.distance_to, x, ["energy"])

    def _labelled(self, values: Array, columns: Any = None) -> Any:
        if self.index is None:
            return values[0]
        return pd.DataFrame(values, self.index, self.columns if columns is None else columns)

    def _evaluated(
        self, method: Callable[[Marginals, Array], Array], x: Any, columns: Any = None
    ) -> Any:
        """Apply the method to the steps that a pandas x names, or else to them all."""
        steps = self
        if self.index is not None and isinstance(x, pd.Series | pd.DataFrame):
            steps = self if x.index.equals(self.index) else self._loc(x.index)
            x = x[self.columns] if isinstance(x, pd.DataFrame) else x
        values = np.broadcast_to(np.ravel(np.asarray(x, float)), np.shape(steps.degrees))
        return steps._labelled(method(steps._laws, values), columns)  # noqa: SLF001

    def _iloc(self, rowidx: Any = None, colidx: Any = None) -> Self:
        if isinstance(rowidx, int | np.integer) and isinstance(colidx, int | np.integer):
            return self._iat(rowidx, colidx)
        rows = np.atleast_1d(np.arange(len(self.index))[slice(None) if rowidx is None else rowidx])
        columns = self.columns if colidx is None else self.columns[np.atleast_1d(colidx)]
        return self.of(self._laws.at(rows), self.index[rows], columns)

    def _iat(self, rowidx: Any = None, colidx: Any = None) -> Self:
        return self.of(self._laws.at(np.array([rowidx])), None, None)

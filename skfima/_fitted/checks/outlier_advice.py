"""What to say about outliers: which they are, what they do, and whether they are a season."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from skfima._fitted.checks.codes import is_all_nines
from skfima._fitted.checks.outliers import TOO_WIDE, Outliers
from skfima._fitted.checks.residuals import DECISIVE, Verdict
from skfima._fitted.checks.seasonality import Cycle
from skfima._fitted.result import FitResult
from skfima._inference.methods import Method
from skfima._warnings import Caller, passing
from skfima.exceptions import Remedy

# A message names at most this many outliers.
_NAMED = 3
# A seasonal pattern has to explain this share of the outliers.
_MOST = 0.75
# So many outliers must fall in one season by chance with a probability below this.
_CHANCE = 0.01


@dataclass(frozen=True)
class OutlierAdvice:
    """The message and the remedies for some of a fit's outliers."""

    result: FitResult
    outliers: Outliers
    method: Method
    caller: Caller

    def verdict(self) -> Verdict:
        size, them = float(np.abs(self.outliers.z).max()), self._pronoun
        if math.isnan(self.outliers.d_without):
            evidence = (
                f"{self._named()} Without {them} only a constant, or too little to fit, is left, "
                f"so {self.method.kind.quoted(self.result.estimate.d)} and the forecasts rest on "
                f"{them} alone."
            )
            return Verdict(size, 0.0, evidence, (Remedy("do not use this fit"),))
        remedy = f"set {them} to NaN"
        if not self.method.handles_gaps:
            remedy += ", and fill the gaps from ARFIMA().fit(y).interpolate()"
        pvalue = min(2 * self.result.data.n_observed * float(ndtr(-size)), 1.0)
        evidence = f"{self._named()} Without {them}, {self._effects()}."
        remedies = [Remedy(remedy)]
        is_normal = not self.result.estimate.shocks.has_heavy_tails
        if is_normal and max(self.outliers.d_shift, self.outliers.forecast_shift) <= 1:
            remedies.append(passing("if such values are part of the series", dist="t"))
        return Verdict(size, pvalue, evidence, tuple(remedies))

    def for_new_rows(self, is_appended: bool) -> Verdict:
        """The verdict for outliers that a model has been given since it was fitted."""
        evidence, remedy = self._named(), f"set {self._pronoun} to NaN"
        if not math.isnan(self.outliers.d_without):
            evidence += f" In a new fit without {self._pronoun}, {self._effects()}."
        remedy += ", and give the mended series to apply" * is_appended
        return Verdict(math.inf, 0.0, evidence, (Remedy(remedy),))

    @property
    def _pronoun(self) -> str:
        return "it" if len(self.outliers.positions) == 1 else "them"

    def _named(self) -> str:
        """A sentence that names the largest outliers."""
        training, (positions, z, *_) = self.result.training, self.outliers
        largest = np.sort(positions[np.argsort(-np.abs(z))[:_NAMED]])
        labels, values = training.index(largest).astype(str), training.y[largest]
        named = ", ".join(f"{y:g} at {label}" for y, label in zip(values, labels, strict=True))
        if others := len(positions) - len(largest):
            # The function that lists them takes an estimator, and no other function's result.
            call = "(ARFIMA().fit(y))" * self.caller.is_function
            named += f" and {others:,} more, which diagnostics.outliers{call} lists"
        return f"y has {'an extreme value' if len(positions) == 1 else 'extreme values'}: {named}."

    def _effects(self) -> str:
        estimate, (name, offset) = self.result.estimate, self.method.kind.exponent
        without, within = (f"{d + offset:.2f}" for d in (self.outliers.d_without, estimate.d))
        effects = []
        if (shift := self.outliers.forecast_shift) > 1:
            effects.append(f"the next forecast moves by {shift:,.1f} standard deviations")
        elif (widening := self.outliers.widening) > TOO_WIDE:
            effects.append(f"the next forecast's interval is {widening:,.1f} times narrower")
        if moved := self.outliers.moved:
            effects.insert(0, "{} is {:.3g} and not {:.3g}".format(*moved))
        moves_d = [f"{name} is {without} and not {within}"] * (without != within or not effects)
        return ", and ".join(moves_d + effects)


def seasonal_peaks(
    result: FitResult, outliers: Outliers, cycle: Cycle, periods: Sequence[float]
) -> Cycle | None:
    """The cycle whose peaks these values are, if most fall in a few of its seasons.

    The candidates are the residuals' own ``cycle``, and the ``periods`` that the index suggests.
    """
    if is_all_nines(result.training.y[outliers.positions]).any():
        return None
    slots = result.data.clock.slots(outliers.positions)
    own = [cycle.period] * (cycle.pvalue < DECISIVE)
    for period in (each for each in (*own, *periods) if isinstance(each, int)):
        # A cycle that is beyond doubt may peak in several seasons, as a weekend does.
        counts = np.sort(np.bincount(slots % period))[-max(period // 3 * (period in own), 1) :]
        is_unlikely = (counts - 1) * math.log(period) > -math.log(_CHANCE)
        if counts[is_unlikely].sum() >= _MOST * len(slots):
            evidence = (
                f"The extreme values of y recur every {period} steps, as a season's peaks do."
            )
            return cycle if period in own else Cycle(Verdict(math.inf, 0.0, evidence), period, 1)
    return None

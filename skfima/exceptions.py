"""The warnings that skfima gives, one class for each condition, and their remedies."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sklearn.exceptions import ConvergenceWarning as _SklearnConvergenceWarning

__all__ = [
    "AutocorrelationWarning",
    "BoundaryWarning",
    "ClockChangeWarning",
    "CollinearityWarning",
    "ConvergenceWarning",
    "EffectiveSampleWarning",
    "HeteroskedasticityWarning",
    "MisfitWarning",
    "OutlierWarning",
    "PerfectFitWarning",
    "Remedy",
    "RivalModeWarning",
    "SeasonalityWarning",
    "ShortSeriesWarning",
    "SkewnessWarning",
    "SkfimaWarning",
    "TransientWarning",
    "TrendWarning",
    "ValidRangeWarning",
]


class Remedy(NamedTuple):
    """Something to do about a warning, in a form that a script can follow.

    Attributes
    ----------
    text : str
        The words that the warning's message has for it.
    arguments : dict
        The values to give to ``set_params``, or else to ``estimator``. It is empty, with no
        ``estimator``, where the remedy is to change the data.
    estimator : str or None
        The name of another class in skfima, to fit in place of the one that warned.
    """

    text: str
    arguments: Mapping[str, Any] = {}
    estimator: str | None = None


class SkfimaWarning(UserWarning):
    """The base of every warning that skfima gives.

    Attributes
    ----------
    remedies : tuple of Remedy
        What its message advises, best first.
    """

    remedies: tuple[Remedy, ...] = ()


class BoundaryWarning(SkfimaWarning):
    """An estimate sits on a bound, so its standard error and intervals do not apply."""


class RivalModeWarning(SkfimaWarning):
    """Another maximum of the likelihood fits almost as well, with a very different d."""


class ConvergenceWarning(SkfimaWarning, _SklearnConvergenceWarning):
    """The search stopped without reaching a well-defined maximum."""


class EffectiveSampleWarning(ConvergenceWarning):
    """So few draws carry the weight of a posterior that its figures are unreliable."""


class ValidRangeWarning(SkfimaWarning):
    """An estimate lies outside the range in which its method is known to work."""


class ShortSeriesWarning(SkfimaWarning):
    """A series is too short, or too flat, for the method that was asked for."""


class CollinearityWarning(SkfimaWarning):
    """A regressor or an event has no effect: the other terms or the differences hide it."""


class PerfectFitWarning(SkfimaWarning):
    """The regressors explain the series exactly, so there is no noise to estimate d from."""


class TransientWarning(SkfimaWarning):
    """A filter's output is mostly its start-up from the series' level, which looks like a trend."""


class ClockChangeWarning(SkfimaWarning):
    """Summer time begins or ends within the rows or the forecasts of a model with a daily cycle."""


class TableWarning(SkfimaWarning):
    """A table may hold its series one below another, and was read as a series in each column."""


class MisfitWarning(SkfimaWarning):
    """The model does not describe the series. A fit gives at most one, for the first cause."""


class OutlierWarning(MisfitWarning):
    """Extreme values have moved d or the next forecast, or have widened its interval."""


class SeasonalityWarning(MisfitWarning):
    """The series has a cycle that the model leaves out, and may take for memory."""


class AutocorrelationWarning(MisfitWarning):
    """The residuals are predictable, so d stands in for short memory or a trend."""


class TrendWarning(AutocorrelationWarning):
    """The series has a trend that the arguments leave out, and that the forecasts extrapolate."""


class HeteroskedasticityWarning(MisfitWarning):
    """The variance changes over time, so the forecast intervals or standard errors are wrong."""


class SkewnessWarning(MisfitWarning):
    """Skewed errors have moved the level of a fit with ``variance`` or ``dist`` off the series'."""

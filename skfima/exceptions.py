"""The warnings that skfima gives, one class for each condition."""

from sklearn.exceptions import ConvergenceWarning as _SklearnConvergenceWarning

__all__ = [
    "AutocorrelationWarning",
    "BoundaryWarning",
    "CollinearityWarning",
    "ConvergenceWarning",
    "EffectiveSampleWarning",
    "HeteroskedasticityWarning",
    "MisfitWarning",
    "OutlierWarning",
    "PerfectFitWarning",
    "RivalModeWarning",
    "SeasonalityWarning",
    "ShortSeriesWarning",
    "SkfimaWarning",
    "TransientWarning",
    "ValidRangeWarning",
]


class SkfimaWarning(UserWarning):
    """The base of every warning that skfima gives."""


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
    """A regressor was left out: other columns, or differencing, leave nothing of it."""


class PerfectFitWarning(SkfimaWarning):
    """The regressors explain the series exactly, so there is no noise to estimate d from."""


class TransientWarning(SkfimaWarning):
    """A filter's output is mostly its start-up from the series' level, which looks like a trend."""


class MisfitWarning(SkfimaWarning):
    """The model does not describe the series. A fit gives at most one, for the first cause."""


class OutlierWarning(MisfitWarning):
    """Extreme values have moved d, or the next forecast, by more than a standard error."""


class SeasonalityWarning(MisfitWarning):
    """The series has a cycle that the model leaves out, and may take for memory."""


class AutocorrelationWarning(MisfitWarning):
    """The residuals are predictable, so d stands in for short memory or a trend."""


class HeteroskedasticityWarning(MisfitWarning):
    """The variance changes over time, so the standard errors are too small."""

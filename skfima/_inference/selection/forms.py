"""The seasonal forms that `AutoARFIMA` and `BayesianARFIMA` weigh, and their periods."""

from collections.abc import Mapping

from skfima._inference.data import RegressionData
from skfima._inference.selection.harmonics import has_seasonal_correlation
from skfima._limits import MAX_PERIOD, MAX_SEARCH_PERIOD
from skfima._model.mean import MeanTerms, waves_of
from skfima._model.specification import SeasonalOrder

LATEST = 4_032
"""Long lags are estimated from at most this many of the latest rows: six weeks of quarter-hours."""

_DAY = 24

Form = tuple[SeasonalOrder, ...]


def long_periods(counts: Mapping[float, int | None]) -> tuple[int, ...]:
    """The periods of a day and a week, or their like, among those whose harmonics are not given.

    They are two whole periods of which one divides the other. A lone one counts if it is a multiple
    of 24, as a day of half-hours is. The weeks or the days of a year are smooth, and do not.
    """
    whole = sorted(
        p for p in counts if isinstance(p, int) and p <= MAX_PERIOD and counts[p] is None
    )
    pairs = [
        (short, long) for short in whole for long in whole if long % short == 0 and long > short
    ]
    lone = [(period,) for period in whole if period > MAX_SEARCH_PERIOD and period % _DAY == 0]
    return next(iter(pairs + lone), ())


def short_periods(counts: Mapping[float, int | None]) -> list[int]:
    """The whole periods, longest first, that are short enough for a search of seasonal orders."""
    whole = (period for period in counts if isinstance(period, int))
    return sorted((period for period in whole if period <= MAX_SEARCH_PERIOD), reverse=True)


def searched_periods(counts: Mapping[float, int | None]) -> set[int]:
    """All the periods for which seasonal lags may be tried."""
    return {*long_periods(counts), *short_periods(counts)}


def long_forms(data: RegressionData, periods: tuple[int, ...]) -> list[Form]:
    """The forms for those of the `long_periods` that the series is long enough for.

    Each form differences one period, and lets the other's pattern persist from cycle to cycle.
    """
    usable = [s for s in periods if data.n_observed >= 2 * s + 20 and data.has_seasons_in_step(s)]
    if len(usable) == 1 and usable[0] <= MAX_SEARCH_PERIOD:
        return []
    return [tuple((1, int(s == differenced), 1, s) for s in usable) for differenced in usable]


def seasonal_forms(data: RegressionData, counts: Mapping[float, int | None]) -> list[Form]:
    """The `long_forms` of these periods, if the series repeats itself at one of them."""
    if not (periods := long_periods(counts)) or data.differenced(0).is_exact:
        return []
    # Another cycle would pass for a repetition, so its first harmonics are taken off.
    others = [period for period in counts if period not in periods and period < LATEST]
    waves = tuple(wave for period in others for wave in waves_of(period, min(int(period // 2), 2)))
    recent = latest(data).with_terms(MeanTerms(data.mean.trend, waves))
    forms = long_forms(recent, periods)
    repeats = forms and any(has_seasonal_correlation(recent, s) for *_, s in forms[0])
    return forms if repeats else []


def latest(data: RegressionData) -> RegressionData:
    """The series, or its `LATEST` rows up to the last observed one."""
    stop = data.differenced(0).span.stop
    return data.rows(stop - LATEST, stop) if stop > LATEST else data

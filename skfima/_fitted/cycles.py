"""Strong cycles that the index does not imply, for the methods that choose their own seasons."""

import numpy as np

from skfima._fitted.checks.residuals import DECISIVE
from skfima._fitted.checks.review import Review
from skfima._fitted.checks.seasonality import Cycle, is_steady, strongest_cycle
from skfima._inference.selection.forms import LATEST, searched_periods
from skfima._input.seasons import SeasonRequest
from skfima._limits import MAX_PERIOD, MAX_SEARCH_PERIOD
from skfima._model.filters import lagged_products
from skfima._typing import Array

_FEWEST = 30
# A series repeats at a lag if the correlation of its changes is at least this.
_REPEATS = 0.5
# Two frequencies are one if they differ by less than this many cycles over the whole series.
_SAME = 0.5


def seasons_of_series(y: Array, seasons: SeasonRequest) -> SeasonRequest:
    """The seasons with the cycle that dominates y, which would mislead a first fit without it."""
    x = np.diff(y[-LATEST:])
    if np.sum(~np.isnan(x)) < _FEWEST or not np.nanstd(x) > 0:
        return seasons
    x = (x - np.nanmean(x)) / np.nanstd(x)
    lagged = searched_periods(seasons.counts)
    if periods := _repeating_periods(x, lagged):
        others = [period for period in seasons.counts if period not in lagged]
        return seasons._replace(counts=dict.fromkeys([*others, *periods]))
    return _with_cycle(seasons, strongest_cycle(x, (), is_white=False), x) or seasons


def seasons_of_fit(review: Review) -> SeasonRequest | None:
    """The fit's seasons with a cycle that it leaves in its residuals, if it leaves one."""
    if not review.is_possible:
        return None
    return _with_cycle(review.seasons, review.cycle, review.result.residuals)


def _with_cycle(seasons: SeasonRequest, cycle: Cycle, x: Array) -> SeasonRequest | None:
    """The seasons with this cycle of x, if it is strong, steady and no harmonic of theirs."""
    if cycle.pvalue >= DECISIVE or cycle.is_moving or 2 * cycle.period > len(x):
        return None
    for period in seasons.counts:
        harmonic = cycle.harmonic / cycle.period * period
        if abs(harmonic - round(harmonic)) * len(x) / period < _SAME:
            return None
    wider = seasons._replace(counts={**seasons.counts, cycle.period: None})
    return wider if is_steady(x, cycle) else None


def _repeating_periods(x: Array, known: set[int]) -> tuple[int, ...]:
    """The period at which x repeats, if it does so twice as closely as at any of the ``known``.

    An hourly record that leaves out an hour of each day is such a series. It has to keep in step
    from start to end, or its period is not whole. Where the period is several days, the result is
    the day and the week.
    """
    n, lags = len(x), np.arange(len(x) // 2 + 1)
    misses = 1 - lagged_products(np.nan_to_num(x), n // 2) / (n - lags) * n / np.nansum(x * x)
    tried = np.arange(max((misses > 1).argmax(), 2), min(n // 4, MAX_PERIOD) + 1)
    if not len(tried := tried[misses[tried] <= np.minimum(misses[tried - 1], misses[tried + 1])]):
        return ()
    # A multiple of the period may do a little better by chance.
    period = int(tried[(misses[tried] <= 2 * max(misses[tried].min(), 0) + 0.02).argmax()])
    rival = min([1 - _REPEATS, *(misses[lag] for lag in known if lag < len(misses))])
    is_closer = misses[period] < rival / 2 and all(period % lag for lag in known)
    if not (is_closer and misses[::period][-1] < 1 - _REPEATS and searched_periods({period: None})):
        return ()
    days = [int(lag) for lag in tried if period % lag == 0 and lag < period and misses[lag] < 1]
    if period <= MAX_SEARCH_PERIOD or not days:
        return (period,)
    day = min(days, key=misses.__getitem__)
    return day, 7 * day

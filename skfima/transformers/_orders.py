"""The order of differencing of a column, and the level that is taken from it first."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from skfima._inference.batch.block import Block
from skfima._inference.semiparametric.exact_local import exact_local_whittle
from skfima._inference.semiparametric.reading import read_data
from skfima._inference.semiparametric.spectral import LOCAL_WHITTLE_BANDWIDTH
from skfima._input.parameters import check_choice, check_real
from skfima._limits import MAX_FILTER_D
from skfima._model.truncated_filter import TruncatedFilter
from skfima._solvers.algebra import triangle_of
from skfima._typing import Array
from skfima._warnings import PendingWarning
from skfima.exceptions import Remedy, TransientWarning

_HIGHEST_ADF = 3


class Choice(NamedTuple):
    filter: TruncatedFilter
    centre: float
    warnings: list[PendingWarning]


def choose(d: Any, center: Any, plain: TruncatedFilter, column: Array, name: Any) -> Choice:
    """Choose the filter and the centre of one column from its training values.

    ``plain`` is a filter that has the window and the tempering.
    """
    if center is not None:
        check_choice("center, if it is not None,", center, ("auto", "first", "mean"))
    if not len(seen := column[~np.isnan(column)]):
        raise ValueError(f"Column {name!r} has only missing values (NaN). Drop it.")
    centres = {None: 0.0, "auto": 0.0, "first": float(seen[0]), "mean": float(seen.mean())}
    if not isinstance(d, str):
        given = dataclasses.replace(plain, d=check_real("d", d, -MAX_FILTER_D, MAX_FILTER_D))
        return Choice(given, centres[center], _transient(given, seen, name) * (center == "auto"))

    check_choice("d, if it is not a number,", d, ("auto", "adf", "stationary"))
    try:
        data = read_data(column, f"d={d!r}")
        found = exact_local_whittle(Block.of(data), LOCAL_WHITTLE_BANDWIDTH)[0]
        if center == "auto":
            center = "mean" if found.d < 0.5 else "first"
        if d == "adf":
            return Choice(_first_to_reject(plain, data.y - centres[center]), centres[center], [])
    except ValueError as error:
        raise ValueError(f"Cannot estimate d for column {name!r}; give it a d. {error}") from error
    enough = max(0.0, math.ceil(100 * (found.d - 0.5 + 2 * found.stderr)) / 100)
    warnings = [
        w._replace(fact=f"Column {name!r}: {w.fact}", remedies=(Remedy("give this column its d"),))
        for w in found.warnings
    ]
    chosen = dataclasses.replace(plain, d=found.d if d == "auto" else enough)
    return Choice(chosen, centres[center], warnings)


def dickey_fuller(x: Array) -> tuple[float, float]:
    """Dickey and Fuller's (1979) t, with a constant and one lag; and its 5% point.

    That point is MacKinnon's (2010) response surface.
    """
    changes, n = np.diff(x), len(x) - 2
    triangle = triangle_of(np.array([np.ones(n), changes[:-1], x[1:-1] - x.mean(), changes[1:]]))
    effect = np.sign(triangle[2, 2]) * triangle[2, 3]
    statistic = effect / (abs(triangle[3, 3]) / math.sqrt(n - 3) + 1e-300)
    return float(statistic), -2.86154 - 2.8903 / n - 4.234 / n**2 - 40.04 / n**3


def _first_to_reject(plain: TruncatedFilter, x: Array) -> TruncatedFilter:
    """The filter with the lowest d, in steps of 0.01, whose output rejects a unit root.

    Each step is tried in turn, since the statistic need not fall steadily.
    """
    for step in range(100 * _HIGHEST_ADF + 1):
        candidate = dataclasses.replace(plain, d=step / 100)
        statistic, critical = dickey_fuller(candidate.apply(x))
        if statistic < critical:
            return candidate
    raise ValueError(f"No d up to {_HIGHEST_ADF} rejects a unit root, with {len(x):,} values.")


def _transient(given: TruncatedFilter, x: Array, name: Any) -> list[PendingWarning]:
    """A warning if most of the output is the filter's response to the series' first value.

    The filter starts from zero, so it sees that value as a step.
    """
    transient = given.apply(np.full(len(x), x[0]))
    if not given.d or transient.var() <= given.apply(x - x[0]).var() or not np.ptp(x):
        return []
    look = "a trend that dies away" if given.d % 1 else "a leap in the first rows"
    message = (
        f"Column {name!r} starts at {x[0]:g}, far from zero, so the filter's start-up from there "
        f"is most of its output, and looks like {look}. Pass center='first', "
        "or center=None to keep it."
    )
    return [PendingWarning(TransientWarning, message)]

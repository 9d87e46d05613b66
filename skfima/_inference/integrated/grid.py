"""The integral over d alone, by a rule whose nodes depend only on the length of the series.

Many series can therefore share the whitening at each node. The rule is the midpoint rule in the
angle whose sine is d's place in its range, which is smooth even where the likelihood or a variance
has a square-root singularity at the limit of d.
"""

import math
from collections.abc import Callable

import numpy as np

from skfima._solvers.regression import Coefficients
from skfima._typing import Array

# This many nodes for each square root of the length lie 1.35 standard errors of d apart, which
# integrates a normal density to five digits.
_PER_ROOT, _FEWEST = 3.0, 24
# The nodes stop where the log-likelihood has fallen this far, which leaves out a weight of 1e-7.
_NEGLIGIBLE = 16.0

Evaluate = Callable[[float, Array], Coefficients]
"""From a value of d, and the positions of some series, to the regression of each."""


def integrate_d(
    evaluate: Evaluate, guesses: Array, d_range: tuple[float, float], n_obs: int
) -> tuple[Array, Array, Coefficients]:
    """Return the nodes, their log weights and the regressions there, as ``[series, node]``.

    Each series visits the nodes to either side of its guess at d, until its likelihood is
    negligible. One that visits fewer than the others is padded with weights of zero.
    """
    (low, high), count = d_range, max(math.ceil(_PER_ROOT * math.sqrt(n_obs)), _FEWEST)
    angles = math.pi * ((np.arange(count) + 0.5) / count - 0.5)
    nodes = low + (high - low) * (1 + np.sin(angles)) / 2
    starts = np.searchsorted((nodes[1:] + nodes[:-1]) / 2, guesses)
    top, visits = np.full(len(guesses), -np.inf), []
    for step, firsts in ((1, starts), (-1, starts - 1)):
        is_live = np.zeros(len(guesses), bool)
        for node in range(count)[::step]:
            is_live |= firsts == node
            if len(rows := np.flatnonzero(is_live)):
                visits.append((node, rows, found := evaluate(float(nodes[node]), rows)))
                top[rows] = np.fmax(top[rows], found.loglik)
                is_live[rows] = ~(found.loglik < top[rows] - _NEGLIGIBLE)
    visited, fits = _by_series(visits, len(guesses))
    return nodes[visited], fits.loglik + np.log(np.cos(angles[visited])), fits


def _by_series(
    visits: list[tuple[int, Array, Coefficients]], n_series: int
) -> tuple[Array, Coefficients]:
    """Arrange the visits as ``[series, visit]``. The padding repeats a series' first visit."""
    nodes = np.concatenate([np.full(len(rows), node) for node, rows, _ in visits])
    series = np.concatenate([rows for _, rows, _ in visits])
    counts = np.bincount(series, minlength=n_series)[:, None]
    is_own = np.arange(counts.max()) < counts
    places = counts.cumsum()[:, None] - counts + np.arange(counts.max()) * is_own
    at = np.argsort(series, kind="stable")[places]
    fits = Coefficients.joined([found for *_, found in visits]).at(at)
    return nodes[at], fits._replace(loglik=np.where(is_own, fits.loglik, -np.inf))

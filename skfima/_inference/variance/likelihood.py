"""The joint likelihood of the process, the law of its errors, and the mean."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skfima._inference.search.maximiser import LocalMaximum, Patience, climb
from skfima._inference.variance.errors import OneStepErrors
from skfima._model.process import Process
from skfima._model.shocks.law import Shocks
from skfima._model.space import Space
from skfima._typing import Array

_PATIENCE = Patience(tolerance=1e-5, max_steps=300, first_move=0.2)
# A score is a difference quotient over this share of its coordinate, or of _SMALL if that is more.
_STEP, _SMALL = 1e-6, 1e-3


class RowTerms(NamedTuple):
    """What the likelihood holds at one point, for each row that has a density."""

    log_densities: Array
    variances: Array
    total: float


class JointLikelihood:
    """The likelihood over a box, whose points hold the noise's, the shocks' and the mean's parts.

    Without a ``space``, the process is held at that of the ``errors``. Unless ``shifts_mean``, the
    mean is held at theirs; and unless ``moves_shocks``, the shocks are held as they are given.
    """

    def __init__(
        self,
        errors: OneStepErrors,
        shocks: Shocks,
        space: Space | None = None,
        *,
        shifts_mean: bool = False,
        moves_shocks: bool = True,
        restricted: bool = False,
    ) -> None:
        self.errors, self.space, self._shocks, self._restricted = errors, space, shocks, restricted
        self._waves = shocks.season.columns(np.arange(len(errors.data.y)), errors.data.clock)
        box = [
            *(zip(space.lower, space.upper, strict=True) if space else ()),
            *shocks.box * moves_shocks,
            *[(-np.inf, np.inf)] * (errors.n_shifts * shifts_mean),
        ]
        self.lower, self.upper = np.reshape(box, (-1, 2)).T
        self.of_noise = slice(0, space.size if space else 0)
        self.of_mean = slice(len(box) - errors.n_shifts * shifts_mean, len(box))
        self.of_shocks = slice(self.of_noise.stop, self.of_mean.start)

    def locate(self, process: Process, shocks: Shocks) -> Array:
        """The point of this process and these shocks, with the mean unshifted."""
        point = np.zeros(len(self.lower))
        if self.space:
            point[self.of_noise] = self.space.locate(process)
        if len(point[self.of_shocks]):
            point[self.of_shocks] = shocks.point
        return np.clip(point, self.lower, self.upper)

    def process(self, point: Array) -> Process:
        return self.space.process(point[self.of_noise]) if self.space else self.errors.process

    def shocks(self, point: Array) -> Shocks:
        own = point[self.of_shocks].tolist()
        return self._shocks.at(own) if own else self._shocks

    def shift(self, point: Array) -> Array:
        return point[self.of_mean] if len(point[self.of_mean]) else np.zeros(self.errors.n_shifts)

    def rows(self, points: Array) -> Iterator[tuple[int, RowTerms]]:
        """Yield the index and the `RowTerms` of each point that has a likelihood.

        The points that share a process share one whitening.
        """
        groups: dict[bytes, dict[bytes, list[int]]] = defaultdict(lambda: defaultdict(list))
        for i, point in enumerate(points):
            groups[point[self.of_noise].tobytes()][point[self.of_mean].tobytes()].append(i)
        for by_mean in groups.values():
            firsts = [points[members[0]] for members in by_mean.values()]
            if self.space and not self.space.admits(firsts[0][None, self.of_noise])[0]:
                continue
            shifts = np.array([self.shift(point) for point in firsts])
            try:
                white = self.errors.whiten(self.process(firsts[0]), shifts, self._restricted)
            except np.linalg.LinAlgError:
                continue
            for e, members in zip(white.errors, by_mean.values(), strict=True):
                for i in members:
                    yield i, self._rows(self.shocks(points[i]), e, *white[1:])

    def _rows(self, shocks: Shocks, e: Array, log_scales: Array, directions: Array) -> RowTerms:
        factors, seen = shocks.season.factors(self._waves), self.errors.seen
        variances = shocks.variances(e, factors, shocks.start_for(e, factors))
        log_densities = (shocks.log_densities(e, variances) - log_scales)[seen]
        total = log_densities.sum() + self.errors.offset
        if self._restricted:
            total += self.errors.restriction(directions, variances)
        return RowTerms(log_densities, variances[seen], total)

    def __call__(self, points: Array) -> Array:
        """The log-likelihood at each point, on the scale of y; minus infinity where it has none."""
        self.errors.data.count_evaluations(len(points))
        values = np.full(len(points), -np.inf)
        with np.errstate(all="ignore"):
            for i, rows in self.rows(points):
                values[i] = rows.total
        return np.where(np.isfinite(values), values, -np.inf)

    def slopes(self, point: Array) -> tuple[Array, Array, Array]:
        """Return the variances, and the derivatives of the log densities and the log variances.

        The derivatives are arrays ``[coordinate, row]``.
        """
        steps = _STEP * np.maximum(np.abs(point), _SMALL)
        steps[self.of_noise] = steps[self.of_mean] = _STEP
        steps = np.where(point + steps > self.upper, -steps, steps)
        slopes = np.zeros((2, len(point), self.errors.sample.n_obs))
        around = self.rows(np.vstack([point, point + np.diag(steps)]))
        _, (log_densities, variances, _) = next(around)
        for i, moved in around:
            slopes[0, i - 1] = (moved.log_densities - log_densities) / steps[i - 1]
            slopes[1, i - 1] = np.log(moved.variances / variances) / steps[i - 1]
        return variances, slopes[0], slopes[1]

    def whitened_directions(self, point: Array) -> Array:
        """The fall of each row's error for a unit shift of the mean, as ``[coordinate, row]``."""
        white = self.errors.whiten(self.process(point), self.shift(point)[None], True)
        return white.directions[:, self.errors.seen]

    def mean_information(self, point: Array, variances: Array, log_slopes: Array) -> Array:
        """Fisher's information about the shift of the mean, given each row's past (Engle 1982)."""
        location, spread = self.shocks(point).tails.information
        direct, indirect = self.whitened_directions(point), log_slopes[self.of_mean]
        return location * (direct / variances) @ direct.T + spread * indirect @ indirect.T

    def maximise(self, point: Array, patience: Patience = _PATIENCE) -> LocalMaximum:
        """Climb from a point. The first guess at the information is the scores' outer product.

        That is Berndt, Hall, Hall and Hausman's (1974). The mean takes Fisher's instead, since the
        score of a regressor that marks one row is zero at the maximum.
        """
        if not len(point):
            return LocalMaximum(point, float(self(point[None])[0]), np.empty((0, 0)))
        variances, scores, log_slopes = self.slopes(point)
        scores[self.of_mean] = 0.0
        guess = scores @ scores.T + np.eye(len(point))
        if len(point[self.of_mean]):
            guess[self.of_mean, self.of_mean] = self.mean_information(point, variances, log_slopes)
        return climb(self, [LocalMaximum(point, -np.inf, guess)], self, patience)[0]

"""The law of the errors, chosen by BIC on the errors of the fit with a constant variance."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfima._inference.estimate import Estimate
from skfima._inference.search.maximiser import Patience
from skfima._inference.variance.errors import OneStepErrors
from skfima._inference.variance.likelihood import JointLikelihood
from skfima._model.mean import Wave, waves_of
from skfima._model.shocks.law import DYNAMICS, TAILS, Shocks
from skfima._solvers.algebra import orthogonalise
from skfima._typing import Array

VALUES_PER_PARAMETER = 10
"""The law of the errors needs this many values for each of its parameters."""

_ROUGHLY = Patience(tolerance=1e-2, max_steps=100, first_move=0.2)  # this is enough to rank models
_ATOM = 0.25  # a value that fills a larger share of the rows is an atom
_LOOK_AHEAD = 6  # the harmonics of a period that are tried at a time


@dataclass(frozen=True)
class ShockRequest:
    """The checked ``variance`` and ``dist``: the options for each part, the simplest first."""

    dynamics: tuple[str, ...] = ("",)
    is_seasonal: tuple[bool, ...] = (False,)
    tails: tuple[str, ...] = ("normal",)
    fewest_to_choose: int = 0
    """With fewer observed values than this, each part takes its first option."""

    @property
    def is_plain(self) -> bool:
        """Whether it allows nothing but normal errors of a constant variance."""
        return dataclasses.replace(self, fewest_to_choose=0) == ShockRequest()

    def for_length(self, n_observed: int) -> "ShockRequest":
        if n_observed >= self.fewest_to_choose:
            return self
        return ShockRequest(self.dynamics[:1], self.is_seasonal[:1], self.tails[:1])

    def safe_for(self, y: Array, estimate: Estimate) -> "ShockRequest":
        """The request with only the season left to choose, if a joint fit would meet `has_atom`."""
        if estimate.posterior is not None or not has_atom(y):
            return self
        return dataclasses.replace(self, dynamics=self.dynamics[:1], tails=self.tails[:1])


AUTOMATIC = ShockRequest(("", "garch"), (False, True), ("normal", "t"))


class ScoredLaw(NamedTuple):
    bic: float
    shocks: Shocks


def has_atom(y: Array) -> bool:
    """Whether one value fills many rows, as zero does in daily rainfall.

    A joint fit can put its mean on that value. The likelihood of t errors, or of a recursion, then
    rises without limit as the variance falls.
    """
    counts = np.unique(y[~np.isnan(y)], return_counts=True)[1]
    return bool(counts.max() > _ATOM * counts.sum())


def choose_shocks(errors: OneStepErrors, request: ShockRequest, periods: Sequence[float]) -> Shocks:
    """Return the best of the laws that were asked for, fitted to these errors.

    The harmonics are added in rounds. A score test proposes them, and the likelihood decides.
    """
    n = errors.sample.n_obs
    forms = [
        Shocks(DYNAMICS[dynamics](), tails=TAILS[tails]())
        for dynamics, tails in itertools.product(request.dynamics, request.tails)
    ]
    is_demanded = request.is_seasonal[0]
    _require_enough(forms[0], n, periods if is_demanded else None)
    fits = [fitted(errors, form) for form in forms if _has_room(form, n, 2 * is_demanded)]
    best = min(fits, key=lambda fit: fit.bic)
    while any(request.is_seasonal):
        needs_waves = is_demanded and not best.shocks.season.waves
        if not (waves := _promising_waves(errors, best.shocks, periods, needs_waves)):
            break
        wider = [_with_waves(fit.shocks, waves) for fit in fits]
        fits = [fitted(errors, each, each) for each in wider if _has_room(each, n)]
        if (leader := min(fits, key=lambda fit: fit.bic)).bic >= best.bic and not needs_waves:
            break
        best = leader
    return best.shocks


def fitted(errors: OneStepErrors, form: Shocks, *starts: Shocks) -> ScoredLaw:
    """Fit a law of this form to the errors, from the best of its own starts and those given."""
    likelihood = JointLikelihood(errors, form)
    own = [dataclasses.replace(form, dynamics=each) for each in form.dynamics.starts()]
    points = np.array([likelihood.locate(errors.process, each) for each in (*starts, *own)])
    best = likelihood.maximise(points[likelihood(points).argmax()], _ROUGHLY)
    bic = len(best.point) * math.log(errors.sample.n_obs) - 2 * best.value
    return ScoredLaw(bic, likelihood.shocks(best.point))


def _has_room(shocks: Shocks, n: int, n_more: int = 0) -> bool:
    count = shocks.n_extra + n_more
    return not count or VALUES_PER_PARAMETER * (count + 1) <= n


def _require_enough(form: Shocks, n: int, periods: Sequence[float] | None) -> None:
    """Refuse a series that lacks the values, or any ``periods`` that the simplest law needs."""
    if periods is not None and not periods:
        raise ValueError(
            "variance='seasonal' needs a period, and neither seasons, seasonal_order nor the index "
            "gives one. Pass it in seasons, such as seasons=12, or seasons={12: 0} to leave the "
            "mean without a cycle. An index gives only the cycles that it covers twice."
        )
    if not _has_room(form, n, n_waves := 2 * (periods is not None)):
        needed = VALUES_PER_PARAMETER * (form.n_extra + n_waves + 1)
        raise ValueError(
            f"The series is too short for this variance and dist: it has {n} one-step error(s), "
            f"and they need at least {needed}. Use a longer series, or pass 'auto' for both, which "
            "leaves out what the series is too short for."
        )


def _with_waves(shocks: Shocks, waves: tuple[Wave, ...]) -> Shocks:
    return dataclasses.replace(shocks, season=shocks.season.with_waves(waves))


def _promising_waves(
    errors: OneStepErrors, shocks: Shocks, periods: Sequence[float], needs_waves: bool
) -> tuple[Wave, ...]:
    """The next harmonics of the period for which a score statistic lowers BIC the most.

    The statistic is Koenker's (1981), which holds under any tails. There are no harmonics if
    none would lower BIC, unless the caller ``needs_waves``.
    """
    n = errors.sample.n_obs
    options: dict[tuple[Wave, ...], float] = {(): math.inf if needs_waves else 0.0}
    for period in periods:
        known = shocks.season.harmonics.get(period, 0)
        most = min(known + _LOOK_AHEAD, int(period // 2))
        if not (waves := tuple(wave for wave in waves_of(period, most) if wave.harmonic > known)):
            continue
        likelihood = JointLikelihood(errors, wider := _with_waves(shocks, waves))
        variances, _, slopes = likelihood.slopes(likelihood.locate(errors.process, wider))
        z = errors.unshifted[errors.seen] / np.sqrt(variances)
        scores = z * shocks.tails.score(z) - 1  # twice each row's score for its log variance
        new = [len(shocks.dynamics.values) + wider.season.waves.index(wave) for wave in waves]
        slopes = np.vstack([np.delete(slopes, new, axis=0), slopes[new]])
        # A wave that the others explain, as a week's seventh harmonic is a day's first, is dropped.
        is_own = orthogonalise(slopes, 1e-3 * np.linalg.norm(slopes, axis=1))[1][-len(new) :]
        waves, slopes = tuple(itertools.compress(waves, is_own)), slopes[-len(new) :][is_own]
        gains = (slopes @ scores) ** 2 / np.vecdot(slopes, slopes) / np.mean(scores**2)
        changes = np.cumsum(math.log(n) - gains)
        for count in {wave.harmonic: count for count, wave in enumerate(waves, 1)}.values():
            if _has_room(shocks, n, count):
                options[waves[:count]] = changes[count - 1]
    return min(options, key=options.__getitem__)

"""The method of `BayesianARFIMA`: which models there are, and the estimate that stands for them."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax
from tqdm.auto import tqdm

from skfima._inference.bayes.lagged import lagged_posterior
from skfima._inference.bayes.likelihood import SharedLikelihood
from skfima._inference.bayes.models import AUTO_POWERS, SEASON_PRIOR, LaggedStructure, Structure
from skfima._inference.bayes.posterior import Posterior, quantiles
from skfima._inference.bayes.sampler import sample_posterior
from skfima._inference.data import RegressionData
from skfima._inference.degenerate import MIN_LENGTH
from skfima._inference.estimate import Estimate, MethodKind, with_sigma2
from skfima._inference.methods import Method
from skfima._inference.selection.forms import (
    Form,
    latest,
    long_forms,
    long_periods,
    seasonal_forms,
    short_periods,
)
from skfima._inference.selection.harmonics import less_harmonics, with_harmonics
from skfima._input.parameters import spawning_generator
from skfima._input.seasons import SeasonRequest
from skfima._model.mean import MeanTerms, Wave
from skfima._model.polynomials import from_partials, to_partials
from skfima._model.scales import BoxCox
from skfima._solvers.differenced import DifferencedData
from skfima._typing import Array, RandomState
from skfima._warnings import Caller, PendingWarning, passing, raising
from skfima.exceptions import PerfectFitWarning, Remedy

ORDERS = ((0, 0), (1, 0), (0, 1), (1, 1))
MOST_DRAWS = 1 << 20
# This many draws are enough for the check of outliers, which needs only d and one forecast.
_ROUGH_DRAWS = 1_024
# These orders are advised where the residuals are correlated.
_WIDER_ORDERS = ((2, 0), (2, 1), (4, 0))
# All the models predict at least this many values more than there are regressors.
_FEWEST_LATER = 4
# Beyond this many values the posterior is narrow and each draw is dear, so the draws fall in
# proportion to the length, down to this share of them. The rest are kept for a hard posterior.
_LONG, _LEAST_SHARE = 500, 0.25
_STAND_INS = 6
# Beside long seasonal lags, this one order takes the place of the default ones, which it nests.
_LAGGED_ORDER = (3, 1)

Scales = Mapping[float | None, RegressionData]
"""The series under each Box-Cox power that is averaged over."""


@dataclass(frozen=True)
class BayesianMethod(Method):
    orders: Sequence[tuple[int, int]]
    trends: Sequence[str]
    d_prior: tuple[float, float]
    n_draws: int
    random_state: RandomState
    verbose: bool
    power: float | None = None
    """The Box-Cox power of the scale that the data are on, or None for their levels."""
    averages_scales: bool = False
    """Whether levels that are positive are averaged with their `AUTO_POWERS`."""

    @property
    def kind(self) -> MethodKind:
        return MethodKind.POSTERIOR

    @property
    def handles_gaps(self) -> bool:
        return True

    @property
    def accepts_constant(self) -> bool:
        return True

    @property
    def shows_progress(self) -> bool:
        return True

    @property
    def searches_seasonal_orders(self) -> bool:
        return True

    def more_terms(self, estimate: Estimate) -> tuple[Remedy, ...]:
        wider = [*self.orders, *(order for order in _WIDER_ORDERS if order not in self.orders)]
        return passing(orders=wider), Remedy("give what drives the series as regressors")

    def for_check(self, estimate: Estimate) -> Method:
        """Return the method for the check of outliers: silent, rough, and on the data's scale."""
        rough = dataclasses.replace(self, verbose=False, averages_scales=False)
        if estimate.posterior and (estimate.n_observed or 0) > _LONG:  # its orders are settled
            best = estimate.posterior.best
            orders = [(best.structure.p, best.structure.q)]
            rough = dataclasses.replace(rough, orders=orders, trends=[best.trend])
        return dataclasses.replace(rough, n_draws=min(self.n_draws, _ROUGH_DRAWS))

    def estimate(self, data: RegressionData) -> Estimate:
        return self.fit(data, SeasonRequest({}), Caller())

    def fit(self, data: RegressionData, seasons: SeasonRequest, caller: Caller) -> Estimate:
        """Sample the posterior, and return the estimate that stands for it.

        Unlike the other methods, it chooses its own seasonal forms and can handle a perfect fit.
        """
        scales = self._scales(data)
        last = list(scales.values())[-1]
        forms = seasonal_forms(last, seasons.counts)
        estimate = self._lagged(scales, seasons, forms) if forms else self._plain(scales, seasons)
        assert estimate.posterior is not None
        best = scales[estimate.posterior.best.power].with_terms(estimate.mean)
        if DifferencedData(best.y, best.design, *estimate.process.differences).is_exact:
            message = (
                "y is constant, or exactly its trend, season and regressors. The forecasts "
                "continue it with no doubt, and d is no more than its prior."
            )
            warnings: tuple[PendingWarning, ...] = (PendingWarning(PerfectFitWarning, message),)
        else:
            more = raising(n_draws=min(4 * self.n_draws, MOST_DRAWS))
            warnings = estimate.posterior.warnings(caller.offer([more, Remedy("use lower orders")]))
        return dataclasses.replace(estimate, warnings=warnings)

    def _scales(self, data: RegressionData) -> Scales:
        scales = {self.power: data}
        if self.averages_scales and 0 < np.nanmin(data.y) < (highest := np.nanmax(data.y)):
            for scale in map(BoxCox, AUTO_POWERS):
                if scale.resolves(highest):
                    y, jacobian = scale.forward(data.y), scale.log_jacobian(data.y)
                    scales[scale.power] = RegressionData(
                        y, data.design, data.mean, (), jacobian, data.clock
                    )
        return scales

    def periods_for(self, data: RegressionData, seasons: SeasonRequest) -> tuple[int, ...]:
        if forms := seasonal_forms(data, seasons.counts):
            return tuple(period for *_, period in forms[0])
        return (period,) if (period := self._short_period(data, seasons)) else ()

    def _short_period(self, data: RegressionData, seasons: SeasonRequest) -> int:
        """The one short, whole period that gets seasonal forms in place of harmonics, or 0."""
        counts = seasons.counts
        if len(short := short_periods(counts)) != 1 or counts[period := short[0]] is not None:
            return 0
        if long_forms(data, long_periods(counts)):  # the series has shown no need of lags
            return 0
        return period if data.n_observed < 2 * period or data.has_seasons_in_step(period) else 0

    @contextlib.contextmanager
    def _sampling(
        self, n_draws: int
    ) -> Iterator[tuple[np.random.Generator, Callable[[int], object]]]:
        with tqdm(total=n_draws, unit=" draws", disable=not self.verbose) as bar:
            yield spawning_generator(self.random_state), bar.update

    def _lagged(self, scales: Scales, seasons: SeasonRequest, forms: list[Form]) -> Estimate:
        """The estimate over forms with long seasonal lags, which other periods' harmonics join."""
        data, periods = list(scales.values())[-1], [period for *_, period in forms[0]]
        fullest = _mean_beside(data, seasons, periods)
        mean = fullest.without_periods(periods)
        own = tuple(wave for wave in fullest.waves if wave.period in periods)
        recent = {
            power: latest(less_harmonics(each.with_terms(fullest), own).with_terms(data.mean))
            for power, each in scales.items()
        }
        orders = [_LAGGED_ORDER] if tuple(self.orders) == ORDERS else self.orders
        structures = [LaggedStructure.of(p, q, form) for p, q in orders for form in forms]
        with self._sampling(self.n_draws) as (rng, progress):
            found = lagged_posterior(
                recent, structures, self.trends, self.d_prior, self.n_draws, rng, progress
            )
        estimate = summary_of(found, mean.waves, data.n_observed)
        n_latest = next(iter(recent.values())).n_observed
        return dataclasses.replace(
            estimate, n_latest=n_latest if n_latest < data.n_observed else None
        )

    def _plain(self, scales: Scales, seasons: SeasonRequest) -> Estimate:
        """The estimate over the orders and the forms of one short period, by exact sampling."""
        data, period = list(scales.values())[-1], 0
        if short := self._short_period(data, seasons):
            spare = data.n_observed - short - 1 - len(data.regressors)
            has_room = data.n_observed >= 2 * short and spare >= _FEWEST_LATER
            period = short if has_room and not _varies_only_at_first(scales, short) else 0
        fullest = _mean_beside(data, seasons, [short] * bool(short))
        waves, n_first = fullest.without_periods([short]).waves, max(period + 1, 2)
        needed = max(MIN_LENGTH, n_first + len(waves) + len(data.regressors) + _FEWEST_LATER)
        needed = max(needed, max(p for p, _ in self.orders) + 6)
        if data.n_observed < needed:
            raise ValueError(
                f"The series is too short: y has {data.n_observed} sample(s), and this model "
                f"needs at least {needed}. Use a longer series, or fewer terms and regressors."
            )
        n_draws, terms = self.n_draws, waves
        if data.n_observed > _LONG:
            own, terms = tuple(wave for wave in fullest.waves if wave not in waves), ()
            scales = {
                k: less_harmonics(each.with_terms(fullest), own) for k, each in scales.items()
            }
            n_draws = max(
                round(n_draws * max(_LONG / data.n_observed, _LEAST_SHARE)), min(n_draws, 512)
            )
        variants = {
            (trend, power): each.with_terms(MeanTerms(trend, terms))
            for power, each in scales.items()
            for trend in self.trends
        }
        forms = SEASON_PRIOR if period else {"none": 1.0}
        log_priors = {
            Structure(p, q, season, period * (season != "none")): np.full(
                len(variants), math.log(share)
            )
            for p, q in self.orders
            for season, share in forms.items()
        }
        likelihood = SharedLikelihood(variants, n_first)
        with self._sampling(n_draws) as (rng, progress):
            found = sample_posterior(
                likelihood, log_priors, self.d_prior, n_draws, rng, progress, self.n_draws - n_draws
            )
        return summary_of(found, waves, data.n_observed)


def _mean_beside(data: RegressionData, seasons: SeasonRequest, lagged: Sequence[int]) -> MeanTerms:
    """The mean with the harmonics of the other periods, if there are any beside the ``lagged``.

    While they are chosen, a few harmonics stand in for the lags, and the mean has those too.
    """
    if set(seasons.counts) <= set(lagged):
        return data.mean
    stand_ins: dict[float, int | None] = {period: min(period // 2, _STAND_INS) for period in lagged}
    return with_harmonics(data, seasons._replace(counts={**seasons.counts, **stand_ins})).mean


def _varies_only_at_first(scales: Scales, period: int) -> bool:
    """Whether all the noise lies in the first cycle, on which seasonal models are conditioned.

    The later values alone would then put the variance at zero.
    """
    for data in scales.values():
        later = data.rows(data.differenced(0).span.start + period, len(data.y))
        whole, rest = (DifferencedData(each.y, each.design, 2) for each in (data, later))
        if rest.is_exact and not whole.is_exact:
            return True
    return False


def medians(posterior: Posterior) -> Array:
    """The posterior medians of the most probable model's parameters.

    The AR and MA parts take the medians of their partial autocorrelations, which keeps them
    stationary and invertible.
    """
    (parameters, _, log_weights), structure = (
        posterior.samples[posterior.best],
        posterior.best.structure,
    )
    weights, parameters = softmax(log_weights), parameters.copy()
    parts = (
        (slice(1, 1 + structure.p), 1),
        (slice(1 + structure.p, 1 + structure.p + structure.q), -1),
    )
    for part, sign in parts:
        parameters[:, part] = to_partials(sign * parameters[:, part])
    middle = np.array([quantiles(column, weights, 0.5) for column in parameters.T])
    for part, sign in parts:
        middle[part] = sign * from_partials(middle[part])
    return middle


def median_variance(posterior: Posterior) -> float:
    """The posterior median of sigma2 in the most probable model."""
    _, variances, log_weights = posterior.samples[posterior.best]
    return float(quantiles(variances, softmax(log_weights), 0.5))


def summary_of(posterior: Posterior, waves: tuple[Wave, ...], n_observed: int) -> Estimate:
    """The most probable model, at its posterior medians."""
    structure, trend, _ = posterior.best
    parameters, _, log_weights = posterior.samples[posterior.best]
    spec, weights = structure.spec, softmax(log_weights)
    process = spec.process(structure.vectors(medians(posterior)[None])[0])
    sigma2, known = median_variance(posterior), np.arange(len(spec.held)) == 0
    spread = weights @ (parameters[:, 0] - weights @ parameters[:, 0]) ** 2
    return Estimate(
        spec,
        MeanTerms(trend, waves),
        process,
        sigma2,
        process.n_diffs,
        with_sigma2(np.diag(known * (spread + 1e-12)), known, sigma2, posterior.degrees),
        method=MethodKind.POSTERIOR,
        n_observed=n_observed,
        posterior=posterior,
    )

"""The method of `BayesianARFIMA`: which models there are, and the estimate that stands for them."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax
from tqdm.auto import tqdm

from skfima._inference.bayes.likelihood import SharedLikelihood
from skfima._inference.bayes.models import AUTO_POWERS, SEASON_PRIOR, Structure
from skfima._inference.bayes.posterior import Posterior, quantiles
from skfima._inference.bayes.sampler import sample_posterior
from skfima._inference.data import RegressionData
from skfima._inference.degenerate import MIN_LENGTH
from skfima._inference.estimate import Estimate, MethodKind, with_sigma2
from skfima._inference.methods import Method
from skfima._inference.selection.harmonics import with_harmonics
from skfima._input.parameters import spawning_generator
from skfima._input.seasons import SeasonRequest
from skfima._limits import MAX_SEARCH_PERIOD
from skfima._model.mean import MeanTerms, Wave
from skfima._model.polynomials import from_partials, to_partials
from skfima._model.scales import BoxCox
from skfima._solvers.differenced import DifferencedData
from skfima._typing import Array, RandomState
from skfima._warnings import Caller, PendingWarning, passing, raising
from skfima.exceptions import PerfectFitWarning, Remedy

MOST_DRAWS = 1 << 20
# This many draws are enough for the check of outliers, which needs only d and one forecast.
_ROUGH_DRAWS = 1_024
# These orders are advised where the residuals are correlated.
_WIDER_ORDERS = ((2, 0), (2, 1), (4, 0))
# All the models predict at least this many values more than there are regressors.
_FEWEST_LATER = 4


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

    def quietly(self) -> Method:
        """Return the method for the check of outliers: silent, rough, and on the data's scale."""
        n_draws = min(self.n_draws, _ROUGH_DRAWS)
        return dataclasses.replace(self, verbose=False, n_draws=n_draws, averages_scales=False)

    def estimate(self, data: RegressionData) -> Estimate:
        return self.fit(data, SeasonRequest({}), Caller())

    def fit(self, data: RegressionData, seasons: SeasonRequest, caller: Caller) -> Estimate:
        """Sample the posterior, and return the estimate that stands for it.

        Unlike the other methods, it chooses its own seasonal forms and can handle a perfect fit.
        """
        scales = self._scales(data)
        estimate = summary_of(*self.posterior(scales, seasons), data.n_observed)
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

    def _scales(self, data: RegressionData) -> dict[float | None, RegressionData]:
        """The series under each power that is averaged over."""
        scales = {self.power: data}
        if self.averages_scales and 0 < np.nanmin(data.y) < (highest := np.nanmax(data.y)):
            for scale in map(BoxCox, AUTO_POWERS):
                if scale.resolves(highest):
                    y, jacobian = scale.forward(data.y), scale.log_jacobian(data.y)
                    scales[scale.power] = RegressionData(
                        y, data.design, data.mean, 0, jacobian, data.clock
                    )
        return scales

    def period_for(self, data: RegressionData, seasons: SeasonRequest) -> int:
        """The one short, whole period that gets seasonal forms in place of harmonics, or 0."""
        (period, count), *others = seasons.counts.items() or [(0.0, 0)]
        if not isinstance(period, int) or period > MAX_SEARCH_PERIOD or count is not None or others:
            return 0
        return period if data.n_observed < 2 * period or data.has_seasons_in_step(period) else 0

    def posterior(
        self, scales: Mapping[float | None, RegressionData], seasons: SeasonRequest
    ) -> tuple[Posterior, tuple[Wave, ...]]:
        """Return the posterior, and the harmonics that all its models share.

        ``scales`` holds the series under each Box-Cox power.
        """
        data, period = list(scales.values())[-1], 0
        if longest := self.period_for(data, seasons):
            spare = data.n_observed - longest - 1 - len(data.regressors)
            has_room = data.n_observed >= 2 * longest and spare >= _FEWEST_LATER
            period = longest if has_room and not _varies_only_at_first(scales, longest) else 0
        else:
            data = with_harmonics(data, seasons)
        waves, n_first = data.mean.waves, max(period + 1, 2)
        needed = max(MIN_LENGTH, n_first + len(waves) + len(data.regressors) + _FEWEST_LATER)
        needed = max(needed, max(p for p, _ in self.orders) + 6)
        if data.n_observed < needed:
            raise ValueError(
                f"The series is too short: y has {data.n_observed} sample(s), and this model "
                f"needs at least {needed}. Use a longer series, or fewer terms and regressors."
            )
        variants = {
            (trend, power): each.with_terms(MeanTerms(trend, waves))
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
        likelihood, rng = SharedLikelihood(variants, n_first), spawning_generator(self.random_state)
        with tqdm(total=self.n_draws, unit=" draws", disable=not self.verbose) as bar:
            found = sample_posterior(
                likelihood, log_priors, self.d_prior, self.n_draws, rng, bar.update
            )
        return found, waves


def _varies_only_at_first(scales: Mapping[float | None, RegressionData], period: int) -> bool:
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

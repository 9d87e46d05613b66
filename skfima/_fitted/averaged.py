"""A fit that averages over a posterior. Its `Estimate` is that of the most probable model."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.linalg import block_diag
from scipy.special import softmax

from skfima._fitted.look_ahead import LONGEST, SPARE, LookAhead
from skfima._fitted.parameters import ParameterTable, parameter_table
from skfima._fitted.predictive import Normal, Predictive, StudentMixture
from skfima._fitted.result import FitResult
from skfima._fitted.training import Training, design_of
from skfima._fitted.variance_path import Outlook, VaryingLaw
from skfima._inference.bayes.method import median_variance, medians, summary_of
from skfima._inference.bayes.models import Model
from skfima._inference.bayes.posterior import Draw, Posterior, quantiles
from skfima._inference.estimate import Estimate
from skfima._input.calendar.grid import Placement, TimeGrid
from skfima._model.mean import Clock, MeanTerms
from skfima._model.scales import scale_with
from skfima._solvers.conditional import Conditional
from skfima._solvers.laws import Causal, IndependentNormals, Law
from skfima._typing import Array


@dataclass(frozen=True)
class AveragedResult(FitResult):
    @property
    def posterior(self) -> Posterior:
        assert self.estimate.posterior is not None
        return self.estimate.posterior

    @cached_property
    def d(self) -> float:
        return float(quantiles(*self.posterior.d, 0.5))

    @property
    def lag_periods(self) -> tuple[int, ...]:
        return tuple({s for model in self.posterior.samples for s in model.structure.spec.periods})

    def able_to_take(self, y: Array) -> FitResult:
        is_transformed = any(model.power is not None for model in self.posterior.samples)
        if not (
            is_transformed and (y <= 0).any() and (left := self.posterior.without_transformations())
        ):
            return self
        estimate = summary_of(left, self.estimate.mean.waves, self.estimate.n_observed or 0)
        cause = "A value is not positive, so only the models in levels are left: fit again."
        rough = tuple(w._replace(cause=cause) for w in left.warnings(()))
        estimate = dataclasses.replace(
            estimate,
            sigma2=estimate.sigma2 * self._level,
            warnings=self.estimate.warnings + rough,
            volatility=self.estimate.volatility,
            n_latest=self.estimate.n_latest,
        )
        return result_for(self.training, estimate)

    @cached_property
    def _level(self) -> float:
        """The mean variance under the law of the errors, over the constant one of the draws."""
        return self.estimate.sigma2 / median_variance(self.posterior)

    def _mean(self, model: Model) -> MeanTerms:
        return MeanTerms(model.trend, self.estimate.mean.waves)

    def conditioned_on(self, grid: TimeGrid) -> FitResult:
        """Return the result on this grid. One that is being updated keeps a `LookAhead`."""
        result, n = super().conditioned_on(grid), len(self.training.grid)
        assert isinstance(result, AveragedResult)
        if len(grid) == n or self.training.regressors or np.isnan(new := grid.values[0, n:]).any():
            return result
        ahead, identified = vars(self).get("_ahead"), result.conditional.sample.identified
        if (
            ahead
            and result.posterior is self.posterior
            and np.array_equal(identified, self.conditional.sample.identified)
            and ahead.covers(result.data.design[:, n:])
        ):
            values = [scale_with(draw.model.power).forward(new) for draw in self.posterior.draws]
            vars(result)["_ahead"] = ahead.after(np.array(values))
        vars(result).setdefault("_ahead", None)
        return result

    def amended(self, **fields: Any) -> FitResult:
        result = super().amended(**fields)
        if "_ahead" in vars(self):
            vars(result)["_ahead"] = vars(self)["_ahead"]
        return result

    @cached_property
    def _parts(self) -> list[tuple[Draw, Conditional]]:
        """A few draws that stand for all, each conditioned on the series."""
        parts, data = [], {}
        for draw in self.posterior.draws:
            _, trend, power = draw.model
            if (trend, power) not in data:
                training = self.training.on_scale(scale_with(power))
                data[trend, power] = training.data(self._mean(draw.model))
            series = data[trend, power]
            parts.append((draw, Conditional(draw.process, draw.sigma2, series.y, series.design)))
        return parts

    @cached_property
    def _weights(self) -> Array:
        weights = np.array([draw.weight for draw in self.posterior.draws])
        return weights / weights.sum()

    def forecast(self, X: Array, later: Placement | None = None) -> Predictive:
        """Return the law of the next values, as a mixture over the draws.

        The last law is cached, since its median and its intervals are asked for in turn.
        """
        start, clock = len(self.data.y), self.clock_through(later)
        X = self.training.with_events(X, start, later)
        key = np.vstack([clock.slots(start + np.arange(X.shape[1])), X])
        last = vars(self).get("_last_forecast")
        if last is None or not np.array_equal(last[0], key, equal_nan=True):
            outlook, parts = self.path and Outlook(self.path, X.shape[1], clock), []
            laws = self._from_look_ahead(X, clock) or self._laws(X, clock)
            for draw, own in zip(self.posterior.draws, laws, strict=True):
                law: Law = own
                if outlook:
                    law = VaryingLaw(own, draw.process, draw.sigma2, outlook, self._level)
                parts.append(Normal(law, scale_with(draw.model.power)))
            tails = partial(outlook.degrees, self.estimate.process) if outlook else None
            mixture = StudentMixture(parts, self._weights, self.posterior.degrees, tails)
            last = vars(self)["_last_forecast"] = key, mixture
        return last[1]

    def _laws(self, X: Array, clock: Clock) -> Sequence[Causal]:
        """Each draw's law of the next values, on its own scale and with a constant variance."""
        return [
            model.forecast(design_of(self._mean(draw.model), X, len(self.data.y), clock))
            for draw, model in self._parts
        ]

    def _from_look_ahead(self, X: Array, clock: Clock) -> Sequence[Causal]:
        """The same from the `LookAhead`, which is made if need be; or none, if none is kept."""
        start, mean, steps = len(self.data.y), self.estimate.mean, X.shape[1]
        if "_ahead" not in vars(self) or steps > LONGEST:
            return []
        ahead, design = vars(self)["_ahead"], design_of(mean, X, start, clock)
        if not (ahead and ahead.covers(design)):
            X = self.training.with_events(np.empty((0, steps + SPARE)), start)
            ahead = LookAhead.of(self._laws(X, clock), design_of(mean, X, start, clock))
            vars(self)["_ahead"] = ahead
        return ahead.laws(steps) if ahead.covers(design) else []

    def interpolations(self) -> Array:
        if not np.isnan(self.data.y).any():
            return np.empty((2, 0))
        laws = []
        relative = self._level * self.relative_variances[np.isnan(self.data.y)]
        for draw, model in self._parts:
            mean, variance = model.interpolate()
            law = IndependentNormals(mean, variance * relative)
            laws.append(Normal(law, scale_with(draw.model.power)))
        mixture = StudentMixture(laws, self._weights, self.posterior.degrees)
        return np.array([mixture.median(), mixture.variance()])

    def log_densities(self) -> Array:
        y, relative = self.training.y, self.relative_variances
        return self._mixed(
            [self._density(draw, y, relative, *model.in_sample) for draw, model in self._parts]
        )

    def score_next(self, y: Array, X: Array, later: Placement) -> Array:
        if (able := self.able_to_take(y)) is not self:
            scores, first = able.score_next(y, X, later), int((y <= 0).argmax())
            if first:  # the rows before it still have all the models
                scores[:first] = self.score_next(y[:first], X[:, :first], later)
            return scores
        start, clock, densities = len(self.data.y), self.clock_through(later), []
        relative = self._predict_next(y, X, later)[-1] if self.path else np.ones(len(y))
        X = self.training.with_events(X, start, later)
        for draw, model in self._parts:
            training = self.training.on_scale(scale_with(draw.model.power))
            z = training.transformed(y, start)
            design = design_of(self._mean(draw.model), X, start, clock)
            densities.append(self._density(draw, y, relative, *model.predict_next(z, design)))
        return self._mixed(densities)

    def _density(
        self, draw: Draw, y: Array, relative: Array, mean: Array, variance: Array
    ) -> Array:
        """One draw's log density of y, for errors with these relative variances."""
        scale, nu = scale_with(draw.model.power), self.estimate.shocks.tails.degrees
        spread = np.sqrt(variance * relative * self._level * (1 - 2 / nu))
        student = stats.t.logpdf(scale.forward(y), min(self.posterior.degrees, nu), mean, spread)
        return student + scale.log_jacobian(y)

    def _mixed(self, densities: list[Array]) -> Array:
        with np.errstate(invalid="ignore"):  # a row that some draw cannot predict stays NaN
            return np.logaddexp.reduce(np.log(self._weights)[:, None] + densities)

    @cached_property
    def parameters(self) -> ParameterTable:
        """The table of parameters: d from the whole posterior, the rest from the best model."""
        names, values, covariance = parameter_table(
            self.estimate, self.conditional, self.design_names
        )
        rest, (d, weights) = slice(len(self.estimate.spec.held), None), self.posterior.d
        draws, _, log_weights = self.posterior.samples[self.posterior.best]
        gaps = draws - softmax(log_weights) @ draws
        spread = (gaps.T * softmax(log_weights)) @ gaps
        stretch = np.ones(len(spread))
        stretch[0] = np.sqrt(weights @ (d - weights @ d) ** 2 / max(spread[0, 0], 1e-300))
        return ParameterTable(
            pd.Index([*self.posterior.best.structure.labels, *names[rest]]),
            np.concatenate([[self.d], medians(self.posterior)[1:], values[rest]]),
            block_diag(spread * np.outer(stretch, stretch), covariance[rest, rest]),
        )

    def models(self) -> pd.DataFrame:
        rows = [
            _described(model) | {"probability": float(np.exp(sample.log_weights).sum())}
            for model, sample in self.posterior.samples.items()
        ]
        return pd.DataFrame(rows)

    def draws(self) -> pd.DataFrame:
        tables = []
        for model, (parameters, sigma2, log_weights) in self.posterior.samples.items():
            terms = dict(zip(model.structure.labels, parameters.T, strict=True))
            columns = {"weight": np.exp(log_weights), "d": terms.pop("d")} | _described(model)
            tables += [pd.DataFrame(columns | {"sigma2": sigma2} | terms)] * bool(len(sigma2))
        return pd.concat(tables, ignore_index=True)


def result_for(training: Training, estimate: Estimate) -> FitResult:
    """The result for any estimate. A posterior's rows are on its most probable model's scale."""
    if estimate.posterior is None:
        return FitResult(training, estimate)
    scale = scale_with(estimate.posterior.best.power)
    return AveragedResult(dataclasses.replace(training, scale=scale), estimate)


def model_name(model: Model) -> str:
    """The model in one line, with the words of ``models_``."""
    p, q, *rest = _described(model).items()
    terms = (f"{key}={value}" for key, value in rest if value != "none" and not pd.isna(value))
    return ", ".join([f"ARFIMA({p[1]},d,{q[1]})", *terms])


def _described(model: Model) -> dict[str, Any]:
    structure, trend, power = model
    power = np.nan if power is None else power
    return {
        "p": structure.p,
        "q": structure.q,
        "trend": trend,
        "boxcox": power,
        "season": structure.season,
    }

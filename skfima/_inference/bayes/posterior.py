"""Weighted draws of the parameters of each model."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skfima._inference.bayes.models import Model
from skfima._inference.bayes.proposals import effective_size
from skfima._model.process import Process
from skfima._typing import Array
from skfima._warnings import PendingWarning
from skfima.exceptions import EffectiveSampleWarning, Remedy

# A draw whose log weight is this far below the heaviest of any model is dropped.
_NEGLIGIBLE = 14.0
_FEWEST_EFFECTIVE = 100
# Even the least likely model keeps this many draws.
_KEPT = 16
# A forecast rests on _CELLS / n draws within this range, as more values narrow the posterior.
_CELLS, _THINNED = 32_000, (32, 128)


class Sample(NamedTuple):
    parameters: Array
    sigma2: Array
    log_weights: Array


class Draw(NamedTuple):
    model: Model
    process: Process
    sigma2: float
    weight: float


@dataclass(frozen=True)
class Posterior:
    """Weighted draws of each model's parameters. The weights sum to 1 over all the models."""

    samples: Mapping[Model, Sample]
    degrees: int
    """The degrees of freedom of the Student's t forecast from one draw."""
    ess: float
    n_thinned: int
    """The number of draws that a forecast rests on."""

    @classmethod
    def of(cls, samples: Mapping[Model, Sample], degrees: int, ess: float) -> "Posterior":
        """Normalise the weights, drop the negligible draws, and rank the models by probability."""
        floor = (
            max(sample.log_weights.max(initial=-np.inf) for sample in samples.values())
            - _NEGLIGIBLE
        )
        kept = {}
        for model, sample in samples.items():
            logs = sample.log_weights
            rows = np.isfinite(logs) & (
                logs >= min(floor, np.sort(logs)[-_KEPT:].min(initial=np.inf))
            )
            kept[model] = Sample(*(part[rows] for part in sample))
        totals = {model: np.logaddexp.reduce(sample.log_weights) for model, sample in kept.items()}
        total = np.logaddexp.reduce(list(totals.values()))
        ranked = {
            model: kept[model]._replace(log_weights=kept[model].log_weights - total)
            for model in sorted(kept, key=lambda model: -totals[model])
        }
        return cls(ranked, degrees, ess, int(np.clip(_CELLS // degrees, *_THINNED)))

    @property
    def best(self) -> Model:
        return next(iter(self.samples))

    @cached_property
    def d(self) -> tuple[Array, Array]:
        """The draws of d and their weights, in the order of the models."""
        samples = self.samples.values()
        weights = np.exp(np.concatenate([sample.log_weights for sample in samples]))
        return np.concatenate([sample.parameters[:, 0] for sample in samples]), weights

    def without_transformations(self) -> "Posterior | None":
        """Return the posterior of the models that do not transform y, or None if all do.

        It serves a series that is no longer positive.
        """
        left = {m: s for m, s in self.samples.items() if m.power is None and len(s.sigma2)}
        if not left:
            return None
        posterior = Posterior.of(left, self.degrees, self.ess)
        ess = min(self.ess, effective_size(posterior.d[1]))
        return dataclasses.replace(posterior, ess=ess, n_thinned=self.n_thinned)

    def warnings(self, remedies: tuple[Remedy, ...]) -> tuple[PendingWarning, ...]:
        if self.ess >= _FEWEST_EFFECTIVE:
            return ()
        fact = f"The effective sample is only {self.ess:.0f} draws, so the posterior is rough."
        return (PendingWarning(EffectiveSampleWarning, fact, remedies),)

    @cached_property
    def draws(self) -> list[Draw]:
        """The few draws that a forecast rests on."""
        return list(self._thinned())

    def _thinned(self) -> Iterator[Draw]:
        """A systematic resample (Kitagawa 1996), in the order of the models and then of d."""
        reached, taken, count = 0.0, 0, self.n_thinned
        for model, (parameters, sigma2, log_weights) in self.samples.items():
            order = np.argsort(parameters[:, 0], kind="stable")
            totals = reached + np.cumsum(np.exp(log_weights[order]))
            copies = np.diff(np.floor(count * totals + 0.5), prepend=taken)
            for row, number in zip(order[copies > 0], copies[copies > 0], strict=True):
                process = model.structure.spec.process(
                    model.structure.vectors(parameters[row, None])[0]
                )
                yield Draw(model, process, float(sigma2[row]), number / count)
            reached, taken = totals.max(initial=reached), taken + int(copies.sum())


def quantiles(values: Array, weights: Array, levels: Array | float) -> Array:
    """The quantiles of a weighted sample, interpolated between the middles of its steps.

    Models share their draws, so tied values count as one step.
    """
    distinct, rows = np.unique(values, return_inverse=True)
    steps = np.bincount(rows, weights)
    return np.interp(np.multiply(levels, steps.sum()), np.cumsum(steps) - steps / 2, distinct)

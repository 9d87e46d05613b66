"""Adaptive multiple importance sampling (Cornuet, Marin, Mira and Robert 2012), over models.

Each structure starts from its prior and, for a long series, from the modes of Whittle's
approximation. Later rounds go to the structures by their probability, and every draw is weighed
against all of its structure's proposals together.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import softmax
from scipy.stats import qmc

from skfima._inference.bayes.likelihood import SharedLikelihood
from skfima._inference.bayes.models import SOFTENING, Model, Structure
from skfima._inference.bayes.posterior import Posterior, Sample
from skfima._inference.bayes.proposals import Mixture, effective_size
from skfima._inference.data import RegressionData
from skfima._inference.search.maximiser import LocalMaximum, Patience, climb
from skfima._inference.search.polish import Stencil
from skfima._inference.whittle_surface import WhittleSurface
from skfima._typing import Array

# With more values than this, the prior alone is too wide a start.
_LONG = 150
# Sampling stops once the effective sample is this share of the draws that were asked for.
_ENOUGH = 0.3
# A model or a mode whose log probability is this far below the best gets no more draws.
_NEGLIGIBLE = 12.0
# A structure gets a new proposal only if it is due at least this many draws.
_FEWEST = 16
_TO_MODE = Patience(tolerance=1e-3, max_steps=150)  # a proposal need not sit exactly on its mode
# Each round takes this share of the draws.
_SHARES = (0.5, 0.25, 0.25)
_SHARES_IF_LONG = (0.06, 0.1, 0.1, 0.07, 0.07, 0.1, 0.15, 0.15, 0.2)
_SPARE_SHARE = 0.5


@dataclass
class Cell:
    """The draws of one structure. The arrays with two axes have a column for each variant."""

    structure: Structure
    log_prior: Array
    proposals: list[tuple[int, Mixture]] = field(default_factory=list)
    blocks: list[tuple[Array, Array, Array]] = field(default_factory=list)
    """The points, log-likelihoods and variances of each round."""

    @property
    def count(self) -> int:
        return sum(count for count, _ in self.proposals)

    def weigh(self) -> None:
        self.z, loglik, self.sigma2 = map(np.vstack, zip(*self.blocks, strict=True))
        parts = [math.log(count) + mixture.log_density(self.z) for count, mixture in self.proposals]
        ratios = Mixture.prior(self.structure.size).log_density(self.z) - np.logaddexp.reduce(parts)
        self.log_weights = self.log_prior + loglik + ratios[:, None]
        self.log_evidence = np.logaddexp.reduce(self.log_weights)


Plan = tuple[Cell, list[tuple[int, Mixture]]]
"""A cell, and the number of draws that it gets from each proposal."""


def sample_posterior(
    likelihood: SharedLikelihood,
    log_priors: Mapping[Structure, Array],
    d_prior: tuple[float, float],
    n_draws: int,
    rng: np.random.Generator,
    progress: Callable[[int], object],
    n_spare: int = 0,
) -> Posterior:
    """Sample the posterior of all the models, in rounds that adapt the proposals.

    ``log_priors`` has a value for each variant of each structure. If ``n_draws`` leave too few
    effective ones, up to ``n_spare`` more are made.
    """
    cells = [Cell(structure, log_prior) for structure, log_prior in log_priors.items()]
    is_long = likelihood.n_later > _LONG
    largest = max(cell.structure.size for cell in cells)
    uniforms = sobol_uniforms(largest, n_draws + n_spare + 16 * _FEWEST, rng)

    first, *later = _SHARES_IF_LONG if is_long else _SHARES
    later += [_SPARE_SHARE] * int(n_spare / n_draws / _SPARE_SHARE)
    plans = []
    for cell in cells:
        count, size = max(round(first * n_draws / len(cells)), 2 * _FEWEST), cell.structure.size
        plan = [(count, Mixture.prior(size))]
        if is_long:
            scales = {power: data for (_, power), data in likelihood.variants.items()}
            modes = _near_modes(cell.structure, list(scales.values()), d_prior, uniforms)
            plan = (
                [(count // 8, Mixture.prior(size)), (count - count // 8, modes)] if modes else plan
            )
        plans.append((cell, plan))
    wanted = {cell.structure: np.ones(len(cell.log_prior), bool) for cell in cells}
    for share in (*later, 0.0):
        progress(_extend(plans, likelihood, wanted, d_prior, uniforms))
        evidence = np.logaddexp.reduce([cell.log_evidence for cell in cells])
        best = evidence.max()
        if not np.isfinite(best):
            raise ValueError(
                "No model has a likelihood that can be computed. Check that y is the measured "
                "series, and not exactly a polynomial or a repeated pattern."
            )
        shifts = (SOFTENING - 1) * np.where(np.isfinite(evidence), evidence - best, 0.0) - best
        weights = np.concatenate([np.exp(cell.log_weights + shifts).sum(axis=1) for cell in cells])
        if not share or effective_size(weights) >= _ENOUGH * n_draws:
            break
        wanted = {cell.structure: cell.log_evidence + shifts > -_NEGLIGIBLE for cell in cells}
        live = [cell for cell in cells if wanted[cell.structure].any()]
        plans = _next_round(live, shifts, share * n_draws)
    samples = {}
    for cell in cells:
        parameters = cell.structure.parameters(cell.z, d_prior)
        for column, variant in enumerate(likelihood.variants):
            log_weights = cell.log_weights[:, column] + shifts[column]
            samples[Model(cell.structure, *variant)] = Sample(
                parameters, cell.sigma2[:, column], log_weights
            )
    return Posterior.of(samples, likelihood.n_later, effective_size(weights))


def sobol_uniforms(size: int, count: int, rng: np.random.Generator) -> Array:
    """At least ``count`` scrambled Sobol points, for `Mixture.draw` in this many dimensions."""
    points = qmc.Sobol(2 + size, seed=rng).random_base2(math.ceil(math.log2(count)))
    return np.clip(points, 1e-12, 1 - 1e-12)


def _next_round(cells: list[Cell], shifts: Array, total: float) -> list[Plan]:
    """Share ``total`` draws among the cells, and fit a new proposal to each that gets some.

    ``shifts`` turn the log weights of each variant into those of the softened posterior.
    """
    # The probabilities are flattened, so that a structure which the early draws underrate can
    # recover.
    chances = softmax([0.7 * np.logaddexp.reduce(cell.log_evidence + shifts) for cell in cells])
    plans = []
    for cell, chance in zip(cells, chances, strict=True):
        if (count := int(total * chance)) >= _FEWEST or chance == chances.max():
            log_weights = np.logaddexp.reduce(cell.log_weights + shifts, axis=1)
            plans.append((cell, [(count, Mixture.fitted(cell.z, log_weights))]))
    return plans


def _extend(
    plans: list[Plan],
    likelihood: SharedLikelihood,
    wanted: Mapping[Structure, Array],
    d_prior: tuple[float, float],
    uniforms: Array,
) -> int:
    """Add the draws of one round to their cells, and return their number."""
    points = {}
    for cell, plan in plans:
        blocks = []
        for count, mixture in plan:
            blocks.append(mixture.draw(uniforms[cell.count :][: max(count, 1)]))
            cell.proposals.append((len(blocks[-1]), mixture))
        points[cell.structure] = np.vstack(blocks)
    found = likelihood({key: key.parameters(z, d_prior) for key, z in points.items()}, wanted)
    for cell, _ in plans:
        cell.blocks.append((points[cell.structure], *found[cell.structure]))
        cell.weigh()
    return sum(map(len, points.values()))


class PriorBox:
    """The box in which a mode is sought, in standard deviations of the prior."""

    def __init__(self, size: int) -> None:
        self.lower, self.upper = np.full(size, -4.5), np.full(size, 4.5)


def _near_modes(
    structure: Structure,
    scales: list[RegressionData],
    d_prior: tuple[float, float],
    uniforms: Array,
) -> Mixture | None:
    """Student's t at each mode of Whittle's approximation to the posterior, on each scale."""
    spec, size, box = structure.spec, structure.size, PriorBox(structure.size)
    scatter = box.upper / 3 * Mixture.prior(size).draw(uniforms[:256]).clip(-3, 3)
    scatter = scatter[np.argsort(scatter[:, 0])]
    shares, centres, covariances = [], [], []
    for data in scales:
        try:
            data = data.with_terms(data.mean, spec.seasonal_lags)
            surface = data.binned_whittle(2, structure.period)
        except ValueError:  # a season is never observed, or nothing is left of y
            continue

        def objective(z: Array, surface: WhittleSurface = surface) -> Array:
            vectors = structure.vectors(structure.parameters(z, d_prior))
            return surface.loglik(spec, vectors) - (z * z).sum(axis=1) / 2

        # A climb starts from the best point of each slice along d, in which rival modes differ
        # most.
        values = objective(scatter).reshape(2 ** min(size, 4) // 2, -1)
        rows = values.argmax(axis=1) + values.shape[1] * np.arange(len(values))
        guess = 0.1 * surface.count * np.eye(size)
        starts = [LocalMaximum(scatter[row], -np.inf, guess) for row in rows]
        maxima = climb(objective, starts, box, _TO_MODE)
        maxima = [mode for mode in maxima if mode.value > maxima[0].value - _NEGLIGIBLE]
        shares += list(softmax([0.3 * mode.value for mode in maxima]))
        for mode in maxima:
            values, axes = np.linalg.eigh(Stencil(objective, mode, box).information)
            centres.append(mode.point)
            covariances.append(axes / np.maximum(values, 1.0) @ axes.T)
    return Mixture.of(*map(np.array, (shares, centres, covariances))) if shares else None

"""The noises that a series leaves plausible, each with its weight and its regression.

A weight is the restricted likelihood (Patterson and Thompson 1971) under a flat prior. Given the
noise, a coefficient of the mean is Student's t about its GLS estimate.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from skfima._inference.batch.estimates import BlockModel
from skfima._inference.data import RegressionData
from skfima._inference.estimate import Estimate
from skfima._inference.exact import Effort, ExactLikelihood
from skfima._inference.integrated.grid import integrate_d
from skfima._inference.integrated.sampling import integrate_space
from skfima._limits import DEFAULT_TEMPERED_D_MAX, MAX_D
from skfima._model.noise import stationary_diffs
from skfima._model.space import Space
from skfima._model.specification import Specification
from skfima._model.terms import DRange
from skfima._solvers.choice import Task, solver_for
from skfima._solvers.differenced import DifferencedData
from skfima._solvers.regression import Coefficients
from skfima._typing import Array

# A mean of d this near to the limit of its differences shows that the series needs another.
_PRESSING = 0.03
# The draws of d keep this far below its limit, which leaves room for a difference quotient.
_CLEARANCE = 1e-3
_FEWEST_DEGREES = 3


class Region(NamedTuple):
    """The ordinary differences that a test takes, and the range of d that it considers."""

    n_diffs: int
    d_range: tuple[float, float]

    @classmethod
    def of(cls, spec: Specification, d: float) -> "Region":
        """The fewest differences that d needs, but at least one. A seasonal one counts as that.

        Tempered noise needs none at any d, and fGn keeps those that make it a noise or a path.
        """
        noise, fewest = spec.noise, int(not spec.seasonal_lags)
        if noise.d_limit(0) is None:
            return cls(fewest, (-0.5, max(DEFAULT_TEMPERED_D_MAX, d + 0.5)))
        if not noise.spans_differences:
            return cls(stationary_diffs(d), noise.d_domain(stationary_diffs(d)))
        n_diffs = max(stationary_diffs(d), fewest)
        return cls(n_diffs, (n_diffs - 1.5, n_diffs + 0.5))


class Noises(NamedTuple):
    """Weighted values of the noise's parameters. A block has a leading axis for its series."""

    region: Region
    sample: DifferencedData
    vectors: Array
    log_weights: Array
    fits: Coefficients

    @property
    def weights(self) -> Array:
        return softmax(self.log_weights, axis=-1)

    @property
    def degrees(self) -> int:
        """The degrees of freedom of each coefficient's t."""
        return self.sample.n_obs - len(self.sample.design)

    def is_pressed(self, spec: Specification) -> Array:
        """Whether a bound on the fit kept d lower than the series demands."""
        limit = self.region.d_range[1]
        mean_d = np.vecdot(self.weights, self.vectors[..., spec.position("d")])
        can_rise = spec.noise.spans_differences and spec.d is None and limit < MAX_D
        return can_rise & (mean_d > limit - _PRESSING)


def plausible_noises(data: RegressionData, estimate: Estimate) -> Noises:
    """The weighted noises of the estimate's model, whatever method and bound it was fitted by."""
    spec, d = estimate.spec, estimate.process.d
    while (found := _within(Region.of(spec, d), data, estimate)).is_pressed(spec):
        d = found.region.d_range[1]
    return found


def _within(region: Region, data: RegressionData, estimate: Estimate) -> Noises:
    spec, (low, high) = estimate.spec, region.d_range
    if data.most_diffs(spec.n_free) + 2 - region.n_diffs < _FEWEST_DEGREES:
        raise ValueError(
            f"The series is too short for this test: {data.n_observed} observation(s) leave fewer "
            f"than {_FEWEST_DEGREES} beyond its differences and the model's terms. Use a longer "
            "series, or fewer terms."
        )
    sample = data.differenced(region.n_diffs)
    solver = solver_for(sample.observed, Task.LIKELIHOOD, spec.n_lags)

    def evaluate(vectors: Array) -> Coefficients:
        data.count_evaluations(len(vectors))
        return solver.coefficients(sample, spec, vectors)

    def with_d(d: Array | float) -> Array:
        return spec.held + np.reshape(d, (-1, 1)) * spec.free

    if not spec.n_free:
        return Noises(region, sample, spec.held[None], np.zeros(1), evaluate(spec.held[None]))
    if spec.n_free == 1 and spec.d is None:
        guess = np.array([estimate.process.d])
        nodes, log_weights, fits = integrate_d(
            lambda d, _: evaluate(with_d(d)), guess, region.d_range, sample.n_obs
        )
        return Noises(region, sample, with_d(nodes), log_weights[0], fits.at(0))
    space = Space(spec, DRange(low, high - _CLEARANCE))
    likelihood = ExactLikelihood(data, region.n_diffs, restricted=True, effort=Effort.ALL_STARTS)
    maxima = likelihood.search(
        space, [mode.process for mode in estimate.modes] or [estimate.process]
    )
    return Noises(region, sample, *integrate_space(evaluate, space, maxima))


def noises_of_block(model: BlockModel, rows: Array, d: Array) -> Noises:
    """`plausible_noises` for these rows of a block, whose estimates of d share one `Region`."""
    region = Region.of(model.spec, d[0])
    likelihood = model.likelihood(region.n_diffs)
    nodes, log_weights, fits = integrate_d(
        lambda node, at: likelihood.coefficients(node, rows[at]),
        d,
        region.d_range,
        likelihood.sample.n_obs,
    )
    return Noises(region, likelihood.sample, nodes[..., None], log_weights, fits)

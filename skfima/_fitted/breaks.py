"""The test for a break in the mean of a fit, with the labels and the scale of y."""

import math

import numpy as np
import pandas as pd

from skfima._fitted.checks.review import Review
from skfima._fitted.tests_of_mean import require_one_model
from skfima._inference.data import RegressionData
from skfima._inference.integrated.breaks import SUMS, break_column, find_break
from skfima._model.process import Process
from skfima._parallel import bar_if_slow
from skfima._solvers.choice import regress
from skfima._typing import Array
from skfima._warnings import PendingWarning, emit_warnings
from skfima.exceptions import HeteroskedasticityWarning
from skfima.results import BreakResult

# The test needs this many observations beyond the model's terms.
_FEWEST = 15


def break_result(
    review: Review, kind: str, trim: float, n_boot: int, rng: np.random.Generator
) -> BreakResult:
    require_one_model(result := review.result)
    data, estimate, sums = result.data, result.estimate, SUMS[kind]
    if data.mean.n_trend < sums:  # a bend needs a line, and a step needs a level
        data = data.with_terms(data.mean.with_powers(sums))
    observed = np.flatnonzero(~np.isnan(data.y))
    spare = data.most_diffs(estimate.spec.n_free) + 2
    skip = max(math.ceil(trim * len(observed) - 1e-9), sums)
    if spare < _FEWEST or 2 * skip > len(observed):
        needed = max(data.n_observed + _FEWEST - spare, 2 * skip)
        raise ValueError(
            f"The series is too short for a test of a break: y has {data.n_observed} "
            f"observation(s), and needs at least {needed}. Use a longer series, or fewer terms."
        )
    emit_warnings(_variance_warnings(review))
    dates = observed[skip : len(observed) - skip + 1]
    variances = result.path.variances if result.path else None
    with bar_if_slow("break_test", n_boot) as bar:
        found = find_break(data, estimate, dates, sums, n_boot, rng, bar.update, variances)
    broken = data.with_regressor(break_column(len(data.y), found.position, sums))
    coefficients, mean = _fitted_mean(broken, found.process, found.n_diffs)
    means = {"with": mean, "without": _fitted_mean(data, found.without, found.n_diffs)[1]}
    training = result.training
    return BreakResult(
        found.statistic,
        found.pvalue,
        training.index(np.array([found.position])).tolist()[0],
        float(coefficients[-1]),
        found.process.d,
        found.without.d,
        kind,
        pd.Series(found.ratios, training.index(dates), name="ratio"),
        pd.DataFrame(
            {name: training.scale.inverse(mean[observed]) for name, mean in means.items()},
            training.index(observed),
        ),
    )


def _variance_warnings(review: Review) -> list[PendingWarning]:
    """A warning if the errors are wilder than the model's, whichever cause the fit warned of."""
    if not (review.is_possible and (remedy := review.variance.missing_parts())):
        return []
    fact = (
        "The errors have a changing variance or heavy tails that this fit does not model, so the "
        "test can take a turbulent spell or a large shock for a break."
    )
    return [PendingWarning(HeteroskedasticityWarning, fact, (remedy,))]


def _fitted_mean(data: RegressionData, process: Process, n_diffs: int) -> tuple[Array, Array]:
    """The GLS coefficients and mean. The terms that differences remove come by least squares."""
    sample, observed = data.differenced(n_diffs), ~np.isnan(data.y)
    fit, lost = regress(sample, process), ~sample.identified
    coefficients = np.zeros(len(data.design))
    coefficients[~lost] = fit.coefficients()[fit.n_missing :]
    rest, lost[data.mean.n_trend :] = data.y - coefficients @ data.design, False
    coefficients[lost] = np.linalg.lstsq(data.design[lost][:, observed].T, rest[observed])[0]
    return coefficients, coefficients @ data.design

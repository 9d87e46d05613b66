"""The first stage of the check for misfit, for all the series of a block at once.

It uses the statistics and the levels of `Review`. A series that passes them all would get no
warning there, and any other is left to a single fit, which finds the cause.
"""

from collections.abc import Sequence

import numpy as np

from skfima._fitted.checks.outliers import looks_suspicious, needs_refit
from skfima._fitted.checks.residuals import LEVEL, may_be_predictable
from skfima._fitted.checks.seasonality import may_have_cycle
from skfima._fitted.checks.variance import variance_tests
from skfima._inference.batch.estimates import BlockFits, BlockModel
from skfima._solvers.conditional import Conditional
from skfima._typing import Array


def may_misfit(
    model: BlockModel,
    fits: BlockFits,
    periods: Sequence[float],
    of_variance: Sequence[float],
    is_white: bool,
) -> Array:
    """A mask of the series that the check might warn of.

    The index suggests the ``periods``, and a seasonal variance would have those ``of_variance``.
    ``is_white`` says that the residuals have to be white.
    """
    block, found = model.block, fits.found
    flagged = np.zeros(len(block), bool)
    for row, own in found.warnings.items():  # a warning that explains a misfit changes the check
        flagged[row] = any(warning.explains_misfit for warning in own)
    for n_diffs, rows in model.by_differences(found.d):
        likelihood = model.likelihood(n_diffs)
        errors = likelihood.residuals(rows, found.d[rows]) / np.sqrt(fits.sigma2[rows, None])
        padded = np.pad(errors, ((0, 0), (n_diffs, 0)), constant_values=np.nan)
        fails = flagged[rows] | may_have_cycle(padded, block.data, periods, is_white)
        if is_white:
            fails |= may_be_predictable(padded, found.stderr[rows], model.spec)
            positions = block.data.differenced(0).span.start + n_diffs + np.arange(errors.shape[1])
            fails |= variance_tests(errors, positions, block.data.clock, of_variance)[1] < LEVEL
        flagged[rows] = fails
        for row in rows[~fails & looks_suspicious(block.values[rows], errors)].tolist():
            data, process = block.row(row), likelihood.process(found.d[row])
            flagged[row] = needs_refit(Conditional(process, fits.sigma2[row], data.y, data.design))
    return flagged

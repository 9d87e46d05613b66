"""One of each estimator, for the tests that cross them all with something."""

import pytest

import skfima

SEMIPARAMETRIC = [
    skfima.GPH(),
    skfima.SmoothedPeriodogram(),
    skfima.TrimmedLogPeriodogram(),
    skfima.AveragedPeriodogram(),
    skfima.LocalWhittle(),
    skfima.ExactLocalWhittle(),
    skfima.RescaledRange(),
    skfima.DetrendedFluctuation(),
]
EXACT = [
    skfima.ARFIMA(),
    skfima.ARTFIMA(),
    skfima.AutoARFIMA(max_p=1, max_q=0),
    skfima.FractionalGaussianNoise(),
]
GAPLESS = [skfima.Whittle(), skfima.ARTFIMA(method="whittle"), *SEMIPARAMETRIC]
REGRESSORS = EXACT + GAPLESS


def each(estimators):
    """Run a test with each of these as ``estimator``. The test clones it before fitting."""
    return pytest.mark.parametrize("estimator", estimators, ids=repr)


BY_SCALE = {"detrended_cross_correlation", "multifractal_fluctuation"}
FUNCTIONS_OF_D = [name for name in skfima.memory.__all__ if name.islower() and name not in BY_SCALE]

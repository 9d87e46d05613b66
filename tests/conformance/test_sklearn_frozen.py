"""A ``FrozenEstimator`` stands for the estimator inside it."""

import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skfima import ARFIMA, GPH, DetrendedFluctuation, RescaledRange, compare, plotting, simulate
from skfima.diagnostics import check, ljung_box
from skfima.metrics import aic_scorer, bic_scorer

Y = simulate(200, 0.3, random_state=0)
X = simulate(200, random_state=1)[:, None]


@pytest.mark.parametrize(
    "wrap",
    [
        FrozenEstimator,
        lambda model: FrozenEstimator(FrozenEstimator(model)),
        lambda model: FrozenEstimator(make_pipeline(model)),
        lambda model: make_pipeline(FrozenEstimator(model)),
    ],
    ids=["frozen", "twice", "frozen pipeline", "frozen step"],
)
def test_scorers_and_diagnostics(wrap):
    model = ARFIMA().fit(X, Y)
    for function in (aic_scorer, bic_scorer, ljung_box):
        assert function(wrap(model)) == function(model)
    assert check(wrap(model)).equals(check(model))
    assert compare({"a": wrap(model)}).equals(compare({"a": model}))


@pytest.mark.parametrize(
    ("plot", "estimator"),
    [
        (plotting.plot_forecast, ARFIMA()),
        (plotting.plot_profile, ARFIMA()),
        (plotting.plot_bandwidth, GPH()),
        (plotting.plot_fluctuation, DetrendedFluctuation(order=2)),
        (plotting.plot_rescaled_range, RescaledRange(min_window=20)),
    ],
)
def test_plots(plot, estimator):
    model = estimator.fit(Y)
    frozen, plain = (plot(m, ax=Figure().subplots()) for m in (FrozenEstimator(model), model))
    assert_array_equal(frozen.lines[0].get_xydata(), plain.lines[0].get_xydata())


def test_a_frozen_pipeline_is_not_forecast_without_its_steps():
    frozen = FrozenEstimator(make_pipeline(StandardScaler(), ARFIMA()).fit(X, Y))
    with pytest.raises(TypeError, match="got Pipeline"):
        plotting.plot_forecast(frozen, 3, X[:3])

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sktime.forecasting.base import ForecastingHorizon
from sktime.forecasting.compose import TransformedTargetForecaster
from sktime.forecasting.model_evaluation import evaluate
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.forecasting.naive import NaiveForecaster
from sktime.param_est.plugin import PluginParamsTransformer
from sktime.performance_metrics.forecasting import MeanAbsoluteError
from sktime.split import ExpandingWindowSplitter
from sktime.transformations.series.detrend import Deseasonalizer

import skfima
from skfima import ARFIMA, GPH, memory, simulate
from skfima.sktime import (
    FractionalDifferencer,
    LongMemoryForecaster,
    MemoryEstimator,
    MemoryFeatures,
)
from tests.catalogue import REGRESSORS, each

MONTHS = pd.period_range("2000-01", periods=200, freq="M")
Y = pd.Series(10 + simulate(200, 0.3, ar=[-0.6], random_state=0), MONTHS, name="y")
X = pd.DataFrame({"x": simulate(200, random_state=1)}, MONTHS)
SPLIT = ExpandingWindowSplitter(fh=[1, 2], initial_window=150, step_length=20)


@each(REGRESSORS)
def test_both_interfaces_agree(estimator):
    ours = clone(estimator).fit(X[:190], Y[:190])
    theirs, fh = LongMemoryForecaster(estimator).fit(Y[:190], X), range(1, 11)
    pd.testing.assert_series_equal(theirs.predict(fh), ours.forecast(10, X[190:]), atol=1e-8)
    assert_allclose(theirs.predict_var(fh, X[190:])["y"], ours.forecast_var(10, X[190:]), atol=1e-8)
    expected = ours.forecast_interval(10, X[190:], 0.8)
    assert_allclose(theirs.predict_interval(fh, X[190:], 0.8), expected, atol=1e-8)
    assert theirs.get_fitted_params()["d"] == ours.d_


def test_in_sample_and_sparse_horizons():
    ours, theirs = ARFIMA().fit(X[:190], Y[:190]), LongMemoryForecaster().fit(Y[:190], X[:190])
    expected = [*ours.fittedvalues_.iloc[[-3, -1]], ours.forecast(5, X[190:195]).iloc[-1]]
    absolute = ForecastingHorizon(MONTHS[[187, 189, 194]], is_relative=False)
    for fh in ([-2, 0, 5], absolute):
        assert_allclose(theirs.predict(fh, X.iloc[[194]]), expected)
    with pytest.raises(ValueError, match="X has no row"):
        theirs.predict([1])


def test_holes_are_missing_values():
    y = Y.drop(MONTHS[[20, 50]])
    assert_allclose(
        LongMemoryForecaster().fit(y).predict([1]), ARFIMA().fit(y.reindex(MONTHS)).forecast(1)
    )
    assert LongMemoryForecaster(ARFIMA()).get_tag("capability:missing_values")
    assert not LongMemoryForecaster(GPH()).get_tag("capability:missing_values")


@pytest.mark.parametrize("strategy", ["refit", "update", "no-update_params"])
def test_evaluate(strategy):
    results = evaluate(LongMemoryForecaster(), SPLIT, Y, strategy=strategy, return_data=True)
    if strategy == "no-update_params":
        expected = ARFIMA().fit(Y[:150]).update(Y[150:190])
    else:
        expected = ARFIMA().fit(Y[:190])
    assert_allclose(results["y_pred"].iloc[-1], expected.forecast(2))


@pytest.mark.parametrize("update_params", [True, False])
def test_a_failed_update_changes_nothing(update_params):
    forecaster = LongMemoryForecaster().fit(Y[:190])
    before = forecaster.predict([1, 2])
    with pytest.raises(ValueError, match="infinite"):
        forecaster.update(Y[190:] * np.inf, update_params=update_params)
    pd.testing.assert_series_equal(forecaster.predict([1, 2]), before)


@pytest.mark.parametrize("estimator", [ARFIMA(), None], ids=repr)
def test_grid_search(estimator):
    grid = {"estimator__p": [0, 1], "estimator__q": [0, 1]}
    forecaster = LongMemoryForecaster(estimator)
    search = ForecastingGridSearchCV(forecaster, SPLIT, grid, MeanAbsoluteError()).fit(Y)
    best = ARFIMA(*search.best_params_.values())
    errors = [abs(best.fit(Y[:n]).forecast(2) - Y[n : n + 2]).mean() for n in (150, 170, 190)]
    assert search.best_score_ == pytest.approx(np.mean(errors))
    assert_allclose(search.predict([1]), best.fit(Y).forecast(1))


def test_with_a_deseasonaliser():
    y = Y + 5 * np.sin(np.arange(200) * np.pi / 6)
    pipeline = TransformedTargetForecaster([Deseasonalizer(sp=12), LongMemoryForecaster()]).fit(y)
    seasons = Deseasonalizer(sp=12).fit(y)
    expected = seasons.inverse_transform(ARFIMA().fit(seasons.transform(y)).forecast(3))
    assert_allclose(pipeline.predict([1, 2, 3]), expected)


def test_panels():
    parts = {"b": Y, "a": X["x"][:150]}
    panel = pd.concat(parts).to_frame("y")
    forecasts = LongMemoryForecaster().fit(panel.sort_index()).predict([1, 2])
    features = MemoryFeatures().fit_transform(panel)
    for name, y in parts.items():
        assert_allclose(forecasts.loc[name, "y"], ARFIMA().fit(y).forecast(2))
        assert features.loc[name, "gph"] == memory.gph(y).d


@pytest.mark.parametrize("update_params", [True, False])
def test_differencing_then_naive_continues_the_last_slope(update_params):
    pipeline = (FractionalDifferencer(d=1.0) * NaiveForecaster()).fit(Y[:190])
    slope = Y.iloc[189] - Y.iloc[188]
    assert_allclose(pipeline.predict([1, 2, 3]), Y.iloc[189] + slope * np.arange(1, 4))
    differencer = FractionalDifferencer(0.4).fit(Y[:150]).update(Y[140:190], None, update_params)
    expected = skfima.fractional_difference(Y, 0.4)[190:]
    assert_allclose(differencer.transform(Y[190:]), expected)
    assert_allclose(differencer.inverse_transform(expected), Y[190:])


def test_the_estimate_plugs_into_the_differencer():
    plugged = PluginParamsTransformer(MemoryEstimator(GPH()), FractionalDifferencer(), params="d")
    assert_allclose(plugged.fit_transform(Y), skfima.fractional_difference(Y, GPH().fit(Y).d_))
    assert MemoryEstimator(GPH()).fit(Y[:150]).update(Y[150:]).d_ == GPH().fit(Y).d_


@pytest.mark.parametrize(
    "index",
    [np.arange(1000, 2000, 5), pd.bdate_range("2020-01-01", periods=201).delete(9)],
    ids=["every fifth year", "trading days"],
)
def test_calendars_that_sktime_does_not_know(index):
    y = Y.set_axis(index)
    assert LongMemoryForecaster().fit(y).predict([1, 2]).equals(ARFIMA().fit(y).forecast(2))


def test_older_rows_move_the_cutoff_but_lose_no_history():
    forecaster = LongMemoryForecaster().fit(Y[:190]).update(Y[100:150])
    assert_allclose(forecaster.predict([1]), ARFIMA().fit(Y[:150]).forecast(1))
    assert_allclose(forecaster.update(Y[190:]).predict([1]), ARFIMA().fit(Y).forecast(1))


def test_features_keep_the_hierarchy():
    parts = {("a", "u"): Y, ("a", "v"): X["x"], ("b", "u"): Y.cumsum()}
    features = MemoryFeatures().fit_transform(pd.concat(parts).to_frame("y"))
    assert features["gph"].to_dict() == {key: memory.gph(y).d for key, y in parts.items()}


def test_in_sample_predictions_cannot_be_inverted():
    pipeline = (FractionalDifferencer(d=1.0) * LongMemoryForecaster()).fit(Y)
    with pytest.raises(ValueError, match="LongMemoryForecaster"):
        pipeline.predict([0, 1])

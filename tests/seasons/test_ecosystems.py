"""Seasonal and transformed models in scikit-learn, sktime, ``fit_many`` and the plots."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from statsmodels.tsa.statespace.sarimax import SARIMAX

from skfima import ARFIMA, LocalWhittle, RescaledRange, fit_many, plotting, simulate
from skfima.sktime import LongMemoryForecaster, MemoryEstimator
from tests.real import real

Y = real("passengers").astype(float)
X = pd.DataFrame({"x": simulate(144, random_state=0)}, Y.index)
MODELS = [
    ARFIMA(q=1, seasonal_order=(0, 1, 1, 12), boxcox=0),
    ARFIMA([1, 12], ar=[np.nan, 0.3], trend="ct", seasons={12: 2}, boxcox=0.5),
    LocalWhittle(seasons="auto"),
]
each = pytest.mark.parametrize("model", MODELS, ids=repr)


@each
def test_a_pipeline_and_a_pickle(model):
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), clone(model))
    pipeline = pickle.loads(pickle.dumps(pipeline.fit(X[:120], Y[:120])))
    alone = clone(model).fit(X[:120], Y[:120])
    assert_allclose(pipeline.predict(X[120:]), alone.forecast(24, X[120:]), rtol=1e-5)
    assert str(pickle.loads(pickle.dumps(alone)).summary()) == str(alone.summary())


def test_a_search_over_scales_and_seasons():
    grid = {"boxcox": [None, 0], "seasons": [None, 12]}
    search = GridSearchCV(ARFIMA(), grid, cv=TimeSeriesSplit(2, test_size=24)).fit(Y)
    assert search.best_params_ == {"boxcox": 0, "seasons": 12}


def test_many_series():
    table = fit_many(MODELS[0], pd.DataFrame({"good": Y, "bad": Y - 200}))
    assert table.loc["good", "ma.S.L12"] == clone(MODELS[0]).fit(Y).seasonal_ma_[0]
    assert "boxcox needs positive values" in table.loc["bad", "error"]
    with pytest.raises(ValueError, match="shortest cycle"):
        fit_many(ARFIMA(seasons=1), {"y": Y})


@each
def test_the_forecaster(model):
    forecaster = LongMemoryForecaster(model).fit(Y[:100], X[:100])
    forecaster.update(Y[100:125], X[100:125], update_params=False)
    alone = clone(model).fit(X[:100], Y[:100]).update(X[100:125], Y[100:125])
    fh, later = [1, 3, 13], X[125:138]
    rows, known = np.subtract(fh, 1), later.iloc[np.subtract(fh, 1)]
    assert_allclose(forecaster.predict(fh, known), alone.forecast(13, later).iloc[rows])
    assert_allclose(forecaster.predict_var(fh, known).T, [alone.forecast_var(13, later).iloc[rows]])
    expected = alone.forecast_quantiles(13, [0.1, 0.9], later).iloc[rows]
    assert_allclose(forecaster.predict_quantiles(fh, known, [0.1, 0.9]), expected)
    assert_allclose(forecaster.predict([-1, 0]), alone.fittedvalues_[-2:])
    assert_allclose(forecaster.predict_quantiles([0], alpha=0.5), [alone.fittedvalues_[-1:]])
    assert MemoryEstimator(model).fit(Y).d_ == clone(model).fit(Y).d_


def test_the_covariance_of_forecasts_is_that_of_statsmodels():
    y = np.log(Y)
    forecaster = LongMemoryForecaster(ARFIMA(1, d=1, seasonal_order=(1, 1, 0, 12))).fit(y)
    params = forecaster.estimator_.params_[1:]
    weights = SARIMAX(y, None, (1, 1, 0), (1, 1, 0, 12)).impulse_responses(params.to_numpy(), 14)
    lags = np.subtract.outer(np.arange(15), np.arange(15))
    response = np.tril(np.asarray(weights)[lags])[[0, 4, 14]]
    found = forecaster.predict_var([0, 1, 5, 15], cov=True)
    assert found.index.equals(found.columns)
    assert_allclose(found.iloc[1:, 1:], params["sigma2"] * response @ response.T)
    assert_allclose(found.iloc[0], [params["sigma2"], 0, 0, 0])


@pytest.mark.parametrize("power", [0, 0.5, 2])
def test_the_covariance_is_on_the_scale_of_y(power):
    forecaster = LongMemoryForecaster(ARFIMA(2, d=0.2, boxcox=power)).fit(np.sqrt(real("lynx")))
    paths = forecaster.estimator_.sample_paths(5, 400_000, random_state=0)
    found, sd = forecaster.predict_var(np.arange(1, 6), cov=True), paths.std(axis=0)
    assert_allclose((found - np.cov(paths.T)) / np.outer(sd, sd), 0, atol=0.015)


@each
def test_the_plots(model):
    model = clone(model).fit(Y)
    observed, median = plotting.plot_forecast(model, 12, history=144, ax=Figure().subplots()).lines
    assert_allclose(observed.get_ydata(), Y)
    assert_allclose(median.get_ydata(), model.forecast(12))
    points = plotting.plot_spectrum(model, ax=Figure().subplots()).lines[0]
    ratios = points.get_ydata() / model.spectral_density(points.get_xdata())
    assert 0.3 < np.median(ratios) < 1.5


def test_plots_of_a_series_use_the_estimators_terms():
    settings = {"seasons": 12, "boxcox": 0}
    estimator = LocalWhittle(bandwidth=30, **settings)
    ax = plotting.plot_bandwidth(Y, estimator, bandwidths=[30], ax=Figure().subplots())
    assert ax.lines[0].get_ydata() == [estimator.fit(Y).d_]
    ax = plotting.plot_rescaled_range(Y, RescaledRange(**settings), ax=Figure().subplots())
    assert ax.lines[1].get_label() == f"H = {RescaledRange(**settings).fit(Y).hurst_:.3g}"


def test_the_law_in_sktime_is_on_the_scale_of_y():
    law = LongMemoryForecaster(ARFIMA(boxcox=0)).fit(Y).predict_proba([1])
    expected = ARFIMA(boxcox=0).fit(Y).forecast_interval(1, coverage=0.8)
    assert_allclose(law.quantile([0.1, 0.9]), expected)

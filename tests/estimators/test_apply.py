"""``apply`` and ``forecast_quantiles``."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.base import clone
from statsmodels.tsa.statespace.sarimax import SARIMAX

from skfima import ARFIMA, FractionalGaussianNoise, simulate
from skfima.exceptions import BoundaryWarning, CollinearityWarning
from tests.catalogue import REGRESSORS, each
from tests.caught import caught
from tests.real import real


def test_it_is_statsmodels_apply():
    model = ARFIMA(q=1, d=1, seasonal_order=(0, 1, 1, 12)).fit(real("log passengers"))
    other = np.log(real("electrical orders"))
    theirs = SARIMAX(other, None, (0, 1, 1), (0, 1, 1, 12), use_exact_diffuse=True, tolerance=0)
    forecast = theirs.filter(model.params_[1:].to_numpy()).get_forecast(14)
    ours = model.apply(other).forecast_interval(14)
    assert_allclose(ours, forecast.conf_int(), rtol=1e-7)
    assert ours.index.equals(forecast.conf_int().index)


@each(REGRESSORS)
def test_the_noise_is_kept_and_the_mean_is_not(estimator):
    first, second, x = simulate(300, 0.2, size=3, random_state=0)
    X, wave = pd.DataFrame({"x": x}), np.sin(2 * np.pi * np.arange(300) / 10)
    model = clone(estimator).set_params(seasons={10: 1}).fit(X, first + x + wave)
    before = pickle.dumps(model)
    other = model.apply(X[:200], (50 + second - 3 * x - 2 * wave)[:200])
    assert pickle.dumps(model) == before
    assert type(other) is type(model)
    assert (other.d_, other.sigma2_) == (model.d_, model.sigma2_)
    assert_allclose(other.params_[["const", "x", "sin(1/10)"]], [50, -3, -2], atol=0.7)
    assert "another series" in pickle.loads(pickle.dumps(other)).summary().facts["Estimated from"]
    if hasattr(other, "best_estimator_"):
        assert other.best_estimator_.intercept_ == other.intercept_


def test_series_that_it_cannot_take():
    y, x = simulate(100, 0.2, size=2, random_state=0)
    model = ARFIMA(seasonal_order=(1, 1, 0, 12)).fit(x[:, None], y)
    for arguments, message in [
        ((y,), "needs their values"),
        ((x[:20, None], y[:20]), "too short"),
        ((x[:, None], np.full(100, np.nan)), "only missing values"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.apply(*arguments)
    with pytest.warns(CollinearityWarning, match="x0"):
        model.apply(np.ones((100, 1)), y)


def test_quantiles():
    model = ARFIMA(1).fit(real("inflation"))
    table = model.forecast_quantiles(3, [0.9, 0.5, 0.025])
    law = norm(model.forecast(3), np.sqrt(model.forecast_var(3)))
    assert list(table.columns) == [0.9, 0.5, 0.025]
    assert table.index.equals(model.forecast(3).index)
    assert_allclose(table.T, law.ppf([[0.9], [0.5], [0.025]]))
    assert model.forecast_quantiles(3, 0.9).equals(table[[0.9]])
    for levels in (0, [0.5, 95], [], [[0.5]], "median", np.nan):
        with pytest.raises((ValueError, TypeError), match="quantiles"):
            model.forecast_quantiles(3, levels)


def test_a_seasonal_model_refuses_dates_with_another_step():
    model, quarters = ARFIMA(seasons=12).fit(real("sea temperature")), real("inflation")
    with pytest.raises(ValueError, match="steps of another length"):
        model.apply(quarters)
    assert model.apply(quarters.to_numpy()).seasons_ == model.seasons_


def test_a_loaded_model_knows_that_its_warning_explains_its_errors():
    y = simulate(400, 1.4, random_state=0)
    with pytest.warns(BoundaryWarning):
        model = FractionalGaussianNoise().fit(y)
    assert not caught(pickle.loads(pickle.dumps(model)).apply, y)

"""A notebook shows and completes a model without working out its lazy attributes."""

import numpy as np
import pytest
from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_html_repr

from skfima import ARFIMA, BayesianARFIMA, simulate
from skfima._solvers.conditional import Conditional
from skfima.sktime import LongMemoryForecaster
from tests.catalogue import REGRESSORS, each

Y = simulate(100, 0.3, random_state=0)


@each([*REGRESSORS, BayesianARFIMA(n_draws=256)])
def test_showing_a_model_makes_no_pass_over_the_series(estimator, monkeypatch):
    forecaster = LongMemoryForecaster(estimator).fit(Y)
    model, passes = forecaster.estimator_, []
    monkeypatch.setattr(Conditional, "__init__", lambda *_: passes.append(1))
    monkeypatch.setattr(Conditional, "in_sample", property(passes.append))
    for shown in (model, make_pipeline(model), forecaster):
        assert type(model).__name__ in shown._repr_mimebundle_()["text/html"]
    assert {"resid_", "loglik_", "d_", "forecast"} <= set(dir(model))
    assert "forecast" in dir(clone(model))
    assert not passes


@pytest.mark.skipif(
    not hasattr(BaseEstimator, "_get_fitted_attr_html"), reason="no table of fitted attributes"
)
def test_the_diagram_shows_the_estimate():
    model = ARFIMA().fit(np.where(np.arange(100) % 10 == 5, np.nan, Y))
    assert f"{model.d_:.4g}" in estimator_html_repr(model)

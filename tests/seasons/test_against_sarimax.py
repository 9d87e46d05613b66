"""At a whole d, the model is statsmodels' SARIMAX."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from statsmodels.tsa.statespace.sarimax import SARIMAX

from skfima import ARFIMA
from tests.real import real

NONE = (0, 0, 0, 0)
MODELS = [
    ("log passengers", (0, 1, 1), (0, 1, 1, 12), {}),
    ("log passengers", (1, 1, 0), (1, 1, 0, 12), {}),
    ("log passengers", (2, 0, 0), (0, 1, 1, 12), {}),
    ("log passengers", ([1, 12], 1, 0), NONE, {}),
    ("co2", (1, 1, 1), (0, 1, 1, 12), {}),
    ("sea temperature", (2, 0, 0), (2, 0, 0, 12), {}),
    ("sea temperature", ([1, 12], 0, 0), NONE, {}),
    ("electrical orders", (2, 1, 0), (1, 1, 1, 12), {}),
    ("unemployment", (1, 1, 0), (1, 0, 1, 4), {}),
    ("inflation", (0, 1, 3), NONE, {"ma": [nan, 0, nan]}),
    ("inflation", (1, 0, [1, 4]), NONE, {}),
    ("sunspots", ([1, 2, 9], 0, 0), NONE, {}),
    ("log lynx", ([1, 2, 4, 10, 11], 0, 0), NONE, {}),
    ("log lynx", (2, 0, 1), NONE, {"ar": [1.4, nan]}),
]


@pytest.mark.parametrize(("name", "order", "seasonal", "held"), MODELS, ids=str)
def test_the_fit_is_that_of_sarimax(name, order, seasonal, held):
    y, (p, d, q) = real(name).to_numpy()[-300:], order
    y = y / np.diff(y).std()
    ours = ARFIMA(p, q, d=d, seasonal_order=seasonal, **held).fit(y)
    params, has_mean = ours.params_.drop("d"), "const" in ours.params_

    def sarimax(**options):
        constant = np.ones(len(y)) if has_mean else None
        return SARIMAX(y, constant, order, seasonal, tolerance=0, **options)

    theirs = sarimax(simple_differencing=True)
    assert sorted(theirs.param_names) == sorted(params.index)
    params = params[theirs.param_names]
    assert ours.loglik_ == pytest.approx(theirs.loglike(params.to_numpy()), abs=1e-6)

    # Its own maximum, sought from a little way off.
    scale = ours.stderr_[params.index].fillna(0).to_numpy()

    def loss(x):  # it gives 0 where the AR part is not stationary
        return -theirs.loglike(params.to_numpy() + 0.1 * scale * x) or 1e6

    best = minimize(loss, 0.3 * (scale > 0))
    assert ours.loglik_ == pytest.approx(-best.fun, abs=1e-4)
    assert_allclose(0.1 * scale * best.x, 0, atol=1e-3)
    if scale.all():
        errors = theirs.smooth(params.to_numpy(), cov_type="approx").bse
        assert_allclose(scale[has_mean:], errors[has_mean:], rtol=0.02)

    levels = sarimax(use_exact_diffuse=True).filter(params.to_numpy())
    forecast = levels.get_forecast(25, exog=np.ones(25) if has_mean else None)
    assert_allclose(ours.forecast(25), forecast.predicted_mean, rtol=1e-6, atol=1e-6)
    if not has_mean:  # ours allows for the error of the mean
        assert_allclose(ours.forecast_var(25), forecast.var_pred_mean, rtol=1e-6)
        assert_allclose(ours.impulse_response(30), levels.impulse_responses(30), atol=1e-9)

"""On long series with gaps, the Kalman filter agrees with the FFT and with statsmodels."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.sarimax import SARIMAX

from skfima import ARFIMA, ARTFIMA, simulate
from tests.solving import solved_by


@pytest.mark.parametrize(
    "model",
    [
        *(ARFIMA(d=d) for d in (-0.74, 0.02, 0.3, 0.499, 1.2, 2.2)),
        ARFIMA(2, 1, d=0.4, ar=[1.2, -0.3], ma=[-0.5], trend="ct", d_max=2.5),
        ARFIMA(d=0.3, seasonal_order=(0, 1, 1, 12), seasonal_ma=[-1]),
        ARTFIMA(1, d=1.6, tempering=1e-3, ar=[-0.4]),
    ],
    ids=repr,
)
def test_the_solvers_agree_on_a_long_series(model):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((3_300, 1))
    y = 100 + X[:, 0] + simulate(3_300, model.d, random_state=rng)
    y[rng.random(3_300) < 0.03] = y[1_000:1_070] = y[2_995:3_000] = np.nan
    found = []
    for solver in ("kalman", "fft"):
        with solved_by(solver):
            model.fit(X[:3_000], y[:3_000])
            sd = np.sqrt(model.forecast_var(300, X[3_000:]))
            parts = [model.forecast(300, X[3_000:]), sd, model.fittedvalues_, model.std_resid_]
            parts += [*model.interpolate().to_numpy().T, [model.score(X[3_000:], y[3_000:])]]
            found.append((model.loglik_, model.params_, np.concatenate(parts)))
    (loglik, params, predictions), expected = found
    assert loglik == pytest.approx(expected[0], abs=1e-6)
    assert_allclose(params, expected[1], rtol=1e-6)
    assert_allclose(predictions, expected[2], rtol=1e-6, atol=1e-6)


def test_there_is_no_limit_on_gaps():
    y = simulate(12_000, 1, ar=[0.5], random_state=0)
    y[1:-1][np.random.default_rng(0).random(11_998) < 0.6] = np.nan
    ours = ARFIMA(1, d=1, ar=[0.5]).fit(y)
    theirs = SARIMAX(y, order=(1, 1, 0), use_exact_diffuse=True).smooth([0.5, ours.sigma2_])
    assert_allclose(ours.fittedvalues_[1:], theirs.fittedvalues[1:], atol=1e-7)
    assert_allclose(ours.forecast_interval(5), theirs.get_forecast(5).conf_int(), atol=1e-7)
    smoothed = theirs.smoother_results.smoothed_forecasts[0, np.isnan(y)]
    assert_allclose(ours.interpolate()["mean"], smoothed, atol=1e-7)

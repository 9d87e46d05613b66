"""Likelihoods and forecasts that were computed elsewhere, and identities on long series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA

from skfima import ARFIMA, ARTFIMA, simulate
from tests import data


def test_reference_cases():
    cases = data.reference("exact.json")
    assert len(cases) >= 20
    for case in cases:
        y = data.series(case["series"])[: case["n"]].copy()
        y[case["missing"]] = np.nan
        tempered = case["tempering"]
        model = ARTFIMA(tempering=tempered) if tempered else ARFIMA(d_max=case["d_max"])
        held = {key: case[key] for key in ("trend", "d", "ar", "ma")}
        model.set_params(p=len(case["ar"]), q=len(case["ma"]), **held).fit(y)
        assert model.loglik_ == pytest.approx(case["loglik"], abs=1e-7), case
        if "forecast" not in case:
            continue
        steps = len(case["forecast"])
        assert_allclose(model.forecast(steps), case["forecast"], rtol=1e-5)
        variance = model.forecast_var(steps) / model.sigma2_
        assert_allclose(variance, case["forecast_var_over_sigma2"], rtol=1e-5)


@pytest.mark.parametrize("d", [-0.4, 0.3, 1.4, 3.2])
def test_time_reversal_on_a_long_overdifferenced_series(d):
    y = simulate(100_000, min(d, 1.4), ar=[0.5], ma=[0.3], random_state=0)
    model = ARFIMA(1, 1, d=d, ar=[0.5], ma=[0.3], d_max=3.5)
    assert model.fit(y).loglik_ == pytest.approx(model.fit(y[::-1]).loglik_, abs=1e-5)


@pytest.mark.parametrize("d", [0, 1])
def test_integer_d_is_statsmodels_arima(d):
    y = 5 + simulate(400, d, ar=[0.6], ma=[0.3], random_state=1)
    ours = ARFIMA(1, 1, d=d).fit(y)
    theirs = ARIMA(np.diff(y, d), order=(1, 0, 1), trend="n" if d else "c").fit()
    assert_allclose(ours.params_.drop("d").sort_index(), _sorted(theirs), atol=2e-4)
    assert ours.loglik_ == pytest.approx(theirs.llf, abs=1e-5)
    assert (ours.aic_, ours.bic_) == pytest.approx((theirs.aic, theirs.bic), abs=1e-4)
    assert ours.aicc_ == pytest.approx(theirs.aicc, abs=1e-4)
    expected = y[-1] + theirs.forecast(10).cumsum() if d else theirs.forecast(10)
    assert_allclose(ours.forecast(10), expected, atol=1e-3)


def _sorted(result):
    return result.params[np.argsort(result.param_names)]


def test_many_gaps_match_a_kalman_filter():
    y = simulate(2_000, ar=[0.7], ma=[0.4], random_state=2)
    y[np.random.default_rng(2).choice(2_000, 400, replace=False)] = np.nan
    ours = ARFIMA(1, 1, trend="n", d=0, ar=[0.7], ma=[0.4]).fit(y)
    theirs = ARIMA(y, order=(1, 0, 1), trend="n").smooth([0.7, 0.4, ours.sigma2_])
    assert ours.loglik_ == pytest.approx(theirs.llf, abs=1e-7)
    assert_allclose(ours.fittedvalues_[5:], theirs.fittedvalues[5:], atol=1e-7)
    smoothed = theirs.smoother_results.smoothed_forecasts[0, np.isnan(y)]
    assert_allclose(ours.interpolate()["mean"], smoothed, atol=1e-7)


def test_tempering_has_arfima_and_ar1_as_limits():
    y = simulate(500, 0.3, random_state=3)
    untempered = ARFIMA(d=0.2).fit(y).loglik_
    gaps = [
        abs(ARTFIMA(d=0.2, tempering=t).fit(y).loglik_ - untempered) for t in (1e-4, 1e-6, 1e-8)
    ]
    assert gaps[0] > 10 * gaps[1] > 100 * gaps[2]
    assert gaps[2] < 1e-3
    ar1 = ARFIMA(1, d=0, ar=[np.exp(-0.1)]).fit(y)
    assert ARTFIMA(d=1, tempering=0.1).fit(y).loglik_ == pytest.approx(ar1.loglik_, abs=1e-8)

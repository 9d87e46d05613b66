import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from sklearn.base import clone

from skfima import ARFIMA, BayesianARFIMA, compare, fit_many, plotting, simulate
from skfima.diagnostics import check
from skfima.exceptions import EffectiveSampleWarning, OutlierWarning, PerfectFitWarning
from skfima.sktime import LongMemoryForecaster
from tests.real import real

Y = real("passengers").astype(float)
SMALL = BayesianARFIMA(n_draws=512)


@pytest.fixture(scope="module")
def model():
    return BayesianARFIMA().fit(Y[:120])


def test_airline_passengers(model):
    assert model.models_.query("boxcox < 1 and season == 'evolving'")["probability"].sum() > 0.9
    assert (np.log(model.forecast(24) / Y[120:])).abs().mean() < 0.1
    assert model.models_["probability"].is_monotonic_decreasing
    assert len(model.models_) == 72
    draws = model.posterior_
    assert list(draws.columns[:7]) == ["weight", "d", "p", "q", "trend", "boxcox", "season"]
    assert draws["weight"].sum() == pytest.approx(1)
    low, high = model.conf_int(0.9).loc["d"]
    below = [draws["weight"][draws["d"] < d].sum() for d in (low, model.d_, high)]
    assert_allclose(below, [0.05, 0.5, 0.95], atol=0.003)
    assert model.test_d(low).pvalue == pytest.approx(0.1, abs=0.006)
    assert model.test_d(high, "less").pvalue == pytest.approx(0.05, abs=0.003)
    assert model.params_["d"] == model.d_ == pytest.approx(model.hurst_ - 0.5)
    assert f"{model.d_:.3f}" in model.summary().title
    assert check(model).loc[["seasonality", "autocorrelation"], "passed"].all()
    assert compare([ARFIMA().fit(Y[:120]), model]).index[0] == "BayesianARFIMA()"


def test_the_same_seed_and_a_pickle_give_the_same_answer(model):
    for other in (clone(model).fit(Y[:120]), pickle.loads(pickle.dumps(model))):
        pd.testing.assert_frame_equal(other.posterior_, model.posterior_, check_exact=True)
        assert other.forecast_interval(3).equals(model.forecast_interval(3))
    other = clone(model).set_params(random_state=1).fit(Y[:120])
    assert other.d_ != model.d_
    assert_allclose(other.forecast(12), model.forecast(12), rtol=0.005)


def test_update_keeps_the_draws(model):
    later = pickle.loads(pickle.dumps(model)).update(Y[120:130])
    pd.testing.assert_frame_equal(later.posterior_, model.posterior_)
    assert later.score(Y[130:131]) == pytest.approx(
        11 * model.score(Y[120:131]) - 10 * model.score(Y[120:130])
    )
    assert_allclose(model.apply(Y[:130]).forecast(3), later.forecast(3))
    assert_allclose(later.predict(Y[130:133].index), later.forecast(3))


def test_a_value_that_is_not_positive_leaves_out_the_logarithms(model):
    assert clone(SMALL).fit(Y - Y.min()).models_["boxcox"].isna().all()
    later = pickle.loads(pickle.dumps(model))
    assert np.isfinite(later.score([0.0]))
    assert later.score([*Y[120:123], 0.0], sample_weight=[1, 1, 1, 0]) == later.score(Y[120:123])
    with pytest.warns(EffectiveSampleWarning, match="not positive.*fit again"):
        assert later.update([0.0]).models_["boxcox"].isna().all()
    assert np.isfinite(later.forecast_interval(3)).all().all()


def test_given_choices_are_not_averaged():
    model = BayesianARFIMA([(1, 0)], trend="ct", seasons={12: 3}, boxcox=0.3, n_draws=512).fit(Y)
    assert (len(model.models_), model.seasons_) == (1, {12: 3})
    assert "sin(3/12)" in model.params_
    assert set(clone(SMALL).fit(Y[:23]).models_["season"]) == {"none"}


@pytest.mark.parametrize(
    "y",
    [
        np.full(8, 3.0),
        np.zeros(30),
        np.arange(12.0),
        [1, 9, 2, 3e3, 1e-3, 4, 4, 1e6],
        [0] * 20 + [5],
    ],
    ids=["constant", "zeros", "line", "wild", "spike"],
)
def test_awkward_series(y):
    model = clone(SMALL).fit(y)
    assert np.isfinite([*np.ravel(model.forecast_interval(50)), *model.forecast_var(50)]).all()
    assert np.isfinite(model.sample_paths(50, 100, random_state=0)).all()
    assert str(model.summary())
    if len(set(np.diff(y))) == 1:
        with pytest.warns(PerfectFitWarning):
            forecast = clone(SMALL).fit(y).forecast(2)
        assert_allclose(forecast, y[-1] + (y[1] - y[0]) * np.array([1, 2]), atol=1e-6)


def test_warnings():
    with pytest.warns(EffectiveSampleWarning, match="Raise n_draws"):
        BayesianARFIMA([(2, 2)], n_draws=64).fit(Y)
    y = 100 + simulate(60, random_state=0)
    y[-1] = 10
    with pytest.warns(OutlierWarning, match="10 at 59"):
        clone(SMALL).fit(y)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"orders": (1, 0)}, "pairs"),
        ({"orders": []}, "pairs"),
        ({"orders": [(1, -1)]}, "Each q"),
        ({"d_prior": 0.5}, "a mean and a standard deviation"),
        ({"d_prior": (0.5, 0)}, "standard deviation of d_prior"),
        ({"n_draws": 3}, "n_draws"),
        ({"boxcox": "log"}, "boxcox"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        BayesianARFIMA(**arguments).fit(Y)


def test_sktime_and_many_series():
    forecaster, alone = LongMemoryForecaster(SMALL).fit(Y), clone(SMALL).fit(Y)
    found = forecaster.predict_quantiles([1, 5], alpha=[0.1, 0.9])
    assert_allclose(found, alone.forecast_quantiles(5, [0.1, 0.9]).iloc[[0, 4]])
    assert_allclose(np.diag(forecaster.predict_var([1, 2], cov=True)), alone.forecast_var(2))
    assert fit_many(SMALL, {"y": Y})["d"].item() == alone.d_


def test_the_plot(model):
    curve, median = plotting.plot_posterior(model, ax=Figure().subplots()).lines
    d, density = curve.get_data()
    assert np.trapezoid(density[d < model.d_], d[d < model.d_]) == pytest.approx(0.5, abs=0.02)
    assert median.get_xdata()[0] == model.d_
    with pytest.raises(TypeError, match="plot_profile"):
        plotting.plot_posterior(ARFIMA().fit(Y))


def test_an_evolving_season_has_no_profile(model):
    for call in (lambda: model.profile_loglik(0.3), lambda: plotting.plot_profile(model)):
        with pytest.raises(ValueError, match="plot_posterior"):
            call()


def test_an_evolving_season_is_reported_in_its_own_terms(model):
    lower, upper = model.conf_int(0.999).loc["persistence"]
    assert 0 < lower < model.params_["persistence"] < upper < 1
    legend = plotting.plot_spectrum(model, ax=Figure().subplots()).get_legend_handles_labels()[1]
    assert float(legend[1].partition("= ")[2]) == pytest.approx(model.d_, abs=0.3)


def test_a_variance_that_one_draw_decides(model):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model.forecast_var(24)
    with pytest.warns(EffectiveSampleWarning, match="one extreme draw"):
        model.forecast_var(1_000)

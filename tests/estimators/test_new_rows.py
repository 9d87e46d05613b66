"""fit, update and apply give their rows the same checks, and leave a whole model."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skfima import (
    ARFIMA,
    AutoARFIMA,
    BayesianARFIMA,
    FractionalDifferencer,
    LocalWhittle,
    Whittle,
    simulate,
)
from skfima.exceptions import (
    AutocorrelationWarning,
    CollinearityWarning,
    EffectiveSampleWarning,
    OutlierWarning,
)
from skfima.sktime import LongMemoryForecaster
from tests.catalogue import REGRESSORS, each
from tests.caught import caught, noise

Y = simulate(400, 0.3, random_state=0)
QUICK_BAYES = BayesianARFIMA([(0, 0)], n_draws=512)


@each([*REGRESSORS, QUICK_BAYES])
def test_update_takes_an_extreme_value_and_warns_once(estimator):
    model = clone(estimator).fit(Y[:150])
    assert not caught(model.update, Y[150:200])
    (warning,) = caught(model.update, -9_999.0)
    assert isinstance(warning, OutlierWarning)
    assert "-9999 at 200" in str(warning)
    assert len(model.resid_) == 201
    assert str(warning) in model.summary().notes
    assert not caught(model.update, Y[201:205], category=OutlierWarning)


@pytest.mark.parametrize("size", [3, 40, -9_999])
@pytest.mark.parametrize("position", [250, 399])
def test_update_and_apply_warn_of_what_fit_warns_of(position, size):
    y = Y.copy()
    y[position] = size
    expected = bool(caught(ARFIMA().fit, y, category=OutlierWarning))
    assert expected == (size != 3)
    model = ARFIMA().fit(Y[:200])
    assert bool(caught(model.apply, y)) == bool(caught(model.update, y[200:])) == expected


def test_only_an_update_is_sent_to_apply():
    y, model = np.append(Y, 40.0), ARFIMA().fit(Y)
    (applied,), (updated,) = caught(model.apply, y), caught(model.update, y[-1:])
    assert str(applied).endswith("Set it to NaN.")
    assert str(updated).endswith("Set it to NaN, and give the mended series to apply.")


def test_a_run_of_codes_in_an_update():
    (warning,) = caught(ARFIMA().fit(Y[:50]).update, [-999.0] * 40)
    assert "-999 at" in str(warning)


def test_a_warning_made_an_error_leaves_the_model_as_it_was():
    model = ARFIMA().fit(Y)
    before = pickle.dumps(model)
    with warnings.catch_warnings(action="error"), pytest.raises(OutlierWarning):
        model.update(-9_999.0)
    assert pickle.dumps(model) == before


def test_the_sktime_update_has_the_same_check():
    y = pd.Series(np.append(Y, -9_999.0))
    forecaster = LongMemoryForecaster(ARFIMA()).fit(y[:390])
    assert not caught(lambda: forecaster.update(y[390:400], update_params=False))
    (warning,) = caught(lambda: forecaster.update(y[400:], update_params=False))
    assert "-9999 at 400" in str(warning)


def test_a_zero_leaves_few_draws_in_apply_as_in_update():
    y = np.exp(simulate(100, 0.4, random_state=0))
    model = BayesianARFIMA().fit(y)
    (applied,) = caught(model.apply, np.append(y, 0), category=EffectiveSampleWarning)
    (updated,) = caught(model.update, 0.0, category=EffectiveSampleWarning)
    assert str(applied) == str(updated)


@each([ARFIMA(), AutoARFIMA(0, 0), QUICK_BAYES])
def test_the_note_on_a_regressor_follows_its_rows(estimator):
    X = pd.DataFrame({"promo": np.append(np.zeros(60), [1, 0, 1])})
    y = pd.Series(noise(63) + 5 * X["promo"])

    def is_left_out(model):
        assert any("Left out" in note for note in model.summary().notes) == np.isnan(model.coef_[0])
        return np.isnan(model.coef_[0])

    model = clone(estimator).fit(X[:60], y[:60])
    assert is_left_out(model)
    assert not is_left_out(model.update(X[60:], y[60:]))
    assert caught(model.apply, X[:60], y[:60], category=CollinearityWarning)
    assert is_left_out(model.apply(X[:60], y[:60]))


class Interrupted:
    """It is stopped at the very end of its next fit."""

    is_stopped = False

    def _derive(self, fit):
        if self.is_stopped:
            raise KeyboardInterrupt
        return super()._derive(fit)


def test_an_interrupted_refit_leaves_the_old_model():
    X = pd.DataFrame({"x": noise(400)})
    model = type("Model", (Interrupted, ARFIMA), {})().fit(X, Y)
    before, model.is_stopped = model.forecast(2, X[:2].to_numpy()), True
    with pytest.raises(KeyboardInterrupt):
        model.fit(Y[:100])
    assert (model.n_features_in_, list(model.feature_names_in_)) == (1, ["x"])
    assert_allclose(model.forecast(2, X[:2].to_numpy()), before)

    differencer = type("Filter", (Interrupted, FractionalDifferencer), {})(0.3).fit(X)
    differencer.is_stopped = True
    with pytest.raises(KeyboardInterrupt):
        differencer.fit(X.assign(z=Y))
    assert list(differencer.feature_names_in_) == ["x"]


@each([ARFIMA(), ARFIMA(boxcox=0), QUICK_BAYES])
def test_standard_deviations_pass_through_a_pipeline(estimator):
    X = noise(105)[:, None]
    y = np.exp(Y[:100] / 4) + X[:100, 0] / 20
    pipeline = make_pipeline(StandardScaler(), clone(estimator)).fit(X[:100], y)
    mean, std = pipeline.predict(X[100:], return_std=True)
    assert_allclose(mean, pipeline.predict(X[100:]))
    assert_allclose(std**2, pipeline[-1].forecast_var(5, pipeline[0].transform(X[100:])))


def test_standard_deviations_of_training_rows_and_backcasts():
    y = pd.Series(Y.cumsum()[:100], range(1900, 2000))
    model = ARFIMA(d=1).fit(y)
    mean, std = model.predict(pd.DataFrame(index=range(1900, 2004)), return_std=True)
    assert_allclose(mean[:100], [y.iloc[1], *y.iloc[:-1]])
    assert_allclose(std**2 / model.sigma2_, [*np.ones(100), 1, 2, 3, 4])
    with pytest.raises((TypeError, ValueError), match="return_std"):
        model.predict(pd.DataFrame(index=[2000]), return_std="yes")


def test_a_posterior_interpolates_as_it_forecasts():
    y = np.exp(np.arange(24) / 6 + Y[:24] / 8)
    model = BayesianARFIMA().fit(y)
    assert model.interpolate().empty
    median, variance = model.forecast(5), model.forecast_var(5)
    assert_allclose(model.update([np.nan] * 5).interpolate().T, [median, variance], rtol=1e-6)


@pytest.mark.parametrize("first", [10, 24])
def test_a_step_within_the_first_day_still_gives_an_interval(first):
    y = [21.5] * first + [13.2] * 60
    model = BayesianARFIMA()
    hours = pd.Series(y, pd.date_range("2020", periods=len(y), freq="h"))
    assert not caught(model.fit, hours, category=EffectiveSampleWarning)
    assert_allclose(model.forecast_interval(1).iloc[0], [11.7, 14.7], atol=0.25)


def test_rows_that_leave_a_kept_trend_ask_once_for_a_new_fit():
    line, flat = 200 + np.arange(80) + noise(80), 280 + noise(40, 1)
    model = ARFIMA().fit(line)
    assert not caught(model.apply, 200 + np.arange(120) + noise(120, 2))
    (applied,) = caught(model.apply, np.append(line, flat), category=AutocorrelationWarning)
    (updated,) = [w for y in flat for w in caught(model.update, y, category=AutocorrelationWarning)]
    assert str(applied) == str(updated)
    assert "Fit it again" in str(updated)


@each([ARFIMA(), Whittle(), LocalWhittle()])
def test_rows_from_the_same_model_give_no_warning(estimator):
    for y in simulate(1_000, 0.3, size=10, random_state=0):
        assert not caught(clone(estimator).fit(y[:500]).update, y[500:])


def test_rare_counts_warn_in_an_update_only_where_they_would_in_a_fit():
    y = (noise(260) > 1.5).astype(float)
    model = ARFIMA().fit(y[:200])
    for stop in range(201, 261):
        if caught(model.update, y[stop - 1], category=OutlierWarning):
            assert caught(ARFIMA().fit, y[:stop], category=OutlierWarning)
    assert y[200:].sum() > 1


@each([Whittle(), LocalWhittle(), ARFIMA(look_ahead=False)])
def test_apply_takes_the_series_that_fit_took(estimator):
    y = np.arange(11.0) ** 3 + noise(11) / 10
    model = clone(estimator).fit(y)
    assert_allclose(model.apply(y).forecast(2), model.forecast(2))

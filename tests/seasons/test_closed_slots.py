"""Seasonal lags take a closed slot as a missing value. The reference has a row of NaN for each."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from sklearn.base import clone
from sktime.forecasting.base import ForecastingHorizon

from skfima import ARFIMA, ARTFIMA, AutoARFIMA, BayesianARFIMA, compare, diagnostics, simulate
from skfima.exceptions import OutlierWarning, SeasonalityWarning
from skfima.sktime import LongMemoryForecaster

DAYS = pd.bdate_range("2021-01-04", periods=200)
HOLIDAYS = [72, 111, 112, 153, 183]
TRADING = DAYS.delete(HOLIDAYS)
HOURS = pd.date_range("2024-10-07", periods=24 * 40, freq="h", tz="America/New_York")
HOURS = HOURS[(HOURS.day_of_week < 5) & (HOURS.hour >= 9) & (HOURS.hour <= 15)][:200]

# Each case has every slot, the labels that are given, and the period.
CASES = {
    "trading days": (DAYS, TRADING, 5),
    "declared": (DAYS, pd.bdate_range(*DAYS[[0, -1]], freq="C", holidays=list(DAYS[HOLIDAYS])), 5),
    "periods": (DAYS.to_period("D"), TRADING.to_period("D"), 5),
    "hours": (HOURS, HOURS.delete([74, 75, 76, *range(112, 119), 140, 186, 187, 188]), 7),
}


def evolving(slots, labels, period):
    """A series at the labels, with a peak in the first slot of a pattern that drifts."""
    rng = np.random.default_rng(0)
    pattern = 2 * rng.normal(size=(len(slots) // period + 1, period)).cumsum(axis=0)
    pattern[:, 0] += 60
    values = pattern.ravel()[: len(slots)] + simulate(len(slots), 0.2, random_state=rng)
    return pd.Series(values[slots.isin(labels)], labels)


def with_nan(rows, slots):
    """The rows as an array that has NaN at each closed slot between them."""
    return rows.reindex(slots[(slots >= rows.index[0]) & (slots <= rows.index[-1])]).to_numpy()


def regressor(labels):
    return pd.DataFrame({"x": np.random.default_rng(1).normal(size=len(labels))}, labels)


def held(period):
    return ARFIMA(d=0.2, seasonal_order=(0, 1, 1, period), seasonal_ma=[-0.6])


Y = evolving(*CASES["trading days"])


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("order", [(0, 1, 1), (1, 0, 0)], ids=str)
def test_a_fit_and_all_that_follows_it(case, order):
    slots, labels, period = CASES[case]
    X, n = regressor(labels), len(labels) - 25  # a closure lies among the last rows
    y = evolving(slots, labels, period) + 2 * X["x"]
    all_X, all_y, rows = np.nan_to_num(with_nan(X, slots)), with_nan(y, slots), slots.isin(labels)
    m = slots.get_loc(labels[n - 1]) + 1
    model = ARFIMA(seasonal_order=(*order, period), trend="ct").fit(X[:n], y[:n])
    plain = clone(model).fit(all_X[:m], all_y[:m])
    assert_allclose(model.params_, plain.params_)
    assert model.loglik_ == pytest.approx(plain.loglik_)
    assert model.resid_.index.equals(labels[:n])
    assert_allclose(model.resid_, plain.resid_[rows[:m]])
    assert_allclose(model.predict(X[20:n]), plain.fittedvalues_[rows[:m]][20:])
    assert model.interpolate().empty

    for method in ("forecast", "forecast_var", "forecast_interval"):
        found = getattr(model, method)(25, X[n:])
        assert found.index.equals(labels[n:])
        assert_allclose(found, getattr(plain, method)(200 - m, all_X[m:])[rows[m:]])
    assert_allclose(model.predict(X[n:][::-1])[::-1], model.forecast(25, X[n:]))
    assert model.score(X[n:], y[n:]) == pytest.approx(plain.score(all_X[m:], all_y[m:]))

    model = pickle.loads(pickle.dumps(model)).update(X[n:], y[n:])
    plain.update(all_X[m:], all_y[m:])
    assert_allclose(model.fittedvalues_, plain.fittedvalues_[rows])
    ones = pd.DataFrame({"x": np.ones(9)})
    assert_allclose(model.forecast(9, ones), plain.forecast(9, ones.to_numpy()))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("n", [60, 130], ids=["before any closure", "after some"])
def test_fit_update_and_apply_agree(case, n):
    y, period = evolving(*CASES[case]), CASES[case][2]
    expected = held(period).fit(y).forecast(period)
    assert expected.idxmax() == expected.index[-200 % period]
    singly = held(period).fit(y[:n])
    for row in range(n, len(y)):
        singly.update(y[row : row + 1])
    for model in (held(period).fit(y[:n]).update(y[n:]), held(period).fit(y[:n]).apply(y), singly):
        found = model.forecast(period)
        assert list(found.index) == list(expected.index)
        assert_allclose(found, expected)


@pytest.mark.parametrize("case", ["trading days", "hours"])
@pytest.mark.parametrize("estimator", [BayesianARFIMA([(0, 0)], n_draws=512), AutoARFIMA(0, 0)])
def test_seasonal_lags_that_were_chosen_stay_in_phase(case, estimator):
    slots, _, period = CASES[case]
    y, estimator = evolving(*CASES[case]), clone(estimator).set_params(seasons=period)
    model, plain = clone(estimator).fit(y[:70]), clone(estimator).fit(y[:70].to_numpy())
    assert not model.seasons_
    values = with_nan(y, slots)
    assert model.score(y[70:]) == pytest.approx(plain.score(values[70:]))
    assert_allclose(model.apply(y).forecast(period), plain.apply(values).forecast(period))
    assert_allclose(
        model.update(y[70:]).forecast(period), plain.update(values[70:]).forecast(period)
    )


@pytest.mark.parametrize("case", ["trading days", "hours"])
@pytest.mark.parametrize(
    "estimator",
    [
        BayesianARFIMA([(0, 0)], n_draws=512),
        AutoARFIMA(0, 0),
        AutoARFIMA(0, 0, criterion="cv", cv=2),
    ],
    ids=repr,
)
def test_seasonal_lags_are_weighed_across_closures(case, estimator):
    slots, labels, period = CASES[case]
    y, estimator = evolving(*CASES[case]), clone(estimator).set_params(seasons=period)
    m = slots.get_loc(labels[-26]) + 1
    model, plain = clone(estimator).fit(y[:-25]), clone(estimator).fit(with_nan(y[:-25], slots))
    assert not model.seasons_
    assert model.d_ == pytest.approx(plain.d_)
    ahead, rows = pd.DataFrame(index=labels[-25:]), slots.isin(labels)[m:]
    expected = plain.forecast_interval(200 - m)[rows]
    assert_allclose(model.forecast_interval(25, ahead), expected)


def test_a_search_that_keeps_no_seasonal_lag_has_no_closed_slots():
    y = pd.Series(simulate(195, 0.3, random_state=0) + 6 * (TRADING.day_of_week == 0), TRADING)
    model = AutoARFIMA(0, 0).fit(y)
    assert model.best_estimator_.seasonal_order is None
    dummies = np.eye(5)[TRADING.day_of_week, 1:]
    assert model.loglik_ == pytest.approx(ARFIMA().fit(dummies, y.to_numpy()).loglik_)


@pytest.mark.parametrize("estimator", [ARFIMA, ARTFIMA])
def test_lags_of_another_period_count_rows(estimator):
    model = estimator(seasonal_order=(1, 0, 0, 21))
    assert clone(model).fit(Y).loglik_ == model.fit(Y.to_numpy()).loglik_


def test_harmonics_of_another_period_count_rows_beside_seasonal_lags():
    angles = 2 * np.pi * np.arange(len(Y)) / 63
    X = pd.DataFrame({"sin": np.sin(angles), "cos": np.cos(angles)}, Y.index)
    y, all_X = Y + 4 * X["sin"], np.nan_to_num(with_nan(X, DAYS))
    model = held(5).set_params(seasons={63: 1}).fit(y[:170])
    plain = held(5).fit(all_X[:174], with_nan(y[:170], DAYS))
    expected = plain.forecast(26, all_X[174:])[DAYS.isin(TRADING)[174:]]
    assert_allclose(model.predict(TRADING[170:]), expected)


def test_a_warning_names_another_period_in_rows():
    slots = pd.bdate_range("2021-01-04", periods=480)
    labels = slots.delete(np.arange(11, 470, 17))
    y = evolving(slots, labels, 5) + 12 * np.sin(2 * np.pi * np.arange(len(labels)) / 21)
    with pytest.warns(SeasonalityWarning, match="a cycle of period 21 "):
        held(5).fit(y)


def test_against_a_dense_covariance():
    model = ARFIMA(d=0.2, seasonal_order=(1, 0, 0, 5), seasonal_ar=[0.7], trend="n").fit(Y[:170])
    rows = DAYS.get_indexer(TRADING)
    covariance = toeplitz(model.autocovariance(199))[np.ix_(rows, rows)]
    weights = np.linalg.solve(covariance[:170, :170], covariance[:170, 170:])
    ahead = pd.DataFrame(index=TRADING[170:])
    assert_allclose(model.forecast(25, ahead), Y[:170].to_numpy() @ weights)
    variances = np.diag(covariance[170:, 170:] - covariance[170:, :170] @ weights)
    assert_allclose(model.forecast_var(25, ahead), variances)


def test_a_declared_holiday_needs_no_labels():
    y = evolving(*CASES["declared"])
    model, plain = held(5).fit(y[:170]), held(5).fit(with_nan(y[:170], DAYS))
    ahead = model.forecast(25)
    assert ahead.index.equals(y.index[170:])
    assert ahead.index.freqstr == "C"
    rows = DAYS.isin(TRADING)[174:]
    assert_allclose(ahead, plain.forecast(26)[rows])
    paths = plain.sample_paths(26, 3, random_state=0)
    assert_allclose(model.sample_paths(25, 3, random_state=0), paths[:, rows])
    assert_allclose(model.update(y[170:].to_numpy()).forecast(5), held(5).fit(y).forecast(5))


def test_only_open_slots_are_interpolated_or_reported_missing():
    y, X = Y.copy(), regressor(TRADING)
    y.iloc[[72, 160]] = np.nan  # the first is the day after a holiday
    model = held(5).fit(X, y)
    plain = held(5).fit(np.nan_to_num(with_nan(X, DAYS)), with_nan(y, DAYS))
    table = model.interpolate()
    assert table.index.equals(TRADING[[72, 160]])
    assert_allclose(table, plain.interpolate().loc[DAYS.get_indexer(table.index)])
    facts = model.summary().facts
    assert facts["Observations"] == "193, and 2 missing"
    assert "5 closed slot(s)" in facts["Time"]


def test_an_outlier_keeps_its_label():
    y = Y.copy()
    y.iloc[-1] += 200
    with pytest.warns(OutlierWarning, match=f"at {TRADING[-1].date()}"):
        model = held(5).fit(y[:170]).update(y[170:])
    assert list(diagnostics.outliers(model).index) == [TRADING[-1]]


def test_models_on_either_grid_are_compared_on_the_same_observations():
    y = Y.drop(DAYS[2])  # a holiday among the values that the seasonal difference uses up
    white, lags = ARFIMA(d=0, seasons={5: 2}), held(5)
    found = compare([clone(model).fit(y) for model in (white, lags)])
    expected = compare([clone(model).fit(with_nan(y, DAYS)) for model in (white, lags)])
    pd.testing.assert_frame_equal(found, expected)


def test_a_model_of_format_2_keeps_its_grid():
    state = held(5).fit(Y[:170].to_numpy()).__getstate__()
    state["fit"]["record"] = ARFIMA().fit(Y[:170]).__getstate__()["fit"]["record"]
    del state["fit"]["lag_period"], state["fit"]["closed"], state["fit"]["periods"]
    state["fit"] |= {"period": 5, "seasonal_diffs": len(state["fit"].pop("seasonal_lags"))}
    model, by_row = ARFIMA(), held(5).fit(Y[:170].to_numpy())
    model.__setstate__(state | {"format": 2})
    assert_allclose(model.forecast(5), by_row.forecast(5))
    model = pickle.loads(pickle.dumps(model)).update(Y[170:])
    assert_allclose(model.forecast(5), by_row.update(Y[170:].to_numpy()).forecast(5))


@pytest.mark.parametrize("is_relative", [True, False])
@pytest.mark.parametrize("case", CASES)
def test_sktime(case, is_relative):
    _, labels, period = CASES[case]
    y, X, n = evolving(*CASES[case]), regressor(labels), len(labels) - 25
    forecaster = LongMemoryForecaster(held(period)).fit(y[:120], X[:120])
    forecaster.update(y[120:n], X[120:n], update_params=False)
    model = held(period).fit(X[:120], y[:120]).update(X[120:n], y[120:n])
    fh = ForecastingHorizon(np.arange(-79, 26) if is_relative else labels[n - 80 :], is_relative)
    mean, deviation = model.predict(X[n - 80 :], return_std=True)
    found = forecaster.predict(fh, X[n:])
    assert list(found.index) == list(labels[n - 80 :])
    assert_allclose(found, mean)
    assert_allclose(np.diag(forecaster.predict_var(fh, X[n:], cov=True)), deviation**2)


@pytest.mark.parametrize(
    ("slots", "closed"),
    [(DAYS, [72]), (pd.DatetimeIndex(DAYS, freq=None), [70, 71]), (HOURS, [74, 75, 76])],
    ids=["with a freq", "without", "an early close"],
)
@pytest.mark.parametrize("model", [ARFIMA(), ARFIMA(seasonal_order=(1, 0, 0, 5))], ids=repr)
def test_a_first_closure_in_the_future_X(model, slots, closed):
    X, y = regressor(slots), evolving(slots, slots, 5)
    model, later = clone(model).fit(X[:70], y[:70]), X.drop(slots[closed])[70:80]
    ahead = model.forecast(10, later)
    assert ahead.index.equals(later.index)
    assert_allclose(ahead, model.predict(later))
    if model.seasonal_order:
        assert_allclose(ahead, model.forecast(20, X[70:90])[later.index])


@pytest.mark.parametrize(
    ("slots", "absent"),
    [(DAYS, range(72, 87)), (HOURS, [72]), (pd.date_range("2021", periods=200), [72])],
    ids=["three weeks", "an open hour", "a series of every day"],
)
def test_other_rows_that_the_future_X_lacks_are_refused(slots, absent):
    X = regressor(slots)
    model = ARFIMA().fit(X[:70], evolving(slots, slots, 5)[:70])
    with pytest.raises(ValueError, match="X must have a row for each of the 10 step"):
        model.forecast(10, X.drop(slots[absent])[70:80])

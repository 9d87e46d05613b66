"""Horizons on calendars that sktime does not know."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sktime.forecasting.base import ForecastingHorizon
from sktime.forecasting.model_evaluation import evaluate
from sktime.split import ExpandingWindowSplitter

from skfima import ARFIMA, simulate
from skfima._input.calendar.timeline import Timeline
from skfima.sktime import LongMemoryForecaster

N, AHEAD = 300, 40
VALUES = simulate(N + AHEAD, 0.8, random_state=0)
REGRESSOR = simulate(N + AHEAD, random_state=1)
WEEKDAYS = pd.DatetimeIndex(pd.bdate_range("2020-01-01", periods=400), freq=None)
DAYS = pd.date_range("2001-01-01", periods=4_000)
HOURS = pd.date_range("2024-01-01", periods=2_000, freq="h")
OPEN = HOURS[(HOURS.day_of_week < 5) & (HOURS.hour >= 9) & (HOURS.hour <= 17)]
TRADING = WEEKDAYS.delete([9, 100])
CALENDARS = {
    "trading days": TRADING,
    "trading days in a zone": TRADING.tz_localize("America/New_York"),
    "trading periods": TRADING.to_period("D"),
    "opening hours": OPEN.delete(range(90, 99)),
    "dekads": DAYS[DAYS.day.isin([1, 11, 21])],
    "three days a week": DAYS[DAYS.day_of_week.isin([1, 3, 5])],
    "steps of two": pd.Index(np.arange(0, 800, 2)),
}


def absolute(labels):
    return ForecastingHorizon(labels, is_relative=False)


@pytest.mark.parametrize("name", CALENDARS)
def test_each_date_gets_what_its_step_gets(name):
    index = CALENDARS[name]
    y = pd.Series(VALUES[:N], index[:N], name="y")
    forecaster, bare = LongMemoryForecaster().fit(y), ARFIMA().fit(VALUES[:N])
    expected = np.column_stack([bare.forecast(AHEAD), bare.forecast_var(AHEAD)])

    @settings(max_examples=5)
    @given(st.sets(st.integers(1, AHEAD), min_size=1).map(sorted))
    def check(steps):
        for rows in (np.array(steps) - 1, np.arange(1, AHEAD, 2)):
            for fh in (rows + 1, absolute(index[N + rows])):
                found = pd.concat([forecaster.predict(fh), forecaster.predict_var(fh)], axis=1)
                assert list(found.index) == list(index[N + rows])
                assert_allclose(found, expected[rows])

    check()
    assert_allclose(forecaster.predict_interval([1, 2], coverage=0.95), bare.forecast_interval(2))
    assert_allclose(forecaster.predict_residuals(), bare.resid_)


@pytest.mark.parametrize("name", CALENDARS)
@pytest.mark.parametrize("strategy", ["refit", "no-update_params"])
def test_evaluate_on_every_calendar(name, strategy):
    y = pd.Series(VALUES[:N], CALENDARS[name][:N])
    splitter = ExpandingWindowSplitter(fh=[1, 3], initial_window=250, step_length=40)
    options = {"strategy": strategy, "return_data": True, "error_score": "raise"}
    results = evaluate(LongMemoryForecaster(), splitter, y, **options)
    model = ARFIMA().fit(VALUES[:250]).update(VALUES[250:290])
    model = model.fit(VALUES[:290]) if strategy == "refit" else model
    assert_allclose(results["y_pred"].iloc[-1], model.forecast(3)[::2])


def with_regressor(index):
    X = pd.DataFrame({"x": REGRESSOR}, index[: N + AHEAD])
    y = pd.Series(VALUES + 2 * REGRESSOR, X.index, name="y")[:N]
    return X, y, ARFIMA().fit(X[:N].to_numpy(), y.to_numpy())


@pytest.mark.parametrize("count", [1, 2, 12])
@pytest.mark.parametrize("in_fit", [False, True])
@pytest.mark.parametrize(
    "index",
    [
        TRADING.delete([N]),
        TRADING.delete([N, N + 6]),
        TRADING.delete([N + 1]).to_period("D"),
        CALENDARS["opening hours"].delete(range(306, 315))[6:],
    ],
    ids=["at once", "two", "periods", "opening hours"],
)
def test_the_rows_of_X_show_a_holiday(index, count, in_fit):
    X, y, bare = with_regressor(index)
    later = X[N : N + count]
    forecaster = LongMemoryForecaster().fit(y, X if in_fit else X[:N])
    for fh in (np.arange(1, count + 1), absolute(later.index)):
        given = None if in_fit else later
        predicted = forecaster.predict(fh, given)
        assert predicted.index.equals(later.index)
        assert_allclose(predicted, bare.forecast(count, later.to_numpy()))
        variances = np.diag(forecaster.predict_var(fh, given, cov=True))
        assert_allclose(variances, bare.forecast_var(count, later.to_numpy()))
    assert forecaster.predict([0, 1], later).index.equals(index[N - 1 : N + 1])


@pytest.mark.parametrize("rows_of_X", [slice(N, None), slice(N + 1, N + 10, 2)])
def test_a_sparse_horizon_with_X_shows_no_holiday(rows_of_X):
    X, y, bare = with_regressor(TRADING)
    forecaster, steps = LongMemoryForecaster().fit(y, X[:N]), np.arange(2, 11, 2)
    expected = bare.forecast_var(10, X[N : N + 10].to_numpy())[steps - 1]
    for fh in (steps, absolute(TRADING[N - 1 + steps])):
        assert_allclose(forecaster.predict_var(fh, X[rows_of_X])["y"], expected)


@pytest.mark.parametrize("fh", [[1, 3], [2, 4], [3], [1, 2, 6]], ids=str)
@pytest.mark.parametrize("strategy", ["refit", "no-update_params"])
@pytest.mark.parametrize("holidays", [[], [9, N - 7], [9, 100, N - 5]], ids=str)
def test_evaluate_with_X_a_holiday_and_skipped_steps(holidays, strategy, fh):
    X, y, _ = with_regressor(WEEKDAYS.delete(holidays))
    y += 3 * np.cos(2 * np.pi * y.index.day_of_week / 5)  # a wrong day gives a wrong forecast
    estimator, first = ARFIMA(d=0.8, seasons={5: 1}), N - 12
    splitter = ExpandingWindowSplitter(fh=fh, initial_window=first, step_length=2)
    options = {"strategy": strategy, "return_data": True, "error_score": "raise"}
    results = evaluate(LongMemoryForecaster(estimator), splitter, y, X[:N], **options)
    assert len(results) > 3
    for n, test, predicted in results[["len_train_window", "y_test", "y_pred"]].to_numpy():
        fitted = n if strategy == "refit" else first
        model = estimator.fit(X[:fitted], y[:fitted])
        model = model.update(X[fitted:n], y[fitted:n]) if fitted < n else model
        assert list(predicted.index) == list(test.index)
        assert_allclose(predicted, model.forecast(fh[-1], X[n : n + fh[-1]])[test.index])


@pytest.mark.parametrize(
    ("index", "rows"),
    [(DAYS, [N, N + 3]), (WEEKDAYS, [N, N + 3]), (TRADING, [N, N + 1])],
    ids=["late, on every day", "late, in a series that has had no holiday", "early"],
)
def test_rows_of_X_that_cannot_be_the_steps_are_refused(index, rows):
    X, y, _ = with_regressor(index)
    with pytest.raises(ValueError, match=f"X has no row labelled {index[N + 2]}"):
        LongMemoryForecaster().fit(y, X[:N]).predict([1, 3], X.iloc[rows])


def test_X_may_have_more_days_than_the_series():
    X, y, bare = with_regressor(TRADING)
    forecaster = LongMemoryForecaster().fit(y, X.asfreq("D").ffill())
    assert_allclose(forecaster.predict(range(1, 9)), bare.forecast(8, X[N : N + 8].to_numpy()))


def test_an_absolute_horizon_labels_no_more_than_it_needs(monkeypatch):
    index = pd.date_range("2000", periods=2_002, freq="h")
    y = pd.Series(simulate(2_000, 0.3, random_state=0), index[:2_000]).drop(index[70])
    forecaster, counts, at = LongMemoryForecaster().fit(y), [], Timeline.at
    expected = forecaster.predict([-1_929, -5, 1, 2])
    monkeypatch.setattr(Timeline, "at", lambda *args: counts.append(len(args[1])) or at(*args))
    assert forecaster.predict(absolute(index[[70, 1_994, 2_000, 2_001]])).equals(expected)
    assert expected.notna().all()
    assert sum(counts) < 10


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(0, 800, 2), pd.period_range("1900-01", periods=1_200, freq="M")[::3]]
)
def test_steps_before_the_first_row_keep_the_spacing(index):
    forecaster = LongMemoryForecaster().fit(pd.Series(VALUES[:N], index[2 : N + 2]))
    predicted = forecaster.predict([-N - 1, 0, 1])
    assert list(predicted.index) == list(index[[0, N + 1, N + 2]])
    assert predicted.isna().tolist() == [True, False, False]


def test_an_update_without_a_fit_keeps_the_calendar():
    hours = pd.date_range("2024-01-01", periods=24 * 19, freq="h")
    office = hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour <= 17)]
    y = pd.Series(simulate(len(office), 0.3, random_state=0), office)
    first, later = y.iloc[:11], y.iloc[11:]  # one night, which may be an outage
    expected = ARFIMA(d=0.3).fit(first).update(later).forecast(2)
    forecaster = LongMemoryForecaster(ARFIMA(d=0.3)).fit(first).update(later, update_params=False)
    assert [label.hour for label in expected.index] == [18, 19]
    pd.testing.assert_series_equal(forecaster.predict([1, 2]), expected, check_names=False)

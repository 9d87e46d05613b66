"""Calendars of open slots: how they are read, continued and kept apart from missing values."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import TimeSeriesSplit, cross_val_score

from skfima import ARFIMA, GPH, simulate
from skfima._input.calendar.grid import TimeGrid
from skfima._input.calendar.slots import Slots
from skfima._input.calendar.timeline import Timeline
from skfima._input.seasons import calendar_periods
from skfima.sktime import LongMemoryForecaster
from tests.input.calendars import (
    AHEAD,
    BUSINESS,
    CALENDARS,
    FRIDAYS,
    MARKET,
    NEW_YORK,
    OFFICE,
    THANKSGIVING,
    bars,
    days,
    moved,
    no_leap_day,
    pentads,
    where,
    without,
)

each_calendar = pytest.mark.parametrize("name", CALENDARS)


def series(labels):
    return pd.Series(simulate(len(labels), 0.3, random_state=0), labels)


def fitted(y):
    return ARFIMA(d=0.3).fit(y)


def absent(labels):
    """The labels that are taken as missing values."""
    timeline = Timeline.of(labels)
    return list(timeline.at(np.setdiff1d(np.arange(timeline.positions[-1]), timeline.positions)))


@each_calendar
def test_rows_are_consecutive_steps_and_forecasts_continue_the_pattern(name):
    y = series(CALENDARS[name])
    past, later = y.iloc[:-AHEAD], y.iloc[-AHEAD:]
    model, bare = pickle.loads(pickle.dumps(fitted(past))), fitted(past.to_numpy())
    forecast = model.forecast(AHEAD)
    pd.testing.assert_index_equal(forecast.index, later.index)
    assert_array_equal(forecast, bare.forecast(AHEAD))
    assert model.score(later) == bare.score(later.to_numpy())
    assert_allclose(model.predict(pd.DataFrame(index=later.index[3:])), forecast.iloc[3:])
    model.update(later.iloc[:9]).update(later.to_numpy()[9:-1])
    assert list(model.resid_.index) == list(y.index[:-1])
    assert list(model.forecast(1).index) == [y.index[-1]]


@pytest.mark.parametrize(
    "name",
    [
        "bars with a holiday and a half day",
        "a lunch break",
        "shorter Saturdays",
        "Tuesdays, Thursdays and Saturdays",
        "Mondays moved to Tuesday",
        "dekads",
        "8-day composites",
        "months to two places",
    ],
)
def test_cross_validation_and_sktime(name):
    y, cv = series(CALENDARS[name]), TimeSeriesSplit(3)
    scores = [cross_val_score(ARFIMA(d=0.3), rows, cv=cv) for rows in (y, y.to_numpy())]
    assert np.isfinite(scores).all()
    assert_allclose(*scores)
    if y.index.dtype.kind == "M":
        forecaster = LongMemoryForecaster(ARFIMA(d=0.3)).fit(y.iloc[:-AHEAD])
        for horizon in (np.arange(1, AHEAD + 1), y.index[-AHEAD:]):
            forecast = forecaster.predict(horizon)
            assert list(forecast.index) == list(y.index[-AHEAD:])
            assert_allclose(forecast, fitted(y.to_numpy()[:-AHEAD]).forecast(AHEAD))


@pytest.mark.parametrize(
    ("name", "words", "periods"),
    [
        ("office hours", "steps of 1 hour, Monday to Friday, 09:00 to 17:00", [9, 45]),
        ("market bars", "steps of 5 minutes, Monday to Friday, 09:30 to 15:55", [78, 390]),
        ("bars with a holiday and a half day", "holidays, not as gaps; early closes", [78, 390]),
        ("a lunch break", "09:00 to 11:00 and 12:30 to 14:30", [10, 50]),
        ("shorter Saturdays", "Friday, 09:00 to 17:00; Saturdays, 09:00 to 12:00", [49]),
        ("futures", "Sunday to Thursday, 18:00 to 16:00 the next day", [23, 115]),
        ("daily periods on three days", "Tuesdays, Thursdays and Saturdays", [3, 156.54]),
        ("a Friday moved to Thursday", "Fridays; 1 label(s) taken as moved", [52.18]),
        ("trading days with a special Saturday", "1 label(s) at closed times", [5, 260.89]),
        ("three readings a day", "steps of 7 hours, every day, 07:00 to 21:00", [3, 21]),
        ("dekads", "days 1, 11 and 21 of each month", [36]),
        ("last Fridays", "the last Friday of each month", [12]),
        ("8-day composites", "days 1, 9, 17, ..., 361 of each year", [46]),
        ("years of 365 days", "years of 365 days", [7, 365]),
        ("months to two places", "rounded to 2 decimal", [12]),
    ],
)
def test_the_summary_and_the_periods(name, words, periods):
    assert words in fitted(series(CALENDARS[name])).summary().facts["Time"]
    assert calendar_periods(Timeline.of(CALENDARS[name])) == periods


def test_a_daily_cycle_is_found_in_open_slots():
    y = series(OFFICE) + 3 * np.cos(2 * np.pi * OFFICE.hour.to_numpy() / 9)
    assert ARFIMA(seasons="auto").fit(y).seasons_ == {9: 1}
    assert calendar_periods(None) == []


@pytest.mark.parametrize(
    ("labels", "rows"),
    [
        (MARKET, [30, 31, 32, 500]),
        (CALENDARS["a lunch break"], [44, 45, 81]),  # either side of lunch is the middle of a day
        (CALENDARS["round the clock on weekdays"], [47, 48]),  # midnight is no close
        (CALENDARS["Tuesdays, Thursdays and Saturdays"], [20, 77]),
        (CALENDARS["a Friday moved to Thursday"], [15, 60]),
        (CALENDARS["dekads"], [8, 40, 41]),
        (CALENDARS["last Fridays"], [30]),
        (CALENDARS["8-day composites"], [45, 46, 100]),
        (CALENDARS["years of 365 days"], [272, 1_000]),
        (CALENDARS["months to two places"], [7, *range(40, 66)]),
    ],
)
def test_an_absent_open_slot_is_a_gap(labels, rows):
    assert absent(labels.delete(rows)) == list(labels[rows])


def test_closures_have_limits():
    hours = bars("h", ("9:00", "16:00"), length=364)
    assert absent(hours.delete(range(400, 480))) == []
    assert absent(hours.delete(range(400, 488))) == list(hours[400:488])
    quarter = np.repeat(np.random.default_rng(0).random(260) < 0.25, 8)
    quarter[:8] = quarter[-8:] = False
    assert absent(hours[~quarter]) == list(hours[quarter])


def test_a_long_closure_each_year_stays_missing():
    for freq in ("D", "MS"):
        year = pd.date_range("2000-03-01", "2019-11-01", freq=freq)
        frozen = year.month.isin([12, 1, 2])
        assert absent(year[~frozen]) == list(year[frozen])


def test_one_absent_leap_day_is_a_gap():
    assert absent(days(no_leap_day, "2003-01-01", 4)) == [pd.Timestamp("2004-02-29")]
    leap_days = pd.to_datetime(["2004-02-29", "2012-02-29"])
    assert absent(days(lambda t: ~t.isin(leap_days), "2003-01-01", 11)) == list(leap_days)


def test_nan_is_always_missing():
    y = series(OFFICE).asfreq("h")
    for rows in (y, y.set_axis(pd.DatetimeIndex(y.index, freq=None))):
        assert fitted(rows).interpolate().index.equals(y.index[y.isna()])
    y = series(OFFICE)
    y.iloc[8] = np.nan  # the last of a day
    assert list(fitted(y).interpolate().index) == [OFFICE[8]]


def test_a_logger_that_drifts():
    drift = pd.to_timedelta(np.random.default_rng(0).integers(-20, 20, len(OFFICE)), "s")
    model = fitted(series((OFFICE + drift)[:-AHEAD]))
    assert model.interpolate().empty
    assert list(model.forecast(AHEAD).index) == list(OFFICE[-AHEAD:])


def test_a_session_in_another_zone_moves_with_summer_time():
    labels = bars("30min", ("9:30", "15:30"), length=364, tz=NEW_YORK).tz_convert("UTC")
    assert absent(labels) == []


def test_daily_labels_in_another_zone():
    labels = BUSINESS.delete([30, 200]).tz_localize("Europe/London").tz_convert("UTC")
    assert "trading days" in Timeline.of(labels).describe()
    assert absent(labels) == []


def test_a_short_month_does_not_open_a_closed_day():
    year = pd.date_range("2001-01-01", "2003-12-28")
    assert absent(year[year.day < 29]) == list(year[year.day >= 29])


def test_decimal_years_in_single_precision():
    assert absent(CALENDARS["months to two places"].astype("float32").astype(float)) == []


def test_paydays_before_a_weekend():
    due = days(lambda t: (t.day == 15) | t.is_month_end, years=5)
    assert absent(due - pd.to_timedelta(np.maximum(due.day_of_week - 4, 0), "D")) == []


@pytest.mark.parametrize(
    ("labels", "known"),
    [
        (without(MARKET, *THANKSGIVING), 6 * 78),
        (moved(FRIDAYS, [60], -1), 60),
        (days(lambda t: t.day_of_year % 8 == 1), 40),
        (days(pentads, "2001-01-01", 4), 200),
    ],
    ids=["a first holiday", "a first moved day", "a first new year", "a first leap year"],
)
def test_later_rows_may_show_more_of_the_calendar(labels, known):
    y = series(labels)
    model = fitted(y.iloc[:known]).update(y.iloc[known:-3])
    assert model.interpolate().empty
    assert list(model.forecast(3).index) == list(labels[-3:])


def test_a_series_sent_whole_again_keeps_its_calendar():
    values = np.arange(len(OFFICE), dtype=float)[None]
    grid = TimeGrid.of(values[:, :11], OFFICE[:11])[0]  # one night, which may be an outage
    hours = (OFFICE - OFFICE[0]) // pd.Timedelta(hours=1)
    assert_array_equal(grid.replaced(values, OFFICE).given, hours)
    assert_array_equal(grid.replaced(values[:, :10], OFFICE[:10]).given, hours[:10])
    assert len(grid.replaced(values[:, 1:], OFFICE[1:])) == len(OFFICE) - 1


def test_a_declared_week_takes_a_moved_day():
    y = series(pd.date_range("2020-01-03", periods=60, freq="W-FRI"))
    model = fitted(y).update(pd.Series([0.0], [y.index[-1] + pd.Timedelta(days=6)]))
    assert model.forecast(1).index[0] == y.index[-1] + pd.Timedelta(days=14)


def test_scattered_later_bars_are_no_closures():
    model = fitted(series(MARKET[: 10 * 78]))
    rows = 78 * np.arange(4) + 20
    predicted = model.predict(pd.DataFrame(index=MARKET[10 * 78 + rows]))
    assert_allclose(predicted, model.forecast(300).iloc[rows])


@pytest.mark.parametrize(
    ("labels", "later"),
    [(OFFICE, "2024-02-02 20:00"), (OFFICE, "2024-02-03 09:00"), (BUSINESS, "2004-01-03")],
)
def test_a_later_row_at_a_closed_time_is_refused(labels, later):
    with pytest.raises(ValueError, match=r"do not continue.*(Monday to Friday|business days)"):
        fitted(series(labels)).update(pd.Series([0.0], pd.to_datetime([later])))


def test_a_horizon_beyond_the_last_date():
    model = GPH().fit(series(CALENDARS["last Fridays"]))
    with pytest.raises(ValueError, match="beyond the last date"):
        model.forecast(900_000)


@pytest.mark.parametrize("freq", ["h", "D", "W", "MS"])
@pytest.mark.parametrize("share", [0.05, 0.3])
def test_values_missing_at_random_are_no_calendar(freq, share):
    rng = np.random.default_rng(0)
    for n in (60, 200, 1_000):
        labels = pd.date_range("1950-01-01", periods=n, freq=freq)
        for _ in range(8):
            kept = np.flatnonzero(rng.random(n) > share)
            assert_array_equal(Timeline.of(labels[kept]).positions, kept - kept[0])


@pytest.mark.parametrize("unit", ["s", "min", "h", "D"])
def test_no_pattern_is_an_error(unit):
    rng = np.random.default_rng(0)
    for n in (30, 100, 1_000):
        times = pd.to_datetime(rng.integers(1, 40, n).cumsum(), unit=unit.replace("min", "m"))
        with pytest.raises(ValueError, match=r"irregular.*reset_index"):
            Timeline.of(times)


@st.composite
def opening_hours(draw):
    """Ten weeks of one or two sessions a day, which may run overnight or be short on one day."""
    minutes = draw(st.sampled_from([10, 30, 60]))
    first, length = draw(st.integers(0, 23)), draw(st.integers(4, 15))
    lunch = draw(st.sampled_from([-1, 2]))
    on = sorted(draw(st.sets(st.integers(0, 6), min_size=1)))
    short = draw(st.sampled_from([-1, on[-1]]))

    def keep(t):
        t = t - pd.Timedelta(hours=first)
        hours = np.where(t.day_of_week == short, 4, length)
        return t.day_of_week.isin(on) & (t.hour < hours) & (t.hour != lunch)

    start = pd.Timestamp("2021-01-04") + pd.Timedelta(days=draw(st.integers(0, 365)))
    return where(pd.date_range(start, periods=70 * 1440 // minutes, freq=f"{minutes}min"), keep)


@st.composite
def open_days(draw):
    """Some days of each week, of each month or of each year."""
    start = pd.Timestamp("1990-01-01") + pd.Timedelta(days=draw(st.integers(0, 3_000)))
    on = sorted(draw(st.sets(st.integers(0, 6), min_size=1, max_size=6)))
    step = draw(st.integers(4, 14))
    first, last = draw(st.integers(1, 3)), draw(st.sampled_from([364, 367]))
    keep = draw(
        st.sampled_from(
            [
                lambda t: t.day_of_week.isin(on),
                lambda t: t.day.isin(range(first, 29, step)),
                lambda t: t.day_of_year.isin(range(first, last, step)),
            ]
        )
    )
    labels = days(keep, start, years=9)
    steps = np.diff(labels.to_numpy())
    assume(
        labels.day_of_week.nunique() < 7 or steps.max() <= 2 * np.sort(steps)[len(steps) // 2 - 1]
    )
    return labels


@settings(max_examples=150)
@given(opening_hours() | open_days(), st.data())
def test_any_pattern_is_learnt_and_continued(labels, data):
    n = len(labels) - data.draw(st.integers(1, len(labels) // 10))
    steps = np.diff(labels.to_numpy())
    if steps.min() < np.timedelta64(1, "D"):  # an absence at either end of a session is a closure
        may_go = 1 + np.flatnonzero((steps[1:] == steps.min()) & (steps[:-1] == steps.min()))
    else:  # and so is an absent day among days in a row
        is_daily = np.mean(steps == np.timedelta64(1, "D")) >= 0.45
        may_go = np.arange(1, 1 if is_daily else n)
    may_go = may_go[may_go < n - 1].tolist()
    gaps = data.draw(st.sets(st.sampled_from(may_go), max_size=n // 30)) if may_go else set()
    rows = np.setdiff1d(np.arange(n), list(gaps))
    timeline = Timeline.of(labels[rows])
    assert isinstance(timeline.calendar, Slots) or len(set(steps)) == 1
    assert_array_equal(timeline.positions, rows)
    assert timeline.at(np.arange(len(labels))).equals(labels)
    assert_array_equal(timeline.later_positions(labels[n:]), np.arange(n, len(labels)))


@pytest.mark.parametrize(
    "kind", ["date32", "date64", "timestamp[s]", "timestamp[us, tz=Asia/Tokyo]"]
)
@pytest.mark.parametrize("labels", [BUSINESS, FRIDAYS], ids=["business days", "weeks"])
def test_results_align_with_an_arrow_index(kind, labels):
    pytest.importorskip("pyarrow")
    y = series(pd.Series(labels[:60]).astype(f"{kind}[pyarrow]"))
    y.iloc[[7, 30]] = np.nan
    model = pickle.loads(pickle.dumps(fitted(y.iloc[:50])))
    assert not y.fillna(model.interpolate()["mean"]).hasnans
    assert (y - model.fittedvalues_).count() == 48
    assert (y - model.forecast(10)).count() == 10
    X = pd.DataFrame({"x": np.cos(np.arange(60))}, y.index)
    model = ARFIMA(d=0.3).fit(X.iloc[:50], y.iloc[:50]).update(X.iloc[50:55], y.iloc[50:55])
    assert (y - model.forecast(5, X.iloc[55:])).count() == 5

"""Holidays and other events, as terms of the mean whose future is known."""

import pickle
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

from skfima import ARFIMA, BayesianARFIMA, fit_many, fit_rolling, forecast_many
from skfima.exceptions import CollinearityWarning, OutlierWarning
from skfima.sktime import LongMemoryForecaster
from tests.catalogue import REGRESSORS, each
from tests.caught import caught, noise

DAYS = pd.date_range("2021", "2023-12-31")
PAYDAY = {"payday": "MS"}


def with_bumps(is_marked, index=DAYS, size=60):
    return pd.Series(100 + 5 * noise(len(index)) + size * is_marked, index)


PAID = with_bumps(DAYS.day == 1)


def marked(index, events):
    """The labels at which the one event's indicator is 1."""
    model = ARFIMA(d=0, events=events).fit(pd.Series(noise(len(index)), index))
    effect = model.fittedvalues_ - model.intercept_
    return index[np.abs(effect) > 1e-9]


@each([*REGRESSORS, BayesianARFIMA([(0, 0)], n_draws=128, seasons=None)])
def test_every_estimator_forecasts_the_next_event(estimator):
    model = clone(estimator).set_params(events=PAYDAY).fit(PAID[-400:])
    assert_allclose(model.forecast(3), [160, 100, 100], atol=5)
    assert model.params_["event.payday"] > 0
    assert (len(model.coef_), model.n_features_in_) == (0, 0)


def test_an_event_is_a_regressor_whose_future_is_known():
    X = pd.DataFrame({"x": noise(len(DAYS), 1)}, DAYS)
    both, y = X.assign(first=1.0 * (DAYS.day == 1)), PAID.mask(DAYS == "2021-03-01")
    ours, theirs = (
        ARFIMA(1, events=PAYDAY).fit(X[:900], y[:900]),
        ARFIMA(1).fit(both[:900], y[:900]),
    )
    assert_allclose(ours.params_, theirs.params_)
    assert_allclose(ours.coef_, theirs.coef_[:1])
    assert_allclose(
        ours.forecast_interval(60, X[900:960]), theirs.forecast_interval(60, both[900:960])
    )
    assert ours.score(X[900:], y[900:]) == pytest.approx(theirs.score(both[900:], y[900:]))
    assert_allclose(ours.interpolate(), theirs.interpolate())
    assert_allclose(ours.simulate(40, 1, X[:40], 0), theirs.simulate(40, 1, both[:40], 0))
    assert_allclose(ours.apply(X[50:], y[50:]).params_, theirs.apply(both[50:], y[50:]).params_)
    assert_allclose(
        ours.update(X[900:], y[900:]).params_, theirs.update(both[900:], y[900:]).params_
    )


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (
            pd.date_range("2022-03-10", periods=200, freq="12h", tz="Asia/Tokyo"),
            ["2022-04-13 00:00", "2022-04-13 12:00"],
        ),
        (pd.bdate_range("2022-03-01", periods=60), ["2022-04-13"]),
        (pd.date_range("2022", periods=40, freq="W"), ["2022-04-17"]),
        (pd.period_range("2022", periods=40, freq="W"), ["2022-04-11"]),
        (pd.date_range("2020", periods=40, freq="MS"), ["2022-04-01"]),
        (pd.date_range("2020", periods=40, freq="ME"), ["2022-04-30"]),
        (pd.date_range("2015", periods=40, freq="QS"), ["2022-04-01"]),
        (pd.date_range("2015", periods=40, freq="QE"), ["2022-06-30"]),
        (pd.period_range("2000", periods=40, freq="Y"), ["2022-01-01"]),
    ],
)
def test_the_rows_that_hold_a_date_are_marked(index, expected):
    found = marked(index, {"sale": ["2022-04-13"]})
    found = found.start_time if isinstance(found, pd.PeriodIndex) else found.tz_localize(None)
    assert found.tolist() == pd.to_datetime(expected).tolist()


def test_an_observed_day_shares_its_holidays_indicator_in_any_locale(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "de")
    y = with_bumps(
        DAYS.isin(pd.to_datetime(["2021-07-04", "2021-07-05", "2022-07-04", "2023-07-04"]))
    )
    params = ARFIMA(d=0, events=["US", "DE-BY"]).fit(y).params_
    assert params["event.Independence Day"] == pytest.approx(60, abs=8)
    assert "event.Epiphany" in params
    assert not params.index.str.contains("observed").any()


def test_an_event_that_was_never_seen_has_no_effect_until_it_is():
    y = with_bumps(DAYS == "2023-11-24")
    model = ARFIMA(events={"sale": ["2023-11-24", "2024-01-02"]})
    assert not caught(model.fit, y[:"2023-11-01"], category=CollinearityWarning)
    assert "have no effect" in str(model.summary())
    assert_allclose(model.forecast(30), ARFIMA().fit(y[:"2023-11-01"]).forecast(30))
    assert_allclose(model.update(y["2023-11-02":]).forecast(3), [100, 160, 100], atol=12)


def test_a_stored_model_needs_holidays_only_beyond_thirty_years(monkeypatch):
    model = ARFIMA(d=0, events="US").fit(with_bumps((DAYS.month == 7) & (DAYS.day == 4)))
    stored, expected = pickle.dumps(model), model.forecast(12_000)
    assert expected["2055-07-04"] > 130
    monkeypatch.setitem(sys.modules, "holidays", None)
    loaded = pickle.loads(stored)
    assert_allclose(loaded.forecast(10_950), expected[:10_950])
    assert loaded.update(pd.Series([100.0], pd.to_datetime(["2024-01-01"]))).summary()
    for work in (lambda: loaded.forecast(12_000), lambda: clone(model).fit(PAID)):
        with pytest.raises(ImportError, match=r"skfima\[holidays\]"):
            work()


def test_many_series_and_sktime_take_events():
    table, model = (
        pd.DataFrame({k: PAID + noise(len(DAYS), k) for k in range(6)}),
        ARFIMA(events=PAYDAY),
    )
    alone = clone(model).fit(table[0])
    assert fit_many(model, table).loc[0, "event.payday"] == pytest.approx(
        alone.params_["event.payday"], 1e-6
    )
    assert_allclose(forecast_many(model, table, 2).loc[0, "forecast"], alone.forecast(2))
    assert_allclose(LongMemoryForecaster(model).fit(table[0]).predict([1, 2]), alone.forecast(2))


@pytest.mark.parametrize(
    ("is_marked", "events"),
    [
        (DAYS.day == 1, {"first day": "MS"}),
        (DAYS.is_month_end, {"last day": "ME"}),
        (DAYS.isin(pd.date_range("2021", "2024", freq="BME")), {"last business day": "BME"}),
        (
            DAYS.isin(
                pd.to_datetime(
                    [
                        f"{year}-{day}"
                        for year in (2021, 2022, 2023)
                        for day in ("05-01", "07-14", "08-15", "11-11")
                    ]
                )
            ),
            "FR",
        ),
        (DAYS.day == 15, None),
        (DAYS.day_of_year.isin([40, 41, 222]), None),
    ],
)
def test_extreme_values_that_keep_to_the_calendar_are_sent_to_events(is_marked, events):
    y = with_bumps(is_marked)
    (warning,) = caught(ARFIMA().fit, y)
    assert isinstance(warning, OutlierWarning)
    assert "events" in str(warning)
    assert "NaN" not in str(warning)
    assert warning.remedies[0].arguments.get("events") == events
    assert not events or not caught(ARFIMA(events=events).fit, y)


def test_extreme_values_on_any_day_are_still_outliers():
    (warning,) = caught(
        ARFIMA().fit, with_bumps(np.isin(np.arange(len(DAYS)), [9, 333, 500, 801]), size=200)
    )
    assert "Set them to NaN" in str(warning)


@pytest.mark.parametrize(
    ("events", "y", "error", "message"),
    [
        (PAYDAY, PAID.to_numpy(), ValueError, "events needs dates.*DatetimeIndex"),
        ("US", PAID.reset_index(drop=True), ValueError, "events needs dates"),
        ("Narnia", PAID, ValueError, "not a country.*'DE-BY'"),
        ("US-ZZ", PAID, ValueError, "not a country"),
        ({"pay": "2W-FRI"}, PAID, ValueError, "does not fix the days.*Pass its dates"),
        ({"pay": "h"}, PAID, ValueError, "does not fix the days"),
        ({"pay": "fortnightly"}, PAID, ValueError, "not the name of a pandas frequency"),
        ({"sale": [3, 4]}, PAID, ValueError, "or dates such as"),
        ({"sale": ["2022-01-01", None]}, PAID, ValueError, "none missing"),
        (DAYS[:3], PAID, TypeError, "events must be"),
    ],
)
def test_what_cannot_be_read_is_refused(events, y, error, message):
    with pytest.raises(error, match=message):
        ARFIMA(events=events).fit(y)


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ("MS", "both a pandas frequency and a country.*'MSR'"),
        (["US", "ME"], "both a pandas frequency and a country.*'MNE'"),
        ({"a": ["04/07/2024", "25/12/2024"]}, "with the year first"),
        ({"a": "US"}, "outside the dict"),
        (["2024-07-04"], "'sale': dates"),
    ],
)
def test_an_argument_that_could_be_misread_is_refused(events, message):
    with pytest.raises(ValueError, match=message):
        ARFIMA(events=events).fit(pd.Series(noise(100), pd.date_range("2024", periods=100)))


def test_the_search_for_a_country_gives_no_warning_of_its_own():
    days = pd.date_range("1978", periods=365)
    y = pd.Series(noise(365) + 30 * np.isin(np.arange(365), [40, 99, 200, 310]), days)
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        ARFIMA().fit(y)
    assert [each.category for each in found] == [OutlierWarning]


@pytest.mark.parametrize(
    "freq", ["36h", "2D", "7D", "14D", "28D", "30D", "W-WED", "3W", "4W", "SMS", "2MS", "QE"]
)
def test_a_date_marks_the_row_into_which_pandas_would_resample_it(freq):
    days, sales = pd.date_range("2018", "2023-12-31"), ["2020-02-14", "2020-03-01", "2022-04-13"]
    totals = pd.Series(days.isin(pd.to_datetime(sales)), days).resample(freq).sum()
    found, expected = marked(totals.index, {"sale": sales}), totals.index[totals > 0]
    if freq == "36h":  # a row that starts at noon is given the whole of that day
        assert len(found) == 3
        assert (abs(found - expected) <= pd.Timedelta("36h")).all()
    else:
        assert found.tolist() == expected.tolist()


@pytest.mark.parametrize(
    "when",
    [
        "2022-02",
        np.datetime64("2022-02"),
        pd.Period("2022-02"),
        pd.period_range("2022-02", periods=1, freq="M"),
    ],
)
def test_a_period_marks_all_its_days(when):
    assert marked(DAYS, {"strike": when}).equals(pd.date_range("2022-02-01", "2022-02-28"))


def test_each_date_is_read_on_its_own_clock():
    dates = ["2022-01-10T23:30+01:00", "2022-07-10T00:30+02:00"]
    for given in (dates, [*map(pd.Timestamp, dates)]):
        assert marked(DAYS, {"sale": given}).astype(str).tolist() == ["2022-01-10", "2022-07-10"]


def test_each_rolling_window_has_the_events_of_its_own_dates():
    y, model = with_bumps(DAYS.day == 1)[:260], ARFIMA(events=PAYDAY)
    alone = [
        model.fit(y[start : start + 200]).params_["event.payday"] for start in range(0, 61, 10)
    ]
    assert_allclose(fit_rolling(model, y, 200, step=10)["event.payday"], alone)


def test_a_forecast_across_an_event_that_was_never_seen_warns():
    model = ARFIMA(events=[PAYDAY, {"sale": ["2024-01-05"]}]).fit(with_bumps(DAYS.day == 1))
    assert not caught(model.forecast, 4)
    (warning,) = caught(model.forecast, 5, category=CollinearityWarning)
    assert "take sale as ordinary" in str(warning)
    table = forecast_many(model, with_bumps(DAYS.day == 1).to_frame(), 5)
    assert set(table["warnings"]) == {"CollinearityWarning"}


@pytest.mark.parametrize(
    ("freq", "edge", "expected"),
    [("W-MON", "first", "2022-04-11"), ("W-FRI", "last", "2022-04-15")],
)
def test_a_week_is_read_by_its_weekday_whatever_its_freq(freq, edge, expected):
    weeks, events = pd.date_range("2022", periods=40, freq=freq), {"sale": ["2022-04-13"]}
    for index in (weeks, pd.date_range(weeks[0], periods=40, freq="7D"), weeks.delete(5)):
        assert marked(index, events).tolist() == [pd.Timestamp(expected)]
    model = ARFIMA(events=events).fit(pd.Series(noise(40), weeks))
    assert any(f"the {edge} day" in note for note in model.summary().notes)


def test_years_before_a_country_had_its_holidays_have_none():
    days = pd.date_range("1947", "1950-12-31")
    model = ARFIMA(d=0, events="JP").fit(
        with_bumps((days.day_of_year == 1) & (days.year > 1948), days)
    )
    assert model.params_["event.New Year's Day"] == pytest.approx(60, abs=12)

"""Indexes whose ``freq`` or zone is not what its name says."""

import datetime
import pickle

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from skfima import ARFIMA, simulate

N = 60
Y = simulate(140, 0.3, random_state=0)
HOUR = datetime.timedelta(hours=1)


class Exchange(pd.offsets.CustomBusinessDay):
    def __init__(self, n=1, normalize=False, **kwds):
        super().__init__(n, normalize, **(kwds or {"holidays": ["2024-01-15", "2024-03-29"]}))


class EveryOtherDay(pd.offsets.DateOffset):
    """A subclass that does not count as its base class does."""

    def _apply(self, other):
        return other + pd.Timedelta(days=2 * self.n)


def reloaded(model):
    stored = pickle.dumps(model)
    assert b"Exchange" not in stored
    assert b"EveryOtherDay" not in stored
    return pickle.loads(stored)


@pytest.mark.parametrize(
    "freq",
    [
        Exchange(),
        EveryOtherDay(),
        pd.offsets.BDay(offset=HOUR),
        pd.offsets.BDay(offset=-HOUR),
        pd.offsets.CustomBusinessDay(offset=HOUR),
        pd.offsets.CustomBusinessMonthEnd(offset=HOUR),
    ],
    ids=["subclass", "own rule", "later", "earlier", "custom day", "custom month"],
)
def test_forecasts_continue_the_frequency(freq):
    labels = pd.date_range("2024-01-01", "2036-01-01", freq=freq)[: len(Y)]
    y = pd.Series(Y, labels)
    model, bare = ARFIMA().fit(y[:N]), ARFIMA().fit(Y[:N])
    for each in (model, reloaded(model)):
        forecast = each.forecast(len(Y) - N)
        assert list(forecast.index) == list(labels[N:])
        assert_allclose(forecast, bare.forecast(len(Y) - N))
    for row in range(N, len(Y) - 1):  # some of these origins drift into a weekend
        assert model.update(y.iloc[[row]]).forecast(1).index[0] == labels[row + 1]
    assert_allclose(reloaded(model).forecast(2), bare.update(Y[N:-1]).forecast(2))


@pytest.mark.parametrize("start", ["2024-01-01", "2024-02-15", "2024-08-01"])
def test_days_of_utc_in_another_zone_are_updated_over_a_clock_change(start):
    labels = pd.date_range(start, periods=len(Y), tz="UTC").tz_convert("Europe/Paris")
    y = pd.Series(Y, labels)
    model = reloaded(ARFIMA().fit(y[:N])).update(y[N:-3])
    for forecast in (model.forecast(3), reloaded(model).forecast(3)):
        assert list(forecast.index) == list(labels[-3:])
        assert_allclose(forecast, ARFIMA().fit(Y[:N]).update(Y[N:-3]).forecast(3))


def test_days_of_utc_that_span_a_clock_change_stay_days_of_utc():
    labels = pd.date_range("2024-02-15", periods=365, tz="UTC").tz_convert("Europe/Paris")
    forecast = ARFIMA().fit(pd.Series(Y[:N], labels[:N])).forecast(365 - N)
    assert list(forecast.index) == list(labels[N:])


@pytest.mark.parametrize("name", ["CET", "UTC", "EST", "Europe/Paris", "local", None])
@pytest.mark.parametrize("freq", ["D", "6h"])
def test_a_fixed_zone_is_not_loaded_as_the_zone_of_its_name(name, freq):
    zone = datetime.timezone(HOUR, name) if name else datetime.timezone(HOUR)
    model = ARFIMA().fit(
        pd.Series(Y, pd.date_range("2024-03-01", periods=len(Y), freq=freq, tz=zone))
    )
    for labels in (lambda m: m.resid_.index, lambda m: m.forecast(400).index):
        assert list(map(str, labels(reloaded(model)))) == list(map(str, labels(model)))

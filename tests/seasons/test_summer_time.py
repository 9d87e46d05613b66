"""A daily pattern across a change of the clocks."""

import numpy as np
import pandas as pd
import pytest

from skfima import ARFIMA, fit_many
from skfima.exceptions import ClockChangeWarning
from tests.caught import caught, noise


def office_hours(start):
    hours = pd.date_range(start, periods=480, freq="h", tz="America/New_York")
    return pd.Series(20 * ((hours.hour >= 9) & (hours.hour < 17)) + noise(480), hours)


def changes(work, *arguments):
    return caught(work, *arguments, category=ClockChangeWarning)


@pytest.mark.parametrize(("start", "day"), [("2024-03-01", "03-10"), ("2024-10-25", "11-03")])
@pytest.mark.parametrize("model", [ARFIMA(seasons={24: 12}), ARFIMA(seasonal_order=(0, 1, 1, 24))])
def test_a_change_is_named_once_and_the_remedy_works(model, start, day):
    y = office_hours(start)
    assert not changes(model.fit, y[:200])
    assert not changes(model.forecast, 10)
    for found in (changes(model.forecast, 48), changes(model.update, y[200:300])):
        assert [f"2024-{day}" in str(each) for each in found] == [True]
    assert not changes(model.update, y[300:310])
    assert changes(model.fit, y)
    assert not changes(model.fit, y.tz_convert("UTC"))
    on_clock = y.tz_localize(None).groupby(level=0).mean()
    assert not changes(model.fit, on_clock[:-24])
    assert (model.forecast(24) - on_clock[-24:]).abs().max() < 5


def test_other_cycles_get_no_warning():
    y = office_hours("2024-03-01")
    assert not changes(ARFIMA().fit, y)
    assert not changes(ARFIMA(seasons={12.42: 1}).fit, y)


def test_each_of_many_series_gets_the_warning():
    y = office_hours("2024-03-01")
    table = pd.DataFrame(np.add.outer(y.to_numpy(), np.arange(5)), y.index)
    found = fit_many(ARFIMA(seasons={24: 2}), table, check=False)
    assert found["warnings"].str.contains("ClockChangeWarning").all()

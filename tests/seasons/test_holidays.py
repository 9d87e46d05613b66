"""A cycle of the day or week keeps to the calendar through holidays, half days and stray labels."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from sktime.forecasting.base import ForecastingHorizon

from skfima import ARFIMA, AutoARFIMA, BayesianARFIMA, LocalWhittle, simulate
from skfima.exceptions import SeasonalityWarning
from skfima.sktime import LongMemoryForecaster

DAYS = pd.bdate_range("2020-01-06", periods=330)
HOLIDAYS = DAYS[[41, 101, 152, 203, 291, 303]]


def with_monday_peak(index):
    return pd.Series(
        simulate(len(index), 0.3, random_state=0) + 6 * (index.day_of_week == 0), index
    )


def dummies(places):
    return np.eye(places.max() + 1)[places][:, 1:]


def bars(zone=None):
    """Six a day, with a holiday, a half day, a late opening and a change of the clocks."""
    times = pd.date_range("2024-09-02", "2024-11-30", freq="h", tz=zone)
    times = times[(times.day_of_week < 5) & (times.hour >= 9) & (times.hour < 15)]
    return times.delete([*range(60, 66), 111, 112, 113, 210, 211, 364, 365])


TRADING = with_monday_peak(DAYS.drop(HOLIDAYS))
DECLARED = pd.bdate_range(DAYS[0], DAYS[-1], freq="C", holidays=list(HOLIDAYS))


@pytest.mark.parametrize(
    ("index", "period", "place"),
    [
        (TRADING.index, 5, lambda index: index.day_of_week),
        (DECLARED, 5, lambda index: index.day_of_week),
        (TRADING.index.to_period("D"), 5, lambda index: index.day_of_week),
        (bars(), 6, lambda index: index.hour - 9),
        (bars("America/New_York"), 6, lambda index: index.hour - 9),
        (bars().union([pd.Timestamp("2024-10-01 17:00")]), 6, lambda i: np.minimum(i.hour - 9, 5)),
    ],
)
def test_all_the_harmonics_are_a_dummy_for_each_slot(index, period, place):
    X = dummies(np.asarray(place(index)))
    y = pd.Series(simulate(len(index), 0.3, random_state=1) + 2 * X[:, 1] - X[:, 3], index)
    y.index = index
    n = len(y) - 35  # a closure lies among the last rows
    model = ARFIMA(d_max=0.5, seasons={period: period // 2}).fit(y.iloc[:n])
    plain = ARFIMA(d_max=0.5).fit(X[:n], y.to_numpy()[:n])
    assert model.d_ == pytest.approx(plain.d_, abs=1e-5)
    assert model.loglik_ == pytest.approx(plain.loglik_, abs=1e-6)

    ahead = model.forecast(35)
    expected = plain.forecast(35, dummies(np.asarray(place(ahead.index))))
    assert_allclose(ahead, expected, atol=1e-4)
    assert_allclose(model.predict(index[n:]), plain.forecast(35, X[n:]), atol=1e-4)
    assert model.score(y.iloc[n:]) == pytest.approx(plain.score(X[n:], y.to_numpy()[n:]), abs=1e-4)

    model = pickle.loads(pickle.dumps(model.update(y.iloc[n:])))
    ahead = model.forecast(period)
    plain.update(X[n:], y.to_numpy()[n:])
    expected = plain.forecast(period, dummies(np.asarray(place(ahead.index))))
    assert_allclose(ahead, expected, atol=1e-4)


@pytest.mark.parametrize(
    "model",
    [
        ARFIMA(seasons="auto"),
        LocalWhittle(seasons=5),
        AutoARFIMA(max_p=1, max_q=0),
        AutoARFIMA(max_p=0, max_q=0, criterion="cv"),
        BayesianARFIMA([(0, 0)], n_draws=512),
    ],
    ids=repr,
)
def test_the_peak_stays_on_monday(model):
    with warnings.catch_warnings():
        warnings.simplefilter("error", SeasonalityWarning)
        ahead = model.fit(TRADING[: HOLIDAYS[-1]]).forecast(5)
    assert ahead.idxmax().day_of_week == 0
    assert ahead.max() - ahead.median() == pytest.approx(6, abs=0.6)


def test_a_year_of_trading_days_is_counted_in_rows():
    model, plain = ARFIMA(seasons={126: 1}), ARFIMA(seasons={126: 1})
    assert model.fit(TRADING).loglik_ == plain.fit(TRADING.to_numpy()).loglik_


def test_the_warning_names_the_week():
    with pytest.warns(SeasonalityWarning, match=r"Pass seasons=5\.$"):
        ARFIMA().fit(with_monday_peak(DAYS.delete(np.arange(12, 320, 23))))


def test_an_extra_label_is_warned_of_in_apply_too():
    y = with_monday_peak(TRADING.index.union([pd.Timestamp("2020-06-13")]))
    model = ARFIMA(seasonal_order=(0, 1, 1, 5)).fit(y[:"2020-06-05"])
    with pytest.warns(SeasonalityWarning, match="joins different seasons"):
        model.apply(y)


def test_only_an_extra_label_puts_a_seasonal_difference_out_of_step():
    model = ARFIMA(seasonal_order=(0, 1, 1, 5))
    y = with_monday_peak(TRADING.index.union([pd.Timestamp("2020-06-13")]))
    with pytest.warns(SeasonalityWarning, match="joins different seasons") as caught:
        model.fit(y)
    harmonics, dropping = caught.pop(SeasonalityWarning).message.remedies
    assert harmonics.arguments == {"seasonal_order": None, "seasons": 5}
    assert dropping.text == "drop the rows at closed times"
    with warnings.catch_warnings():
        warnings.simplefilter("error", SeasonalityWarning)
        assert model.fit(y[y.index.day_of_week < 5]).forecast(5).idxmax().day_of_week == 0


@pytest.mark.parametrize("is_relative", [True, False])
def test_a_holiday_ahead_in_sktime(is_relative):
    X = pd.DataFrame({"x": simulate(len(TRADING), 0, random_state=2)}, TRADING.index)
    y, later = TRADING[:295], X[295:305]
    forecaster = LongMemoryForecaster(ARFIMA(seasons=5)).fit(y, X=X[:295])
    fh = np.arange(1, 9) if is_relative else ForecastingHorizon(later.index[:8], is_relative=False)
    ahead = forecaster.predict(fh, X=later)
    assert list(ahead > 3) == list(later.index[:8].day_of_week == 0)
    assert_allclose(ahead, forecaster.estimator_.forecast(8, later))


def test_a_season_that_is_never_observed_leaves_the_others():
    y = np.tile([0.0, 5.0, -3.0, 1.0], 15) + simulate(60, 0.1, random_state=0) / 3
    y[::4] = np.nan
    ahead = BayesianARFIMA([(0, 0)], seasons=4, n_draws=512).fit(y).forecast(4)
    assert_allclose(ahead[1:], [5, -3, 1], atol=0.4)


def test_later_rows_may_stray_as_the_training_rows_did():
    strays = pd.DatetimeIndex(["2024-10-01 17:00", "2024-11-26 17:00"])
    y = with_monday_peak(bars().union(strays))
    model = ARFIMA(d=0.3).fit(y[:"2024-11-25"]).update(y["2024-11-26":"2024-11-26"])
    assert_allclose(model.forecast(3), ARFIMA(d=0.3).fit(y[:"2024-11-26"]).forecast(3))
    with pytest.raises(ValueError, match="do not continue"):
        ARFIMA(d=0.3).fit(y["2024-10-02":"2024-11-25"]).update(y["2024-11-26":"2024-11-26"])


@pytest.mark.parametrize(("calendar", "year"), [("noleap", 365), ("360_day", 360)])
def test_the_year_of_a_climate_model(calendar, year):
    times = xr.date_range("2000-01-01", periods=1_500, calendar=calendar, use_cftime=True)
    y = simulate(1_500, 0.3, random_state=0) + 5 * np.sin(2 * np.pi * np.arange(1_500) / year)
    model = ARFIMA(seasons="auto").fit(xr.DataArray(y, {"time": times}))
    assert model.seasons_ == {year: 1}
    assert model.d_ == ARFIMA(seasons={year: 1}).fit(y).d_

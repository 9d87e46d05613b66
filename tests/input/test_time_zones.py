"""Series that cross, start on or end on a day whose usual time is skipped or comes twice."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_index_equal, assert_series_equal
from pandas.tseries.frequencies import to_offset

from skfima import ARFIMA, GPH, simulate
from skfima.sktime import FractionalDifferencer, LongMemoryForecaster

N, AHEAD = 40, 4
Y = simulate(N + AHEAD, 0.3, random_state=0)

# The zone, a wall time that it skips or repeats, and a frequency that lands on that time.
SKIPPED = [
    ("Africa/Cairo", "2024-04-26", "D"),
    ("America/Santiago", "2024-09-08", "D"),
    ("America/Havana", "2024-03-10", "D"),
    ("Asia/Beirut", "2024-03-31", "D"),
    ("Africa/Cairo", "2024-04-26", "2D"),
    ("Africa/Cairo", "2024-04-26", "B"),
    ("America/Santiago", "2024-09-08", "W"),
    ("America/Asuncion", "2023-10-01", "MS"),
    ("America/Asuncion", "2023-10-01", "QS"),
    ("Asia/Beirut", "2024-03-31", "ME"),
    ("Africa/Cairo", "2024-04-26", "WOM-4FRI"),
    ("Europe/Paris", "2024-03-31 02:30", "D"),
]
REPEATED = [
    ("America/Havana", "2024-11-03", "D"),
    ("America/Havana", "2024-11-03", "W"),
    ("America/Havana", "2020-11-01", "MS"),
    ("Africa/Cairo", "2024-10-31 23:30", "B"),
]
FEW = [SKIPPED[0], SKIPPED[7], REPEATED[0]]
ROWS = {"first": 0, "middle": N // 2, "last": N - 1, "next": N, "ahead": N + 2}


def around(zone, time, freq, row, first=True, nonexistent="shift_forward"):
    """Labels without a freq, of which the one in ``row`` stands for ``time``."""
    start = pd.Timestamp(time) - row * to_offset(freq)
    times = pd.date_range(start, periods=N + AHEAD, freq=freq)
    assert times[row] == pd.Timestamp(time)
    labels = times.tz_localize(zone, np.full(len(times), first), nonexistent)
    return pd.DatetimeIndex(labels, freq=None)


def declared(labels, freq, start):
    """The same labels with a freq, as ``resample`` gives them."""
    options = {"ambiguous": True, "nonexistent": "shift_forward"}
    grid = pd.date_range(start, periods=len(labels), freq=freq, tz=labels.tz, **options)
    if pd.__version__ < "3" and grid[0].tz_localize(None) != start and not grid.equals(labels):
        pytest.skip("pandas 2 keeps the shifted time of day of a range's first label")
    assert grid.equals(labels)
    return grid


@pytest.fixture(params=SKIPPED + REPEATED, ids=" ".join)
def change(request):
    return request.param


@pytest.fixture(params=ROWS)
def row(request):
    return ROWS[request.param]


@pytest.fixture(params=["freq", "no freq"])
def y(request, change, row):
    zone, time, freq = change
    labels = around(zone, time, freq, row)
    if request.param == "freq":
        start = pd.Timestamp(time) - row * to_offset(freq)
        labels = declared(labels, freq, start)
    return pd.Series(Y, labels)


def fitted(y):
    return ARFIMA(d=0.3).fit(y)


def assert_labels(found, expected):
    assert_index_equal(pd.DatetimeIndex(found, freq=None), pd.DatetimeIndex(expected, freq=None))


def assert_same(found, labels, values):
    assert_labels(found.index, labels)
    assert_allclose(found, values)


def test_forecasts_and_pickles(y):
    model = fitted(y[:N])
    copy = pickle.loads(pickle.dumps(model))
    assert_same(model.forecast(AHEAD), y.index[N:], fitted(Y[:N]).forecast(AHEAD))
    assert_series_equal(copy.forecast(AHEAD), model.forecast(AHEAD))
    assert_series_equal(copy.resid_, model.resid_)
    assert_labels(model.resid_.index, y.index[:N])
    assert len(pd.concat([model.forecast(1), model.forecast(AHEAD)[1:]])) == AHEAD


def test_later_rows(y):
    model, bare, later = fitted(y[:N]), fitted(Y[:N]), y[N:-1]
    assert model.score(later) == pytest.approx(bare.score(Y[N:-1]))
    assert_allclose(model.predict(pd.DataFrame(index=y.index[N + 1 :])), bare.forecast(AHEAD)[1:])
    expected = bare.update(Y[N:-1]).forecast(1)
    for rows in (later, later.to_numpy()):
        updated = pickle.loads(pickle.dumps(fitted(y[:N]).update(rows)))
        assert_same(updated.forecast(1), y.index[-1:], expected)
        assert_labels(updated.resid_.index, y.index[:-1])


# The fourth Friday is left out: in any zone, it is recognised only with every label.
@pytest.mark.parametrize(
    "change", [c for c in SKIPPED + REPEATED if c[2] != "WOM-4FRI"], ids=" ".join
)
@pytest.mark.parametrize("gap", [-1, 0, 1])
def test_absent_labels(change, gap):
    y, missing = pd.Series(Y.copy(), around(*change, N // 2)), [N // 2 + gap]
    if change[2] == "B":  # an absent weekday is a holiday
        y.iloc[missing] = np.nan
    model = fitted(y if y.hasnans else y.drop(y.index[missing]))
    bare = fitted(np.where(np.isin(np.arange(len(Y)), missing), np.nan, Y))
    assert_same(model.interpolate()["mean"], y.index[missing], bare.interpolate()["mean"])


@pytest.mark.parametrize("change", REPEATED, ids=" ".join)
def test_the_second_of_two_times_is_the_same_step(change, row):
    y = pd.Series(Y, around(*change, row, first=False))
    model = fitted(y[:N]).update(y[N:])
    assert_same(model.resid_, y.index, fitted(Y[:N]).update(Y[N:]).resid_)


def test_a_given_label_is_kept_among_absent_ones():
    y = pd.Series(Y.copy(), around("America/Havana", "2024-11-03", "D", 20, first=False))
    y.iloc[20] = np.nan
    assert_labels(fitted(y.drop(y.index[21])).interpolate().index, y.index[20:22])


@pytest.mark.parametrize("nonexistent", ["shift_backward", pd.Timedelta("1h")], ids=str)
@pytest.mark.parametrize("change", [SKIPPED[0], SKIPPED[5], SKIPPED[7], SKIPPED[-1]], ids=" ".join)
def test_other_stand_ins_for_a_skipped_time(change, nonexistent):
    y = pd.Series(Y, around(*change, N - 1, nonexistent=nonexistent))
    assert_labels(fitted(y[:N]).forecast(AHEAD).index, y.index[N:])


def test_half_days_on_the_wall_clock():
    y = pd.Series(Y, around("Africa/Cairo", "2024-04-26", "12h", N // 2))
    assert_labels(fitted(y[:N]).forecast(AHEAD).index, y.index[N:])


@pytest.mark.parametrize("freq", ["h", "6h", "24h"])
@pytest.mark.parametrize("time", ["2024-03-10 01:00-04:00", "2024-11-03 00:00-05:00"])
def test_hours_still_elapse(time, freq):
    end = pd.Timestamp(time).tz_convert("UTC")
    start = pd.date_range(end=end, periods=N + 2, freq=freq)[0].tz_convert("America/Havana")
    y = pd.Series(Y, pd.date_range(start, periods=N + AHEAD, freq=freq))
    model = pickle.loads(pickle.dumps(fitted(y[:N])))
    assert_labels(model.forecast(AHEAD).index, y.index[N:])


@pytest.mark.parametrize("start", ["2024-02-29 12:00", "2024-03-05", "2024-10-24 12:00"])
def test_an_offset_of_hours_is_counted_as_pandas_counts_it(start):
    options = {"tz": "America/Havana", "ambiguous": True, "nonexistent": "shift_forward"}
    labels = pd.date_range(start, periods=N + AHEAD, freq=pd.DateOffset(hours=6), **options)
    y = pd.Series(Y, labels)
    model = pickle.loads(pickle.dumps(fitted(y[:N])))
    assert_labels(model.forecast(AHEAD).index, y.index[N:])
    assert model.score(y[N:]) == pytest.approx(fitted(Y[:N]).score(Y[N:]))


def test_an_ordinary_forecast_keeps_its_freq():
    y = pd.Series(Y, pd.date_range("2024-03-01", periods=len(Y), tz="Europe/Paris"))
    assert fitted(y).forecast(300).index.freq == "D"


@pytest.mark.parametrize(
    "zone", ["Africa/Cairo", "America/Santiago", "America/Havana", "Asia/Beirut"]
)
def test_a_year_of_daily_means(zone):
    hours = pd.date_range("2024-01-01", "2025-12-31 23:00", freq="h", tz=zone)
    days = pd.Series(simulate(len(hours), 0.3, random_state=0), hours).resample("D").mean()
    model = pickle.loads(pickle.dumps(GPH().fit(days[:366])))
    assert_labels(model.forecast(365).index, days.index[366:])


@pytest.mark.parametrize("change", FEW, ids=" ".join)
def test_sktime(y):
    steps, bare = np.arange(1, AHEAD + 1), fitted(Y[:N])
    forecaster = LongMemoryForecaster(ARFIMA(d=0.3)).fit(y[:N])
    forecaster = pickle.loads(pickle.dumps(forecaster))
    assert_same(forecaster.predict(steps), y.index[N:], bare.forecast(AHEAD))
    assert_same(forecaster.predict(y.index[N:]), y.index[N:], bare.forecast(AHEAD))
    assert_labels(forecaster.predict_interval(steps).index, y.index[N:])
    assert_same(forecaster.predict([-1, 0]), y.index[N - 2 : N], bare.fittedvalues_[-2:])


@pytest.mark.parametrize("change", FEW, ids=" ".join)
def test_sktime_update(y):
    forecaster = LongMemoryForecaster(ARFIMA(d=0.3)).fit(y[:N]).update(y[N:-1])
    assert_same(forecaster.predict([1]), y.index[-1:], fitted(Y[:-1]).forecast(1))


@pytest.mark.parametrize("change", FEW, ids=" ".join)
def test_sktime_with_a_regressor(y):
    X = pd.DataFrame({"x": np.cos(np.arange(len(y)) ** 2)}, y.index)
    forecaster = LongMemoryForecaster(ARFIMA(d=0.3)).fit(y[:N], X[:N])
    expected = ARFIMA(d=0.3).fit(X[:N].to_numpy(), Y[:N]).forecast(AHEAD, X[N:].to_numpy())
    assert_same(forecaster.predict(np.arange(1, AHEAD + 1), X[N:]), y.index[N:], expected)


@pytest.mark.parametrize("change", FEW, ids=" ".join)
def test_sktime_differences_later_rows(y):
    expected = FractionalDifferencer(d=0.3).fit_transform(pd.Series(Y))[N:]
    assert_same(FractionalDifferencer(d=0.3).fit(y[:N]).transform(y[N:]), y.index[N:], expected)

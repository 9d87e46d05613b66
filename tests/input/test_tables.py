"""Regressors and series as pandas, polars and xarray hold them."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

from skfima import ARFIMA, GPH, FractionalDifferencer, fit_many, fractional_difference, simulate
from skfima.memory import local_whittle
from tests.catalogue import REGRESSORS, each

DATES = pd.date_range("2000", periods=240, freq="MS", name="time")
X = pd.DataFrame(simulate(240, size=2, random_state=0).T, DATES, ["a", "b"])
Y = (10 + 2 * X["a"] + simulate(240, 0.3, random_state=1)).rename("y")


@pytest.mark.parametrize("labels", [DATES.month, DATES.month_name(), pd.cut(DATES.month, 3)])
def test_categories_do_not_share_a_slope(labels):
    frame, model = X.assign(month=pd.Categorical(labels)), ARFIMA().fit(X.assign(month=Y**2), Y)
    for call in (ARFIMA().fit, model.score, model.apply, lambda X, _: model.predict(X)):
        with pytest.raises(ValueError, match=r"'month'.*seasons.*OneHotEncoder"):
            call(frame, Y)


def test_the_remedy_for_categories_works():
    y = Y + 5 * np.sin(DATES.month * np.pi / 6)
    encoder = OneHotEncoder(drop="first", sparse_output=False)
    frame = pd.DataFrame({"month": pd.Categorical(DATES.month)}, DATES)
    dummies = np.equal.outer(DATES.month.to_numpy(), np.arange(2, 13))
    assert make_pipeline(encoder, ARFIMA()).fit(frame, y)[-1].d_ == ARFIMA().fit(dummies, y).d_


def test_two_categories_are_a_dummy():
    late = (DATES.year > 2010).astype(int)
    model = ARFIMA().fit(X.assign(late=pd.Categorical(late)), Y)
    assert_array_equal(model.coef_, ARFIMA().fit(X.assign(late=late), Y).coef_)


@pytest.mark.parametrize(
    "times",
    [
        list(DATES.date),
        list(DATES.to_pydatetime()),
        [datetime.timedelta(days=i) for i in range(240)],
        [datetime.time(i // 60, i % 60) for i in range(240)],
    ],
    ids=["date", "datetime", "duration", "time"],
)
def test_polars_dates_get_the_error_that_pandas_gets(times):
    columns = {"a": X["a"].to_numpy(), "when": times}
    for estimator in (ARFIMA(), FractionalDifferencer()):
        messages = []
        for frame in (pl.DataFrame(columns), pd.DataFrame(columns)):
            with pytest.raises(ValueError, match=r"dates or times.*'when'") as error:
                estimator.fit(frame, Y.to_numpy())
            messages.append(str(error.value))
        assert messages[0] == messages[1]


def test_polars_numbers_of_mixed_types():
    columns = {"a": X["a"].to_numpy(), "flag": X["b"].to_numpy() > 0, "count": np.arange(240) % 7}
    model = ARFIMA().fit(pl.DataFrame(columns), Y.to_numpy())
    assert model.params_.equals(ARFIMA().fit(pd.DataFrame(columns), Y.to_numpy()).params_)
    with pytest.raises(ValueError, match=r"text.*'kind'"):
        ARFIMA().fit(pl.DataFrame({"kind": ["u", "v"] * 120}).cast(pl.Categorical), Y)


@pytest.mark.parametrize("y", [Y, Y[::-1], Y.drop(DATES[[5, 90]])], ids=["plain", "back", "gaps"])
def test_an_xarray_is_read_as_its_series(y):
    model, expected = ARFIMA().fit(xr.DataArray(y)), ARFIMA().fit(y)
    for ours, theirs in (model.forecast(3), expected.forecast(3)), (model.resid_, expected.resid_):
        assert type(ours) is np.ndarray
        assert_array_equal(ours, theirs)
    later = pd.Series([9.0, 11.0], pd.date_range("2020-04", periods=2, freq="MS"))
    assert model.score(xr.DataArray(later)) == expected.score(later)
    assert fit_many(ARFIMA(), xr.DataArray(y.to_frame())).loc["y", "d"] == expected.d_


def test_functions_and_regressors_read_an_xarrays_times():
    backwards = xr.DataArray(Y[::-1])
    assert local_whittle(backwards).d == local_whittle(Y).d
    assert_allclose(fractional_difference(backwards, 0.4), fractional_difference(Y, 0.4)[::-1])
    regressor = xr.DataArray(X[["a"]])
    model = ARFIMA().fit(regressor[:200], backwards[40:])
    expected = ARFIMA().fit(X[["a"]][:200], Y[:200]).forecast(3, X["a"][200:203])
    assert_allclose(model.forecast(3, regressor[200:203, 0][::-1]), expected)
    assert ARFIMA().fit(xr.DataArray(Y.to_numpy())).d_ == ARFIMA().fit(Y).d_


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
@pytest.mark.parametrize("freq", ["6h", "D", "MS", "YS"])
def test_an_xarray_on_a_climate_models_calendar(calendar, freq):
    times = xr.date_range("2000-02", periods=240, freq=freq, calendar=calendar, use_cftime=True)
    y = xr.DataArray(Y.to_numpy(), {"time": times}).drop_isel(time=[7, 100])[::-1]
    assert ARFIMA().fit(y).d_ == ARFIMA().fit(Y.drop(DATES[[7, 100]])).d_


LAGS = X.assign(a=X["a"].shift(1), b=X["b"].shift(3))


@each(REGRESSORS)
def test_rows_before_the_regressors_start_are_missing(estimator):
    model, expected = clone(estimator).fit(LAGS, Y), clone(estimator).fit(LAGS[3:], Y[3:])
    assert_allclose(model.params_, expected.params_, rtol=1e-4, atol=1e-6)
    assert model.resid_.index.equals(DATES)
    assert model.resid_.isna().sum() == 3 + expected.resid_.isna().sum()
    assert model.score(LAGS, Y) == pytest.approx(expected.score(LAGS[3:], Y[3:]))


@settings(max_examples=20)
@given(st.integers(1, 30), st.integers(0, 30), st.booleans(), st.booleans())
def test_leading_is_in_time_whatever_the_order(first, second, is_reversed, is_bare):
    lags = X.assign(a=X["a"].shift(first), b=X["b"].shift(second))
    expected = ARFIMA().fit(lags, Y.mask(np.arange(240) < max(first, second)))
    lags, y = (lags[::-1], Y[::-1]) if is_reversed else (lags, Y)
    if is_bare and not is_reversed:
        lags, y = lags.to_numpy(), y.to_numpy(copy=True)
    assert_array_equal(ARFIMA().fit(lags, y).params_, expected.params_)
    assert not np.isnan(y).any()


def test_other_unknown_regressors_are_refused():
    for frame, y in [(X.shift(-1), Y), (X.shift(-1)[::-1], Y[::-1]), (X.assign(a=np.nan), Y)]:
        with pytest.raises(ValueError, match="X contains NaN"):
            ARFIMA().fit(frame, y)
    model = ARFIMA().fit(X[:200], Y[:200])
    for call in (model.update, model.score):
        with pytest.raises(ValueError, match="X contains NaN"):
            call(X[200:].shift(), Y[200:])


def test_gaps_are_filled_after_a_late_start():
    y = Y.mask(np.arange(240) == 50)
    table = ARFIMA().fit(LAGS, y).interpolate()
    assert table[:3].isna().all(axis=None)
    assert_allclose(table[3:], ARFIMA().fit(LAGS[3:], y[3:]).interpolate(), rtol=1e-6)


@pytest.mark.parametrize("columns", [["a"], ["a", "b"]])
@pytest.mark.parametrize("index", [DATES, DATES.to_period(), pd.RangeIndex(240)])
def test_one_row_of_a_frame(columns, index):
    frame, y = X[columns].set_axis(index), Y.set_axis(index)
    model = GPH().fit(frame[:200], y[:200])
    row, table = frame.iloc[200], frame.iloc[[200]]
    assert model.forecast(1, row).equals(model.forecast(1, table))
    assert model.forecast_interval(1, row).equals(model.forecast_interval(1, table))
    assert model.predict(row) == model.predict(table)
    with pytest.raises(ValueError, match=r"a row for each of the 1 step.* where .* is next"):
        model.forecast(1, frame.iloc[201])
    expected = GPH().fit(frame[:200], y[:200]).update(table, y.iloc[[200]])
    assert model.update(row, y.iloc[200]).resid_.equals(expected.resid_)


def test_one_row_of_an_array():
    values = X.to_numpy()
    model = ARFIMA().fit(values[:200], Y.to_numpy()[:200])
    assert model.forecast(1, values[200]) == model.forecast(1, values[200:201])
    assert model.forecast(1, list(values[200])) == model.forecast(1, values[200:201])
    with pytest.raises(ValueError, match=r"3 values.*2 regressors"):
        model.forecast(3, values[200:203, 0])
    assert ARFIMA().fit(Y).update(9.0).forecast(1).equals(ARFIMA().fit(Y).update([9.0]).forecast(1))


def test_polars_categories_do_not_share_a_slope():
    months = pl.DataFrame({"month": DATES.month.astype(str).tolist()}).cast(pl.Categorical)
    with pytest.raises(ValueError, match=r"'month'.*12 categories.*seasons"):
        ARFIMA().fit(months, Y.to_numpy())

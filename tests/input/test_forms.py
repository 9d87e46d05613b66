"""Every estimator, crossed with every way of holding a series."""

import functools

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

from skfima import ARFIMA
from tests.catalogue import EXACT, GAPLESS, REGRESSORS, each
from tests.input.indexes import INDEXES, MONTHS, N, Y

GAPS = [7, 30, 31, 90]


def read_only(y):
    y = y.copy()
    y.flags.writeable = False
    return y


CONTAINERS = {
    "list": list,
    "tuple": tuple,
    "column": lambda y: y[:, None],
    "frame": lambda y: pd.DataFrame({"y": y}),
    "masked": np.ma.array,
    "polars series": pl.Series,
    "polars frame": lambda y: pl.DataFrame({"y": y}),
    "int8": lambda y: y.astype(np.int8),
    "uint8": lambda y: y.astype(np.uint8),
    "float32": lambda y: y.astype(np.float32),
    "nullable": lambda y: pd.Series(y).astype("Int64"),
    "object": lambda y: pd.Series(y, dtype=object),
    "read-only": read_only,
}


@functools.cache
def plain(estimator):
    return clone(estimator).fit(Y)


@each(REGRESSORS)
def test_containers(estimator):
    for name, container in CONTAINERS.items():
        model = clone(estimator).fit(container(Y))
        assert model.d_ == plain(estimator).d_, name
        assert_allclose(model.forecast(3), plain(estimator).forecast(3), rtol=1e-12, err_msg=name)


@each(REGRESSORS)
def test_indexes(estimator):
    for name, index in INDEXES.items():
        y = pd.Series(Y, index[:N])
        for rows in [y] if name in ("decades", "custom days") else [y, y.iloc[::-1]]:
            forecast = clone(estimator).fit(rows).forecast(3)
            assert list(forecast.index) == list(index[N:]), name
            assert_allclose(forecast, plain(estimator).forecast(3), rtol=1e-12, err_msg=name)


def test_date_objects_and_rounded_labels():
    days = ARFIMA().fit(pd.Series(Y, INDEXES["days"][:N].date)).forecast(3)
    assert list(days.index) == list(INDEXES["days"][N:])
    months = ARFIMA().fit(pd.Series(Y, np.round(2000 + np.arange(N) / 12, 3))).forecast(1)
    assert months.index[0] == pytest.approx(2010, abs=1e-3)


def with_gaps():
    missing = np.isin(np.arange(N), GAPS)
    y = np.where(missing, np.nan, Y)
    yield from (y, np.ma.array(Y, mask=missing), pd.Series(y).astype("Int64"))
    yield from (pl.Series(y).fill_nan(None), [None if np.isnan(value) else value for value in y])
    for name in ("years", "days", "month ends", "monthly periods", "hours over summer time"):
        yield pd.Series(Y, INDEXES[name][:N])[~missing]


@each(EXACT)
def test_every_kind_of_gap_is_a_missing_value(estimator):
    first, *others = (clone(estimator).fit(y) for y in with_gaps())
    assert first.d_ != clone(estimator).fit(np.delete(Y, GAPS)).d_
    for model in others:
        assert model.d_ == first.d_
        assert_allclose(model.interpolate(), first.interpolate())
    assert list(others[-3].interpolate().index) == list(INDEXES["month ends"][GAPS])


@each(GAPLESS)
def test_other_methods_refuse_gaps_but_not_missing_ends(estimator):
    for y in with_gaps():
        with pytest.raises(ValueError, match=r"ARFIMA.*interpolate"):
            clone(estimator).fit(y)
    assert clone(estimator).fit([np.nan, *Y, np.nan]).d_ == pytest.approx(plain(estimator).d_)


def test_summary_says_what_was_assumed():
    def assumed(y):
        return ARFIMA().fit(y).summary().facts["Time"]

    assert "holidays" in assumed(pd.Series(Y, INDEXES["trading days"][:N]))
    assert "oldest first" in assumed(pd.Series(Y, MONTHS[:N][::-1]))
    assert "1 absent" in assumed(pd.Series(Y, MONTHS[:N]).drop(MONTHS[5]))
    closure = pd.bdate_range("2020-01-01", periods=N + 15).delete(range(50, 65))
    assert "15 absent" in assumed(pd.Series(Y, closure))


def test_a_holiday_after_the_training_rows_is_one_step():
    model = ARFIMA().fit(pd.Series(Y, INDEXES["trading days"][:N]))
    assert model.score(pd.Series([60.0], INDEXES["trading days"][[N + 1]])) == model.score([60.0])


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (MONTHS[:N].astype(str), "to_datetime"),
        (MONTHS[:N].strftime("%b %Y"), "to_datetime"),
        (MONTHS[:N].strftime("%Y%m").astype(int), "coded as integers"),
        (INDEXES["days"][:N].strftime("%Y%m%d").astype(int), "coded as integers"),
        (MONTHS[: N // 2].repeat(2), "duplicate"),
        (MONTHS[: N - 1].insert(3, pd.NaT), "NaT"),
        (
            pd.to_datetime(np.random.default_rng(0).exponential(1e5, N).cumsum(), unit="s"),
            "irregular",
        ),
        (np.append(np.arange(N - 1), 10**15), "irregular"),
        (np.random.default_rng(0).permutation(N), "TimeSeriesSplit"),
        (np.arange(N)[::-1], "sort_index"),
        (pd.MultiIndex.from_product([[0, 1], range(N // 2)]), "levels"),
    ],
)
def test_bad_indexes(index, message):
    with pytest.raises(ValueError, match=message):
        ARFIMA().fit(pd.Series(Y, index))

"""The code in an error about the index is run as it is written, and must give the right steps."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skfima import ARFIMA, DetrendedFluctuation, LocalWhittle, simulate
from skfima.memory import local_whittle


def series(labels):
    return pd.Series(simulate(len(labels), 0.3, random_state=0), labels)


def remedies(y, match):
    with pytest.raises(ValueError, match=match) as error:
        ARFIMA().fit(y)
    return re.findall("`(.*?)`", str(error.value))


def converted(y):
    names = {"y": y.copy(), "pandas": pd}
    exec(remedies(y, "as text|coded as")[0], names)
    return names["y"]


def coded(form, years, per_year):
    return [form(year, period) for year in years for period in range(1, per_year + 1)]


SHORT, FULL = range(1, 4), range(1991, 1994)
WEEKS = pd.date_range("1991-02-04", periods=130, freq="W-MON")  # 1992 has a week 53
DAYS = pd.date_range("1991-10-01", periods=500)
JANUARY, QUARTER = pd.Period("1994-01", "M"), pd.Period("1994Q1", "Q")
NEXT_WEEK, NEXT_DAY = WEEKS[-1] + WEEKS.freq, DAYS[-1] + DAYS.freq

# The labels, and the label of the first forecast once they are converted.
CODES = {
    "1-01": (coded("{}-{:02}".format, SHORT, 12), pd.Period(year=4, month=1, freq="M")),
    "91/1": (coded("{}/{}".format, range(91, 94), 12), pd.Period(year=94, month=1, freq="M")),
    "1991-01": (coded("{}-{:02}".format, FULL, 12), pd.Timestamp("1994-01")),
    "1991M01": (coded("{}M{:02}".format, FULL, 12), JANUARY),
    "1/1991": (coded("{1}/{0}".format, FULL, 12), JANUARY),
    "text 199101": (coded("{}{:02}".format, FULL, 12), JANUARY),
    "text 1991.1": (coded("{}.{}".format, FULL, 12), JANUARY),
    "1991-01 for a quarter": (coded("{}-{:02}".format, FULL, 4), QUARTER),
    "1991 Q1": (coded("{} Q{}".format, FULL, 4), QUARTER),
    "Q1 1991": (coded("Q{1} {0}".format, FULL, 4), QUARTER),
    "1991 W06": (WEEKS.strftime("%G W%V"), NEXT_WEEK),
    "1991-W06": (WEEKS.strftime("%G-W%V"), NEXT_WEEK),
    "52 weeks in every year": (coded("{} W{:02}".format, FULL, 52), 52 * 1994 + 1),
    "1991 H1": (coded("{} H{}".format, range(1984, 1994), 2), 2 * 1994 + 1),
    "1991 P5": (coded("{} P{}".format, FULL, 5), 5 * 1994 + 1),
    "1991 P13": (coded("{} P{}".format, FULL, 13), 13 * 1994 + 1),
    "text 19911001": (DAYS.strftime("%Y%m%d"), NEXT_DAY),
    "01 Oct 1991": (DAYS.strftime("%d %b %Y"), NEXT_DAY),
    "01 Jan 1991": (
        pd.date_range("1991", periods=36, freq="MS").strftime("%d %b %Y"),
        pd.Timestamp("1994-01"),
    ),
    "text 1991": (list(map(str, range(1951, 1994))), 1994),
    "text 1991.25": ([str(1991 + k / 4) for k in range(12)], 1994),
    "199101": (coded(lambda y, p: 100 * y + p, FULL, 12), JANUARY),
    "199101.0": (coded(lambda y, p: 100.0 * y + p, FULL, 12), JANUARY),
    "101": (coded(lambda y, p: 100 * y + p, SHORT, 12), pd.Period(year=4, month=1, freq="M")),
    "19911": (coded(lambda y, p: 10 * y + p, FULL, 4), QUARTER),
    "11": (coded(lambda y, p: 10 * y + p, SHORT, 4), pd.Period(year=4, quarter=1, freq="Q")),
    "1991.01": (coded(lambda y, p: y + p / 100, FULL, 12), JANUARY),
    "1991.1": (coded(lambda y, p: y + p / 10, FULL, 4), QUARTER),
    "199106": (WEEKS.strftime("%G%V").astype(int), NEXT_WEEK),
    "9101 for a week": (coded(lambda y, p: 100 * y + p, (91, 92), 52), 52 * 93 + 1),
    "1991274": (DAYS.strftime("%Y%j").astype(int), NEXT_DAY),
    "19911001": (DAYS.strftime("%Y%m%d").astype(int), NEXT_DAY),
}


@pytest.mark.parametrize("name", CODES)
def test_a_converted_code_has_one_step_for_each_row(name):
    labels, following = CODES[name]
    y = series(labels)
    model = ARFIMA().fit(converted(y))
    assert model.d_ == ARFIMA().fit(y.to_numpy()).d_
    assert model.forecast(1).index[0] == following


@pytest.mark.parametrize("name", ["1-01", "1991 W06", "199101", "1991.01", "1991274"])
def test_a_converted_code_keeps_a_true_gap(name):
    y = series(CODES[name][0])
    assert len(ARFIMA().fit(converted(y.drop(y.index[5]))).interpolate()) == 1


def test_months_that_pandas_took_for_days_of_the_year_1():
    days = np.array(coded("0001-{:02}-{:02}".format, SHORT, 12), "M8[s]")
    assert ARFIMA().fit(converted(series(days))).forecast(1).index[0] == CODES["1-01"][1]


def test_weeks_that_no_calendar_has_are_offered_no_conversion():
    y = series(coded("{} W{:02}".format, FULL, 53))
    assert remedies(y, r"as text.*reset_index") == []


def test_a_code_whose_first_new_year_comes_after_the_training_rows():
    y = series(CODES["199101"][0])
    with pytest.raises(ValueError, match="coded as integers"):
        ARFIMA().fit(y.iloc[:12]).update(y.iloc[12:])


@pytest.mark.parametrize(
    ("labels", "n_absent"),
    [
        (np.r_[1901:1953, 2001:2021], 48),
        (np.r_[1:31, 101:141], 70),
        (np.r_[1991.02:1991.51:0.02, 1992.02:1992.51:0.02].round(2), 25),
    ],
    ids=["years", "row numbers", "decimal years"],
)
def test_a_long_gap_is_not_taken_for_a_code(labels, n_absent):
    assert len(ARFIMA().fit(series(labels)).interpolate()) == n_absent


@pytest.mark.parametrize("weeks", [(4, 4, 5), (4, 5, 4), (5, 4, 4)])
def test_the_first_remedy_for_retail_months_keeps_one_step_a_row(weeks):
    y = series(pd.Timestamp("2015-01-31") + pd.to_timedelta(7 * np.cumsum(weeks * 20), "D"))
    expected = ARFIMA().fit(y.to_numpy()).forecast(3)
    first = remedies(y, "irregular")[0]
    assert_array_equal(ARFIMA().fit(eval(first, {"y": y})).forecast(3), expected)


@pytest.mark.parametrize("unit", [None, "ms", "s", "h", "D"])
@pytest.mark.parametrize("start", [pd.Timestamp("2020"), pd.Timedelta(0)], ids=["dates", "elapsed"])
def test_the_average_that_is_offered_suits_the_spacing(unit, start):
    times = np.random.default_rng(0).exponential(7, 200).cumsum()
    y = series(times if unit is None else start + pd.to_timedelta(times, unit))
    model = ARFIMA().fit(eval(remedies(y, "irregular")[-1], {"y": y}))
    assert len(y) / 3 < len(model.resid_) <= len(y)
    assert len(model.interpolate()) < len(y) / 3


@pytest.mark.parametrize("fit", [LocalWhittle().fit, DetrendedFluctuation().fit, local_whittle])
def test_gaps_between_events_can_be_closed(fit):
    beats = series(range(300)).mask(lambda y: y.index % 37 == 20)
    for y in (beats, beats.dropna()):
        with pytest.raises(ValueError, match=r"close the gaps.* y\.dropna\(\)\.to_numpy\(\)"):
            fit(y)
        closed = fit(y.dropna().to_numpy())
        assert (closed.d if fit is local_whittle else closed.d_) == pytest.approx(0.3, abs=0.2)


@pytest.mark.parametrize("labels", [pd.RangeIndex(100), DAYS[:100]], ids=["default", "dates"])
@pytest.mark.parametrize("is_absent", [False, True], ids=["corrected", "late"])
def test_an_earlier_row_is_sent_to_apply(labels, is_absent):
    y = series(labels)
    model = ARFIMA().fit(y.drop(labels[98]) if is_absent else y)
    before = model.forecast(2)
    y.iloc[98] += 5
    for rows in (y.iloc[[98]], y.iloc[90:]):
        with pytest.raises(ValueError, match=f"labelled {labels[98]} .* apply") as error:
            model.update(rows)
        assert "fold" not in str(error.value)
    assert model.forecast(2).equals(before)
    assert_allclose(model.apply(y).forecast(2), ARFIMA(d=model.d_).fit(y).forecast(2), rtol=1e-8)

"""An index places rows in time; bare arrays continue the series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from skfima import ARFIMA, simulate

DATES = pd.date_range("2000-01-01", periods=144, freq="MS")
X = pd.DataFrame({"january": 1.0 * (DATES.month == 1)}, DATES)
Y = pd.Series(simulate(144, 0.3, random_state=0), DATES) + 2 * X["january"]


@pytest.fixture(params=["dates", "default"])
def rows(request):
    if request.param == "dates":
        return X, Y
    return X.reset_index(drop=True), Y.reset_index(drop=True)


def test_rows_after_a_gap_are_forecast_across_it(rows):
    X, y = rows
    model = ARFIMA().fit(X[:120], y[:120])
    assert_allclose(model.predict(X[125:]), model.forecast(24, X[120:])[5:])
    mean, variance = model.forecast(6, X[120:126]), model.forecast_var(6, X[120:126])
    expected = norm.logpdf(y.iloc[125], mean.iloc[-1], np.sqrt(variance.iloc[-1]))
    assert model.score(X[125:126], y[125:126]) == pytest.approx(expected)


def test_training_rows_get_in_sample_results(rows):
    X, y = rows
    model = ARFIMA(d_max=0.5).fit(X, y)
    assert_allclose(model.predict(X), model.fittedvalues_)
    assert_allclose(model.predict(X[30:40]), model.fittedvalues_[30:40])
    assert model.score(X, y) == pytest.approx(model.loglik_ / len(y))


def test_next_years_dummies_are_not_the_first_years():
    model = ARFIMA().fit(X.reset_index(drop=True), Y.reset_index(drop=True))
    dummies = X[:12].reset_index(drop=True)
    assert_allclose(model.predict(dummies), model.forecast(12, dummies))


def test_new_values_under_a_default_index_continue(rows):
    y = rows[1]
    model, new = ARFIMA().fit(y[:120]), y[120:]
    assert (
        model.score(new.reset_index(drop=True)) == model.score(new) == model.score(new.to_numpy())
    )
    model.update(new.reset_index(drop=True))
    assert model.resid_.index.equals(y.index)


def test_bare_arrays():
    y = Y.to_numpy()
    model = ARFIMA(d_max=0.5).fit(y)
    assert model.score(y) == pytest.approx(model.loglik_ / len(y))
    assert_allclose(model.predict(pd.DataFrame(index=range(200))), model.forecast(200))


def test_other_overlap_is_an_error(rows):
    y = rows[1]
    model = ARFIMA().fit(y[:120])
    with pytest.raises(ValueError, match="apply"):
        model.score(y[100:130] + 1)
    with pytest.raises(ValueError, match="TimeSeriesSplit"):
        model.update(y[100:120])
    with pytest.raises(ValueError, match="TimeSeriesSplit"):
        ARFIMA().fit(y[24:]).score(y[:24])


def test_predictions_come_in_the_order_of_the_rows():
    model = ARFIMA().fit(X[:120], Y[:120])
    assert_allclose(model.predict(X[120:][::-1]), model.predict(X[120:])[::-1])


def test_regressors_are_aligned_by_label():
    assert ARFIMA().fit(X.sample(frac=1, random_state=0), Y).d_ == ARFIMA().fit(X, Y).d_
    with pytest.raises(ValueError, match="index of X does not match"):
        ARFIMA().fit(X.shift(1, freq="MS"), Y)


def test_ways_to_say_that_there_are_no_regressors():
    d = ARFIMA().fit(Y).d_
    assert ARFIMA().fit(None, Y).d_ == ARFIMA().fit(y=Y).d_ == ARFIMA().fit(X[[]], Y).d_ == d
    for same in (Y, Y.to_frame()):
        with pytest.raises(ValueError, match="same series"):
            ARFIMA().fit(same, Y)


def test_labels_of_another_kind_or_off_the_calendar():
    model = ARFIMA().fit(Y)
    with pytest.raises(ValueError, match="same kind of index"):
        model.score(pd.Series([1.0], [2012]))
    with pytest.raises(ValueError, match="do not continue"):
        model.score(pd.Series([1.0], pd.to_datetime(["2012-01-20"])))


def test_rounded_training_rows_are_still_the_training_rows(rows):
    y = rows[1]
    model = ARFIMA().fit(y)
    assert model.score(y.round(5)) == pytest.approx(model.score(y), abs=1e-5)


def test_history_sent_again_is_not_appended():
    y = Y.reset_index(drop=True)
    assert len(ARFIMA().fit(y[:120]).update(y.astype("float32")).resid_) == 144
    for model, again in (
        (ARFIMA().fit(y[20:120]), y),
        (ARFIMA().fit(y[:120]), y.replace(y[119], 0)),
    ):
        with pytest.raises(ValueError, match="apply"):
            model.update(again)


def test_decimal_years_match_despite_their_rounding():
    y = Y.set_axis(1950 + np.arange(144) / 12)
    model = ARFIMA().fit(y.iloc[:100])
    assert model.update(y.to_numpy()[100:]).score(y) == model.score(y.to_numpy())

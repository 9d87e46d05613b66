"""Bare arrays continue the series, and a failed update changes nothing, by every way in."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sktime.split import ExpandingWindowSplitter

from skfima import ARFIMA, GPH, fractional_difference, simulate
from skfima.sktime import FractionalDifferencer, LongMemoryForecaster, MemoryEstimator

X = simulate(100, random_state=1)[:, None]
Y = 10 + simulate(100, 0.3, random_state=0)
OTHER = simulate(100, 0.2, random_state=2)
PANEL = np.stack([Y, OTHER])[:, None]
MONTHS = pd.period_range("2000-01", periods=100, freq="M")
INDEXES = {
    "months": MONTHS,
    "days": pd.date_range("2020-01-01", periods=100, tz="Europe/Paris"),
    "trading days": pd.bdate_range("2020-01-01", periods=101).delete(9),
    "every fifth year": pd.Index(np.arange(1000, 1500, 5)),
    "default": pd.RangeIndex(100),
}
each_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
refit_or_not = pytest.mark.parametrize("update_params", [True, False])


def updated(y, update_params):
    """The plain estimator, fitted to 60 values and then given the rest."""
    return ARFIMA().fit(y) if update_params else ARFIMA().fit(y[:60]).update(y[60:])


@refit_or_not
@pytest.mark.parametrize(
    "pieces",
    [[Y[60:]], [Y[60:61], Y[61:80], Y[80:]], [Y[60:, None]], [Y[:80], Y[80:], Y]],
    ids=["at once", "in pieces", "a column", "sent whole again"],
)
def test_bare_arrays_continue_the_series(pieces, update_params):
    forecaster = LongMemoryForecaster().fit(Y[:60])
    before = forecaster.predict([1, 2])
    for piece in pieces:
        forecaster.update(piece, update_params=update_params)
    after = forecaster.predict([1, 2])
    assert forecaster.cutoff[0] == 99
    assert (type(after), after.shape) == (np.ndarray, before.shape)
    assert_allclose(after.ravel(), updated(Y, update_params).forecast(2))


@each_index
@pytest.mark.parametrize("as_frame", [False, True])
def test_a_bare_array_takes_the_next_labels(index, as_frame):
    y = pd.Series(Y, index, name="y").rename_axis("time")
    y = y.to_frame() if as_frame else y
    forecaster = LongMemoryForecaster().fit(y.iloc[:60]).update(Y[60:61]).update(Y[61:98])
    predicted = forecaster.predict([1, 2])
    assert type(predicted) is type(y)
    assert list(predicted.index) == list(index[98:])
    assert_allclose(pd.DataFrame(predicted)["y"], ARFIMA().fit(Y[:98]).forecast(2))


def test_a_bare_array_follows_missing_values():
    y = np.where(np.isin(np.arange(100), [0, 30, 59]), np.nan, Y)
    for rows in (y[60:], y):
        forecaster = LongMemoryForecaster().fit(y[:60]).update(rows)
        assert_allclose(forecaster.predict([1]).ravel(), ARFIMA().fit(y).forecast(1))


@refit_or_not
@pytest.mark.parametrize("as_panel", [False, True], ids=["columns", "panel"])
def test_bare_arrays_continue_several_series(as_panel, update_params):
    first, rest = (PANEL[..., :60], PANEL[..., 60:]) if as_panel else np.split(PANEL[:, 0].T, [60])
    forecaster = LongMemoryForecaster().fit(first).update(rest, update_params=update_params)
    predicted = forecaster.predict([1, 2, 3])
    expected = [updated(y, update_params).forecast(3) for y in (Y, OTHER)]
    assert_allclose(predicted[:, 0] if as_panel else predicted.T, expected)


def test_each_series_of_a_panel_continues_from_its_own_end():
    y = pd.concat({"a": pd.Series(Y, MONTHS)[:60], "b": pd.Series(OTHER, MONTHS)[:70]})
    rest = np.stack([Y[60:80], OTHER[70:90]])[:, None]
    y = y.rename_axis(["shop", "month"])
    predicted = LongMemoryForecaster().fit(y.to_frame("y")).update(rest).predict([1])["y"]
    assert list(predicted.index) == [("a", MONTHS[80]), ("b", MONTHS[90])]
    assert predicted.index.names == ["shop", "month"]
    assert_allclose(predicted, [ARFIMA().fit(v).forecast(1)[0] for v in (Y[:80], OTHER[:90])])


@pytest.mark.parametrize("keys", [["a"], [("a", 1)]], ids=["panel", "hierarchy"])
@pytest.mark.parametrize("rest", [Y[60:], Y[None, None, 60:]], ids=["vector", "cube"])
def test_a_panel_of_one_series_takes_either_shape(keys, rest):
    first = pd.Series(Y, MONTHS)[:60]
    for y in (first, pd.concat([first], keys=keys).to_frame("y")):
        forecaster = LongMemoryForecaster().fit(y, fh=[1, 2]).update(rest)
        assert_allclose(np.ravel(forecaster.predict()), ARFIMA().fit(Y).forecast(2))


@pytest.mark.parametrize("start", [60, 0], ids=["new rows", "all rows"])
def test_bare_regressors_continue_too(start):
    y = Y + 2 * X[:, 0]
    model = ARFIMA().fit(X[:90], y[:90])
    forecaster = LongMemoryForecaster().fit(y[:60], X[:60]).update(y[60:90], X[start:90])
    fh, future = [1, 2, 3], X[90:] if start else X
    mean, variance = model.forecast(3, X[90:93]), model.forecast_var(3, X[90:93])
    assert_allclose(forecaster.predict(fh, future).ravel(), mean)
    assert_allclose(np.ravel(forecaster.predict_var(fh, future)), variance)
    assert_allclose(np.ravel(forecaster.predict_quantiles(fh, future, [0.5])), mean)
    assert_allclose(forecaster.predict_interval(fh, X=future).mean(axis=1), mean)
    assert_allclose(np.ravel(forecaster.predict_proba(fh, future).mean()), mean)
    single = LongMemoryForecaster().fit(y[:60], X[:60])
    assert_allclose(np.ravel(single.update_predict_single(y[60:90], fh, X[start:])), mean)


def test_bare_regressors_that_repeat_go_with_their_rows_of_y():
    dummy = (np.arange(100) % 5 == 0)[:, None].astype(float)
    forecaster = LongMemoryForecaster().fit(Y[:40], dummy[:40]).update(Y[40:80], dummy[40:80])
    expected = ARFIMA().fit(dummy[:80], Y[:80]).forecast(2, dummy[80:82])
    assert_allclose(forecaster.predict([1, 2], dummy[80:82]).ravel(), expected)


def test_bare_regressors_of_a_panel():
    regressors = np.stack([X.T, -X.T])
    forecaster = LongMemoryForecaster().fit(PANEL[..., :60], regressors[..., :60])
    forecaster.update(PANEL[..., 60:98], regressors[..., 60:98])
    expected = [ARFIMA().fit(X[:98], y[:98]).forecast(2, X[98:]) for y in (Y, OTHER)]
    assert_allclose(forecaster.predict([1, 2], regressors[..., 98:])[:, 0], expected)


def test_updates_that_predict_continue_the_series():
    forecaster = LongMemoryForecaster().fit(Y[:60])
    expected = [ARFIMA().fit(Y[:n]).forecast(1)[0] for n in (61, 62, 63)]
    splitter = ExpandingWindowSplitter(initial_window=1)
    assert_allclose(np.ravel(forecaster.update_predict(Y[60:64], splitter)), expected)
    singles = [forecaster.update_predict_single(Y[n : n + 1], [1]) for n in (60, 61, 62)]
    assert_allclose(np.ravel(singles), expected)


def test_bare_arrays_of_another_shape_are_refused():
    with pytest.raises(ValueError, match=r"y has 2 column\(s\), and it had 1"):
        LongMemoryForecaster().fit(Y[:60]).update(PANEL[:, 0, 60:].T)
    with pytest.raises(ValueError, match="y holds 1 series, and 2 were fitted"):
        LongMemoryForecaster().fit(PANEL[..., :60]).update(Y[60:])


@pytest.mark.parametrize("index", [None, *INDEXES.values()], ids=["bare", *INDEXES])
def test_bare_arrays_continue_the_differencer_and_the_fitter(index):
    first = Y[:60] if index is None else pd.Series(Y, index, name="y").iloc[:60]
    differencer = FractionalDifferencer(0.4, center=None).fit(first).update(Y[60:90])
    expected = fractional_difference(Y, 0.4)[90:]
    assert_allclose(np.ravel(differencer.transform(Y[90:])), expected)
    assert_allclose(np.ravel(differencer.inverse_transform(expected)), Y[90:])
    assert MemoryEstimator(GPH()).fit(first).update(Y[60:]).d_ == pytest.approx(GPH().fit(Y).d_)


def test_bare_arrays_continue_a_differenced_panel():
    differencer = FractionalDifferencer(0.4, center=None).fit(PANEL[..., :60])
    filtered = differencer.update(PANEL[..., 60:90]).transform(PANEL[..., 90:])
    assert_allclose(filtered[:, 0], [fractional_difference(y, 0.4)[90:] for y in (Y, OTHER)])


def rows(start, stop, as_panel, bad=None):
    """Rows of a series or a panel, with an infinity at position ``bad`` of the last series."""
    last = pd.Series(np.where(np.arange(100) == bad, np.inf, OTHER), MONTHS)[start:stop]
    y = pd.concat({"a": pd.Series(Y, MONTHS)[start:stop], "b": last}) if as_panel else last
    return y.to_frame("y")


UPDATES = {
    "update": lambda model, y, refit: model.update(y, update_params=refit),
    "single": lambda model, y, refit: model.update_predict_single(y, [3], update_params=refit),
    "moving": lambda model, y, refit: model.update_predict(
        y, update_params=refit, reset_forecaster=False
    ),
}


@refit_or_not
@pytest.mark.parametrize("as_panel", [False, True], ids=["series", "panel"])
@pytest.mark.parametrize("update", UPDATES.values(), ids=UPDATES)
def test_a_bad_row_leaves_the_forecaster_as_it_was(update, as_panel, update_params):
    forecaster = LongMemoryForecaster().fit(rows(0, 60, as_panel), fh=[1, 2])
    before = forecaster.predict()
    with pytest.raises(ValueError, match="infinite"):
        update(forecaster, rows(60, 65, as_panel, bad=62).add_suffix("2"), update_params)
    assert forecaster.cutoff[0] == MONTHS[59]
    pd.testing.assert_frame_equal(forecaster.predict(), before)
    predicted = forecaster.update(rows(60, 61, as_panel)).predict()
    assert_allclose(predicted["y"].iloc[-2:], ARFIMA().fit(OTHER[:61]).forecast(2))


def test_a_forecast_that_fails_undoes_its_update():
    y, regressors = pd.Series(Y, MONTHS), pd.DataFrame(X, MONTHS)
    forecaster = LongMemoryForecaster().fit(y[:60], regressors[:60])
    before = forecaster.predict([1], regressors[60:61])
    with pytest.raises(ValueError, match="X has no row"):
        forecaster.update_predict_single(y[60:70], [1], regressors[60:70])
    assert forecaster.cutoff[0] == MONTHS[59]
    assert forecaster.predict([1], regressors[60:61]).equals(before)


def test_a_bad_row_leaves_a_differenced_panel_as_it_was():
    differencer = FractionalDifferencer(0.4, center=None).fit(rows(0, 60, True))
    with pytest.raises(ValueError, match=r"^In the series 'b'.*infinite"):
        differencer.update(2 * rows(60, 70, True, bad=62))
    expected = [fractional_difference(y, 0.4)[60:70] for y in (Y, OTHER)]
    assert_allclose(differencer.transform(rows(60, 70, True))["y"], np.ravel(expected))


def test_a_bad_row_leaves_the_fitter_as_it_was():
    fitter = MemoryEstimator(GPH()).fit(rows(0, 60, False))
    with pytest.raises(ValueError, match="infinite"):
        fitter.update(rows(60, 80, False, bad=75))
    assert fitter.update(rows(60, 70, False)).d_ == pytest.approx(GPH().fit(OTHER[:70]).d_)

"""The functions of skfima.memory along an axis, and in rolling windows."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

from skfima import ARFIMA, FractionalGaussianNoise, fit_rolling, memory, simulate, simulate_fgn
from skfima.exceptions import SeasonalityWarning, ShortSeriesWarning, ValidRangeWarning
from skfima.plotting import plot_rolling
from tests.catalogue import FUNCTIONS_OF_D
from tests.caught import caught

pytestmark = pytest.mark.filterwarnings("ignore::skfima.exceptions.SkfimaWarning")

FUNCTIONS = [getattr(memory, name) for name in FUNCTIONS_OF_D]
GRID = np.array([simulate(240, d, size=4, random_state=0) for d in (-0.3, 0.3, 1.2)])


@pytest.mark.parametrize("seasons", [None, {12: 2}])
@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_each_slice_gets_the_estimate_of_a_single_call(function, seasons):
    found = function(GRID.transpose(0, 2, 1), seasons=seasons, axis=1, check=False)
    for cell in np.ndindex(3, 4):
        single = np.array(function(GRID[cell], seasons=seasons, check=False), float)
        np.testing.assert_allclose([field[cell] for field in found], single, atol=1e-6)


def test_whittle_fgn_is_the_estimator():
    y = simulate_fgn(500, 0.8, random_state=0)
    model, found = FractionalGaussianNoise(method="whittle").fit(y), memory.whittle_fgn(y)
    assert (found.hurst, found.stderr) == (model.hurst_, model.stderr_["d"])


def test_results_take_the_form_of_the_container():
    frame = pd.DataFrame(GRID[1].T, columns=list("abcd"))
    expected = pd.Series([memory.gph(y).d for y in GRID[1]], frame.columns)
    pd.testing.assert_series_equal(memory.gph(frame, axis=0).d, expected)
    pd.testing.assert_series_equal(memory.gph(frame.T, axis=1).d, expected)
    cube = xr.DataArray(GRID, {"lat": [10, 20, 30]}, ["lat", "lon", "time"])
    hurst = memory.gph(cube, axis="time").hurst
    assert hurst.dims == ("lat", "lon")
    assert hurst.sel(lat=20).values.tolist() == (expected + 0.5).tolist()
    lazy = memory.gph(cube.chunk(lat=1, time=100), axis="time").hurst
    assert lazy.chunks is not None
    xr.testing.assert_equal(lazy.compute(), hurst)


def test_slices_that_cannot_be_estimated_give_nan_and_each_warning_comes_once():
    rows = simulate(240, 0.2, size=12, random_state=1)
    rows[0], rows[1], rows[2, 100], rows[3, :40] = np.nan, 5.0, np.nan, np.nan
    rows[9:] += 3 * np.sin(2 * np.pi * np.arange(240) / 12)
    found = memory.local_whittle(rows, axis=-1)
    assert np.isnan(found).any(axis=0).tolist() == [True] * 3 + [False] * 9
    assert found.d[3] == memory.local_whittle(rows[3, 40:]).d
    np.testing.assert_array_equal(memory.local_whittle(rows, axis=-1, check=False), found)
    season, *symptoms, failure = caught(partial(memory.local_whittle, axis=-1), rows)
    assert [type(each) for each in symptoms] == [ValidRangeWarning]  # the cycle drags d down
    assert isinstance(season, SeasonalityWarning)
    assert str(season).startswith("For 3 of 12 series; the first, at 9: ")
    assert season.remedies[0].arguments == {"seasons": 12}
    assert isinstance(failure, ShortSeriesWarning)
    assert "For 2 of 12 series; the first, at 1: y is constant" in str(failure)
    assert not caught(partial(memory.local_whittle, check=False), rows[9])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"axis": 3}, "axis"), ({"axis": 2, "bandwidth": 500}, "support"), ({"check": "no"}, "check")],
)
def test_a_bad_argument_is_one_error(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        memory.gph(GRID, **arguments)


Y = pd.Series(GRID[1, 0], pd.date_range("2001-01-01", periods=240, name="day"))


@pytest.mark.parametrize("y", [Y, Y[::-1], Y.drop(Y.index[30])], ids=["plain", "reversed", "gap"])
def test_a_window_has_the_label_of_its_last_value(y):
    table, y = fit_rolling(ARFIMA(trend="ct"), y, 100, step=15), y.sort_index()
    assert table.index.equals(y.index[99::15])
    for label, row in table.iterrows():
        model = ARFIMA(trend="ct").fit(y[:label][-100:])
        np.testing.assert_allclose(row[model.params_.index].astype(float), model.params_, atol=1e-4)


def test_windows_of_a_function_and_windows_with_regressors():
    table = fit_rolling(partial(memory.gph, bandwidth=20), Y.to_numpy(), 200, step=10)
    assert list(table) == ["d", "d_stderr", "hurst"]
    assert table["d"].to_dict() == {
        i + 199: memory.gph(Y[i : i + 200], 20).d for i in range(0, 41, 10)
    }
    X = pd.DataFrame({"x": GRID[0, 1]}, Y.index)
    last = fit_rolling(ARFIMA(), Y, 200, step=10, X=X).iloc[-1]
    assert last["x"] == pytest.approx(ARFIMA().fit(X[40:], Y[40:]).coef_[0])
    with pytest.raises(ValueError, match="no regressors"):
        fit_rolling(memory.gph, Y, 200, X=X)
    with pytest.raises(ValueError, match="window"):
        fit_rolling(memory.gph, Y, 241)


def test_the_plot_draws_the_estimate_within_its_band():
    table = fit_rolling(memory.local_whittle, Y, 200)
    ax = pyplot.subplots()[1]
    assert plot_rolling(table, column="hurst", ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("day", "Hurst exponent")
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), table["hurst"])
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert heights.max() == pytest.approx((table["hurst"] + 1.959964 * table["d_stderr"]).max())
    assert not plot_rolling(fit_rolling(memory.detrended_fluctuation, Y, 200)).collections
    pyplot.close("all")


def test_a_bad_row_spoils_only_the_windows_that_hold_it():
    y = Y.where(Y.index != Y.index[5], np.inf)
    assert (
        fit_rolling(ARFIMA(), y, 200, step=5)["error"].notna().tolist() == [True] * 2 + [False] * 7
    )


def test_whittle_fgn_of_a_very_short_series_leaves_a_lower_maximum_on_the_bound():
    rows = simulate(17, 0.6, size=60, random_state=0)
    singles = [memory.whittle_fgn(y, check=False).d for y in rows]
    np.testing.assert_allclose(singles, memory.whittle_fgn(rows, axis=1, check=False).d, atol=1e-3)

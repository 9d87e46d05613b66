"""Grids, long tables and panels give the fits and forecasts of the same series in columns."""

import dask
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from distributed import Client, LocalCluster

from skfima import ARFIMA, GPH, BayesianARFIMA, fit_many, fit_rolling, forecast_many, simulate
from skfima.exceptions import TableWarning

pytestmark = pytest.mark.filterwarnings("ignore::skfima.exceptions.MisfitWarning")

TIMES = pd.date_range("2000-01-01", periods=83, freq="MS", name="ds")
WIDE = pd.DataFrame(simulate(80, 0.3, size=6, random_state=0).T, TIMES[:80], list("abcdef"))
LONG = WIDE.melt(var_name="unique_id", value_name="y", ignore_index=False).reset_index()
SHUFFLED = LONG.sample(frac=1, random_state=0)
EXPECTED = fit_many(ARFIMA(), WIDE)
CUBE = xr.DataArray(
    WIDE.to_numpy().reshape(80, 2, 3),
    {"when": WIDE.index.to_numpy(), "lat": [5, 15], "lon": [0, 10, 20]},
    ["when", "lat", "lon"],
).transpose("lat", "when", "lon")
NAMED = {"by": "unique_id", "time": "ds", "target": "y"}


@pytest.mark.parametrize(
    ("data", "arguments"),
    [
        (LONG, {}),
        (SHUFFLED, {}),
        (LONG.assign(other=1.0), NAMED),
        (
            LONG.drop(columns="ds").iloc[np.arange(480).reshape(6, 80).T.ravel()],
            {"by": "unique_id"},
        ),
        (LONG.astype({"unique_id": "category"}).set_index("ds"), {"by": ["unique_id"]}),
        (LONG.set_index(["unique_id", "ds"]), {}),
        (LONG.set_index(["unique_id", "ds"])["y"].rename_axis([None, None]), {}),
        (SHUFFLED.set_index(["unique_id", "ds"]).rename_axis(["k", "t"]), {"by": "k"}),
        (
            SHUFFLED.set_index(pd.factorize(SHUFFLED["ds"], sort=True)[0])
            .rename_axis("t")
            .drop(columns="ds"),
            {"by": "unique_id"},
        ),
        (SHUFFLED.astype({"ds": str}), {}),
        (LONG.set_index("unique_id"), {}),
        (pl.from_pandas(WIDE.reset_index()), {"time": "ds"}),
        (pl.from_pandas(LONG), {}),
        (pa.table(LONG), NAMED),
        (WIDE.T, {"axis": 1}),
    ],
)
def test_every_form_of_table_gives_the_same_rows(data, arguments):
    table = fit_many(ARFIMA(), data, **arguments).sort_index()
    assert table.index.tolist() == list("abcdef")
    np.testing.assert_allclose(table["d"], EXPECTED["d"], atol=1e-9)


def test_grids_give_a_dataset_or_a_multiindex():
    found = fit_many(ARFIMA(), CUBE)
    assert found["d"].dims == ("lat", "lon")
    assert found["d"].sel(lat=15, lon=10) == pytest.approx(EXPECTED.loc["e", "d"])
    table = fit_many(ARFIMA(), CUBE.to_numpy(), axis=1)
    assert table.loc[(1, 1), "d"] == pytest.approx(EXPECTED.loc["e", "d"])


def test_a_dask_grid_stays_lazy_and_runs_on_a_cluster():
    def refuse(*_, **__):
        pytest.fail("The grid was computed.")

    with dask.config.set(scheduler=refuse):
        lazy = fit_many(ARFIMA(), CUBE.chunk(lat=1, when=50))
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster):
        found = lazy.compute()
    expected, text = fit_many(ARFIMA(), CUBE), ["warnings", "error"]
    xr.testing.assert_allclose(found.drop_vars(text), expected.drop_vars(text), atol=1e-6)
    xr.testing.assert_equal(found["warnings"], expected["warnings"])


@pytest.mark.parametrize(
    ("estimator", "data", "arguments", "message"),
    [
        (GPH(bandwidth=2.5), WIDE, {}, "bandwidth"),
        (GPH(bandwidth=50), WIDE, {}, "80 values support"),
        (ARFIMA(), LONG.assign(ds="day " + LONG["ds"].astype(str)), {}, "order in time"),
        (ARFIMA(), LONG, {"X": ["y"]}, "twice"),
        (ARFIMA(), LONG, {"X": np.ones((480, 1))}, "X has 480 rows"),
        (ARFIMA(), CUBE.chunk(), {"X": np.ones((5, 1))}, "X has 5 rows"),
        (ARFIMA(), LONG, {"by": "id"}, "no column 'id'"),
        (ARFIMA(), LONG.rename(columns={"y": "v"}).assign(w=1), {"by": "unique_id"}, "as target"),
        (ARFIMA(), WIDE, {"target": "a"}, "Pass by"),
        (ARFIMA(), LONG, {"axis": 0}, "Leave axis out"),
        (ARFIMA(), WIDE, {"X": np.ones((5, 1))}, "X has 5 rows"),
        (ARFIMA(), CUBE, {"axis": "time"}, "no dimension named 'time'"),
    ],
)
def test_a_bad_argument_is_one_error(estimator, data, arguments, message):
    with pytest.raises(ValueError, match=message):
        fit_many(estimator, data, **arguments)


def test_text_in_a_table_with_no_by_is_named():
    with pytest.warns(TableWarning, match="'station'"):
        fit_many(ARFIMA(), LONG.drop(columns="ds").rename(columns={"unique_id": "station"}))


def test_a_posterior_names_its_most_probable_model():
    estimator = BayesianARFIMA(orders=[(0, 0), (1, 0)], random_state=0)
    row, model = fit_many(estimator, WIDE[["a"]]).iloc[0], estimator.fit(WIDE["a"])
    assert row["model"].startswith(f"ARFIMA({model.models_['p'][0]},d,0)")
    assert row["hurst"] == model.hurst_


def test_forecasts_are_those_of_single_fits_and_a_failure_has_one_row():
    table = forecast_many(ARFIMA(), WIDE.assign(b=1.0), 3, coverage=[0.8, 0.975])
    bounds = ["lower_80", "upper_80", "lower_97.5", "upper_97.5"]
    assert list(table) == ["forecast", *bounds, "warnings", "error"]
    model, rows = ARFIMA().fit(WIDE["c"]), table.loc["c"]
    assert rows.index.equals(TIMES[80:])
    np.testing.assert_allclose(rows["forecast"], model.forecast(3))
    np.testing.assert_allclose(rows[bounds[:2]], model.forecast_interval(3, coverage=0.8))
    assert table.loc["b", "error"].str.contains("constant").tolist() == [True]
    assert forecast_many(ARFIMA(), np.ones((20, 2)), 3)["error"].notna().tolist() == [True, True]


def test_regressors_may_be_shared_or_each_series_own():
    rng = np.random.default_rng(0)
    everything = pd.MultiIndex.from_product([WIDE.columns, TIMES], names=["unique_id", "ds"])
    prices = pd.DataFrame({"price": rng.standard_normal(len(everything))}, everything)
    past, future = LONG.join(prices, on=["unique_id", "ds"]), prices.query("ds > @TIMES[79]")
    own = prices.loc["d"]
    expected = ARFIMA().fit(own[:80], WIDE["d"])
    assert fit_many(ARFIMA(), past, X=["price"]).loc["d", "price"] == expected.coef_[0]
    tables = [
        forecast_many(ARFIMA(), past, 3, X=["price"], future=future.drop("f").reset_index()),
        forecast_many(ARFIMA(), WIDE, 3, X=own[:80], future=own[80:]),
    ]
    for table in tables:
        np.testing.assert_allclose(table.loc["d", "forecast"], expected.forecast(3, own[80:]))
    assert "no rows for this series" in tables[0].loc["f", "error"].item()
    with pytest.raises(ValueError, match="X and future go together"):
        forecast_many(ARFIMA(), past, 3, X=["price"])


def test_a_shared_regressor_serves_shorter_series_and_may_be_named_like_a_column():
    X = pd.DataFrame({"error": np.cos(np.arange(80.0))}, WIDE.index)
    table = fit_many(ARFIMA(), LONG[20:], X=X)
    assert table["error"].isna().all()
    for name, start in (("a", 20), ("b", 0)):
        expected = ARFIMA().fit(X[start:], WIDE[name][start:]).coef_[0]
        assert table.loc[name, "error (regressor)"] == pytest.approx(expected)


def test_one_labelled_regressor_needs_no_table():
    values, years = simulate(60, 0.2, size=6, random_state=0), pd.RangeIndex(1950, 2010)
    table, index = pd.DataFrame(values[1:].T, years), pd.Series(values[0], years, name="nino")
    expected = fit_many(ARFIMA(), table, X=index.to_frame())
    for X in (index, index.to_xarray()):
        assert fit_many(ARFIMA(), table, X=X).equals(expected)
    assert "nino" in fit_rolling(ARFIMA(), table[0], 50, step=10, X=index)
    assert len(forecast_many(ARFIMA(), table[:58], 2, X=index[:58], future=index[58:])) == 10

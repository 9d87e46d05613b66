"""Estimates that others have published, or recomputed by an independent exact method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skfima import ARFIMA, ARTFIMA, AutoARFIMA, Whittle, compare
from skfima.datasets import load_nile_minima
from skfima.exceptions import BoundaryWarning
from tests import data

approx = pytest.approx


def test_nile_as_in_r():
    model = ARFIMA(d_max=0.5).fit(load_nile_minima())
    assert model.d_ == approx(0.39264, abs=5e-5)
    assert_allclose(model.forecast(3), [1134.79, 1144.54, 1149.48], atol=0.15)


def test_nile_with_the_adaptive_bound():
    model = ARFIMA().fit(load_nile_minima())
    assert (model.d_max_, model.n_diffs_) == (1.5, 1)
    assert (model.d_, model.stderr_["d"]) == approx((0.40232, 0.0312), abs=5e-5)


def test_nile_by_whittle():
    assert Whittle(log_term=False).fit(load_nile_minima()).d_ == approx(0.39917, abs=2e-5)
    assert Whittle().fit(load_nile_minima()).d_ == approx(0.405, abs=5e-4)


def test_campito_as_in_stata():
    model = ARFIMA(d_max=0.5).fit(data.series("campito"))
    assert (model.d_, model.stderr_["d"]) == approx((0.4468887, 0.01035), abs=1e-5)
    assert (model.intercept_, model.sigma2_) == approx((44.01432, 63.92927), abs=1e-3)
    assert model.loglik_ == approx(-18907.279, abs=1e-3)


@pytest.mark.parametrize(("d_max", "d"), [(0.5, 0.40006), (1.5, 0.42664), (2.5, 0.43564)])
def test_series_a(d_max, d):
    assert ARFIMA(d_max=d_max).fit(data.series("series_a")).d_ == approx(d, abs=1e-4)


@pytest.mark.parametrize("epsilon", [0.5, 5e-16])
def test_series_c(epsilon):
    model = ARFIMA(epsilon=epsilon).fit(data.series("series_c"))
    assert model.d_max_ == 2.5
    assert (model.d_, model.stderr_["d"]) == approx((1.78833, 0.0661), abs=1e-4)


def test_series_c_by_cross_validation():
    assert ARFIMA(d_max="cv").fit(data.series("series_c")).d_max_ >= 2.5


def test_co2_study():
    series, published = data.table("co2_relative"), data.reference("co2.csv")
    assert len(published) == 28
    for row in published.itertuples():
        model = ARFIMA(trend="ct").fit(series[row.country])
        assert model.d_max_ == row.d_max, row
        assert model.d_ == approx(row.d, abs=0.006), row
        assert model.stderr_["d"] == approx(row.stderr, abs=0.002), row


def test_saginaw_bay():
    y = data.series("saginaw_bay")
    model = ARTFIMA(method="whittle").fit(y)
    assert (model.d_, model.tempering_) == approx((0.752, 0.027), abs=0.0015)
    assert ARTFIMA(d=5 / 6, method="whittle").fit(y).tempering_ == approx(0.045, abs=0.0015)
    assert_allclose(ARTFIMA().fit(y).stderr_[["d", "tempering"]], [0.0117, 0.0046], atol=2e-4)


def test_saginaw_bay_ends_above_every_nested_model():
    y = data.series("saginaw_bay")
    *nested, largest = (ARTFIMA(p, q).fit(y).loglik_ for p in (0, 1) for q in (0, 1, 2))
    assert largest >= max(nested) - 1e-6


def test_tree_rings():
    y = data.series("eagle_tree_rings")
    model = ARTFIMA().fit(y)
    assert_allclose(model.params_[["d", "tempering"]], [0.529, 0.079], atol=0.0015)
    assert_allclose(model.stderr_[["d", "tempering"]], [0.0455, 0.038], atol=0.0015)
    table = compare([ARFIMA(d_max=0.5).fit(y), ARFIMA(1, 1, d=0).fit(y), model])
    assert list(table.index) == ["ARTFIMA()", "ARFIMA(d=0, p=1, q=1)", "ARFIMA(d_max=0.5)"]
    assert list(table["n_obs"]) == [len(y)] * 3
    assert_allclose(table["bic_plausibility"], [1, 0.082, 0.070], atol=0.02)


def test_tree_ring_order_search():
    y, families = data.series("eagle_tree_rings"), ("arima", "arfima", "artfima")
    assert isinstance(AutoARFIMA(0, 0, families=families).fit(y).best_estimator_, ARTFIMA)
    model = AutoARFIMA(families=families).fit(y)
    leaders = model.results_[["family", "p", "q"]].head(2).to_numpy().tolist()
    assert leaders == [["arfima", 1, 0], ["artfima", 0, 0]]
    assert (model.d_, *model.ar_) == approx((-0.479, 0.960), abs=0.0015)


def test_lynx_needs_a_higher_bound():
    y = np.log(data.series("lynx"))
    with pytest.warns(BoundaryWarning, match="Raise d_max"):
        assert ARTFIMA().fit(y).d_ == approx(3)
    assert ARTFIMA(d_max=10).fit(y).d_ == approx(6.37465, abs=2e-4)  # the top of its profile

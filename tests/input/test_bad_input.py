import traceback

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.base import clone

from skfima import ARFIMA, ARTFIMA, AutoARFIMA, Whittle, simulate
from skfima.exceptions import CollinearityWarning, PerfectFitWarning
from tests.catalogue import REGRESSORS, each
from tests.strategies import seeds

Y = simulate(100, 0.3, random_state=0)
X = np.random.default_rng(1).standard_normal((100, 2))


@each(REGRESSORS)
def test_series_with_no_d(estimator):
    for y, message in [
        ([1, 0], "too short"),
        ([], "empty"),
        (np.ones(200), "constant"),
        (np.full(200, np.nan), "all NaN"),
        ([*Y, np.inf], "infinite"),
        (Y * 1e200, "Rescale"),
        (Y.astype(str), "text"),
        (pd.Series([*Y, "n/a"]), "text"),
        (pd.Series(pd.date_range("2000", periods=50)), "dates"),
        (X, "1d array"),
    ]:
        with pytest.raises(ValueError, match=message):
            clone(estimator).fit(y)
    with pytest.raises(ValueError, match="exactly its trend"):
        clone(estimator).set_params(trend="ct").fit(3 + 0.1 * np.arange(100))


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (ARFIMA(p=10_000), "limit of 50"),
        (ARFIMA(q=1.5), "integer"),
        (ARFIMA(trend="t"), "one of"),
        (ARFIMA(method="css"), "one of"),
        (ARFIMA(d_max=100), "d_max must"),
        (ARFIMA(d_max="best"), "'auto', 'cv'"),
        (ARFIMA(d=0.7, d_max=0.5), "above d=0.7"),
        (Whittle(d_max=0.5, d_min=0.6), "above d_min"),
        (ARFIMA(epsilon=0.9), "epsilon"),
        (ARFIMA(ar=[0.5]), "p=1"),
        (ARFIMA(1, ar=[1.2]), "not stationary"),
        (ARFIMA(0, 1, ma=[2]), "not invertible"),
        (ARFIMA(d_max="cv", cv=30), "fewer folds"),
        (ARTFIMA(tempering=0), "Use ARFIMA"),
        (ARTFIMA(d=4), "between -1 and 3"),
        (AutoARFIMA(max_p=100), "limit"),
        (AutoARFIMA(families=["garch"]), "one of"),
    ],
)
def test_impossible_parameters(estimator, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(Y)


def test_limits_are_checked_before_allocating():
    model = ARFIMA().fit(pd.Series(Y, pd.date_range("2000", periods=100, freq="YS")))
    for call in (
        lambda: model.forecast(10**12),
        lambda: model.sample_paths(10**6, 10**6),
        lambda: model.autocovariance(10**12),
    ):
        with pytest.raises(ValueError, match="limit"):
            call()
    with pytest.raises(ValueError, match="last date"):
        model.forecast(500_000)


def test_bad_regressors():
    with pytest.raises(ValueError, match="99 rows and y has 100"):
        ARFIMA().fit(X[1:], Y)
    with pytest.raises(ValueError, match="X contains NaN"):
        ARFIMA().fit(np.where(X > 2, np.nan, X), Y)
    with pytest.raises(ValueError, match="without regressors"):
        ARFIMA().fit(Y).forecast(100, X)
    with pytest.raises(ValueError, match=r"forecast\(steps\)"):
        ARFIMA().fit(Y).predict(5)


@each(REGRESSORS)
def test_collinear_regressors_are_left_out(estimator):
    wider = np.column_stack([X, X.sum(axis=1), np.ones(100)])
    with pytest.warns(CollinearityWarning, match="x2, x3"):
        model = clone(estimator).fit(wider, Y)
    plain = clone(estimator).fit(X, Y)
    assert_allclose(model.coef_, [*plain.coef_, np.nan, np.nan], atol=1e-6)
    assert_allclose(model.predict(wider[:3]), plain.predict(X[:3]), atol=1e-6)


def test_a_regressor_that_differencing_removes():
    with pytest.warns(CollinearityWarning, match="2 difference"):
        model = ARFIMA(d=2).fit(np.arange(100.0)[:, None], Y)
    assert_allclose(model.predict([[100.0]]), 2 * Y[-1] - Y[-2])


@each(REGRESSORS)
def test_a_perfect_fit(estimator):
    with pytest.warns(PerfectFitWarning):
        model = clone(estimator).fit(X, 1 + X @ [2, 3])
    assert_allclose(model.predict([[1, 1]]), 6)
    assert "exactly" in str(model.summary())


NUMBERS = st.sampled_from([0, 1, -1, 1e-300, 1e-100, 1e15, 1e100, 1e308, np.nan, np.inf])


@st.composite
def hostile_series(draw):
    n, rng = draw(st.sampled_from([0, 1, 3, 8, 9, 12, 20, 60])), np.random.default_rng(draw(seeds))
    time, noise = np.arange(n, dtype=float), rng.standard_normal(n)
    shapes = [noise, noise, noise.cumsum().cumsum(), time**2, time % 2, 0 * time, 2**time, time > 5]
    with np.errstate(all="ignore"):
        y = draw(st.sampled_from(shapes)) * draw(st.sampled_from([1.0, 1.0, 1e-120, 1e100]))
    for _ in range(draw(st.integers(0, 2)) if n else 0):
        y[rng.integers(n)] = draw(NUMBERS)
    steps = rng.choice(draw(st.sampled_from([[1], [1, 1, 1, 2], [0, 1], [-1], [1, 10**6]])), n)
    index = draw(st.sampled_from(["", "int", "float", "D", "s"]))
    if not index:
        return y
    labels = steps.cumsum()
    if index in "Ds":
        return pd.Series(y, pd.DatetimeIndex(labels.astype(f"M8[{index}]")))
    return pd.Series(y, labels.astype(index))


@settings(max_examples=500)
@given(st.sampled_from([*REGRESSORS, ARFIMA(1, 1, trend="ct"), Whittle(1)]), hostile_series())
def test_hostile_series_give_finite_results_or_our_error(estimator, y):
    before = y.copy()
    try:
        model = clone(estimator).fit(y)
        results = [model.d_, model.sigma2_, model.loglik_, model.score([np.nanmax(y)])]
        results += [*np.ravel(model.forecast_interval(3)), len(str(model.summary()))]
    except (ValueError, TypeError) as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        assert not isinstance(error, np.linalg.LinAlgError)
        assert "skfima" in last.filename
        assert last.line.startswith("raise")
    else:
        assert np.isfinite(results).all()
    np.testing.assert_array_equal(y, before)


@pytest.mark.parametrize("n", range(8, 20))
def test_whittle_tries_no_bound_that_the_series_is_too_short_for(n):
    model = Whittle(1, epsilon=5e-16).fit(simulate(n, 1.0, random_state=0))
    assert 7 + 3 * model.n_diffs_ <= n

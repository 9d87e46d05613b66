"""Choosing among seasonal models."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

from skfima import ARFIMA, AutoARFIMA, compare, simulate
from skfima.metrics import aic_scorer, bic_scorer
from tests.real import real

AIRLINE = ARFIMA(q=1, d=1, seasonal_order=(0, 1, 1, 12))


def monthly(values):
    return pd.Series(values, pd.period_range("2000", periods=len(values), freq="M"))


def test_airline_passengers():
    y = real("log passengers")
    model = AutoARFIMA(trend="auto").fit(y[:-24])
    assert (model.forecast(24) - y[-24:]).abs().mean() < 0.1

    winner, first = model.best_estimator_, model.results_.iloc[0]
    assert (model.results_["n_obs"] == 120 - 15).all()
    assert len(model.results_) < 9 * 12 * 2 / 4
    for name in ("p", "q", "trend", "seasons", "seasonal_order"):
        assert first[name] == winner.get_params()[name]
    assert "Season" in model.summary().facts
    assert_allclose(clone(winner).fit(y[:-24]).forecast(24), model.forecast(24), rtol=1e-4)
    copy = pickle.loads(pickle.dumps(model))
    pd.testing.assert_frame_equal(copy.results_, model.results_)
    assert repr(copy.best_estimator_) == repr(winner)


def test_with_no_season_the_search_is_the_plain_one():
    y = monthly(simulate(200, 0.7, ar=[0.3], random_state=0))
    model, plain = AutoARFIMA(1, 1).fit(y), AutoARFIMA(1, 1, seasons=None).fit(y)
    pd.testing.assert_frame_equal(model.results_, plain.results_, check_exact=True)


def test_a_season_with_no_fixed_pattern_is_found():
    order, without_harmonics = (1, 0, 0, 12), 0
    for y in simulate(400, 0.3, seasonal_order=order, seasonal_ar=[0.4], size=4, random_state=0):
        without_harmonics += not ARFIMA(seasons=12).fit(y).seasons_
        assert AutoARFIMA(0, 0).fit(monthly(y)).best_estimator_.seasonal_order == order
    assert without_harmonics


def test_a_pattern_that_evolves_gets_a_seasonal_difference_and_no_harmonics():
    y = simulate(400, 0.3, seasonal_order=(0, 1, 1, 12), seasonal_ma=[-0.6], random_state=0)
    model = AutoARFIMA(1, 0).fit(monthly(y))
    assert (model.best_estimator_.seasonal_order, model.seasons_) == ((0, 1, 1, 12), {})


def test_a_long_period_gets_harmonics_alone():
    y = real("weekly co2")["1990":]
    model = AutoARFIMA(1, 1, trend="auto").fit(y)
    assert list(model.seasons_) == [52.18]
    assert model.results_["seasonal_order"].isna().all()
    assert (len(model.results_), model.results_["n_obs"][0]) == (8, y.count() - 3)


@pytest.mark.parametrize(("slope", "trend"), [(0, "c"), (0.02, "ct")])
def test_the_trend_is_chosen(slope, trend):
    y = slope * np.arange(500) + simulate(500, 0.1, random_state=0)
    assert AutoARFIMA(0, 0, trend="auto").fit(y).best_estimator_.trend == trend


@pytest.mark.parametrize("criterion", ["bic", "cv"])
def test_no_choice_depends_on_the_unit(criterion):
    y = real("passengers")
    search = AutoARFIMA(0, 0, boxcox=0, criterion=criterion, cv=2, d_max=1.5)
    small, large = (clone(search).fit(y * unit).results_ for unit in (1e-3, 1e3))
    model = ["p", "seasons", "seasonal_order"]
    pd.testing.assert_frame_equal(small[model][:3], large[model][:3])
    shift = small["loglik"][0] - large["loglik"][0]
    assert shift == pytest.approx(129 * np.log(1e6), abs=1e-3)


@pytest.mark.parametrize("missing", [[], [3, 14, 15, 60]])
@pytest.mark.parametrize(("d", "trend"), [(0.3, "c"), (0.3, "ct"), (-0.2, "c")])
def test_dummies_score_as_a_seasonal_difference_that_is_cancelled(d, trend, missing):
    """From d = 0.5 on, the difference also has a drift with a flat prior."""
    y = real("log passengers")
    y.iloc[missing] = np.nan
    held = {"d": d, "trend": trend}
    fixed = ARFIMA(seasons={12: 6}, **held).fit(y)
    cancelled = ARFIMA(seasonal_order=(0, 1, 1, 12), seasonal_ma=[-1], **held).fit(y)
    table = compare([fixed, cancelled])
    assert_allclose(table.iloc[0], table.iloc[1], rtol=1e-9)
    assert_allclose(fixed.forecast(15), cancelled.forecast(15))


def test_compare_sums_the_one_step_densities():
    y = real("log passengers")
    models = {"airline": clone(AIRLINE).fit(y), "walk": ARFIMA(d=1).fit(y)}
    table = compare(models)
    assert table.loc["airline", "loglik"] == pytest.approx(244.6965, abs=1e-3)  # statsmodels
    walk = norm.logpdf(np.diff(y)[12:], scale=np.sqrt(models["walk"].sigma2_)).sum()
    assert table.loc["walk", "loglik"] == pytest.approx(walk)
    assert list(table["n_obs"]) == [131, 131]


def test_a_grid_over_seasonal_differences_does_not_depend_on_the_unit():
    y, grid = real("log passengers").to_numpy(), {"seasonal_order": [None, (0, 1, 1, 12)]}
    search = GridSearchCV(ARFIMA(), grid, scoring=bic_scorer, cv=[(range(144), range(144))])
    gains = [np.diff(search.fit(y * unit).cv_results_["mean_test_score"]) for unit in (1e-9, 1e9)]
    assert gains[0] > 100
    assert_allclose(*gains, rtol=1e-6)


def test_a_format_1_search_has_no_seasons():
    path = Path(__file__).parents[1] / "storage" / "format_1" / "AutoARFIMA.pkl"
    assert pickle.loads(path.read_bytes()).seasons is None
    assert pickle.loads(pickle.dumps(AutoARFIMA())).seasons == "auto"


@pytest.mark.parametrize("scorer", [aic_scorer, bic_scorer])
def test_the_scorers_treat_a_cancelled_difference_as_dummies(scorer):
    y = 3 * np.sin(np.arange(240) * np.pi / 6) + simulate(240, random_state=0)
    fixed = ARFIMA(d=0, seasons={12: 6}).fit(y)
    cancelled = ARFIMA(d=0, seasonal_order=(0, 1, 1, 12), seasonal_ma=[-1]).fit(y)
    first_rows = np.sum(fixed.std_resid_[:3] ** 2)  # which the dummies are not charged for
    assert scorer(cancelled) == pytest.approx(scorer(fixed) - first_rows, abs=0.3)


def test_cross_validation_leaves_out_the_folds_that_are_too_short_for_a_season():
    y = real("log passengers")[:72]
    assert "Season" in AutoARFIMA(0, 0, criterion="cv", d_max=1.5).fit(y).summary().facts
    with pytest.raises(ValueError, match="too short for criterion='cv' with its season"):
        AutoARFIMA(criterion="cv", cv=2, seasons={12: 2}).fit(y[:40])

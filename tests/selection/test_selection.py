import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.model_selection import GridSearchCV, KFold, TimeSeriesSplit, cross_val_score

from skfima import ARFIMA, ARTFIMA, GPH, AutoARFIMA, compare, simulate
from skfima.metrics import aic_scorer, bic_scorer

FAMILIES = ("arima", "arfima", "artfima")
Y = simulate(300, 0.3, ar=[-0.4], random_state=0)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_true_order_is_chosen_in_any_unit(scale):
    y = scale * simulate(1_500, 1.2, ar=[-0.6], random_state=0)
    best = AutoARFIMA().fit(y).best_estimator_
    assert (best.p, best.q) == (1, 0)
    everything = [(np.arange(1_500), np.arange(1_500))]
    search = GridSearchCV(ARFIMA(), {"p": [0, 1, 2]}, scoring=bic_scorer, cv=everything)
    assert search.fit(y).best_params_ == {"p": 1}


def test_no_model_ends_below_one_nested_in_it():
    table = AutoARFIMA(families=FAMILIES).fit(Y).results_
    assert len(table) == 45
    assert table["bic"].is_monotonic_increasing
    for row in table.itertuples():
        same = (table["family"] == row.family) & ((table["d"] == row.d) | (row.family != "arima"))
        nested = table[same & (table["p"] <= row.p) & (table["q"] <= row.q)]
        assert row.loglik >= nested["loglik"].max() - 1e-6


@pytest.mark.parametrize("model", [ARFIMA(d_max=2.5), ARFIMA(1, d=1.2), ARTFIMA(trend="ct")])
@pytest.mark.parametrize("missing", [[], [1, 3, 50]])
def test_scorers_sum_the_one_step_densities_after_the_third(model, missing):
    y = Y.copy()
    y[missing] = np.nan
    model.fit(y)
    densities = norm.logpdf(model.std_resid_) - np.log(model.resid_ / model.std_resid_)
    densities = densities[~np.isnan(y)][3:]
    count = 4 + 1 if isinstance(model, ARTFIMA) else 3
    assert aic_scorer(model, y) == pytest.approx(2 * densities.sum() - 2 * count)
    assert bic_scorer(model, y) == pytest.approx(
        2 * densities.sum() - np.log(len(densities)) * count
    )


def test_it_behaves_as_its_winner():
    auto = AutoARFIMA(1, 1).fit(Y[:250])
    alone = ARFIMA(**auto.best_estimator_.get_params()).fit(Y[:250])
    assert_allclose(auto.params_, alone.params_, rtol=1e-3)
    assert auto.d_max_ == alone.d_max_
    auto.update(Y[250:])
    assert_allclose(auto.best_estimator_.forecast(3), auto.forecast(3))
    assert_allclose(auto.forecast(3), alone.update(Y[250:]).forecast(3), atol=1e-3)


def test_arima_gets_its_integer_d():
    model = AutoARFIMA(1, 0, families=["arima"]).fit(simulate(400, 2, ar=[-0.5], random_state=0))
    assert (model.d_, len(model.ar_)) == (2, 1)


def test_cross_validation_criterion():
    table = AutoARFIMA(1, 0, criterion="cv", cv=3).fit(Y).results_
    assert table["cv"].is_monotonic_decreasing
    for row in table.itertuples():
        scores = cross_val_score(ARFIMA(row.p), Y, cv=TimeSeriesSplit(3))
        assert row.cv == pytest.approx(scores.mean())
    with pytest.raises(ValueError, match="TimeSeriesSplit"):
        AutoARFIMA(criterion="cv", cv=KFold()).fit(Y)


def test_failed_candidates_are_listed(capsys):
    table = AutoARFIMA(3, 3, verbose=True).fit(Y[:9]).results_
    assert pd.isna(table["error"].iloc[0])
    assert "too short" in table["error"].iloc[-1]
    assert "16/16" in capsys.readouterr().err


def test_compare_skips_as_few_as_it_can():
    stationary, walk = ARFIMA(d_max=2.5).fit(Y), ARFIMA(d=1).fit(Y)
    assert list(compare([stationary, GPH().fit(Y)])["n_obs"]) == [300, 300]
    table = compare({"walk": walk, "stationary": stationary})
    assert list(table.index) == ["stationary", "walk"]
    assert list(table["n_obs"]) == [299, 299]
    assert table["loglik"]["walk"] == pytest.approx(walk.loglik_)
    with pytest.raises(ValueError, match="different series"):
        compare([walk, ARFIMA().fit(2 * Y)])

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold, TimeSeriesSplit, cross_val_score
from statsmodels.datasets import nile
from statsmodels.tsa.arima.model import ARIMA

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


@pytest.mark.parametrize("family", ["arfima", "artfima"])
@pytest.mark.parametrize("y", [Y, simulate(60, ar=[-0.95], random_state=0)], ids=["d", "ar"])
def test_each_added_term_gains_likelihood(y, family):
    # A search that ends below a nested model is given that model's score, so a tie betrays it.
    # On these series a search does so unless it also starts from the nested fits.
    table = AutoARFIMA(families=[family], d_max=0.5).fit(y).results_
    loglik = table.pivot_table("loglik", "p", "q").to_numpy()
    assert np.diff(loglik, axis=0).min() > 1e-6
    assert np.diff(loglik, axis=1).min() > 1e-6


def test_the_scores_of_a_search_are_those_of_separate_fits():
    table = AutoARFIMA(1, 1).fit(Y).results_
    for row in table.itertuples():
        # A candidate that is behind has the bound of the smaller models, or a higher one.
        bounds = (0.5, 1.5, 2.5) if row.Index else ("auto",)
        fits = [ARFIMA(row.p, row.q, d_max=bound).fit(Y) for bound in bounds]
        alone = min(fits, key=lambda fit: abs(fit.d_ - row.d))
        loglik = norm.logpdf(alone.resid_, scale=alone.resid_ / alone.std_resid_)[3:].sum()
        k, n = row.p + row.q + 3, 297
        assert (row.n_params, row.n_obs) == (k, n)
        assert row.d == pytest.approx(alone.d_, abs=1e-3)
        penalties = np.array([2 * k, 2 * k * n / (n - k - 1), k * np.log(n)])
        assert_allclose([row.aic, row.aicc, row.bic], penalties - 2 * loglik, atol=0.01)


def test_a_candidate_in_contention_is_searched_as_fully_as_a_separate_fit():
    y = nile.load().data["volume"].to_numpy()  # its best modes have MA roots on the unit circle
    table = AutoARFIMA(criterion="aic", d_max=0.5).fit(y).results_
    assert np.ptp(table["aic"]) < 10
    for row in table.itertuples():
        # A row may be the better of the two, where it shows a nested model's point.
        assert row.aic <= -aic_scorer(ARFIMA(row.p, row.q, d_max=0.5).fit(y), y) + 0.01


def test_the_arima_rows_of_a_search_are_statsmodels():
    # A row is never below a nested one by construction, so only an outside fit shows a poor search.
    table = AutoARFIMA(1, 1, families=["arima"]).fit(Y).results_.query("d < 2")
    assert len(table) == 8
    for row in table.itertuples():
        arima = ARIMA(Y, order=(row.p, int(row.d), row.q))
        starts = [  # ARMA(1, 1) has a maximum at each end of the line where its roots cancel
            [0] * (row.d == 0) + [root] * row.p + [-root] * row.q + [1] for root in (-0.8, 0.8)
        ]
        theirs = max((arima.fit(start) for start in starts), key=lambda fit: fit.llf)
        assert row.loglik == pytest.approx(theirs.llf_obs[3:].sum(), abs=0.01)


@pytest.mark.parametrize("bounds", [{"d_max": 0.1}, {"d_min": 0.6}, {"d_min": 0, "d_max": 4.5}])
def test_the_bounds_reach_every_arfima_candidate(bounds):
    model = AutoARFIMA(1, 0, **bounds).fit(Y)
    for row in model.results_.itertuples():
        assert bounds.get("d_min", -1) <= row.d <= bounds.get("d_max", 3.5)
        assert row.d == pytest.approx(ARFIMA(row.p, **bounds).fit(Y).d_, abs=1e-3)
    assert bounds.items() <= model.best_estimator_.get_params().items()
    assert clone(model.best_estimator_).fit(Y).d_ == pytest.approx(model.d_, abs=1e-3)


def test_the_bounds_leave_the_other_families_alone():
    def others(**bounds):
        table = AutoARFIMA(0, 0, families=FAMILIES, **bounds).fit(Y).results_
        return table.query("family != 'arfima'").reset_index(drop=True)

    pd.testing.assert_frame_equal(others(d_min=0.6, d_max=0.9), others())


@pytest.mark.parametrize(
    "model", [ARFIMA(d_max=2.5), *(ARFIMA(1, d=d) for d in (1.2, 2.2, 3.2)), ARTFIMA(trend="ct")]
)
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

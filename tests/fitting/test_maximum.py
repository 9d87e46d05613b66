"""The search, its standard errors, its bound on d, and its warnings."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import spence
from statsmodels.datasets import nile
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa.arima.model import ARIMA

from examples.simulations.restarts import problem
from skfima import ARFIMA, ARTFIMA, Whittle, simulate
from skfima._inference.search import maximiser, polish
from skfima.datasets import load_nile_minima
from skfima.exceptions import (
    BoundaryWarning,
    ConvergenceWarning,
    RivalModeWarning,
    ValidRangeWarning,
)
from tests import data


def test_maximum_and_covariance_match_a_general_optimiser():
    y = simulate(400, 0.2, ar=[-0.5], ma=[-0.3], random_state=0)
    model = ARFIMA(1, 1, d_max=1.5).fit(y)

    def loss(x):
        return -ARFIMA(1, 1, d=x[0], ar=x[1:2], ma=x[2:], d_max=1.5).fit(y).loglik_

    best = minimize(loss, [0.2, -0.5, -0.3], method="Nelder-Mead", options={"xatol": 1e-6})
    assert_allclose(model.params_.iloc[:3], best.x, atol=1e-4)
    expected = np.linalg.inv(approx_hess3(best.x, loss))
    assert_allclose(model.cov_params_.iloc[:3, :3], expected, rtol=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_no_point_of_the_profile_beats_the_fit(seed):
    model = ARFIMA(1, d_max=1.5).fit(simulate(300, 0.45, ar=[0.2], random_state=seed))
    assert model.profile_loglik(np.linspace(-1, 1.45, 25)).max() <= model.loglik_ + 1e-6
    assert model.profile_loglik(model.d_) == pytest.approx(model.loglik_, abs=1e-5)
    assert model.modes_["loglik"].is_monotonic_decreasing
    assert model.modes_["d"][0] == model.d_


@pytest.mark.parametrize("family", [ARFIMA, Whittle])
@pytest.mark.parametrize("d", [-0.25, 0.3, 1.2, 2.3])
def test_d_is_not_clipped(family, d):
    with warnings.catch_warnings(action="error"):
        model = family().fit(simulate(2_000, d, random_state=0))
    assert model.d_ == pytest.approx(d, abs=0.06)
    assert model.stderr_["d"] == pytest.approx(np.sqrt(6 / 2_000) / np.pi, rel=0.15)
    assert model.d_max_path_.query("chosen")["d_max"].item() == model.d_max_ > d


def test_look_ahead_escapes_the_rival_mode():
    series = simulate(1_000, 0.8, ar=[0.2], size=10, random_state=0)
    assert sum(abs(ARFIMA(1).fit(y).d_ - 0.8) < 0.2 for y in series) >= 8


def test_bnd_stops_below_bfr():
    assert ARFIMA(epsilon=0.5).fit(load_nile_minima()).d_max_ == 0.5


@pytest.mark.parametrize("family", [ARFIMA, Whittle])
def test_cross_validated_bound(family):
    model = family(d_max="cv", cv=3).fit(simulate(400, 1.6, random_state=0))
    path = model.d_max_path_
    assert list(path["d_max"]) == [0.5, 1.5, 2.5, 3.5]
    assert model.d_max_ >= 2.5
    assert path["score_stderr"][path["score"].idxmax()] == 0


def test_cross_validated_scores_are_those_of_score():
    y = simulate(300, 0.3, random_state=0)
    path = ARFIMA(d_max="cv", cv=[(range(200), range(200, 300))]).fit(y).d_max_path_
    expected = [ARFIMA(d_max=bound).fit(y[:200]).score(y[200:]) for bound in path["d_max"]]
    assert_allclose(path["score"], expected)


def test_taper_widens_the_standard_error():
    y = simulate(4_000, 0.2, random_state=0)
    plain, tapered = Whittle().fit(y), Whittle(d_max=2.5).fit(y)
    assert tapered.d_ == pytest.approx(0.2, abs=0.06)
    assert tapered.stderr_["d"] / plain.stderr_["d"] == pytest.approx(np.sqrt(70 / 36), rel=0.01)


@pytest.mark.parametrize("method", ["ml", "reml", "whittle"])
def test_tempered_ridge(method):
    model = ARTFIMA(method=method).fit(simulate(10_000, 0.8, tempering=0.02, random_state=0))

    assert abs(model.d_ - 0.8) < 3.5 * model.stderr_["d"]
    assert abs(model.tempering_ - 0.02) < 3.5 * model.stderr_["tempering"]


def test_whittle_information_for_d_is_the_dilogarithm():
    y = simulate(1_000, 0.8, tempering=0.1, random_state=0)
    stderr = ARTFIMA(tempering=0.1, method="whittle").fit(y).stderr_["d"]
    assert stderr == pytest.approx((1_000 * spence(1 - np.exp(-0.2))) ** -0.5, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "truth", "category", "message"),
    [
        (ARFIMA(d_max=0.5), {"d": 1.0}, BoundaryWarning, "Raise d_max"),
        (ARFIMA(), {"d": -1.6}, BoundaryWarning, "lower bound"),
        (Whittle(d_max=0.5), {"d": 1.0}, BoundaryWarning, "Raise d_max"),
        (ARTFIMA(d=0.2), {"d": 0.45}, BoundaryWarning, "Use ARFIMA"),
        (ARTFIMA(d=0.5), {"ma": [-0.3]}, BoundaryWarning, "short memory"),
        (ARTFIMA(method="whittle"), {"d": 2.5, "tempering": 0.001}, ValidRangeWarning, "leaking"),
    ],
)
def test_warnings(model, truth, category, message):
    with pytest.warns(category, match=message) as caught:
        model.fit(simulate(1_000, **truth, random_state=0))
    assert caught[0].filename == __file__
    assert message in " ".join(str(model.summary()).split())


def test_a_rival_mode_is_reported_when_it_is_close():
    warned = 0
    for y in simulate(300, 0.45, ar=[0.2], size=12, random_state=0):
        with warnings.catch_warnings(record=True, action="always") as caught:
            modes = ARFIMA(1, d_max=1.5).fit(y).modes_
        near = modes[modes["loglik"] > modes["loglik"][0] - 2]
        has_rival = (abs(near["d"] - modes["d"][0]) > 0.3).any()
        assert any(warning.category is RivalModeWarning for warning in caught) == has_rival
        warned += has_rival
    assert warned


def test_an_unfinished_search_is_reported(monkeypatch):
    monkeypatch.setattr(maximiser, "MAX_MOVE", 1e-9)  # no step goes anywhere
    monkeypatch.setattr(polish, "MAX_MOVE", 1e-9)
    with pytest.warns(ConvergenceWarning):
        ARFIMA(1, 1, d_max=0.5).fit(load_nile_minima()[:100])


def test_cross_validation_ignores_missing_ends():
    y = simulate(200, 0.3, random_state=0)
    paths = [ARFIMA(d_max="cv", cv=2).fit(z).d_max_path_ for z in (y, [*[np.nan] * 90, *y])]
    assert_allclose(paths[0]["score"], paths[1]["score"])


def test_whittle_with_exact_zeros_in_the_periodogram():
    assert np.isfinite(Whittle(d_max=0.5).fit(np.repeat([0.0, 1.0], 20)).d_)


def test_a_maximum_with_an_ma_root_on_the_unit_circle():
    with pytest.warns(BoundaryWarning, match="MA part has a root on the unit circle"):
        model = ARFIMA(2, 2, d_max=0.5).fit(nile.load_pandas().data["volume"])
    assert model.loglik_ >= -633.49
    assert np.abs(np.roots([1, *model.ma_])).max() == pytest.approx(1, abs=1e-4)


def test_a_tempered_fit_is_no_lower_than_its_untempered_limit():
    assert ARTFIMA(1, 1).fit(data.series("discoveries")).loglik_ >= -214.36


@pytest.mark.parametrize("seed", range(8))
def test_the_search_does_not_stop_in_the_trough_at_the_unit_circle(seed):
    ma = np.poly([-0.98, -0.55])[1:]  # Whittle's start is poor, and the first step overshoots
    y = simulate(600, 0.15, ma=ma, random_state=seed)
    reached = ARIMA(y, order=(0, 0, 2), trend="n").fit().llf
    assert ARFIMA(q=2, d=0, trend="n").fit(y).loglik_ >= reached - 1e-3
    truth = ARFIMA(q=2, d=0.15, ma=ma).fit(y).loglik_
    assert ARFIMA(q=2, d_max=0.5).fit(y).loglik_ >= truth


def test_an_ma_root_that_cancels_a_difference_does_not_raise_the_bound():
    """Near the next bound such a root restates ARFIMA(0, d - 1, 0), whose profile may rise."""
    for y in simulate(100, 1.5, ma=[0.6], size=30, random_state=0)[[12, 20, 21, 22]]:
        assert ARFIMA(q=1).fit(y).d_max_ == 2.5


@pytest.mark.parametrize(
    ("seed", "best_restart"),
    [
        pytest.param(50_270, -1_069.118, id="a periodogram that is all leakage"),
        pytest.param(40_195, -950.070, id="a good start with a poor exact value"),
        pytest.param(40_151, -654.763, id="d less one, with two MA terms"),
        pytest.param(30_297, 57.203, id="d less one, with an AR root near 1"),
        pytest.param(20_216, -122.448, id="a pair of MA roots on the unit circle"),
        pytest.param(10_239, -138.058, id="much tempering"),
    ],
)
def test_maxima_that_random_restarts_found(seed, best_restart):
    y, model, *_ = problem(seed)
    assert model.fit(y).loglik_ > best_restart - 0.01

"""Robust errors, the profile interval, and local Whittle under shifts and noise."""

import pickle
import re

import numpy as np
import pandas as pd
import pyelw
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.signal import lfilter
from sklearn.base import clone
from statsmodels.api import OLS

from skfima import ARFIMA, ARTFIMA, GPH, AutoARFIMA, LocalWhittle, Whittle, memory, simulate
from skfima import fractional_difference as difference
from skfima.datasets import load_nile_minima
from skfima.exceptions import BoundaryWarning, RivalModeWarning, ValidRangeWarning
from tests import data
from tests.catalogue import each
from tests.misfit.series import garch

NILE, NOISE = load_nile_minima(), garch(3_000, 1)
CUT = stats.chi2.ppf(0.95, 1) / 2


def test_robust_errors_of_a_regression_are_whites():
    x = np.roll(NOISE, 1) * np.random.default_rng(0).choice([-1, 1], 3_000)
    model = ARFIMA(d=0, cov_type="robust").fit(x[:, None], x + NOISE)
    expected = OLS(x + NOISE, np.column_stack([np.ones(3_000), x])).fit(cov_type="HC2")
    assert_allclose(model.cov_params_.iloc[1:3, 1:3], expected.cov_params(), rtol=0.01, atol=1e-6)
    assert model.stderr_["sigma2"] == pytest.approx(stats.sem(expected.resid**2), rel=1e-3)


def test_robust_errors_of_an_autoregression_are_whites():
    y = lfilter([1], [1, -0.5, 0.2], NOISE)
    model = ARFIMA(2, d=0, trend="n", cov_type="robust").fit(y)
    expected = OLS(y[2:], np.column_stack([y[1:-1], y[:-2]])).fit(cov_type="HC0")
    assert_allclose(model.cov_params_.iloc[1:3, 1:3], expected.cov_params(), rtol=0.02)


@each([ARFIMA(), Whittle(), AutoARFIMA(0, 0), ARTFIMA(tempering=1e-6)])
def test_the_robust_error_of_d_is_the_sandwich(estimator):
    y = difference(NOISE, -0.2)
    model = pickle.loads(pickle.dumps(clone(estimator).set_params(cov_type="robust").fit(y)))
    e = difference(y - model.intercept_, model.d_)
    z = np.convolve(e, np.append(0, 1 / np.arange(1, 3_000)))[:3_000]
    plain = clone(estimator).fit(y)
    inflation = np.sqrt(np.sum(e**2 * z**2) / np.sum(z**2) / np.mean(e**2))
    assert inflation > 1.2
    assert model.stderr_["d"] == pytest.approx(inflation * plain.stderr_["d"], rel=0.01)
    assert (model.d_, model.summary().facts["Standard errors"][:6]) == (plain.d_, "robust")
    assert model.stderr_["const"] != plain.stderr_["const"]


def test_on_plain_noise_with_gaps_and_a_dummy_the_errors_are_the_usual_ones():
    y, dummy = simulate(4_000, 0.2, ma=[0.6], random_state=0), np.eye(4_000, 1, -50)
    y[100::37] = np.nan
    robust, plain = (ARFIMA(q=1, cov_type=kind).fit(dummy, y) for kind in ("robust", "observed"))
    assert_allclose(robust.stderr_[["d", "ma.L1", "const"]], plain.stderr_.iloc[:3], rtol=0.06)
    assert robust.stderr_["x0"] > 0.7 * plain.stderr_["x0"]


def held(y, d, d_max, **options):
    return ARFIMA(d=d, d_max=d_max, **options).fit(y).loglik_


@pytest.mark.parametrize("d_max", [0.5, "auto", 2.5])
def test_the_ends_of_the_profile_interval_are_just_rejected(d_max):
    model = ARFIMA(d_max=d_max).fit(NILE)
    bound, table = max(model.d_max_, 1.5), model.conf_int(method="profile")
    top = ARFIMA(d_max=bound).fit(NILE).loglik_
    for end in table.loc["d"]:
        assert top - held(NILE, end, bound) == pytest.approx(CUT, abs=5e-3)
        assert model.test_d(end, method="lr").pvalue == pytest.approx(0.05, abs=5e-4)
    assert table.drop("d").equals(model.conf_int().drop("d"))
    less, greater = (model.test_d(0.5, side, method="lr").pvalue for side in ("less", "greater"))
    assert (less, greater) == pytest.approx((model.test_d(0.5, method="lr").pvalue / 2, 1 - less))


def test_the_profile_goes_past_the_bound_of_the_fit():
    y = simulate(200, 1.9, random_state=0)
    model = ARFIMA(d_max=0.5).fit(y)
    expected = ARFIMA(d_max=2.5).fit(y).conf_int(method="profile").loc["d"]
    assert_allclose(model.conf_int(method="profile").loc["d"], expected, atol=1e-3)
    statistic = 2 * (ARFIMA(d_max=2.5).fit(NILE).loglik_ - held(NILE, 2, 2.5))
    assert ARFIMA().fit(NILE).test_d(2, method="lr").statistic == pytest.approx(statistic)


def test_the_profile_interval_spans_the_rival_modes():
    rivals = 0
    for y in simulate(300, 0.3, ar=[0.2], size=5, random_state=0):
        model = ARFIMA(1, d_max=1.5).fit(y)
        grid = np.arange(-1, 0.8, 0.04)
        profile = np.array([held(y, d, 1.5, p=1) for d in grid])
        accepted = grid[profile > model.loglik_ - CUT]
        low, high = model.conf_int(method="profile").loc["d"]
        assert accepted[0] - 0.04 < low <= accepted[0] <= accepted[-1] <= high < accepted[-1] + 0.04
        if (np.diff(accepted) > 0.1).any() and len(model.modes_) > 1:
            rivals += 1
            with pytest.warns(RivalModeWarning, match="method='profile'"):
                assert "method='profile'" in clone(model).fit(y).summary().notes[0]
    assert rivals


def test_the_profile_of_a_tempered_model():
    y = simulate(300, 0.8, tempering=0.2, random_state=0)
    model = ARTFIMA().fit(y)
    for end in model.conf_int(0.9, method="profile").loc["d"]:
        drop = model.loglik_ - ARTFIMA(d=end).fit(y).loglik_
        assert drop == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, abs=5e-3)


def test_what_has_no_profile():
    for model in (Whittle(), GPH(), ARFIMA(d=0.3), ARTFIMA(method="whittle")):
        with pytest.raises(ValueError, match="exact likelihood"):
            model.fit(NILE).conf_int(method="profile")
    with pytest.raises(ValueError, match="defined for d from"):
        ARFIMA().fit(NILE).test_d(9, method="lr")
    with pytest.raises(ValueError, match="cov_type must be one of"):
        ARFIMA(cov_type="HC0").fit(NILE)


def test_the_summary_has_z_and_p_and_latex():
    X = np.cos(np.arange(663.0) ** 2)[:, None]
    summary = ARFIMA().fit(pd.DataFrame(1e6 * X, NILE.index, ["rain_%"]), NILE).summary()
    table = summary.table
    assert list(table.columns) == ["estimate", "stderr", "lower 95%", "upper 95%", "z", "p"]
    assert_allclose(table["p"], 2 * stats.norm.sf(np.abs(table["estimate"] / table["stderr"])))
    assert summary.facts["Hurst exponent"] == f"{table.loc['d', 'estimate'] + 0.5:.3f}"
    lines = summary.to_latex().splitlines()
    assert (lines[0], lines[-1]) == (r"\begin{tabular}{lrrrrrr}", r"\end{tabular}")
    assert re.match(r"rain\\_\\% & \$-?\d\.\d{3}\\times 10\^\{-\d\}\$ &", lines[6])


def shifted(seed, n=2_000):
    rng = np.random.default_rng(seed)
    return rng.standard_normal(n) + np.cumsum(rng.standard_normal(n) * (rng.random(n) < 6 / n))


def test_level_shifts_are_not_memory():
    plain, robust = (
        np.mean(
            [memory.local_whittle(shifted(seed), 0.8, 0, robust_to=kind).d for seed in range(10)]
        )
        for kind in (None, "level_shifts")
    )
    assert plain > 0.15
    assert abs(robust) < 0.04


@pytest.mark.parametrize("name", ["nile", "campito"])
def test_level_shifts_as_pyelw(name):
    y = NILE.to_numpy() if name == "nile" else data.series(name)
    m = 94 if name == "nile" else int(len(y) ** 0.65)
    model = LocalWhittle(bandwidth=m, robust_to="level_shifts").fit(y)
    assert model.d_ == pytest.approx(pyelw.LWLFC().fit(y, m).d_hat_, abs=1e-3)
    assert model.stderr_["d"] == 0.5 / np.sqrt(m)
    if name == "nile":
        assert model.d_ == pytest.approx(0.28715, abs=1e-4)  # R's LongMemoryTS


@pytest.mark.parametrize("kinds", [("level_shifts",), ("noise",), ("noise", "level_shifts")])
@pytest.mark.parametrize("seed", range(4))
def test_the_objective_is_at_its_lowest(kinds, seed):
    y, m = shifted(seed, 1_000) + simulate(1_000, 0.1 * seed, random_state=seed), 250
    w, power = 2 * np.pi * np.arange(1, m + 1) / 1_000, np.abs(np.fft.fft(y)[1 : m + 1]) ** 2
    added = np.array([w**-2 / 1_000 if kind == "level_shifts" else w**0 for kind in kinds])

    def profile(d):
        def objective(sizes):
            g = w ** (-2 * d) + np.exp(sizes) @ added
            return np.log(np.mean(power / g)) + np.log(g).mean()

        starts = ([size] * len(kinds) for size in (-3, 3))
        return min(optimize.minimize(objective, x, bounds=[(-30, 30)] * len(x)).fun for x in starts)

    d = memory.local_whittle(y, m, robust_to=kinds).d
    grid = np.linspace(0.01, 1, 23) if "noise" in kinds else np.linspace(-1, 2.2, 33)
    assert profile(d) <= min(map(profile, grid)) + 1e-5


def test_added_noise():
    signal = simulate(8_192, 0.4, size=10, random_state=0)
    series = signal + np.sqrt(5) * simulate(8_192, size=10, random_state=1)
    plain = np.mean([memory.local_whittle(y).d for y in series])
    found = [memory.local_whittle(y, robust_to="noise") for y in series]
    assert abs(np.mean([each.d for each in found]) - 0.4) < (0.4 - plain) / 2
    d, stderr, _, m = found[0]
    assert stderr**2 == pytest.approx((1 + 2 * d) ** 2 / (16 * d**2 * m))


def test_where_the_robust_estimates_do_not_apply():
    for y in simulate(2_000, 0.9, size=8, random_state=0):
        with pytest.warns((ValidRangeWarning, BoundaryWarning), match="unit root|its bound"):
            assert memory.local_whittle(y, robust_to="level_shifts").n_diffs == 0
    with pytest.warns(BoundaryWarning, match="bound of 0.01"):
        found = memory.local_whittle(simulate(2_000, -0.3, random_state=0), robust_to="noise")
    assert np.isnan(found.stderr)
    with pytest.raises(ValueError, match="robust_to must be one of"):
        LocalWhittle(robust_to="outliers").fit(NILE)


def test_the_profile_of_a_robust_fit_is_as_wide_as_its_wald_interval():
    model = ARFIMA(cov_type="robust").fit(NOISE)
    wald, profile = (np.ptp(model.conf_int(method=m).loc["d"]) for m in ("wald", "profile"))
    assert profile == pytest.approx(wald, rel=0.03)
    end = model.conf_int(method="profile").loc["d", "upper"]
    assert model.test_d(end, method="lr").pvalue == pytest.approx(0.05, abs=5e-4)


def test_a_verbose_model_shows_the_progress_of_its_profile(capsys):
    model = ARFIMA(verbose=True).fit(NILE)
    capsys.readouterr()
    model.conf_int(method="profile")
    assert "evaluations" in capsys.readouterr().err

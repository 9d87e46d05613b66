"""The joint likelihood, held to dense algebra, to arch and to published fits."""

import numpy as np
import pytest
from arch import arch_model
from arch.data import core_cpi
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

from skfima import ARFIMA, ARTFIMA, FractionalGaussianNoise, compare
from skfima._model.shocks.figarch import Figarch
from skfima._model.shocks.garch import Garch
from tests.oracle import autocovariance
from tests.variance.series import garch_noise, monthly, returns, with_memory


def dense_loglik(y, n_diffs, d, ar, const, omega, alpha, beta, nu, log_season=None):
    """Whiten the observed differences by Cholesky's factor, and run the recursion in a loop."""
    x = np.diff(y - const, n_diffs)
    seen = ~np.isnan(x)
    gamma = np.array(autocovariance(len(x), d - n_diffs, ar), float)
    lower = linalg.cholesky(linalg.toeplitz(gamma)[np.ix_(seen, seen)], lower=True)
    e = np.full(len(x), np.nan)
    e[seen] = linalg.solve_triangular(lower, x[seen], lower=True)
    s = np.ones(len(x)) if log_season is None else np.exp(log_season[n_diffs:])
    h, total = np.nanmean(e**2 / s), -np.log(lower.diagonal()).sum()
    for value, factor in zip(e, s, strict=True):
        if np.isnan(value):
            h = omega + (alpha + beta) * h
            continue
        total += stats.t.logpdf(value, nu, scale=np.sqrt(factor * h * (nu - 2) / nu))
        h = omega + alpha * value**2 / factor + beta * h
    return total


GARCH_T = ["omega", "alpha[1]", "beta[1]", "nu"]


@pytest.mark.parametrize(
    ("d", "p", "d_max", "gaps"),
    [(0.2, 0, 0.5, []), (0.2, 1, 0.5, [1, 40, 41, 90]), (0.9, 0, 1.5, []), (-0.1, 0, 2.5, [])],
)
def test_the_likelihood_is_the_dense_one(d, p, d_max, gaps):
    y = 5 + with_memory(garch_noise(150, 1, nu=6), d)
    y[gaps] = np.nan
    model = ARFIMA(p, d_max=d_max, variance="garch", dist="t").fit(y)
    const, params = np.nan_to_num(model.intercept_), model.params_[GARCH_T]
    dense = dense_loglik(y, model.n_diffs_, model.d_, model.ar_, const, *params)
    assert model.loglik_ == pytest.approx(dense, abs=1e-6)
    assert model.modes_.loc[0, "loglik"] == pytest.approx(dense, abs=1e-4)


def test_a_seasonal_garch_has_the_dense_likelihood():
    y = monthly(180)
    model = ARFIMA(d_max=0.5, variance=("seasonal", "garch"), dist="t").fit(y)
    angle, params = 2 * np.pi * np.arange(180) / 12, model.params_
    season = params["variance.sin(1/12)"] * np.sin(angle) + params["variance.cos(1/12)"] * np.cos(
        angle
    )
    dense = dense_loglik(y.to_numpy(), 0, model.d_, (), model.intercept_, *params[GARCH_T], season)
    assert model.loglik_ == pytest.approx(dense, abs=1e-6)
    assert model.aic_ == pytest.approx(2 * 8 - 2 * dense, abs=1e-5)


def test_inflation_gives_the_published_fit():
    y = 1200 * np.log(core_cpi.load().iloc[:, 0]).diff().dropna()
    model = ARFIMA(d_max=0.5, variance="garch", dist="t").fit(y)
    assert model.loglik_ == pytest.approx(-1408.4272, abs=1e-3)
    published = [0.979, 0.32187, 0.01711, 0.09370, 0.90229, 18.11]
    assert_allclose(model.params_[["const", "d", *GARCH_T]], published, rtol=2e-3)


@pytest.mark.parametrize("cov_type", ["observed", "robust"])
def test_without_memory_the_fit_and_its_errors_are_archs(cov_type):
    y = returns().to_numpy()
    model = ARFIMA(d=0, variance="garch", cov_type=cov_type).fit(y)
    kind = {"observed": "classic"}.get(cov_type, cov_type)
    peer = arch_model(y).fit(disp="off", cov_type=kind, backcast=y.var())
    names = ["const", "omega", "alpha[1]", "beta[1]"]
    assert_allclose(model.params_[names], peer.params, rtol=2e-3)
    assert_allclose(model.stderr_[names], peer.std_err, rtol=0.06)
    assert model.loglik_ == pytest.approx(peer.loglikelihood, abs=0.01)


@pytest.mark.parametrize("variance", ["garch", "figarch"])
def test_variances_and_their_forecasts_are_archs(variance):
    y = returns().to_numpy()[:2_500]
    model = ARFIMA(d=0, trend="n", variance=variance, dist="t").fit(y)
    peer = arch_model(y, mean="Zero", vol=variance, dist="t").fix(model.params_.iloc[1:-1])
    assert_allclose(
        model.conditional_volatility_[1_000:], peer.conditional_volatility[1_000:], 1e-9
    )
    assert_allclose(model.forecast_var(30), peer.forecast(horizon=30).variance.iloc[-1], 1e-9)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.sampled_from([Garch((0.1, 0.2, 0.7)), Figarch()]), st.floats(0, 0.9), st.integers(0, 99))
def test_a_missing_square_takes_its_expectation(dynamics, share, seed):
    rng = np.random.default_rng(seed)
    squares = np.where(rng.random(1_500) < share, np.nan, rng.exponential(size=1_500))
    h = dynamics.variances(squares, 0.8)
    assert_allclose(dynamics.variances(np.where(np.isnan(squares), h, squares), 0.8), h, 1e-10)
    ratios = rng.exponential(size=(1_100, 1))
    later = dynamics.simulate(squares, 0.8, ratios)[:, 0]
    assert_allclose(
        dynamics.variances(np.append(squares, later * ratios[:, 0]), 0.8)[1_500:], later
    )


def test_the_mean_is_at_its_best_on_the_differences_of_the_forecast():
    y = 5 + with_memory(garch_noise(150, 2, nu=5), 0.2)
    model = ARFIMA(d_max=1.5, variance="garch", dist="t").fit(y)
    assert model.n_diffs_ == 1
    params = model.params_[GARCH_T]
    best = optimize.minimize_scalar(lambda c: -dense_loglik(y, 0, model.d_, (), c, *params), (4, 6))
    assert model.intercept_ == pytest.approx(best.x, abs=2e-3)


@pytest.mark.parametrize("method", ["ml", "reml"])
@pytest.mark.parametrize(
    "estimator",
    [
        ARFIMA(1, 1, trend="ct", d_max=1.5, d_min=-0.4),
        ARFIMA(seasonal_order=(0, 1, 1, 4), d_max=1.5, boxcox=0.5),
        ARTFIMA(d=0.6),
        FractionalGaussianNoise(),
    ],
    ids=repr,
)
def test_with_thin_tails_t_comes_to_the_plain_likelihood(estimator, method):
    """Uniform errors put nu at 500, where the likelihood is within n / 500 of the normal one."""
    y = 30 + with_memory(np.random.default_rng(0).uniform(-1, 1, 120), 0.3)
    y[[1, 50, 51]] = np.nan
    plain = estimator.set_params(method=method, dist="normal").fit(y)
    d, loglik, objective = plain.d_, plain.loglik_, plain.modes_.loc[0, "loglik"]
    model = estimator.set_params(dist="t").fit(y)
    assert model.params_["nu"] == pytest.approx(500)
    assert model.d_ == pytest.approx(d, abs=0.01)
    assert -0.24 < model.loglik_ - loglik < 0
    assert -0.24 < model.modes_.loc[0, "loglik"] - objective < 0


@pytest.mark.parametrize("factor", [1e-100, 1e100])
def test_no_estimate_depends_on_the_unit(factor):
    y = 3 + with_memory(garch_noise(400, 3, nu=5), 0.3)
    first, second = (ARFIMA(variance="auto", dist="auto").fit(x) for x in (y, factor * y))
    units = [1, factor, factor**2, 1, 1, 1, factor**2]
    assert (first.variance_, first.dist_) == (("garch",), "t")
    assert_allclose(second.params_ / units, first.params_, rtol=2e-3)


def test_compare_sums_the_same_densities_as_score():
    y = with_memory(garch_noise(500, 4, nu=5), 0.2)
    models = {"plain": ARFIMA().fit(y), "both": ARFIMA(variance="garch", dist="t").fit(y)}
    table = compare(models)
    assert table.index[0] == "both"
    assert table["n_params"].to_dict() == {"both": 6, "plain": 3}
    sd, nu = models["both"].conditional_volatility_, models["both"].params_["nu"]
    densities = stats.t.logpdf(models["both"].resid_, nu, scale=sd * np.sqrt(1 - 2 / nu))
    assert table.loc["both", "loglik"] == pytest.approx(densities.sum())


def test_the_profile_of_d_is_that_of_the_joint_likelihood():
    y = with_memory(garch_noise(400, 5, nu=5), 0.1)
    model, held = (ARFIMA(d=d, d_max=1.5, variance="garch", dist="t").fit(y) for d in (None, 0.25))
    assert_allclose(
        model.profile_loglik([model.d_, 0.25]), [model.loglik_, held.loglik_], atol=1e-3
    )
    statistic = model.test_d(0.25, method="lr").statistic
    assert statistic == pytest.approx(2 * (model.loglik_ - held.loglik_), abs=2e-3)
    model.set_params(d_max=0.5).fit(y)
    assert_allclose(model.conf_int(method="profile").loc["d"], model.conf_int().loc["d"], atol=0.01)

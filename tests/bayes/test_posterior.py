"""The posterior, against quadrature on a dense likelihood."""

import functools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, special, stats

from skfima import ARFIMA, BayesianARFIMA, simulate
from skfima._inference.bayes.likelihood import SharedLikelihood
from skfima._inference.bayes.models import Structure
from skfima._inference.data import RegressionData
from skfima._model.mean import MeanTerms
from tests.oracle import Dense
from tests.strategies import seeds

PLAIN = {"trend": "c", "seasons": None, "boxcox": None, "d_prior": (0.5, 0.75), "n_draws": 32_768}
DS = np.arange(-0.9875, 2.5, 0.025)
ANGLES = (np.arange(60) + 0.5) / 60 * np.pi  # which crowd towards the unit roots
LONGEST = 160


@functools.cache
def autocovariances(delta, ar):
    """Enough for the longest series here. All share them, as do values of d a whole unit apart."""
    reach = min(int(-20 / np.log(abs(ar) + 1e-9)), 20_000)
    lags = np.arange(1.0, LONGEST + reach + 1)
    noise = np.cumprod(np.append(1, (lags - 1 + delta) / (lags - delta)))
    noise *= special.gamma(1 - 2 * delta) / special.gamma(1 - delta) ** 2
    weights = ar ** np.abs(np.arange(-reach, reach + 1)) / (1 - ar**2)
    return np.correlate(noise[np.abs(np.arange(-reach, LONGEST + reach))], weights)


def later_errors(y, d, ar):
    """Standardised errors and their scales, from the third value on; a constant is differenced."""
    m = max(1, int(np.floor(d + 0.5)))
    gamma = autocovariances(round(d - m, 12), ar)[: len(y) - m]
    root = linalg.cholesky(linalg.toeplitz(gamma), lower=True, check_finite=False)
    errors = linalg.solve_triangular(root, np.diff(y, m), lower=True, check_finite=False)
    return errors[2 - m :], root.diagonal()[2 - m :]


def loglik(y, d, ar):
    e, s = later_errors(y, d, ar)
    return -np.log(s).sum() - len(e) * np.log(e @ e) / 2


def on_grid(y, p):
    """The log of the prior mass times the likelihood, at each d."""
    prior = stats.norm.logpdf(DS, *PLAIN["d_prior"])
    if not p:
        return prior + [loglik(y, d, 0.0) for d in DS]
    table = [[loglik(y, d, np.cos(angle)) for angle in ANGLES] for d in DS]
    return prior + special.logsumexp(table, axis=1, b=np.sin(ANGLES) / np.sin(ANGLES).sum())


def distance(model, logs):
    """Kolmogorov's, between the model's law of d and the grid's."""
    draws = model.posterior_
    ours = [draws["weight"][draws["d"] < d + 0.0125].sum() for d in DS]
    return np.abs(ours - np.cumsum(special.softmax(logs))).max()


@pytest.mark.parametrize(("n", "d", "ar"), [(30, 1.2, 0.0), (LONGEST, 0.4, 0.2)])
def test_d_and_the_models(n, d, ar):
    y = simulate(n, d, ar=[ar], random_state=1)
    grids = [on_grid(y, p) for p in (0, 1)]
    for p, grid in enumerate(grids):
        assert distance(BayesianARFIMA([(p, 0)], **PLAIN).fit(y), grid) < 0.005
    both = BayesianARFIMA([(0, 0), (1, 0)], **PLAIN).fit(y)
    expected = special.softmax(special.logsumexp(grids, axis=1))
    assert_allclose(both.models_.sort_values("p")["probability"], expected, atol=0.004)
    assert distance(both, np.logaddexp(*grids)) < 0.005
    if n > 100:  # which has a rival mode near d - 1
        assert np.sum(np.diff(np.sign(np.diff(grids[1]))) < 0) >= 2


def test_the_scales_weigh_by_a_quarter_of_their_log_evidence():
    y = np.exp(simulate(25, 0.8, sigma2=0.05, random_state=0))
    jacobian = -np.log(y[2:]).sum()
    scales = [(np.log(y), jacobian), (2 * np.sqrt(y), jacobian / 2), (y, 0.0)]
    grids = np.array([[on_grid(x, p) + log_jacobian for p in (0, 1)] for x, log_jacobian in scales])
    evidence = special.logsumexp(grids, axis=2)
    of_scales = special.softmax(special.logsumexp(evidence, axis=1) / 4)
    expected = of_scales[:, None] * special.softmax(evidence, axis=1)  # the orders keep all theirs
    for unit in (1, 1e6):
        model = BayesianARFIMA([(0, 0), (1, 0)], **PLAIN | {"boxcox": "auto"}).fit(unit * y)
        found = model.models_.sort_values(["boxcox", "p"])["probability"]
        assert_allclose(found, expected.ravel(), atol=0.003)


def test_the_forecast_is_the_mixture_of_t():
    y = simulate(20, 0.7, random_state=0)
    model, weights = BayesianARFIMA([(0, 0)], **PLAIN).fit(y), special.softmax(on_grid(y, 0))
    laws = []
    for d in DS:
        e, s = later_errors(np.append(y, 0.0), d, 0.0)
        laws.append((-e[-1] * s[-1], s[-1] * np.sqrt(np.mean(e[:-1] ** 2))))
    law, levels = stats.t(18, *np.transpose(laws)), [0.025, 0.5, 0.9]
    found = model.forecast_quantiles(1, levels).iloc[0].to_numpy()
    assert_allclose(law.cdf(found[:, None]) @ weights, levels, atol=0.002)
    assert model.score([found[0]]) == pytest.approx(np.log(law.pdf(found[0]) @ weights), abs=0.01)
    assert model.forecast(1) == pytest.approx(found[1])
    means, scales = np.transpose(laws)
    variance = weights @ (scales**2 + (means - weights @ means) ** 2)
    assert model.forecast_var(1) == pytest.approx(variance, rel=0.01)
    paths = model.sample_paths(1, 100_000, random_state=0)
    assert_allclose((paths < found).mean(axis=0), levels, atol=0.005)


def likelihood_of(y, X, n_first, scales=(None,)):
    variants = {}
    for power in scales:
        for mean in map(MeanTerms, ("c", "ct")):
            design = np.vstack([mean.columns(np.arange(len(y))), X])
            variants[mean.trend, power] = RegressionData(y ** (power or 1), design, mean)
    return SharedLikelihood(variants, n_first)


@settings(max_examples=25)
@given(
    st.integers(0, 2),
    st.integers(0, 2),
    st.sampled_from(["none", "ar", "evolving"]),
    st.sets(st.integers(0, 59), max_size=12),
    st.sampled_from([(None,), (None, 0.5), (None, 1)]),  # the last two cannot share a sample
    seeds,
)
def test_the_recursion_and_the_fft_agree(p, q, season, gaps, scales, seed):
    rng, structure = np.random.default_rng(seed), Structure(p, q, season, 4 * (season != "none"))
    y = 50 + simulate(60, 1.0, random_state=rng)
    y[list(gaps)] = np.nan
    draws = {structure: structure.parameters(rng.uniform(-2, 2, (8, structure.size)), (0.7, 1))}
    wanted, found = {structure: np.ones(2 * len(scales), bool)}, []
    for is_short in (True, False):
        with mock.patch("skfima._solvers.choice._LEVINSON_LENGTH", 500 * is_short):
            found.append(likelihood_of(y, np.empty((0, 60)), 5, scales)(draws, wanted)[structure])
    assert np.isfinite(found).all()
    assert_allclose(*found, rtol=1e-5)


@pytest.mark.parametrize("d", [-0.9, 0.3, 0.9, 1.7])
@pytest.mark.parametrize("season", ["ar", "evolving"])
def test_seasonal_forms_against_the_oracle(season, d):
    y, structure, t = simulate(24, 0.8, random_state=0), Structure(0, 1, season, 4), np.arange(24.0)
    if season == "ar":
        m = max(int(d + 0.5), 0)
        dense, columns = Dense(24, m, d, (0, 0, 0, 0.6), (0.3,)), [t**0, t][m:]
    else:
        m, ma = max(int(d - 0.5), 0), np.convolve([1, 0.3], 0.6 ** (np.arange(4) / 4))[1:]
        dense, columns = Dense(24, m, d - 1, (), tuple(ma), lag=4), [t][m:]
    laws = [
        dense.krige(np.where(t < row, y, np.nan), [row], np.transpose(columns))
        for row in range(5, 24)
    ]
    means, variances = np.array([(mean[0], variance[0, 0]) for mean, variance in laws]).T
    sigma2 = np.mean((y[5:] - means) ** 2 / variances)
    found = likelihood_of(y, np.empty((0, 24)), 5)({structure: np.array([[d, 0.3, 0.6]])}, {})
    expected = -(np.log(variances).sum() + 19 * np.log(sigma2)) / 2, sigma2
    assert_allclose(np.array(found[structure])[:, 0, 1], expected, rtol=1e-7)


@pytest.mark.parametrize("d", [-0.3, 0.3])
def test_the_first_values_are_taken_less_the_regressors(d):
    X = simulate(24, size=2, random_state=1)
    y = simulate(24, d, random_state=0) + [2, -1] @ X
    covariance = Dense(24, 0, d, (0.4,)).covariance.astype(float)

    def gls(design, values):
        root = np.linalg.cholesky(covariance[: len(values), : len(values)])
        return np.linalg.lstsq(np.linalg.solve(root, design), np.linalg.solve(root, values))[:2]

    expected, structure = [], Structure(1, 0)
    for trend in (np.ones((24, 1)), np.vander(np.arange(24.0), 2)):
        beta, whole = gls(np.column_stack([X.T, trend]), y)
        expected.append((whole - gls(trend[:5], (y - beta[:2] @ X)[:5])[1]) / 19)
    _, sigma2 = likelihood_of(y, X, 5)({structure: np.array([[d, 0.4]])}, {})[structure]
    assert_allclose(sigma2[0], np.ravel(expected), rtol=1e-7)


def test_the_seasonal_forms_have_the_priors_of_the_manual():
    """With d pinned, each form's evidence is an integral of the likelihood that is tested above."""
    y = simulate(24, 0.3, seasonal_order=(1, 0, 0, 4), seasonal_ar=[0.5], random_state=0)
    u, d = (np.arange(400) + 0.5) / 400, np.full(400, 0.3)
    draws = {
        Structure(0, 0): d[:, None],
        Structure(0, 0, "ar", 4): np.column_stack([d, 0.9 * u]),
        Structure(0, 0, "evolving", 4): np.column_stack([d, 1 - u**2]),
    }
    logliks = likelihood_of(y, np.empty((0, 24)), 5)(draws, {})
    evidence = [special.logsumexp(logliks[structure][0][:, 0]) for structure in draws]
    expected = special.softmax(evidence + np.log([0.3, 0.1, 0.6]))
    assert expected.min() > 0.02
    model = BayesianARFIMA([(0, 0)], **PLAIN | {"seasons": 4, "d_prior": (0.3, 1e-6)}).fit(y)
    found = model.models_.set_index("season")["probability"]
    assert_allclose(found[["none", "ar", "evolving"]], expected, atol=0.004)


def test_a_long_series_with_gaps_and_a_regressor_is_near_its_maximum():
    x, noise = simulate(2_000, 0.3, ar=[-0.5], size=2, random_state=0)
    y = noise + 2 * x
    y[[1, 700, 701]] = np.nan
    model = BayesianARFIMA([(0, 0), (1, 0)], n_draws=4 * 4_096)  # This length gets a quarter.
    model, best = model.fit(x[:, None], y), ARFIMA(1).fit(x[:, None], y)
    assert model.ess_ > 500
    assert tuple(model.models_.iloc[0][["p", "q"]]) == (1, 0)
    names = ["d", "ar.L1", "x0"]
    assert (np.abs(model.params_[names] - best.params_[names]) < 0.6 * best.stderr_[names]).all()
    assert_allclose(model.stderr_[names], best.stderr_[names], rtol=0.25)


def test_a_hard_posterior_of_a_long_series_gets_the_draws_that_an_easy_one_saves():
    y = simulate(2_000, 0.4, random_state=0)
    easy, hard = (BayesianARFIMA([order], trend="c").fit(y) for order in [(0, 0), (2, 2)])
    assert len(easy.posterior_) <= 1_024 < len(hard.posterior_)
    assert min(easy.ess_, hard.ess_) > 300

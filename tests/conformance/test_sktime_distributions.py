"""``predict_proba``, against closed forms, adaptive quadrature and sample paths."""

import itertools
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats
from sktime.forecasting.model_evaluation import evaluate
from sktime.performance_metrics.forecasting.probabilistic import CRPS, LogLoss
from sktime.split import ExpandingWindowSplitter

from skfima import ARFIMA, BayesianARFIMA, simulate
from skfima.exceptions import EffectiveSampleWarning
from skfima.sktime import LongMemoryForecaster
from skfima.sktime.distributions import ForecastDistribution
from tests.catalogue import REGRESSORS, each

MONTHS = pd.period_range("2000-01", periods=90, freq="M")
Y = pd.Series(np.exp(0.5 * simulate(90, 0.3, random_state=0)), MONTHS, name="y")
TRAIN, TEST = Y[:80], Y[80:].to_frame()
FH = np.arange(1, 11)
NOT_NORMAL = [
    ARFIMA(boxcox=0),
    ARFIMA(boxcox=0.5),
    ARFIMA(boxcox=1),
    BayesianARFIMA(random_state=0),
]


@pytest.fixture(scope="module", params=NOT_NORMAL, ids=repr)
def forecaster(request):
    return LongMemoryForecaster(request.param).fit(TRAIN)


def crps(law, y):
    return CRPS().evaluate_by_index(y, law).to_numpy().ravel()


def normal_crps(y, mean, sd):
    z = (y - mean) / sd
    return sd * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi))


def lognormal_crps(y, mean, sd):
    z, cdf = (np.log(y) - mean) / sd, stats.norm.cdf
    level = np.exp(mean + sd**2 / 2)
    return y * (2 * cdf(z) - 1) - 2 * level * (cdf(z - sd) + cdf(sd / np.sqrt(2)) - 1)


def one_step(weights, means, deviations, powers, degrees=np.inf):
    parts = np.array([[weights], [means], [np.square(deviations)]], float)
    return ForecastDistribution(*parts, powers, np.array([degrees]), pd.Index([0]), pd.Index([0]))


@each(REGRESSORS)
def test_a_normal_forecast_is_sktimes_normal(estimator):
    forecaster = LongMemoryForecaster(estimator).fit(TRAIN)
    law, model = forecaster.predict_proba(FH), forecaster.estimator_
    mean, sd = model.forecast(10), np.sqrt(model.forecast_var(10))
    assert_allclose(np.ravel(law.sigma), sd)
    assert_allclose(crps(law, TEST), normal_crps(TEST["y"], mean, sd))


def test_logarithms_give_the_lognormal_law():
    law = LongMemoryForecaster(ARFIMA(d=0.3, boxcox=0)).fit(TRAIN).predict_proba(FH)
    logs = ARFIMA(d=0.3).fit(np.log(TRAIN))
    mean, sd = logs.forecast(10).to_numpy(), np.sqrt(logs.forecast_var(10).to_numpy())
    exact, y = stats.lognorm(sd, scale=np.exp(mean)), TEST["y"].to_numpy()
    assert_allclose(crps(law, TEST), lognormal_crps(y, mean, sd))
    assert_allclose(law.cdf(TEST)["y"], exact.cdf(y))
    assert_allclose(law.pdf(TEST)["y"], exact.pdf(y))
    assert_allclose(law.mean()["y"], exact.mean())
    assert_allclose(law.var()["y"], exact.var())
    assert_allclose(law.pdfnorm(2)["y"], np.exp(sd**2 / 4 - mean) / (2 * sd * np.sqrt(np.pi)))
    levels = [0.0, 0.01, 0.7, 1.0]
    assert_allclose(law.quantile(levels), exact.ppf(np.array(levels)[:, None]).T)
    assert (law.cdf(-TEST)["y"] == 0).all()
    assert (law.pdf(-TEST)["y"] == 0).all()


@pytest.mark.parametrize("sd", [1e-4, 0.5, 2.0])
@pytest.mark.parametrize("score", [-9.0, -1.0, 0.0, 3.0, 9.0])
def test_the_lognormal_crps_however_skewed_and_far(sd, score):
    y = np.exp(1 + sd * score)
    found = crps(one_step([1], [1], [sd], [0]), pd.DataFrame([y]))
    assert_allclose(found, lognormal_crps(y, 1, sd), rtol=1e-6)


@pytest.mark.parametrize("degrees", [5, 30, 1000])
@pytest.mark.parametrize("z", [-4.0, 0.3])
def test_the_crps_of_students_t(degrees, z):
    t, beta = stats.t(degrees), special.beta
    spread = 2 * np.sqrt(degrees) * beta(0.5, degrees - 0.5) / beta(0.5, degrees / 2) ** 2
    exact = z * (2 * t.cdf(z) - 1) + (2 * t.pdf(z) * (degrees + z**2) - spread) / (degrees - 1)
    found = crps(one_step([1], [7], [2], [None], degrees), pd.DataFrame([7 + 2 * z]))
    assert_allclose(found, 2 * exact, rtol=1e-6)


@pytest.mark.parametrize("y", [-1.0, 0.0, 0.4, 6.0])
def test_the_crps_of_a_mixture_of_scales_with_a_mass_at_zero(y):
    def cdf(x):
        t = stats.t(20).cdf
        positive = 0.3 * t(np.log(x) / 0.6) + 0.2 * t((x - 1 + 0.5) / 0.8) if x > 0 else 0
        return 0.5 * t(x - 1) + positive

    edges = sorted({-100, 0, y, 1, 10, 1000})
    pieces = itertools.pairwise(edges)
    exact = sum(integrate.quad(lambda x: (cdf(x) - (x > y)) ** 2, *ends)[0] for ends in pieces)
    law = one_step([0.5, 0.3, 0.2], [1, 0, -0.5], [1, 0.6, 0.8], [None, 0, 1], 20)
    assert_allclose(crps(law, pd.DataFrame([y])), exact, rtol=1e-6)


def test_sample_paths_follow_the_law(forecaster):
    count, law = 200_000, forecaster.predict_proba(FH)
    first, second = np.split(forecaster.estimator_.sample_paths(10, count, random_state=0), 2)
    scores = np.abs(first - TEST["y"].to_numpy()) - np.abs(first - second) / 2
    errors = scores.std(axis=0) / np.sqrt(len(scores))
    assert (np.abs(crps(law, TEST) - scores.mean(axis=0)) < 4.5 * errors).all()
    for level in (0.25, 0.5, 0.99):
        shares = (first <= law.quantile(level).to_numpy().T).mean(axis=0)
        assert_allclose(shares, level, atol=4.5 * np.sqrt(level * (1 - level) / len(first)))


def test_the_density_is_the_slope_of_the_distribution_function(forecaster):
    law = forecaster.predict_proba(FH)
    assert_allclose(law.pdf(TEST), (law.cdf(TEST + 1e-5) - law.cdf(TEST - 1e-5)) / 2e-5, rtol=1e-6)


@pytest.mark.parametrize("fh", [[2, 7], [-3, 0], [-85, -3, 0, 1, 5]], ids=str)
def test_the_law_agrees_with_the_other_predictions(forecaster, fh):
    law, levels = forecaster.predict_proba(fh), [0.05, 0.5, 0.9]
    expected = forecaster.predict_quantiles(fh, alpha=levels)
    pd.testing.assert_frame_equal(law.quantile(levels), expected, rtol=1e-8, atol=1e-12)
    pd.testing.assert_frame_equal(law.var(), forecaster.predict_var(fh), rtol=1e-8)
    assert list(law.energy()["energy"].isna()) == [step == -85 for step in fh]


def test_steps_are_found_by_label(forecaster):
    law = forecaster.predict_proba(FH)
    whole, some = law.cdf(TEST), TEST.iloc[[7, 2]]
    pd.testing.assert_frame_equal(law.cdf(some), whole.iloc[[7, 2]])
    pd.testing.assert_frame_equal(law.iloc[[7, 2]].cdf(some.to_numpy()), whole.iloc[[7, 2]])
    assert law.iloc[7, 0].cdf(TEST.iat[7, 0]) == pytest.approx(whole.iat[7, 0])
    assert law.sample(3).shape == (30, 1)
    with pytest.raises(KeyError, match=r"no label.*2006-08"):
        law.cdf(Y[79:].to_frame())


def test_a_pickled_law_is_plain_data(forecaster):
    law = forecaster.predict_proba(FH)
    before, stored = law.cdf(TEST), pickle.dumps(law)
    assert b"skfima._" not in stored
    assert pickle.loads(stored).cdf(TEST).equals(before)


@pytest.mark.parametrize("y", [TRAIN.rename(None), TRAIN.to_frame(), TRAIN.to_numpy()], ids=type)
def test_the_law_is_labelled_as_sktimes_normal_is(y):
    normal, other = (
        LongMemoryForecaster(ARFIMA(boxcox=power)).fit(y).predict_proba([1, 3])
        for power in (None, 0)
    )
    assert other.index.equals(normal.index)
    assert other.columns.equals(normal.columns)


def test_evaluate_scores_logarithms_with_regressors():
    X = pd.DataFrame({"x": simulate(90, random_state=1)}, MONTHS)
    splitter = ExpandingWindowSplitter(fh=[1, 3], initial_window=70, step_length=10)
    options = {"scoring": [CRPS(), LogLoss()], "error_score": "raise"}
    results = evaluate(LongMemoryForecaster(ARFIMA(d=0.3, boxcox=0)), splitter, Y, X, **options)
    for fold, n in enumerate((70, 80)):
        logs, y = ARFIMA(d=0.3).fit(X[:n], np.log(Y[:n])), Y.to_numpy()[[n, n + 2]]
        mean = logs.forecast(3, X[n : n + 3]).to_numpy()[::2]
        sd = np.sqrt(logs.forecast_var(3, X[n : n + 3]).to_numpy()[::2])
        densities = stats.lognorm.logpdf(y, sd, scale=np.exp(mean))
        assert results["test_CRPS"][fold] == pytest.approx(lognormal_crps(y, mean, sd).mean())
        assert results["test_LogLoss"][fold] == pytest.approx(-densities.mean())


def test_evaluate_scores_the_bayesian_mixture():
    estimator = BayesianARFIMA(random_state=0)
    splitter = ExpandingWindowSplitter(fh=[1], initial_window=89)
    options = {"scoring": [CRPS(), LogLoss()], "error_score": "raise"}
    results = evaluate(LongMemoryForecaster(estimator), splitter, Y, **options)
    model, levels = estimator.fit(Y[:89]), (np.arange(1000) + 0.5) / 1000
    misses = Y.iloc[89] - np.ravel(model.forecast_quantiles(1, quantiles=levels))
    pinball = misses * (levels - (misses < 0))  # the CRPS is twice its mean over all levels
    assert results["test_CRPS"][0] == pytest.approx(2 * pinball.mean(), rel=1e-3)
    assert results["test_LogLoss"][0] == pytest.approx(-model.score(Y[89:]))


def test_a_crps_that_the_far_tail_decides_gets_a_warning():
    y = pd.DataFrame([1.0])
    with pytest.warns(EffectiveSampleWarning, match="decide the CRPS"):
        crps(one_step([0.99, 0.01], [0, 0], [0.3, 5], [0, 0], 20), y)
    with warnings.catch_warnings():
        warnings.simplefilter("error", EffectiveSampleWarning)
        assert 0 < crps(one_step([0.99, 0.01], [0, 0], [0.3, 1], [0, 0], 20), y) < 0.1


@pytest.mark.parametrize("power", [None, 0])
def test_dates_that_a_holiday_has_moved_are_not_scored_as_other_steps(power):
    y = Y.set_axis(pd.bdate_range("2020-01-01", periods=92).delete([9, 82]))
    forecaster = LongMemoryForecaster(ARFIMA(boxcox=power))
    splitter = ExpandingWindowSplitter(fh=FH, initial_window=80)
    options = {"scoring": CRPS(), "error_score": "raise"}
    with pytest.raises(KeyError, match=r"holiday.*reset_index"):
        evaluate(forecaster, splitter, y, **options)
    scores = evaluate(forecaster, splitter, y.reset_index(drop=True), **options)["test_CRPS"]
    assert_allclose(scores, crps(forecaster.fit(TRAIN).predict_proba(FH), TEST).mean())


@pytest.mark.parametrize("power", [None, 0])
def test_there_is_no_joint_law_of_independent_steps(power):
    forecaster = LongMemoryForecaster(ARFIMA(boxcox=power)).fit(TRAIN)
    with pytest.raises(NotImplementedError, match=r"marginal=False.*sample_paths"):
        forecaster.predict_proba([1, 2], marginal=False)
    single = forecaster.predict_proba([2], marginal=False)
    assert_allclose(single.quantile(0.2), forecaster.predict_quantiles([2], alpha=0.2))

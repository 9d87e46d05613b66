import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats
from sklearn.base import clone

from skfima import ARFIMA, compare
from skfima.metrics import bic_scorer
from tests.catalogue import REGRESSORS, each
from tests.real import real

Y = real("lynx")


def pair(model, power, y=Y):
    """Fitted with boxcox, and to the transformed series."""
    return clone(model).set_params(boxcox=power).fit(y), clone(model).fit(special.boxcox(y, power))


@each(REGRESSORS)
@pytest.mark.parametrize("power", [0, 0.3])
def test_it_is_the_model_of_the_transformed_series(estimator, power):
    ours, plain = pair(estimator, power)
    ours = pickle.loads(pickle.dumps(ours))
    assert_allclose(ours.params_, plain.params_, rtol=1e-9)
    assert_allclose(ours.std_resid_, plain.std_resid_)
    for name in ("forecast", "forecast_interval"):
        expected = special.inv_boxcox(getattr(plain, name)(3), power).fillna(0)
        assert_allclose(getattr(ours, name)(3), expected)
    assert_allclose(ours.fittedvalues_[5:], special.inv_boxcox(plain.fittedvalues_[5:], power))
    assert_allclose(ours.resid_, Y - ours.fittedvalues_)
    assert_allclose(ours.predict(Y.index), special.inv_boxcox(plain.predict(Y.index), power))
    assert_allclose(ours.predict(Y.index)[5:], ours.fittedvalues_[5:])


def test_the_lower_bound_is_positive():
    assert ARFIMA(2).fit(Y).forecast_interval(10)["lower"].min() < 0
    assert ARFIMA(2, boxcox=0).fit(Y).forecast_interval(10)["lower"].min() > 0


def test_the_likelihood_is_lognormal():
    model = ARFIMA(d=0, boxcox=0).fit(Y[:100])
    law = stats.lognorm(np.log(Y[:100]).std(ddof=0), scale=stats.gmean(Y[:100]))
    assert model.loglik_ == pytest.approx(law.logpdf(Y[:100]).sum())
    assert model.score(Y[:100]) == pytest.approx(law.logpdf(Y[:100]).mean())
    assert compare([model, ARFIMA(d=1).fit(Y[:100])]).loc[repr(model), "loglik"] == pytest.approx(
        law.logpdf(Y[1:100]).sum()
    )
    assert bic_scorer(model) == pytest.approx(2 * law.logpdf(Y[3:100]).sum() - 2 * np.log(97))


def test_the_jacobian_covers_the_rows_that_are_counted():
    y = real("passengers").astype(float)
    y.iloc[[2, 50]] = np.nan  # so the 15th row, and not the third, starts its month
    ours, plain = pair(ARFIMA(d_max=1.5, seasonal_order=(0, 1, 1, 12)), 0.5, y[:120])
    jacobian = -0.5 * np.log(y[13:120].drop(y.index[14])).sum()
    assert ours.loglik_ - plain.loglik_ == pytest.approx(jacobian)
    assert ours.modes_["loglik"][0] == pytest.approx(ours.loglik_)
    assert ours.profile_loglik(ours.d_) == pytest.approx(ours.loglik_, abs=1e-3)
    later = plain.score(special.boxcox(y[120:], 0.5)) - 0.5 * np.log(y[120:]).mean()
    assert ours.score(y[120:]) == pytest.approx(later)
    filled = special.inv_boxcox(plain.interpolate()["mean"], 0.5)
    assert_allclose(ours.interpolate()["mean"], filled)


def test_a_power_of_one_changes_no_score():
    ours, plain = ARFIMA(d_max="cv", boxcox=1).fit(Y), ARFIMA(d_max="cv").fit(Y)
    assert ours.bic_ == pytest.approx(plain.bic_)
    logs = ARFIMA(d_max="cv", boxcox=0).fit(Y).d_max_path_["score"]
    assert logs.max() == pytest.approx(plain.d_max_path_["score"].max(), abs=1)


@pytest.mark.parametrize("power", [0, 1e-3, 0.2, 0.5, 1, 2])
def test_the_variance_is_that_of_y(power):
    ours, plain = pair(ARFIMA(2, d=0.2), power)
    for mean, variance, found in zip(
        plain.forecast(6), plain.forecast_var(6), ours.forecast_var(6), strict=True
    ):
        sd = np.sqrt(variance)
        low = max(-12, (-1 / power - mean) / sd) if power else -12

        def moment(x, order, mean=mean, sd=sd):
            return special.inv_boxcox(mean + sd * x, power) ** order * stats.norm.pdf(x)

        first, second = (integrate.quad(moment, low, 15, (order,))[0] for order in (1, 2))
        assert found == pytest.approx(second - first**2, rel=1e-6)


def test_paths_and_quantiles_are_cut_at_zero():
    model = ARFIMA(2, d=0, boxcox=1.5).fit(Y)
    paths = model.sample_paths(8, 100_000, random_state=0)
    quantiles = model.forecast_quantiles(8, [0.01, 0.5, 0.9])
    assert paths.min() == quantiles.min().min() == 0
    assert_allclose((paths < quantiles[0.9].to_numpy()).mean(axis=0), 0.9, atol=0.004)


@pytest.mark.parametrize("value", [0, -3])
def test_a_value_that_is_not_positive_is_named(value):
    y = Y.copy()
    y.iloc[110] = value
    model = ARFIMA(boxcox=0.5).fit(y[:100])
    before = model.forecast(2)
    for method in (clone(model).fit, model.update, model.score, model.apply):
        with pytest.raises(ValueError, match=f"y has {value} at 1931.*NaN"):
            method(y[100:])
    assert model.forecast(2).equals(before)


def test_bad_powers_and_units():
    for power in (-1, 2.5, "auto", True):
        with pytest.raises((ValueError, TypeError), match="boxcox, a power"):
            ARFIMA(boxcox=power).fit(Y)
    with pytest.raises(ValueError, match="too small for boxcox=2"):
        ARFIMA(boxcox=2).fit(Y * 1e-12)

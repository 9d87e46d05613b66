"""What ``"auto"`` picks, and what a fit says about its variance."""

import numpy as np
import pandas as pd
import pytest

from skfima import ARFIMA, ARTFIMA, BayesianARFIMA, Whittle, diagnostics, fit_many, plotting
from skfima.exceptions import (
    BoundaryWarning,
    ConvergenceWarning,
    HeteroskedasticityWarning,
    OutlierWarning,
    SkewnessWarning,
)
from tests.caught import caught, noise
from tests.variance.series import garch_noise, monthly, returns, with_memory


@pytest.mark.parametrize(
    ("y", "variance", "dist"),
    [
        (pd.Series(noise(480), monthly().index), (), "normal"),
        (np.random.default_rng(0).standard_t(4, 500), (), "t"),
        (garch_noise(800), ("garch",), "normal"),
        (monthly(), ("seasonal",), "normal"),
        (
            (monthly(960) - 20) * garch_noise(960, 1, alpha=0.3, beta=0.65),
            ("seasonal", "garch"),
            "t",
        ),
    ],
)
def test_auto_picks_what_the_series_has(y, variance, dist):
    model = ARFIMA(variance="auto", dist="auto").fit(y)
    assert (model.variance_, model.dist_) == (variance, dist)


def test_a_plain_choice_is_the_plain_fit():
    y = noise(300)
    assert ARFIMA(variance="auto", dist="auto").fit(y).params_.equals(ARFIMA().fit(y).params_)


def test_two_periods_share_no_harmonic():
    t = np.arange(1_680)
    y = noise(len(t)) * np.exp(np.cos(2 * np.pi * t / 24) / 2 + np.sin(2 * np.pi * t / 168) / 2)
    params = ARFIMA(seasons={24: 0, 168: 0}, variance="seasonal").fit(y).params_
    found = params.filter(like="variance")
    assert found.round().to_dict() == {
        "variance.sin(1/24)": 0,
        "variance.cos(1/24)": 1,
        "variance.sin(1/168)": 1,
        "variance.cos(1/168)": 0,
    }


@pytest.mark.parametrize(
    "estimator",
    [ARFIMA(), ARFIMA(cov_type="robust"), ARFIMA(d=0.2), ARFIMA(dist="t"), Whittle()],
    ids=repr,
)
@pytest.mark.parametrize(
    ("y", "variance"),
    [(monthly(), "seasonal"), (garch_noise(1_000, alpha=0.2, beta=0.78), "garch")],
)
def test_wrong_intervals_are_warned_of_and_the_remedy_mends_them(estimator, y, variance):
    if estimator.get_params().get("d") and variance == "garch":
        estimator = ARFIMA(d=0)
    (warning,) = caught(estimator.fit, y)
    assert isinstance(warning, HeteroskedasticityWarning)
    assert "forecast intervals are wrong" in str(warning)
    first = warning.remedies[0]
    assert first.arguments["variance"] == variance
    assert not caught(ARFIMA(**first.arguments).fit, y)
    assert diagnostics.check(ARFIMA(**first.arguments).fit(y)).loc["heteroskedasticity", "passed"]


def test_a_posterior_is_told_of_its_forecasts_alone():
    (warning,) = caught(BayesianARFIMA([(0, 0)], n_draws=512).fit, monthly(180))
    assert "forecast intervals" in str(warning)
    assert "standard error" not in str(warning)
    assert warning.remedies[0].arguments == {"variance": "seasonal"}


def test_a_block_of_series_sees_a_seasonal_variance():
    table = pd.DataFrame({"a": monthly(), "b": noise(480)})
    assert fit_many(ARFIMA(), table)["warnings"].tolist() == ["HeteroskedasticityWarning", ""]


def test_a_garch_that_lacks_the_season_keeps_its_own_part():
    (warning,) = caught(ARFIMA(variance="garch").fit, monthly(), category=HeteroskedasticityWarning)
    assert warning.remedies[0].arguments == {"variance": ("seasonal", "garch")}


def test_a_skew_is_no_misfit_of_the_mean_and_a_persistence_of_1_is_a_bound():
    model = ARFIMA(variance="garch", dist="t")
    (warning,) = caught(model.fit, returns())
    assert isinstance(warning, BoundaryWarning)
    assert "alpha[1] + beta[1]" in str(warning)
    assert model.stderr_.isna().to_dict() == {
        name: name in ("alpha[1]", "beta[1]") for name in model.params_.index
    }
    assert np.isfinite(model.forecast_interval(2_000, coverage=0.999)).all(axis=None)
    assert not caught(model.set_params(**warning.remedies[0].arguments).fit, returns())


@pytest.mark.parametrize("boxcox", [None, 0])
def test_tails_without_a_variance_are_a_bound_with_finite_intervals(boxcox):
    y = np.random.default_rng(0).standard_cauchy(400)
    model = ARFIMA(d=0, dist="t", boxcox=boxcox)
    found = caught(model.fit, y if boxcox is None else np.exp(y / 10), category=BoundaryWarning)
    assert "nu sits on its lower bound" in str(found[0])
    assert np.isfinite(model.forecast_interval(5, coverage=0.9999)).all(axis=None)


def test_outliers_that_only_widen_the_intervals_are_warned_of():
    y = noise(300)
    y[[40, 90, 150, 200, 260]] = 30, -70, 20, 60, -50
    (warning,) = caught(ARFIMA().fit, y)
    assert isinstance(warning, OutlierWarning)
    assert "times narrower" in str(warning)


def test_the_fitted_law_judges_what_is_extreme():
    y = garch_noise(1_500, 2, nu=3.5)
    model = ARFIMA(variance="garch", dist="t")
    assert not caught(model.fit, y, category=OutlierWarning)
    assert diagnostics.check(model).loc["normality", "passed"]
    (warning,) = caught(model.update, [-9999.0])
    assert isinstance(warning, OutlierWarning)
    y[700] = -9999
    assert "-9999 at 700" in str(caught(model.fit, y, category=OutlierWarning)[0])


@pytest.mark.parametrize(
    ("estimator", "n", "message"),
    [
        (ARFIMA(variance="garch"), 29, "at least 30"),
        (ARFIMA(variance="figarch", dist="t"), 45, "at least 50"),
        (ARFIMA(variance="seasonal"), 200, "needs a period.*seasons=12"),
        (ARFIMA(variance="egarch"), 200, "variance must be"),
        (ARFIMA(variance=("garch", "figarch")), 200, "variance must be"),
        (ARFIMA(variance=("auto", "seasonal")), 200, "variance must be"),
        (ARFIMA(variance=0.5), 200, "variance must be"),
        (ARFIMA(dist="student"), 200, "dist must be"),
        (ARTFIMA(method="whittle", dist="t"), 200, "exact likelihood"),
    ],
)
def test_what_cannot_be_fitted_is_refused(estimator, n, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(noise(n))


def test_the_summary_and_the_plot_show_the_volatility():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    model = ARFIMA(variance="seasonal").fit(monthly())
    assert "normal, with a seasonal (period 12 with 1 harmonic) variance" in str(model.summary())
    band = next(
        line for line in plotting.plot_diagnostics(model)[0].lines if "95%" in line.get_label()
    )
    np.testing.assert_allclose(band.get_ydata(), 1.959964 * model.conditional_volatility_, 1e-6)
    pyplot.close("all")


def test_a_level_that_skewed_errors_have_moved_is_warned_of():
    y = np.exp(3 + 0.7 * with_memory(noise(800), 0.35))
    warning = caught(ARFIMA(d_max=0.5, dist="t").fit, y, category=SkewnessWarning)[0]
    assert warning.remedies[0].arguments == {"boxcox": 0}
    assert not caught(ARFIMA(boxcox=0, dist="auto").fit, y)


def test_a_value_that_fills_many_rows_is_not_closed_in_on():
    rain = 5 * np.maximum(with_memory(noise(300), 0.2), 0) ** 2
    model = ARFIMA(variance="auto", dist="auto").fit(rain)
    assert (model.variance_, model.dist_) == ((), "normal")
    found = caught(ARFIMA(d=0, dist="t").fit, rain, category=ConvergenceWarning)
    assert "One value fills over a quarter" in str(found[0])


def test_a_short_series_that_presses_on_the_cap_still_says_so():
    y = np.random.default_rng(0).standard_t(3, 25).cumsum().cumsum()
    for model in (ARFIMA(), ARFIMA(dist="t")):
        assert any("presses on its upper bound" in str(each) for each in caught(model.fit, y))


def test_a_cycle_that_the_variance_soaks_up_is_named_before_the_outliers_that_it_makes():
    days = pd.date_range("2023-01-02", periods=420)
    y = pd.Series(20 - 15 * (days.day_of_week > 4) + 0.3 * noise(420), days)
    y.iloc[[94, 255]] += 4
    warning = caught(ARFIMA(variance="seasonal").fit, y)[0]
    assert type(warning).__name__ == "SeasonalityWarning"

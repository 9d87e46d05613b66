"""A model that does not fit says so: once, with the cause and a remedy that works."""

import ast
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone

from skfima import (
    ARFIMA,
    ARTFIMA,
    GPH,
    AutoARFIMA,
    FractionalGaussianNoise,
    LocalWhittle,
    Whittle,
    fit_many,
    memory,
    simulate,
)
from skfima.datasets import load_nile_minima
from skfima.diagnostics import check, outliers
from skfima.exceptions import (
    AutocorrelationWarning,
    HeteroskedasticityWarning,
    MisfitWarning,
    OutlierWarning,
    RivalModeWarning,
    SeasonalityWarning,
)
from tests import data
from tests.catalogue import EXACT, REGRESSORS, SEMIPARAMETRIC, each
from tests.caught import caught, noise
from tests.misfit.series import garch
from tests.real import real

NILE = load_nile_minima()
DAYS = 10 * np.sin(2 * np.pi * np.arange(3_650) / 365.25) + 2 * simulate(3_650, 0.2, random_state=0)


def misfit(estimator, y):
    """The class and the message of the one misfit warning, or None and nothing."""
    found = caught(clone(estimator).fit, y, category=MisfitWarning)
    assert len(found) <= 1
    return (type(found[0]), str(found[0])) if found else (None, "")


def advised(message, name):
    return ast.literal_eval(re.search(rf"{name}=(.*?)\.(?: |$)", message)[1])


@each(REGRESSORS)
def test_the_nile_fits(estimator):
    """Its first century is noisier. That is told where it widens the error of d by over a tenth."""
    is_told = isinstance(estimator, ARTFIMA | FractionalGaussianNoise | Whittle)
    assert misfit(estimator, NILE)[0] is (HeteroskedasticityWarning if is_told else None)


def test_right_models_are_seldom_doubted():
    index = pd.date_range("2000", periods=150, freq="MS")
    series = [y for d in (0, 0.4, 0.9, 1.6) for y in simulate(150, d, size=50, random_state=0)]
    assert sum(misfit(ARFIMA(), pd.Series(y, index))[0] is not None for y in series) <= 8


def test_a_search_takes_up_a_yearly_cycle_in_a_bare_array():
    model = AutoARFIMA(1, 0)
    assert not caught(model.fit, DAYS, category=MisfitWarning)
    assert list(model.seasons_) == [365.25]


@each([each for each in REGRESSORS if not isinstance(each, AutoARFIMA)])
def test_a_yearly_cycle_in_a_bare_array(estimator):
    category, message = misfit(estimator, DAYS)
    assert (category, advised(message, "seasons")) == (SeasonalityWarning, 365.25)
    assert misfit(clone(estimator).set_params(seasons=365.25), DAYS)[0] is None


@each([ARFIMA(), ARFIMA(0, 2), Whittle(), LocalWhittle(), GPH()])
def test_a_season_comes_with_no_misleading_advice(estimator):
    found = caught(clone(estimator).fit, data.series("nottingham_temperature")[:-24])
    text = " ".join(map(str, found))
    assert type(found[0]) is SeasonalityWarning
    assert "Pass seasons=12." in text
    assert not re.search("overdifferenced|[Ll]ower q", text)


@pytest.mark.parametrize(
    ("name", "period"), [("passengers", 12), ("sea temperature", 12), ("weekly co2", 52.18)]
)
def test_the_period_is_the_fundamental(name, period):
    assert advised(misfit(ARFIMA(), real(name).to_numpy())[1], "seasons") == period


def test_the_index_reveals_a_cycle_that_is_seen_only_thrice():
    y = pd.Series(
        3 * np.sin(2 * np.pi * np.arange(1_100) / 365.25), pd.date_range("2020", None, 1_100)
    )
    y += simulate(1_100, 0.1, random_state=0)
    assert advised(misfit(ARFIMA(d=0.1), y)[1], "seasons") == 365.25


def test_the_remedy_keeps_the_seasons_that_the_model_has():
    y = DAYS + np.sin(2 * np.pi * np.arange(3_650) / 7)
    assert advised(misfit(ARFIMA(seasons=365.25), y)[1], "seasons") == [7, 365.25]
    y = DAYS + np.sin(6 * np.pi * np.arange(3_650) / 365.25)
    assert advised(misfit(ARFIMA(seasons={365.25: 1}), y)[1], "seasons") == {365.25: 3}


def test_a_moving_season_points_to_seasonal_order():
    y = simulate(400, 0.3, seasonal_order=(0, 0, 1, 12), seasonal_ma=[0.4], random_state=0)
    y = pd.Series(y, pd.period_range("2000", periods=400, freq="M"))
    category, message = misfit(ARFIMA(), y)
    assert category is SeasonalityWarning
    assert misfit(ARFIMA(seasonal_order=advised(message, "seasonal_order")), y)[0] is None


def test_short_memory_that_is_left_out():
    y = simulate(1_000, 0.2, ar=[0.5], random_state=0)
    category, message = misfit(ARFIMA(), y)
    assert (category, "AutoARFIMA" in message) == (AutocorrelationWarning, True)
    assert "Raise max_p" in misfit(AutoARFIMA(0, 0), y)[1]
    assert misfit(AutoARFIMA(1, 1), y)[0] is None
    y[::7] = np.nan
    assert misfit(ARFIMA(), np.append(y, y[::-1]))[0] is AutocorrelationWarning


def test_a_drift_that_the_forecasts_would_miss():
    order = (0, 1, 1, 12)
    y = simulate(200, 0.2, seasonal_order=order, seasonal_ma=[-0.6], random_state=0)
    y += 0.2 * np.arange(200)
    category, message = misfit(ARFIMA(d=0.2, seasonal_order=order), y)
    assert (category, advised(message, "trend")) == (AutocorrelationWarning, "ct")
    assert misfit(ARFIMA(seasonal_order=order, trend="ct"), y)[0] is None


def test_a_changing_variance():
    y = garch(2_000, 0)
    assert misfit(ARFIMA(), y)[0] is misfit(Whittle(), y)[0] is HeteroskedasticityWarning
    assert "standard error" not in misfit(ARFIMA(cov_type="robust"), y)[1]
    assert misfit(ARFIMA(variance="garch"), y)[0] is None


@each(SEMIPARAMETRIC)
def test_semiparametric_fits_need_no_white_residuals(estimator):
    assert misfit(estimator, simulate(1_000, 0.2, ar=[1.2, -0.7], random_state=0))[0] is None
    assert misfit(estimator, garch(2_000, 0))[0] is None


@pytest.mark.parametrize("position", [0, 1, 60, 119])
@each([*EXACT, ARFIMA(1, 1)])
def test_an_outlier_is_found_although_it_has_bent_the_fit(estimator, position):
    y = 100 + simulate(120, 0.4, random_state=0)
    y[position] = 0
    category, message = misfit(estimator, y)
    y[position] = np.nan
    assert category is OutlierWarning
    assert f"value: 0 at {position}. Without it, d is {clone(estimator).fit(y).d_:.2f}" in message
    assert message.endswith("Set it to NaN.")


@each([Whittle(), *SEMIPARAMETRIC])
def test_a_class_with_no_gaps_points_to_interpolate(estimator):
    y = NILE.copy()
    y[900] = -9_999
    category, message = misfit(estimator, y)
    assert category is OutlierWarning
    assert re.search("-9999 at 900.*interpolate", message)


def test_a_run_of_codes_for_missing():
    y, labels = NILE.copy(), [*range(900, 915), 1_284]
    y[labels] = -9_999
    table = outliers(ARFIMA().fit(y))
    y[labels] = np.nan
    clean = ARFIMA().fit(y)
    filled = clean.interpolate()
    assert list(table.index) == labels
    assert (table["value"] == -9_999).all()
    np.testing.assert_allclose(table["d_without"], clean.d_)
    np.testing.assert_allclose(table["z"], (-9_999 - filled["mean"]) / np.sqrt(filled["variance"]))


@pytest.mark.parametrize("step", [1, -1])
def test_only_a_constant_is_left(step):
    y = np.array([0] * 55 + [3, 20])[::step]
    category, message = misfit(ARFIMA(), y)
    assert (category, "only a constant" in message) == (OutlierWarning, True)
    table = outliers(ARFIMA().fit(y))
    assert sorted(table["value"]) == [3, 20]
    assert table["d_without"].isna().all()


def test_an_outlier_that_changes_nothing_is_listed_but_gives_no_warning():
    y = simulate(20_000, 0.1, random_state=0)
    y[5_000] = 9
    assert misfit(ARFIMA(), y)[0] is None
    assert list(outliers(ARFIMA().fit(y)).index) == [5_000]


def test_the_cause_comes_before_its_symptoms():
    y = DAYS.copy()
    y[100] = 1e4
    assert misfit(ARFIMA(), y)[0] is OutlierWarning


def test_the_warning_is_stored_shown_and_listed():
    model = ARFIMA().fit(DAYS)
    assert "seasons=365.25" in pickle.loads(pickle.dumps(model)).summary().notes[0]
    assert fit_many(ARFIMA(), {"y": DAYS})["warnings"].item() == "SeasonalityWarning"
    assert type(caught(memory.local_whittle, DAYS)[0]) is SeasonalityWarning


def test_the_table_of_checks():
    table = check(ARFIMA().fit(simulate(500, 0.3, random_state=0)))
    assert list(table.index) == [
        *("seasonality", "autocorrelation", "heteroskedasticity", "normality", "outliers")
    ]
    assert list(table.columns) == ["statistic", "pvalue", "passed", "remedy"]
    assert table["passed"].all()
    assert not table["remedy"].any()

    def failed(y):
        table = check(ARFIMA().fit(y))
        return table.loc[~table["passed"], "remedy"].to_dict()

    assert failed(DAYS)["seasonality"] == "Pass seasons=365.25."
    assert "variance='garch'" in failed(garch(2_000, 0))["heteroskedasticity"]
    assert "boxcox" in failed(np.exp(simulate(500, random_state=0) / 3))["normality"]
    assert list(failed(np.random.default_rng(0).uniform(-1, 1, 500))) == ["normality"]
    with pytest.raises(ValueError, match="too little to check"):
        check(ARFIMA().fit(simulate(9, random_state=0)))


def test_a_season_that_grows_is_not_told_to_add_what_it_has():
    y = (1 + np.arange(120) / 20) * np.sin(np.pi * np.arange(120) / 2) + simulate(
        120, random_state=0
    )
    category, message = misfit(ARFIMA(seasons={4: 2}), y)
    assert (category, "seasonal_order=(0, 1, 1, 4)" in message) == (SeasonalityWarning, True)
    assert misfit(ARFIMA(seasonal_order=(0, 1, 1, 4)), y)[0] is not SeasonalityWarning


def test_a_spare_ar_term_never_gives_d_less_one_in_silence():
    for y in simulate(5_000, 0.3, size=8, random_state=0):
        model = ARFIMA(1)
        (warning,) = caught(model.fit, y)
        assert type(warning) is RivalModeWarning
        rival = float(re.search(r"another maximum at d = (\S+),", str(warning))[1])
        assert (model.d_, rival) == pytest.approx((-0.7, 0.3), abs=0.06)  # 3.3 standard errors
        assert warning.remedies[0].arguments == {"p": 0}


def test_an_outlier_at_an_end_is_found_whichever_way_it_bends_the_fit():
    series = 100 + simulate(120, size=60, random_state=0)
    series[:30, 0] = series[30:, -1] = 0
    assert any(ARFIMA().fit(y).d_ < 0 for y in series)
    assert {misfit(ARFIMA(), y)[0] for y in series} == {OutlierWarning}


def test_the_largest_outliers_are_the_ones_named():
    y = simulate(300, 0.4, random_state=0)
    y[[40, 90, 150, 200, 260]] = 30, -70, 20, 60, -50
    assert "values: -70 at 90, 60 at 200, -50 at 260 and 2 more" in misfit(ARFIMA(), y)[1]


def test_an_outlier_that_moves_only_the_forecast():
    """A random walk forecasts its last value, and without that, the one before in two steps."""
    y = noise(200).cumsum()
    y[-1] += 30
    shift = (y[-1] - y[-2]) / np.sqrt(2 * np.mean(np.diff(y[:-1]) ** 2))
    category, message = misfit(ARFIMA(d=1), y)
    assert category is OutlierWarning
    assert f"Without it, the next forecast moves by {shift:.1f} standard deviations." in message


def test_the_portmanteau_loses_a_degree_of_freedom_to_the_fit():
    """An AR(1) fit uses up the direction ``ar^lag`` of the correlations (Box and Pierce 1970)."""
    found, expected = [], []
    for y in simulate(300, ar=[0.5], ma=[0.2], size=20, random_state=0):
        model = ARFIMA(1, d=0).fit(y)
        products = [model.std_resid_[lag:] * model.std_resid_[:-lag] for lag in range(1, 26)]
        sums, errors = np.array([(x.sum(), np.linalg.norm(x)) for x in products]).T
        z, used = sums / errors, model.ar_[0] ** np.arange(25) / errors
        pvalues = [
            stats.chi2.sf(np.linalg.lstsq(used[:count, None], z[:count])[1][0], count - 1)
            for count in (5, 25)
        ]
        expected.append(min(min(pvalues) / 0.4, 1))  # each has 0.4 of the size, and the mean 0.2
        found.append(check(model).loc["autocorrelation", "pvalue"])
    assert min(expected) < 0.1
    np.testing.assert_allclose(found, expected, rtol=1e-6)

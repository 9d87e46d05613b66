"""A remedy is data, it changes something, and following it leads somewhere."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import skfima
from skfima import (
    ARFIMA,
    AutoARFIMA,
    DetrendedFluctuation,
    FractionalGaussianNoise,
    LocalWhittle,
    Whittle,
    memory,
    simulate,
)
from skfima.diagnostics import check, outliers
from skfima.exceptions import (
    OutlierWarning,
    SeasonalityWarning,
    ShortSeriesWarning,
    ValidRangeWarning,
)
from tests.catalogue import each
from tests.caught import caught, noise
from tests.real import real


def followed(model, remedy):
    if remedy.estimator:
        return getattr(skfima, remedy.estimator)(**remedy.arguments)
    return clone(model).set_params(**remedy.arguments)


_FOUND = {}


def warnings_on(name, model):
    """Advice leads many estimators to the same models, so each is fitted to a series once."""
    key = name, type(model), repr(model.get_params())
    if key not in _FOUND:
        _FOUND[key] = caught(clone(model).fit, real(name))
    return _FOUND[key]


def about_seasons(name, model):
    return [each for each in warnings_on(name, model) if isinstance(each, SeasonalityWarning)]


def months(y):
    return pd.Series(y, pd.period_range("1990", periods=len(y), freq="M"))


GROWING = months(
    np.exp(np.arange(240) / 60 + np.sin(np.pi * np.arange(240) / 6) / 4 + noise(240) / 30)
)


@pytest.mark.parametrize("name", ["passengers", "electrical orders", "log lynx", "co2"])
@each([ARFIMA(), Whittle(), LocalWhittle(), FractionalGaussianNoise()])
def test_following_the_advice_never_comes_back(estimator, name):
    model, tried = estimator, []
    for _ in range(4):
        assert repr(model) not in tried
        tried.append(repr(model))
        found, params = warnings_on(name, model), model.get_params()
        for warning in found:
            for remedy in warning.remedies:
                assert remedy.text.lower() in str(warning).lower()
                assert all(f"{key}" in remedy.text for key in remedy.arguments)
                if not remedy.estimator:
                    assert all(params[key] != value for key, value in remedy.arguments.items())
        first = found[0].remedies[0] if found and found[0].remedies else None
        if first is None or not (first.arguments or first.estimator):
            break
        model = followed(model, first)
    assert len(tried) > 1


@pytest.mark.parametrize("name", ["passengers", "sea temperature", "co2", "log lynx", "sunspots"])
def test_the_first_advice_about_a_season_removes_the_warning(name):
    (warning,) = about_seasons(name, ARFIMA())
    assert not about_seasons(name, followed(ARFIMA(), warning.remedies[0]))


@pytest.mark.parametrize(
    "terms",
    [{}, {"seasons": 12}, {"seasons": 12, "seasonal_order": (1, 0, 0, 12)}],
    ids=str,
)
def test_a_season_that_grows_is_sent_to_logarithms(terms):
    (warning,) = caught(ARFIMA(**terms).fit, GROWING, category=SeasonalityWarning)
    assert warning.remedies[0].arguments["boxcox"] == 0
    for shift in (5, GROWING.min()):  # a zero has no logarithm either
        (warning,) = caught(ARFIMA(**terms).fit, GROWING - shift, category=SeasonalityWarning)
        assert "boxcox" not in str(warning)


@pytest.mark.parametrize("name", ["log lynx", "sunspots"])
def test_a_cycle_with_no_steady_phase_is_sent_to_ar_terms(name):
    (warning,) = about_seasons(name, ARFIMA())
    first, second, last = warning.remedies
    assert (first.estimator, second.arguments, *last.arguments) == (
        "AutoARFIMA",
        {"p": 2},
        "seasons",
    )


def test_a_steady_cycle_of_an_odd_period_is_sent_to_seasons():
    y = 4 * np.sin(2 * np.pi * np.arange(600) / 12.42) + noise(600)
    (warning,) = caught(ARFIMA().fit, y, category=SeasonalityWarning)
    assert warning.remedies[0].arguments == {"seasons": pytest.approx(12.42, abs=0.02)}


def test_a_peak_near_a_harmonic_of_a_given_period_is_named_as_that():
    time = np.arange(480)
    y = 3 * np.sin(np.pi * time / 6) + 2 * np.sin(2 * np.pi * time / 4.03) + noise(480)
    (warning,) = caught(ARFIMA(seasons={12: 1}).fit, y, category=SeasonalityWarning)
    assert "harmonic 3 of its period 12" in str(warning)


def test_a_seasonal_difference_replaces_only_the_harmonics_that_it_removes():
    time = np.arange(120)
    y = (1 + time / 20) * np.sin(np.pi * time / 2) + 3 * np.sin(np.pi * time / 10) + noise(120)
    (warning,) = caught(ARFIMA(seasons={4: 2, 20: 1}).fit, y, category=SeasonalityWarning)
    assert warning.remedies[0].arguments == {"seasons": {20: 1}, "seasonal_order": (0, 1, 1, 4)}


def test_another_estimator_is_given_the_terms_that_were_set():
    y = np.exp(simulate(600, 0.1, ar=[0.3, -0.4], random_state=0) / 9 + np.arange(600) / 100)
    (warning,) = caught(ARFIMA(trend="ct", boxcox=0).fit, y)
    assert warning.remedies[0][1:] == ({"trend": "ct", "boxcox": 0}, "AutoARFIMA")
    assert pickle.loads(pickle.dumps(warning)).remedies == warning.remedies


def test_a_path_is_no_slow_cycle():
    for y in simulate(150, 1.3, size=30, random_state=0):
        first = caught(FractionalGaussianNoise().fit, y)[0]
        assert first.remedies[0].arguments == {"n_diffs": 1}


def test_advice_about_a_second_cycle_keeps_the_period_of_the_seasonal_terms():
    y = simulate(240, 0.2, seasonal_order=(0, 1, 1, 12), seasonal_ma=[-0.3], random_state=0)
    y = months(y + 2 * np.sin(2 * np.pi * np.arange(240) / 2.87))
    told, free = AutoARFIMA(0, 0, seasons=12), AutoARFIMA(0, 0)
    (warning,) = caught(told.fit, y, category=SeasonalityWarning)
    assert warning.remedies[-1].arguments == {"seasons": [pytest.approx(2.87, abs=0.01), 12]}
    assert not caught(free.fit, y, category=SeasonalityWarning)
    assert list(free.seasons_) == [pytest.approx(2.87, abs=0.01)]
    assert all(model.best_estimator_.seasonal_order[-1] == 12 for model in (told, free))


@pytest.mark.parametrize("scale", [1, 0.05])
@each([ARFIMA(), AutoARFIMA(1, 0), LocalWhittle()])
def test_a_code_is_named_however_many_rows_hold_it(estimator, scale):
    ends, scattered, most = (0.5 + scale * noise(64) for _ in range(3))
    ends[:8] = ends[-6:] = scattered[noise(64, 1) > 0] = most[5:] = -999
    for y in (ends, scattered, most):
        (warning,) = caught(clone(estimator).fit, y, category=OutlierWarning)
        assert "-999 at" in str(warning)
    assert list(outliers(clone(estimator).fit(ends)).index) == list(np.flatnonzero(ends == -999))


def test_two_codes():
    y = noise(200)
    y[:40], y[100:140] = -999, 9_999
    assert len(outliers(ARFIMA().fit(y))) == 80


def test_dry_days_switches_and_closed_days_are_no_codes():
    rain = np.where(noise(500, 1) > 0, np.round(np.abs(noise(500)) * 5, 1), 0)
    sales = np.where(np.arange(210) % 7, 1_000 + 30 * noise(210), 0)
    switch = np.repeat([0.0, 50, 0, 50, 0, 50] * 5, 4)
    for model, y in ((ARFIMA(), rain), (ARFIMA(seasons=7), sales), (ARFIMA(), switch)):
        assert not caught(model.fit, y, category=OutlierWarning)
    assert caught(ARFIMA().fit, sales)[0].remedies[0].arguments == {"seasons": 7}


@pytest.mark.parametrize("seed", range(4))
def test_the_table_of_checks_does_not_contradict_itself(seed):
    y = np.exp(np.random.default_rng(seed).standard_t(4, 1_500) / 9 + np.exp(noise(1_500)) / 20)
    y[700:] *= 3
    table = check(ARFIMA(boxcox=0).fit(y))
    assert not table["remedy"].str.contains("boxcox").any()
    assert (table["pvalue"][table["passed"]] >= 0.01).all()
    assert not table.loc["outliers", "passed"]


@pytest.mark.parametrize("n", [11, 20, 40, 99])
def test_dfa_of_a_short_series(n):
    for work in (DetrendedFluctuation().fit, memory.detrended_fluctuation):
        (warning,) = caught(work, noise(n), category=ShortSeriesWarning)
        assert "alpha" in str(warning)
        assert not caught(work, noise(100), category=ShortSeriesWarning)


def test_dfa_speaks_of_alpha():
    spiked = noise(400).cumsum()
    spiked[[50, 120, 200, 260, 333]] = 500
    (warning,) = caught(memory.detrended_fluctuation, spiked)
    assert "alpha is" in str(warning)
    assert "diagnostics.outliers(ARFIMA().fit(y))" in str(warning)
    assert len(outliers(ARFIMA().fit(spiked))) == 5

    steep = simulate(500, 2.5, random_state=0)
    (warning,) = caught(DetrendedFluctuation().fit, steep, category=ValidRangeWarning)
    assert (str(warning).startswith("alpha = "), warning.remedies[0].arguments) == (
        True,
        {"order": 2},
    )


def test_dfa_does_not_call_a_hyperinflation_overdifferenced():
    prices = np.exp(np.cumsum(np.append(np.full(113, 0.1), np.full(7, 1.5)) + noise(120) / 20))
    (warning,) = caught(DetrendedFluctuation().fit, prices, category=ValidRangeWarning)
    assert "overdifferenced" not in str(warning)
    assert warning.remedies[0].arguments == {"boxcox": 0}


@pytest.mark.parametrize("rows", [slice(80, None), noise(100, 1) > 0.7, slice(None, None, 4)])
@pytest.mark.parametrize("spread", [170, 400])
def test_a_code_of_nines_need_not_lie_far_from_the_values(rows, spread):
    y = 1_000 + spread * noise(100)
    y[rows] = -999
    (warning,) = caught(ARFIMA().fit, y, category=OutlierWarning)
    assert "-999 at" in str(warning)
    assert len(outliers(ARFIMA().fit(y))) == np.sum(y == -999)


def test_two_rows_make_a_code_and_one_does_not():
    y = 1_000 + 400 * noise(100)  # from which -999 is too near to be extreme
    y[30] = -999
    assert outliers(ARFIMA().fit(y)).empty
    y[70] = -999
    assert list(outliers(ARFIMA().fit(y)).index) == [30, 70]


def test_peaks_in_december_are_a_season_and_no_outliers():
    y = months(np.exp(np.arange(84) / 35 + 1.5 * (np.arange(84) % 12 == 11) + noise(84) / 8))
    first = caught(ARFIMA().fit, y)[0]
    assert isinstance(first, SeasonalityWarning)
    assert first.remedies[0].arguments["boxcox"] == 0


@each([ARFIMA(), DetrendedFluctuation()])
def test_a_smooth_short_series_has_no_season(estimator):
    for y in simulate(26, 3, size=40, random_state=0):
        assert not caught(clone(estimator).fit, y, category=SeasonalityWarning)

"""``seasons``: cycles in the mean."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from statsmodels.tsa.statespace.sarimax import SARIMAX

from skfima import ARFIMA, AutoARFIMA, LocalWhittle, RescaledRange, Whittle, memory, simulate
from skfima._input.calendar.timeline import Timeline
from skfima._input.seasons import read_seasons
from skfima.exceptions import CollinearityWarning, PerfectFitWarning
from tests import data
from tests.catalogue import FUNCTIONS_OF_D, REGRESSORS, each
from tests.real import real


def cycle(n, period, harmonic=1):
    return np.sin(2 * np.pi * harmonic * np.arange(n) / period + 0.5)


def test_nottingham():
    y = data.table("nottingham_temperature")["value"]
    y.index = pd.to_datetime(y.index)
    for model in (ARFIMA(seasons=12), AutoARFIMA()):
        model.fit(y[:-24])
        assert model.d_ == pytest.approx(0.23, abs=0.03)
        assert (model.forecast(24) - y[-24:]).abs().mean() < 1.9


@each(REGRESSORS)
def test_a_yearly_cycle_in_days_is_not_memory(estimator):
    noise = 2 * simulate(3_650, 0.2, random_state=0)
    y = 10 * np.sin(2 * np.pi * np.arange(3_650) / 365.25) + noise
    model, plain = clone(estimator).set_params(seasons=365.25).fit(y), clone(estimator).fit(noise)
    assert model.seasons_ == {365.25: 1}
    if not isinstance(model, RescaledRange):  # whose weights leap with the least change
        assert model.d_ == pytest.approx(plain.d_, abs=0.04)
    assert model.params_["sin(1/365.25)"] == pytest.approx(10, abs=0.4)
    assert model.params_["cos(1/365.25)"] == pytest.approx(0, abs=0.4)
    assert model.coef_.shape == (0,)
    if isinstance(model, ARFIMA | LocalWhittle):
        assert model.d_ == pytest.approx(0.2, abs=0.1)


@pytest.mark.parametrize("name", FUNCTIONS_OF_D)
@pytest.mark.parametrize("period", [100, 93.3])
def test_removing_cycles_leaves_d_unbiased(name, period):
    """Three of the lowest frequencies are lost: on Fourier frequencies, or between them."""
    function, draws = getattr(memory, name), simulate(600, 0.1, size=40, random_state=0)
    options = {"bandwidth": 40} if name == "trimmed_log_periodogram" else {}
    pattern = 5 * cycle(600, period) + 2 * cycle(600, period, 3)
    shifts = [
        function(pattern + y, seasons={period: 3}, **options).d - function(y, **options).d
        for y in draws
    ]
    assert abs(np.mean(shifts)) < (0.04 if name == "rescaled_range" else 0.02)


def test_whittle_leaves_out_the_ordinates_of_the_cycles():
    y = simulate(480, 0.3, random_state=0) + 3 * cycle(480, 12)
    j = np.setdiff1d(np.arange(1, 240), [40, 80])
    power, gain = np.abs(np.fft.fft(y)[j]) ** 2, 4 * np.sin(np.pi * j / 480) ** 2
    grid = np.linspace(0, 0.6, 6_001)[:, None]
    objective = np.log((power * gain**grid).mean(axis=1)) - grid[:, 0] * np.log(gain).mean()
    assert Whittle(seasons={12: 2}).fit(y).d_ == pytest.approx(grid[objective.argmin()], abs=2e-4)


def test_all_the_harmonics_are_dummies():
    y = real("sea temperature").to_numpy()[:200]
    dummies = np.eye(12)[np.arange(212) % 12, 1:]
    ours, theirs = ARFIMA(1, seasons={12: 6}).fit(y), ARFIMA(1).fit(dummies[:200], y)
    assert list(ours.params_.index[-4:]) == ["sin(5/12)", "cos(5/12)", "cos(6/12)", "sigma2"]
    assert ours.bic_ == pytest.approx(theirs.bic_, abs=1e-5)
    assert_allclose(ours.forecast_interval(12), theirs.forecast_interval(12, dummies[200:]), 1e-5)


def test_harmonics_are_estimated_jointly():
    y, angles = real("sea temperature").to_numpy(), 2 * np.pi * np.arange(732) / 12
    X = np.column_stack([np.ones(732), np.sin(angles), np.cos(angles)])
    ours = ARFIMA(2, d=0, seasons={12: 1}).fit(y)
    names = ["const", "sin(1/12)", "cos(1/12)"]
    theirs, params = SARIMAX(y, X, (2, 0, 0)), ours.params_[[*names, "ar.L1", "ar.L2", "sigma2"]]
    assert ours.loglik_ == pytest.approx(theirs.loglike(params.to_numpy()), abs=1e-6)
    assert_allclose(theirs.score(params.to_numpy())[:3], 0, atol=1e-6)


@pytest.mark.parametrize("name", ["sea temperature", "co2", "log passengers"])
def test_the_count_is_that_of_the_lowest_bic(name):
    y = real(name).to_numpy()[-400:]
    bics = [ARFIMA(1, d_max=1.5, seasons={12: count}).fit(y).bic_ for count in range(7)]
    assert ARFIMA(seasons=12).fit(y).seasons_ == {12: np.argmin(bics)}


def test_there_may_be_none():
    y = simulate(400, 0.6, random_state=0)
    model = ARFIMA(seasons=[7, 12]).fit(y)
    assert model.seasons_ == {}
    pd.testing.assert_series_equal(model.params_, ARFIMA().fit(y).params_)


def test_several_periods_share_no_frequency():
    n = 3_000
    pattern = 3 * cycle(n, 24) + cycle(n, 24, 2) + 2 * cycle(n, 168) + cycle(n, 168, 20)
    y = pd.Series(pattern + simulate(n, 0.3, random_state=0), pd.date_range("2024", None, n, "h"))
    model = ARFIMA(seasons={168: 20, 24: 2}).fit(y)
    assert {"sin(7/168)", "cos(14/168)"}.isdisjoint(model.params_.index)
    assert model.stderr_.notna().all()
    assert model.d_ == pytest.approx(0.3, abs=0.04)

    y += cycle(n, 168, 8)  # which invites a look at higher harmonics
    assert ARFIMA(seasons="auto").fit(y).seasons_ == {24: 2, 168: 20}


def test_cycles_that_the_regressors_explain_are_not_added():
    y, angles = real("sea temperature").to_numpy(), 2 * np.pi * np.arange(732) / 12
    with warnings.catch_warnings(action="error", category=CollinearityWarning):
        model = ARFIMA(seasons={12: 2}).fit(np.column_stack([np.sin(angles), np.cos(angles)]), y)
    assert list(model.params_.index[-5:-1]) == ["sin(2/12)", "cos(2/12)", "x0", "x1"]
    assert_allclose(model.coef_, model.params_[["x0", "x1"]])
    assert ARFIMA(seasons=12).fit(np.eye(12)[np.arange(732) % 12, 1:], y).seasons_ == {}


def test_months_that_are_never_observed():
    y = real("sea temperature")
    y[y.index.month < 3] = np.nan
    assert ARFIMA(seasons={12: 6}).fit(y).stderr_.notna().all()
    assert AutoARFIMA(1, 0).fit(y).seasons_
    with pytest.raises(ValueError, match=r"seasons have no observed value.*seasons=12"):
        ARFIMA(seasonal_order=(0, 1, 0, 12)).fit(y)


def test_cycles_keep_their_phase():
    y = 5 * cycle(300, 11.3) + simulate(300, 0.2, random_state=0)
    y[:2] = np.nan  # t is 0 at the first row, observed or not
    whole = ARFIMA(d=0.2, seasons={11.3: 1}).fit(y)
    assert whole.params_["cos(1/11.3)"] == pytest.approx(5 * np.sin(0.5), abs=0.3)
    part = clone(whole).fit(y[:207])
    for model in (pickle.loads(pickle.dumps(part)), part):
        assert model.score(y[207:]) > -1.6
        assert_allclose(model.update(y[207:]).forecast(9), whole.forecast(9))


def test_a_series_that_is_exactly_its_cycle():
    with pytest.warns(PerfectFitWarning, match="seasonal terms explain y exactly"):
        model = ARFIMA(seasons=12).fit(3 + cycle(100, 12, 2))
    assert model.seasons_ == {12: 2}
    assert_allclose(model.forecast(5), 3 + cycle(105, 12, 2)[100:])


HOLIDAYS = pd.bdate_range("2020", "2023-12-31").delete(np.arange(20, 1_040, 29))
PERIODS = {
    "months": (pd.date_range("2000", periods=24, freq="ME"), [12]),
    "too few months": (pd.date_range("2000", periods=23, freq="MS"), []),
    "monthly periods": (pd.period_range("2000", periods=60, freq="M").delete(9), [12]),
    "quarters": (pd.period_range("2000", periods=9, freq="Q"), [4]),
    "half months": (pd.date_range("2000", periods=90, freq="SMS"), [24]),
    "years": (pd.date_range("1900", periods=90, freq="YS"), []),
    "weeks": (pd.date_range("2000", periods=300, freq="W"), [52.18]),
    "days": (pd.date_range("2000", periods=800, tz="Europe/Paris"), [7, 365.25]),
    "a year of days": (pd.date_range("2000", periods=400), [7]),
    "business days": (pd.bdate_range("2001-01-01", periods=5 * 150 + 1), [5, 260.89]),
    "trading days": (HOLIDAYS, [5, pytest.approx(252, abs=0.5)]),
    "hours": (pd.date_range("2024-03", periods=2_000, freq="h", tz="Europe/Paris"), [24, 168]),
    "five hours": (pd.to_timedelta(np.arange(99) * 5, "h"), [4.8, 33.6]),
    "business hours": (pd.date_range("2024-01-01 09:00", periods=200, freq="bh"), [8, 40]),
    "decimal years": (pd.Index(1950 + np.arange(60) / 12), [12]),
    "row numbers": (pd.RangeIndex(99), []),
}


@pytest.mark.parametrize("name", PERIODS)
def test_the_periods_of_an_index(name):
    index, periods = PERIODS[name]
    assert list(read_seasons("auto", Timeline.of(index)).counts) == periods


def test_auto_reads_the_index_of_a_memory_function():
    y = real("sea temperature")
    assert memory.local_whittle(y, seasons="auto") == memory.local_whittle(y, seasons=12)
    assert memory.local_whittle(y.to_numpy(), seasons="auto") == memory.local_whittle(y)
    assert memory.local_whittle(y, seasons=12).d == LocalWhittle(seasons=12).fit(y).d_

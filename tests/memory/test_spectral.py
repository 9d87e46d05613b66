import numpy as np
import pyelw
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import skfima
from skfima import ARFIMA, GPH, ExactLocalWhittle, LocalWhittle, memory, simulate
from skfima.datasets import load_nile_minima
from skfima.exceptions import ValidRangeWarning
from tests import data
from tests.catalogue import SEMIPARAMETRIC, each

NILE = load_nile_minima()


@pytest.mark.parametrize(
    ("function", "arguments", "d", "stderr"),
    [
        (memory.gph, {}, 0.503829, 0.157017),
        (memory.smoothed_periodogram, {}, 0.442701, 0.064947),
        (memory.trimmed_log_periodogram, {"bandwidth": 186}, 0.3593, None),
        (memory.averaged_periodogram, {"bandwidth": 32}, 0.32415, None),
        (memory.averaged_periodogram, {"bandwidth": 64}, 0.35542, None),
        (memory.local_whittle, {}, 0.409044, 0.060634),
    ],
)
def test_nile(function, arguments, d, stderr):
    result = function(NILE, n_diffs=0, **arguments)
    assert result.d == pytest.approx(d, abs=5e-5)
    assert stderr is None or result.stderr == pytest.approx(stderr, abs=1e-6)


@pytest.mark.parametrize("name", ["nile", "campito", "ethernet", "varve", "series_a", "series_c"])
def test_local_whittle_is_pyelws(name):
    y = NILE.to_numpy() if name == "nile" else data.series(name)
    ours = memory.local_whittle(y, n_diffs=0)
    assert ours.d == pytest.approx(pyelw.LW().fit(y, m=ours.bandwidth).d_hat_, abs=1e-4)


@pytest.mark.parametrize("d", [-0.3, 0.3, 0.9, 1.4])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_exact_local_whittle_is_pyelws(d, trend):
    y = 50 + simulate(1_000, d, random_state=0)
    ours = memory.exact_local_whittle(y, trend=trend)
    theirs = pyelw.TwoStepELW(trend_order=len(trend) - 1).fit(y, m=ours.bandwidth)
    assert ours.d == pytest.approx(theirs.d_hat_, abs=1e-4)


@each(SEMIPARAMETRIC)
def test_class_is_the_function_plus_an_exact_arma_fit(estimator):
    name = "".join(f"_{c.lower()}" if c.isupper() else c for c in type(estimator).__name__)[1:]
    result = getattr(memory, name.replace("g_p_h", "gph"))(NILE)
    model = clone(estimator).set_params(p=1).fit(NILE)
    assert_allclose([model.d_, model.stderr_["d"]], [result.d, result.stderr])
    assert getattr(model, "bandwidth_", None) == result.bandwidth
    held = ARFIMA(1, d=result.d).fit(NILE)
    assert_allclose(model.forecast_interval(3), held.forecast_interval(3))
    assert model.stderr_["ar.L1"] >= held.stderr_["ar.L1"]


@each(SEMIPARAMETRIC[:5])
@pytest.mark.parametrize("d", [0.9, 2.2])
def test_automatic_differencing(estimator, d):
    fits = [clone(estimator).fit(y) for y in simulate(1_000, d, size=40, random_state=0)]
    assert np.mean([fit.d_ for fit in fits]) == pytest.approx(d, abs=0.08)


def test_regressors_are_removed_from_a_non_stationary_series():
    x, noise = simulate(2_000, 1.0, size=2, random_state=0)
    x = x + 30 * simulate(2_000, random_state=1)
    for estimator in (LocalWhittle(), ExactLocalWhittle()):
        assert estimator.fit(x[:, None], 3 * x + noise).d_ == pytest.approx(1, abs=0.13)


def test_averaged_periodogram_standard_error():
    results = [memory.averaged_periodogram(y) for y in simulate(2_000, size=300, random_state=0)]
    assert np.std([r.d for r in results]) == pytest.approx(results[0].stderr, rel=0.15)
    with pytest.warns(ValidRangeWarning, match="no normal limit"):
        assert np.isnan(memory.averaged_periodogram(NILE).stderr)


def test_estimates_out_of_range_warn():
    with pytest.warns(ValidRangeWarning, match="Raise n_diffs") as caught:
        memory.gph(simulate(1_000, 1.3, random_state=0), n_diffs=0)
    assert caught[0].filename == __file__
    with pytest.warns(ValidRangeWarning, match="overdifferenced"):
        LocalWhittle().fit(simulate(1_000, -0.9, random_state=0))


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (GPH(bandwidth=400), "from 2 to 331"),
        (GPH(bandwidth=1), "from 2 to 331"),
        (GPH(bandwidth=0.99), "exponent from 0.11 to 0.89"),
        (GPH(bandwidth=25.0), "integer count"),
        (GPH(n_diffs=-1), "n_diffs"),
        (skfima.TrimmedLogPeriodogram(bandwidth=5, trim=4), "from 6 to"),
        (skfima.AveragedPeriodogram(ratio=1), "ratio"),
        (skfima.RescaledRange(min_window=700), "at most 331"),
    ],
)
def test_unsupported_settings(estimator, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(NILE)


def test_a_pure_cycle_has_no_d():
    with pytest.raises(ValueError, match="periodic"):
        memory.local_whittle(np.tile([1.0, 0.0], 100))

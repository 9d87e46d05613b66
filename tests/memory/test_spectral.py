import numpy as np
import pyelw
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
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


@pytest.mark.parametrize("d", [-0.3, 0.3, 0.6, 0.7, 0.9, 1.4])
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
    # With d held, the AR estimate moves with d by -W[ar, d] / W[ar, ar] (Li and McLeod 1986).
    (ar,), variance = model.ar_, np.nan_to_num(result.stderr) ** 2
    slope = np.log(1 - ar) / ar * (1 - ar**2)
    expected = held.stderr_["ar.L1"] ** 2 + slope**2 * variance
    assert model.stderr_["ar.L1"] ** 2 == pytest.approx(expected, rel=1e-5)
    assert model.cov_params_["d"]["ar.L1"] == pytest.approx(
        slope * result.stderr**2, rel=1e-5, nan_ok=True
    )


@pytest.mark.parametrize(("p", "q"), [(1, 0), (0, 1), (1, 1)])
def test_the_error_of_d_is_passed_on_as_refitting_would(p, q):
    y = simulate(5_000, 0.2, ar=[-0.6] * p, ma=[-0.3] * q, random_state=0)
    model = LocalWhittle(p=p, q=q).fit(y)
    names = model.params_.index[1 : 1 + p + q]
    below, held, above = (ARFIMA(p, q, d=model.d_ + step).fit(y) for step in (-0.01, 0, 0.01))
    moves = (above.params_ - below.params_)[names] / 0.02 * model.stderr_["d"]
    added = (model.cov_params_ - held.cov_params_).loc[names, names]
    assert_allclose(added, np.outer(moves, moves), rtol=0.2)  # the model's slopes are asymptotic


@pytest.mark.parametrize("d", [-0.45, 0.0, 0.3, 0.4, 0.7])
def test_the_plug_in_bandwidth_is_reisens(d):
    y = simulate(1_000, d, random_state=0)
    pilot = abs(memory.smoothed_periodogram(y, n_diffs=0).d)
    exponent = 0.5 if pilot <= 0.25 else 0.5 / (1.5 - 2 * pilot)  # tau = 0.5, A = 1
    m = min(int(1_000**exponent), 500)
    result = memory.trimmed_log_periodogram(y, n_diffs=0)
    assert result.bandwidth == m

    j = np.arange(3, m + 1)
    gain = np.log(4 * np.sin(np.pi * j / 1_000) ** 2)
    slope = np.polyfit(gain, np.log(abs(np.fft.fft(y)[j]) ** 2), 1)[0]
    assert (result.d, result.stderr) == pytest.approx(
        (-slope, np.pi / np.sqrt(6 * len(j) * gain.var()))
    )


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


@pytest.mark.parametrize("ratio", [0.3, 0.5])
@pytest.mark.parametrize("d", [-0.3, 0.1])
def test_averaged_periodogram_standard_error_is_the_delta_methods(d, ratio):
    result = memory.averaged_periodogram(simulate(5_000, d, random_state=0), 500, ratio=ratio)

    def integral(power, low, high):
        return quad(lambda u: u ** (-2 * result.d * power), low, high)[0]

    # The ordinates are independent, each with a deviation equal to its mean.
    part, whole = integral(1, 0, ratio), integral(1, 0, 1)
    variance = (1 / part - 1 / whole) ** 2 * integral(2, 0, ratio) + integral(
        2, ratio, 1
    ) / whole**2
    assert result.stderr == pytest.approx(np.sqrt(variance / 500) / (-2 * np.log(ratio)))


def test_the_averaged_periodogram_is_differenced_from_one_half():
    y = simulate(20_000, 0.65, random_state=0)  # which it could not reach without a difference
    assert memory.local_whittle(y).n_diffs == 0
    result = memory.averaged_periodogram(y)
    assert result.n_diffs == 1
    assert result.d == pytest.approx(0.65, abs=3 * result.stderr)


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

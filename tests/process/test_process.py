import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma2ma

from skfima import ARFIMA, ARTFIMA, fractional_difference, simulate
from tests import oracle
from tests.strategies import ar_parts, memory, polynomial, rounded, seeds

NOISE = simulate(60, random_state=0)


def known(d, ar=(), ma=(), tempering=0.0):
    model = ARTFIMA(tempering=tempering) if tempering else ARFIMA()
    return model.set_params(p=len(ar), q=len(ma), d=d, ar=ar, ma=ma).fit(NOISE)


@settings(max_examples=60)
@given(st.data(), st.sampled_from([0, 1e-6, 1e-3, 0.1, 3]), ar_parts(0.9), polynomial())
def test_autocovariance(data, tempering, ar, ma):
    d = data.draw(memory(-1, 3 if tempering else 0.4999))
    model = known(d, ar, ma, tempering)
    expected = np.array(oracle.autocovariance(31, d, ar, ma, tempering), dtype=float)
    assert_allclose(model.autocovariance(30) / model.sigma2_, expected, atol=1e-7 * expected[0])


@pytest.mark.parametrize(("d", "tempering", "variance"), [(0.4, 1e-3, 1.7294), (-0.3, 0.1, 1.0845)])
def test_tempered_variances(d, tempering, variance):
    model = known(d, tempering=tempering)
    assert model.autocovariance(0)[0] / model.sigma2_ == pytest.approx(variance, abs=5e-5)


def test_spectrum_integrates_to_the_autocovariance():
    model = known(0.8, [0.3], [-0.5], 0.2)
    for lag, gamma in enumerate(model.autocovariance(2)):
        half = quad(model.spectral_density, 0, np.pi, weight="cos", wvar=lag)[0]
        assert 2 * half == pytest.approx(gamma, rel=1e-7)
    assert_allclose(known(0).spectral_density([0, 1]), known(0).sigma2_ / (2 * np.pi))


def test_impulse_response():
    expected = arma2ma(np.convolve([1, -0.5], [1, -1]), [1, 0.3], 6)
    assert_allclose(known(1, [0.5], [0.3]).impulse_response(5), expected)
    assert_allclose(known(0.5, tempering=np.log(2)).impulse_response(2), [1, 0.25, 0.09375])


def test_a_non_stationary_model_has_no_autocovariance():
    with pytest.raises(ValueError, match="not stationary"):
        known(0.6).autocovariance(3)


@pytest.mark.parametrize(
    ("d", "ar", "ma", "tempering"),
    [
        (0.45, (), (), 0),
        (-1.3, (0.5,), (), 0),
        (1.4, (0.9, -0.3), (0.4,), 0),
        (2.5, (), (2.0,), 0),
        (0.8, (), (), 0.01),
        (2.2, (-0.5,), (0.3,), 0.3),
    ],
)
def test_simulation_has_the_exact_covariance(d, ar, ma, tempering):
    n_diffs = 0 if tempering else max(0, int(np.floor(d + 0.5)))
    x = simulate(8, d, ar=ar, ma=ma, tempering=tempering, sigma2=4, size=200_000, random_state=0)
    x = np.diff(x, n_diffs, prepend=np.zeros((len(x), n_diffs))) if n_diffs else x
    gamma = np.array(oracle.autocovariance(8, d - n_diffs, ar, ma, tempering), dtype=float)
    white = np.linalg.solve(np.linalg.cholesky(4 * toeplitz(gamma)), x.T)
    assert_allclose(white @ white.T / len(x), np.eye(8), atol=0.015)  # over 4.5 standard errors


def test_simulation_has_the_ma_sign_of_statsmodels():
    y = simulate(100_000, ma=[0.5], random_state=0)
    assert np.corrcoef(y[1:], y[:-1])[0, 1] == pytest.approx(0.4, abs=0.01)


def test_simulation_is_seeded_and_leaves_the_global_state():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    assert_array_equal(simulate(9, 0.3, random_state=1), simulate(9, 0.3, random_state=1))
    assert simulate(1, 1.3, ar=[0.2, 0.1]).shape == (1,)
    assert simulate(5, size=1, random_state=np.random.RandomState(0)).shape == (1, 5)
    assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 0}, "n must"),
        ({"n": 10**12}, "limit"),
        ({"n": 10**5, "size": 10**5}, "limit"),
        ({"n": 9, "ar": [1.0]}, "not stationary"),
        ({"n": 9, "sigma2": -1}, "sigma2"),
        ({"n": 9, "tempering": -0.1}, "tempering"),
        ({"n": 9, "d": np.nan}, "finite"),
    ],
)
def test_impossible_simulations(arguments, message):
    with pytest.raises(ValueError, match=message):
        simulate(**arguments)


def test_fractional_difference_values():
    assert_allclose(fractional_difference([1, 2, 3, 4], -1), [1, 3, 6, 10])
    assert_allclose(fractional_difference([1, 1, 1], 0.5), [1, 0.5, 0.375])
    assert_allclose(fractional_difference([1, 1, 1], 1, tempering=np.log(2)), [1, 0.5, 0.5])
    assert_allclose(fractional_difference(np.array([5, 3], np.uint8), 1), [5, -2])


@given(rounded(-2, 2), rounded(0, 1), seeds)
def test_fractional_difference_is_undone_by_its_negative(d, tempering, seed):
    x = np.random.default_rng(seed).standard_normal((50, 2))
    there = fractional_difference(x, d, tempering=tempering)
    assert_allclose(fractional_difference(there, -d, tempering=tempering), x, atol=1e-9)


def test_fractional_difference_follows_the_labels():
    y = pd.Series([6.0, 3, 1], [2003, 2002, 2001], name="y")
    pd.testing.assert_series_equal(
        fractional_difference(y, 1), pd.Series([3.0, 2, 1], y.index, name="y")
    )
    with pytest.raises(ValueError, match="NaN"):
        fractional_difference([1, np.nan, 2], 0.4)

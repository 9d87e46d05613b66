"""Whittle's estimator, against its objective written out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar

from skfima import ARFIMA, ARTFIMA, Whittle, simulate
from skfima.datasets import load_nile_minima

NILE = load_nile_minima().to_numpy()


def objective(x, d, ar=0.0, ma=0.0, tempering=0.0, *, log_term=True, taper=0):
    """Reisen, Abraham and Toscano (2.3) with sigma2 profiled out, and Hurvich and Chen's taper."""
    n = len(x)
    j = np.arange(1, (n - 1) // 2 - taper + 1)
    weights = (1 - np.exp(2j * np.pi * (np.arange(n) + 0.5) / n)) ** taper
    power = abs(np.fft.ifft(weights * (x - x.mean()))[j]) ** 2
    z = np.exp(-2j * np.pi * (j + taper / 2) / n)
    g = abs(1 - np.exp(-tempering) * z) ** (-2 * d) * abs((1 + ma * z) / (1 - ar * z)) ** 2
    return np.log(np.mean(power / g)) + log_term * np.mean(np.log(g))


def argmin(function, *starts):
    ends = [minimize(function, x, method="Nelder-Mead", options={"xatol": 1e-7}) for x in starts]
    return min(ends, key=lambda end: end.fun).x


@pytest.mark.parametrize("log_term", [True, False])
def test_the_estimate_minimises_the_objective(log_term):
    y = simulate(1_000, 0.2, ar=[-0.6], ma=[-0.3], random_state=0)
    model = Whittle(1, 1, log_term=log_term).fit(y)
    x, taken = np.diff(y, model.n_diffs_), [model.n_diffs_, 0, 0]
    truth, rival = [0.2, -0.6, -0.3], [1.0, -0.6, -0.9]
    best = argmin(lambda point: objective(x, *(point - taken), log_term=log_term), truth, rival)
    assert_allclose(model.params_.iloc[:3], best, atol=1e-4)


@pytest.mark.parametrize("log_term", [True, False])
@pytest.mark.parametrize("taper", [1, 2])
def test_a_tapered_fit_always_has_the_log_term(taper, log_term):
    x = np.diff(NILE, taper)
    best = minimize_scalar(lambda d: objective(x, d - taper, taper=taper), bounds=(-1, 1.4)).x
    model = Whittle(d_max=taper + 0.5, log_term=log_term).fit(NILE)
    assert model.d_ == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(("n", "d", "tempering"), [(500, 0.8, 0.1), (2_000, 5, 1.0)])
def test_the_tempered_fit_has_no_log_term(n, d, tempering):
    y = simulate(n, d, tempering=tempering, random_state=0)
    best = argmin(lambda x: objective(y, x[0], tempering=x[1], log_term=False), [d, tempering])
    assert_allclose(ARTFIMA(d_max=10, method="whittle").fit(y).params_.iloc[:2], best, atol=1e-4)


def test_the_log_term_keeps_the_fit_from_the_rival_mode():
    y = simulate(300, 0.3, ar=[0.2], random_state=0)
    exact = ARFIMA(1).fit(y)
    assert exact.d_ == pytest.approx(0.30, abs=0.005)
    assert Whittle(1).fit(y).d_ == pytest.approx(exact.d_, abs=exact.stderr_["d"])
    assert Whittle(1, log_term=False).fit(y).d_ == pytest.approx(-0.44, abs=0.005)


def test_the_default_fit_is_not_repeated_by_its_own_bound():
    model = Whittle().fit(NILE)
    assert model.d_max_ == 0.75
    assert Whittle(d_max=model.d_max_).fit(NILE).d_ == pytest.approx(0.431, abs=5e-4)
    assert "``Whittle(d_max=model.d_max_)`` does not repeat" in Whittle.__doc__


@pytest.mark.parametrize("d", [0.3, 1.2])
def test_what_the_docstring_says_repeats_a_fit(d):
    y = simulate(500, d, random_state=0)
    default = Whittle().fit(y)
    differenced = Whittle(d_max=0.5).fit(np.diff(y, default.n_diffs_))
    assert differenced.d_ + default.n_diffs_ == pytest.approx(default.d_, abs=1e-5)
    for model in (Whittle(epsilon=0.5), Whittle(epsilon=1e-3), Whittle(d_max="cv", cv=2)):
        assert_allclose(model.fit(y).params_, Whittle(d_max=model.d_max_).fit(y).params_)

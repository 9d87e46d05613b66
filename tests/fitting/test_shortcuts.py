"""Each quicker way through a fit ends where the plain one does."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skfima import ARFIMA, AutoARFIMA, simulate
from skfima._inference import exact
from skfima._inference.search import modes
from skfima._inference.search.chebyshev import interpolated_peak
from skfima._model.fractional import FractionalNoise
from skfima._model.process import Process
from skfima._model.terms import DRange
from skfima._solvers.conditional import Conditional

SEEDS = st.integers(0, 10_000)


def spy(owner, name):
    return mock.patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.floats(-1.2, 2.2),
    st.sampled_from([0.3, 0.5, 1.5, 2.5]),
    st.sampled_from([{}, {"trend": "n"}, {"trend": "ct"}, {"p": 1, "ar": [0.4]}]),
    st.integers(0, 2),
    SEEDS,
)
def test_interpolation_in_d_agrees_with_the_search(d, d_max, arguments, n_missing, seed):
    rng = np.random.default_rng(seed)
    y = simulate(int(rng.integers(15, 400)), d, random_state=rng)
    y[rng.integers(len(y), size=n_missing)] = np.nan
    quick = ARFIMA(d_max=d_max, **arguments).fit(y)
    with mock.patch.object(exact, "_INTERPOLATED_LENGTH", 0):
        plain = ARFIMA(d_max=d_max, **arguments).fit(y)
    assert quick.loglik_ == pytest.approx(plain.loglik_, abs=1e-6)
    assert quick.modes_["loglik"][0] == pytest.approx(quick.loglik_, abs=1e-7)
    assert_allclose(quick.params_, plain.params_, rtol=1e-3, atol=1e-4)
    # The search measures the curvature one small step short of its end.
    assert_allclose(quick.stderr_, plain.stderr_, rtol=0.02)


@pytest.mark.parametrize("d", [-0.6, 0.0, 0.3, 0.45])
def test_a_short_series_with_d_alone_needs_no_search(d):
    with spy(exact, "find_modes") as search:
        model = ARFIMA(d_max=0.5).fit(simulate(100, d, random_state=0))
    assert not search.called
    behind, top, ahead = model.profile_loglik(model.d_ + np.array([-1e-4, 0, 1e-4]))
    assert abs(ahead - behind) < 1e-8
    assert model.stderr_["d"] == pytest.approx(1e-4 / np.sqrt(2 * top - ahead - behind), rel=1e-4)


def test_interpolation_declines_a_curve_that_it_cannot_follow():
    def kinked(d):
        return np.array([-100 * np.abs(d), np.ones(len(d))])

    assert interpolated_peak(kinked, 0.0, DRange(-1.0, 0.5, 0.5)) is None


@settings(max_examples=12)
@given(st.sampled_from([(1, 0), (0, 1), (1, 1), (2, 0)]), st.floats(-0.4, 1.2), SEEDS)
def test_the_handover_to_the_polish_loses_nothing(order, d, seed):
    y = simulate(1_500, d, ar=[0.5], ma=[0.3], random_state=seed)
    quick = ARFIMA(*order, d_max=1.5).fit(y)
    with mock.patch.object(modes, "_HANDOVER", 0.0):
        plain = ARFIMA(*order, d_max=1.5).fit(y)
    assert quick.loglik_ == pytest.approx(plain.loglik_, abs=1e-5)
    assert_allclose(quick.stderr_, plain.stderr_, rtol=0.03)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.sampled_from([(1, 0), (0, 1), (1, 1), (0, 2)]),
    st.floats(-0.4, 2.0),
    st.sampled_from([0.0, 0.5]),
    SEEDS,
)
def test_the_chosen_bound_has_the_maximum_of_a_separate_fit(order, d, drift, seed):
    y = simulate(150, d, ar=[-0.4], ma=[0.6], random_state=seed) + drift * np.arange(150)
    model = ARFIMA(*order).fit(y)
    alone = ARFIMA(*order, d_max=model.d_max_).fit(y)
    assert model.loglik_ == pytest.approx(alone.loglik_, abs=1e-4)


def test_a_root_at_one_does_not_stall_a_polynomial_with_lags_left_out():
    """The rival with d - 1 lies at that root, where a climb once took hundreds of steps."""
    y = simulate(2_000, 0.3, random_state=0)
    with spy(exact.ExactLikelihood, "evaluate") as calls:
        model = ARFIMA(p=[1, 24], d_max=0.5).fit(y)
    assert calls.call_count < 40
    assert model.loglik_ >= ARFIMA(p=1, d_max=0.5).fit(y).loglik_


def test_an_order_search_measures_no_curvature_for_the_models_that_it_drops():
    with spy(exact, "polish") as polish:
        table = AutoARFIMA().fit(simulate(500, 0.1, ar=[-0.5], random_state=0)).results_
    spaces = [call.args[2] for call in polish.call_args_list]
    close = table[table["bic"] < table["bic"].min() + 2]
    assert len(close) < len(table) / 2
    assert {(space.spec.p, space.spec.q) for space in spaces} == set(
        zip(close["p"], close["q"], strict=True)
    )


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-1, 2.4), st.integers(0, 1), st.integers(0, 1), SEEDS)
def test_the_residuals_of_the_regression_are_the_whitened_noise(d, p, q, seed):
    rng = np.random.default_rng(seed)
    y, design = simulate(60, d, random_state=rng), np.array([np.ones(60), rng.standard_normal(60)])
    model = Conditional(Process(FractionalNoise(d), (0.5,) * p, (-0.4,) * q), 4.0, y, design)
    assert_allclose(model.quick_residuals, model.whitened(model.noise()[None])[0] / 2, atol=1e-8)


def test_three_differences_do_not_hide_the_winner():
    """Monthly accidental deaths in the United States, 1973 to 1978 (Brockwell and Davis 1991)."""
    deaths = """
        9007 8106 8928 9137 10017 10826 11317 10744 9713 9938 9161 8927
        7750 6981 8038 8422 8714 9512 10120 9823 8743 9129 8710 8680
        8162 7306 8124 7870 9387 9556 10093 9620 8285 8466 8160 8034
        7717 7461 7767 7925 8623 8945 10078 9179 8037 8488 7874 8647
        7792 6957 7726 8106 8890 9299 10625 9302 8314 8850 8265 8796
        7836 6892 7791 8192 9115 9434 10484 9827 9110 9070 8633 9240
    """
    y = np.array(deaths.split(), float)
    assert AutoARFIMA(seasons=None).fit(y).d_ == pytest.approx(ARFIMA(2, 2).fit(y).d_, abs=1e-3)

"""Multifractal DFA, its test, and the correlation of two series by scale."""

import functools

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq, sp500
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats

from skfima import DetrendedFluctuation, fit_rolling, simulate
from skfima._inference.semiparametric.scaling import surrogates
from skfima.diagnostics import multifractality
from skfima.memory import detrended_cross_correlation, multifractal_fluctuation
from skfima.plotting import plot_multifractal
from tests.caught import noise

WINDOWS = 2 ** np.arange(4, 11)
CASCADE = functools.reduce(np.kron, [[0.75, 0.25]] * 13)


def returns(source):
    return 100 * np.log(source.load()["Adj Close"]).diff()


def residuals(y, size, order):
    """A row for each block from each end, by NumPy's polynomial fit."""
    profile, time, starts = (
        np.cumsum(y - y.mean()),
        np.arange(size),
        range(0, len(y) - size + 1, size),
    )
    blocks = [profile[i + shift :][:size] for shift in (0, len(y) % size) for i in starts]
    return np.array([b - np.polynomial.Polynomial.fit(time, b, order)(time) for b in blocks])


def test_returns_have_the_values_of_fathon():
    hurst = [0.54885094, 0.52046037, 0.49839360, 0.48115029, 0.44470204]
    assert_allclose(multifractal_fluctuation(returns(sp500), windows=WINDOWS).hurst, hurst, 0, 1e-7)
    found = detrended_cross_correlation(returns(sp500), returns(nasdaq), windows=WINDOWS)
    expected = [0.88059260, 0.88270694, 0.85932631, 0.85092168, 0.83284643, 0.82940140, 0.88377395]
    assert_allclose(found, expected, 0, 1e-7)


@settings(max_examples=15)
@given(st.floats(-0.4, 1.4), st.integers(100, 200), st.integers(0, 3), st.floats(0.5, 6))
def test_both_are_their_definitions(d, n, order, q):
    (x, y), sizes = simulate(n, d, size=2, random_state=n), [9, 20, 47]
    pairs = [(residuals(x, size, order), residuals(y, size, order)) for size in sizes]
    expected = [[stats.pmean(b.std(axis=1), k) for k in (-q, 0, q)] for _, b in pairs]
    found = multifractal_fluctuation(y, [q, 0, -q], windows=sizes, order=order)
    assert_allclose(found.fluctuations, expected, rtol=1e-7)
    assert_allclose(found.hurst, np.polyfit(np.log(sizes), np.log(expected), 1)[0], atol=1e-7)
    correlations = [np.corrcoef(a.ravel(), b.ravel())[0, 1] for a, b in pairs]
    assert_allclose(
        detrended_cross_correlation(x, y, windows=sizes, order=order), correlations, 1e-6
    )


def test_the_curve_of_dfa_has_its_blocks_from_the_start():
    y = simulate(500, 0.3, random_state=0)
    model = DetrendedFluctuation(2).fit(y)
    expected = [residuals(y, size, 2)[: 500 // size].std() for size in model.windows_]
    assert_allclose(model.fluctuations_, expected)
    assert_allclose(np.polyfit(np.log(model.windows_), np.log(expected), 1)[0], model.hurst_)


def test_a_binomial_cascade_has_its_closed_form():
    """The formula is that of Kantelhardt and others (2002)."""
    q = np.array([-4, -2, 1e-6, 2, 4])
    expected = (1 - np.log2(0.75**q + 0.25**q)) / q
    assert_allclose(multifractal_fluctuation(CASCADE).hurst, expected, atol=0.1)


def test_the_spectrum_is_the_legendre_transform():
    q = np.add.outer([-3, 0, 2], [-1e-3, 0, 1e-3])
    found = multifractal_fluctuation(CASCADE, q.ravel())
    tau = q * found.hurst.to_numpy().reshape(3, 3) - 1
    alpha = (tau[:, 2] - tau[:, 0]) / 2e-3
    assert_allclose(found.spectrum.iloc[1::3].T, [alpha, q[:, 1] * alpha - tau[:, 1]], atol=1e-5)


def test_a_cascade_of_variances_is_multifractal_and_the_bare_one_is_a_transform():
    assert multifractality(noise(8_192) * np.sqrt(CASCADE), n_boot=39).pvalue == 0.025
    assert multifractality(CASCADE, n_boot=39).pvalue > 0.05


def test_a_transform_of_a_linear_series_is_seldom_rejected():
    series = np.exp(simulate(512, 0.2, size=60, random_state=0))
    assert sum(multifractality(y, n_boot=19).pvalue <= 0.05 for y in series) <= 8


@pytest.mark.parametrize("n", [1_000, 1_001])
def test_a_surrogate_keeps_the_values_and_the_correlation_of_the_ranks(n):
    y = np.exp(simulate(n, 0, ar=[0.7], random_state=0))
    for drawn in surrogates(y, 3, np.random.default_rng(0)):
        assert (np.sort(drawn) == np.sort(y)).all()
        own, theirs = (stats.spearmanr(x[1:], x[:-1]).statistic for x in (y, drawn))
        assert own == pytest.approx(theirs, abs=0.03)
        assert abs(stats.spearmanr(y, drawn).statistic) < 0.25


def test_a_flat_stretch_is_named_and_each_remedy_works():
    y = pd.Series(noise(1_000), pd.date_range("2020-01-01", periods=1_000))
    y["2020-03-01":"2020-04-09"] = 0.3
    for work in (multifractal_fluctuation, multifractality):
        with pytest.raises(ValueError, match=r"flat from 2020-03-01 to 2020-04-09.*longer than 41"):
            work(y)
    for arguments in ({"windows": [42, 80, 160]}, {"q": [1, 2]}):
        assert np.isfinite(multifractal_fluctuation(y, **arguments).spectrum).all(axis=None)


def test_labelled_series_are_paired_by_label():
    x, y = (
        pd.Series(each, range(1700, 2000)) for each in simulate(300, 0.2, size=2, random_state=0)
    )
    expected = detrended_cross_correlation(x.to_numpy()[20:280], y.to_numpy()[20:280])
    assert_allclose(detrended_cross_correlation(x.iloc[20:], y.iloc[:280][::-1]), expected)
    assert_allclose(detrended_cross_correlation(x, 5 - 1e100 * x), -1)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda y: multifractal_fluctuation(y[:100]), "too short.*need 128"),
        (lambda y: multifractal_fluctuation(y, windows=[16, 32, 32]), "at least 3"),
        (lambda y: multifractal_fluctuation(y, windows=[2, 16, 32]), "each of windows"),
        (lambda y: multifractal_fluctuation(y, windows=[16, 32, 301]), "each of windows"),
        (lambda y: multifractal_fluctuation(y, []), "q is empty"),
        (lambda y: multifractal_fluctuation(np.where(y > 2, np.nan, y)), "cannot handle gaps"),
        (lambda y: multifractality(y, 2), "two values of q"),
        (lambda y: detrended_cross_correlation(y, y[1:]), "300 values and y has 299"),
        (lambda y: detrended_cross_correlation(np.where(y > 2, np.nan, y), y), "gaps"),
        (lambda y: detrended_cross_correlation(y, np.arange(300), order=2), "Nothing is left"),
        (
            lambda y: detrended_cross_correlation(
                *(pd.Series(y, range(k, k + 300)) for k in (1, 999))
            ),
            "no label in common",
        ),
    ],
)
def test_bad_input(work, message):
    with pytest.raises(ValueError, match=message):
        work(noise(300))


def test_the_picture_has_the_curves_the_exponents_and_the_spectrum():
    result = multifractal_fluctuation(CASCADE)
    curves, exponents, spectrum = plot_multifractal(result)
    assert_allclose([line.get_ydata() for line in curves.lines], result.fluctuations.T)
    assert_allclose(exponents.lines[0].get_xydata(), result.hurst.reset_index())
    assert_allclose(spectrum.lines[0].get_xydata(), result.spectrum)
    pyplot.close("all")


def test_a_q_that_is_zero_but_for_rounding_is_zero():
    y, grid = simulate(2_000, 0.3, random_state=0), np.arange(-0.6, 0.61, 0.2)
    assert 0 < abs(grid[3]) < 1e-15
    found = multifractal_fluctuation(y, grid)
    assert found.hurst[0] == pytest.approx(multifractal_fluctuation(y, 0).hurst[0], abs=1e-12)
    assert_allclose(found.hurst, multifractal_fluctuation(y, np.arange(-3, 4) / 5).hurst)


def test_an_index_from_zero_is_paired_by_label_unless_the_other_has_dates():
    x = pd.Series(noise(300))
    assert_allclose(detrended_cross_correlation(x[:250], x[50:]), 1)
    assert_allclose(detrended_cross_correlation(x, x[1:]), 1)
    assert_allclose(
        detrended_cross_correlation(x, x.set_axis(pd.date_range("2020", periods=300))), 1
    )


@pytest.mark.parametrize(("order", "slope"), [(1, 0.0), (2, 0.1)])
def test_the_longest_flat_stretch_is_named_so_that_its_remedy_works(order, slope):
    y = noise(1_000)
    y[100:135], y[501:561] = 1 + slope * np.arange(35), 2 + slope * np.arange(60)
    with pytest.raises(ValueError, match=r"from 501 to 560.*longer than 61"):
        multifractal_fluctuation(y, order=order)
    windows = np.floor(np.geomspace(62, 250, 9))
    assert np.isfinite(multifractal_fluctuation(y, windows=windows, order=order).width)


def test_the_tools_for_many_series_say_that_they_take_no_analysis_by_scale():
    with pytest.raises(TypeError, match="that estimates d"):
        fit_rolling(multifractal_fluctuation, noise(600), 300)
    with pytest.raises(ValueError, match="call it for each column"):
        multifractal_fluctuation(noise(600).reshape(-1, 2))


def test_stretches_of_one_count_that_do_not_meet_are_not_paired():
    x = pd.Series(noise(500))
    with pytest.raises(ValueError, match="no label in common"):
        detrended_cross_correlation(x[:200], x[300:])
    with pytest.raises(ValueError, match="too short: it has 1"):
        detrended_cross_correlation(x[:200], x[199:])

import numpy as np
import pytest
from statsmodels.api import OLS

from skfima import RescaledRange, memory, simulate
from skfima._inference.semiparametric.rescaled import _quasi_likelihood_slope
from skfima.exceptions import ShortSeriesWarning, ValidRangeWarning


def mean_hurst(series, **arguments):
    return np.mean([memory.rescaled_range(y, **arguments).hurst for y in series])


def test_least_squares_by_the_definition():
    y, sizes = simulate(64, 0.2, random_state=0), [8, 16, 32, 64]
    ratios = [np.ptp(np.cumsum(y[:m] - y[:m].mean())) / y[:m].std() for m in sizes]
    slope = np.polyfit(np.log(sizes), np.log(ratios), 1)[0]
    assert memory.rescaled_range(y, "ls").hurst == pytest.approx(slope)
    with pytest.warns(ShortSeriesWarning, match="least squares"):
        assert memory.rescaled_range(y).hurst == pytest.approx(slope)


@pytest.mark.parametrize("sizes", [[4, 8, 16, 32, 64], [16, 32, 64]])
def test_the_windows_double_from_min_window(sizes):
    y = simulate(64, 0.2, random_state=0)
    ratios = [np.ptp(np.cumsum(y[:m] - y[:m].mean())) / y[:m].std() for m in sizes]
    slope = np.polyfit(np.log(sizes), np.log(ratios), 1)[0]
    assert memory.rescaled_range(y, "ls", min_window=sizes[0]).hurst == pytest.approx(slope)


def quasi_score_root(y, n_lags, variance):
    """H from Biondini and Lin's estimating equations, for windows of 8, 16, ... 8,192."""
    sizes = 2 ** np.arange(3, 14)
    x = np.log([np.ptp(np.cumsum(y[:m] - y[:m].mean())) / y[:m].std() for m in sizes])
    gradients = np.array([[1, np.log(m)] for m in sizes])  # of C + H log m
    f = OLS(x, gradients).fit().fittedvalues
    kept = range(n_lags, len(x))
    predictors = [[1, np.log(sizes[n]) ** 2, *x[n - n_lags : n] ** 2] for n in kept]
    g = OLS(x[kept] ** 2, predictors).fit().fittedvalues
    weighted = gradients[kept].T / variance(g - f[kept] ** 2, np.mean((x - f) ** 2))
    return np.linalg.solve(weighted @ gradients[kept], weighted @ x[kept])[1]


@pytest.mark.parametrize("n_lags", [0, 1, 2, 3])
def test_quasi_likelihood_by_the_definition(n_lags):
    series = simulate(8_192, 0.3, ar=[0.2, 0.6], size=10, random_state=0)
    ours = [memory.rescaled_range(y, n_lags=n_lags).hurst for y in series]

    def roots(variance):
        return [quasi_score_root(y, n_lags, variance) for y in series]

    assert ours == pytest.approx(roots(lambda gap, mse: np.abs(gap)), abs=1e-8)
    # These series tell the weights from no weights, and from floored ones.
    assert ours != pytest.approx(roots(lambda gap, mse: 1), abs=0.005)
    assert ours != pytest.approx(roots(np.maximum), abs=0.005)
    assert ours != pytest.approx(roots(lambda gap, mse: np.maximum(np.abs(gap), mse)), abs=1e-4)


@pytest.mark.parametrize("slope", [0, 0.5, 1])
def test_quasi_likelihood_of_points_on_a_line(slope):
    log_size = np.arange(1.0, 12)
    assert _quasi_likelihood_slope(log_size, slope * log_size, 3) == pytest.approx(slope)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ar", "d", "published", "aql"),
    [([0.8], 0.22, [0.803, 0.778, 0.750], None), ([0.2, 0.6], 0.3, [0.872, 0.863, 0.848], 0.818)],
)
def test_biondini_and_lin(ar, d, published, aql):
    series = simulate(8_192, d, ar=ar, size=600, random_state=0)
    settings = [("ls", 4), ("ls", 8), ("ls", 16), ("aql", 8)]
    found = np.column_stack(
        [
            memory.rescaled_range(series, method, min_window=window, axis=1, check=False).hurst
            for method, window in settings
        ]
    )
    assert found[:, :3].mean(axis=0) == pytest.approx(published, abs=0.02)
    estimates = found[:, 3]
    assert np.std(estimates) < 0.11
    assert aql is None or np.mean(estimates) == pytest.approx(aql, abs=0.035)


def test_blocks_by_the_definition():
    def mean_ratio(blocks):
        deviations = blocks - blocks.mean(axis=1, keepdims=True)
        return np.mean(np.ptp(deviations.cumsum(axis=1), axis=1) / blocks.std(axis=1))

    # The mean for white noise is simulated, to about 0.1%, in place of Anis and Lloyd's formula.
    y, sizes, rng = simulate(64, 0.2, random_state=0), [8, 16, 32, 64], np.random.default_rng(0)
    excess = [
        mean_ratio(y.reshape(-1, m)) / mean_ratio(rng.standard_normal((50_000, m))) for m in sizes
    ]
    expected = 0.5 + np.polyfit(np.log(sizes), np.log(excess), 1)[0]
    assert memory.rescaled_range(y, windows="blocks").hurst == pytest.approx(expected, abs=0.003)


def test_blocks_are_unbiased_on_white_noise_and_deterministic():
    series = simulate(1_000, size=100, random_state=0)
    assert mean_hurst(series, windows="blocks") == pytest.approx(0.5, abs=0.03)
    assert mean_hurst(series, windows="blocks") == mean_hurst(series, windows="blocks")


@pytest.mark.parametrize("windows", ["expanding", "blocks"])
def test_a_random_walk_warns(windows):
    with pytest.warns(ValidRangeWarning, match="non-stationary"):
        model = RescaledRange(windows=windows).fit(simulate(1_000, 1, random_state=0))
    assert np.isnan(model.stderr_["d"])


def test_a_flat_start_is_left_out():
    y = np.concatenate([np.zeros(20), simulate(1_000, random_state=0)])
    assert 0.3 < memory.rescaled_range(y, "ls").hurst < 0.8

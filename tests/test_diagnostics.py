import numpy as np
import pyelw
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf, acovf

from skfima import ARFIMA, simulate
from skfima.diagnostics import _qu_null, ljung_box, modified_rescaled_range, spurious_memory


def test_ljung_box_is_statsmodels():
    model = ARFIMA(1).fit(simulate(300, 1.2, ma=[0.7], random_state=0))
    expected = acorr_ljungbox(model.std_resid_[~np.isnan(model.std_resid_)], [10], model_df=2)
    assert ljung_box(model, 10) == pytest.approx(tuple(expected.iloc[0]))
    with pytest.raises(ValueError, match="2 fitted"):
        ljung_box(model, 2)


@pytest.mark.parametrize(("n", "lags"), [(60, 12), (300, 20)])
def test_the_default_ljung_box_is_the_one_in_the_summary(n, lags):
    model = ARFIMA(1, d_max=0.5).fit(simulate(n, 0.2, ma=[0.7], random_state=0))
    statistic, pvalue = acorr_ljungbox(model.std_resid_, [lags], model_df=2).iloc[0]
    assert ljung_box(model) == pytest.approx((statistic, pvalue))
    assert f"Q({lags}) = {statistic:.2f}, p = {pvalue:.3f}" in str(model.summary())


def test_ljung_box_counts_the_pairs_that_gaps_leave():
    y = simulate(200, 0.3, random_state=0)
    y[2::3] = np.nan
    model = ARFIMA(d_max=0.5).fit(y)
    e = model.std_resid_ - np.nanmean(model.std_resid_)
    products, n = [e[lag:] * e[:-lag] for lag in range(1, 7)], np.isfinite(e).sum()
    terms = [(np.nansum(x) / np.nansum(e**2)) ** 2 / np.isfinite(x).sum() for x in products]
    assert ljung_box(model, 6).statistic == pytest.approx(n * (n + 2) * sum(terms))


@pytest.mark.parametrize("ar", [-0.5, 0.3, 0.8])
def test_los_default_lags_are_andrews(ar):
    y = simulate(500, ar=[ar], random_state=0)
    rho = acf(y, nlags=1)[1]
    # Andrews's form for Bartlett's kernel, which Lo rewrites.
    alpha = 4 * rho**2 / ((1 - rho) ** 2 * (1 + rho) ** 2)
    lags = int(1.1447 * (alpha * 500) ** (1 / 3))
    assert modified_rescaled_range(y) == modified_rescaled_range(y, lags)


def test_lo_by_the_definition():
    y = simulate(200, 0.3, random_state=0)
    gamma = acovf(y, nlag=3)
    variance = gamma[0] + 2 * gamma[1:] @ [0.75, 0.5, 0.25]
    expected = np.ptp(np.cumsum(y - y.mean())) / np.sqrt(200 * variance)
    assert modified_rescaled_range(y, 3).statistic == pytest.approx(expected)


def test_lo_rejects_outside_his_published_interval():
    results = [
        modified_rescaled_range(y)
        for d in (-0.2, 0.2)
        for y in simulate(500, d, size=50, random_state=0)
    ]
    outside = [not 0.809 < result.statistic < 1.862 for result in results]
    assert [result.pvalue < 0.05 for result in results] == outside
    assert 20 < sum(outside) < 100


@pytest.mark.parametrize(("trim", "published"), [(0.02, [1.118, 1.252]), (0.05, [1.022, 1.155])])
def test_qu_null_is_near_his_asymptotic_critical_values(trim, published):
    assert np.quantile(_qu_null(1_000, trim), [0.9, 0.95]) == pytest.approx(published, abs=0.05)


@pytest.mark.parametrize(("n", "trim"), [(499, 0.05), (500, 0.02)])
def test_qu_by_the_definition(n, trim):
    y, m = simulate(n, 0.3, random_state=0), int(n**0.7)
    j = np.arange(1, m + 1)
    d = pyelw.LW().fit(y, m=m).d_hat_
    flattened, nu = abs(np.fft.fft(y)[j]) ** 2 * j ** (2 * d), np.log(j) - np.log(j).mean()
    terms = nu * (flattened / flattened.mean() - 1) / np.linalg.norm(nu)
    expected = max(abs(terms[:k].sum()) for k in range(int(trim * m), m + 1))
    assert spurious_memory(y).statistic == pytest.approx(expected, abs=1e-3)
    assert spurious_memory(y) == spurious_memory(y, trim=trim)


def test_qu_tells_level_shifts_from_long_memory():
    rng = np.random.default_rng(0)
    shifts = np.cumsum(rng.standard_normal((40, 2_000)) * (rng.random((40, 2_000)) < 0.005), axis=1)
    spurious, true = (
        shifts + rng.standard_normal((40, 2_000)),
        simulate(2_000, 0.4, size=40, random_state=rng),
    )
    assert sum(spurious_memory(y).pvalue < 0.05 for y in spurious) > 20
    assert sum(spurious_memory(y).pvalue < 0.05 for y in true) <= 6

"""The level and the power of the integrated test of a trend, beside other tests.

The argument is the number of series in a cell with d alone. Gaps and regressors get a third as
many, and ARMA terms a tenth. The last table needs statsmodels and pymannkendall. A series whose
differences remove its trend counts as not rejected.
"""

import numpy as np
import pandas as pd
import pymannkendall
import statsmodels.api as sm
from scipy.special import ndtr

from examples.support import markdown, rate, replications, run
from skfima import ARFIMA, fit_many, simulate

COUNT = replications(3_000)


def pvalues(model, series):
    table = fit_many(model, series.T, test="trend", check=False)
    wald = 2 * ndtr(-(table["trend"] / table["trend_stderr"]).abs())
    return table["trend_pvalue"], wald


def plain(n, d):
    ours, wald = pvalues(
        ARFIMA(trend="ct"),
        simulate(n, d, size=COUNT, random_state=np.random.default_rng([n, round(10 * d)])),
    )
    rates = {"At 5%": ours < 0.05, "At 1%": ours < 0.01, "Wald's at 5%": wald < 0.05}
    return {"n": n, "d": f"{d:g}"} | {name: rate(x) for name, x in rates.items()}


def gaps(d, rng):
    series = simulate(100, d, size=COUNT // 3, random_state=rng)
    series[rng.random(series.shape).argsort(axis=1) < 20] = np.nan
    return pvalues(ARFIMA(trend="ct"), series)[0]


def regressor(d, rng):
    pairs = simulate(100, d, size=2 * (COUNT // 3), random_state=rng).reshape(-1, 2, 100)
    return np.array([ARFIMA().fit(x[:, None], y).test_coef("x0").pvalue for x, y in pairs])


def arma(side, value):
    def cell(d, rng):
        series = simulate(100, d, size=COUNT // 10, random_state=rng, **{side: [value]})
        return pvalues(ARFIMA(int(side == "ar"), int(side == "ma"), trend="ct"), series)[0]

    return cell


SETTINGS = {
    "20% missing": (gaps, (0, 0.4, 1)),
    "A regressor with the same d": (regressor, (0, 0.4, 1, 1.5, 2)),
    **{f"AR {value}": (arma("ar", value), (0, 0.4, 1)) for value in (0, 0.3, 0.5, 0.8)},
    **{f"MA {value}": (arma("ma", value), (0, 0.4, 1)) for value in (-0.8, -0.5, 0.5)},
}


def harder(name, d):
    rng = np.random.default_rng([list(SETTINGS).index(name), round(10 * d)])
    return {"Setting": name, "d": f"d = {d:g}", "rate": rate(SETTINGS[name][0](d, rng) < 0.05)}


def of_peers(y):
    line = sm.OLS(y, sm.add_constant(np.arange(len(y))))
    lags = int(4 * (len(y) / 100) ** (2 / 9))  # the rule of Newey and West (1994)
    return {
        "Least squares": line.fit().pvalues[1],
        "Newey-West": line.fit(cov_type="HAC", cov_kwds={"maxlags": lags}).pvalues[1],
        "Mann-Kendall": pymannkendall.original_test(y).p,
        "Mann-Kendall, Hamed and Rao": pymannkendall.hamed_rao_modification_test(y).p,
        "Mann-Kendall, pre-whitened": pymannkendall.pre_whitening_modification_test(y).p,
    }


def beside_peers(d, errors):
    """The rates at n = 100, for a slope of this many standard errors with d known."""
    series = simulate(100, d, size=COUNT // 3, random_state=round(10 * d))
    known = ARFIMA(d=d, trend="ct").fit(series[0])
    series += errors * known.stderr_["trend"] / known.sigma2_**0.5 * np.arange(100)
    with np.errstate(invalid="ignore"):
        table = pd.DataFrame(map(of_peers, series))
    table["skfima, integrated"], table["skfima, Wald"] = pvalues(ARFIMA(trend="ct"), series)
    return (table < 0.05).apply(rate).rename(f"d = {d:g}, {'trend' if errors else 'none'}")


if __name__ == "__main__":
    cells = [(n, d) for n in (50, 100, 300) for d in (0, 0.2, 0.4, 0.7, 1)]
    print(markdown(pd.DataFrame(run(plain, cells))), end="\n\n", flush=True)
    cells = [(d, errors) for errors in (0, 4) for d in (0, 0.3, 0.7)]
    table = pd.concat(run(beside_peers, cells), axis=1)
    print(markdown(table.reset_index(names="Test")), end="\n\n", flush=True)
    table = pd.DataFrame(run(harder, [(name, d) for name, (_, ds) in SETTINGS.items() for d in ds]))
    table = table.pivot(index="Setting", columns="d", values="rate").loc[list(SETTINGS)]
    print(markdown(table.reset_index()))

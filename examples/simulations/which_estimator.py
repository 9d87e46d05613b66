"""Every estimator of d on the same simulated series of 1,000 values."""

import time
from itertools import product

import pandas as pd

import skfima
from examples.support import accuracy, error_of, gather, markdown, replications

ESTIMATORS = [
    skfima.ARFIMA(),
    skfima.Whittle(),
    skfima.Whittle(d_max=2.5),
    skfima.LocalWhittle(),
    skfima.ExactLocalWhittle(),
    skfima.GPH(),
    skfima.GPH(bandwidth=0.65),
    skfima.SmoothedPeriodogram(),
    skfima.TrimmedLogPeriodogram(),
    skfima.AveragedPeriodogram(),
    skfima.RescaledRange(),
    skfima.RescaledRange(method="ls"),
    skfima.RescaledRange(windows="blocks"),
]
CASES = [(0.2, 0.0), (0.2, 0.5), (0.9, 0.0), (1.3, 0.0), (2.2, 0.0)]


def one_series(case, seed):
    d, ar = case
    y, rows = skfima.simulate(1_000, d, ar=[ar], random_state=seed), []
    for model in ESTIMATORS:
        start = time.perf_counter()
        row = error_of(model.fit(y), d)
        milliseconds = 1e3 * (time.perf_counter() - start)
        label = f"d = {d}" + f", ar = {ar}" * bool(ar)
        rows.append(row | {"Estimator": f"`{model!r}`", "case": label, "ms": milliseconds})
    return rows


def cell(fits):
    bias, rmse, coverage = accuracy(fits)
    return f"{bias:+.3f} / {rmse:.3f} / " + ("-" if pd.isna(coverage) else f"{coverage:.0%}")


if __name__ == "__main__":
    fits = gather(one_series, product(CASES, range(replications(500))))
    table = fits.groupby(["Estimator", "case"], sort=False).apply(cell).unstack(sort=False)
    table["ms"] = fits.groupby("Estimator")["ms"].median()
    print("Bias / RMSE / coverage of the 95% interval, and the median time of a fit\n")
    print(markdown(table.reset_index(), 1))

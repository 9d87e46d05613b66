"""Whole fits, with standard errors, beside their peers: in one run, on one thread.

The peers are R's fracdiff (Debian's r-cran-fracdiff), statsmodels and pyelw. Each time is the
mean over several series of the best of several runs.
"""

import itertools
import shutil
import subprocess
import tempfile
import timeit
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pyelw
from scipy import fft
from statsmodels.tsa.arima.model import ARIMA
from threadpoolctl import threadpool_limits

from examples.support import has_data, load_series, markdown
from skfima import ARFIMA, ARTFIMA, AutoARFIMA, memory, simulate
from skfima._estimators.base import method_of
from skfima._likelihood.data import RegressionData
from skfima._likelihood.exact import regress

R_SCRIPT = """
library(fracdiff)
arguments <- commandArgs(TRUE)
order <- as.integer(arguments[2])
once <- function(y) system.time(for (i in 1:10) fracdiff(y, nar = order, nma = order))[[3]] / 10
series <- as.matrix(read.table(arguments[1]))
cat(mean(apply(series, 2, function(y) min(replicate(3, suppressWarnings(once(y)))))))
"""


def seconds(work, series, repeat=5):
    return np.mean([min(timeit.repeat(partial(work, y), number=1, repeat=repeat)) for y in series])


def fracdiff_seconds(series, order):
    if not shutil.which("Rscript"):
        return np.nan
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/y", series.T)
        with open(f"{folder}/time.R", "w") as file:
            file.write(R_SCRIPT)
        command = ["Rscript", file.name, f"{folder}/y", str(order)]
        return float(subprocess.run(command, capture_output=True, text=True).stdout or "nan")


def fit_seconds(model, series, repeat=5):
    return seconds(lambda y: model.fit(y).stderr_, series, repeat)


def arima_loop(y):
    for order in itertools.product(range(3), repeat=3):
        ARIMA(y, order=order).fit()


def evaluation_cost(model, series):
    """Evaluations of the likelihood per fit, and one as a multiple of a real FFT of length 2n."""
    counts = []
    for y in series:
        data = RegressionData.of(y)
        estimate = method_of(model).estimate(data)
        counts.append(data.n_evaluations)
    one = seconds(partial(regress, data.differenced(0)), [estimate.process], 50)
    return np.mean(counts), one / seconds(fft.rfft, [np.tile(y, 2)], 200)


def main():
    draw = partial(simulate, size=10, random_state=0)
    plain, short = draw(10_000, 0.3), draw(1_000, 0.3, ar=[0.5], ma=[0.3])
    arma, tempered = draw(10_000, 0.3, ar=[0.5], ma=[0.3]), draw(10_000, 0.8, tempering=0.02)
    long = draw(100_000, 0.8)[:3]
    gappy = np.where(np.random.default_rng(0).random(plain.shape) < 0.1, np.nan, plain)
    simple, mixed = ARFIMA(d_max=0.5), ARFIMA(1, 1, d_max=0.5)
    ours, fracdiff = fit_seconds(simple, plain), fracdiff_seconds(plain, 0)

    rows = [
        ("ARFIMA(0,d,0), n = 10,000", ours, "R fracdiff (0,d,0)", fracdiff, 2),
        (
            "ARFIMA(1,d,1), n = 10,000",
            fit_seconds(mixed, arma),
            "R fracdiff (1,d,1)",
            fracdiff_seconds(arma, 1),
            10,
        ),
        (
            "ARTFIMA, n = 10,000",
            fit_seconds(ARTFIMA(), tempered),
            "R fracdiff (0,d,0)",
            fracdiff,
            10,
        ),
        (
            "ARFIMA(1,d,1), n = 1,000",
            fit_seconds(mixed, short),
            "statsmodels ARIMA(1,0,1)",
            seconds(lambda y: ARIMA(y, order=(1, 0, 1)).fit().bse, short),
            1,
        ),
        (
            "Exact local Whittle, n = 100,000",
            seconds(memory.exact_local_whittle, long, 2),
            "pyelw TwoStepELW",
            seconds(lambda y: pyelw.TwoStepELW().fit(y), long, 2),
            1 / 3,
        ),
        (
            "ARFIMA(0,d,0), n = 10,000, 10% missing",
            fit_seconds(simple, gappy[:3], 2),
            "none missing",
            ours,
            100,
        ),
    ]
    if has_data():
        rings = [load_series("eagle_tree_rings").to_numpy(dtype=float)]
        search = fit_seconds(AutoARFIMA(families=("arima", "arfima", "artfima")), rings, 2)
        loop = seconds(arima_loop, rings, 2)
        rows.append(
            ("AutoARFIMA, 45 models, tree rings", search, "27 statsmodels ARIMA fits", loop, 1)
        )
    table = [(work, 1e3 * a, peer, 1e3 * b, a / b, float(aim)) for work, a, peer, b, aim in rows]
    print(
        markdown(
            pd.DataFrame(table, columns=["Work", "ms", "Peer", "Peer's ms", "Ratio", "Aim"]), 2
        )
    )

    costs = [
        (name, *evaluation_cost(model, series))
        for name, model, series in [
            ("ARFIMA(0,d,0)", simple, plain),
            ("ARFIMA(1,d,1)", mixed, arma),
            ("ARTFIMA", ARTFIMA(), tempered),
        ]
    ]
    columns = ["Model, n = 10,000", "Evaluations per fit", "FFTs of length 2n per evaluation"]
    print("\n" + markdown(pd.DataFrame(costs, columns=columns), 1))


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(record=True):
        main()

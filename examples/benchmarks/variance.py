"""The time of a joint fit beside arch's GARCH, and what choosing a variance adds to a posterior.

Each time is processor time on one thread: the mean over five series of the best of three runs.
"""

import warnings

import numpy as np
import pandas as pd
from arch import arch_model
from threadpoolctl import threadpool_limits

from examples.benchmarks.speed import ours, timed
from examples.simulations import noises
from examples.simulations.variance import garch_t
from examples.support import markdown
from skfima import ARFIMA, BayesianARFIMA


def series(noise, n, d=0.0):
    return [noises.driven_by(noise, n, d, np.random.default_rng(seed)) for seed in range(5)]


def rows():
    joint = ours(ARFIMA(variance="garch", dist="t"))
    peer = timed(lambda y: arch_model(y, dist="t").fit(disp="off"))
    for name, data in (("d = 0.3", series(garch_t, 5_000, 0.3)), ("S&P 500", [noises.sp500()])):
        yield f"GARCH-t with d free, {name}, over arch's without d", joint(data), peer(data)
    lengths = (joint(series(garch_t, n, 0.3)) for n in (50_000, 5_000))
    yield "The same at n = 50,000, over n = 5,000", *lengths
    for n in (200, 1_000):
        index = pd.period_range("1900", periods=n, freq="M")
        bare = series(noises.plain, n)
        for name, data in (("array", bare), ("monthly", [pd.Series(y, index) for y in bare])):
            both = BayesianARFIMA(), BayesianARFIMA(variance=None, dist="normal")
            yield f"BayesianARFIMA, n = {n}, {name}, over no choice", *(ours(m)(data) for m in both)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        table = pd.DataFrame(rows(), columns=["work", "seconds", "other's seconds"])
    print(markdown(table.assign(ratio=table["seconds"] / table["other's seconds"])))

"""The level of the test of multifractality, and the accuracy of the automatic bandwidth.

The argument is the number of series for each level. Each bandwidth gets five times as many.
"""

import numpy as np
import pandas as pd
from scipy import stats

from examples.support import accuracy, markdown, rate, replications, run
from skfima import memory, simulate, simulate_fgn
from skfima.diagnostics import multifractality

COUNT = replications(200)


def fgn(n, rng):
    return simulate_fgn(n, 0.7, random_state=rng)


NULLS = {
    "fGn, H = 0.7": fgn,
    "The same, mapped by rank to t(3)": lambda n, rng: stats.t.ppf(
        stats.rankdata(fgn(n, rng)) / (n + 1), 3
    ),
    "AR(1) at 0.7": lambda n, rng: simulate(n, 0, ar=[0.7], random_state=rng),
}


def level(name, n):
    rng = np.random.default_rng([list(NULLS).index(name), n])
    tests = (
        multifractality(NULLS[name](n, rng), n_boot=19, random_state=rng) for _ in range(COUNT)
    )
    return {"Series": name, "n": f"n = {n:,}", "rate": rate(t.pvalue <= 0.05 for t in tests)}


def bandwidths(function, arguments):
    row = {"Estimate": function.__name__, "Bandwidth": arguments.get("bandwidth", "default")}
    for ar in (0, 0.4, 0.8):
        series = simulate(1_000, 0.2, ar=[ar], size=5 * COUNT, random_state=0)
        found = function(series, axis=1, check=False, **arguments)
        figures = accuracy(pd.DataFrame({"error": found.d - 0.2, "stderr": found.stderr}))
        row[f"AR {ar}"] = f"{figures['RMSE']:.3f} / {figures['coverage']:.0%}"
    return row


if __name__ == "__main__":
    functions = memory.gph, memory.local_whittle, memory.exact_local_whittle
    cells = [(f, arguments) for f in functions for arguments in ({}, {"bandwidth": "auto"})]
    print(markdown(pd.DataFrame(run(bandwidths, cells))), end="\n\n", flush=True)
    table = pd.DataFrame(run(level, [(name, n) for name in NULLS for n in (1_000, 8_000)]))
    print(markdown(table.pivot(index="Series", columns="n", values="rate").reset_index()))

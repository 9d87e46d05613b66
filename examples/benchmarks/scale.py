"""Time and peak memory on very long series, each in a fresh process on one thread (Unix only).

The peak is that of the whole process: Python, the imports and the series included.
"""

import multiprocessing
import resource
import sys
import tempfile
import timeit
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from examples.support import markdown
from skfima import ARFIMA, ARTFIMA, simulate


def exact(y):
    model = ARFIMA().fit(y)
    model.forecast_interval(100)
    return model.d_


def with_gaps(y):
    y = np.where(np.random.default_rng(0).random(len(y)) < 0.1, np.nan, y)
    return ARFIMA(d_max=1.5).fit(y).params_["d"]


def whittle(y):
    return ARTFIMA(method="whittle").fit(y).params_["d"]


def write(path, n, tempering):
    np.save(path, simulate(n, 0.8, tempering=tempering, random_state=0))


def measure(work, path, repeat):
    y, found = np.load(path), []
    with threadpool_limits(1):
        seconds = min(timeit.repeat(lambda: found.append(work(y)), number=1, repeat=repeat))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return found[0], seconds, peak / 2 ** (30 if sys.platform == "darwin" else 20)


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    rows = []
    for name, work, n, tempering, repeat in [
        ("`ARFIMA()`, and 100 forecast intervals", exact, 100_000, 0.0, 3),
        ("`ARFIMA()`, and 100 forecast intervals", exact, 1_000_000, 0.0, 3),
        ("`ARFIMA(d_max=1.5)`, with 10% missing", with_gaps, 100_000, 0.0, 1),
        ('`ARTFIMA(method="whittle")`', whittle, 18_000_000, 0.02, 1),
    ]:
        with tempfile.NamedTemporaryFile(suffix=".npy") as file:
            apart(write, file.name, n, tempering)
            rows.append((name, f"{n:,}", *apart(measure, work, file.name, repeat)))
    table = pd.DataFrame(rows, columns=["Work", "n", "d (true 0.8)", "Seconds", "Peak GiB"])
    print(markdown(table, 2))
    ratio = table["Seconds"][1] / table["Seconds"][0]
    print(f"\nTen times the length takes {ratio:.1f} times as long.")


if __name__ == "__main__":
    main()

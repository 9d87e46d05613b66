"""The time and the memory of a brain scan's voxels, and of a climate model's grid.

The voxels are 100,000 series of 300 values. The grid has 16,100 cells of 10,585 days, each with a
trend and a yearly cycle. d is spread evenly from 0 to 0.45. Each row runs in a process of its own,
on one thread, and its memory is the peak beyond what the data and the imports took. Words on the
command line choose the rows whose names hold them.
"""

import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from examples.support import markdown
from skfima import ARFIMA, LocalWhittle, fit_many, memory, simulate

YEARLY = {"trend": "ct", "seasons": {365: 1}}
WORK = {
    ("voxels", "`local_whittle`"): lambda y, check: memory.local_whittle(y, axis=0, check=check),
    ("voxels", "`ARFIMA`"): lambda y, check: fit_many(ARFIMA(), y, check=check),
    ("grid", "`LocalWhittle`"): lambda y, check: fit_many(LocalWhittle(**YEARLY), y, check=check),
    ("grid", "`ARFIMA`"): lambda y, check: fit_many(ARFIMA(**YEARLY), y, check=check),
}


def draw(name):
    n, count = (300, 100_000) if name == "voxels" else (10_585, 16_100)
    days, rng, y = np.arange(n), np.random.default_rng(0), np.empty((n, count))
    mean = (name == "grid") * (days / n + 5 * np.sin(2 * np.pi * days / 365))
    for start in range(0, count, 100):
        noise = simulate(n, 0.45 * start / count, size=100, random_state=rng)
        y[:, start : start + 100] = (mean + noise).T
    return y


def peak_gib():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(key, check):
    warnings.simplefilter("ignore")
    y = draw(key[0])
    before, start = peak_gib(), time.process_time()
    with threadpool_limits(1):
        WORK[key](y, check)
    return (*key, check, time.process_time() - start, peak_gib() - before)


if __name__ == "__main__":
    rows = []
    for key in WORK:
        for check in (False, True):
            if all(word in f"{key} {check}" for word in sys.argv[1:]):
                with ProcessPoolExecutor(1) as pool:
                    rows.append(pool.submit(measure, key, check).result())
    columns = ["Data", "Work", "check", "Seconds", "GiB beyond the data"]
    print(markdown(pd.DataFrame(rows, columns=columns), 2))

"""Many series in one call, beside peers that are called in a loop: in one run, on one thread.

The peers are R's fracdiff and three packages that are no part of the test extra:
``pip install tsecon antropy whittlehurst``. The series are ARFIMA(0,d,0), with d spread evenly from
0 to 0.45. Each time is the least processor time of three runs. Words on the command line choose
the rows whose names hold them.
"""

import sys
import time
import timeit
import warnings
from functools import partial

import antropy
import numpy as np
import pandas as pd
import tsecon
import whittlehurst
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from examples.benchmarks.speed import in_r
from examples.support import markdown
from skfima import ARFIMA, FractionalGaussianNoise, fit_many, fit_rolling, memory, simulate

COUNT = 2_000


def timed(work):
    """A function from rows of series to the seconds that the work takes for each."""

    def seconds(rows):
        timer = timeit.Timer(partial(work, rows), timer=time.process_time)
        return min(timer.repeat(3, 1)) / len(rows)

    return seconds


def looped(work, count=COUNT):
    return lambda rows: timed(lambda some: [work(y) for y in some])(rows[:: len(rows) // count])


def function(estimate, **arguments):
    return timed(partial(estimate, axis=1, check=False, **arguments))


def model(estimator, **arguments):
    return timed(partial(fit_many, estimator, axis=1, **arguments))


def rolling(estimator, as_batch):
    """The time of a window, in a series that has as many windows as there are rows."""

    def seconds(rows):
        n = rows.shape[1]
        y = simulate(n + len(rows) - 1, 0.3, random_state=1)
        if as_batch:
            return as_batch(np.array(sliding_window_view(y, n)))
        return timed(lambda _: fit_rolling(estimator, y, n))(rows)

    return seconds


def rust_local_whittle(y):
    return tsecon.long_memory_d(y, method="local_whittle", m=int(len(y) ** 0.65))


TSECON = "tsecon", looped(rust_local_whittle)
FRACDIFF = "R fracdiff", lambda rows: in_r("fracdiff(y)", 10)(rows[::50])
WORK = {
    "`local_whittle(n_diffs=0, check=False)`": (function(memory.local_whittle, n_diffs=0), *TSECON),
    "`local_whittle(check=False)`": (function(memory.local_whittle), *TSECON),
    "`detrended_fluctuation(check=False)`": (
        function(memory.detrended_fluctuation),
        "antropy",
        looped(antropy.detrended_fluctuation),
    ),
    "`whittle_fgn(check=False)`": (
        function(memory.whittle_fgn),
        "whittlehurst",
        looped(whittlehurst.whittle, 200),
    ),
    "`fit_many(ARFIMA(d_max=0.5), check=False)`": (
        model(ARFIMA(d_max=0.5), check=False),
        *FRACDIFF,
    ),
    "`fit_many(ARFIMA())`": (model(ARFIMA()), *FRACDIFF),
    "`fit_many(FractionalGaussianNoise(), check=False)`": (
        model(FractionalGaussianNoise(), check=False),
        *FRACDIFF,
    ),
    "`fit_rolling(local_whittle)`": (
        rolling(memory.local_whittle, None),
        "The windows as a batch",
        rolling(None, function(memory.local_whittle)),
    ),
    "`fit_rolling(ARFIMA())`": (
        rolling(ARFIMA(), None),
        "The windows as a batch",
        rolling(None, model(ARFIMA(), check=False)),
    ),
}


def draw(n):
    rng = np.random.default_rng(23)
    levels = np.linspace(0, 0.45, 100)
    return np.vstack([simulate(n, d, size=COUNT // len(levels), random_state=rng) for d in levels])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    table = []
    with threadpool_limits(1):
        for n in (256, 2_048):
            rows = draw(n)
            for name, (ours, peer, theirs) in WORK.items():
                if all(word in name for word in sys.argv[1:]):
                    mine, other = 1e6 * ours(rows), 1e6 * theirs(rows)
                    table.append(
                        (name, f"{n:,}", f"{mine:,.0f}", peer, f"{other:,.0f}", mine / other)
                    )
    columns = ["Work", "n", "µs a series", "Peer", "Peer's µs", "Ratio"]
    print(markdown(pd.DataFrame(table, columns=columns), 2))

"""Processor time of the exact fGn fit and of DFA, on one thread (Unix only).

The long fits each run in a fresh process, whose peak memory includes Python and the imports.
nolds is not a dependency of skfima. Install it in a folder of its own, with

    pip install --no-deps --target peers nolds==0.6.2 future "setuptools<80"

and put that folder on PYTHONPATH. Without it, the comparison of DFA is left out.
"""

import resource
import sys
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from examples.benchmarks.scale import apart
from examples.support import markdown
from skfima import ARFIMA, DetrendedFluctuation, FractionalGaussianNoise, simulate_fgn
from skfima.exceptions import SkfimaWarning

HURST = 0.7


def seconds(works, n, repeat):
    """The median for each work. They take turns, and a new series each round defeats any cache."""
    times = np.empty((repeat, len(works)))
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=SkfimaWarning):
        for seed in range(repeat):
            y = simulate_fgn(n, HURST, random_state=seed)
            for i, work in enumerate(works):
                start = time.process_time()
                work(y)
                times[seed, i] = time.process_time() - start
    return np.median(times, axis=0)


def long_fit(n, repeat):
    model = FractionalGaussianNoise()
    (taken,) = seconds([model.fit], n, repeat)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return model.hurst_, taken, peak / 2 ** (30 if sys.platform == "darwin" else 20)


def exact_fits():
    ours, arfima = seconds([FractionalGaussianNoise().fit, ARFIMA(d_max=0.5).fit], 10_000, 15)
    print(
        f"n = 10,000: fGn takes {1e3 * ours:.1f} ms and ARFIMA(d_max=0.5) {1e3 * arfima:.1f} ms, "
        f"a ratio of {ours / arfima:.2f}.\n"
    )
    sizes = [(10_000, 15), (100_000, 5), (1_000_000, 3)]
    rows = [(f"{n:,}", *apart(long_fit, n, repeat)) for n, repeat in sizes]
    table = pd.DataFrame(rows, columns=["n", f"Last H (true {HURST})", "Seconds", "Peak GiB"])
    table["Times the row above"] = table["Seconds"] / table["Seconds"].shift()
    print(markdown(table))


def fluctuations(n=100_000):
    try:
        with warnings.catch_warnings(action="ignore"):
            import nolds
    except ImportError as error:
        print(f"\nLeft out DFA: {error}. The top of this script says what to install.")
        return
    y = simulate_fgn(n, HURST, random_state=0)
    model = DetrendedFluctuation().fit(y)
    peer = partial(nolds.dfa, nvals=model.windows_, overlap=False, fit_exp="poly")
    difference = abs(model.hurst_ - peer(y))
    ours, theirs = seconds([model.fit, peer], n, 5)
    print(
        f"\nn = {n:,}: DetrendedFluctuation takes {1e3 * ours:.1f} ms and nolds.dfa "
        f"{1e3 * theirs:.0f} ms, a ratio of {ours / theirs:.3f}. They differ by {difference:.1e}."
    )


if __name__ == "__main__":
    exact_fits()
    fluctuations()

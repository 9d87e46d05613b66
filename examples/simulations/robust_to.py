"""Local Whittle with ``robust_to``: beside pyelw's LWLFC, and its bias and coverage.

The real series are read from the folder SKFIMA_DATA. The Nile minima are published in R's longmemo,
and the Campito tree rings in R's tsdl.
"""

import time
import timeit
from itertools import product

import numpy as np
import pandas as pd
from pyelw import LWLFC
from scipy.optimize import minimize_scalar

from examples.support import accuracy, gather, load_series, markdown, replications
from skfima import LocalWhittle, simulate
from skfima.memory import local_whittle

N = 8_192
SHIFTS, NOISE, BOTH = ("level_shifts",), ("noise",), ("level_shifts", "noise")
SETTINGS = [  # d, what is added to the series, and robust_to
    *[(d, SHIFTS, SHIFTS) for d in (0.0, 0.2, 0.4)],
    *[(d, NOISE, NOISE) for d in (0.2, 0.4)],
    *[(d, BOTH, BOTH) for d in (0.2, 0.4)],
    *[(0.4, (), robust_to) for robust_to in (SHIFTS, NOISE, BOTH)],
]


def contaminated(n, d, added, rng):
    """Shifts are standard normal, ten a series on average. The noise has variance 5."""
    y = simulate(n, d, random_state=rng)
    if "level_shifts" in added:
        y += np.cumsum(rng.standard_normal(n) * (rng.random(n) < 10 / n))
    if "noise" in added:
        y += 5**0.5 * rng.standard_normal(n)
    return y


def objective(y, m, d):
    """pyelw's objective at this d, minimised over the size of the shifts."""
    peer = LWLFC()
    data = peer.prepare_data(y, m)

    def at(log_size):
        return peer.objective([d, np.exp(log_size)], data)

    start = min(range(-30, 31), key=at)
    return minimize_scalar(at, bounds=(start - 1, start + 1)).fun


def beside_pyelw(y, bandwidth):
    ours = local_whittle(y, bandwidth, robust_to=SHIFTS)
    m = ours.bandwidth
    theirs = LWLFC().fit(y, m)
    excess = objective(y, m, ours.d) - theirs.objective_
    return {"m": m, "d": ours.d, "pyelw's d": theirs.d_hat_, "excess": excess}


def time_ratios(y, m):
    """Of processor time, the best of seven turns each."""
    works = [
        lambda: local_whittle(y, m, robust_to=SHIFTS),
        lambda: LocalWhittle(bandwidth=m, robust_to=SHIFTS).fit(y),
        lambda: LWLFC().fit(y, m),
    ]
    turns = [[timeit.timeit(w, timer=time.process_time, number=5) for w in works] for _ in range(7)]
    function, estimator, peer = np.min(turns, axis=0)
    return {"function's time": function / peer, "estimator's time": estimator / peer}


def real(name, bandwidth):
    y = load_series(name).to_numpy(float)
    row = {"series": name} | beside_pyelw(y, bandwidth)
    return [row | {"excess": f"{row['excess']:.1e}"} | time_ratios(y, row["m"])]


def shifted(n, d, bandwidth, seed):
    y = contaminated(n, d, SHIFTS, np.random.default_rng([seed, n, round(10 * d)]))
    excess = beside_pyelw(y, bandwidth)["excess"]
    return [{"n": n, "series": 1, "ours lower": excess < -1e-6, "ours higher": excess > 1e-6}]


def errors(setting, seed):
    d, added, robust_to = SETTINGS[setting]
    y = contaminated(N, d, added, np.random.default_rng([seed, setting]))
    fit = local_whittle(y, robust_to=robust_to)
    row = {"robust_to": " + ".join(robust_to), "added": " + ".join(added) or "nothing", "d": d}
    return [row | {"error": fit.d - d, "stderr": fit.stderr, "plain": local_whittle(y).d - d}]


def summarise(fits):
    more = {
        "error of bias": fits["error"].sem(),
        "plain bias": fits["plain"].mean(),
        "error of plain bias": fits["plain"].sem(),
        "median stderr": fits["stderr"].median(),
        "no stderr": fits["stderr"].isna().mean(),
    }
    return pd.concat([accuracy(fits), pd.Series(more)])


if __name__ == "__main__":
    count = replications(500)
    fits = gather(errors, product(range(len(SETTINGS)), range(count)))
    table = fits.groupby(["robust_to", "added", "d"], sort=False).apply(summarise)
    print(f"n = {N:,}, {count} series a row\n\n{markdown(table.reset_index())}")

    seeds = range(max(count // 5, 1))
    fits = gather(shifted, product([500, 4_000], [0.0, 0.2, 0.4], [0.65, 0.8], seeds))
    print(f"\nThe objective, beside pyelw's\n\n{markdown(fits.groupby('n').sum().reset_index())}")

    table = gather(real, product(["nile_minima", "campito"], [0.5, 0.6, 0.65, 0.7, 0.8]))
    print(f"\nOur objective less pyelw's, and our time over its\n\n{markdown(table, 5)}")

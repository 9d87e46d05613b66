"""The processor time of multifractal DFA on one thread, beside the package MFDFA."""

import numpy as np
from MFDFA import MFDFA
from threadpoolctl import threadpool_limits

from examples.benchmarks.bayesian import seconds
from skfima import memory, simulate

Y = simulate(100_000, 0.2, random_state=0)
Q = np.array([-4, -2, 1, 2, 4])  # MFDFA leaves out q = 0

if __name__ == "__main__":
    windows = memory.multifractal_fluctuation(Y).fluctuations.index.to_numpy()
    calls = lambda: memory.multifractal_fluctuation(Y, Q), lambda: MFDFA(Y, windows, 1, Q)
    with threadpool_limits(1):
        ours, peer = (min(seconds(call) for _ in range(5)) for call in calls)
    print(f"{ours:.3f} s against {peer:.3f} s, a ratio of {ours / peer:.2f}")

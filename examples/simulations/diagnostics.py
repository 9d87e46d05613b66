"""How often each test rejects at the 5% level: under its null hypothesis, and under a false one."""

import numpy as np

from examples.support import gather, markdown, replications
from skfima import ARFIMA, simulate
from skfima.diagnostics import ljung_box, modified_rescaled_range, spurious_memory


def level_shifts(n, rng):
    """White noise about a level that jumps ten times, on average, by a standard normal amount."""
    return rng.standard_normal(n) + np.cumsum(rng.standard_normal(n) * (rng.random(n) < 10 / n))


def one_series(n, seed):
    rng = np.random.default_rng([n, seed])
    white, short = simulate(n, random_state=rng), simulate(n, ar=[0.5], random_state=rng)
    long, mixed = simulate(n, 0.3, random_state=rng), simulate(n, 0.3, ar=[-0.5], random_state=rng)
    results = [
        ("Ljung-Box", "null: d = 0.3", ljung_box(ARFIMA().fit(long))),
        ("Ljung-Box", "an AR term of -0.5 left out", ljung_box(ARFIMA().fit(mixed))),
        ("Lo", "null: white noise", modified_rescaled_range(white)),
        ("Lo", "null: ar = 0.5", modified_rescaled_range(short)),
        ("Lo", "d = 0.3", modified_rescaled_range(long)),
        ("Qu", "null: white noise", spurious_memory(white)),
        ("Qu", "null: d = 0.3", spurious_memory(long)),
        ("Qu", "white noise with level shifts", spurious_memory(level_shifts(n, rng))),
    ]
    return [
        {"Test": test, "Series": series, "n": f"n = {n:,}", "rejects": result.pvalue < 0.05}
        for test, series, result in results
    ]


if __name__ == "__main__":
    tasks = [(n, seed) for n in (500, 2_000) for seed in range(replications(2_000))]
    rates = gather(one_series, tasks).pivot_table("rejects", ["Test", "Series"], "n", sort=False)
    print(markdown(rates.reset_index()))

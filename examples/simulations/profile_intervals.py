"""The coverage of 95% profile and Wald intervals for d, where an AR term gives d a rival."""

import numpy as np

from examples.support import gather, markdown, replications
from skfima import ARFIMA, simulate

CELLS = [(0, 0), (0.2, -0.2), (0.45, 0.2), (0.8, 0.2), (1, 0), (0.2, 0.5), (0, 0.9), (-0.3, 0.95)]


def covered(cell, seed):
    """A fit that has no interval counts as a miss."""
    d, ar = CELLS[cell]
    y = simulate(300, d, ar=[ar], random_state=np.random.default_rng([seed, cell]))
    model, row = ARFIMA(p=1).fit(y), {"d": d, "ar": ar}
    for method in ("profile", "wald"):
        lower, upper = model.conf_int(method=method).loc["d"]
        row |= {method: lower <= d <= upper, f"{method} width": upper - lower}
    return [row]


if __name__ == "__main__":
    count = replications(100)
    fits = gather(covered, [(cell, seed) for cell in range(len(CELLS)) for seed in range(count)])
    table = fits.groupby(["d", "ar"], sort=False).mean()
    table.insert(1, "error", (table["profile"] * (1 - table["profile"]) / count) ** 0.5)
    print(f"n = 300, {count} series a row, mean widths\n\n{markdown(table.reset_index())}")

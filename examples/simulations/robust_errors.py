"""The coverage of 95% intervals when the variance changes: robust errors, and observed ones.

The rows of stock returns need the package ``arch``, which is no dependency of skfima.
"""

from functools import partial
from itertools import product

import numpy as np

from examples.simulations import noises
from examples.support import gather, markdown, replications
from skfima import ARFIMA

N, D, AR = 2_000, 0.2, -0.5
NOISES = {
    "Gaussian": noises.plain,
    "GARCH": noises.garch,
    "S&P 500, random signs": noises.stock_returns,
    "Variance falls 4-fold, halfway": partial(noises.falling, factor=4, last=N // 2),
    "Variance falls 16-fold, after a quarter": partial(noises.falling, factor=16, last=3 * N // 4),
}


def covered(noise, p, seed):
    """A parameter that has no interval counts as a miss."""
    y = noises.driven_by(NOISES[noise], N, D, np.random.default_rng([seed, p]), ar=p * AR)
    truth = {"d": D, "ar.L1": AR, "const": 0.0} if p else {"d": D, "const": 0.0}
    row = {"noise": noise, "p": p}
    for cov_type in ("robust", "observed"):
        intervals = ARFIMA(p=p, cov_type=cov_type).fit(y).conf_int().reindex(list(truth))
        for name, (lower, upper) in intervals.iterrows():
            row[f"{name}, {cov_type}"] = 100.0 * (lower <= truth[name] <= upper)
    return [row]


if __name__ == "__main__":
    count = replications(400)
    fits = gather(covered, product(NOISES, [0, 1], range(count)))
    table = fits.groupby(["noise", "p"], sort=False).mean()
    print(markdown(table.reset_index(), 2))
    print(f"\n{count} series a row. Monte Carlo error at 95%: {(95 * 5 / count) ** 0.5:.1f}")

"""Is the posterior of `BayesianARFIMA` right, and how well does its median estimate d?

The first table is simulation-based calibration: if the parameters are drawn from the prior, the
posterior weight below the true d is uniform. The second holds d and an AR term fixed. The argument
is the number of series in each of its cells; the first table takes twice as many.
"""

import numpy as np
import pandas as pd
from scipy import stats

from examples.support import gather, markdown, replications
from skfima import BayesianARFIMA, simulate

ORDERS = [(0, 0), (1, 0), (0, 1), (1, 1)]
CELLS = [(0, 0), (0.2, -0.2), (0.45, 0.2), (0.8, 0.2), (1, 0), (0.2, 0.5), (0, 0.9), (-0.3, 0.95)]


def fit(y, order):
    return BayesianARFIMA([order], trend="c", seasons=None, boxcox=None).fit(y)


def from_the_prior(p, q, seed):
    rng = np.random.default_rng([p, q, seed])
    mean, sd = BayesianARFIMA().d_prior
    d = stats.truncnorm((-1 - mean) / sd, (2.5 - mean) / sd, mean, sd).rvs(random_state=rng)
    # At order 1, the coefficient is the partial autocorrelation.
    y = simulate(100, d, ar=rng.uniform(-1, 1, p), ma=rng.uniform(-1, 1, q), random_state=rng)
    draws = fit(y, (p, q)).posterior_
    return [{"Order": f"({p},d,{q})", "rank": draws["weight"][draws["d"] < d].sum()}]


def calibration(fits):
    off_centre = (fits["rank"] - 0.5).abs()
    return pd.Series(
        {
            "Mean rank": fits["rank"].mean(),
            "In the 50% interval": (off_centre < 0.25).mean(),
            "In the 95% interval": (off_centre < 0.475).mean(),
            "Kolmogorov-Smirnov p": stats.kstest(fits["rank"], "uniform").pvalue,
        }
    )


def in_a_cell(cell, seed):
    d, ar = CELLS[cell]
    model = fit(simulate(300, d, ar=[ar], random_state=np.random.default_rng([cell, seed])), (1, 0))
    lower, upper = model.conf_int().loc["d"]
    return [{"d, ar": f"{d}, {ar}", "error": model.d_ - d, "covered": lower <= d <= upper}]


def accuracy(fits):
    squares = fits["error"] ** 2
    rmse = squares.mean() ** 0.5
    return pd.Series(
        {
            "Bias": fits["error"].mean(),
            "RMSE": rmse,
            "RMSE's error": squares.sem() / (2 * rmse),
            "Coverage": fits["covered"].mean(),
            "Coverage's error": fits["covered"].sem(),
        }
    )


def show(fits, by, measure):
    print(markdown(fits.groupby(by, sort=False).apply(measure).reset_index()), "\n", flush=True)


def main():
    size = replications(100)
    tasks = [(*order, seed) for order in ORDERS for seed in range(2 * size)]
    show(gather(from_the_prior, tasks), "Order", calibration)
    tasks = [(cell, seed) for cell in range(len(CELLS)) for seed in range(size)]
    show(gather(in_a_cell, tasks), "d, ar", accuracy)


if __name__ == "__main__":
    main()

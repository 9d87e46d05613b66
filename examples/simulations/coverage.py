"""Is ARFIMA, with its defaults, unbiased, and do its intervals cover?"""

from itertools import product

import numpy as np

from examples.support import accuracy, error_of, gather, markdown, replications
from skfima import ARFIMA, simulate


def complete(d, seed):
    y = simulate(310, d, random_state=np.random.default_rng([seed, round(100 * d) + 30]))
    model = ARFIMA().fit(y[:300])
    lower, upper = model.forecast_interval(10).iloc[-1]
    return [{"d": d, "forecast": lower <= y[-1] <= upper} | error_of(model, d)]


def with_gaps(d, seed):
    rng = np.random.default_rng([seed, round(10 * d)])
    y = simulate(1_000, d, random_state=rng)
    y[rng.choice(1_000, 200, replace=False)] = np.nan
    closed = ARFIMA().fit(y[~np.isnan(y)]).d_ - d
    return [{"d": d, "closed": closed} | error_of(ARFIMA().fit(y), d)]


def with_ar(seed):
    return [error_of(ARFIMA(p=1).fit(simulate(1_000, 0.8, ar=[0.2], random_state=seed)), 0.8)]


if __name__ == "__main__":
    count = replications(1_000)
    values = [-0.3, 0.0, 0.3, 0.45, 0.6, 1.0, 1.4, 1.6, 2.0, 2.4]
    fits = gather(complete, product(values, range(count))).groupby("d")
    table = fits.apply(accuracy).assign(**{"10-step coverage": fits["forecast"].mean()})
    print(f"n = 300\n\n{markdown(table.reset_index())}")

    fits = gather(with_gaps, product([0.3, 0.8, 1.4], range(count // 2))).groupby("d")
    table = fits.apply(accuracy).assign(**{"bias if the gaps are closed": fits["closed"].mean()})
    print(f"\nn = 1,000, with 200 values removed at random\n\n{markdown(table.reset_index())}")

    near = gather(with_ar, product(range(count // 2)))["error"].abs().lt(0.2).mean()
    print(f"\nn = 1,000, d = 0.8, ar = 0.2, p = 1: {near:.1%} of estimates are within 0.2.")

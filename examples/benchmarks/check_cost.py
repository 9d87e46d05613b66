"""What the check after a fit costs, beside an ``ARFIMA(d_max=0.5)`` fit with standard errors.

The check is timed inside a real fit, so that nothing it caches is left from an earlier run. Each
time is processor time: the mean over several series of the best of three runs.
"""

import time
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

from examples.support import gather, markdown, replications
from skfima import ARFIMA, simulate
from skfima._fitted.checks.review import Review

COMPLETE = [(n, 0) for n in (100, 1_000, 10_000, 100_000)]
WITH_GAPS = [(n, percent) for n in (1_000, 10_000) for percent in (1, 10)]


def milliseconds(y):
    """Of the check, and of the rest of the fit."""
    check, spent = Review.warnings, []

    def timed_check(review):
        review.result.conditional  # noqa: B018  (the standard errors need it anyway)
        start = time.process_time()
        found = check(review)
        spent.append(time.process_time() - start)
        return found

    with mock.patch.object(Review, "warnings", timed_check):
        start = time.process_time()
        ARFIMA(d_max=0.5).fit(y).stderr_  # noqa: B018
        whole = time.process_time() - start
    return 1_000 * sum(spent), 1_000 * (whole - sum(spent))


def cost(n, percent, seed):
    rng = np.random.default_rng(seed)
    y = simulate(n, 0.3, random_state=rng)
    y[rng.choice(n, n * percent // 100, replace=False)] = np.nan
    with threadpool_limits(1):
        check, rest = np.min([milliseconds(y) for _ in range(3)], axis=0)
    return [{"n": n, "% missing": percent, "check, ms": check, "rest, ms": rest}]


if __name__ == "__main__":
    seeds = range(replications(10))
    times = gather(cost, [(*case, seed) for case in COMPLETE + WITH_GAPS for seed in seeds])
    table = times.groupby(["n", "% missing"], sort=False).mean()
    table["over the rest"] = table["check, ms"] / table["rest, ms"]
    table["over the whole fit"] = table["check, ms"] / (table["check, ms"] + table["rest, ms"])
    print(markdown(table.reset_index(), 2))

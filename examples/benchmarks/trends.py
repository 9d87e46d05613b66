"""The time of the tests of a trend and of a break, over that of the fit.

Each is the least processor time of a few runs, on one thread.
"""

import warnings

import pandas as pd
from threadpoolctl import threadpool_limits

from examples.benchmarks.bayesian import seconds
from examples.support import markdown
from skfima import ARFIMA, fit_many, simulate
from skfima.diagnostics import break_test


def of_test(test, model, n, runs):
    """The seconds of the test and of the fit before it."""
    y = simulate(n, 0.3, random_state=0)
    times = [(seconds(model.fit, y), seconds(test, model)) for _ in range(runs)]
    return min(own for _, own in times), min(fit for fit, _ in times)


def rows():
    tests = {
        "test_coef": (lambda model: model.test_coef("trend"), ARFIMA(trend="ct"), 20),
        "break_test": (break_test, ARFIMA(), 3),
    }
    for name, (test, model, runs) in tests.items():
        (short, fit), (long, _) = (of_test(test, model, n, runs) for n in (1_000, 10_000))
        yield f"{name} at n = 1,000, over the fit", short, fit
        yield f"{name} at n = 10,000, over n = 1,000", long, short
    grid = simulate(300, 0.3, size=10_000, random_state=0).T

    def mapped(test):
        return fit_many(ARFIMA(trend="ct"), grid, test=test, check=False)

    times = (min(seconds(mapped, test) for _ in range(3)) for test in ("trend", None))
    yield "fit_many on 10,000 series of 300, with the test over without", *times


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(record=True):
        table = pd.DataFrame(rows(), columns=["Work", "Seconds", "Other's seconds"])
    print(markdown(table.assign(Ratio=table["Seconds"] / table["Other's seconds"]), 4))

"""The level and the power of the test for a break, at 5%, with 99 draws for each series.

The argument is the number of series in a cell. Those with an AR term, and those whose errors are
not plain, get half as many.
"""

import numpy as np
import pandas as pd

from examples.support import markdown, rate, replications, run
from skfima import ARFIMA, fractional_difference, simulate
from skfima.diagnostics import break_test, spurious_memory

COUNT = replications(600)
# The length, the AR term, the kind of break that is sought, and the values of d.
NULLS = [
    (100, (), "level", (0, 0.2, 0.4, 0.6, 0.8)),
    (500, (), "level", (0, 0.2, 0.4, 0.6, 0.8)),
    (100, (0.3,), "level", (0, 0.4, 0.8)),
    (500, (0.3,), "level", (0.4,)),
    (100, (), "slope", (0, 0.4, 0.8)),
]
ERRORS = ["Plain", "The deviation doubles", "t with 3 degrees", "Plain, with a true step"]
STEPS = {0.2: 2, 0.8: 6}
MODELS = {"plain fit": ARFIMA(), "GARCH and t": ARFIMA(variance="garch", dist="t")}


def tested(series, p, kind, rng):
    return [break_test(ARFIMA(p).fit(y), kind, n_boot=99, random_state=rng) for y in series]


def level(n, ar, kind, d):
    rng = np.random.default_rng([n, len(ar), round(10 * d)])
    series = simulate(n, d, ar=ar, size=COUNT // (1 + len(ar)), random_state=rng)
    found = [each.pvalue <= 0.05 for each in tested(series, len(ar), kind, rng)]
    setting = f"n = {n}, {kind}" + "".join(f", AR {value} fitted" for value in ar)
    return {"No break": setting, "d": f"d = {d:g}", "rate": rate(found)}


def power():
    """A step like the Nile's: two standard deviations at row 28 of 100, with d = 0.1."""
    rng = np.random.default_rng(0)
    series = simulate(100, 0.1, size=COUNT, random_state=rng) + 2 * (np.arange(100) >= 28)
    found = tested(series, 0, "level", rng)
    return {
        "Found": rate([each.pvalue <= 0.05 for each in found]),
        "Dated within two rows": rate([abs(each.label - 28) <= 2 for each in found]),
        "Found by Qu's test": rate([spurious_memory(y).pvalue <= 0.05 for y in series]),
    }


def with_other_errors(errors, d):
    """The rates of both tests on 200 values with no trend, whose errors are of this kind."""
    rng, n = np.random.default_rng([ERRORS.index(errors), round(10 * d)]), 200
    shape = COUNT // 2, 500 + n
    z = rng.standard_t(3, shape) if errors == "t with 3 degrees" else rng.standard_normal(shape)
    z[:, -n // 3 :] *= 1 + (errors == "The deviation doubles")
    series = [fractional_difference(each, -d)[-n:] for each in z]
    if errors == "Plain, with a true step":
        series = [y + STEPS[d] * (np.arange(n) >= n // 3) for y in series]
    row = {"Errors": errors, "d": d}
    for name, model in MODELS.items():
        tests = [break_test(model.fit(y), n_boot=99, random_state=rng) for y in series]
        row[f"Break, {name}"] = rate([each.pvalue <= 0.05 for each in tests])
    trends = [ARFIMA(trend="ct").fit(y).test_coef("trend") for y in series]
    return row | {"Trend": rate([each.pvalue <= 0.05 for each in trends])}


if __name__ == "__main__":
    table = pd.DataFrame(run(level, [(*setting, d) for *setting, ds in NULLS for d in ds]))
    print(markdown(table.pivot(index="No break", columns="d", values="rate").reset_index()))
    print(run(power, [()])[0])
    print(markdown(pd.DataFrame(run(with_other_errors, [(e, d) for e in ERRORS for d in STEPS]))))

"""ARTFIMA's estimates at d = 0.8 and tempering 0.02, beside the spread that theory predicts.

The prediction is the inverse of the matrix W of Sabzikar, McLeod and Meerschaert, integrated here
from its definition.
"""

from itertools import product

import numpy as np
from scipy.integrate import quad

from examples.support import gather, markdown, replications
from skfima import ARTFIMA, simulate

TRUTH = {"d": 0.8, "tempering": 0.02}


def predicted_variances(d, tempering):
    rho = np.exp(-tempering)

    def slope(w, i):
        gain = 1 - 2 * rho * np.cos(w) + rho**2
        return [-np.log(gain), -2 * d * rho * (np.cos(w) - rho) / gain][i]

    def entry(i, j):
        return quad(lambda w: slope(w, i) * slope(w, j), 0, np.pi, points=[tempering])[0]

    W = np.array([[entry(i, j) for j in (0, 1)] for i in (0, 1)]) / (2 * np.pi)
    return dict(zip(TRUTH, np.linalg.inv(W).diagonal(), strict=True))


def one_series(n, seed):
    y, rows = simulate(n, **TRUTH, random_state=seed), []
    for method in ("ml", "whittle"):
        params = ARTFIMA(method=method).fit(y).params_
        errors = {k: params[k] - v for k, v in TRUTH.items()}
        rows += [{"n": n, "method": method, "parameter": k, "error": e} for k, e in errors.items()]
    return rows


if __name__ == "__main__":
    fits = gather(one_series, product([1_000, 10_000], range(replications(500))))
    table = fits.groupby(["n", "parameter", "method"])["error"].agg(bias="mean", sd="std")
    table = table.reset_index()
    table["sd from W"] = np.sqrt(table["parameter"].map(predicted_variances(**TRUTH)) / table["n"])
    print(markdown(table, 4))

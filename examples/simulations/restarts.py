"""Does the search find the highest maximum? It is set against 30 random restarts of SciPy's.

Each problem is a series of 50 to 1,000 values and a model with p and q up to 2. A third of the
series are stretches of real ones from statsmodels and sktime. The restarts are L-BFGS-B from
uniform draws of d, of the logarithm of tempering, and of the partial autocorrelations.
"""

import time

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from sktime import datasets as sktime_data
from statsmodels import datasets

from examples.support import gather, markdown, replications
from skfima import ARFIMA, ARTFIMA, simulate
from skfima._fitted.storage.estimators import fit_of
from skfima._inference.data import RegressionData
from skfima._inference.exact import ExactLikelihood
from skfima._model.polynomials import from_partials
from skfima.datasets import load_nile_minima

RESTARTS = 30
FIRST_SEED = 90_000  # the search was developed on problems with lower seeds


def real_series():
    macro = datasets.macrodata.load_pandas().data
    return [
        np.asarray(series, dtype=float)
        for series in (
            load_nile_minima(),
            datasets.nile.load_pandas().data["volume"],
            np.sqrt(datasets.sunspots.load_pandas().data["SUNACTIVITY"]),
            datasets.elnino.load_pandas().data.iloc[:, 1:].to_numpy().ravel(),
            datasets.co2.load_pandas().data["co2"].dropna()[-1_000:],
            *(macro[name] for name in ("infl", "unemp", "tbilrate", "realint")),
            np.log(macro["realinv"]),
            np.log(sktime_data.load_lynx()),
            np.log(sktime_data.load_airline()),
            sktime_data.load_uschange()[0],
        )
    ]


def problem(seed):
    rng = np.random.default_rng(seed)
    n = round(50 * 20 ** rng.random())
    if is_real := seed % 3 == 0:
        real = real_series()
        whole = real[rng.integers(len(real))]
        y = whole[rng.integers(max(len(whole) - n, 0) + 1) :][:n]
    else:
        ar, ma = (from_partials(rng.uniform(-0.9, 0.9, rng.integers(3))) for _ in range(2))
        y = simulate(n, rng.uniform(-0.4, 1.4), ar=ar, ma=-ma, random_state=rng)
    p, q = divmod(int(rng.integers(1, 9)), 3)
    model = ARTFIMA(p, q) if seed % 10 == 9 else ARFIMA(p, q, d_max=rng.choice([0.5, 1.5]))
    return y, model, is_real, rng


def best_restart(y, model, rng):
    estimate = fit_of(model).estimate
    likelihood = ExactLikelihood(RegressionData.of(y), estimate.n_diffs)
    space = likelihood.space(estimate.spec, (-1.0, model.d_max))
    objective, steps = likelihood.objective(space), 1e-6 * np.eye(space.size + 1, space.size, -1)

    def loss(point):
        values = -np.maximum(objective(point + steps), -1e10)
        return values[0], (values[1:] - values[0]) / 1e-6

    def restart():
        start = np.arcsin(rng.uniform(-1, 1, space.size))
        noise = [rng.uniform(-1, model.d_max), np.exp(rng.uniform(-7, 1))]
        count = len(estimate.spec.noise_terms)
        vector = space.vectors(start[None])
        vector[0, :count] = noise[:count]
        bounds = list(zip(space.lower, space.upper, strict=True))
        return -minimize(loss, space.points(vector)[0], jac=True, bounds=bounds).fun

    return max(restart() for _ in range(RESTARTS))


def compare(seed):
    y, model, is_real, rng = problem(seed)
    start = time.process_time()
    loglik = model.fit(y).loglik_
    middle = time.process_time()
    shortfall = best_restart(y, model, rng) - loglik
    times = {"search": middle - start, "restarts": time.process_time() - middle}
    row = {"seed": seed, "model": repr(model), "n": len(y), "real": is_real}
    return [row | {"shortfall": shortfall} | times]


if __name__ == "__main__":
    table = gather(compare, [(FIRST_SEED + i,) for i in range(replications(300))])
    counts = {
        "Problems": len(table),
        "Search over 0.01 below the best restart": (table["shortfall"] > 0.01).sum(),
        "Search over 0.01 above it": (table["shortfall"] < -0.01).sum(),
        "Time, over that of the restarts": table["search"].sum() / table["restarts"].sum(),
    }
    print(markdown(pd.DataFrame([counts])))
    print(table[table["shortfall"] > 0.01].to_string(index=False))

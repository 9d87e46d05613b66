"""Our optimiser beside SciPy's, from the same starts, on the same likelihood, on one thread.

SciPy's methods get the gradient from one batch of evaluations, and ``trust-constr`` gets the same
first Hessian as ours. No start is given up early.
"""

import time

import numpy as np
import pandas as pd
from scipy.optimize import BFGS, Bounds, minimize
from threadpoolctl import threadpool_limits

from examples.support import markdown
from skfima import simulate
from skfima._inference.data import RegressionData
from skfima._inference.exact import ExactLikelihood
from skfima._inference.search.maximiser import LocalMaximum, Patience, climb
from skfima._inference.search.starts import expand, whittle_modes
from skfima._model.specification import Specification


def ours(objective, starts, space):
    return max(found.value for found in climb(objective, starts, space, Patience(1e-4, 150)))


def scipy_method(method):
    def search(objective, starts, space):
        steps = 1e-6 * np.eye(space.size + 1, space.size, -1)

        def loss(point):
            values = -np.maximum(objective(point + steps), -1e10)
            return values[0], (values[1:] - values[0]) / 1e-6

        def from_start(start):
            options = {}
            if method == "trust-constr":
                first = (start.information + start.information.T) / 2
                options = {"hess": BFGS(init_scale=first), "tol": 1e-2}
            bounds = Bounds(space.lower, space.upper, keep_feasible=True)
            return -minimize(
                loss, start.point, jac=True, method=method, bounds=bounds, **options
            ).fun

        return max(map(from_start, starts))

    return search


def run(search, y):
    data = RegressionData.of(y)
    likelihood, surface = ExactLikelihood(data, 0), data.binned_whittle(0)
    space = likelihood.space(Specification.of(ar=1, ma=1), (-1.0, 0.5))
    points = space.points(whittle_modes(surface, space))
    guesses = expand(surface, space, points)[2] + np.eye(space.size) / 2
    starts = [LocalMaximum(point, 0.0, guess) for point, guess in zip(points, guesses, strict=True)]
    start = time.process_time()
    loglik = search(likelihood.objective(space), starts, space)
    return {"seconds": time.process_time() - start, "count": data.n_evaluations, "loglik": loglik}


if __name__ == "__main__":
    rows = []
    with threadpool_limits(1):
        for n in (100, 10_000):
            series = simulate(n, 0.3, ar=[0.5], ma=[0.3], size=10, random_state=0)
            own = pd.DataFrame([run(ours, y) for y in series])
            for method in ("L-BFGS-B", "trust-constr"):
                peer = pd.DataFrame([run(scipy_method(method), y) for y in series])
                ratios = peer.sum() / own.sum()
                higher = int((peer["loglik"] > own["loglik"] + 0.01).sum())
                rows.append((n, method, ratios["seconds"], ratios["count"], higher))
    columns = ["n", "SciPy's method", "Time over ours", "Evaluations over ours", "Ends higher"]
    print(markdown(pd.DataFrame(rows, columns=columns), 1))

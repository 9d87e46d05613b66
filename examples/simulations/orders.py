"""How often AutoARFIMA, with its defaults, finds the true orders."""

from itertools import product

from examples.support import gather, markdown, replications
from skfima import AutoARFIMA, simulate

MODELS = [
    {"d": 0.3},
    {"d": 1.2, "ar": [-0.6]},
    {"d": 0.3, "ar": [0.5]},
    {"d": 0.8, "ma": [0.5]},
    {"d": 0.2, "ar": [0.5, -0.4]},
    {"d": 0.3, "ar": [-0.7], "ma": [-0.4]},
]


def one_series(model, n, seed):
    best = AutoARFIMA().fit(simulate(n, **model, random_state=seed)).best_estimator_
    found = (best.p, best.q) == (len(model.get("ar", ())), len(model.get("ma", ())))
    name = ", ".join(f"{key} = {value}" for key, value in model.items())
    return [{"Model": name, "n": f"n = {n:,}", "found": found}]


if __name__ == "__main__":
    fits = gather(one_series, product(MODELS, [300, 1_500], range(replications(50))))
    print(markdown(fits.pivot_table("found", "Model", "n", sort=False).reset_index(), 2))

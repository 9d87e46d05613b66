"""The three ways to choose the bound on d, at n = 200: cross-validation, BND and BFR."""

from itertools import product

from examples.support import accuracy, error_of, gather, markdown, replications
from skfima import ARFIMA, simulate

RULES = {"cv": ARFIMA(d_max="cv"), "BND": ARFIMA(epsilon=0.5), "BFR": ARFIMA()}


def one_series(d, seed):
    y = simulate(200, d, random_state=seed)
    return [{"d": d, "rule": rule} | error_of(model.fit(y), d) for rule, model in RULES.items()]


if __name__ == "__main__":
    fits = gather(one_series, product([0.2, 0.45, 0.6, 1.0, 1.6], range(replications(300))))
    table = fits.groupby(["d", "rule"]).apply(accuracy)[["RMSE", "coverage"]].unstack()
    table.columns = [f"{measure}, {rule}" for measure, rule in table.columns]
    print(markdown(table.reset_index()))

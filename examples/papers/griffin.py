"""The simulations of Griffin, Samorodnitsky and Matteson: d from 0 to 2.4, under each bound."""

from itertools import product

import numpy as np
from matplotlib import pyplot

from examples.support import accuracy, error_of, gather, markdown, replications, save
from skfima import ARFIMA, ExactLocalWhittle, Whittle, simulate

METHODS = {f"d_max={bound}": ARFIMA(d_max=bound) for bound in (0.5, 1.5, 2.5, 3.5)} | {
    "BND": ARFIMA(epsilon=0.5),
    "BFR (default)": ARFIMA(),
    "BFR, reml": ARFIMA(method="reml"),
    "Whittle": Whittle(),
    "ExactLocalWhittle": ExactLocalWhittle(),
}
LIMITS = {"bias": (-0.12, 0.06), "RMSE": (0, 0.2), "coverage": (0.4, 1)}


def one_series(n, d, seed):
    y = simulate(n, d, random_state=seed)
    return [{"n": n, "d": d, "method": k} | error_of(m.fit(y), d) for k, m in METHODS.items()]


def draw(results):
    figure, grid = pyplot.subplots(2, 3, figsize=(13, 7), sharex=True, layout="constrained")
    for (n, by_n), row in zip(results.groupby("n"), grid, strict=True):
        for (measure, limits), ax in zip(LIMITS.items(), row, strict=True):
            for method, line in by_n.groupby("method", sort=False):
                width = 2.5 if "default" in method else 1
                style = ":" if "d_max" in method else "-"
                ax.plot(line["d"], line[measure], style, linewidth=width, label=method)
            ax.set(xlabel="true d", ylabel=f"{measure}, n = {n}", ylim=limits)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside right center")
    save(figure, "griffin")


if __name__ == "__main__":
    count = replications(300)
    settings = enumerate(product([100, 500], np.arange(25) / 10))
    fits = gather(one_series, [(*s, i * count + j) for i, s in settings for j in range(count)])
    results = fits.groupby(["n", "method", "d"], sort=False).apply(accuracy).reset_index()
    draw(results)
    table = results.groupby(["n", "method"], sort=False).agg(
        **{
            "worst bias": ("bias", lambda bias: max(bias, key=abs)),
            "mean RMSE": ("RMSE", "mean"),
            "mean coverage": ("coverage", "mean"),
            "worst coverage": ("coverage", "min"),
        }
    )
    print(markdown(table.reset_index()))

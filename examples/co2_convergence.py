"""Do countries' CO2 emissions per head converge? After Griffin, Samorodnitsky and Matteson.

Each series is a country's log emissions per head less the mean over 28 countries, from 1950 to
2013 (data: CDIAC). A shock to it dies out if d is below 1.

It reads co2_relative.csv from the folder SKFIMA_DATA. The emissions are published in the data
package co2-fossil-by-nation.
"""

import numpy as np
from matplotlib import pyplot
from scipy.stats import norm

from examples.support import load_table, markdown, save
from skfima import ARFIMA, fit_many

table = fit_many(ARFIMA(trend="ct"), load_table("co2_relative")).sort_values("d")
table["p, against d = 1"] = 2 * norm.sf(abs(table["d"] - 1) / table["d_stderr"])
print(markdown(table[["d", "d_stderr", "d_max", "p, against d = 1"]].reset_index(names="country")))

rejects = table["p, against d = 1"] < 0.05
print("\nShocks die out in:", ", ".join(table.index[rejects & (table["d"] < 1)]) or "none")
print("Shocks grow in:", ", ".join(table.index[rejects & (table["d"] > 1)]) or "none")

figure, ax = pyplot.subplots(figsize=(7, 8), layout="constrained")
half = norm.ppf(0.975) * table["d_stderr"]
colours = np.where(rejects, "C3", "C0")
ax.hlines(table.index, table["d"] - half, table["d"] + half, colours)
ax.scatter(table["d"], table.index, c=colours)
ax.axvline(1, color="0.5", linestyle="--")
ax.set(xlabel="d, with its 95% interval (red where d = 1 is rejected)")
save(figure, "co2_convergence")

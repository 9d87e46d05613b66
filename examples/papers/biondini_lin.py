"""The tables of Biondini and Lin: the mean of H by R/S at n = 8,192, theirs beside ours.

biondini_lin.csv holds their results over 30 or 40 series, with their signs: the MA polynomial is
1 - theta B. Their Table 3 is a single series, which cannot be drawn again. A star marks a mean
more than three Monte Carlo standard errors from ours.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from examples.support import markdown, replications, run
from skfima import memory, simulate


def one_cell(phi, theta, d, method, min_window, count):
    ar, ma = np.array(phi.split(), float), -np.array(theta.split(), float)
    series = simulate(8_192, d, ar=ar, ma=ma, size=count, random_state=0)
    hurst = [memory.rescaled_range(y, method, min_window=min_window).hurst for y in series]
    return np.mean(hurst), np.std(hurst, ddof=1)


def main(count):
    text = {"phi": str, "theta": str}
    table = pd.read_csv(Path(__file__).with_suffix(".csv"), dtype=text)
    table = table.fillna(dict.fromkeys(text, ""))
    cells = table[["phi", "theta", "d", "method", "min_window"]].itertuples(index=False)
    table[["our mean", "our sd"]] = run(one_cell, [(*cell, count) for cell in cells])
    noise = np.sqrt(table.pop("stderr") ** 2 + table["our sd"] ** 2 / count)
    differs = (table["mean"] - table["our mean"]).abs() > 3 * noise
    table["differs"] = np.where(differs, "*", "")
    print(markdown(table.rename(columns={"mean": "paper mean", "sd": "paper sd"})))
    print(f"\n{differs.sum()} of {len(table)} means differ.")


if __name__ == "__main__":
    main(replications(1_000))

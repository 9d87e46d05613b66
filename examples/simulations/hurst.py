"""Estimates of H on the same series of fractional Gaussian noise, 1,000 values long.

The peers are not dependencies of skfima. Install them in a folder of their own, with

    pip install --no-deps --target peers nolds==0.6.2 future "setuptools<80" \
        antropy hurst numba llvmlite

and put that folder on PYTHONPATH. A peer that is missing is left out.
"""

import importlib
import warnings
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

import skfima
from examples.support import accuracy, gather, markdown, replications

HURSTS = [0.1, 0.3, 0.5, 0.7, 0.9]
OURS = [
    skfima.FractionalGaussianNoise(),
    skfima.ARFIMA(),
    skfima.DetrendedFluctuation(),
]
PEERS = {
    "nolds.hurst_rs": {},
    "nolds.dfa": {"overlap": False},  # its default, overlapping blocks are twice the work
    "antropy.detrended_fluctuation": {},
    "hurst.compute_Hc": {"kind": "change"},
}


@cache
def peer(name):
    package, function = name.split(".")
    try:
        with warnings.catch_warnings(action="ignore"):
            return getattr(importlib.import_module(package), function)
    except ImportError as error:
        print(f"Left out {name}: {error}. The top of this script says what to install.")
        return None


def one_series(hurst, replication):
    seed = [round(100 * hurst), replication]
    y, rows = skfima.simulate_fgn(1_000, hurst, random_state=np.random.default_rng(seed)), []
    for model in OURS:
        rows.append((repr(model.fit(y)), model.hurst_, model.stderr_["d"]))
    np.random.seed(seed)  # noqa: NPY002 (nolds fits its lines by RANSAC, from the global state)
    for name, options in PEERS.items():
        if function := peer(name):
            with warnings.catch_warnings(action="ignore"):
                found = function(y, **options)
            rows.append((name, found[0] if isinstance(found, tuple) else found, np.nan))
    return [
        {"Estimator": f"`{name}`", "H": f"H = {hurst}", "error": found - hurst, "stderr": stderr}
        for name, found, stderr in rows
    ]


def cell(fits):
    bias, rmse, coverage = accuracy(fits)
    return f"{bias:+.4f} / {rmse:.4f} / " + ("-" if pd.isna(coverage) else f"{coverage:.1%}")


def monte_carlo_errors(fits):
    errors, root = fits["error"], len(fits) ** 0.5
    of_rmse = (errors**2).std() / (2 * accuracy(fits)["RMSE"])
    return pd.Series({"bias": errors.std() / root, "RMSE": of_rmse / root})


if __name__ == "__main__":
    count = replications(200)
    cells = gather(one_series, product(HURSTS, range(count))).groupby(
        ["Estimator", "H"], sort=False
    )
    print("Bias / RMSE / coverage of the 95% interval\n")
    print(markdown(cells.apply(cell).unstack(sort=False).reset_index()))
    print("\nThe largest Monte Carlo standard error in each row\n")
    largest = cells.apply(monte_carlo_errors).groupby("Estimator", sort=False).max()
    print(markdown(largest.reset_index(), 4))
    print(f"\nThat of a coverage of 95% is {(0.95 * 0.05 / count) ** 0.5:.1%}.")

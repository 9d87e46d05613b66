"""Tables 1-7 of Reisen, Abraham and Toscano, the published number beside ours.

Tables 1-5 are simulations. reisen.csv holds their means and standard deviations over 1,000 series,
with their signs: the MA polynomial is 1 - theta B. Their Table 3 prints one row of means (n = 300,
phi = 0.2) a column out of place, and it is put back here. A star marks a mean more than three Monte
Carlo standard errors from ours.

The paper gives Robinson's trimming number l = 2 two meanings. In Section 2.1 the regression starts
at frequency l + 1, which is trim=2; in Section 3 it starts at frequency 2, which is trim=1. The
means of d in Table 4 agree with trim=1, as does the standard error in Table 6, and those in Table 5
with trim=2. So both are run against the paper's one column.

Tables 1-5 use Whittle's objective with its sum of log f, as in their equation (2.3). Their estimate
for the Nile is that of the objective without it, so Tables 6 and 7 show both.

Tables 6 and 7 are fits to the Nile's minima and to Fortaleza's rain. Our series are not quite
theirs: 663 years for their 660, and 131 for their 152. AIC and SBC are n log(sigma2) plus a penalty
on d and the ARMA terms. The printed ones imply n = 654 and n = 143, and in three columns count
the parameters otherwise, so compare them between models, and not with ours. MBP is the p-value of
the modified Box-Pierce (Ljung-Box) statistic, on the paper's degrees of freedom.
Fortaleza's rain is read from the folder SKFIMA_DATA, and published in R's tsdl.

    python -m examples.papers.reisen 300 --methods whittle --tables 1 2 3 4 5
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from examples.support import gather, load_series, markdown
from skfima import (
    ARFIMA,
    GPH,
    AveragedPeriodogram,
    SmoothedPeriodogram,
    TrimmedLogPeriodogram,
    Whittle,
    simulate,
)
from skfima.datasets import load_nile_minima
from skfima.diagnostics import ljung_box
from skfima.exceptions import SkfimaWarning

SETTING = ["table", "n", "d", "phi", "theta"]
ROBINSON = {150: {0.2: 12, 0.3: 16, 0.45: 65}, 300: {0.2: 17, 0.3: 23, 0.45: 115}}

# The paper's columns, and the estimates that its text adds to them. An estimate comes with its
# standard deviation; "fit" is sigma2, AIC, SBC and MBP.
NILE = {
    "whittle": {
        "d": (0.399, 0.0498),
        "interval": (0.301, 0.497),
        "fit": (4840, 5550.9, 5555.5, 0.731),
    },
    "smoothed": {
        "d": (0.439, 0.0649),
        "interval": (0.312, 0.566),
        "fit": (4856, 5553.1, 5557.6, 0.542),
    },
    "gph": {"d": (0.5, 0.157), "interval": (0.192, 0.808), "fit": (4899, 5558.9, 5563.5, 0.218)},
    "trimmed": {
        "d": (0.352, 0.0543),
        "interval": (0.246, 0.458),
        "fit": (4842, 5551.3, 5555.7, 0.82),
    },
    "averaged_32": {
        "d": (0.323, 0.03),
        "interval": (0.264, 0.382),
        "fit": (4846, 5551, 5556.3, 0.8),
    },
    "averaged_64": {"d": (0.3566, 0.014)},
    "ARMA(1,1)": {
        "phi 1": (0.8701, 0.0293),
        "theta": (0.4978, 0.0515),
        "fit": (5066, 5582.8, 5591.7, 0.114),
    },
    "ARIMA(1,1,1)": {
        "phi 1": (0.3571, 0.0427),
        "theta": (0.9144, 0.0176),
        "fit": (4992, 5575, 5588.7, 0.597),
    },
    "AR(2)": {
        "phi 1": (0.4829, 0.0384),
        "phi 2": (0.1595, 0.0384),
        "fit": (5186, 5598, 5607, 0.001),
    },
}
FORTALEZA = {
    "whittle": {"d": (0.2044, 0.0104), "fit": (239_363, 1773.1, 1776, 0.917)},
    "whittle, p=1": {
        "d": (-0.592, 0.0104),
        "phi 1": (0.8428, 0.0463),
        "fit": (230_596, 1769.8, 1775.8, 0.968),
    },
    "smoothed, p=1": {
        "d": (-0.2236, 0.102),
        "phi 1": (0.5179, 0.0727),
        "fit": (231_385, 1768.3, 1776.2, 0.977),
    },
    "AR(1)": {"phi 1": (0.2714, 0.0808), "fit": (231_343, 1770.3, 1776.2, 0.935)},
    "gph": {"d": (-0.111, 0.257)},
    "trimmed": {"d": (-0.3186, 0.3629)},
    "averaged_32": {"d": (0.146, 0.104)},
    "averaged_64": {"d": (0.203, 0.092)},
}
BOX_JENKINS = {
    "ARMA(1,1)": ARFIMA(1, 1, d=0),
    "ARIMA(1,1,1)": ARFIMA(1, 1, d=1),
    "AR(2)": ARFIMA(2, d=0),
    "AR(1)": ARFIMA(1, d=0),
}
ROWS = {"interval": ["95% lower", "95% upper"], "fit": ["sigma2", "AIC", "SBC", "MBP"]}


def methods(trimmed_bandwidth):
    return {
        "whittle": Whittle(),
        "smoothed": SmoothedPeriodogram(n_diffs=0),
        "gph": GPH(n_diffs=0),
        "trimmed_1": TrimmedLogPeriodogram(bandwidth=trimmed_bandwidth, trim=1, n_diffs=0),
        "trimmed_2": TrimmedLogPeriodogram(bandwidth=trimmed_bandwidth, trim=2, n_diffs=0),
        "averaged_64": AveragedPeriodogram(bandwidth=64, n_diffs=0),
        "averaged_32": AveragedPeriodogram(bandwidth=32, n_diffs=0),
    }


def one_series(setting, seed, chosen):
    _, n, d, phi, theta = setting
    y = simulate(n, d, ar=[phi], ma=[-theta], random_state=seed)
    rows, models = [], methods(ROBINSON[n][d])
    for method in chosen:
        model = models[method].set_params(p=int(phi != 0), q=int(theta != 0)).fit(y)
        found = {"d": [model.d_], "phi": model.ar_, "theta": -model.ma_}
        where = dict(zip(SETTING, setting, strict=True), method=method)
        rows += [where | {"parameter": k, "value": v[0]} for k, v in found.items() if len(v)]
    return rows


def simulations(count, chosen, tables):
    """Tables 1-5. A setting has the same series whichever methods and tables are chosen."""
    paper = pd.read_csv(Path(__file__).with_suffix(".csv"))
    paper["trimmed_1"] = paper["trimmed_2"] = paper.pop("trimmed")
    settings = paper[SETTING].drop_duplicates().itertuples(index=False, name=None)
    settings = [(i, s) for i, s in enumerate(settings) if s[0] in tables]
    tasks = [(s, i * count + j, chosen) for i, s in settings for j in range(count)]
    keys = [*SETTING, "parameter", "method"]
    cells = gather(one_series, tasks).groupby(keys)["value"].agg(["mean", "std"])
    paper = paper.melt([*SETTING, "parameter", "statistic"], var_name="method")
    paper = paper.pivot(index=keys, columns="statistic", values="value").add_prefix("paper ")
    cells = paper.join(cells.add_prefix("our "), how="inner").reset_index()
    noise = np.sqrt(cells["paper sd"] ** 2 / 1_000 + cells["our std"] ** 2 / count)
    differs = (cells["paper mean"] - cells["our mean"]).abs() > 3 * noise
    cells["differs"] = np.where(differs, "*", "")
    for number, table in cells.groupby("table"):
        print(f"\nTable {number}\n\n{markdown(table.drop(columns='table'))}")
    terms = cells["parameter"].where(cells["parameter"] == "d", "phi and theta")
    for name, part in cells.assign(differs=differs).groupby(terms):
        by_table = part.groupby(["method", "table"])["differs"].agg(share).unstack()
        by_table = by_table.add_prefix("Table ").assign(
            all=part.groupby("method")["differs"].agg(share)
        )
        print(f"\nMeans of {name} that differ\n\n{markdown(by_table.reset_index())}")


def share(differs):
    return f"{differs.sum()} of {len(differs)}"


def readings(column, chosen, trimmed_bandwidth):
    """Our estimators for one of the paper's columns: two, where it can be read in two ways."""
    if column in BOX_JENKINS:
        return {column: BOX_JENKINS[column]}
    method, _, order = column.partition(", p=")
    models = {}
    for name, model in methods(trimmed_bandwidth).items():
        if name in chosen and name.startswith(method):
            models[column.replace(method, name)] = model.set_params(p=int(order or 0))
    if method == "whittle" and models:
        p = models[column].p
        return {f"{column}, log_term={term}": Whittle(p, log_term=term) for term in (True, False)}
    return models


def results(model, y, degrees):
    """What the paper reports of a fit, in the form of `NILE`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SkfimaWarning)
        model.fit(y)
    stderr = model.stderr_
    found = {f"phi {lag}": (ar, stderr[f"ar.L{lag}"]) for lag, ar in enumerate(model.ar_, 1)}
    if model.q:
        found["theta"] = (-model.ma_[0], stderr["ma.L1"])
    if not isinstance(model, ARFIMA):
        found["d"] = (model.d_, stderr["d"])
    k, n = len(found), len(y)
    mbp = ljung_box(model, degrees + k).pvalue
    misfit = n * np.log(model.sigma2_)
    found["fit"] = (model.sigma2_, misfit + 2 * k, misfit + np.log(n) * k, mbp)
    if "d" in found:
        found["interval"] = tuple(model.conf_int().loc["d"])
    return found


def application(title, y, paper, chosen, trimmed_bandwidth, degrees):
    """Table 6 or 7, with a row for each number in the paper."""
    rows = []
    for column, published in paper.items():
        for name, model in readings(column, chosen, trimmed_bandwidth).items():
            ours = results(model, y, degrees)
            for key, values in published.items():
                labels = ROWS.get(key, [key, f"sd({key})"])
                rows += [(name, *row) for row in zip(labels, values, ours[key], strict=True)]
    table = pd.DataFrame(rows, columns=["method", "quantity", "paper", "ours"])
    print(f"\n{title}, {len(y)} years\n\n{markdown(table, 4)}")


def main():
    names, tables = list(methods(None)), range(1, 8)
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("count", nargs="?", type=int, default=300, help="series in each setting")
    parser.add_argument("--methods", nargs="+", choices=names, default=names)
    parser.add_argument("--tables", nargs="+", type=int, choices=tables, default=tables)
    arguments = parser.parse_args()
    chosen = [name for name in names if name in arguments.methods]
    if min(arguments.tables) <= 5:
        simulations(arguments.count, chosen, arguments.tables)
    if 6 in arguments.tables:
        application("Table 6: the Nile", load_nile_minima(), NILE, chosen, 186, degrees=11)
    if 7 in arguments.tables:
        y = load_series("fortaleza")
        application("Table 7: Fortaleza", y, FORTALEZA, chosen, None, degrees=22)


if __name__ == "__main__":
    main()

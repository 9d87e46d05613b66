"""Tables 1-6 of Reisen, Abraham and Toscano, the published number beside ours.

reisen.csv holds their means and standard deviations over 1,000 series, with their signs: the MA
polynomial is 1 - theta B. Their Table 3 prints one row of means (n = 300, phi = 0.2) a column out
of place, and it is put back here. A star marks a mean more than three Monte Carlo standard
errors from ours.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from examples.support import gather, markdown, replications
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

SETTING = ["table", "n", "d", "phi", "theta"]
ROBINSON = {150: {0.2: 12, 0.3: 16, 0.45: 65}, 300: {0.2: 17, 0.3: 23, 0.45: 115}}


def methods(trimmed_bandwidth):
    return {
        "whittle": Whittle(),
        "smoothed": SmoothedPeriodogram(n_diffs=0),
        "gph": GPH(n_diffs=0),
        "trimmed": TrimmedLogPeriodogram(bandwidth=trimmed_bandwidth, n_diffs=0),
        "averaged_64": AveragedPeriodogram(bandwidth=64, n_diffs=0),
        "averaged_32": AveragedPeriodogram(bandwidth=32, n_diffs=0),
    }


def one_series(setting, seed):
    _, n, d, phi, theta = setting
    y = simulate(n, d, ar=[phi], ma=[-theta], random_state=seed)
    rows = []
    for method, model in methods(ROBINSON[n][d]).items():
        model.set_params(p=int(phi != 0), q=int(theta != 0)).fit(y)
        found = {"d": [model.d_], "phi": model.ar_, "theta": -model.ma_}
        where = dict(zip(SETTING, setting, strict=True), method=method)
        rows += [where | {"parameter": k, "value": v[0]} for k, v in found.items() if len(v)]
    return rows


def simulations(count):
    paper = pd.read_csv(Path(__file__).with_suffix(".csv"))
    settings = paper[SETTING].drop_duplicates().itertuples(index=False, name=None)
    tasks = [(s, i * count + j) for i, s in enumerate(settings) for j in range(count)]
    keys = [*SETTING, "parameter", "method"]
    cells = gather(one_series, tasks).groupby(keys)["value"].agg(["mean", "std"])
    paper = paper.melt([*SETTING, "parameter", "statistic"], var_name="method")
    paper = paper.pivot(index=keys, columns="statistic", values="value").add_prefix("paper ")
    cells = paper.join(cells.add_prefix("our ")).reset_index()
    noise = np.sqrt(cells["paper sd"] ** 2 / 1_000 + cells["our std"] ** 2 / count)
    differs = (cells["paper mean"] - cells["our mean"]).abs() > 3 * noise
    cells["differs"] = np.where(differs, "*", "")
    for number, table in cells.groupby("table"):
        print(f"\nTable {number}\n\n{markdown(table.drop(columns='table'))}")
    shares = differs.groupby([cells["parameter"] == "d", cells["method"]]).agg(["sum", "size"])
    print("\nMeans of d that differ, by method\n\n" + markdown(shares.loc[True].reset_index()))
    print("\nMeans of phi and theta that differ\n\n" + markdown(shares.loc[False].reset_index()))


def nile():
    y = load_nile_minima()
    published = {"whittle": 0.399, "smoothed": 0.439, "gph": 0.5, "trimmed": 0.352}
    published |= {"averaged_64": 0.3566, "averaged_32": 0.323}
    rows = [(name, "d", published[name], m.fit(y).d_) for name, m in methods(186).items()]
    for name, model, values in [
        ("ARMA(1,1)", ARFIMA(1, 1, d=0), [0.8701, 0.4978]),
        ("ARIMA(1,1,1)", ARFIMA(1, 1, d=1), [0.3571, 0.9144]),
        ("AR(2)", ARFIMA(2, d=0), [0.4829, 0.1595]),
    ]:
        ours = [*model.fit(y).ar_, *-model.ma_]
        names = ["phi", "theta" if model.q else "phi 2"]
        rows += zip([name] * 2, names, values, ours, strict=True)
    table = pd.DataFrame(rows, columns=["method", "parameter", "paper", "ours"])
    print(f"\nTable 6: the Nile\n\n{markdown(table, 4)}")


if __name__ == "__main__":
    simulations(replications(300))
    nile()

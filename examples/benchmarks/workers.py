"""Single fits of 1,000 series of 1,000 values: serially, on two processes and on a Dask cluster."""

import time

import joblib
import pandas as pd
from distributed import Client, LocalCluster
from threadpoolctl import threadpool_limits

from examples.support import markdown
from skfima import ARFIMA, fit_many, simulate


def timed(data, n_jobs=None):
    fit_many(ARFIMA(method="reml"), data[:, :20], n_jobs=n_jobs)  # start the workers
    start = time.perf_counter()
    table = fit_many(ARFIMA(method="reml"), data, n_jobs=n_jobs)
    return table, time.perf_counter() - start


if __name__ == "__main__":
    data = simulate(1_000, 0.4, size=1_000, random_state=0).T
    with threadpool_limits(1):
        runs = {"serial": timed(data), "two processes": timed(data, 2)}
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    cluster = LocalCluster(n_workers=2, **options)
    with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        runs["Dask, two workers"] = timed(data)
    expected, serial = runs["serial"]
    assert all(table.equals(expected) for table, _ in runs.values())
    rows = [(name, s, serial / s) for name, (_, s) in runs.items()]
    print(markdown(pd.DataFrame(rows, columns=["Run", "Seconds", "Speed-up"]), 1))

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from skfima import ARFIMA, GPH, AutoARFIMA, MemoryFeatures, fit_many, simulate

DATA = pd.DataFrame(simulate(200, 0.3, size=4, random_state=0).T, columns=list("abcd"))
DATA["b"] = 1.0
DATA.loc[:19, "c"] = np.nan


def test_one_row_for_each_series(capsys):
    table = fit_many(ARFIMA(1), DATA, verbose=True)
    assert "4/4" in capsys.readouterr().err
    assert list(table["error"].notna()) == [False, True, False, False]
    assert "constant" in table["error"]["b"]
    alone = ARFIMA(1).fit(DATA["c"])
    expected = [alone.d_, alone.stderr_["d"], alone.ar_[0], alone.d_max_, 180]
    assert list(table.loc["c", ["d", "d_stderr", "ar.L1", "d_max", "n_obs"]]) == expected


def test_arrays_and_dicts():
    expected = fit_many(GPH(), DATA)["d"].to_numpy()
    for data in (DATA.to_numpy(), dict(DATA.items())):
        np.testing.assert_array_equal(fit_many(GPH(), data)["d"], expected)


def test_a_bad_argument_is_one_error():
    with pytest.raises(ValueError, match="p must"):
        fit_many(ARFIMA(-1), DATA)


def tables(n_jobs):
    return [
        fit_many(ARFIMA(), DATA, n_jobs=n_jobs, verbose=True),
        AutoARFIMA(1, 1, n_jobs=n_jobs).fit(DATA["a"]).results_,
        pd.DataFrame(MemoryFeatures(n_jobs=n_jobs).fit_transform(DATA.T.to_numpy())),
    ]


def test_processes_give_the_serial_tables():
    for parallel, serial in zip(tables(2), tables(None), strict=True):
        pd.testing.assert_frame_equal(parallel, serial)


def test_dask_gives_the_serial_tables():
    """The workers share this process, to save their imports. TCP still serialises their tasks."""
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    options |= {"processes": False, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            results = tables(None)
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) >= 3
    for parallel, serial in zip(results, tables(None), strict=True):
        pd.testing.assert_frame_equal(parallel, serial)

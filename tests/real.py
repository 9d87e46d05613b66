"""Real series that statsmodels and sktime hold in their packages."""

import functools

import numpy as np
import pandas as pd
from sktime import datasets as sktime_data
from statsmodels import datasets
from statsmodels.datasets import elec_equip


@functools.cache
def _all():
    macro = datasets.macrodata.load_pandas().data.set_axis(
        pd.period_range("1959Q1", periods=203, freq="Q")
    )
    sea = datasets.elnino.load_pandas().data.iloc[:, 1:].to_numpy().ravel()
    weekly = datasets.co2.load_pandas().data["co2"]
    return {
        "passengers": sktime_data.load_airline(),
        "log passengers": np.log(sktime_data.load_airline()),
        "sea temperature": pd.Series(sea, pd.date_range("1950", periods=len(sea), freq="MS")),
        "weekly co2": weekly,
        "co2": weekly["1965":].resample("MS").mean(),
        "electrical orders": elec_equip.load().data.iloc[:, 0],
        "inflation": macro["infl"],
        "unemployment": macro["unemp"],
        "sunspots": np.sqrt(datasets.sunspots.load_pandas().data["SUNACTIVITY"]),
        "lynx": sktime_data.load_lynx().astype(float),
        "log lynx": np.log(sktime_data.load_lynx()),
    }


def real(name):
    return _all()[name].copy()

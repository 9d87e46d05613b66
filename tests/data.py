"""The real series and reference values, which do not ship with the package."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest


def _folder():
    if not os.environ.get("SKFIMA_DATA"):
        pytest.skip("Set SKFIMA_DATA to the folder of real series to run this test.")
    return Path(os.environ["SKFIMA_DATA"])


def table(name):
    return pd.read_csv(_folder() / f"{name}.csv", index_col=0)


def series(name):
    return table(name)["value"].to_numpy(dtype=float)


def reference(name):
    """``exact.json`` or ``co2.csv``, from the folder beside the series."""
    path = _folder().resolve().parent / "reference" / name
    if not path.exists():
        pytest.skip(f"{path} is not there.")
    return json.loads(path.read_text()) if path.suffix == ".json" else pd.read_csv(path)

"""Format-1 pickles of series with a day that has no midnight; see time_zone_fixtures.py."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.storage.time_zone_fixtures import FOLDER, behaviour, intervals

EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def load(name):
    if name.endswith("sktime") and pd.__version__.startswith("2."):
        pytest.skip("It holds an index as pandas 3 pickles it, which pandas 2 cannot read")
    return pickle.loads((FOLDER / f"{name}.pkl").read_bytes())


@pytest.mark.parametrize("name", EXPECTED)
def test_it_forecasts_what_it_did(name):
    model = load(name)
    found = behaviour(model)
    assert found["labels"] == EXPECTED[name]["labels"]
    assert_allclose(found["values"], EXPECTED[name]["values"], rtol=1e-8)
    assert behaviour(pickle.loads(pickle.dumps(model))) == found


def test_a_stored_calendar_is_kept():
    """Format 1 read these days, which have no freq, as 24 elapsed hours apart."""
    labels = load("cairo_absent_day").forecast(364).index
    assert np.all(labels[1:] - labels[:-1] == np.timedelta64(24, "h"))


@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "cairo_absent_day"])
def test_it_forecasts_over_the_next_day_with_no_midnight(name):
    days = 7 if name.endswith("weekly") else 1
    labels = intervals(load(name), 364 // days).index
    dates = labels.tz_localize(None).to_numpy().astype("M8[D]")
    assert np.all(np.diff(dates) == np.timedelta64(days, "D"))
    assert [hour for hour in labels.hour if hour] == [1]

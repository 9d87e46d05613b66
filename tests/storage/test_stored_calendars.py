"""Pickles of series on calendars of open slots; see calendar_fixtures.py."""

import json
import pickle

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.storage.calendar_fixtures import FOLDER, behaviour, indexes
from tests.storage.pickles import imports_of

EXPECTED = {
    name: expected
    for path in sorted(FOLDER.glob("*.json"))
    for name, expected in json.loads(path.read_text()).items()
}


def load(name):
    return pickle.loads((FOLDER / f"{name}.pkl").read_bytes())


def test_each_calendar_has_a_fixture():
    assert {f"slots_{name}" for name in indexes()} <= set(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_it_forecasts_what_it_did(name):
    model = load(name)
    found = behaviour(model)
    assert found["labels"] == EXPECTED[name]["labels"]
    assert_allclose(found["values"], EXPECTED[name]["values"], rtol=1e-8)
    assert behaviour(pickle.loads(pickle.dumps(model))) == found
    assert imports_of(model) == {"skfima.estimators.arfima"}


@pytest.mark.parametrize(("release", "hour"), [("earlier", 18), ("slots", 9)])
def test_a_stored_calendar_is_kept_through_an_update(release, hour):
    monday = pd.date_range("2024-03-25 09:00", periods=9, freq="h", tz="America/New_York")
    model = load(f"{release}_office_hours").update(pd.Series(0.0, monday))
    assert model.forecast(1).index[0].hour == hour

"""Write ``time_zones/``: format-1 pickles of series that have a day with no midnight.

Run it as a file, with a release that writes format 1 on the path. That release cannot load most of
them, so ``expected.json`` holds what each model gave before it was pickled. They are never
rewritten.
"""

import json
import pickle
from pathlib import Path

import pandas as pd

import skfima
from skfima.sktime import LongMemoryForecaster

FOLDER = Path(__file__).with_name("time_zones")


def means(zone, freq="D"):
    """Simulated hours of 2024, resampled."""
    hours = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h", tz=zone)
    y = pd.Series(10 + skfima.simulate(len(hours), 0.3, random_state=0), hours)
    return y.resample(freq).mean()


def fitted_estimators():
    cairo = means("Africa/Cairo")
    return {
        "cairo": skfima.ARFIMA().fit(cairo),
        "santiago": skfima.Whittle().fit(means("America/Santiago")),
        "havana": skfima.GPH().fit(means("America/Havana")),
        "beirut": skfima.ARTFIMA().fit(means("Asia/Beirut")),
        "havana_weekly": skfima.LocalWhittle().fit(means("America/Havana", "W")),
        "cairo_absent_day": skfima.ARFIMA().fit(cairo[90:150].drop(cairo.index[120])),
        "cairo_sktime": LongMemoryForecaster().fit(cairo[90:150]),
    }


def intervals(model, steps):
    if isinstance(model, LongMemoryForecaster):
        return model.predict_interval(list(range(1, steps + 1)))
    return model.forecast_interval(steps)


def behaviour(model):
    table = intervals(model, 3)
    return {"values": table.to_numpy().ravel().tolist(), "labels": list(map(str, table.index))}


if __name__ == "__main__":
    FOLDER.mkdir()
    expected = {}
    for name, model in fitted_estimators().items():
        assert model.__getstate__()["format"] == 1
        (FOLDER / f"{name}.pkl").write_bytes(pickle.dumps(model, protocol=4))
        expected[name] = behaviour(model)
    (FOLDER / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")

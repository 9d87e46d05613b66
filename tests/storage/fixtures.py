"""Write the stored estimators of the current format: ``python -m tests.storage.fixtures``.

Run it when the format changes, or to add an estimator. A file that exists is never rewritten.
"""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.model_selection import TimeSeriesSplit

import skfima
import skfima.sktime
from skfima._fitted.storage.estimators import FORMAT
from tests.catalogue import SEMIPARAMETRIC


def fitted_estimators():
    y = 10 + skfima.simulate(60, 0.3, ar=[-0.4], random_state=0)

    def on(index):
        return pd.Series(y, index, name="level")

    months = on(pd.period_range("2000-01", periods=60, freq="M"))
    zoned = on(pd.date_range("2021-03-01", periods=60, tz="Europe/Paris"))
    X = pd.DataFrame({"rain": skfima.simulate(60, random_state=1)}, zoned.index)
    cycle = 3 * np.sin(np.pi * np.arange(60) / 6)
    wild = 10 + (months - 10) * np.exp(cycle / 4)
    gaps = zoned.index[[5, 30]]
    indexes = [
        pd.RangeIndex(1900, 1960),
        pd.Index(np.arange(60) / 4),
        pd.bdate_range("2020-01-01", periods=61).delete(7),
        pd.DatetimeIndex(pd.date_range("2000", periods=60, freq="ME"), freq=None),
        pd.date_range("2000", periods=60, freq="W-FRI"),
        pd.to_timedelta(np.arange(60), "s"),
        pd.Index(np.arange(2000, 1940, -1)),
        pd.RangeIndex(60),
    ]
    return {
        "ARFIMA": skfima.ARFIMA(1, 1, ma=np.array([0.2])).fit(X.drop(gaps), zoned.drop(gaps)),
        "ARTFIMA": skfima.ARTFIMA(method="reml").fit(months),
        "Whittle": skfima.Whittle(d_max="cv", cv=TimeSeriesSplit(2)).fit(y),
        "AutoARFIMA": skfima.AutoARFIMA(1, 0).fit(y),
        "AutoARFIMA-seasonal": skfima.AutoARFIMA(0, 0, trend="auto").fit(months + cycle),
        "ARFIMA-seasonal": skfima.ARFIMA(
            [1, 3], seasons={7.5: 1}, seasonal_order=(0, 1, 1, 4), boxcox=0.5, cov_type="robust"
        ).fit(months),
        "FractionalGaussianNoise": skfima.FractionalGaussianNoise(n_diffs=1).fit(months.cumsum()),
        "BayesianARFIMA": skfima.BayesianARFIMA([(0, 0)], n_draws=64).fit(months + cycle),
        "BayesianARFIMA-scales": skfima.BayesianARFIMA([(0, 1)], seasons=None, n_draws=64).fit(
            X.drop(gaps), zoned.drop(gaps)
        ),
        "ARFIMA-garch": skfima.ARFIMA(d_max=0.5, variance=("seasonal", "garch"), dist="t").fit(
            wild
        ),
        "ARFIMA-applied": skfima.ARFIMA(variance="seasonal").fit(wild).apply(wild[5:]),
        "BayesianARFIMA-figarch": skfima.BayesianARFIMA(
            [(0, 0)], variance="figarch", n_draws=64
        ).fit(wild),
        "ARFIMA-events": skfima.ARFIMA(
            events=["FR", {"first": "MS", "sale": ["2021-03-09", "2021-05-01"]}],
            seasonal_order=[(0, 1, 1, 2), (1, 0, 0, 7)],
        ).fit(zoned),
        "BayesianARFIMA-lags": skfima.BayesianARFIMA([(0, 0)], seasons=[3, 12], n_draws=64).fit(
            y + cycle
        ),
        "ARFIMA-parabola": skfima.ARFIMA().fit(y + np.arange(60) ** 2 / 5),
        "ARFIMA-capped": skfima.ARFIMA().fit(y[:12]),
        "ARFIMA-closed": skfima.ARFIMA(seasonal_order=(1, 0, 0, 5)).fit(on(indexes[2])),
        "ARFIMA-arrow": skfima.ARFIMA().fit(on(pd.Index(zoned.index.date, "date32[pyarrow]"))),
        **{
            type(m).__name__: type(m)().fit(on(i))
            for m, i in zip(SEMIPARAMETRIC, indexes, strict=True)
        },
        "FractionalDifferencer": skfima.FractionalDifferencer(window=20).fit(y[:, None]),
        "MemoryFeatures": skfima.MemoryFeatures().fit(y[None]),
        "sktime.LongMemoryForecaster": skfima.sktime.LongMemoryForecaster().fit(months),
        "sktime.FractionalDifferencer": skfima.sktime.FractionalDifferencer().fit(pd.Series(y)),
        "sktime.MemoryEstimator": skfima.sktime.MemoryEstimator().fit(months),
        "sktime.MemoryFeatures": skfima.sktime.MemoryFeatures().fit(months),
    }


def behaviour(name, model):
    """Numbers, and labels, that depend on all of what the estimator has stored."""
    new = np.cos(np.arange(60.0) ** 2)
    if name == "sktime.LongMemoryForecaster":
        result = model.predict_interval([1, 2])
    elif name == "sktime.MemoryEstimator":
        result = [model.d_, model.stderr_]
    elif name.startswith("sktime"):
        result = model.transform(pd.Series(new))
    elif hasattr(model, "transform"):
        result = model.transform(new[None] if name == "MemoryFeatures" else new[:3, None])
    else:
        X = pd.DataFrame({"rain": new[:2]}) if model.n_features_in_ else None
        parts = [model.forecast_interval(2, X), model.conf_int().dropna()]
        result = pd.concat([part.rename(index=str) for part in parts])
    labels = [str(label) for label in result.index] if isinstance(result, pd.DataFrame) else []
    return {"values": np.ravel(result).tolist(), "labels": labels}


if __name__ == "__main__":
    folder = Path(__file__).with_name(f"format_{FORMAT}")
    folder.mkdir(exist_ok=True)
    record = folder / "expected.json"
    expected = json.loads(record.read_text()) if record.exists() else {}
    for name, model in fitted_estimators().items():
        if name not in expected:
            (folder / f"{name}.pkl").write_bytes(pickle.dumps(model, protocol=4))
            expected[name] = behaviour(name, model)
    record.write_text(json.dumps(expected, indent=1) + "\n")

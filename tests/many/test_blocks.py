"""A block gives what single fits give, and the fits that it is held to share none of its steps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone

from skfima import (
    ARFIMA,
    GPH,
    DetrendedFluctuation,
    FractionalGaussianNoise,
    LocalWhittle,
    fit_many,
    simulate,
)
from skfima.estimators._many import FitTask
from tests.caught import caught, noise

MODELS = [
    ARFIMA(),
    ARFIMA(d_max=0.5),
    ARFIMA(d_max=1.2, d_min=-0.2),
    ARFIMA(trend="ct", seasons={12: 2}),
    ARFIMA(trend="n", epsilon=0.3),
    FractionalGaussianNoise(),
    FractionalGaussianNoise(method="whittle", n_diffs=1),
    LocalWhittle(),
    GPH(trend="ct", n_diffs=1),
    DetrendedFluctuation(),
]


@pytest.fixture
def alone(monkeypatch):
    """The series that were fitted one at a time."""
    seen, fit = [], FitTask.alone
    monkeypatch.setattr(FitTask, "alone", lambda task, X, y: seen.append(y) or fit(task, X, y))
    return seen


def assert_equals_single_fits(table, estimator, series, X=None):
    for (_, row), y in zip(table.iterrows(), series, strict=True):
        model = clone(estimator)
        warnings = caught(model.fit, *([y] if X is None else [X, y]))
        assert row["warnings"] == ", ".join(dict.fromkeys(type(w).__name__ for w in warnings))
        assert row["n_diffs"] == model.n_diffs_
        assert row["d_max"] == pytest.approx(getattr(model, "d_max_", np.nan), nan_ok=True)
        assert row["loglik"] == pytest.approx(model.loglik_, abs=1e-3)
        assert row["hurst"] == pytest.approx(model.hurst_, abs=1e-4)
        names = [name for name in table if f"{name}_stderr" in table and pd.notna(row[name])]
        assert set(names) == set(model.params_.index)
        for name, stderr in model.stderr_.items():
            assert row[name] == pytest.approx(
                model.params_[name], abs=np.nan_to_num(stderr / 100, nan=1e-6)
            )
            assert row[f"{name}_stderr"] == pytest.approx(stderr, rel=0.01, abs=0, nan_ok=True)


@pytest.mark.parametrize("estimator", MODELS, ids=str)
@settings(max_examples=2, derandomize=True, deadline=None)
@given(n=st.integers(26, 400), seed=st.integers(0, 10_000), n_regressors=st.integers(0, 2))
def test_a_block_of_every_memory_and_scale_equals_single_fits(estimator, n, seed, n_regressors):
    rng = np.random.default_rng(seed)
    series = [
        scale * (3 + simulate(n, d, random_state=rng))
        for d, scale in zip(rng.uniform(-0.7, 2.2, 6), np.geomspace(1e-9, 1e9, 6), strict=True)
    ]
    X = rng.standard_normal((n, n_regressors)) if n_regressors else None
    assert_equals_single_fits(fit_many(estimator, series, axis=1, X=X), estimator, series, X)


@pytest.mark.parametrize(
    "estimator", [ARFIMA(), FractionalGaussianNoise(), LocalWhittle()], ids=str
)
def test_ordinary_series_and_land_need_next_to_no_single_fits(estimator, alone):
    grid = simulate(300, 0.25, size=120, random_state=0).T
    grid[:, 60:100], grid[:, 100:], grid[:20, :30] = np.nan, 0.0, np.nan
    table = fit_many(estimator, grid)
    assert len(alone) <= 2 + 3  # one for all the land, one for all the zeros, and the few flagged
    assert table["n_obs"][:60].tolist() == [280] * 30 + [300] * 30
    assert table["error"][60:100].str.contains("all NaN").all()
    assert table["error"][100:].str.contains("constant at 0").all()
    assert_equals_single_fits(table[28:32], estimator, grid.T[28:32])


def misfits(n=360):
    """A series for each warning of the check, and one for none."""
    time, rng = np.arange(n), np.random.default_rng(5)
    clean = [simulate(n, 0.2, random_state=rng) for _ in range(6)]
    moving = simulate(n, 0.0, ar=[0] * 11 + [0.3], random_state=rng)
    return {
        "": clean[0],
        "outlier": clean[1] + 40 * (time == 100),
        "code": np.where(time % 97 == 5, -999.0, clean[2]),
        "cycle": clean[3] + np.sin(2 * np.pi * time / 9.3),
        "moving season": moving,
        "short memory": simulate(n, 0.2, ar=[-0.6], random_state=rng),
        "variance": noise(n) * np.where(time < 60, 4.0, 1.0),
        "drift": np.cumsum(clean[4] / 3 + 2),
    }


@pytest.mark.parametrize("estimator", [ARFIMA(), LocalWhittle()], ids=str)
def test_each_misfit_gets_its_warning_and_the_check_changes_no_number(estimator):
    frame = pd.DataFrame(misfits(), pd.period_range("1990-01", periods=360, freq="M"))
    table, unchecked = (fit_many(estimator, frame, check=check) for check in (True, False))
    assert_equals_single_fits(table, estimator, [y for _, y in frame.items()])
    kinds = {"Outlier", "Seasonality", "Trend"}
    kinds |= {"Autocorrelation", "Heteroskedasticity"} if isinstance(estimator, ARFIMA) else set()
    assert {f"{kind}Warning" for kind in kinds} <= set(table["warnings"])
    assert not unchecked["warnings"].str.contains("|".join(kinds)).any()
    assert table.drop(columns="warnings").equals(unchecked.drop(columns="warnings"))


@pytest.mark.parametrize("estimator", [ARFIMA(), LocalWhittle()], ids=str)
def test_a_bad_series_changes_no_other(estimator):
    good = simulate(200, 0.3, size=24, random_state=1)
    mixed = good.copy()
    mixed[0, 7], mixed[5], mixed[11, 50], mixed[17] = np.inf, np.arange(200), np.nan, 1e200
    before = mixed.copy()
    table, expected = (fit_many(estimator, rows, axis=1) for rows in (mixed, good))
    others = table.index.difference([0, 5, 11, 17])
    np.testing.assert_allclose(table["d"][others], expected["d"][others], atol=1e-6)
    assert table["error"][[0, 5, 17]].notna().all()
    np.testing.assert_array_equal(mixed, before)


def test_an_index_with_absent_or_reversed_labels_is_not_taken_as_consecutive():
    frame = pd.DataFrame(simulate(150, 0.3, size=5, random_state=2).T, 1800 + np.arange(150))
    for data in (frame.drop([1850, 1851, 1900]), frame[::-1]):
        model = ARFIMA(trend="ct")
        assert_equals_single_fits(fit_many(model, data), model, [y for _, y in data.items()])

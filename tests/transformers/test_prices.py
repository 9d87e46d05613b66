"""The centre, the rules for d, and columns that start late."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import adfuller

import skfima.sktime
from skfima import FractionalDifferencer, fractional_difference, memory, simulate
from skfima.exceptions import TransientWarning
from skfima.transformers._orders import dickey_fuller

PRICES = 7 + 0.01 * simulate(1_500, 1, random_state=0)
LEVEL = 100 + simulate(1_500, 0.3, random_state=1)
TABLE = pd.DataFrame({"price": PRICES, "level": LEVEL}, pd.date_range("2020", periods=1_500))


def adf(x):
    found = adfuller(x, maxlag=1, autolag=None)
    return found[0], found[4]["5%"]


@pytest.mark.parametrize("n", [12, 100, 1_500])
def test_the_unit_root_test_is_statsmodels(n):
    assert_allclose(dickey_fuller(PRICES[:n]), adf(PRICES[:n]), rtol=1e-8)


def test_each_column_gets_its_own_centre_and_d():
    differencer = FractionalDifferencer().fit(TABLE)
    assert_allclose(differencer.center_, [PRICES[0], LEVEL.mean()])
    z = differencer.transform(TABLE)
    assert abs(np.corrcoef(z[1:, 1], z[:-1, 1])[0, 1]) < 0.1
    assert_allclose(differencer.inverse_transform(z), TABLE, atol=1e-10)


def test_adf_is_not_fooled_by_the_start():
    assert np.less(*adf(fractional_difference(PRICES, 0.1)))
    d, level = FractionalDifferencer("adf").fit(TABLE).d_
    steps = np.arange(round(100 * d) + 1) / 100
    rejects = [np.less(*adf(fractional_difference(PRICES - PRICES[0], step))) for step in steps]
    assert (level, d > 0.1, rejects) == (0, True, [False] * (len(steps) - 1) + [True])


def test_stationary():
    found = memory.exact_local_whittle(PRICES)
    d, level = FractionalDifferencer("stationary").fit(TABLE).d_
    assert 0 <= d - (found.d - 0.5 + 2 * found.stderr) < 0.01
    assert (d, level) == (round(d, 2), 0)


def test_a_transient_that_dominates_gives_a_warning():
    with pytest.warns(TransientWarning, match="'price'.*center='first'"):
        z = FractionalDifferencer(0.1).fit_transform(TABLE[["price"]])
    assert_allclose(z[:, 0], fractional_difference(PRICES, 0.1))
    with warnings.catch_warnings(action="error"):
        for center in ("first", "mean", None):
            FractionalDifferencer(0.1, center=center).fit(TABLE)
        FractionalDifferencer(0.1).fit(TABLE - [7, 100])


@pytest.mark.parametrize("d", [0.4, "auto", "adf", "stationary"])
def test_nothing_is_learned_from_later_rows(d):
    differencer = FractionalDifferencer(d, center="mean").fit(TABLE[:1_000])
    changed = TABLE.copy()
    changed[1_200:] += 5
    assert_allclose(
        differencer.transform(changed)[:1_200], differencer.transform(TABLE)[:1_200], atol=1e-10
    )
    later = differencer.transform(TABLE[1_000:])
    assert_allclose(pickle.loads(pickle.dumps(differencer)).inverse_transform(later), TABLE[1_000:])


@pytest.mark.parametrize("kind", [FractionalDifferencer, skfima.sktime.FractionalDifferencer])
def test_a_column_that_starts_with_nan(kind):
    table = TABLE.assign(level=TABLE["level"].shift(3))
    differencer = kind().fit(table[:1_000])
    z = differencer.transform(table)
    alone = FractionalDifferencer().fit(LEVEL[:997, None])
    assert np.isnan(np.asarray(z)[:3, 1]).all()
    assert_allclose(np.asarray(z)[3:, 1], alone.transform(LEVEL[:-3, None])[:, 0], atol=1e-10)
    assert_allclose(differencer.inverse_transform(z), table, atol=1e-9)
    table.iloc[1_100, 0] = np.nan
    for method in (differencer.transform, kind().fit):
        with pytest.raises(ValueError, match="NaN after the first value"):
            method(table)


@pytest.mark.parametrize("name", ["FractionalDifferencer", "sktime.FractionalDifferencer"])
def test_a_format_1_differencer_has_no_centre(name):
    path = Path(__file__).parents[1] / "storage" / "format_1" / f"{name}.pkl"
    assert pickle.loads(path.read_bytes()).get_params()["center"] is None

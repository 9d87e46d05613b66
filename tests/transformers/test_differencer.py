import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import binom

from skfima import FractionalDifferencer, fractional_difference, memory, simulate

Y = 100 + simulate(220, 1, random_state=0)[:, None]
FRAME = pd.DataFrame(
    simulate(220, 0.8, size=3, random_state=1).T, pd.date_range("2020", periods=220), list("abc")
)
settings = pytest.mark.parametrize("options", [{}, {"window": 10}, {"tempering": 0.1}])


@settings
def test_values_and_round_trip(options):
    differencer = FractionalDifferencer(0.4, **options)
    z = differencer.fit_transform(Y)
    lags = np.arange(options.get("window", 220))
    weights = binom(0.4, lags) * (-np.exp(-options.get("tempering", 0))) ** lags
    assert_allclose(z[:, 0], np.convolve(Y[:, 0], weights)[:220], atol=1e-10)
    assert_allclose(differencer.inverse_transform(z), Y, atol=1e-8)


@settings
@pytest.mark.parametrize("rows", [Y, pd.DataFrame(Y), FRAME])
def test_new_rows_continue_the_history(options, rows):
    whole = FractionalDifferencer(0.4, **options).set_output(transform="pandas").fit_transform(rows)
    whole = whole.to_numpy() if rows is Y else whole.set_axis(rows.columns, axis=1)
    differencer = FractionalDifferencer(0.4, **options).fit(rows[:200])
    for part in (slice(200, None), slice(None)):
        assert_allclose(differencer.transform(rows[part]), whole[part], atol=1e-10)
        assert_allclose(differencer.inverse_transform(whole[part]), rows[part], atol=1e-8)


def test_labels_are_kept_and_followed():
    differencer = FractionalDifferencer([0.2, 1, "auto"], center=None).set_output(
        transform="pandas"
    )
    z = differencer.fit_transform(FRAME[::-1])
    assert list(differencer.d_) == [0.2, 1, memory.exact_local_whittle(FRAME["c"]).d]
    for name, d in zip(FRAME, differencer.d_, strict=True):
        pd.testing.assert_series_equal(z[name], fractional_difference(FRAME[name], d)[::-1])


def test_other_overlap_is_a_new_series():
    differencer, other = FractionalDifferencer(0.4).fit(FRAME), FRAME[50:80] + 1
    z = fractional_difference(other, 0.4)
    assert_allclose(differencer.transform(other), z)
    assert_allclose(differencer.inverse_transform(z), other)


def test_rows_after_a_gap():
    differencer = FractionalDifferencer(0.4).fit(FRAME[:200])
    bridged = FRAME.drop(FRAME.index[200:205]).reindex(FRAME.index).interpolate()
    assert_allclose(differencer.transform(FRAME[205:]), fractional_difference(bridged, 0.4)[205:])
    for rows in (FRAME[205:], FRAME[200::2]):
        with pytest.raises(ValueError, match="consecutive"):
            differencer.inverse_transform(rows)


def test_an_unstable_inverse_is_refused():
    differencer = FractionalDifferencer(1.8, window=2).fit(Y[:10])
    with pytest.raises(ValueError, match="unstable"):
        differencer.inverse_transform(Y[10:])


def test_errors_name_the_column():
    with pytest.raises(ValueError, match=r"column 'b'.*constant"):
        FractionalDifferencer().fit(FRAME.assign(b=1.0))
    with pytest.raises(ValueError, match="2 values and X has 3"):
        FractionalDifferencer([0.1, 0.2]).fit(FRAME)


def test_rounded_values_invert_to_the_training_rows():
    differencer = FractionalDifferencer(0.4).fit(Y)
    assert_allclose(differencer.inverse_transform(differencer.transform(Y).round(6)), Y, atol=1e-4)

"""Arrow tables give what pandas frames give."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal, assert_series_equal

from skfima import ARFIMA, FractionalDifferencer, fit_many, simulate

FRAME = pd.DataFrame(simulate(120, 0.2, size=2, random_state=0).T, columns=["rain", "sun"])
Y = 2 * FRAME["rain"].to_numpy() + simulate(120, 0.3, random_state=1)
MONTHS = np.arange(120) % 12

each_kind = pytest.mark.parametrize("kind", [pa.table, pa.record_batch])


@each_kind
def test_fit_many(kind):
    assert_frame_equal(fit_many(ARFIMA(), kind(FRAME)), fit_many(ARFIMA(), FRAME))


def test_fit_many_with_a_repeated_name():
    table = pa.table(FRAME).rename_columns(["a", "a"])
    expected = fit_many(ARFIMA(), FRAME.set_axis(["a", "a"], axis=1))
    assert_frame_equal(fit_many(ARFIMA(), table), expected)


@each_kind
def test_regressors_keep_their_names(kind):
    model, expected = ARFIMA().fit(kind(FRAME), Y), ARFIMA().fit(FRAME, Y)
    assert_series_equal(model.params_, expected.params_)
    assert list(model.feature_names_in_) == ["rain", "sun"]
    assert_array_equal(model.forecast(3, kind(FRAME[:3])), expected.forecast(3, FRAME[:3]))
    with pytest.raises(ValueError, match="same order"):
        model.forecast(3, kind(FRAME[["sun", "rain"]][:3]))


@each_kind
def test_the_differencer_names_the_column(kind):
    with pytest.raises(ValueError, match="Column 'sun' has only missing"):
        FractionalDifferencer(0.3).fit(kind(FRAME.assign(sun=np.nan)))
    with pytest.raises(ValueError, match="same order"):
        FractionalDifferencer(0.3).fit(kind(FRAME)).transform(kind(FRAME[["sun", "rain"]]))


@pytest.mark.parametrize(
    "kind", [pa.table, pa.record_batch, lambda f: pa.table(f).to_pandas(types_mapper=pd.ArrowDtype)]
)
def test_categories(kind):
    with pytest.raises(ValueError, match=r"'month'.*12 categories.*seasons"):
        ARFIMA().fit(kind(FRAME.assign(month=pd.Categorical(MONTHS))), Y)
    dummy = FRAME.assign(late=pd.Categorical(MONTHS // 6))
    assert_array_equal(ARFIMA().fit(kind(dummy), Y).coef_, ARFIMA().fit(dummy, Y).coef_)


@pytest.mark.parametrize(
    "kind",
    [
        lambda column: column,
        lambda column: pa.table({"y": column}),
        lambda column: pd.Series(pd.arrays.ArrowExtensionArray(column)),
    ],
    ids=["column", "table", "pandas"],
)
def test_a_null_among_encoded_values_is_missing(kind):
    y = np.where(MONTHS == 5, np.nan, Y)
    column = pa.chunked_array([pa.array(y, from_pandas=True).dictionary_encode()])
    assert ARFIMA().fit(kind(column)).d_ == ARFIMA().fit(y).d_

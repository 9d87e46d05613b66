"""Tags, configuration, panels and residuals, as sktime's own estimators have them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sktime.forecasting.naive import NaiveForecaster

from skfima import ARFIMA, ARTFIMA, simulate
from skfima._warnings import silenced
from skfima.exceptions import SkfimaWarning
from skfima.sktime import (
    FractionalDifferencer,
    LongMemoryForecaster,
    MemoryEstimator,
    MemoryFeatures,
)
from tests.caught import caught

MONTHS = pd.period_range("2000-01", periods=120, freq="M")
Y = pd.Series(10 + simulate(120, 0.3, random_state=0), MONTHS, name="y")
CONSTANT = pd.Series(1.0, MONTHS)
INDEXES = {"months": MONTHS, "default": pd.RangeIndex(120), "years": pd.RangeIndex(1900, 2020)}
each_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)


def panel(**series):
    return pd.concat(series).to_frame("y")


@pytest.mark.parametrize("adapter", [LongMemoryForecaster, MemoryEstimator])
def test_the_tag_follows_a_nested_argument(adapter):
    model, tag = adapter(ARTFIMA()), "capability:missing_values"
    assert not model.set_params(estimator__method="whittle").get_tag(tag)
    assert model.set_params(estimator__method="ml").get_tag(tag)
    assert model.fit(Y).set_params().is_fitted


@pytest.mark.parametrize("adapter", [LongMemoryForecaster, MemoryEstimator])
def test_the_default_estimator_takes_nested_arguments(adapter):
    expected = ARFIMA(p=1).fit(Y).d_
    assert adapter().set_params(estimator__p=1).fit(Y).estimator_.d_ == expected
    replaced = adapter(ARTFIMA()).set_params(estimator=None, estimator__p=1)
    assert replaced.fit(Y).estimator_.d_ == expected
    assert adapter().fit(Y).estimator_.p == 0


@pytest.mark.parametrize("as_panel", [False, True])
@pytest.mark.parametrize(
    ("adapter", "method", "y"),
    [
        (LongMemoryForecaster(ARFIMA(d_max=0.5)), "fit", Y.cumsum()),
        (MemoryEstimator(ARFIMA(d_max=0.5)), "fit", Y.cumsum()),
        (FractionalDifferencer(0.1), "fit", Y + 1000),
        (MemoryFeatures(), "fit_transform", CONSTANT),
    ],
    ids=["forecaster", "fitter", "differencer", "features"],
)
def test_warnings_can_be_switched_off(adapter, method, y, as_panel):
    y = panel(a=y, b=y) if as_panel and not isinstance(adapter, MemoryEstimator) else y
    quiet = adapter.clone().set_config(warnings="off")
    assert not caught(getattr(quiet, method), y)
    assert caught(getattr(adapter.clone(), method), y)


def test_a_refit_is_quiet_too():
    walk, forecaster = Y.cumsum(), LongMemoryForecaster(ARFIMA(d_max=0.5))
    assert not caught(forecaster.set_config(warnings="off").fit(walk[:100]).update, walk[100:])


@pytest.mark.parametrize(
    ("y", "name"),
    [
        (panel(a=Y, b=CONSTANT, c=Y), "the series 'b'"),
        (panel(b=CONSTANT), "the series 'b'"),
        (pd.concat({("a", 1): Y, ("a", 2): CONSTANT}).to_frame(), r"the series \('a', 2\)"),
        (pd.DataFrame({"u": Y, "v": CONSTANT}), "the column 'v'"),
        (panel(a=Y, b=Y).assign(v=panel(a=Y, b=CONSTANT)), "the column 'v' of the series 'b'"),
        (np.array([[Y], [Y], [CONSTANT]]), "the series 2"),
    ],
)
def test_the_series_that_fails_is_named(y, name):
    with pytest.raises(ValueError, match=f"^In {name}: y is constant"):
        LongMemoryForecaster().fit(y)


def test_it_is_named_from_a_worker_and_by_the_transformers():
    y = panel(a=Y, b=CONSTANT)
    config = {"backend:parallel": "loky", "backend:parallel:params": {"n_jobs": 2}}
    for adapter in (LongMemoryForecaster().set_config(**config), FractionalDifferencer()):
        with pytest.raises(ValueError, match=r"^In the series 'b'"):
            adapter.fit(y)
    with pytest.warns(SkfimaWarning, match="the series 'b'"):
        MemoryFeatures().fit_transform(y)
    with pytest.raises(ValueError, match=r"^In the series 'b'.*gaps"):
        MemoryFeatures().fit_transform(panel(a=Y, b=Y.drop(MONTHS[9])))
    with pytest.raises(ValueError, match=r"^y is constant"):
        LongMemoryForecaster().fit(CONSTANT)


@pytest.mark.parametrize("update_params", [True, False])
def test_a_failed_update_of_one_series_changes_none(update_params):
    forecaster = LongMemoryForecaster().fit(panel(a=Y[:100], b=-Y[:100]))
    before = forecaster.predict([1, 2])
    with pytest.raises(ValueError, match=r"^In the series 'b'.*infinite"):
        forecaster.update(panel(a=Y[100:], b=Y[100:] * np.inf), update_params=update_params)
    assert forecaster.predict([1, 2]).equals(before)
    assert forecaster.cutoff[0] == MONTHS[99]


@each_index
@pytest.mark.parametrize("inner", [LongMemoryForecaster(), NaiveForecaster()])
@pytest.mark.parametrize("rows", [slice(None), slice(30), slice(30, None)])
def test_a_differenced_pipeline_has_no_residuals(index, inner, rows):
    y = Y.set_axis(index)
    pipeline = (FractionalDifferencer(0.4, center="mean") * inner).fit(y)
    with pytest.raises(ValueError, match=r"in-sample.*LongMemoryForecaster"):
        pipeline.predict_residuals(y.iloc[rows])


@each_index
def test_another_series_on_the_same_labels_still_comes_back(index):
    y, differencer = Y.set_axis(index), FractionalDifferencer(0.4, center="mean")
    others = [y, y**2, -y]
    for other, filtered in zip(
        others, list(map(differencer.fit(y).transform, others)), strict=True
    ):
        assert_allclose(differencer.inverse_transform(filtered / 3 * 3), other)


def test_a_bare_array_continues_the_series():
    differencer = FractionalDifferencer(1.0).fit(np.array([1.0, 3.0, 6.0]))
    assert_allclose(np.ravel(differencer.inverse_transform(np.array([4.0, 5.0]))), [10, 15])


@pytest.mark.parametrize("fh", [None, [1, 2]])
@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(0, 240, 2),
        pd.Index(np.arange(1000, 1600, 5)),
        pd.period_range("2000-01", periods=360, freq="M")[::3],
        pd.bdate_range("2020-01-01", periods=122).delete([9, 50]),
    ],
    ids=["twos", "fives", "every third month", "trading days"],
)
def test_residuals_whatever_the_step_and_the_last_horizon(index, fh):
    y = Y.set_axis(index)
    forecaster, model = LongMemoryForecaster().fit(y, fh=fh), ARFIMA().fit(y)
    for residuals in (forecaster.predict_residuals(y), forecaster.predict_residuals()):
        assert residuals.index.equals(index)
        assert residuals.notna().all()
        assert_allclose(residuals, model.resid_)
    assert forecaster.predict(None if fh else [1, 2]).equals(model.forecast(2))


@pytest.mark.parametrize("y", [Y.to_frame(), Y.to_numpy()], ids=type)
def test_residuals_in_every_container(y):
    forecaster = LongMemoryForecaster().fit(y, fh=[1])
    for given in (y, None):
        residuals = forecaster.predict_residuals(given)
        assert len(residuals) == len(y)
        assert_allclose(np.ravel(residuals), ARFIMA().fit(Y).resid_)


def test_an_adapter_that_is_on_stays_quiet_inside_one_that_is_off():
    inner = LongMemoryForecaster(ARFIMA(d_max=0.5))
    with silenced(True):
        assert not caught(inner.fit, Y.cumsum())
    assert caught(inner.fit, Y.cumsum())

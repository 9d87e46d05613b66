import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from skfima import (
    DetrendedFluctuation,
    FractionalGaussianNoise,
    MemoryFeatures,
    RescaledRange,
    memory,
    plotting,
    simulate_fgn,
)
from skfima.exceptions import ValidRangeWarning

Y = simulate_fgn(500, 0.7, random_state=0)


@pytest.mark.parametrize("order", [0, 1, 3])
def test_it_is_the_definition(order):
    model = DetrendedFluctuation(order, 6, 111).fit(Y)
    profile, values = np.cumsum(Y - Y.mean()), []
    for size in model.windows_:
        t, blocks = np.arange(size), [profile[i : i + size] for i in range(0, 501 - size, size)]
        errors = [block - np.polyval(np.polyfit(t, block, order), t) for block in blocks]
        values.append(np.sqrt(np.mean(np.square(errors))))
    assert (model.windows_[0], model.windows_[-1], len(model.windows_)) == (6, 111, 20)
    assert model.hurst_ == pytest.approx(
        np.polyfit(np.log(model.windows_), np.log(values), 1)[0], 1e-10
    )
    assert memory.detrended_fluctuation(Y, order, 6, 111).hurst == model.hurst_
    assert np.isnan(model.stderr_["d"])
    assert "no standard error" in model.summary().notes[-1]
    assert_allclose(
        plotting.plot_fluctuation(model, ax=Figure().subplots()).lines[0].get_ydata(), values
    )


def test_noises_and_paths():
    noises = simulate_fgn(4_000, 0.7, size=10, random_state=0)
    for series, alpha in ((noises, 0.7), (noises.cumsum(axis=1), 1.7)):
        found = [memory.detrended_fluctuation(y).hurst for y in series]
        assert np.mean(found) == pytest.approx(alpha, abs=0.04)
    with pytest.warns(ValidRangeWarning, match="Raise order"):
        DetrendedFluctuation().fit(noises[0].cumsum().cumsum())


def test_the_largest_window_of_the_rescaled_range():
    model = RescaledRange(method="ls", max_window=128)
    assert model.fit(Y).d_ == pytest.approx(RescaledRange(method="ls").fit(Y[:128]).d_)
    assert memory.rescaled_range(Y, "ls", max_window=128).d == model.d_


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (DetrendedFluctuation(max_window=501), "too short for a window of 501"),
        (RescaledRange(max_window=501), "too short for a window of 501"),
        (RescaledRange(max_window=8), "must be below max_window"),
        (DetrendedFluctuation(min_window=10, max_window=11), "too few for a slope"),
        (DetrendedFluctuation(2, min_window=3), "With order=2, min_window"),
    ],
    ids=repr,
)
def test_bad_windows(model, message):
    with pytest.raises(ValueError, match=message):
        model.fit(Y)


def test_as_features():
    found = MemoryFeatures(["detrended_fluctuation", "fgn_hurst"]).fit_transform(Y[None])
    assert_allclose(
        found, [[DetrendedFluctuation().fit(Y).d_, FractionalGaussianNoise().fit(Y).hurst_]]
    )

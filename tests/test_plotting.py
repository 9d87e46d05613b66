import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy.signal import periodogram

from skfima import ARFIMA, GPH, RescaledRange, plotting, simulate

Y = pd.Series(simulate(300, 0.3, random_state=0), pd.period_range("2000-01", periods=300, freq="M"))
MODEL = ARFIMA().fit(Y)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("name", plotting.__all__)
def test_each_plot_draws_on_the_given_axes_and_labels_them(name):
    ax = pyplot.subplots()[1]
    assert getattr(plotting, name)(MODEL, ax=ax) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert ax.has_data()
    ax.figure.canvas.draw()


def test_forecast_uses_the_dates():
    observed, forecast = plotting.plot_forecast(MODEL, 5, history=20).lines
    assert_allclose(observed.get_ydata(), Y[-20:])
    assert_allclose(forecast.get_ydata(), MODEL.forecast(5))
    assert forecast.get_xdata()[0] == pd.Timestamp("2025-01-01")


def test_spectrum_is_on_the_scale_of_the_periodogram():
    points, curve = plotting.plot_spectrum(MODEL).lines
    assert_allclose(points.get_ydata(), periodogram(Y.to_numpy(), 2 * np.pi)[1][1:-1] / 2)
    assert_allclose(curve.get_ydata(), MODEL.spectral_density(curve.get_xdata()))


def test_profile_shows_the_bound():
    curve, top, _, bound = plotting.plot_profile(MODEL).lines
    assert curve.get_ydata().max() <= top.get_ydata()[0] == pytest.approx(MODEL.loglik_)
    assert bound.get_xdata()[0] == MODEL.d_max_


def test_bandwidth_and_rescaled_range_show_the_estimates():
    line = plotting.plot_bandwidth(Y, GPH(), bandwidths=[10, 40]).lines[0]
    assert_allclose(line.get_ydata(), [GPH(bandwidth=m).fit(Y).d_ for m in (10, 40)])
    line = plotting.plot_rescaled_range(Y).lines[1]
    assert np.polyfit(*np.log(line.get_data()), 1)[0] == pytest.approx(
        RescaledRange().fit(Y).hurst_
    )


def test_gaps_and_non_stationary_series():
    model = ARFIMA().fit(Y.cumsum().drop(Y.index[[5, 100]]))
    assert len(plotting.plot_diagnostics(model)) == 3
    assert np.isfinite(plotting.plot_spectrum(model).lines[0].get_ydata()).all()


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"skfima\[plot\]"):
        plotting.plot_spectrum(MODEL)

import io
import itertools
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy.signal import periodogram

from skfima import ARFIMA, ARTFIMA, GPH, RescaledRange, plotting, simulate
from skfima.datasets import load_nile_minima
from skfima.plotting import _profile

Y = pd.Series(simulate(300, 0.3, random_state=0), pd.period_range("2000-01", periods=300, freq="M"))
MODEL = ARFIMA().fit(Y)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


OF_OTHER_INPUT = {"plot_break", "plot_multifractal", "plot_posterior", "plot_rolling"}


@pytest.mark.parametrize("name", sorted(set(plotting.__all__) - OF_OTHER_INPUT))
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
    points, curve, _ = plotting.plot_spectrum(MODEL).lines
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


def labelled(ax, start):
    return [line for line in ax.lines if line.get_label().startswith(start)]


def assert_ticks_are_apart(axis):
    axis.figure.canvas.draw()
    boxes = [
        label.get_window_extent() for label in axis.get_ticklabels(which="both") if label.get_text()
    ]
    assert len(boxes) >= 3
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_profile_shows_the_rival_that_modes_leaves_out():
    model = ARFIMA(p=1).fit(load_nile_minima())
    ax = plotting.plot_profile(model)
    (rival,) = labelled(ax, "also")
    assert_allclose(rival.get_xdata(), [-0.6], atol=0.02)
    d, loglik = ax.lines[0].get_data()
    assert d[0] < model.conf_int(method="profile").loc["d", "lower"]
    assert_allclose(loglik[::10], model.profile_loglik(d[::10]), atol=1e-3)


@pytest.mark.filterwarnings("ignore::skfima.exceptions.SkfimaWarning")
def test_profile_shows_a_mode_beyond_the_bound():
    y = simulate(300, 1.2, random_state=0)
    ax = plotting.plot_profile(ARFIMA(d_max=0.5).fit(y))
    (beyond,) = labelled(ax, "also")
    assert_allclose(beyond.get_xdata(), [ARFIMA().fit(y).d_], atol=0.02)
    assert ax.get_ylim()[1] > beyond.get_ydata()[0]


@pytest.mark.filterwarnings("ignore::skfima.exceptions.SkfimaWarning")
def test_profile_of_a_long_series_has_both_modes_in_few_points():
    ax = plotting.plot_profile(ARFIMA(p=1).fit(simulate(33_000, 0.3, ar=[0.01], random_state=1)))
    modes = [*ax.lines[1].get_xdata(), *labelled(ax, "also")[0].get_xdata()]
    assert_allclose(sorted(modes), [-0.7, 0.3], atol=0.02)
    assert len(ax.lines[0].get_xdata()) <= 30


def test_profile_at_given_values():
    line = plotting.plot_profile(MODEL, [0.1, 0.2]).lines[0]
    assert_allclose(line.get_ydata(), MODEL.profile_loglik([0.1, 0.2]))


def test_profile_shows_progress_when_asked_or_slow(capsys, monkeypatch):
    monkeypatch.setattr(_profile, "_PATIENCE", 1e6)
    plotting.plot_profile(MODEL)
    assert not capsys.readouterr().err
    plotting.plot_profile(MODEL, verbose=True)
    assert "points" in capsys.readouterr().err
    monkeypatch.setattr(_profile, "_PATIENCE", 0)
    plotting.plot_profile(MODEL)
    assert "points" in capsys.readouterr().err


@pytest.mark.parametrize(("steps", "shown"), [(1, 60), (30, 120), (100, 300)])
def test_forecast_history_suits_the_horizon(steps, shown):
    assert len(plotting.plot_forecast(MODEL, steps).lines[0].get_ydata()) == shown


def test_forecast_history_reaches_past_a_missing_end():
    model = ARFIMA().fit(Y.mask(np.arange(300) >= 200))
    assert np.isfinite(plotting.plot_forecast(model, 5).lines[0].get_ydata()).sum() == 60


@pytest.mark.parametrize("d", [0.3, 1.4])
def test_smoothed_periodogram_follows_a_right_model(d):
    model = ARFIMA().fit(simulate(5_000, d, random_state=0))
    (line,) = labelled(plotting.plot_spectrum(model), "smoothed")
    frequencies, smoothed = line.get_data()
    assert abs(np.log(smoothed / model.spectral_density(frequencies)).mean()) < 0.1


def test_spectrum_has_one_period_axis_that_marks_the_season():
    ax = plotting.plot_spectrum(MODEL, ax=plotting.plot_spectrum(MODEL))
    (top,) = ax.child_axes
    assert_ticks_are_apart(top.xaxis)
    assert 12 in top.get_xticks()
    assert_allclose(sorted(top.get_xlim()), sorted(2 * np.pi / np.array(ax.get_xlim())))


@pytest.mark.parametrize(
    ("model", "y", "lags"),
    [
        (ARFIMA(), Y, 24),
        (ARFIMA(), Y.to_numpy(), 20),
        (ARFIMA(seasons={30.5: 1}), Y, 61),
        (ARFIMA(seasonal_order=(1, 0, 0, 24)), Y.to_numpy(), 48),
        (ARFIMA(), Y[:30], 20),
    ],
)
def test_diagnostics_show_two_seasons(model, y, lags):
    assert len(plotting.plot_diagnostics(model.fit(y))[1].collections[0].get_segments()) == lags


def test_diagnostics_show_the_squares_on_three_axes_or_four():
    new = plotting.plot_diagnostics(MODEL)[0].figure.axes
    heights = [segment[1, 1] for segment in new[3].collections[0].get_segments()]
    three, four = pyplot.subplots(1, 3)[1], pyplot.subplots(2, 2)[1]
    assert plotting.plot_diagnostics(MODEL, ax=three) is three
    assert_allclose(labelled(three[1], "squares")[0].get_ydata(), heights)
    assert plotting.plot_diagnostics(MODEL, ax=four) is four
    assert "squares" in four[1, 1].get_ylabel()
    with pytest.raises(ValueError, match="three or four"):
        plotting.plot_diagnostics(MODEL, ax=three[:2])


@pytest.mark.parametrize("n", [40, 600, 30_000])
@pytest.mark.parametrize("name", ["plot_bandwidth", "plot_rescaled_range", "plot_spectrum"])
def test_ticks_do_not_collide(name, n):
    ax = pyplot.subplots(figsize=(5, 3))[1]
    getattr(plotting, name)(ARFIMA().fit(simulate(n, 0.3, random_state=0)), ax=ax)
    assert_ticks_are_apart(ax.xaxis)


def test_bandwidth_tells_estimators_apart():
    ax = plotting.plot_bandwidth(Y, GPH(), ax=plotting.plot_bandwidth(Y))
    assert [text.get_text() for text in ax.get_legend().texts] == ["LocalWhittle", "GPH"]
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


@pytest.mark.filterwarnings("ignore::skfima.exceptions.SkfimaWarning")
def test_bandwidth_after_a_seasonal_difference():
    model = ARFIMA(seasonal_order=(0, 1, 1, 12)).fit(Y[:100])
    assert plotting.plot_bandwidth(model).has_data()


def test_forecast_draws_the_actual_values_by_label_or_by_step():
    model, test = ARFIMA().fit(Y[:280]), Y[280:]
    months = test.index.to_timestamp()
    for actual, shown in [
        (Y, slice(10)),
        (test[1::3].to_frame(), slice(1, 10, 3)),
        (test.to_numpy(), slice(10)),
        (list(test[:4]), slice(4)),
    ]:
        (dots,) = labelled(plotting.plot_forecast(model, 10, actual=actual), "actual")
        assert list(dots.get_xdata()) == list(months[shown])
        assert_allclose(dots.get_ydata(), test[shown])


@pytest.mark.parametrize(
    ("actual", "message"),
    [(Y, "No label"), (Y.reset_index(drop=True), "No label"), (np.ones((5, 2)), "one series")],
)
def test_forecast_refuses_actual_values_that_it_cannot_place(actual, message):
    with pytest.raises(ValueError, match=message):
        plotting.plot_forecast(MODEL, 5, actual=actual)


@pytest.mark.parametrize("cov_type", ["observed", "robust"])
def test_profile_crosses_its_line_at_the_ends_of_the_interval(cov_type):
    y = simulate(400, random_state=0) * np.repeat([4, 1], [100, 300])
    model = ARFIMA(d_max=1.5, cov_type=cov_type).fit(y)
    ax = plotting.plot_profile(model, model.conf_int(method="profile").loc["d"])
    (curve,), (line,) = labelled(ax, "profile"), labelled(ax, "95%")
    assert_allclose(curve.get_ydata(), line.get_ydata(), atol=0.01, rtol=0)


def test_spectrum_rounds_a_fractional_period_and_names_the_tempering():
    model = ARTFIMA(tempering=0.1, seasons={365.25 / 7: 1}).fit(Y.to_numpy())
    ax = plotting.plot_spectrum(model)
    assert "52.18" in [label.get_text() for label in ax.child_axes[0].get_xticklabels()]
    assert labelled(ax, "model")[0].get_label().endswith("tempering = 0.1")


@pytest.mark.parametrize("name", ["cost_$ / sales_$", r"a\$b$", "$x$"])
@pytest.mark.parametrize("parse_math", [True, False])
def test_names_are_drawn_as_text(name, parse_math):
    def drawn(ax):
        ax.figure.savefig(svg := io.StringIO(), format="svg")
        return svg.getvalue().count(f">{name}</text>")

    model = ARFIMA().fit(Y.rename(name).rename_axis(name))
    with pyplot.rc_context({"svg.fonttype": "none", "text.parse_math": parse_math}):
        assert drawn(plotting.plot_forecast(model)) == 2
        assert drawn(plotting.plot_diagnostics(model).flat[0]) == 1

"""The automatic bandwidth of Hurvich and Deo (1999)."""

import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

from skfima import GPH, ExactLocalWhittle, LocalWhittle, memory, simulate
from skfima.datasets import load_nile_minima
from skfima.plotting import plot_bandwidth
from tests import data
from tests.caught import noise

NILE = load_nile_minima()


def test_the_nile_has_the_values_of_the_r_package_fractal():
    found = memory.gph(NILE, "auto")
    assert (found.bandwidth, round(found.d, 5)) == (55, 0.47649)


@pytest.mark.parametrize(("name", "count"), [("campito", 605), ("ethernet", 203)])
def test_so_do_longer_series(name, count):
    assert memory.gph(data.series(name), "auto").bandwidth == count


@pytest.mark.parametrize("kind", [LocalWhittle, ExactLocalWhittle])
def test_local_whittle_takes_fewer_frequencies_for_its_lower_variance(kind):
    count = round(55 * (6 / np.pi**2) ** 0.2)
    model = pickle.loads(pickle.dumps(kind(bandwidth="auto").fit(NILE)))
    assert model.d_ == kind(bandwidth=count).fit(NILE).d_
    assert model.summary().facts["Bandwidth"] == f"{count} frequencies"


@pytest.mark.parametrize("function", [memory.gph, memory.local_whittle])
def test_each_of_many_series_gets_its_own_count_below_the_cap(function):
    series = np.vstack([simulate(400, d, size=20, random_state=0) for d in (0.2, 1.2)])
    found = function(series, "auto", axis=1, check=False)
    assert_allclose(np.transpose(found), [function(y, "auto", check=False) for y in series])
    room = np.rint((400 - found.n_diffs) ** 0.8) - found.bandwidth
    assert room.min() == 0 < room.max()


def test_the_plot_marks_the_choice():
    assert list(plot_bandwidth(NILE, GPH(bandwidth="auto")).lines[-1].get_xdata()) == [55, 55]
    pyplot.close("all")


@pytest.mark.parametrize(
    ("n", "arguments", "message"),
    [
        (20, {"bandwidth": "auto"}, "needs 30 values"),
        (200, {"bandwidth": "best"}, "bandwidth, if it is not a number"),
        (200, {"bandwidth": "auto", "robust_to": "noise"}, "does not suit robust_to"),
    ],
)
def test_bad_requests(n, arguments, message):
    with pytest.raises(ValueError, match=message):
        memory.local_whittle(noise(n), **arguments)

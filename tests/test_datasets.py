import shutil
import subprocess
from importlib import resources

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from skfima.datasets import load_nile_minima
from tests import data


def test_the_nile_has_every_year():
    y = load_nile_minima()
    assert_array_equal(y.index, np.arange(622, 1285))
    assert (y.name, y.index.name, y.dtype) == ("nile_minima", "year", float)
    assert y.notna().all()
    assert round(y.mean()) == 1148  # as in Reisen, Abraham and Toscano


def test_the_nile_is_waveslims():
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed.")
    code = (
        'if (nzchar(system.file(package="waveslim"))) {data(nile, package="waveslim"); cat(nile)}'
    )
    printed = subprocess.run(["Rscript", "-e", code], capture_output=True, text=True, check=True)
    if not printed.stdout:
        pytest.skip("R's waveslim is not installed.")
    assert_array_equal(load_nile_minima(), np.array(printed.stdout.split(), dtype=float))


def test_the_nile_is_the_series_of_the_published_results():
    assert_array_equal(load_nile_minima(), data.series("nile_minima"))


def test_the_licence_lies_beside_the_data():
    text = resources.files("skfima.datasets").joinpath("nile_minima.LICENSE").read_text()
    for part in ("Brandon Whitcher", "Redistribution and use", "POSSIBILITY OF SUCH DAMAGE"):
        assert part in text

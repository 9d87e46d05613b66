"""Maxima on the plateaus and ridges of the likelihood."""

import numpy as np
import pytest

from skfima import ARFIMA, ARTFIMA, simulate
from skfima.exceptions import BoundaryWarning, RivalModeWarning


def test_the_plateau_at_no_tempering_does_not_crowd_out_a_rival():
    y = simulate(150, 0.2, ar=[0.3], random_state=14)
    with pytest.warns(BoundaryWarning, match="Tempering"), pytest.warns(RivalModeWarning):
        model = ARTFIMA(1).fit(y)
    assert model.modes_["d"].max() > 1


def test_the_plateau_at_no_tempering_does_not_hide_the_highest_maximum():
    y = simulate(150, 0.2, ar=[0.3], random_state=11)
    with pytest.warns(RivalModeWarning):
        model = ARTFIMA(1).fit(y)
    assert model.params_["tempering"] == pytest.approx(0.6, abs=0.05)
    assert (model.modes_["tempering"] < 1 / len(y)).sum() == 1


@pytest.mark.parametrize("seed", [0, 8, 31])
def test_roots_that_nearly_cancel_are_followed_to_the_unit_circle(seed):
    y = simulate(40, 0.3, random_state=seed)
    with pytest.warns(RivalModeWarning), pytest.warns(BoundaryWarning, match="AR part"):
        model = ARFIMA(1, 1).fit(y)
    assert np.isnan(model.cov_params_.loc["ar.L1", "ar.L1"])


@pytest.mark.filterwarnings("ignore::skfima.exceptions.RivalModeWarning")
@pytest.mark.filterwarnings("ignore::skfima.exceptions.BoundaryWarning")
def test_tempered_modes_do_not_crowd_out_one_with_no_tempering():
    modes = ARTFIMA(1).fit(simulate(140, 0.25, ar=[0.35], random_state=6)).modes_
    assert modes.query("tempering < 0.01")["d"].min() == pytest.approx(-0.25, abs=0.02)

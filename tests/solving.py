"""Every solver, and a way to make the public methods use one of them."""

import contextlib
from unittest import mock

from skfima._solvers import choice

SOLVERS = {
    "fft": choice.FFTSolver(),
    "kalman": choice.KalmanSolver(choice.FFTSolver()),
    "levinson": choice.LevinsonSolver(),
}


@contextlib.contextmanager
def solved_by(name):
    """Whichever solver is chosen, this one runs."""
    with mock.patch.multiple(
        choice, FFTSolver=lambda: SOLVERS[name], KalmanSolver=lambda _: SOLVERS[name]
    ):
        yield

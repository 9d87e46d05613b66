"""Every solver, and a way to make the public methods use one of them."""

import contextlib
from unittest import mock

from sklearn.base import clone

from skfima._solvers import choice

SOLVERS = {
    "fft": choice.FFTSolver(),
    "kalman": choice.KalmanSolver(choice.FFTSolver()),
    "toeplitz": choice.ToeplitzSolver(),
    "levinson": choice.LevinsonSolver(),
}


@contextlib.contextmanager
def solved_by(name):
    """Whichever solver is chosen, this one runs."""
    with mock.patch.multiple(
        choice, FFTSolver=lambda: SOLVERS[name], KalmanSolver=lambda _: SOLVERS[name]
    ):
        yield


def stable_fits(estimator, *data):
    """A fit by each solver that keeps its digits with roots at the unit circle, by its name.

    What is worked out later needs `solved_by` again.
    """
    fits = {}
    for name in ("fft", "kalman"):
        with solved_by(name):
            fits[name] = clone(estimator).fit(*data)
    return fits

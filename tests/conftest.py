"""Fixtures that several test modules use."""

import pytest

from tests.solving import solved_by


@pytest.fixture(params=["fft", "kalman"])
def stable_solver(request):
    """Run the test under each solver that keeps its digits with roots at the unit circle."""
    with solved_by(request.param):
        yield

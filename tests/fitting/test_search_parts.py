"""The parts of the search, on problems whose answers are known in closed form."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skfima._inference.search.maximiser import LocalMaximum, by_differences
from skfima._inference.search.polish import polish
from skfima._model.transforms import SubsetCoefficients


def test_forward_differences_are_exact_for_a_parabola_of_known_curvature():
    information, points = np.array([[4.0, 1.0], [1.0, 900.0]]), np.array([[0.3, -0.1], [0.0, 0.0]])
    expand = by_differences(lambda x: -np.vecdot(x @ information, x) / 2)
    _, gradients, _ = expand(points, np.array([information] * 2))
    assert_allclose(gradients, -points @ information, rtol=0, atol=1e-8)


def test_the_polish_leaves_a_saddle():
    def objective(points):
        x, y = points.T
        return -(x**2) + y**2 - y**4

    box = SimpleNamespace(lower=np.full(2, -3.0), upper=np.full(2, 3.0))
    found, _ = polish(objective, LocalMaximum(np.zeros(2), 0.0, np.eye(2)), box)
    assert found.converged
    assert found.value == pytest.approx(0.25, abs=1e-6)
    assert_allclose(np.abs(found.point), [0, np.sqrt(0.5)], atol=1e-3)
    assert_allclose(found.information, np.diag([2, 4]), atol=0.05)


@pytest.mark.parametrize("sign", [-1.0, 1.0])
def test_the_first_coordinate_of_a_subset_is_the_root_of_its_polynomial_at_one(sign):
    transform = SubsetCoefficients(((1, None), (2, 0.25), (5, None)), sign)
    values = np.array([[0.3, -0.2], [-0.4, 0.1]])
    coordinates = transform.coordinates(values)
    assert_allclose(coordinates[:, 0] ** 2, 1 + sign * np.array([0.35, -0.05]))
    assert_allclose(transform.values(coordinates), values)
    steps = 1e-4 * np.eye(2)
    for point, jacobian in zip(coordinates, transform.jacobians(coordinates), strict=True):
        slopes = (transform.values(point + steps) - transform.values(point - steps)) / 2e-4
        assert_allclose(jacobian, slopes.T, atol=1e-9)

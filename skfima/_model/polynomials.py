"""Lag polynomials and their partial autocorrelations."""

import decimal
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfima._typing import Array

_EXTENDED = decimal.Context(prec=80)


def from_partials(partials: Array) -> Array:
    """The AR coefficients with these partial autocorrelations, along the last axis.

    Durbin's (1960) recursion, which Barndorff-Nielsen and Schou (1973) show to be one to one.
    """
    coefficients = np.array(partials, dtype=float)
    for order in range(1, coefficients.shape[-1]):
        lower = coefficients[..., :order]
        lower -= coefficients[..., order, None] * lower[..., ::-1]
    return coefficients


def to_partials(coefficients: Array) -> Array:
    """Return the partial autocorrelations of AR coefficients, in double precision.

    This inverts `from_partials`. If the polynomial is not stationary, some are 1 in size.
    """
    partials = np.array(coefficients, dtype=float)
    for order in reversed(range(1, partials.shape[-1])):
        last, lower = partials[..., order, None], partials[..., :order]
        shrinkage = 1 - last * last
        lower += last * lower[..., ::-1]
        lower /= np.where(shrinkage > 0, shrinkage, np.inf)
    return np.minimum(np.maximum(partials, -1.0), 1.0)


def lag_polynomial(coefficients: Array, lags: Array) -> Array:
    """``1 + sum(coefficients * B^lags)`` from lag 0, along the last axis. The lags rise."""
    polynomial = np.zeros((*coefficients.shape[:-1], lags[-1] + 1 if len(lags) else 1))
    polynomial[..., 0], polynomial[..., lags] = 1.0, coefficients
    return polynomial


def multiply(a: Array, b: Array) -> Array:
    """The products of polynomials, along the last axis. The second is the sparser."""
    width = a.shape[-1]
    product = np.zeros((*a.shape[:-1], width + b.shape[-1] - 1))
    for lag in np.flatnonzero(np.atleast_2d(b).any(axis=0)):
        product[..., lag : lag + width] += b[..., lag, None] * a
    return product


@dataclass(frozen=True)
class Lattice:
    """Levinson's (1947) recursion for a stationary AR polynomial, order by order."""

    partials: list[float]
    cosines: list[float]
    """``sqrt(1 - partial^2)``, accurate however near the partial is to 1."""
    errors: Array
    """Row j is the prediction-error filter of order j over its standard deviation."""
    gains: Array
    """The sum of each row of `errors`, computed without cancellation."""

    @classmethod
    def of(cls, factors: Sequence[Array]) -> "Lattice":
        """Step down from the product of ``factors``; raise `LinAlgError` if it is not stationary.

        Each step divides by ``1 - partial^2``, so roots near the unit circle would use up
        double precision. These few operations are done with 80 digits instead.
        """
        with decimal.localcontext(_EXTENDED):
            polynomial = [decimal.Decimal(1)]
            for factor in factors:
                polynomial = _multiply(polynomial, [decimal.Decimal(c) for c in factor.tolist()])
            order = len(polynomial) - 1
            partials, cosines, errors = [0.0] * order, [0.0] * order, np.zeros((order, order))
            gains, inverse_sd = np.zeros(order), 1.0
            for j in reversed(range(order)):
                partial = -polynomial[-1]
                shrinkage = 1 - partial * partial
                if shrinkage <= 0:
                    raise np.linalg.LinAlgError("A root lies on or inside the unit circle.")
                polynomial = [
                    (polynomial[i] + partial * polynomial[-1 - i]) / shrinkage for i in range(j + 1)
                ]
                partials[j], cosines[j] = float(partial), float(shrinkage) ** 0.5
                inverse_sd *= cosines[j]
                errors[j, : j + 1] = [inverse_sd * float(c) for c in reversed(polynomial)]
                gains[j] = inverse_sd * float(sum(polynomial))
        return cls(partials, cosines, errors, gains)

    def state_equation(self) -> tuple[Array, Array]:
        """``A, b`` in ``s_t = A s_{t-1} + b u_t``, for s the normalised backward errors.

        Gray and Markel's (1975) normalised lattice is a chain of rotations, so ``[A b]`` has
        orthonormal rows.
        """
        order = len(self.partials)
        rows = np.eye(order + 1)
        forward = rows[order].copy()
        for j in reversed(range(order)):
            sine, cosine = self.partials[j], self.cosines[j]
            rows[j + 1] = cosine * rows[j] - sine * forward
            forward = cosine * forward + sine * rows[j]
        rows[0] = forward
        return rows[:order, :order], rows[:order, order]


def _multiply(a: list[decimal.Decimal], b: list[decimal.Decimal]) -> list[decimal.Decimal]:
    product = [decimal.Decimal(0)] * (len(a) + len(b) - 1)
    for i, left in enumerate(a):
        for j, right in enumerate(b):
            product[i + j] += left * right
    return product


def is_stationary(polynomial: Array) -> bool:
    """Whether every root lies outside the unit circle."""
    try:
        Lattice.of([polynomial])
    except np.linalg.LinAlgError:
        return False
    return True

"""Hypothesis strategies for models, weighted towards the places where algorithms break."""

import numpy as np
from hypothesis import strategies as st

SEAMS = [-1.0, -0.75, -0.5, 0.0, 0.25, 0.2499999, 0.5, 0.4999, 1.0, 1.25, 1.5, 2.0, 2.25, 3.0]

seeds = st.integers(0, 2**32 - 1)


def rounded(low, high):
    return st.floats(low, high).map(lambda value: round(value, 6))


def memory(low, high):
    return st.sampled_from([d for d in SEAMS if low <= d <= high]) | rounded(low, high)


@st.composite
def polynomial(draw, largest=0.99):
    """The coefficients after lag 0, from roots that may be zero, repeated or near the circle."""
    root = st.sampled_from([0.0, largest, -largest]) | rounded(-0.95, 0.95)
    roots = draw(st.lists(root, max_size=2))
    shape = draw(st.sampled_from(["plain", "plain", "repeated", "complex"]))
    if shape == "repeated":
        roots = roots[:1] * 2
    elif shape == "complex":
        z = draw(rounded(0.3, largest)) * np.exp(1j * draw(rounded(0.1, 3.0)))
        roots = [*roots[:1], z, z.conjugate()]
    return tuple(np.atleast_1d(np.poly(roots)).real[1:].tolist())


def ar_parts(largest=0.99):
    return polynomial(largest).map(lambda values: tuple(-value for value in values))

"""The warnings that a call gives, for the tests that read them; and plain noise."""

import warnings

import numpy as np

from skfima.exceptions import SkfimaWarning


def caught(work, *arguments, category=SkfimaWarning):
    """The warnings of this class, in the order in which they were given."""
    with warnings.catch_warnings(record=True, action="always") as found:
        work(*arguments)
    return [each.message for each in found if isinstance(each.message, category)]


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)

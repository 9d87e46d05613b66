"""One state of a generator gives one posterior."""

import numpy as np
import pytest
from numpy.random import MT19937, PCG64, Generator, Philox

from skfima import BayesianARFIMA, simulate

Y = simulate(40, 0.3, random_state=0)


def d_from(random_state):
    return BayesianARFIMA(n_draws=256, random_state=random_state).fit(Y).d_


@pytest.mark.parametrize(
    "make",
    [
        lambda: Generator(PCG64(1).jumped()),
        lambda: Generator(Philox(key=1)),
        lambda: Generator(MT19937(1).jumped()),
        lambda: np.random.RandomState(1),
    ],
)
def test_the_same_state_gives_the_same_answer(make):
    assert d_from(make()) == d_from(make())


def test_the_state_counts_and_not_the_seed():
    restored = np.random.default_rng(2)
    restored.bit_generator.state = np.random.default_rng(1).bit_generator.state
    first = d_from(np.random.default_rng(1))
    assert d_from(restored) == first
    assert d_from(restored) != first

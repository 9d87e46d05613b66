"""The likelihood of a batch of vectors is that of each vector alone."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skfima import simulate
from skfima._inference.data import RegressionData
from skfima._inference.exact import ExactLikelihood
from skfima._model.mean import MeanTerms, waves_of
from skfima._model.specification import Specification
from skfima._model.transforms import MAX_ANGLE
from skfima._solvers.base import Solver
from skfima._solvers.choice import regress
from skfima._solvers.fft.batch import batch_loglik
from skfima._solvers.fft.solver import FFTSolver


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(0, 3),
    st.integers(0, 3),
    st.integers(0, 2),
    st.sampled_from([0, 1, 4, 40]),
    st.booleans(),
    st.integers(0, 10_000),
)
def test_the_two_paths_agree(p, q, n_diffs, n_missing, restricted, seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(20, 400))
    y = 50 + simulate(n, rng.uniform(0, n_diffs + 0.4), random_state=rng)
    y[rng.integers(n, size=min(n_missing, n // 3))] = np.nan
    data = RegressionData(y, np.array([np.ones(n), rng.standard_normal(n)]), MeanTerms())
    spec, sample = Specification.of(ar=p, ma=q), data.differenced(n_diffs)
    space = ExactLikelihood(data, n_diffs).space(spec, (-1.0, n_diffs + 0.49))
    vectors = space.vectors(rng.uniform(space.lower, space.upper, (12, space.size)))

    found = batch_loglik(sample, spec, vectors, restricted)
    fits = [regress(sample, spec.process(vector)) for vector in vectors]
    expected = np.array([(fit.loglik(restricted), fit.sigma2(restricted)) for fit in fits]).T
    served = ~np.isnan(found[0])
    assert served.sum() >= 6
    assert_allclose(found[0, served], expected[0, served], rtol=0, atol=1e-6)
    assert_allclose(found[1, served], expected[1, served], rtol=1e-7)


def test_roots_at_the_unit_circle_go_to_the_other_path():
    y = simulate(200, 1.2, random_state=0)
    data, spec = RegressionData.of(y), Specification.of(ar=2)
    vectors = np.array([[0.1, 1.9998, -0.99980001], [0.1, 0.5, 0.1], [0.1, 1.2, 0.0]])
    assert list(np.isnan(batch_loglik(data.differenced(0), spec, vectors)[0])) == [1, 0, 1]
    likelihood = ExactLikelihood(data, 0)
    expected = Solver.logliks(FFTSolver(), data.differenced(0), spec, vectors)[0]
    assert_allclose(likelihood.evaluate(spec, vectors)[0], expected, rtol=1e-10)
    assert expected[2] == -np.inf


@settings(max_examples=12)
@given(st.sampled_from([-0.9, 0.0, 0.3, 0.8]), st.integers(0, 1), st.integers(0, 10_000))
def test_seasonal_vectors_that_share_d_agree_with_the_other_path(d, seasonal_diffs, seed):
    rng = np.random.default_rng(seed)
    y = simulate(200, 0.5, random_state=rng)
    y[rng.integers(200, size=2)] = np.nan
    mean = MeanTerms("ct", tuple(waves_of(7.5, 1)))
    data = RegressionData.of(y).with_terms(mean, (12,) * seasonal_diffs)
    spec = Specification.of(ar=1, ma=1).with_season(1, seasonal_diffs, 1, 12)
    vectors = rng.uniform(-0.9, 0.9, (52, 5))
    vectors[2:, 0] = d
    expected = [regress(data.differenced(1), spec.process(v)).loglik() for v in vectors[:6]]
    assert_allclose(batch_loglik(data.differenced(1), spec, vectors)[0, :6], expected, 0, 1e-6)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-1, 1.499), st.sampled_from([-1, 1]), st.floats(-1, 1), st.integers(0, 10_000))
def test_a_lone_ar_root_keeps_its_digits_at_the_edge_of_the_search(d, side, angle, seed):
    sample = RegressionData.of(simulate(150, 0.9, random_state=seed)).differenced(1)
    spec = Specification.of(ar=1, ma=1)
    vector = np.array([d, side * np.sin(MAX_ANGLE), np.sin(angle * MAX_ANGLE)])
    expected = regress(sample, spec.process(vector)).loglik()
    assert_allclose(batch_loglik(sample, spec, vector[None])[0], expected, rtol=0, atol=1e-7)

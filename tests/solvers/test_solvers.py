"""Every solver gives all the numbers of dense algebra in 120 digits."""

import functools
import math
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skfima import simulate
from skfima._model.fractional import FractionalNoise
from skfima._model.specification import Specification
from skfima._model.tempered import TemperedNoise
from skfima._solvers.choice import Task, solver_for
from skfima._solvers.differenced import DifferencedData
from tests.oracle import Dense
from tests.solving import SOLVERS
from tests.strategies import ar_parts, memory, polynomial, rounded, seeds

N, STEPS, PERIOD = 26, 4, 3
each_solver = pytest.mark.parametrize("solver", SOLVERS.values(), ids=list(SOLVERS))


class Case(NamedTuple):
    spec: Specification
    vector: np.ndarray
    noise: tuple
    """The oracle's arguments."""
    y: np.ndarray
    """It ends in the steps to be forecast, which are NaN."""
    design: np.ndarray

    @property
    def process(self):
        return self.spec.process(self.vector)

    def sample(self, n_diffs):
        return DifferencedData(self.y, self.design, n_diffs, self.spec.seasonal_lags)


@st.composite
def cases(draw):
    d, tempering = draw(memory(-1, 2.4)), draw(st.sampled_from([0, 0, 0.05]))
    ar, ma, lag = draw(ar_parts(0.9)), draw(polynomial(0.9)), draw(st.sampled_from([0, 0, PERIOD]))
    seasonal_ma = draw(st.lists(st.just(-1.0) | rounded(-0.9, 0.9), max_size=1))
    spec = Specification.of(TemperedNoise if tempering else FractionalNoise, len(ar), len(ma))
    spec = spec.with_season(0, bool(lag), len(seasonal_ma), PERIOD)
    vector = np.array([d, *[tempering] * bool(tempering), *ar, *ma, *seasonal_ma])
    theta = np.convolve([1, *ma], [1, 0, 0, *seasonal_ma] if seasonal_ma else [1])[1:]

    rng = np.random.default_rng(draw(seeds))
    design = rng.standard_normal((2, N + STEPS))
    y = design[0] + simulate(N + STEPS, min(d, 2.0), random_state=rng)
    y[draw(st.just([]) | st.lists(st.integers(1, N - 2), max_size=8))] = y[N:] = np.nan
    assume(all(np.isfinite(y[season::PERIOD]).sum() > 4 for season in range(PERIOD)))
    return Case(spec, vector, (d, ar, tuple(theta), tempering, lag), y, design)


@settings(max_examples=40)
@given(cases(), st.integers(0, 1))
def test_against_the_oracle(case, n_spare):
    process, (y, design) = case.process, case[3:]
    n_diffs = process.n_diffs + n_spare * (not case.noise[3])
    dense = Dense(len(y), n_diffs, *case.noise)
    for restricted in (False, True):
        loglik, sigma2 = dense.loglik(y, design.T, restricted)
        for name, solver in SOLVERS.items():
            fit = solver.regress(case.sample(n_diffs), process)
            batch = solver.logliks(
                case.sample(n_diffs), case.spec, case.vector + np.zeros((2, 1)), restricted
            )
            found = [fit.loglik(restricted), *batch[0]], [fit.sigma2(restricted), *batch[1]]
            assert_allclose(found[0], loglik, rtol=0, atol=1e-6, err_msg=name)
            assert_allclose(found[1], sigma2, rtol=1e-6, err_msg=name)

    dense, sample = Dense(len(y), process.n_diffs, *case.noise), case.sample(process.n_diffs)
    gaps = dense.krige(y, sample.missing, design.T) if len(sample.missing) else None
    mean, covariance = dense.krige(y, np.arange(N + 1, N + STEPS), design.T)
    first = N - 3
    rows = first + np.flatnonzero(~np.isnan(y[first:]))
    steps = [dense.krige(np.where(np.arange(len(y)) < t, y, np.nan), [t], design.T) for t in rows]
    for name, solver in SOLVERS.items():
        assert_close = functools.partial(assert_allclose, rtol=1e-6, atol=1e-6, err_msg=name)
        fit = solver.regress(sample, process)
        if gaps:
            found = solver.interpolate(sample, process, fit, design[:, :N])
            assert_close(found, [gaps[0], gaps[1].diagonal()])

        law = solver.forecast(sample, process, fit, 4.0, design[:, N:], skip=1)
        assert_close(law.mean, mean)
        assert_close(law.variance(), 4 * covariance.diagonal(), atol=0)
        assert_close(law.covariance(), 4 * covariance)

        means, variances = solver.one_step(process, y, design, first)
        assert np.isnan(means[:first]).all(), name
        assert_close(
            [*zip(means[rows], variances[rows], strict=True)], [(m[0], v[0, 0]) for m, v in steps]
        )


@each_solver
@pytest.mark.parametrize("d", [0.3, 1.3])
def test_a_missing_row_is_predicted_from_the_earlier_ones_alone(solver, d):
    y, missing = simulate(N, d, random_state=0), [4, 11, 12, 20]
    y[missing] = np.nan
    process = Specification.of(ar=1, ma=1).process(np.array([d, 0.5, 0.4]))
    means, variances = solver.one_step(process, y)
    dense = Dense(N, process.n_diffs, d, (0.5,), (0.4,))
    for t in missing:
        mean, variance = dense.krige(np.where(np.arange(N) < t, y, np.nan), [t])
        assert_allclose([means[t], variances[t]], [mean[0], variance[0, 0]], rtol=1e-6)


@each_solver
@settings(max_examples=25)
@given(cases(), st.booleans())
def test_many_series_share_one_whitening(solver, case, has_design):
    many = case.y + np.random.default_rng(0).standard_normal((3, len(case.y))) * [[0], [1], [1e3]]
    rest = (case.design, N - 3) if has_design else ()
    means, variances = solver.one_step(case.process, many, *rest)
    for series, mean in zip(many, means, strict=True):
        alone = SOLVERS["fft"].one_step(case.process, series, *rest)
        assert_allclose(mean, alone[0], rtol=1e-6, atol=1e-6 * np.nanmax(np.abs(series)))
        assert_allclose(variances, alone[1], rtol=1e-6)


@each_solver
@pytest.mark.parametrize("d", [0.45, 1.3])
def test_paths_have_the_joint_law(solver, d):
    """The last values are missing, so that the doubt about the state is most of the variance."""
    y = np.append(simulate(N, d, random_state=0), np.full(STEPS, np.nan))
    y[[3, *range(N - 7, N - 1)]] = np.nan
    design, spec = np.cos(np.arange(N + STEPS))[None], Specification.of(ar=1, ma=2)
    process = spec.process(np.array([d, 0.5, 1.2, 0.9]))
    sample = DifferencedData(y, design, math.floor(d + 0.5))
    law = solver.forecast(sample, process, solver.regress(sample, process), 1.0, design[:, N:])
    dense = Dense(len(y), sample.n_diffs, d, (0.5,), (1.2, 0.9))
    mean, covariance = dense.krige(y, np.arange(N, len(y)), design.T)
    paths = law.draw(200_000, np.random.default_rng(0))
    white = np.linalg.solve(np.linalg.cholesky(covariance), (paths - mean).T)
    assert_allclose(white.mean(axis=1), 0, atol=0.01)  # 4.5 standard errors
    assert_allclose(np.cov(white), np.eye(STEPS), atol=0.015)


@each_solver
def test_a_vector_with_no_likelihood_does_not_stop_the_others(solver):
    sample = DifferencedData(simulate(40, random_state=0), np.ones((1, 40)), 0)
    found = solver.logliks(sample, Specification.of(ar=1), np.array([[0.1, 1.2], [0.1, 0.5]]))
    assert found[0, 0] == -np.inf
    assert np.isfinite(found[:, 1]).all()


@pytest.mark.parametrize(
    ("length", "gaps", "task", "name"),
    [
        (400, 0, Task.LIKELIHOOD, "fft"),
        (400, 0, Task.POSTERIOR, "levinson"),
        (4_000, 0, Task.POSTERIOR, "fft"),
        (4_000, 400, Task.LIKELIHOOD, "fft"),
        (4_000, 400, Task.PREDICTION, "kalman"),
        (4_000, 2_000, Task.LIKELIHOOD, "kalman"),
    ],
)
def test_the_choice(length, gaps, task, name):
    assert type(solver_for(np.arange(length) >= gaps, task)) is type(SOLVERS[name])

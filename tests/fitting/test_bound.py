"""The rules that choose the bound on d, rebuilt from fits under given bounds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm, sem

from skfima import ARFIMA, ARTFIMA, AutoARFIMA, Whittle, simulate

BOUNDS = (0.5, 1.5, 2.5, 3.5)


def is_clear(model, bound, epsilon):
    return model.d_ + norm.isf(epsilon) * model.stderr_["d"] < bound


def is_rising(model, bound):
    farther, nearer = model.profile_loglik([bound - 0.02, bound - 0.01])
    return nearer >= farther


def griffins_bound(y, epsilon, p=0):
    for bound in BOUNDS:
        model = ARFIMA(p, d_max=bound).fit(y)
        if is_clear(model, bound, epsilon) and not is_rising(model, bound):
            break
    return bound


@pytest.mark.parametrize(("d", "bound"), [(0.3, 0.5), (0.8, 1.5), (1.8, 2.5), (2.8, 3.5)])
def test_bnd_climbs_while_the_likelihood_rises(d, bound):
    # The exact estimate is always below its bound, so at epsilon = 0.5 only this test can object.
    model = ARFIMA(epsilon=0.5).fit(simulate(300, d, random_state=0))
    assert model.d_max_ == bound
    assert model.d_max_path_["reason"][:-1].str.contains("still rising").all()


@pytest.mark.parametrize("epsilon", [0.5, 0.1, 0.01, 5e-16])
def test_the_bound_is_griffins(epsilon):
    for d in np.arange(0.3, 0.62, 0.02):
        y = simulate(300, d, random_state=0)
        assert ARFIMA(epsilon=epsilon).fit(y).d_max_ == griffins_bound(y, epsilon), d


def test_without_the_look_ahead_the_rule_is_griffins():
    changed = 0
    for y in simulate(1_000, 1.0, size=4, random_state=0):  # its rival is d = 0, ar near 1
        plain, ours = (ARFIMA(1, look_ahead=x).fit(y) for x in (False, True))
        assert plain.d_max_ == griffins_bound(y, 5e-16, p=1)
        assert plain.d_max_path_["d_max"].max() == plain.d_max_
        assert ours.d_max_path_["d_max"].max() == ours.d_max_ + 1
        assert ARFIMA(1, d_max=ours.d_max_ + 1).fit(y).d_ < ours.d_max_
        changed += plain.d_max_ < ours.d_max_
    assert changed


@pytest.mark.parametrize("arguments", [{}, {"q": 1}, {"p": 1, "ar": [0.2]}])
def test_the_look_ahead_is_only_for_estimated_ar_terms(arguments):
    y = simulate(300, 0.8, random_state=0)
    paths = [ARFIMA(**arguments, look_ahead=x).fit(y).d_max_path_ for x in (False, True)]
    assert paths[0].equals(paths[1])


@pytest.mark.parametrize("epsilon", [0.5, 0.01, 5e-16])
@pytest.mark.parametrize("d", [0.0, 0.4, 0.8, 1.4, 2.2])
def test_whittle_climbs_the_same_bounds(d, epsilon):
    y = simulate(500, d, random_state=0)
    for bound in BOUNDS:
        fixed = Whittle(d_max=bound).fit(y)
        if fixed.d_ < bound - 0.015 and is_clear(fixed, bound, epsilon):
            break
    model = Whittle(epsilon=epsilon).fit(y)
    assert (model.d_max_, model.d_) == (bound, fixed.d_)


@pytest.mark.parametrize("d", [0.6, 0.7, 0.8, 0.9])
def test_whittle_by_default_differences_from_three_quarters(d):
    model = Whittle().fit(simulate(20_000, d, random_state=0))
    assert (model.n_diffs_, model.d_max_) == (d > 0.75, (d > 0.75) + 0.75)


def test_whittle_by_default_does_not_take_an_ar_root_for_a_difference():
    rivals = 0
    for y in simulate(1_000, 1.0, size=6, random_state=0):
        model = Whittle(1).fit(y)
        in_levels = model.d_max_path_["d"][0]
        differenced = Whittle(1, d_max=0.5).fit(np.diff(y)).d_ + 1
        assert model.n_diffs_ == (max(in_levels, differenced) >= 0.75)
        rivals += in_levels < 0.75 <= differenced
    assert rivals


def test_a_cross_validated_bound_binds_within_four_standard_errors():
    for d in np.arange(0.1, 0.5, 0.05):
        y = simulate(300, d, random_state=0)
        fixed = ARFIMA(d_max=0.5).fit(y)
        binds = not is_clear(fixed, 0.5, norm.sf(4)) or is_rising(fixed, 0.5)
        reason = ARFIMA(d_max="cv", cv=2).fit(y).d_max_path_["reason"][0]
        assert ("too near" in reason) == binds, d


def test_cross_validated_scores_do_not_see_the_gap_before_the_test_rows():
    y = simulate(230, 0.3, random_state=0)
    path = ARFIMA(d_max="cv", cv=[(range(200), range(220, 230))]).fit(y).d_max_path_
    scores = np.empty((4, 10))
    for row, bound in zip(scores, BOUNDS, strict=True):
        model = ARFIMA(d_max=bound).fit(y[:200])
        for i in range(10):
            row[i] = model.score([*[np.nan] * 20, *y[220:]], sample_weight=np.eye(30)[20 + i])
    assert_allclose(path["score"], scores.mean(axis=1))
    best = scores[scores.mean(axis=1).argmax()]
    assert_allclose(path["score_stderr"], sem(scores - best, axis=1), atol=1e-9)


@pytest.mark.parametrize("method", ["ml", "whittle"])
def test_the_tempered_bound_is_the_users(method):
    y = simulate(2_000, 5, tempering=1.0, random_state=0)
    assert ARTFIMA(method=method).fit(y).d_ == pytest.approx(3)
    assert ARTFIMA(d_max=1.5, method=method).fit(y).d_ == pytest.approx(1.5)
    model = ARTFIMA(d_max=10, method=method).fit(y)
    assert 3 < model.d_ < 10
    if method == "ml":  # leakage biases Whittle's, which is checked against its objective
        assert model.d_ == pytest.approx(5, abs=3 * model.stderr_["d"])


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (ARFIMA(look_ahead="no"), "look_ahead"),
        (Whittle(log_term="no"), "log_term"),
        (Whittle(epsilon=0.7), "epsilon"),
        (ARTFIMA(d_max=11), "d_max"),
        (ARTFIMA(d_max=-1), "d_max"),
        (ARTFIMA(d_max="auto"), "d_max"),
        (ARTFIMA(d=4), "d_max=3"),
        (AutoARFIMA(d_min=1, d_max=0.5), "above d_min"),
        (AutoARFIMA(d_max="highest"), "d_max"),
    ],
)
def test_impossible_settings(estimator, message):
    with pytest.raises((TypeError, ValueError), match=message):
        estimator.fit(simulate(100, random_state=0))

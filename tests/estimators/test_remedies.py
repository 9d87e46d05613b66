"""A warning names only arguments that the class has, and changing them does what it says."""

import re

import numpy as np
import pytest
from sklearn.base import clone

from skfima import ARFIMA, ARTFIMA, GPH, AutoARFIMA, RescaledRange, Whittle, simulate
from skfima.exceptions import BoundaryWarning
from tests.catalogue import REGRESSORS, each
from tests.caught import caught

SERIES = {
    "steep": simulate(200, 4.2, random_state=0),
    "beyond every bound": simulate(200, 7, random_state=0),
    "overdifferenced": simulate(200, -1.7, random_state=0),
    "walk": simulate(200, 1.3, random_state=0),
    "cycle": np.sin(np.arange(200.0)) + 1e-4 * simulate(200, random_state=0),
    "rival": simulate(150, 0.45, ar=[0.2], random_state=1),
    "short": simulate(60, 0.2, random_state=0),
    "very short": simulate(30, 0.2, random_state=0),
    "tempered": simulate(500, 4, tempering=0.7, random_state=0),
}
REMEDY = re.compile(
    r"(?:\b(?:raise|lower|hold|rule one out with) (?!bound)|\b(?:use|pass) (?=\w+=))(\w+)", re.I
)


def messages(estimator, series):
    return [str(warning) for warning in caught(estimator.fit, SERIES[series], category=Warning)]


@each(
    [
        *REGRESSORS,
        ARFIMA(1, 1, d_max=1.5),
        ARFIMA(2, d=0),
        ARTFIMA(0, 1),
        Whittle(1),
        AutoARFIMA(0, 1, families=["arima"]),
        AutoARFIMA(0, 0, families=["artfima"]),
        GPH(2, n_diffs=0),
    ]
)
def test_every_argument_that_is_named_exists(estimator):
    texts = [text for series in SERIES for text in messages(clone(estimator), series)]
    assert texts
    for text in texts:
        assert "{" not in text
        assert set(REMEDY.findall(text)) <= set(estimator.get_params()), text


@pytest.mark.parametrize(
    ("estimator", "series", "remedy", "change"),
    [
        (ARFIMA(), "steep", "raise d_max", {"d_max": 4.5}),
        (Whittle(), "steep", "raise d_max", {"d_max": 4.5}),
        (AutoARFIMA(0, 0), "steep", "raise d_max", {"d_max": 4.5}),
        (ARTFIMA(), "tempered", "raise d_max", {"d_max": 10}),
        (ARTFIMA(), "tempered", "raise p", {"p": 2}),
        (ARFIMA(), "overdifferenced", "lower d_min", {"d_min": -3}),
        (Whittle(), "overdifferenced", "lower d_min", {"d_min": -3}),
        (AutoARFIMA(0, 0), "overdifferenced", "lower d_min", {"d_min": -3}),
        (ARFIMA(0, 1, d=0), "overdifferenced", "lower q", {"q": 0}),
        (ARFIMA(0, 1, d=0), "overdifferenced", "lower d", {"d": -2}),
        (AutoARFIMA(0, 1, families=["arima"]), "overdifferenced", "lower max_q", {"max_q": 0}),
        (ARFIMA(2, d=0), "cycle", "lower p", {"p": 1}),
        (Whittle(1), "walk", "rule one out with d_min", {"d_min": 0.8}),
        (AutoARFIMA(1, 0, d_max=0.5), "rival", "lower max_p", {"max_p": 0}),
        (AutoARFIMA(1, 0, d_max=0.5), "rival", "rule one out with d_min", {"d_min": 0}),
        (AutoARFIMA(1, 0, d_max=0.5), "rival", "rule one out with d_max", {"d_max": -0.2}),
        (ARTFIMA(method="whittle"), "steep", "use method='ml'", {"method": "ml"}),
        (GPH(n_diffs=0), "walk", "raise n_diffs", {"n_diffs": 1}),
        (RescaledRange(), "short", "lower min_window", {"min_window": 3}),
        (RescaledRange(), "short", "pass method='ls'", {"method": "ls"}),
    ],
    ids=str,
)
def test_the_remedy_ends_the_warning(estimator, series, remedy, change):
    def advised(model):
        return any(re.search(rf"\b{remedy}(?!\w)", text, re.I) for text in messages(model, series))

    assert advised(clone(estimator))
    assert not advised(clone(estimator).set_params(**change))


@each([ARFIMA(d_max=5.5), Whittle(d_max=5.5), AutoARFIMA(0, 0, d_max=5.5)])
def test_a_bound_at_its_limit_is_not_to_be_raised(estimator):
    (text,) = [m for m in messages(clone(estimator), "beyond every bound") if "upper bound" in m]
    assert "d_max" not in text
    assert "differences of y" in text


def test_a_series_too_short_for_any_window_is_not_told_to_lower_it():
    for min_window in (3, 8):
        (text,) = messages(RescaledRange(min_window=min_window), "very short")
        assert text.endswith("Pass method='ls'.")


def test_a_seasonal_ma_root_on_the_circle_lowers_that_order():
    """The estimate is on the circle for most of the series whose root is, but not for all."""
    model = ARFIMA(d=0, seasonal_order=(0, 0, 1, 4))
    series = [e[4:] - e[:-4] for e in simulate(204, size=8, random_state=0)]
    found = [each for y in series for each in caught(model.fit, y, category=BoundaryWarning)]
    assert found
    for warning in found:
        assert [each.arguments for each in warning.remedies] == [{"seasonal_order": None}]


def test_ar_roots_on_the_circle_give_the_period_of_their_cycle():
    (warning,) = caught(ARFIMA(2, d=0).fit, SERIES["cycle"], category=BoundaryWarning)
    assert warning.remedies[0].arguments == {"seasons": pytest.approx(2 * np.pi, abs=1e-3)}

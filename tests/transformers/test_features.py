import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skfima import MemoryFeatures, memory, simulate
from skfima.exceptions import ShortSeriesWarning
from tests.catalogue import FUNCTIONS_OF_D

SIGNALS = simulate(500, 0.1, size=4, random_state=0)


def test_features_are_the_plain_functions():
    methods = FUNCTIONS_OF_D
    table = MemoryFeatures(methods).set_output(transform="pandas").fit_transform(SIGNALS)
    for name in methods:
        singles = [getattr(memory, name)(row).d for row in SIGNALS]
        # A block interpolates the likelihood that a single Whittle fit climbs.
        assert list(table[name]) == pytest.approx(
            singles, rel=0, abs=1e-6 * (name == "whittle_fgn")
        )


def test_short_and_constant_rows_give_nan_and_one_warning():
    signals = SIGNALS.copy()
    signals[0], signals[1, 3:], signals[2, 400:] = 1.0, np.nan, np.nan
    with pytest.warns(ShortSeriesWarning, match="2 of 4") as caught:
        features = MemoryFeatures().fit_transform(signals)
    assert len(caught) == 1
    assert np.isnan(features[:2]).all()
    assert features[2, 0] == memory.gph(signals[2, :400]).d


def test_classifying_signals():
    signals = np.vstack([simulate(500, d, size=20, random_state=1) for d in (0, 0.6)])
    pipeline = make_pipeline(MemoryFeatures(), LogisticRegression())
    assert cross_val_score(pipeline, signals, np.repeat([0, 1], 20)).mean() > 0.9


def test_options_reach_their_methods_and_a_list_gives_a_feature_for_each():
    short, long = {"min_window": 4, "max_window": 16}, {"min_window": 16, "max_window": 64}
    options = {"detrended_fluctuation": [short, long], "gph": {"bandwidth": 40}}
    features = MemoryFeatures(["gph", "detrended_fluctuation"], options=options)
    table = features.set_output(transform="pandas").fit_transform(SIGNALS)
    assert list(table) == ["gph", "detrended_fluctuation_0", "detrended_fluctuation_1"]
    for row, values in zip(SIGNALS, table.to_numpy().tolist(), strict=True):
        exponents = [memory.detrended_fluctuation(row, **each).d for each in (short, long)]
        assert values == [memory.gph(row, 40).d, *exponents]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"local_whitle": {}}, "keys are among the methods"),
        ({"gph": {"order": 1}}, "keys among bandwidth"),
        ({"gph": {"bandwidth": "wide"}}, "bandwidth"),
    ],
)
def test_a_bad_option_is_refused_by_fit(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        MemoryFeatures(options=options).fit(SIGNALS)

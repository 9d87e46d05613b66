import json
import pickle
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import skfima
from skfima._fitted.storage.estimators import FORMAT
from skfima.datasets import load_nile_minima
from tests.input.indexes import INDEXES, N, Y
from tests.storage.fixtures import behaviour, fitted_estimators
from tests.storage.pickles import imports_of

STORED = sorted(Path(__file__).parent.glob("format_*/*.pkl"))
NAMES = sorted({path.stem for path in STORED})


@pytest.fixture(scope="module")
def models():
    return fitted_estimators()


def test_every_kind_of_estimator_has_a_fixture():
    kinds = [name for name in skfima.__all__ if hasattr(getattr(skfima, name), "fit")]
    assert sorted(kinds + [f"sktime.{name}" for name in skfima.sktime.__all__]) == [
        n for n in NAMES if "-" not in n
    ]


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_stored_estimators_still_load(path):
    expected = json.loads(path.with_name("expected.json").read_text())[path.stem]
    found = behaviour(path.stem, pickle.loads(path.read_bytes()))
    assert found["labels"] == expected["labels"]
    assert_allclose(found["values"], expected["values"], rtol=1e-8)


@pytest.mark.parametrize("name", NAMES)
def test_round_trips_are_identical(models, name, tmp_path):
    model = models[name]
    joblib.dump(model, tmp_path / "model")
    for copy in (pickle.loads(pickle.dumps(model)), joblib.load(tmp_path / "model")):
        assert behaviour(name, copy) == behaviour(name, model)
        assert repr(copy) == repr(model)
        for table in ("modes_", "d_max_path_", "results_"):
            if hasattr(model, table):
                pd.testing.assert_frame_equal(getattr(copy, table), getattr(model, table))


@pytest.mark.parametrize("name", NAMES)
def test_state_is_plain_and_public(models, name):
    modules = imports_of(models[name])
    if name.startswith("sktime"):  # these also hold sktime's own state
        modules = {module for module in modules if module.startswith("skfima")}
    assert all(module.startswith("skfima.") and "._" not in module for module in modules)


def test_state_holds_no_cache():
    model = skfima.ARFIMA(1).fit(Y)
    before = pickle.dumps(model)
    assert model.summary()
    assert pickle.dumps(model) == before


@pytest.mark.parametrize("name", INDEXES)
def test_every_index_survives(name):
    model = skfima.GPH().fit(pd.Series(Y, INDEXES[name][:N]))
    copy = pickle.loads(pickle.dumps(model))
    pd.testing.assert_series_equal(copy.forecast(3), model.forecast(3))
    pd.testing.assert_series_equal(copy.resid_, model.resid_)
    assert imports_of(model) == {"skfima.estimators.periodogram"}


@pytest.mark.parametrize("name", NAMES)
def test_a_newer_format_is_refused(models, name):
    model = models[name]
    with pytest.raises(ValueError, match=rf"format {FORMAT + 1}.*Upgrade skfima"):
        object.__new__(type(model)).__setstate__(model.__getstate__() | {"format": FORMAT + 1})


def test_a_format_1_whittle_keeps_the_objective_that_it_was_fitted_by():
    old = pickle.loads((Path(__file__).parent / "format_1" / "Whittle.pkl").read_bytes())
    assert (old.log_term, old.epsilon) == (False, None)
    assert pickle.loads(pickle.dumps(old)).log_term is False
    refitted = clone(old).set_params(d_max="auto").fit(load_nile_minima())
    assert refitted.d_ == pytest.approx(0.39917, abs=2e-5)
    assert pickle.loads(pickle.dumps(skfima.Whittle())).log_term is True


@pytest.mark.parametrize("name", ["ARFIMA", "ARTFIMA", "AutoARFIMA", "Whittle", "GPH"])
def test_a_format_1_model_survives_being_stored_again(name):
    old = pickle.loads((Path(__file__).parent / "format_1" / f"{name}.pkl").read_bytes())
    again = pickle.loads(pickle.dumps(old))
    assert behaviour(name, again) == behaviour(name, old)
    assert str(again.summary()) == str(old.summary())


def test_a_format_2_model_gains_no_polynomial_until_it_is_fitted_again():
    """The file is the last release's fit of this line, which that release forecast wrongly."""
    line = 200 + np.arange(80) + np.random.default_rng(0).standard_normal(80)
    old = pickle.loads((Path(__file__).parent / "trending" / "line_format_2.pkl").read_bytes())
    for model in (old, pickle.loads(pickle.dumps(old))):
        assert_allclose(model.forecast(2), [252.43165704, 249.3549635], rtol=1e-9)
    assert_allclose(old.fit(line).forecast(2), [280, 281], atol=1)


class Annotating:
    """What a user's subclass might add to a fit."""

    def fit(self, X=None, y=None):
        super().fit(X, y)
        self.best_estimator_ = skfima.GPH(bandwidth=7).fit(X, y)
        self.weights_, self._note = np.arange(3.0), {"source": "gauge"}
        return self


class OwnARFIMA(Annotating, skfima.ARFIMA):
    pass


class OwnAutoARFIMA(Annotating, skfima.AutoARFIMA):
    pass


@pytest.mark.parametrize("estimator", [OwnARFIMA(), OwnAutoARFIMA(0, 0)], ids=repr)
def test_a_subclass_keeps_its_own_attributes(estimator):
    model = clone(estimator).fit(Y)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(model))))
    assert type(copy) is type(model)
    assert repr(copy.best_estimator_) == "GPH(bandwidth=7)"
    assert (copy.d_, copy.best_estimator_.d_) == (model.d_, model.best_estimator_.d_)
    assert (list(copy.weights_), vars(copy)["_note"]) == ([0, 1, 2], {"source": "gauge"})

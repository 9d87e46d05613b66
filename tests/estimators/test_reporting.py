import importlib
import inspect
import pickle
import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from statsmodels.regression.linear_model import OLS

from skfima import ARFIMA, ARTFIMA, AutoARFIMA, Whittle, simulate
from skfima.datasets import load_nile_minima
from tests.catalogue import REGRESSORS, each

NILE = load_nile_minima()


def test_names_and_order_of_the_parameters():
    X = pd.DataFrame(simulate(663, size=2, random_state=0).T, NILE.index, ["rain", "d"])
    model = ARTFIMA(1, 1, trend="ct", ma=[0.2]).fit(X, NILE)
    names = [
        "d",
        "tempering",
        "ar.L1",
        "ma.L1",
        "const",
        "trend",
        "rain",
        "d (regressor)",
        "sigma2",
    ]
    assert list(model.params_.index) == list(model.cov_params_.columns) == names
    assert list(model.stderr_.index[model.stderr_.isna()]) == ["ma.L1"]


def test_white_noise_gives_least_squares():
    X = simulate(663, size=2, random_state=0).T
    ours = ARFIMA(d=0, method="reml").fit(X, NILE)
    theirs = OLS(NILE.to_numpy(), np.column_stack([np.ones(663), X])).fit()
    assert_allclose(ours.params_[["const", "x0", "x1"]], theirs.params)
    assert_allclose(ours.stderr_[["const", "x0", "x1"]], theirs.bse)


def test_intervals_and_wald_test():
    model = ARFIMA().fit(NILE)
    stderr = model.stderr_["d"]
    assert_allclose(model.conf_int(0.9).loc["d"], norm.interval(0.9, model.d_, stderr))
    z = (model.d_ - 0.45) / stderr
    assert model.test_d(0.45) == pytest.approx((z, 2 * norm.cdf(z)))
    assert model.test_d(0.45, "less").pvalue == pytest.approx(norm.cdf(z))
    assert model.test_d(0.45, "greater").pvalue == pytest.approx(norm.sf(z))
    with pytest.raises(ValueError, match="no standard error"):
        ARFIMA(d=0.4).fit(NILE).test_d(0)


@each(REGRESSORS)
def test_summary(estimator):
    model = clone(estimator).fit(NILE)
    for text in (str(model.summary()), model.summary()._repr_html_()):
        for part in (type(model).__name__, f"{model.d_:.4f}", "Ljung-Box", "622 to 1284"):
            assert part in text
    assert_allclose(model.hurst_, np.nan if isinstance(model, ARTFIMA) else model.d_ + 0.5)


def test_the_summary_of_a_path_gives_the_exponent_of_its_steps():
    y = simulate(200, 1.2, random_state=0)
    path, steps = ARFIMA(d=1.2).fit(y), ARFIMA(d=0.2).fit(np.diff(y))
    assert steps.summary().facts["Hurst exponent"] == "0.700"
    assert re.fullmatch(r"1\.700, .* exponent is 0\.700", path.summary().facts["Hurst exponent"])


def test_a_tempered_series_has_no_hurst_exponent():
    y = simulate(2_000, 1.3, tempering=0.1, random_state=0)
    for estimator in (ARTFIMA(), AutoARFIMA(0, 0, families=["arfima", "artfima"])):
        assert estimator.fit(y).tempering_ > 0
        assert np.isnan(estimator.hurst_)


@each(REGRESSORS)
def test_summary_says_how_many_values_the_estimates_came_from(estimator):
    def text(model):
        return " ".join(str(model.summary()).split())

    model = clone(estimator).fit(NILE.iloc[:100])
    assert "Estimated from" not in text(model)
    model.update(NILE.iloc[100:300]).update(NILE.iloc[300:])
    for copy in (model, pickle.loads(pickle.dumps(model))):
        assert "Observations 663" in text(copy)
        assert "Estimated from 100 observations" in text(copy)
    assert "Estimated from" not in text(model.fit(NILE))


def fitted_attributes(model):
    return {name for name in dir(model) if name.endswith("_") and not name.startswith("_")}


@each([*REGRESSORS, ARFIMA(1, 1, d_max="cv"), Whittle(epsilon=0.5), AutoARFIMA(criterion="cv")])
def test_a_perfect_fit_has_every_attribute(estimator):
    X = pd.DataFrame(simulate(60, size=2, random_state=0).T, columns=["a", "b"])
    model = clone(estimator).fit(X, 1 + X @ [2, 3])
    names = fitted_attributes(model) | fitted_attributes(type(model))
    assert {"d_", "resid_", "feature_names_in_"} < names
    for copy in (model, pickle.loads(pickle.dumps(model))):
        for name in names:
            getattr(copy, name)
        assert_allclose([copy.intercept_, *copy.coef_], [1, 2, 3])
        assert np.isnan(copy.stderr_["d"])


@pytest.mark.parametrize("module", ["skfima", "skfima.sktime"])
def test_the_source_of_every_public_name_can_be_shown(module):
    module = importlib.import_module(module)
    for name in module.__all__:
        if callable(value := getattr(module, name)):
            assert re.search(rf"^(class|def) {name}\b", inspect.getsource(value), re.MULTILINE)


@each(REGRESSORS)
def test_unit_and_offset_do_not_matter(estimator):
    y = simulate(400, 0.3, tempering=0.02, ar=[-0.4], random_state=0)
    fits = [clone(estimator).fit(z) for z in (y, y + 1e9, 1e-9 * y, 1e12 * y)]
    assert_allclose([fit.d_ for fit in fits], fits[0].d_, atol=1e-4)
    assert len({(fit.n_diffs_, len(fit.ar_)) for fit in fits}) == 1


@each(REGRESSORS)
def test_fit_leaves_the_callers_world_alone(estimator):
    y, filters = NILE.copy(), list(warnings.filters)
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    model = clone(estimator).fit(y)
    forecast = model.forecast(2)
    assert y.equals(NILE)
    assert warnings.filters == filters
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
    y[:] = 0
    assert model.forecast(2).equals(forecast)


def test_before_fit():
    with pytest.raises(NotFittedError):
        ARFIMA().forecast(1)
    assert not hasattr(ARFIMA(), "d_")


def test_progress_is_shown_only_when_asked(capsys):
    ARFIMA().fit(NILE)
    assert capsys.readouterr() == ("", "")
    ARFIMA(verbose=True).fit(NILE)
    assert "evaluations" in capsys.readouterr().err


def test_import_is_light():
    code = "import skfima, sys; sys.exit(bool({'sktime', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.compose import ColumnTransformer, TransformedTargetRegressor
from sklearn.model_selection import GridSearchCV, KFold, TimeSeriesSplit, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skfima import ARFIMA, GPH, FractionalDifferencer, fractional_difference, simulate
from skfima.metrics import aic_scorer

DATES = pd.date_range("2000", periods=240, freq="MS")
X = pd.DataFrame(simulate(240, size=2, random_state=0).T, DATES, ["a", "b"])
Y = (10 + 2 * X["a"] + simulate(240, 0.3, ar=[-0.5], random_state=1)).rename("y")
SPLIT = TimeSeriesSplit(3, gap=4)


def by_hand(model, measure):
    return [
        measure(model.fit(X.iloc[train], Y.iloc[train]), X.iloc[test], Y.iloc[test])
        for train, test in SPLIT.split(X)
    ]


def test_a_pandas_pipeline_keeps_the_gap():
    pipeline = make_pipeline(StandardScaler(), ARFIMA()).set_output(transform="pandas")
    scoring = {"mse": "neg_mean_squared_error", "aic": aic_scorer}
    results = cross_validate(pipeline, X, Y, cv=SPLIT, scoring=scoring)
    expected = by_hand(ARFIMA(), lambda model, X, y: -np.mean((model.predict(X) - y) ** 2))
    assert_allclose(results["test_mse"], expected, rtol=1e-5)
    assert_allclose(results["test_aic"], by_hand(ARFIMA(), aic_scorer), rtol=1e-7)


def test_grid_search_in_parallel():
    pipeline = make_pipeline(StandardScaler(), ARFIMA()).set_output(transform="pandas")
    search = GridSearchCV(pipeline, {"arfima__p": [0, 1]}, cv=SPLIT, n_jobs=2).fit(X, Y)
    expected = [np.mean(by_hand(ARFIMA(p), ARFIMA.score)) for p in (0, 1)]
    assert_allclose(search.cv_results_["mean_test_score"], expected, rtol=1e-5)


@pytest.mark.parametrize("y", [Y, Y.to_numpy(), Y.reset_index(drop=True)])
def test_grid_search_on_the_series_alone(y):
    search = GridSearchCV(GPH(), {"q": [0, 1]}, cv=TimeSeriesSplit(2)).fit(y)
    assert search.cv_results_["split1_test_score"][0] == GPH().fit(y[:160]).score(y[160:])
    assert search.best_estimator_.d_ == GPH().fit(y).d_


def test_built_in_scorers_with_no_regressors():
    scores = cross_validate(ARFIMA(), X[[]], Y, cv=SPLIT, scoring="neg_mean_absolute_error")
    forecast = ARFIMA().fit(Y[:176]).forecast(64)[4:]
    assert scores["test_score"][-1] == pytest.approx(-np.mean(abs(forecast - Y[180:])))


def test_shuffled_folds_are_refused():
    with pytest.raises(ValueError, match="TimeSeriesSplit"):
        cross_validate(ARFIMA(), Y, cv=KFold(shuffle=True, random_state=0), error_score="raise")


@pytest.mark.parametrize("columns", [[], ["a"]])
def test_transformed_target(columns):
    model = TransformedTargetRegressor(ARFIMA(), func=np.log, inverse_func=np.exp)
    predicted = model.fit(X[columns][:200], Y[:200]).predict(X[columns][200:])
    logs = ARFIMA().fit(X[columns][:200], np.log(Y[:200])).predict(X[columns][200:])
    assert_allclose(predicted, np.exp(logs))


def test_column_transformer():
    columns = ColumnTransformer(
        [("memory", FractionalDifferencer(0.4), ["b"])], remainder="passthrough"
    )
    pipeline = make_pipeline(columns, ARFIMA()).set_output(transform="pandas").fit(X[:200], Y[:200])
    filtered = X.assign(b=fractional_difference(X["b"], 0.4))
    expected = ARFIMA().fit(filtered[:200], Y[:200]).predict(filtered[200:])
    assert_allclose(pipeline.predict(X[200:]), expected, rtol=1e-6)
    assert "memory__b" in pipeline[-1].params_


def test_train_scores_of_a_random_walk():
    walk, model = Y.cumsum(), ARFIMA(d=1.0)
    scores = cross_validate(
        model, X[[]], walk, cv=SPLIT, scoring="neg_mean_absolute_error", return_train_score=True
    )
    steps = np.abs(np.diff(walk[:176]))
    assert scores["train_score"][-1] == pytest.approx(-np.mean([steps[0], *steps]))


@pytest.mark.parametrize(
    ("model", "used_up"),
    [
        (ARFIMA(d=0.8), 1),
        (ARFIMA(1, d=1.7, ar=[0.3], trend="ct"), 2),
        (ARFIMA(d=0.8, boxcox=0), 1),
        (ARFIMA(d=0.2, seasonal_order=(0, 1, 0, 12)), 12),
    ],
)
def test_rows_that_differencing_uses_up_get_backcasts(model, used_up):
    y = Y.cumsum().mask(np.arange(240) == 30)
    predicted = model.fit(X, y).predict(X)
    assert model.fittedvalues_.isna().sum() == model.resid_[:30].isna().sum() == used_up
    assert_allclose(predicted[used_up:], model.fittedvalues_[used_up:])
    backwards = model.apply(X[::-1].set_axis(DATES), y[::-1].set_axis(DATES))
    assert_allclose(predicted[:used_up], backwards.fittedvalues_[::-1][:used_up], rtol=1e-8)


def test_a_backcast_is_the_law_of_that_value_given_the_rest():
    y = Y.cumsum()
    model = ARFIMA(d=0.8).fit(y)
    expected = model.apply(y.mask(np.arange(240) == 0)).interpolate()["mean"]
    assert_allclose(model.predict(X[[]])[:1], expected)

from sklearn.utils.estimator_checks import parametrize_with_checks

from skfima import ARFIMA, BayesianARFIMA, FractionalDifferencer, MemoryFeatures
from tests.catalogue import REGRESSORS

REASON = "Row i means i steps ahead, so a row's result depends on the rows before it."


def order_dependent(estimator):
    if isinstance(estimator, MemoryFeatures):
        return {}
    leading = {"check_estimators_nan_inf": "Its NaN is in the first row, where one is allowed."}
    return (leading if isinstance(estimator, FractionalDifferencer) else {}) | {
        "check_methods_sample_order_invariance": REASON,
        "check_methods_subset_invariance": REASON,
    }


@parametrize_with_checks(
    [
        *REGRESSORS,
        ARFIMA(variance="auto", dist="auto"),
        BayesianARFIMA(n_draws=256),
        FractionalDifferencer(),
        FractionalDifferencer(0.4, 5),
        MemoryFeatures(),
    ],
    expected_failed_checks=order_dependent,
)
def test_scikit_learn_check(estimator, check):
    check(estimator)

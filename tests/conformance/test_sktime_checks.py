import pytest
from sktime.utils.estimator_checks import check_estimator

import skfima.sktime


@pytest.mark.parametrize("name", skfima.sktime.__all__)
def test_sktime_checks(name):
    results = check_estimator(getattr(skfima.sktime, name), verbose=False)
    assert len(results) > 20
    assert {check: result for check, result in results.items() if result != "PASSED"} == {}

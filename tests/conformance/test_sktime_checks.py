import pytest
from sktime.utils.estimator_checks import check_estimator

import skfima.sktime


def instances():
    """Yield each adapter under each of its test settings.

    The later settings take the same checks through the same adapter, so they are left to CI.
    """
    for name in skfima.sktime.__all__:
        adapter = getattr(skfima.sktime, name)
        for i, settings in enumerate(adapter.get_test_params()):
            marks = [pytest.mark.slow] if i else []
            yield pytest.param(adapter(**settings), id=f"{name}-{i}", marks=marks)


@pytest.mark.parametrize("instance", list(instances()))
def test_sktime_checks(instance):
    results = check_estimator(instance, verbose=False)
    assert len(results) > 20
    assert {check: result for check, result in results.items() if result != "PASSED"} == {}

"""A series as the user holds it, made ready for these methods."""

from typing import Any

import numpy as np

from skfima._fitting.degenerate import require_length, require_noise
from skfima._input.parameters import check_choice
from skfima._input.series import read_complete
from skfima._likelihood.data import TREND_NAMES, RegressionData, trend_columns
from skfima._parameters.specification import Specification


def read_data(y: Any, method: str, trend: str = "c") -> RegressionData:
    """A complete series with some noise in it."""
    series = read_complete(y, method)
    design = trend_columns(check_choice("trend", trend, tuple(TREND_NAMES)), np.arange(len(series)))
    data = RegressionData(series, design, len(design))
    require_length(data, Specification.of())
    require_noise(data)
    return data

"""A series as the user holds it, made ready for these methods."""

from typing import Any

from skfima._inference.data import RegressionData
from skfima._inference.degenerate import require_length, require_noise
from skfima._inference.selection.harmonics import with_harmonics
from skfima._input.parameters import check_choice
from skfima._input.seasons import read_seasons
from skfima._input.series import read_complete
from skfima._model.mean import TREND_NAMES
from skfima._model.specification import Specification


def read_data(y: Any, method: str, trend: str = "c", seasons: Any = None) -> RegressionData:
    """Read y as a complete series with some noise in it, and add its trend and harmonics."""
    series, timeline = read_complete(y, method)
    data = RegressionData.of(series, check_choice("trend", trend, tuple(TREND_NAMES)))
    data = with_harmonics(data, read_seasons(seasons, timeline))
    require_length(data, Specification.of())
    require_noise(data)
    return data

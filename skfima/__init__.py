"""Long-memory time series: exact ARFIMA, ARTFIMA, and the estimators of d."""

from skfima import datasets, exceptions
from skfima._estimators.arfima import ARFIMA
from skfima._estimators.artfima import ARTFIMA
from skfima._estimators.summary import Summary
from skfima._estimators.whittle import Whittle
from skfima._series_tools import fractional_difference, simulate

__version__ = "0.1.0"

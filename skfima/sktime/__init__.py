"""skfima's estimators as sktime forecasters, transformers and parameter fitters.

These are adapters: the same model gives the same numbers through either interface.
"""

from skfima.sktime.forecaster import LongMemoryForecaster
from skfima.sktime.parameters import MemoryEstimator
from skfima.sktime.transformers import FractionalDifferencer, MemoryFeatures

__all__ = ["FractionalDifferencer", "LongMemoryForecaster", "MemoryEstimator", "MemoryFeatures"]

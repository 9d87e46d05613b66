"""skfima's estimators as sktime forecasters, transformers and parameter fitters.

These are adapters: the same model gives the same numbers through either interface.
"""

from skfima.sktime._forecaster import LongMemoryForecaster
from skfima.sktime._parameters import MemoryEstimator
from skfima.sktime._transformers import FractionalDifferencer, MemoryFeatures

__all__ = ["FractionalDifferencer", "LongMemoryForecaster", "MemoryEstimator", "MemoryFeatures"]

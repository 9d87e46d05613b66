"""Long-memory time series: exact ARFIMA, ARTFIMA, and the estimators of d."""

from skfima import datasets, diagnostics, exceptions, memory, metrics, plotting
from skfima._series_tools import fractional_difference, simulate, simulate_fgn
from skfima.estimators._compare import compare
from skfima.estimators._forecast_many import forecast_many
from skfima.estimators._many import fit_many
from skfima.estimators._rolling import fit_rolling
from skfima.estimators.arfima import ARFIMA
from skfima.estimators.artfima import ARTFIMA
from skfima.estimators.auto import AutoARFIMA
from skfima.estimators.bayesian import BayesianARFIMA
from skfima.estimators.fluctuation import DetrendedFluctuation
from skfima.estimators.gaussian_noise import FractionalGaussianNoise
from skfima.estimators.local_whittle import ExactLocalWhittle, LocalWhittle
from skfima.estimators.periodogram import (
    GPH,
    AveragedPeriodogram,
    SmoothedPeriodogram,
    TrimmedLogPeriodogram,
)
from skfima.estimators.rescaled_range import RescaledRange
from skfima.estimators.whittle import Whittle
from skfima.results import Summary
from skfima.transformers.differencer import FractionalDifferencer
from skfima.transformers.features import MemoryFeatures

__version__ = "0.1.0"

__all__ = [
    "ARFIMA",
    "ARTFIMA",
    "GPH",
    "AutoARFIMA",
    "AveragedPeriodogram",
    "BayesianARFIMA",
    "DetrendedFluctuation",
    "ExactLocalWhittle",
    "FractionalDifferencer",
    "FractionalGaussianNoise",
    "LocalWhittle",
    "MemoryFeatures",
    "RescaledRange",
    "SmoothedPeriodogram",
    "Summary",
    "TrimmedLogPeriodogram",
    "Whittle",
    "compare",
    "datasets",
    "diagnostics",
    "exceptions",
    "fit_many",
    "fit_rolling",
    "forecast_many",
    "fractional_difference",
    "memory",
    "metrics",
    "plotting",
    "simulate",
    "simulate_fgn",
]

"""sktime's ForecastingBenchmark on real series: skfima beside naive, theta and automatic ARIMA.

Each series is forecast from 10 origins in its second half, by a fit to at most the last 500
values. The pinball loss is that of the 10%, 50% and 90% quantiles, over the series' mean absolute
change. The automatic ARIMA is pmdarima's if that is installed, and otherwise skfima's own.

It reads the series from the folder SKFIMA_DATA, and without it takes only the Nile. They are
published in R's longmemo, tsdl, artfima, arfima and astsa: docs/architecture.md lists them.
"""

import warnings
from importlib.util import find_spec
from itertools import product

import numpy as np
from sktime.benchmarking.forecasting import ForecastingBenchmark
from sktime.forecasting.arima import AutoARIMA
from sktime.forecasting.naive import NaiveForecaster
from sktime.forecasting.theta import ThetaForecaster
from sktime.performance_metrics.forecasting import MeanAbsoluteScaledError
from sktime.performance_metrics.forecasting.probabilistic import PinballLoss
from sktime.split import CutoffSplitter

from examples.support import gather, has_data, load_series, markdown
from skfima import ARFIMA, ARTFIMA, AutoARFIMA, LocalWhittle, Whittle
from skfima.datasets import load_nile_minima
from skfima.sktime import LongMemoryForecaster

HORIZONS = (1, 10, 50)
SERIES = (
    "nile_minima campito eagle_tree_rings england_temperature ethernet fortaleza saginaw_bay "
    "series_a series_c varve"
)
OURS = [ARFIMA(), AutoARFIMA(max_p=1, max_q=1), ARTFIMA(), Whittle(), LocalWhittle()]


def forecasters():
    named = {f"`{model!r}`": LongMemoryForecaster(model) for model in OURS}
    named |= {"Naive": NaiveForecaster(), "Theta": ThetaForecaster(deseasonalize=False)}
    if find_spec("pmdarima"):
        return named | {"pmdarima's automatic ARIMA": AutoARIMA(suppress_warnings=True)}
    return named | {"Automatic ARIMA": LongMemoryForecaster(AutoARFIMA(families=["arima"]))}


def one_task(name, horizon):
    y = (load_series(name) if has_data() else load_nile_minima()).reset_index(drop=True) * 1.0
    origins = np.linspace(len(y) // 2, len(y) - 1 - max(HORIZONS), 10).astype(int)
    benchmark = ForecastingBenchmark()
    for label, forecaster in forecasters().items():
        benchmark.add_estimator(forecaster, label)
    splitter = CutoffSplitter(origins, [horizon], min(500, len(y) // 2))
    scorers = [MeanAbsoluteScaledError(), PinballLoss(alpha=[0.1, 0.5, 0.9])]
    benchmark.add_task(y, splitter, scorers, name)
    with warnings.catch_warnings(record=True):
        results = benchmark.run(None)
    return [
        {
            "Forecaster": row.model_id,
            "series": name,
            "horizon": horizon,
            "MASE": row.MeanAbsoluteScaledError_mean,
            "Pinball": row.PinballLoss_mean / y.diff().abs().mean(),
        }
        for row in results.itertuples()
    ]


if __name__ == "__main__":
    names = SERIES.split()[: None if has_data() else 1]
    losses = gather(one_task, product(names, HORIZONS))
    table = losses.pivot_table(["MASE", "Pinball"], "Forecaster", "horizon", sort=False)
    table.columns = [f"{measure}, h = {horizon}" for measure, horizon in table.columns]
    print(f"The mean over {len(names)} series\n\n{markdown(table.reset_index(), 2)}")
    table = losses.pivot_table("MASE", "Forecaster", "series", sort=False)
    print(f"\nMASE by series, over the three horizons\n\n{markdown(table.reset_index(), 2)}")

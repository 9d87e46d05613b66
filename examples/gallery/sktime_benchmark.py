"""
A benchmark in sktime
=====================

``LongMemoryForecaster`` makes any skfima estimator an sktime forecaster, so sktime's own tools can
set it against others. Here two of them meet three simple rivals on four real series.

*Data: the Nile's minima (Toussoun 1925; Beran 1994), from skfima; its flow at Aswan (Cobb 1978),
and US inflation and unemployment (FRED; Bureau of Labor Statistics), from statsmodels.*
"""

import warnings
from collections import Counter

import numpy as np
from matplotlib import pyplot as plt
from sktime.benchmarking.forecasting import ForecastingBenchmark
from sktime.forecasting.naive import NaiveForecaster
from sktime.forecasting.theta import ThetaForecaster
from sktime.performance_metrics.forecasting import MeanAbsoluteError
from sktime.split import ExpandingWindowSplitter
from statsmodels.datasets import macrodata, nile

from skfima import ARFIMA, ARTFIMA
from skfima.datasets import load_nile_minima
from skfima.exceptions import SkfimaWarning
from skfima.sktime import LongMemoryForecaster

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})

macro = macrodata.load_pandas().data
series = {
    "Nile minima": load_nile_minima(),
    "Nile flow": nile.load_pandas().data["volume"],
    "inflation": macro["infl"][1:],
    "unemployment": macro["unemp"],
}
forecasters = {
    "ARFIMA": LongMemoryForecaster(ARFIMA()),
    "ARTFIMA": LongMemoryForecaster(ARTFIMA()),
    "theta": ThetaForecaster(deseasonalize=False),
    "mean": NaiveForecaster("mean"),
    "last value": NaiveForecaster("last"),
}

# %%
# Run it
# ------
# The second half of each series is forecast eight steps at a time, by a fit to all the values
# before. The fits' warnings are counted. Those of a changing variance are about standard errors
# and intervals, and leave the point forecasts as they are.

benchmark = ForecastingBenchmark()
for name, forecaster in forecasters.items():
    benchmark.add_estimator(forecaster, name)
for name, y in series.items():
    splitter = ExpandingWindowSplitter(np.arange(1, 9), initial_window=len(y) // 2, step_length=8)
    benchmark.add_task(y.reset_index(drop=True), splitter, [MeanAbsoluteError()], name)

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always", SkfimaWarning)
    results = benchmark.run(None)
for kind, count in Counter(w.category.__name__ for w in caught).most_common():
    print(count, kind)

# %%
# The result
# ----------
# Each mean absolute error is divided by that of repeating the last value, so below 1 is better.

errors = results.pivot_table("MeanAbsoluteError_mean", "validation_id", "model_id", sort=False)
relative = errors.div(errors.pop("last value"), axis=0).rename_axis(index=None, columns=None)
print(relative.round(2))

ax = relative.plot.bar(rot=0, width=0.75, ylabel="error, over that of the last value")
ax.axhline(1, color="black", linewidth=0.8)
plt.show()
# sphinx_gallery_start_ignore
assert (relative["ARTFIMA"] < relative["theta"] + 0.01).all() and (relative["ARTFIMA"] < 1.01).all()
assert (relative["ARFIMA"].drop("unemployment") < relative["theta"].drop("unemployment")).all()
assert relative.loc["unemployment", "ARFIMA"] > 1.2
assert ARFIMA(cov_type="robust").fit(macro["unemp"]).d_ > 1.5
# sphinx_gallery_end_ignore

# %%
# Long memory pays on the Nile, and ties with the last value on inflation. On unemployment,
# ``ARFIMA()`` loses clearly: it finds d above 1.5 and carries each rise or fall on, while the rate
# turns back. :doc:`Tempering </estimators>` mends that. Four series prove little, and
# :doc:`the sktime page </sktime>` has a wider benchmark.

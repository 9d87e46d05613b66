"""
A trend, a break, or long memory?
=================================

The Nile carried less water in the twentieth century than in the nineteenth. A falling trend, a
single step and long memory could each explain that. This example tests them in turn.

*Data: yearly flow at Aswan, 1871-1970 (Cobb 1978; public domain), from statsmodels.*
"""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from matplotlib import pyplot as plt
from statsmodels.datasets import nile

from skfima import ARFIMA, diagnostics, plotting

# sphinx_gallery_thumbnail_number = 2

y = nile.load_pandas().data.astype({"year": int}).set_index("year")["volume"]

# %%
# A trend?
# --------
# Least squares takes the years as independent, and is sure of a trend. Wald's interval allows for
# long memory, but takes d as known. The integrated interval allows for the doubt about d too, and
# it includes zero.

line = sm.OLS(y.to_numpy(), sm.add_constant(np.arange(len(y)))).fit()
sloped = ARFIMA(trend="ct").fit(y)
intervals = {
    "Least squares": line.conf_int()[1],
    "Wald": sloped.conf_int().loc["trend"],
    "Integrated": sloped.conf_int(method="integrated").loc["trend"],
}

_, ax = plt.subplots(figsize=(7.5, 2.2), layout="constrained")
ax.hlines(list(intervals), *np.transpose(list(intervals.values())), linewidth=4)
ax.axvline(0, color="0.45", linestyle="--")
ax.set(xlabel="change in flow per year, with 95% confidence", ylim=(2.5, -0.5))
plt.show()
print(f"Integrated p = {sloped.test_coef('trend').pvalue:.3f}")

# %%
# A break?
# --------
# Long memory makes false steps too, so the test compares the best step with those of simulated
# series that have none. This one stands out, and with it little memory is left.

model = ARFIMA().fit(y)
result = diagnostics.break_test(model)
plotting.plot_break(model, result)
plt.show()

# %%
# Keep the step
# -------------
# With the step as a regressor, no trend is left to find, and no second break.

step = pd.DataFrame({"step": y.index >= result.label}, y.index)
trend = ARFIMA(trend="ct").fit(step, y).test_coef("trend")
second = diagnostics.break_test(ARFIMA().fit(step, y))
print(f"A trend beside the step: p = {trend.pvalue:.2f}. A second break: p = {second.pvalue:.2f}")
# sphinx_gallery_start_ignore
assert intervals["Least squares"][1] < 0 < intervals["Integrated"]["upper"]
assert result.label == 1899
assert result.pvalue < 0.02
assert result.d < 0.15 < 0.35 < result.d_without
assert min(trend.pvalue, second.pvalue) > 0.1
# sphinx_gallery_end_ignore

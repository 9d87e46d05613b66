"""
Do shocks to inflation last?
============================

Inflation is often modelled as having either short memory, d = 0, or a unit root, d = 1. A
fractional d need not choose. This example also shows how much the answer depends on the model.

*Data: quarterly US consumer price inflation at a yearly rate, 1959-2009 (FRED, Federal Reserve Bank
of St. Louis; public domain), from statsmodels.*
"""

import pandas as pd
from matplotlib import pyplot as plt
from statsmodels.datasets import macrodata

from skfima import ARFIMA, BayesianARFIMA, plotting

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})
# sphinx_gallery_thumbnail_number = 4

values = macrodata.load_pandas().data["infl"].to_numpy()[1:]  # the first is a placeholder
y = pd.Series(values, pd.period_range("1959Q2", periods=len(values), freq="Q"), name="inflation, %")

y.plot(color="0.45", ylabel=y.name)
plt.show()

# %%
# Test d
# ------
# Some decades are much calmer than others. The fit warns that its forecast intervals are wrong, and
# that its standard error is too small.

model = ARFIMA().fit(y)

# %%
# Give it a GARCH variance and heavy tails, as it advises. The calm years then count for more, and
# the fit rejects both of the usual models. But it now warns of short memory that the model lacks.

model = ARFIMA(variance="garch", dist="t").fit(y)
plotting.plot_diagnostics(model)
plt.show()
print(f"d = {model.d_:.2f}, standard error {model.stderr_['d']:.2f}")
for d in (0, 1):
    print(f"Against d = {d}: p = {model.test_d(d).pvalue:.0e}")

# %%
# Doubt the model
# ---------------
# Those tests take it as known that there is no ARMA part. With an MA term, d is much higher
# and much less certain. Its profile interval still rules out short memory, but not a unit root.

with_ma = ARFIMA(q=1, variance="garch", dist="t").fit(y)
lower, upper = with_ma.conf_int(method="profile").loc["d"]
print(f"d = {with_ma.d_:.2f}, 95% profile interval {lower:.2f} to {upper:.2f}")
plotting.plot_profile(with_ma)
plt.show()
# sphinx_gallery_start_ignore
assert max(model.test_d(d).pvalue for d in (0, 1)) < 0.01
assert 0 < lower < 1 < upper
# sphinx_gallery_end_ignore

# %%
# Forecast without choosing
# -------------------------
# ``BayesianARFIMA`` averages over d and the ARMA orders. Fit it to the years up to 1984. On so
# short a series it gives the errors a changing variance only if it is asked to.

train, test = y[:"1984"], y["1985":"2008"]
average = BayesianARFIMA(variance="garch").fit(train)
plotting.plot_forecast(average, 24, history=80, actual=test)
plt.show()

# %%
# Check it
# --------
# At the end of each year, forecast the mean inflation of the next. The rivals are last year's
# inflation, and the mean of all the years so far.

rows = {}
for year in range(1985, 2009):
    past, outcome = y[: str(year - 1)], y.loc[str(year)]
    rows[year] = {
        "outcome": outcome.mean(),
        "BayesianARFIMA": average.forecast(4).mean(),
        "last year": past[-4:].mean(),
        "mean so far": past.mean(),
    }
    average.update(outcome)

table = pd.DataFrame(rows).T
errors = table.drop(columns="outcome").sub(table["outcome"], axis=0)
print("Root mean squared error, in points:")
print(((errors**2).mean() ** 0.5).round(2).to_string())
# sphinx_gallery_start_ignore
rmse = (errors**2).mean() ** 0.5
assert abs(rmse["BayesianARFIMA"] / rmse["last year"] - 1) < 0.1 and rmse.idxmax() == "mean so far"
# sphinx_gallery_end_ignore

# %%
# The model does about as well as last year's figure, and both do better than the long-run mean:
# shocks to inflation fade slowly, if at all.

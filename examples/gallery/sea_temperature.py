"""
A season in sea temperature
===========================

The sea off Peru warms and cools each year, and every few years El Niño warms it further. This
example follows the fit's warning from a wrong model to a useful forecast.

*Data: monthly surface temperature of the Niño 1+2 region, 1950-2010 (NOAA, ERSST v3b; public
domain), from statsmodels.*
"""

import pandas as pd
from matplotlib import pyplot as plt
from statsmodels.datasets import elnino

from skfima import ARFIMA, ARTFIMA, compare, plotting

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})
# sphinx_gallery_thumbnail_number = 2

values = elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel()
y = pd.Series(values, pd.period_range("1950-01", periods=len(values), freq="M"), name="°C")
train, test = y[:"1995"], y["1996":]

# %%
# A model with no season
# ----------------------
# It reads the yearly cycle as memory, finds an absurd d, and says so.

plain = ARFIMA().fit(train)
print(f"d = {plain.d_:.2f}")

# %%
# Add the season
# --------------
# ``seasons=12`` puts a fixed yearly pattern in the mean, and the warning goes. Now d is near 1, as
# if each El Niño lasted for ever. But the sea returns to normal within a few years, so try
# :doc:`tempering </estimators>`, which lets the memory end. BIC prefers it.

seasonal = ARFIMA(seasons=12).fit(train)
tempered = ARTFIMA(seasons=12).fit(train)
table = compare({"no season": plain, "seasonal": seasonal, "tempered": tempered})
print(table[["d", "bic"]].round(2))

# %%
# The spectra show why. At periods of more than a few years, the data level off.

_, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True)
for ax, model, title in zip(axes, (seasonal, tempered), ("Seasonal", "Tempered"), strict=True):
    plotting.plot_spectrum(model, ax=ax).set_title(title)
plt.show()

# %%
# Forecast
# --------
# The intervals widen for about a year, and then stay as wide as the climate's own spread. The
# El Niño of 1997-98, among the strongest on record, is far outside them: a Gaussian model of this
# one series does not foresee such events.

plotting.plot_forecast(tempered, 72, history=48, actual=test)
plt.show()

# %%
# Check it
# --------
# Walk through the 15 years held out. ``update`` takes in each month without estimating d again.
# The rival is the usual one: the mean of that calendar month in the training years.

climate = train.groupby(train.index.month).mean()
errors = []
for month in range(len(test) - 12):
    outcome = test[month : month + 12]
    for name, model in {"seasonal": seasonal, "tempered": tempered}.items():
        errors += [(name, *row) for row in enumerate(outcome - model.forecast(12), 1)]
        model.update(outcome[:1])
    usual = climate[outcome.index.month].to_numpy()
    errors += [("monthly mean", *row) for row in enumerate(outcome - usual, 1)]

errors = pd.DataFrame(errors, columns=["forecast", "months ahead", "error"])
rmse = errors.pivot_table("error", "months ahead", "forecast", lambda e: (e**2).mean() ** 0.5)
print(rmse.loc[[1, 3, 6, 12]].round(2))
rmse.plot(marker="o", ylabel="root mean squared error (°C)", ylim=0)
plt.show()
# sphinx_gallery_start_ignore
assert (rmse["tempered"] < rmse["seasonal"]).all()
assert (rmse["tempered"] < rmse["monthly mean"]).loc[:6].all()
# sphinx_gallery_end_ignore

# %%
# The tempered model beats the monthly mean for half a year ahead and more, and then does about as
# well. Without tempering, the forecast carries each warm spell on for too long.

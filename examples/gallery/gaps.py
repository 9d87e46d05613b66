"""
A series with gaps
==================

The early record of carbon dioxide at Mauna Loa has holes, one of them four months long. skfima fits
the values that are there, and then fills each hole, with an interval.

*Data: weekly CO₂ at Mauna Loa, here 1958-1969 (Keeling and Whorf 2004; public domain), from
statsmodels.*
"""

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.dates import YearLocator
from sklearn.base import clone
from statsmodels.datasets import co2

from skfima import ARFIMA

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})

y = co2.load_pandas().data["co2"][:"1969"]
print(f"{y.isna().sum()} of {len(y)} weeks are missing")

# %%
# Fit it as it is
# ---------------
# Leave the gaps as NaN. The model has a rising line, and a year that is no whole number of weeks.
# The variance changes a little over these years, so without ``cov_type="robust"`` the fit warns.

model = ARFIMA(trend="ct", seasons=365.25 / 7, cov_type="robust").fit(y)
print(f"d = {model.d_:.2f}, standard error {model.stderr_['d']:.2f}")

# %%
# Fill the gaps
# -------------
# ``interpolate`` gives the mean and variance of each missing value, given all the others. The
# filled values follow the season, and meet the record at both ends.

filled = model.interpolate()
shown = slice("1962-06", "1965-06")
mean, margin = filled["mean"][shown], 1.96 * np.sqrt(filled["variance"][shown])

_, ax = plt.subplots()
ax.plot(y[shown], ".", color="0.45", markersize=4, label="observed")
ax.errorbar(mean.index, mean, margin, fmt=".", elinewidth=0.8, label="filled, with 95% interval")
ax.xaxis.set_major_locator(YearLocator())
ax.set_ylabel("CO₂ (ppm)")
ax.margins(y=0.15)
ax.legend(loc="upper left", ncols=2)
plt.show()

# %%
# Check it
# --------
# Hide 18 weeks that are known, as many as in the gap of 1964. Fit again without them, and fill
# them. Do the same for each such stretch of the record. The rival is a straight line.

errors, margins, straight = [], [], []
for start in range(18, len(y) - 36, 18):
    hidden = y[start : start + 18].dropna()
    rest = y.mask(y.index.isin(hidden.index))
    guess = clone(model).fit(rest).interpolate().loc[hidden.index]
    errors.extend(hidden - guess["mean"])
    margins.extend(1.96 * np.sqrt(guess["variance"]))
    straight.extend(hidden - rest.interpolate()[hidden.index])

rmse, line_rmse = (np.sqrt(np.mean(np.square(e))) for e in (errors, straight))
coverage = np.mean(np.abs(errors) < margins)
print(f"Root mean squared error: {rmse:.2f} ppm, against {line_rmse:.2f} for a straight line")
print(f"The 95% intervals hold {coverage:.0%} of the {len(errors)} hidden values")
# sphinx_gallery_start_ignore
assert rmse < line_rmse and 0.9 < coverage < 0.99
# sphinx_gallery_end_ignore

# %%
# Filled values are smoother than real ones, so estimate d from the series with its gaps, as here,
# and not from the filled one.

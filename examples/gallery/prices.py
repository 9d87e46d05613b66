"""
Prices in a pipeline
====================

A price wanders, so a regression on it does not carry over to later years. Its daily change is
stationary, but forgets where the price has been. A fractional difference lies between the two.
Here each is the one feature from which to predict tomorrow's volatility.

*Data: daily prices of the S&P 500 index (S&P Dow Jones Indices), 1999-2018, from arch.*
"""

import numpy as np
import pandas as pd
from arch.data import sp500
from matplotlib import pyplot as plt
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline

from skfima import FractionalDifferencer

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})

prices = sp500.load()
X = np.log(prices[["Close"]])[:-1]
target = np.log(np.log(prices["High"] / prices["Low"])).shift(-1)[:-1]  # tomorrow's log range

_, axes = plt.subplots(3, sharex=True, figsize=(7.5, 5))
for ax, d in zip(axes, (0, 0.4, 1), strict=True):
    ax.plot(X.index, FractionalDifferencer(d=d, center="first").fit_transform(X), linewidth=0.6)
    ax.set_ylabel(f"d = {d}")
axes[0].set_title("The log price, differenced d times")
plt.show()

# %%
# Search for d
# ------------
# The filter looks only backwards, and ``TimeSeriesSplit`` tests each fold on later rows, so nothing
# leaks from the future. The last five years are kept out of the search.

pipeline = make_pipeline(FractionalDifferencer(center="first"), LinearRegression())
grid = {"fractionaldifferencer__d": np.linspace(0, 1, 11)}
search = GridSearchCV(pipeline, grid, cv=TimeSeriesSplit(5), scoring="neg_root_mean_squared_error")
search.fit(X[:"2013"], target[:"2013"])
best = search.best_params_["fractionaldifferencer__d"]
print(f"The best d is {best:.1f}")

_, ax = plt.subplots()
ax.plot(grid["fractionaldifferencer__d"], -search.cv_results_["mean_test_score"], marker="o")
ax.set(xlabel="d", ylabel="cross-validated root mean squared error")
plt.show()

# %%
# Check it
# --------
# Score the five years held out. The rules ``"adf"`` and ``"stationary"`` choose d from the price
# alone, with no look at the target.

rows = {}
choices = {"price": 0, "adf": "adf", "searched": best, "stationary": "stationary", "return": 1}
for name, d in choices.items():
    pipeline.set_params(fractionaldifferencer__d=d).fit(X[:"2013"], target[:"2013"])
    rows[name] = {"d": pipeline[0].d_[0], "R²": pipeline.score(X["2014":], target["2014":])}
table = pd.DataFrame(rows).T
print(table.round(2))
# sphinx_gallery_start_ignore
assert list(table.index[table["R²"] > 0]) == ["searched"]
# sphinx_gallery_end_ignore

# %%
# Only the searched d beats the mean of those years, which has an R² of 0. It measures how far the
# price is below its recent past, and volatility is high after a fall. The two rules aim at a
# property of the feature, and not at the prediction: where there is a target, search.
#
# This does not predict returns. And for volatility itself, :doc:`its own past <volatility>` is the
# first thing to use.

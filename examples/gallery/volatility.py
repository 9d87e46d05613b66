"""
The memory of volatility
========================

A market that is turbulent today tends to be turbulent months later. This example measures that
memory, and uses it to forecast up to half a year ahead.

*Data: daily highs and lows of the S&P 500 index (S&P Dow Jones Indices), 1999-2018, from arch.*
"""

import warnings

import numpy as np
import pandas as pd
from arch.data import sp500
from matplotlib import pyplot as plt
from scipy import stats

from skfima import ARFIMA, AutoARFIMA, LocalWhittle, diagnostics, plotting
from skfima.exceptions import HeteroskedasticityWarning

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})

# %%
# The day's range, from low to high, measures its volatility, and the logarithm of the range is
# close to Gaussian. The index has no weekends or holidays, and is read as trading days.

prices = sp500.load()
y = np.log(100 * np.log(prices["High"] / prices["Low"])).rename("log of the range in %")
train, test = y[:"2008"], y["2009":]

plt.plot(y, color="0.45", linewidth=0.4)
plt.ylabel(y.name)
plt.show()

# %%
# Estimate d
# ----------
# A range is a noisy measure, and the noise pulls a plain fit's d down. The fit warns that something
# is left out.

plain = ARFIMA().fit(train)
print(f"d = {plain.d_:.2f}")

# %%
# Do as it says. An MA term takes up the noise, and d rises to where local Whittle puts it, which
# assumes nothing about the short lags. Qu's test, at 5%, does not put it down to level shifts.

search = AutoARFIMA(max_p=1, max_q=1, seasons=None).fit(train)
model = search.best_estimator_
for fit in (model, LocalWhittle().fit(train)):
    print(f"{fit}: d = {fit.d_:.2f}, standard error {fit.stderr_['d']:.2f}")
print(f"Qu's test of true long memory: p = {diagnostics.spurious_memory(train).pvalue:.2f}")

plotting.plot_spectrum(model)
plt.show()

# %%
# Check it
# --------
# Every 20 days of the ten years held out, forecast the next 120. The rivals are the plain fit, an
# ARMA(1,1), whose memory is short, and the mean of the last 20 days.

models = {"with MA term": model, "plain fit": plain, "ARMA(1,1)": ARFIMA(d=0, p=1, q=1).fit(train)}
errors = {name: [] for name in [*models, "last 20 days"]}
for day in range(0, len(test) - 120, 20):
    outcome = test[day : day + 120]
    errors["last 20 days"].append(outcome.to_numpy() - y[: len(train) + day][-20:].mean())
    for name, each in models.items():
        errors[name].append(outcome.to_numpy() - each.forecast(120).to_numpy())
        each.update(outcome[:20])

squares = pd.DataFrame({name: np.mean(np.square(e), axis=0) for name, e in errors.items()})
rmse = squares.groupby(squares.index // 20).mean() ** 0.5
rmse.index = pd.Index([f"{day}-{day + 19}" for day in range(1, 120, 20)], name="days ahead")
print(rmse.round(3))
rmse.plot(marker="o", ylabel="root mean squared error")
plt.show()
# sphinx_gallery_start_ignore
assert (model.p, model.q) == (0, 1) and abs(model.d_ - fit.d_) < 0.05
assert (rmse["with MA term"] < rmse[["ARMA(1,1)", "last 20 days"]].min(axis=1)).all()
assert (rmse["with MA term"] < rmse["plain fit"])[:3].all()
assert 0.01 < 1 - (rmse["with MA term"] / rmse["ARMA(1,1)"]).mean() < 0.05
# sphinx_gallery_end_ignore

# %%
# The chosen model beats both short-memory rivals at every horizon, and the plain fit in the first
# months. The gain over the ARMA model is a few per cent, since much of one day's range is noise
# that nothing predicts.
#
# From returns alone
# ------------------
# Where there are only closing prices, the memory can go into the variance of the returns. FIGARCH
# has a d of its own for that, which comes near the d of the range. Both models are fitted up to
# 2008, and then give a 95% interval for each later day. The days are sorted by how wild the 20
# before them were. FIGARCH warns that its beta is on a constraint. That does no harm here.

returns = 100 * np.log(prices["Adj Close"]).diff().dropna()
recent = pd.qcut(returns.rolling(20).var().shift()["2009":], 3, ["calm", "middling", "wild"])
figarch = ARFIMA(variance="figarch", dist="t").fit(returns[:"2008"])
with warnings.catch_warnings(action="ignore", category=HeteroskedasticityWarning):
    constant = ARFIMA().fit(returns[:"2008"])
print(figarch.params_[["d", "d_variance", "nu"]].round(2).to_string())

nu, covered = figarch.params_["nu"], {}
reaches = {"constant": stats.norm.ppf(0.975), "FIGARCH": stats.t.ppf(0.975, nu) / stats.t.std(nu)}
for (name, reach), each in zip(reaches.items(), (constant, figarch), strict=True):
    covered[name] = each.update(returns["2009":]).std_resid_["2009":].abs() < reach
coverage = pd.DataFrame(covered).groupby(recent.rename("the last 20 days"), observed=True).mean()
print(coverage.round(3))
plotting.plot_diagnostics(figarch)
plt.show()
# sphinx_gallery_start_ignore
assert abs(figarch.params_["d_variance"] - model.d_) < 0.15
assert coverage["FIGARCH"].between(0.93, 0.97).all()
assert coverage.loc["wild", "constant"] < 0.93 and coverage.loc["calm", "constant"] > 0.99
# sphinx_gallery_end_ignore

# %%
# With a constant variance, the intervals are far too wide in calm times and too narrow in wild
# ones. FIGARCH's hold in both.

"""
The Hurst exponent of oil
=========================

One market gives three very different Hurst exponents: for its price, for its returns, and for their
size. This example measures each, and checks the last by shuffling.

*Data: the daily spot price of West Texas Intermediate crude, 1986-2019 (US Energy Information
Administration, through FRED), from arch.*
"""

import numpy as np
from arch.data import wti
from matplotlib import pyplot as plt
from matplotlib.dates import YearLocator

from skfima import DetrendedFluctuation, FractionalGaussianNoise, LocalWhittle, memory, plotting

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})

price = np.log(wti.load()["DCOILWTICO"].dropna())  # the blanks are holidays
returns = price.diff().dropna()
series = {"log price": price, "returns": returns, "size of returns": returns.abs()}

# %%
# Three exponents
# ---------------
# Detrended fluctuation analysis (DFA) gives the exponent as a slope. The price has one above 1,
# which marks a path and not a noise: its steps, the returns, have about 1 less.

_, axes = plt.subplots(2, 3, figsize=(10, 5.5), height_ratios=[1, 2])
for (top, bottom), (name, y) in zip(axes.T, series.items(), strict=True):
    top.plot(y, color="0.45", linewidth=0.4)
    top.set_title(name)
    top.xaxis.set_major_locator(YearLocator(10))
    plotting.plot_fluctuation(y, ax=bottom)
plt.show()

# %%
# With a standard error
# ---------------------
# DFA has none, so fit fractional Gaussian noise. The variance of returns changes, so the fit gets a
# model of that too. H is within a few hundredths of the 0.5 of a random walk's steps.

model = FractionalGaussianNoise(variance="garch", dist="t").fit(returns)
print(f"Returns: H = {model.hurst_:.3f}, standard error {model.stderr_['d']:.3f}")

# %%
# For the size of returns, the same model warns that it does not fit, and its H is far below DFA's.

size = returns.abs()
noise = FractionalGaussianNoise(cov_type="robust").fit(size)
print(f"Size of returns: H = {noise.hurst_:.2f}")

# %%
# Heed the warning. One day's size is mostly noise, which hides the memory at short lags, and a
# likelihood uses every lag. Local Whittle uses only the slow movements, and is much nearer to DFA.
# It warns of the wildest days, such as the start of the Gulf War. They are real, and leaving them
# out changes little, so they stay.

local = LocalWhittle().fit(size)
dfa = DetrendedFluctuation().fit(size)
print(f"Local Whittle: H = {local.hurst_:.2f}, standard error {local.stderr_['d']:.2f}")
print(f"DFA:           H = {dfa.hurst_:.2f}")

# %%
# Check it
# --------
# Could heavy tails alone give so high an exponent? Shuffling keeps the values and destroys their
# order. The exponent then falls to about 0.5, so it comes from the order. That does not tell long
# memory from shifts in the level; :doc:`the volatility example <volatility>` tests for those.

rng = np.random.default_rng(0)
shuffled = [memory.detrended_fluctuation(rng.permutation(size)).hurst for _ in range(15)]

_, ax = plt.subplots(figsize=(7.5, 1.8))
ax.plot(shuffled, ["15 shuffles"] * len(shuffled), "o", color="0.45", alpha=0.5)
ax.plot([dfa.hurst_], ["true order"], "o")
ax.set(xlabel="DFA's exponent for the size of returns", ylim=(-0.6, 1.6))
plt.show()
# sphinx_gallery_start_ignore
assert abs(model.hurst_ - 0.5) < 0.04 and abs(np.mean(shuffled) - 0.5) < 0.02
assert max(shuffled) < noise.hurst_ < dfa.hurst_ - 0.15
assert abs(local.hurst_ - dfa.hurst_) < 0.1
# sphinx_gallery_end_ignore

"""
A river's long memory
=====================

The Nile has runs of low and high years that last for generations. Is that long memory, how strong
is it, and what does it mean for the next century?

*Data: the yearly minimum at the Roda gauge near Cairo, 622-1284 (Toussoun 1925; Beran 1994).*
"""

import warnings

import numpy as np
from matplotlib import pyplot as plt

from skfima import ARFIMA, diagnostics, plotting
from skfima.datasets import load_nile_minima
from skfima.exceptions import AutocorrelationWarning

plt.rcParams.update({"figure.figsize": (7.5, 4), "figure.constrained_layout.use": True})
# sphinx_gallery_thumbnail_number = 3

y = load_nile_minima()

ax = y.plot(color="0.6", linewidth=0.7, ylabel="minimum level")
y.rolling(30, center=True).mean().plot(ax=ax, label="mean of 30 years", legend=True)
plt.show()

# %%
# Estimate d
# ----------
# The fit gives no warning. Its d is well above 0, which would be short memory, and below 0.5, so
# the series is stationary. A few shifts in the mean could imitate that, but Qu's test finds no
# clear sign of them.

model = ARFIMA().fit(y)
print(f"d = {model.d_:.2f}, standard error {model.stderr_['d']:.2f}")
print(f"Against d = 0.5: p = {model.test_d(0.5, alternative='less').pvalue:.3f}")
print(f"Qu's test of true long memory: p = {diagnostics.spurious_memory(y).pvalue:.2f}")

# %%
# Long memory is a straight line in the spectrum, on logarithmic axes. Local Whittle uses only the
# lowest frequencies, and agrees with the model's d (dashed)
# however many of them it takes.

_, (left, right) = plt.subplots(1, 2, figsize=(9, 4))
plotting.plot_spectrum(model, ax=left)
plotting.plot_bandwidth(y, ax=right)
right.axhline(model.d_, color="black", linestyle="--")
plt.show()

# %%
# Forecast a century
# ------------------
# The last years were near the mean, so the forecast is nearly flat. Its intervals go on widening
# for decades.

ax = plotting.plot_forecast(model, 100, history=400)
ax.set_ylabel("minimum level")
plt.show()

# %%
# Check it
# --------
# A reservoir is planned for the mean of many years. Every 50 years, fit the record so far, and draw
# paths to get a 95% interval for the mean of the next 50. The rival is an AR(1), whose memory is
# short. It draws an ``AutocorrelationWarning``, rightly, which is silenced here.

origins = np.arange(834, 1235, 50)
outcomes = np.array([y.loc[year + 1 : year + 50].mean() for year in origins])
_, ax = plt.subplots()
covered = {}
for name, rival, shift in [("long memory", ARFIMA(), -4), ("AR(1)", ARFIMA(d=0, p=1), 4)]:
    with warnings.catch_warnings(action="ignore", category=AutocorrelationWarning):
        paths = [rival.fit(y.loc[:end]).sample_paths(50, 4_000, random_state=0) for end in origins]
    lower, upper = np.quantile(np.mean(paths, axis=2), [0.025, 0.975], axis=1)
    covered[name] = np.sum((lower < outcomes) & (outcomes < upper))
    print(f"{name}: {covered[name]} of {len(origins)} intervals hold the outcome")
    ax.vlines(origins + shift, lower, upper, f"C{len(covered) - 1}", linewidth=5, label=name)
ax.hlines(outcomes, origins - 12, origins + 12, "black", label="outcome")
ax.set(xlabel="year of the forecast", ylabel="mean of the next 50 years")
ax.legend(loc="upper left")
plt.show()
# sphinx_gallery_start_ignore
assert covered == {"long memory": 8, "AR(1)": 6}
assert model.test_d(0.5, alternative="less").pvalue < 0.05 < diagnostics.spurious_memory(y).pvalue
# sphinx_gallery_end_ignore

# %%
# Nine trials are few, but they show what the theory says: under long memory, a mean of many years
# is much less certain than a short-memory model makes it look.

"""Does the water of Saginaw Bay follow Kolmogorov's law? After Sabzikar, McLeod and Meerschaert.

Turbulence has a spectrum that falls as frequency to the power -5/3, which is d = 5/6, and flattens
at the scale of the largest eddies (data: Meerschaert, Sabzikar, Phanikumar and Zeleke 2014).

It reads saginaw_bay.csv from the folder SKFIMA_DATA. The series is published in R's artfima.
"""

import numpy as np

from examples.support import load_series, save
from skfima import ARFIMA, ARTFIMA, compare, plotting

y = load_series("saginaw_bay")
models = {
    "ARTFIMA": ARTFIMA().fit(y),
    "Kolmogorov": ARTFIMA(d=5 / 6).fit(y),
    "no tempering": ARFIMA().fit(y),
    "ARTFIMA(1,2)": ARTFIMA(p=1, q=2).fit(y),
}
print(models["ARTFIMA"].summary())
print(f"\nAgainst d = 5/6, p = {models['ARTFIMA'].test_d(5 / 6).pvalue:.1e}.\n")
print(compare(models)[["d", "n_params", "loglik", "bic", "bic_plausibility"]].round(3))

ax = plotting.plot_spectrum(models["ARTFIMA"])
frequencies = np.geomspace(*ax.lines[1].get_xdata()[[0, -1]], 200)
for name, colour in (("Kolmogorov", "C1"), ("no tempering", "C2")):
    ax.plot(frequencies, models[name].spectral_density(frequencies), colour, label=name)
ax.legend()
save(ax.figure, "kolmogorov")

"""The Nile minima: is the long memory real, how strong is it, and what does it forecast?"""

from matplotlib import pyplot

from examples.support import save
from skfima import ARFIMA, diagnostics, plotting
from skfima.datasets import load_nile_minima

y = load_nile_minima()
print(f"Lo's test of short memory:     p = {diagnostics.modified_rescaled_range(y).pvalue:.3f}")
print(f"Qu's test of true long memory: p = {diagnostics.spurious_memory(y).pvalue:.3f}\n")

model = ARFIMA().fit(y)
print(model.summary())
print(f"\nIs it stationary? Against d = 0.5, p = {model.test_d(0.5, 'less').pvalue:.4f}.")
print(f"Held below 0.5 from the start, d would be {ARFIMA(d_max=0.5).fit(y).d_:.4f}.")

save(plotting.plot_forecast(model, 100, history=400).figure, "nile_forecast")
save(plotting.plot_diagnostics(model)[0].figure, "nile_residuals")

figure, axes = pyplot.subplots(2, 2, figsize=(11, 7.5), layout="constrained")
plotting.plot_spectrum(model, ax=axes[0, 0])
plotting.plot_profile(ARFIMA(d_max=0.5).fit(y), ax=axes[0, 1])
plotting.plot_bandwidth(y, ax=axes[1, 0])
plotting.plot_rescaled_range(y, ax=axes[1, 1])
save(figure, "nile_memory")

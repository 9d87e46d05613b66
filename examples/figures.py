"""The pictures of the README and the guide. Copy them from examples/output to docs/figures."""

import numpy as np
from arch.data import sp500
from sktime.datasets import load_airline

from examples.support import save
from skfima import ARFIMA, BayesianARFIMA, memory, plotting
from skfima.datasets import load_nile_minima

nile = ARFIMA().fit(load_nile_minima())
save(plotting.plot_forecast(nile, 100, history=400).figure, "nile_forecast")

passengers = load_airline()
model = BayesianARFIMA().fit(passengers[:-24])
ax = plotting.plot_forecast(model, 24, history=60, actual=passengers[-24:])
save(ax.figure, "airline_forecast")
save(plotting.plot_posterior(model).figure, "airline_posterior")

returns = 100 * np.log(sp500.load()["Adj Close"]).diff()
save(plotting.plot_multifractal(memory.multifractal_fluctuation(returns))[0].figure, "multifractal")

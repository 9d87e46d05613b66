"""The airline passengers: a fan chart of two years that the model has not seen, and d's density."""

from sktime.datasets import load_airline

from examples.support import save
from skfima import BayesianARFIMA, plotting

y = load_airline()
train, test = y[:-24], y[-24:]
model = BayesianARFIMA().fit(train)
print(model.summary())

ax = plotting.plot_forecast(model, 24, history=60)
ax.plot(test.index.to_timestamp(), test, ".", color="black", markersize=4, label="held out")
ax.legend(loc="upper left", ncols=3)
save(ax.figure, "airline_forecast")
save(plotting.plot_posterior(model).figure, "airline_posterior")

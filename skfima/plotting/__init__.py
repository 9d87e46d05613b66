"""Pictures of a series and of its fit. They need the ``plot`` extra, which installs matplotlib.

Each function draws on ``ax``, or on a new figure, and returns the axes.

Examples
--------
>>> from skfima import ARFIMA
>>> from skfima.datasets import load_nile_minima
>>> from skfima.plotting import plot_forecast
>>> plot_forecast(ARFIMA().fit(load_nile_minima()), 50).get_xlabel()
'year'
"""

from skfima.plotting._break import plot_break
from skfima.plotting._memory import plot_bandwidth, plot_fluctuation, plot_rescaled_range
from skfima.plotting._multifractal import plot_multifractal
from skfima.plotting._posterior import plot_posterior
from skfima.plotting._prediction import plot_forecast
from skfima.plotting._profile import plot_profile
from skfima.plotting._residuals import plot_diagnostics
from skfima.plotting._rolling import plot_rolling
from skfima.plotting._spectrum import plot_spectrum

__all__ = [
    "plot_bandwidth",
    "plot_break",
    "plot_diagnostics",
    "plot_fluctuation",
    "plot_forecast",
    "plot_multifractal",
    "plot_posterior",
    "plot_profile",
    "plot_rescaled_range",
    "plot_rolling",
    "plot_spectrum",
]

"""The checks of a fit for outliers, seasons, autocorrelation and a changing variance."""

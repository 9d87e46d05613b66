"""The models, likelihood and sampler of `BayesianARFIMA`."""

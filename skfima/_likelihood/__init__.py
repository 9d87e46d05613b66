"""Likelihoods and predictions at given parameters. No optimiser, no pandas.

A matrix of series has one series in each row. By the habit of regression these are still
called columns: the nuisance terms, then the regressors, then y.
"""

"""Exact likelihoods, one-step errors, forecasts and interpolations at given parameters."""

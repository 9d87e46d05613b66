"""A model with given parameters: its polynomials, covariances, filters and draws. No data."""

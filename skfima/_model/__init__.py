"""A model: its noise, lag polynomials, mean and scale, and the specification of its terms."""

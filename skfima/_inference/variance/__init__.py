"""The choice and the estimation of a changing variance and of heavy tails."""

"""A fitted model, and everything that is worked out from it."""

"""The posterior over parameters and models, on plain arrays."""

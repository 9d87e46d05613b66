"""The law of the one-step errors. Each variance model, and each distribution, is one file."""

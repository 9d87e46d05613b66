"""The methods that turn a series into an estimate."""

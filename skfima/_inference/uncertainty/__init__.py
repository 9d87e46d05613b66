"""Robust covariances, profile intervals and significance tests."""

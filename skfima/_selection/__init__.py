"""Comparing fitted models, and fitting many."""

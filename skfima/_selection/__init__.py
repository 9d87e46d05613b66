"""Choosing among models, and fitting many."""

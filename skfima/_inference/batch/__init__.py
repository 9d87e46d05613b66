"""Estimates of many series at once, where they can share the work."""

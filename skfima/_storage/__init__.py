"""Estimators as versioned plain data. Every format that was ever released must still load."""

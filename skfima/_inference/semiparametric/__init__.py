"""Estimates of d that need no model of the short memory."""

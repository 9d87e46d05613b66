"""Inference about the mean that allows for the doubt about d and the other terms of the noise."""

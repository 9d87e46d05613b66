"""The search for the maxima of a likelihood."""
